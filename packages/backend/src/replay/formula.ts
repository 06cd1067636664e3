/** The value of a formula on a run that is known state by state. */

import type { Formula } from "@c2pml/promela";
import type { Span } from "@c2pml/source";

/** The atoms that hold. */
export type State = ReadonlySet<Span>;

const [FALSE, OPEN, TRUE] = [0, 1, 2];

/** After the last state comes the one at `loop`. Without one the run may go on in any way, and a value may be open. */
export class Valuation {
  private readonly values = new Map<Formula<Span>, number[]>();

  constructor(
    private readonly states: readonly State[],
    private readonly loop?: number,
  ) {}

  isFalse(formula: Formula<Span>): boolean {
    return this.of(formula)[0] === FALSE;
  }

  /** The atoms that a false formula waits for, and that never hold in the loop. */
  missing(formula: Formula<Span>, wanted = TRUE, moments: readonly number[] = [0]): Span[] {
    const wrong = moments.filter((moment) => this.of(formula)[moment] !== wanted);
    if (wrong.length === 0 || formula.kind === "truth") return [];
    if (formula.kind === "atom")
      return wanted === TRUE && !this.of(formula).slice(this.loop).includes(TRUE) ? [formula.atom] : [];
    const isNow = ["not", "and", "or", "implies", "equivalent"].includes(formula.kind);
    const seen = isNow ? wrong : [...this.states.keys()].slice(Math.min(wrong[0], this.loop!));
    if ("operand" in formula)
      return this.missing(formula.operand, formula.kind === "not" ? TRUE - wanted : wanted, seen);
    if (formula.kind === "equivalent") return [];
    const left = this.missing(formula.left, formula.kind === "implies" ? TRUE - wanted : wanted, seen);
    return [...(formula.kind === "until" ? [] : left), ...this.missing(formula.right, wanted, seen)];
  }

  private of(formula: Formula<Span>): number[] {
    if (!this.values.has(formula)) this.values.set(formula, this.compute(formula));
    return this.values.get(formula)!;
  }

  private compute(formula: Formula<Span>): number[] {
    const { states, loop } = this;
    const { min, max } = Math;
    if (formula.kind === "truth") return states.map(() => (formula.value ? TRUE : FALSE));
    if (formula.kind === "atom") return states.map((state) => (state.has(formula.atom) ? TRUE : FALSE));
    const [left, right] =
      "operand" in formula ? [this.of(formula.operand)] : [this.of(formula.left), this.of(formula.right)];
    switch (formula.kind) {
      case "not":
        return left.map((value) => TRUE - value);
      case "and":
        return left.map((value, at) => min(value, right![at]));
      case "or":
        return left.map((value, at) => max(value, right![at]));
      case "implies":
        return left.map((value, at) => max(TRUE - value, right![at]));
      case "equivalent":
        return left.map((value, at) => max(min(value, right![at]), TRUE - max(value, right![at])));
      case "next":
        return [...left.slice(1), loop === undefined ? OPEN : left[loop]];
      case "always":
        return this.fixpoint(TRUE, (at, later) => min(left[at], later));
      case "eventually":
        return this.fixpoint(FALSE, (at, later) => max(left[at], later));
      case "until":
      case "weakUntil":
        return this.fixpoint(formula.kind === "until" ? FALSE : TRUE, (at, later) =>
          max(right![at], min(left[at], later)),
        );
      case "release":
        return this.fixpoint(TRUE, (at, later) => min(right![at], max(left[at], later)));
    }
  }

  /** A first round from the value that stands if nothing ever decides settles the start of the loop. */
  private fixpoint(undecided: number, step: (at: number, later: number) => number): number[] {
    const round = (beyond: number): number[] => {
      const values = Array<number>(this.states.length);
      for (let at = values.length - 1; at >= 0; at--) values[at] = step(at, values[at + 1] ?? beyond);
      return values;
    };
    return round(this.loop === undefined ? OPEN : round(undecided)[this.loop]);
  }
}

/** The index of the state after which the formula is false however the run goes on, if there is one. */
export function pointOfNoReturn(formula: Formula<Span>, states: readonly State[]): number | undefined {
  const isLost = (last: number): boolean => new Valuation(states.slice(0, last + 1)).isFalse(formula);
  let [low, high] = [0, states.length - 1];
  if (!isLost(high)) return undefined;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isLost(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
