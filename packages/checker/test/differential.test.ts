import { expect, test } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { differences } from "./differential/compare.ts";
import { randomCase } from "./differential/generate.ts";
import { askSpin } from "./differential/oracle.ts";

const seeds = Array.from({ length: 8 }, (_, seed) => seed);

test.skipIf(!has("spin", "gcc")).each(seeds)("the checker agrees with SPIN on random model %i", async (seed) => {
  const model = randomCase(seed);
  const answer = askSpin(model);
  expect(answer.verdict, answer.message).not.toBe("refused");
  expect(await differences(model, answer), model.text).toEqual([]);
});
