/** Every C program of the fixtures and of `harnesses/`, as the back end is given it. */

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { CheckOptions } from "../../packages/c2pml/src/index.ts";
import { readInput } from "../../packages/c2pml/src/input/input.ts";
import { checksIn } from "../../packages/c2pml/src/project/project.ts";
import { compileInput, subjectOf, type Subject } from "../../packages/c2pml/src/verification/program.ts";
import { CASES } from "./cases.ts";
import { ROOT } from "./product.ts";

export interface Run {
  readonly title: string;
  readonly sources: readonly string[];
  readonly options: CheckOptions;
}

const shipped: Run[] = readdirSync(join(ROOT, "harnesses"))
  .filter((name) => existsSync(join(ROOT, "harnesses", name, "c2pml.json")))
  .flatMap((folder) =>
    checksIn(join(ROOT, "harnesses", folder, "c2pml.json")).map(({ name, sources, options }, index) => ({
      title: `harnesses/${folder} ${index} ${name}`,
      sources: sources as string[],
      options,
    })),
  );

export const RUNS: readonly Run[] = [...CASES.filter(({ verdict }) => verdict !== "error"), ...shipped].filter(
  ({ sources, options }) => !sources[0].endsWith(".pml") && !options.engine,
);

/** Together with each run's own options, these lead through every pass. */
export const VARIANTS: Readonly<Record<string, CheckOptions>> = {
  process: { calls: "process" },
  O0: { without: ["all"] },
  "tso, all checks": { memoryModel: "tso", check: ["all"] },
  "pso, reuse": { memoryModel: "pso", free: "reuse" },
  "statement, gc": { atomicity: "statement", free: "gc", noCheck: ["uninit"] },
};

/** Each run as it is, and the first of each file under each variant too. */
export const VARIED: readonly Run[] = RUNS.flatMap((run, index) => [
  run,
  ...(run.sources[0] === RUNS[index - 1]?.sources[0] ? [] : Object.entries(VARIANTS)).map(([name, changes]) => ({
    ...run,
    title: `${run.title} [${name}]`,
    options: { ...run.options, ...changes },
  })),
]);

export function subjectFor({ sources, options }: Run): Subject {
  return subjectOf(compileInput(readInput(sources, options), options), options, { calls: "inline" });
}
