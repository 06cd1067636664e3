/**
 * Prints a hash of the Promela of every fixture and harness under several sets of options, so that a change which is
 * meant to leave the models alone can be seen to.
 *
 *     npx tsx scripts/model-hashes.ts > before
 *     npx tsx scripts/model-hashes.ts --against before
 *
 * `--every N` takes each Nth model. `--against` makes those that the file lists, and names the ones that differ.
 */

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { generate } from "@c2pml/backend";
import { DiagnosticError } from "@c2pml/source";
import { subjectFor, VARIED, type Run } from "../test/support/subjects.ts";

const { every = "1", against } = parseArgs({
  options: { every: { type: "string" }, against: { type: "string" } },
}).values;

function hashOf(run: Run): string {
  try {
    const { program, options } = subjectFor(run);
    return createHash("sha256").update(generate(program, options).text).digest("hex").slice(0, 16);
  } catch (error) {
    if (error instanceof DiagnosticError) return "refused".padEnd(16, "-");
    throw new Error(`cannot translate ${run.title}`, { cause: error });
  }
}

if (against === undefined) {
  for (const run of VARIED.filter((_, index) => index % Number(every) === 0))
    console.log(`${hashOf(run)} ${run.title}`);
} else {
  const lines = readFileSync(against, "utf8").trimEnd().split("\n");
  const before = new Map(lines.map((line) => [line.slice(17), line.slice(0, 16)]));
  const runs = VARIED.filter(({ title }, index) => before.has(title) && index % Number(every) === 0);
  const changed = runs.filter((run) => hashOf(run) !== before.get(run.title));
  for (const { title } of changed) console.log(`differs: ${title}`);
  console.log(`${runs.length} models, ${changed.length} changed`);
  process.exitCode = Number(changed.length > 0 || runs.length === 0);
}
