/**
 * Runs the random tests on fresh seeds, a batch at a time, until the time is up. The batch under way is finished.
 *
 *     npm run soak -- [MINUTES [FIRST_SEED]]
 */

import { randomInt } from "node:crypto";
import { ROOT, runTests } from "./run-tests.ts";

/** A file, the titles of the tests in it that take a seed, and how many seeds make a batch of about half a minute. */
const BATCHES: readonly (readonly [string, string, number])[] = [
  ["test/random/reductions.test.ts", "aimed program", 25],
  ["packages/checker/test/reductions.test.ts", "reductions model", 150],
  ["test/random/reductions.test.ts", "reductions program", 10],
  ["test/random/mutants.test.ts", "mutant", 40],
  ["test/random/misuse.test.ts", "careless", 25],
  ["test/random/flows.test.ts", "tangled program", 20],
  ["test/random/litmus.test.ts", "litmus program", 40],
];

const [minutes = 10, firstSeed = randomInt(1e6, 1e9), ...extra] = process.argv.slice(2).map(Number);
if (!(minutes > 0) || !Number.isInteger(firstSeed) || firstSeed < 1 || extra.length > 0) {
  console.error("usage: npm run soak -- [MINUTES [FIRST_SEED]]");
  process.exit(2);
}

const deadline = Date.now() + minutes * 60_000;
let [seed, tests, failures] = [firstSeed, 0, 0];
for (let batch = 0; Date.now() < deadline; batch++) {
  const [file, titles, count] = BATCHES[batch % BATCHES.length];
  const repeat = (first: string | number, seeds: number): string =>
    `FIRST_SEED=${first} SEEDS=${seeds} npx vitest run ${file} -t "${titles}"`;
  console.log(`${file}, ${titles}: seeds ${seed} to ${seed + count - 1}`);
  try {
    for (const { title, failure } of runTests(ROOT, [file, "-t", titles], {
      FIRST_SEED: `${seed}`,
      SEEDS: `${count}`,
    })) {
      tests++;
      if (!failure) continue;
      failures++;
      console.log(`  FAILED ${title}\n    ${failure}\n    ${repeat(/\d+/.exec(title)![0], 1)}`);
    }
  } catch (error) {
    failures++;
    console.log(`  FAILED as a whole: ${(error as Error).message}\n    ${repeat(seed, count)}`);
  }
  seed += count;
}
console.log(`${tests} tests, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
