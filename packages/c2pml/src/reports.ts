/** A result, or a summary of several, as the text of a report. */

import { filesOf, formatHtml, formatJUnit, formatSarif, formatText, runsOf } from "@c2pml/report";
import type { Result, Summary, TextOptions } from "@c2pml/report";
import { disk } from "./input/input.ts";
import { evidence } from "./verification/evidence.ts";
import { VERSION } from "./version.ts";

export type ReportFormat = "text" | "json" | "html" | "sarif" | "junit";

/** A result that was read from a file has no evidence here, so its page shows the sources as they are now. */
function pageOf(report: Result | Summary): string {
  const runs = runsOf(report);
  const sources = runs.flatMap(
    (run) => evidence.get(run)?.files ?? filesOf(run).flatMap((file) => disk.header(file) ?? []),
  );
  return formatHtml(report, {
    sources: [...new Map(sources.map((file) => [file.path, file])).values()],
    models: runs.map((run) => evidence.get(run)?.model),
  });
}

function sarifOf(report: Result | Summary): string {
  const files = runsOf(report).flatMap((run) => evidence.get(run)?.files ?? []);
  return formatSarif(report, {
    version: VERSION,
    sourceOf: (run) => evidence.get(run)?.files[0].path,
    textOf: (file) => (files.find(({ path }) => path === file) ?? disk.header(file))?.text,
  });
}

/** `options` shape the `text` format alone. */
export function formatReport(report: Result | Summary, format: ReportFormat = "text", options?: TextOptions): string {
  switch (format) {
    case "text":
      return formatText(report, options);
    case "json":
      return `${JSON.stringify(report)}\n`;
    case "html":
      return pageOf(report);
    case "sarif":
      return sarifOf(report);
    case "junit":
      return formatJUnit(report);
  }
}
