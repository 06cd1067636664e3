/**
 * Random models that follow a nondeterministic automaton by keeping the set of its states, and fail if in the end none
 * of them accepts. In half of the models just the smallest of the final sets fails.
 */

import { Dice } from "../../../../test/random/dice.ts";
import type { SearchOptions } from "../../src/index.ts";

const STATES = 6;
const LETTERS = 4;

const membersOf = (set: number): number[] => [...Array(STATES).keys()].filter((state) => set & (1 << state));

function finalSets(set: number, words: readonly number[][], targets: readonly number[]): number[] {
  if (words.every((word) => word.length === 0)) return [set];
  return words.flatMap((word, at) => {
    if (word.length === 0) return [];
    const next = membersOf(set).reduce((all, state) => all | targets[state * LETTERS + word[0]], 0);
    return finalSets(next, words.with(at, word.slice(1)), targets);
  });
}

export function modelWithSet(seed: number): { text: string; options: Partial<SearchOptions> } {
  const dice = new Dice(seed);
  const state = (): number => 1 << dice.below(STATES);
  const targets = Array.from({ length: STATES * LETTERS }, () => state() | (dice.oneIn(4) ? 0 : state()));
  const words = dice.some(3, 3, () => dice.some(2, 2, () => dice.below(LETTERS)));
  const [smallest] = finalSets(1, words, targets).sort((a, b) => membersOf(a).length - membersOf(b).length);
  const accepting = (2 ** STATES - 1) ^ (seed % 2 === 0 ? smallest : 0);
  // A choice in a loop makes the step pause while the set is half made.
  const delay = seed % 5 === 0 ? "if :: skip :: at == 2 :: at == 3 fi;" : "";
  const processes = words.map((word, at) => {
    const steps = word.map((letter) => `atomic { letter = ${letter}; follow() }`);
    return `active proctype P${at}() { ${steps.join("; ")} }`;
  });
  const text = `
    byte targets[${targets.length}] = { ${targets.join(", ")} };
    byte size = 1, low[${STATES}], letter, at, next, steps;
    short high[${STATES}];
    inline follow() {
      for (at : 0 .. size - 1) {
        next = next | targets[(2 * high[at] + low[at]) * ${LETTERS} + letter];
        low[at] = 0; high[at] = 0
      }
      size = 0;
      for (at : 0 .. ${STATES - 1}) {
        ${delay}
        if :: next & (1 << at) -> low[size] = at & 1; high[size] = at >> 1; size++ :: else fi
      }
      steps++;
      assert(steps < ${words.flat().length} || next & ${accepting});
      at = 0; next = 0; letter = 0
    }
    ${processes.join("\n")}`;
  return { text, options: { property: { kind: "safety", explanations: { size: "size", columns: ["low", "high"] } } } };
}
