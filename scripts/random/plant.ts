/**
 * Plants each of the faults in a copy of the project, builds it, and runs the random tests on their usual seeds. Fails
 * if a fault is not caught, or no longer applies.
 *
 *     npm run faults -- [NAME...]       those of these reductions, or with these descriptions
 *     npm run faults -- --check         only says which faults no longer apply
 */

import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { FAULTS, type Fault } from "./faults.ts";
import { ROOT, runTests } from "./run-tests.ts";

const COPIED = [
  "packages",
  "scripts",
  "test",
  "fixtures",
  "examples",
  "package.json",
  "tsconfig.json",
  "vitest.config.js",
];

const sources = fs
  .readdirSync(join(ROOT, "packages"))
  .map((name) => join("packages", name, "src"))
  .filter((folder) => fs.existsSync(join(ROOT, folder)))
  .flatMap((folder) => fs.readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, `${name}`)))
  .filter((path) => path.endsWith(".ts"))
  .map((path) => ({ path, text: fs.readFileSync(join(ROOT, path), "utf8") }));

/** The file with the fault in it. The code is found in whichever file it is, however it is broken into lines. */
function planted({ right, wrong }: Fault): { path: string; text: string; original: string } | string {
  const pattern = new RegExp(right.replace(/[^\w\s]/g, "\\$&").replace(/\s+/g, "\\s+"), "g");
  const places = sources.flatMap((source) => [...source.text.matchAll(pattern)].map(() => source));
  if (places.length !== 1) return `NO LONGER APPLIES: the source has \`${right}\` ${places.length} times`;
  const [{ path, text }] = places;
  return { path, text: text.replace(pattern, () => wrong), original: text };
}

/** The tests that should catch it, as words for vitest. That a reduction fires less often does not count. */
function testsFor({ reduction, tests }: Fault): string[] {
  if (tests === "harnesses") return ["test/random/mutants.test.ts"];
  if (tests === "models") return ["packages/checker/test/reductions.test.ts", "-t", "reductions model \\d"];
  if (tests === "workers") return ["packages/checker/test/reductions.test.ts", "-t", "with workers"];
  return ["test/random/reductions.test.ts", "-t", `at ${reduction}:`];
}

function firstFailure(copy: string, fault: Fault): string | undefined {
  const env = { ...process.env, OUT: join(copy, "dist") };
  // The checker's tests run its source.
  if (fault.tests !== "models" && fault.tests !== "workers")
    execFileSync(process.execPath, ["scripts/bundle.js"], { cwd: copy, env });
  const cached = ["--experimental.fsModuleCache", `--experimental.fsModuleCachePath=${join(copy, "cache")}`];
  return runTests(copy, [...testsFor(fault), ...cached, "--bail=1"]).find(({ failure }) => failure)?.title;
}

function tryFaults(faults: readonly Fault[], copy: string): boolean {
  const filter = (path: string): boolean => !["node_modules", ".turbo"].includes(basename(path));
  for (const name of COPIED) fs.cpSync(join(ROOT, name), join(copy, name), { recursive: true, filter });
  fs.symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");

  const passing = new Set<string>();
  let allCaught = true;
  for (const fault of faults) {
    const [change, words] = [planted(fault), testsFor(fault).join()];
    if (typeof change === "string") continue;
    const broken = !passing.has(words) && firstFailure(copy, fault);
    if (broken) throw new Error(`'${broken}' fails with no fault planted`);
    passing.add(words);

    fs.writeFileSync(join(copy, change.path), change.text);
    const catcher = firstFailure(copy, fault);
    fs.writeFileSync(join(copy, change.path), change.original);
    console.log(`${fault.reduction} | ${fault.what} | ${catcher ?? "NOT CAUGHT"}`);
    allCaught &&= !!catcher;
  }
  return allCaught;
}

const { values, positionals } = parseArgs({ options: { check: { type: "boolean" } }, allowPositionals: true });
const hasName = ({ reduction, what }: Fault, name: string): boolean => name === reduction || name === what;
const unknown = positionals.find((name) => !FAULTS.some((fault) => hasName(fault, name)));
if (unknown) {
  console.error(`there is no fault '${unknown}'`);
  process.exit(2);
}
const faults = FAULTS.filter((fault) => positionals.length === 0 || positionals.some((name) => hasName(fault, name)));
for (const fault of faults) {
  const change = planted(fault);
  if (typeof change !== "string") continue;
  console.log(`${fault.reduction} | ${fault.what} | ${change}`);
  process.exitCode = 1;
}
if (!values.check) {
  const copy = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "c2pml-faults-")));
  try {
    if (!tryFaults(faults, copy)) process.exitCode = 1;
  } finally {
    fs.rmSync(copy, { recursive: true, force: true });
  }
}
