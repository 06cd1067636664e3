/**
 * A result as one HTML file that needs nothing else. The file is a shell: the page's script and style, and the result
 * and sources as JSON. The script builds all the rest from text nodes, so users' text never becomes markup.
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { SourceFile } from "@c2pml/source";
import type { Result, Summary } from "./result.ts";
import { runsOf, standingOf, summarize } from "./summary.ts";
import { formatText } from "./text/report.ts";
import { escapeMarkup } from "./wording.ts";

export interface HtmlOptions {
  /** Those that no trace or suggestion visits are left out of the page. */
  readonly sources: readonly SourceFile[];
  /** For each run, the model that was generated from its C. */
  readonly models: readonly (string | undefined)[];
  /** The folder with the page's built script and style. It lies beside the folder of the bundle. */
  readonly assets?: string;
}

/** What the page's script is given. */
export interface PageData {
  readonly runs: readonly { readonly result: Result; readonly model?: string }[];
  readonly sources: readonly { readonly path: string; readonly text: string }[];
}

/** The files that the page of a run shows lines of. */
export function filesOf(result: Result): string[] {
  if (result.verdict !== "violated" && result.verdict !== "verified") return [];
  const { violation, fences = [] } = result.verdict === "violated" ? result : {};
  const places = [...(violation?.trace ?? []), ...fences, ...(result.orders ?? [])];
  return [...new Set(places.map(({ file }) => file))];
}

export function formatHtml(report: Result | Summary, { sources, models, assets }: HtmlOptions): string {
  const runs = runsOf(report).map((result, index) => ({
    result,
    model: result.verdict === "violated" ? models[index] : undefined,
  }));
  const visited = new Set(runsOf(report).flatMap(filesOf));
  // Under `#line` markers, the lines of a trace are not those of the text.
  const shown = sources.filter(({ path, markers }) => visited.has(path) && !markers?.length);
  const data: PageData = {
    runs,
    sources: [...new Map(shown.map(({ path, text }) => [path, { path, text }])).values()],
  };
  const asset = (name: string): string =>
    readFileSync(join(assets ?? join(import.meta.dirname, "../page"), name), "utf8");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>c2pml: ${standingOf(summarize(runsOf(report))).word}</title>
<style>${asset("page.css")}</style>
<body>
<noscript><pre>${escapeMarkup(formatText(report))}</pre></noscript>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${asset("page.js")}</script>
</body>
</html>
`;
}
