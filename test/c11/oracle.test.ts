import { expect, test } from "vitest";
import { CLASSICS } from "./classics.ts";
import { randomLitmus } from "./generator.ts";
import { parseLitmus } from "./litmus.ts";
import { MODELS, behavioursOf } from "./oracle.ts";

test.each(CLASSICS)("the oracle knows $name", ({ text, observed, outcome, allowedBy, races = [] }) => {
  const found = behavioursOf(parseLitmus(text, observed));
  expect(MODELS.find((model) => found[model].outcomes.has(outcome))).toBe(allowedBy);
  expect([...found.c11.races]).toEqual(races);
  // An outcome of the wrong length would be forbidden too.
  expect([...found.sc.outcomes][0].split(",")).toHaveLength(outcome.split(",").length);
});

test("the generator makes programs that tell the models apart, and programs with and without races", () => {
  const all = Array.from({ length: 40 }, (_, seed) => randomLitmus(seed));
  const found = all.map(behavioursOf);
  const isPlain = all.map(({ threads }) => threads.flat().some(({ order }) => order === "plain"));
  expect(found.filter(({ sc, tso }) => sc.outcomes.size < tso.outcomes.size).length).toBeGreaterThanOrEqual(1);
  expect(found.filter(({ tso, c11 }) => tso.outcomes.size < c11.outcomes.size).length).toBeGreaterThanOrEqual(5);
  expect(found.filter(({ c11 }) => c11.races.size > 0).length).toBeGreaterThanOrEqual(5);
  expect(found.filter(({ c11 }, at) => isPlain[at] && c11.races.size === 0).length).toBeGreaterThanOrEqual(2);
});
