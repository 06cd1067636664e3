import { compile } from "@c2pml/frontend";
import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library } from "../support/product.ts";
import { Dice, seeds } from "./dice.ts";
import { explore } from "./explorer.ts";
import { flowProgram } from "./flows.ts";

const NEVER = "999999";

/** A program with a line for each outcome that the explorer finds, and an assertion that there is no other. */
function subject(seed: number): string {
  for (const dice = new Dice(seed); ;) {
    const template = flowProgram(dice);
    const withCheck = (check: string): string => template.replace("CHECK(outcome);", check);
    const text = withCheck("static unsigned reported; reported = outcome;");
    const found = explore(compile([{ path: "flow.c", text }], {}), 3000, dice);
    if (!found || found.outcomes.length > 60) continue;
    expect([...found.violations], text).toEqual([]);
    const lines = [NEVER, ...found.outcomes].map(
      (each) => `if (outcome == ${each}) // outcome ${each}\n    { assert(a >= 0); return 0; } // outcome ${each}`,
    );
    return withCheck([...lines, "assert(0);"].join("\n  "));
  }
}

const VARIANTS: VerifyOptions[] = [
  ...[{}, { without: ["all"] }, { calls: "process" }, { check: ["races"] }, { check: ["livelock"], fair: true }],
  ...[{ memoryModel: "tso" }, { memoryModel: "pso", without: ["all"] }],
];

/** Only the ranges of the lowered program show that this one never has the outcome `NEVER`. */
const PRUNED_LATE = 404;

test.each([...seeds(1), PRUNED_LATE])("tangled program %i has the explorer's outcomes, and no more", async (seed) => {
  const text = subject(seed);
  const lines = text.split("\n");
  for (const options of VARIANTS) {
    const context = `with ${JSON.stringify(options)}:\n${text}`;
    const result = await library.verify({ path: "flow.c", text }, { ...options, threads: 1 });
    expect(result, context).toMatchObject({ verdict: "verified" });
    const missed = result.unreached.flatMap(({ line }) => /\/\/ outcome (\d+)/.exec(lines[line - 1])?.[1] ?? []);
    expect([...new Set(missed)], context).toEqual([NEVER]);
  }
});
