/**
 * A violation saved to a file, and brought back. A replay does not take the file's word: it translates the sources
 * again and runs the saved schedule. If that no longer leads to a violation, it searches, as `verify` would.
 */

import { dirname, join, resolve } from "node:path";
import {
  changedSources,
  formatSavedTrace,
  parseSavedTrace,
  type Rejected,
  type Result,
  type Violated,
} from "@c2pml/report";
import { failInFile, readSource } from "@c2pml/source";
import { disk, listOf } from "./input/input.ts";
import type { CheckOptions, Control, Source } from "./options.ts";
import { isRejected, orRejected } from "./refusal.ts";
import { mapPaths, seenFrom, under } from "./settings/paths.ts";
import { SETTING_NAMES, validate } from "./settings/table.ts";
import { isRecord } from "./settings/values.ts";
import { evidence } from "./verification/evidence.ts";
import { Job } from "./verification/job.ts";
import type { Schedule } from "./verification/searcher.ts";

interface Request {
  /** Where the verification ran, seen from the trace's own folder. */
  readonly directory: string;
  readonly sources: readonly Source[];
  readonly options: CheckOptions;
  readonly schedules?: readonly Schedule[];
}

/** The verdict on the sources as they are now. */
export type Replay = Exclude<Result, Rejected> & {
  readonly replay: {
    readonly saved: Violated;
    /** The files that are not as they were when the trace was saved. */
    readonly changed: readonly string[];
    /** The verdict is a violation of the saved kind and, if no file has changed, at the saved place. */
    readonly reproduced: boolean;
  };
};

/** The text of a trace file that is to be written at `path`. The result must come from this process. */
export function saveTrace(result: Violated, path: string): string {
  const found = evidence.get(result);
  if (!found) throw new TypeError("saveTrace takes a result as verify returned it");
  const kept = SETTING_NAMES.filter((name) => !name.startsWith("suggest")).map((name) => [name, found.options[name]]);
  const options = Object.fromEntries(kept) as CheckOptions;
  const request: Request = {
    directory: seenFrom(dirname(path), "."),
    sources: found.sources,
    options,
    schedules: found.schedules,
  };
  const inline = new Set(found.sources.flatMap((source) => (typeof source === "string" ? [] : source.path)));
  return formatSavedTrace(
    result,
    request,
    found.files.filter((file) => !inline.has(file.path)),
  );
}

function requestIn(path: string, request: unknown): Request {
  const { directory, sources, options, schedules } = isRecord(request) ? request : ({} as Record<string, unknown>);
  if (typeof directory !== "string" || !Array.isArray(sources) || !isRecord(options)) {
    failInFile(path, "this trace does not say what was verified");
  }
  validate(options);
  return {
    directory,
    sources: listOf(sources as Source[]),
    options,
    schedules: [schedules].flat().filter((each) => Array.isArray(each)),
  };
}

export function replay(path: string, control: Control = {}): Promise<Replay | Rejected> {
  return orRejected(async () => {
    const trace = parseSavedTrace(readSource(path));
    const request = requestIn(path, trace.request);
    const base = seenFrom(".", resolve(join(dirname(path), request.directory)));
    const located = (file: string): string => under(base, file);
    const changed = changedSources(trace, (file) => disk.header(located(file))?.text).map(located);

    const sources = request.sources.map((source) => (typeof source === "string" ? located(source) : source));
    const now = await new Job(sources, { ...mapPaths(request.options, located), ...control }, request).verify();
    if (isRejected(now)) {
      const notes = changed.map((file) => ({ file, message: "this file has changed since the trace was saved" }));
      return { ...now, diagnostics: [...now.diagnostics, ...notes] };
    }
    const { kind, line } = trace.result.violation;
    const reproduced =
      now.verdict === "violated" &&
      now.violation.kind === kind &&
      (changed.length > 0 || now.violation.line === (line ?? now.violation.line));
    return Object.assign(now, { replay: { saved: trace.result, changed, reproduced } });
  });
}
