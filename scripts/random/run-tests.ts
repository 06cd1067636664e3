/** Runs some of the random tests on one worker, and reads what came of each. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import type { JsonTestResults } from "vitest/reporters";

export const ROOT = resolve(import.meta.dirname, "../..");

export interface Tested {
  readonly file: string;
  readonly title: string;
  /** The start of the message, if it failed. */
  readonly failure?: string;
}

/** `words` are for vitest. Throws if no test ran, since that is neither a pass nor a fault that was found. */
export function runTests(root: string, words: readonly string[], env: NodeJS.ProcessEnv = {}): Tested[] {
  const folder = mkdtempSync(join(tmpdir(), "c2pml-random-"));
  try {
    const report = join(folder, "report.json");
    const vitest = [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--maxWorkers=1", "--reporter=json"];
    const { status, stderr } = spawnSync(process.execPath, [...vitest, `--outputFile=${report}`, ...words], {
      cwd: root,
      env: { ...process.env, SEEDS: undefined, FIRST_SEED: undefined, OUT: undefined, NO_COLOR: "1", ...env },
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    const { testResults }: JsonTestResults = JSON.parse(readFileSync(report, "utf8"));
    const tested = testResults.flatMap(({ name, assertionResults }) =>
      assertionResults
        .filter(({ status }) => status === "passed" || status === "failed")
        .map(({ title, failureMessages }) => ({
          file: relative(root, name),
          title,
          failure: failureMessages?.[0]?.split("\n")[0].slice(0, 200),
        })),
    );
    if (tested.length === 0 || (status !== 0 && !tested.some(({ failure }) => failure)))
      throw new Error(`vitest ${words.join(" ")} did not finish:\n${testResults[0]?.message ?? ""}${stderr}`);
    return tested;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
