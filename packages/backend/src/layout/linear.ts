/** Sums of multiples of `int` expressions whose ranges are known. They divide exactly, so `a[i]` stays `a[i]`. */

import { binary, constant, plus, type Expression } from "@c2pml/ir";
import { gcd } from "../analysis/offsets.ts";

interface Term {
  readonly value: Expression;
  readonly factor: number;
  readonly lo: number;
  readonly hi: number;
}

export class Linear {
  static readonly ZERO = new Linear(0, []);

  private constructor(
    private readonly offset: number,
    private readonly terms: readonly Term[],
  ) {}

  static of(value: Expression, lo: number, hi: number): Linear {
    return value.kind === "constant"
      ? new Linear(Number(value.value), [])
      : new Linear(0, [{ value, factor: 1, lo, hi }]);
  }

  get lo(): number {
    let sum = this.offset;
    for (const { factor, lo, hi } of this.terms) sum += Math.min(factor * lo, factor * hi);
    return sum;
  }

  get hi(): number {
    let sum = this.offset;
    for (const { factor, lo, hi } of this.terms) sum += Math.max(factor * lo, factor * hi);
    return sum;
  }

  get expression(): Expression {
    const multiple = ({ value, factor }: Term): Expression => binary("*", value, constant(Math.abs(factor)));
    const ordered = this.terms.toSorted((a, b) => Math.sign(b.factor) - Math.sign(a.factor));
    return plus(
      ordered.reduce<Expression>((sum, term) => binary(term.factor < 0 ? "-" : "+", sum, multiple(term)), constant(0)),
      this.offset,
    );
  }

  plus(other: Linear | number): Linear {
    if (other === 0) return this;
    if (typeof other === "number") return new Linear(this.offset + other, this.terms);
    return new Linear(this.offset + other.offset, [...this.terms, ...other.terms]);
  }

  times(factor: number): Linear {
    return new Linear(
      this.offset * factor,
      factor === 0 ? [] : this.terms.map((term) => ({ ...term, factor: term.factor * factor })),
    );
  }

  /** The quotient and the remainder, where the sum is not negative. */
  dividedBy(divisor: number): [Linear, Linear] {
    const whole = this.terms.filter(({ factor }) => factor % divisor === 0);
    const rest = new Linear(
      this.offset,
      this.terms.filter((term) => !whole.includes(term)),
    );
    const carried = Math.floor(rest.lo / divisor);
    if (Math.floor(rest.hi / divisor) === carried)
      return [
        new Linear(
          carried,
          whole.map((term) => ({ ...term, factor: term.factor / divisor })),
        ),
        rest.plus(-carried * divisor),
      ];
    const common = this.terms.reduce((shared, { factor }) => gcd(shared, factor), gcd(divisor, this.offset));
    const [value, by] = [this.times(1 / common).rounded().expression, divisor / common];
    const [lo, hi] = [this.lo, this.hi].map((end) => Math.floor(Math.max(end, 0) / divisor));
    return [
      Linear.of(binary("/", value, constant(by)), lo, hi),
      Linear.of(binary("%", value, constant(by)), 0, by - 1).times(common),
    ];
  }

  isAtLeast(bound: number): Expression {
    return this.lo >= bound ? constant(1) : this.times(-1).isAtMost(-bound);
  }

  isAtMost(bound: number): Expression {
    if (this.hi <= bound || this.lo > bound) return constant(Number(this.hi <= bound));
    const [{ value, factor }, second] = this.terms;
    if (second) return binary("<=", this.plus(-this.offset).expression, constant(bound - this.offset));
    const limit = (bound - this.offset) / factor;
    return factor > 0
      ? binary("<", value, constant(Math.floor(limit) + 1))
      : binary(">=", value, constant(Math.ceil(limit)));
  }

  private rounded(): Linear {
    return new Linear(
      Math.round(this.offset),
      this.terms.map((term) => ({ ...term, factor: Math.round(term.factor) })),
    );
  }
}
