/**
 * Turns an expression of any integer type into 32-bit words. Only the words that its range needs are computed, so
 * whatever provably fits in an `int` reads as it did in C.
 */

import * as ir from "@c2pml/ir";
import type { Binary, Expression, Statement } from "@c2pml/ir";
import { arithmetic, between, hull, isEmpty, isWithin, rangeOf, ZERO, type Interval } from "../analysis/interval.ts";
import type { Values } from "../analysis/values.ts";
import { isLess, type Arithmetic, type Words } from "./arithmetic.ts";
import { INT_RANGE, wordCount, wordOf, type Variables } from "./variables.ts";

export class WordExpressions {
  private readonly valueOf: ReturnType<Values["valuesAt"]>;

  /** With `folds`, whatever can have only one value is that constant. */
  constructor(
    values: Values,
    private readonly variables: Variables,
    at: Statement | undefined,
    private readonly arithmetic: Arithmetic,
    private readonly folds: boolean,
  ) {
    this.valueOf = values.valuesAt(at);
  }

  rangeOf(expression: Expression): Interval {
    const { numbers } = this.valueOf(expression);
    return isEmpty(numbers) ? ZERO : numbers;
  }

  low(expression: Expression): Expression {
    return this.words(expression, 1)[0];
  }

  /** Something that is not 0 exactly if the expression is not. */
  test(expression: Expression): Expression {
    const words = this.words(expression, wordCount(this.rangeOf(expression)));
    return words.length === 1 ? words[0] : ir.or(...words);
  }

  /** The lowest words of the expression's value, extended by its sign. */
  words(expression: Expression, count: number): Words {
    const range = this.rangeOf(expression);
    const isPlumbing = expression.kind === "variable" && expression.local.temporary;
    if (range.lo === range.hi && (this.folds || isPlumbing || expression.kind === "constant"))
      return ir.numbered(count, (index) => ir.constant(wordOf(range.lo, index)));
    const computed = this.compute(expression, Math.min(count, wordCount(range)));
    if (computed.length === count) return computed;
    const words = [...computed];
    if (range.lo < 0n) words.push(this.arithmetic.named(words.pop()!));
    const extension = range.lo < 0n ? ir.binary(">>", words.at(-1)!, ir.constant(31)) : ir.constant(0);
    return ir.numbered(count, (index) => words[index] ?? extension);
  }

  /** The words of a cell. */
  cells(cell: ir.Cell): ir.Cell[] {
    const indices = cell.indices.map((index) => this.low(index));
    return this.variables
      .ofGlobal(cell.global)
      .words.map((global) => ({ kind: "cell", type: ir.INT, global, indices }));
  }

  private compute(expression: Expression, count: number): Words {
    switch (expression.kind) {
      case "variable":
        return this.variables.ofLocal(expression.local).words.slice(0, count).map(ir.variable);
      case "cell":
        return this.cells(expression).slice(0, count);
      case "cast":
        return this.fitted(this.words(expression.operand, count), this.rangeOf(expression.operand), expression.type);
      case "select": {
        const test = this.test(expression.condition);
        const condition = count > 1 ? this.arithmetic.named(test) : test;
        const otherwise = this.words(expression.otherwise, count);
        return this.words(expression.then, count).map((word, index) => ir.select(condition, word, otherwise[index]));
      }
      case "unary": {
        if (expression.operator === "!") return [ir.not(this.test(expression.operand))];
        const words = this.words(expression.operand, count);
        const exact = arithmetic(
          "-",
          between(expression.operator === "-" ? 0 : -1),
          this.rangeOf(expression.operand),
          0,
        );
        const isPlain = expression.operator === "~" || count === 1;
        const result = isPlain
          ? words.map((word) => ir.unary(expression.operator, word))
          : this.arithmetic.subtract(
              ir.numbered(count, () => ir.constant(0)),
              words,
            );
        return this.fitted(result, exact, expression.type);
      }
      case "binary":
        return this.binary(expression, count);
      default:
        throw new Error(`a lowered program holds an expression of kind ${expression.kind}`);
    }
  }

  /** Wraps to a type that is narrower than a word. */
  private fitted(words: Words, exact: Interval, type: ir.ScalarType): Words {
    const { bits, signed } = ir.arithmeticType(type);
    if (bits >= 32 || isWithin(exact, rangeOf(type))) return words;
    const half = signed ? 2 ** (bits - 1) : 0;
    return [ir.plus(ir.binary("&", ir.plus(words[0], half), ir.constant(2 ** bits - 1)), -half)];
  }

  private binary(expression: Binary, count: number): Words {
    const { operator, left, right, type } = expression;
    if (operator === "&&" || operator === "||") return [ir.binary(operator, this.test(left), this.test(right))];
    if (ir.isComparison(operator)) return [this.comparison(operator, left, right)];
    if (operator === "distance") throw new Error("a lowered program holds a pointer");
    const exact = arithmetic(operator, this.rangeOf(left), this.rangeOf(right), type.bits);
    if (operator === "/" || operator === "%") return this.fitted(this.division(expression, count), exact, type);
    if (operator === "<<" || operator === ">>") return this.fitted(this.shift(expression, count), exact, type);
    const [a, b] = [this.words(left, count), this.words(right, count)];
    if (operator === "+") return this.fitted(this.arithmetic.add(a, b), exact, type);
    if (operator === "-") return this.fitted(this.arithmetic.subtract(a, b), exact, type);
    if (operator === "*") return this.fitted(this.arithmetic.multiply(a, b), exact, type);
    return a.map((word, index) =>
      operator === "&" && ir.isConstant(b[index], -1n) ? word : ir.binary(operator, word, b[index]),
    );
  }

  private comparison(operator: ir.ComparisonOperator, left: Expression, right: Expression): Expression {
    const range = hull(this.rangeOf(left), this.rangeOf(right));
    const count = wordCount(range);
    const [a, b] = [this.words(left, count), this.words(right, count)];
    if (isWithin(range, INT_RANGE)) return ir.binary(operator, a[0], b[0]);
    if (operator === "==" || operator === "!=")
      return (operator === "==" ? ir.and : ir.or)(...a.map((word, index) => ir.binary(operator, word, b[index])));
    const [x, y] = (operator === "<" || operator === ">=" ? [a, b] : [b, a]).map((words) =>
      words.map((word) => this.arithmetic.named(word)),
    );
    const less = isLess(x, y, range.lo < 0n);
    return operator === "<" || operator === ">" ? less : ir.not(less);
  }

  private shift({ operator, left, right, type }: Binary, count: number): Words {
    const all = between(0, type.bits - 1);
    const isInRange = isWithin(this.rangeOf(right), all);
    const by = isInRange ? this.low(right) : ir.binary("&", this.low(right), ir.constant(type.bits - 1));
    const isShort = by.kind === "constant" ? by.value < 32n : (isInRange ? this.rangeOf(right) : all).hi < 32n;
    if (operator === "<<")
      return count === 1 && isShort
        ? [ir.binary("<<", this.low(left), by)]
        : this.arithmetic.shiftLeft(this.words(left, count), by);
    const range = this.rangeOf(left);
    if (isWithin(range, INT_RANGE) && isShort) return [ir.binary(">>", this.low(left), by)];
    return this.arithmetic
      .shiftRight(this.words(left, Math.max(wordCount(range), count)), by, range.lo < 0n)
      .slice(0, count);
  }

  private division(expression: Binary, count: number): Words {
    const { operator, left, right, type } = expression;
    const [a, b] = [this.rangeOf(left), this.rangeOf(right)];
    const mayOverflow = a.lo <= INT_RANGE.lo && b.lo <= -1n && b.hi >= -1n;
    if (isWithin(hull(a, b), INT_RANGE) && count === 1) {
      if (!mayOverflow) return [ir.binary(operator, this.low(left), this.low(right))];
      // The processor traps on the one quotient that does not fit.
      const [x, y] = [left, right].map((operand) => this.arithmetic.named(this.low(operand)));
      return [
        ir.select(ir.equals(y, -1), operator === "/" ? ir.unary("-", x) : ir.constant(0), ir.binary(operator, x, y)),
      ];
    }
    if (a.lo >= 0n && b.lo === b.hi && b.lo > 0n && (b.lo & (b.lo - 1n)) === 0n) {
      const operand = operator === "/" ? ir.constant(b.lo.toString(2).length - 1) : ir.constant(b.lo - 1n, type);
      return this.words(ir.binary(operator === "/" ? ">>" : "&", left, operand), count);
    }
    const width = Math.max(wordCount(hull(a, b)), count);
    const isShort = isWithin(b, between(0, 32767));
    const results = this.arithmetic.divide(
      this.words(left, width),
      this.words(right, width),
      [a.lo < 0n, b.lo < 0n],
      isShort,
    );
    return results[operator === "/" ? 0 : 1].slice(0, count);
  }
}
