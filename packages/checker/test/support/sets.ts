/** Random models that follow a nondeterministic automaton by keeping the set of its states, and fail if that is empty. */

import { Dice } from "../../../../test/random/dice.ts";
import type { SearchOptions } from "../../src/index.ts";

const STATES = 5;
const LETTERS = 3;

export function modelWithSet(seed: number): { text: string; options: Partial<SearchOptions> } {
  const dice = new Dice(seed);
  const targets = Array.from({ length: STATES * LETTERS }, () =>
    dice.oneIn(9) ? 0 : (1 << dice.below(STATES)) | (dice.oneIn(2) ? 1 << dice.below(STATES) : 0),
  );
  // A choice in a loop makes the step pause while the set is half made.
  const delay = dice.oneIn(4) ? "if :: skip :: at == 2 :: at == 3 fi;" : "";
  const process = (name: string): string => {
    const steps = Array.from({ length: 2 }, () => `atomic { letter = ${dice.below(LETTERS)}; follow() }`);
    return `active proctype ${name}() { ${steps.join("; ")} }`;
  };
  const text = `
    byte targets[${targets.length}] = { ${targets.join(", ")} };
    byte size = 1, low[${STATES}], letter, at, next;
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
      assert(size > 0);
      at = 0; next = 0; letter = 0
    }
    ${["P", "Q", "R"].map(process).join("\n")}`;
  return { text, options: { property: { kind: "safety", explanations: { size: "size", columns: ["low", "high"] } } } };
}
