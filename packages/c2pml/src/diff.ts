/** Two versions of a program or a model in, what changed between their models out. */

import { diffModels, withStandInMain, type Diff, type DiffSide } from "@c2pml/diff";
import { parsePromela } from "@c2pml/promela";
import type { Rejected, Result } from "@c2pml/report";
import { DiagnosticError, fail } from "@c2pml/source";
import { revisionFolder } from "./input/git.ts";
import { listOf, pathOf } from "./input/input.ts";
import type { Source, VerifyOptions } from "./options.ts";
import { orRejected } from "./refusal.ts";
import { checkOptions } from "./settings/conflicts.ts";
import { namesIn } from "./settings/table.ts";
import { Job } from "./verification/job.ts";

/** The files of one side, as they are now or as they were in a git revision. No files at all is an empty model. */
export type Version =
  Source | readonly Source[] | { readonly revision: string; readonly sources: Source | readonly Source[] };

export interface DiffOptions extends Omit<VerifyOptions, "harness" | "shard"> {
  /** Both sides are verified under each of these, and translated under the first. */
  readonly harnesses?: readonly string[];
  /** Verify both sides although there is no harness. */
  readonly verify?: boolean;
}

/** These would hide a change that no property depends on, or show it in another function than its own. */
const BLURRING = ["slicing", "specialization"];

interface Side {
  readonly name: string;
  readonly job?: Job;
}

function sideOf(version: Version, options: VerifyOptions): Side {
  const past = typeof version === "object" && "revision" in version ? version : undefined;
  const sources = listOf(past?.sources ?? (version as Source));
  if (sources.length === 0) return { name: "/dev/null" };
  const name = (past && typeof sources[0] === "string" ? `${past.revision}:` : "") + sources.map(pathOf).join(" ");
  const folder = past && revisionFolder(past.revision, pathOf(sources[0]));
  const job = new Job(sources, options, { folder });
  if (job.input.language === "c") return { name, job };
  // What shapes the translation of the other side is already part of a model.
  const shaping = namesIn("Harness", "Model", "Properties").map((setting) => [setting, undefined] as const);
  return { name, job: new Job(sources, { ...options, ...Object.fromEntries(shaping) }, { folder }) };
}

/** To be compared with a model in a file, C is translated exactly as `translate` does it. */
async function modelOf({ name, job }: Side, options: VerifyOptions, asTranslated: boolean): Promise<DiffSide> {
  if (!job) return { name, model: { units: [] } };
  const { language, files, preprocessing } = job.input;
  if (language === "promela") return { name, model: parsePromela(files[0], preprocessing) };

  const { subjectOf } = await import("./verification/program.ts");
  const { GrowingModel } = await import("./verification/growing-model.ts");
  const { sizedModel } = await import("./verification/sizing.ts");
  const compiled = await job.compiled();
  const { program } = compiled;
  if (asTranslated) {
    const subject = subjectOf(compiled, options, { calls: "process" });
    const text = (await import("./verification/library.ts")).libraryModelOf(subject, options)?.text;
    if (text !== undefined) return { name, program, model: parsePromela({ path: name, text }, preprocessing) };
    const { growing } = await sizedModel(subject, options);
    return { name, program, model: growing.model };
  }
  const subject = subjectOf(
    { ...compiled, program: options.harness === undefined ? withStandInMain(program) : program },
    { ...options, calls: "process", without: [...(options.without ?? []), ...BLURRING] },
    { calls: "process" },
  );
  return { name, program, model: new GrowingModel(subject).model };
}

async function resultsOf({ job }: Side, harnesses: readonly (string | undefined)[]): Promise<Result[]> {
  const results: Result[] = [];
  for (const harness of job ? harnesses : []) {
    const result = await job!.verify(job!.input.language === "c" && harness !== undefined ? { harness } : {});
    if (result.verdict === "error") throw new DiagnosticError(result.diagnostics);
    results.push({ ...result, harness });
  }
  return results;
}

/** Compares structure: comments, layout, the names of temporaries and the order of functions are no change. */
export function diff(before: Version, after: Version, given: DiffOptions = {}): Promise<Diff | Rejected> {
  return orRejected(async () => {
    const { harnesses = [], verify = false, ...rest } = given;
    const options = { ...rest, harness: harnesses.at(0) };
    checkOptions(options);
    const sides = [sideOf(before, options), sideOf(after, options)];
    const languages = sides.map(({ job }) => job?.input.language);
    if (harnesses.length > 0 && !languages.includes("c"))
      fail(undefined, "a harness tests C; for models, use --verify");
    const runs = harnesses.length > 0 ? harnesses : verify ? [undefined] : [];
    const compared: DiffSide[] = [];
    for (const side of sides) {
      const model = await modelOf(side, options, languages.includes("promela"));
      compared.push({ ...model, results: await resultsOf(side, runs) });
    }
    return diffModels(compared[0], compared[1]);
  });
}
