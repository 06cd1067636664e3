/** Notes which part of an expression is being lowered, so that its sites tell what other orders C allows. */

import type * as ir from "@c2pml/ir";

/** Lowers something as a part of the expression. The same part may be taken up again later. */
export type Part = <Result>(lower: () => Result) => Result;

export class Sequencing {
  current?: ir.Evaluation;

  /** Starts a full expression, unless this is inside one. */
  expression<Result>(lower: () => Result): Result {
    return this.isInExpression ? lower() : this.part({ kind: "expression", parent: this.current })(lower);
  }

  /** One of the operands of `operation`, which is any object that they share. */
  operand(operation: object): Part {
    return this.part(this.isInExpression ? { kind: "operand", parent: this.current, operation } : this.current);
  }

  here(): Part {
    return this.part(this.current);
  }

  /** What a sequence point follows. */
  sequenced<Result>(lower: () => Result): Result {
    return this.isInExpression ? this.part({ kind: "sequenced", parent: this.current })(lower) : lower();
  }

  /** What runs as a whole, as the body of a function does. */
  call<Result>(lower: () => Result): Result {
    return this.isInExpression ? this.part({ kind: "call", parent: this.current })(lower) : lower();
  }

  /** The load and the store of an assignment. The load belongs to the operand `left`. */
  update(left: Part): { fetch: Part; effect: Part } {
    const fetch = left((): ir.Evaluation => ({ kind: "fetch", parent: this.current }));
    return { fetch: this.part(fetch), effect: this.part({ kind: "effect", parent: this.current, fetch }) };
  }

  private get isInExpression(): boolean {
    return this.current !== undefined && this.current.kind !== "call";
  }

  private part(evaluation: ir.Evaluation | undefined): Part {
    return (lower) => {
      const outer = this.current;
      this.current = evaluation;
      const result = lower();
      this.current = outer;
      return result;
    };
  }
}
