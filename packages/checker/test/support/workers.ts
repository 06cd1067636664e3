/**
 * Random models in which `boss` starts a few workers, waits for them and looks at what they left. The workers keep to
 * their own cells, add to counters and hold locks for one step, but for a slip here and there. The options that are
 * never reached tell which values were seen.
 */

import { Dice } from "../../../../test/random/dice.ts";
import type { SearchOptions } from "../../src/index.ts";

const show = (value: string, values = 4): string =>
  `if ${Array.from({ length: values }, (_, known) => `:: (${value}) % ${values} == ${known}`).join("\n")} fi`;

/** Each is what the first two workers do, where a condition of a reduction just fails. */
const SLIPS: readonly (readonly [string, string])[] = [
  ["sum = 3 - sum", "sum = sum + 1"],
  ["sum = sum + sum + 1", "sum = sum + 1"],
  ["sum = cell[0] + 1", "sum = sum + 2"],
  [`x = sum; ${show("x")}`, "sum++"],
  ["sum = sum + g", "g++"],
  ["cell[!x] = cell[!!x] + 1", "cell[1] = cell[1] + 2"],
  ["sum = 1", "sum++"],
  ["atomic { m = 1; m = 0; m = 2 }; m = 0", `x = m; ${show("x")}`],
  ["atomic { m = 1; g == 1; m = 0 }", `x = m; g = 1; ${show("x")}`],
  ["atomic { m = 1; if :: m = 0 :: skip fi }", `x = m; ${show("x")}`],
  ["atomic { m = 1; meet ! 0; m = 0 }", `meet ? 0; x = m; ${show("x")}`],
  ["atomic { x = set; set = 0 }; sum = sum + x", "atomic { x = set; set = 0 }"],
  ["cell[x + 3] = 1", `atomic { x = cell[3]; cell[3] = 0 }; ${show("x")}`],
  ["g == 1; sum = 2", "g = 1; sum = 1"],
  ["sum = 1", "atomic { g == 0 -> sum = 2 }"],
  ["c ? x; sum = 2", "c ! 1; sum = 1"],
  ["skip", show("_pid", 5)],
  ["skip", `x = _nr_pr; ${show("x", 6)}`],
];

export const SLIP_COUNT = SLIPS.length;

/** The seeds go round the slips. In the first round they stand alone. */
export function workersCase(seed: number): { text: string; options: Partial<SearchOptions> } {
  const dice = new Dice(seed);
  const isPlain = seed <= SLIPS.length;
  const slip = isPlain || dice.between(0, 2) > 0 ? SLIPS.at((seed - 1) % SLIPS.length)! : [];
  const other = isPlain ? [] : dice.pick([], dice.pick(...SLIPS));
  const harmless = (me: number): string =>
    dice.pick(
      `cell[${me}] = cell[${me}] + 1`,
      `count = count + ${me + 1}`,
      `atomic { lock == 0 -> lock = ${me + 1}; count--; assert(lock == ${me + 1}); lock = 0 }`,
      `d_step { spare = ${me}; count = spare + count }`,
    );
  const worker = (me: number): string => {
    const steps = [isPlain ? undefined : harmless(me), slip[me], other[2 - me], harmless(me)].filter(Boolean);
    return `proctype W${me}() { byte x, first = ${isPlain ? 0 : dice.pick("0", "g")}; ${steps.join("; ")}; done[${me}] = 1 + first }`;
  };
  const order = isPlain ? [0, 1, 2] : dice.pick([0, 1, 2], [2, 1, 0], [1, 2, 0]);
  const between = (): string => (isPlain ? "" : dice.pick("", "", "", `${show("sum")};`, "g = 1;"));
  const kind = isPlain ? "safety" : dice.pick("safety", "safety", "safety", "claim");
  const formula = dice.pick("[] (sum < 3)", "<> [] (count != 1)", "[] (m == 0)", "[] (g == 1 -> <> (cell[1] > 0))");
  const text = `
    byte cell[4], done[3], sum, count, g, m, lock, set = 1; hidden byte spare;
    chan meet = [0] of { bit }; chan c = [1] of { byte };
    ${[0, 1, 2].map(worker).join("\n")}
    active proctype boss() {
      ${[0, 1, 2].map((me) => `run W${me}(); ${between()}`).join(" ")}
      ${order.map((me) => `done[${me}] != 0; ${between()}`).join(" ")}
      ${["sum", "count", "cell[1]", "done[0] + done[2]"].map((value) => show(value)).join(";\n")}
    }
    ltl property { ${formula} }`;
  return { text, options: kind === "claim" ? { property: { kind, name: "property" } } : {} };
}
