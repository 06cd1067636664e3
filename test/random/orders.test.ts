import { compile } from "@c2pml/frontend";
import { openOrders } from "@c2pml/backend";
import { validate, type Program } from "@c2pml/ir";
import { expect, test } from "vitest";
import { verify, type VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { Dice, seeds } from "./dice.ts";
import { explore } from "./explorer.ts";
import { randomTrial } from "./orders.ts";

const REPORT = "static int reported; reported = outcome";

function compiled(text: string): Program {
  return compile([{ path: "order.c", text: text.replace("CHECK", REPORT) }]);
}

function outcomesOf(text: string, orders: "every" | "usual"): number[] {
  return explore(compiled(text), 100_000, new Dice(1), orders)!.outcomes.map((outcome) =>
    Number(BigInt.asIntN(32, outcome)),
  );
}

test.each(seeds(12))("the core of expression %i has just the orders that C allows", (seed) => {
  const { text, outcomes } = randomTrial(new Dice(seed));
  expect(validate(openOrders(compiled(text), () => true)), text).toEqual([]);
  expect(outcomesOf(text, "every").sort(), text).toEqual(outcomes.toSorted());
});

test.each(seeds(6))("the search of expression %i leaves out no order that matters", async (seed) => {
  const dice = new Dice(seed);
  const { text, outcomes } = randomTrial(dice);
  const usual = outcomesOf(text, "usual");
  const unusual = outcomes.filter((outcome) => !usual.includes(outcome));
  const options = dice.pick<VerifyOptions>({}, {}, { without: ["all"] }, { calls: "process" }, { check: ["uninit"] });
  const verdictOf = async (claim: string) =>
    (await verify({ path: "order.c", text: text.replace("CHECK", `assert(${claim})`) }, { ...options, threads: 1 }))
      .verdict;
  const context = `with ${JSON.stringify(options)}:\n${text}`;

  expect(await verdictOf(outcomes.map((outcome) => `outcome == ${outcome}`).join(" || ")), context).toBe("verified");
  for (let left = 3; left > 0 && unusual.length > 0; left--) {
    const [outcome] = unusual.splice(dice.below(unusual.length), 1);
    expect(await verdictOf(`outcome != ${outcome}`), `${outcome} ${context}`).toBe("violated");
  }
});
