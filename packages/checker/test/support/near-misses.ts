/**
 * Small models in which a reduction of the checker nearly applies, and would lose a value or a violation if it did. The
 * seeds go round the scenes, which stand alone in the first round and are then mixed in pairs.
 */

import { Dice } from "../../../../test/random/dice.ts";
import type { SearchOptions } from "../../src/index.ts";

interface Scene {
  readonly name: string;
  /** The code of `P0` and `P1`, where `K` is 1 or 2. */
  readonly code: readonly [string, string];
  readonly formula?: string;
  /** The processes stop once `halted` is set. If it is watched, a third idles from then on. */
  readonly halts?: "watched" | "unwatched";
}

/** The options that are never reached tell which values there are. */
const show = (value: string): string => `if :: ${value} == 0 :: ${value} == 1 :: ${value} == 2 fi`;

const SCENES: readonly Scene[] = [
  { name: "a local is copied from a global", code: [`g = 1; x = h; ${show("x")}`, "g == 1; h = K"] },
  { name: "the claim reads a local", code: ["g = 1; y = K; y = 0; g = 2", "h = 1"], formula: "[] (P0:y == 0)" },
  { name: "another element is written", code: [`row[0] = K; g = 1; row[1] = h; ${show("row[0]")}`, "h = 1"] },
  { name: "a value is passed on", code: [`x = g; h = x; y = h; ${show("y")}`, "g = K"] },
  { name: "a read meets a write", code: [`x = g; ${show("x")}`, "y = K; g = y"] },
  { name: "an index changes", code: [`x = K; y = a[x]; ${show("y")}`, "a[K] = 1"] },
  { name: "the claim sees the order", code: ["g = K", "h = 1"], formula: "[] (g == 0 || h == 1)" },
  {
    name: "the claim sees a halted run",
    code: ["if :: halted = 1 :: skip fi; g = K", "h = 1"],
    formula: "<> (g != 0)",
    halts: "watched",
  },
  { name: "halting is a deadlock", code: ["if :: halted = 1 :: skip fi; g = K", "h = 1"], halts: "unwatched" },
];

export function nearMiss(seed: number): { name: string; text: string; options: Partial<SearchOptions> } {
  const dice = new Dice(seed);
  const { name, code, formula, halts } = SCENES.at((seed - 1) % SCENES.length)!;
  const other = seed > SCENES.length ? dice.pick(...SCENES).code : undefined;
  const bodies = code.map((own) =>
    other ? dice.pick(`${own}; ${dice.pick(...other)}`, `${dice.pick(...other)}; ${own}`) : own,
  );
  const text = [
    "byte g, h, a[3], halted;",
    ...bodies.map(
      (body, at) => `active proctype P${at}() ${halts ? "provided (!halted)" : ""} { byte x, y, row[2]; ${body} }`,
    ),
    halts === "watched" ? "active proctype watch() { end: halted -> do :: timeout od }" : "",
    formula ? `ltl property { ${formula} }` : "",
  ].join("\n");
  return {
    name,
    text: text.replaceAll("K", String(dice.between(1, 2))),
    options: formula ? { property: { kind: "claim", name: "property" } } : {},
  };
}
