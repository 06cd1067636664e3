/**
 * Integer arithmetic of any width in Promela's 32-bit `int`, which wraps. A number is a list of words, the lowest
 * first, and each word is a bit pattern.
 */

import {
  and,
  binary,
  constant,
  equals,
  INT,
  not,
  or,
  select,
  temporary,
  unary,
  variable,
  type BinaryOperator,
  type Code,
  type Expression,
} from "@c2pml/ir";

export type Words = readonly Expression[];

const SIGN = constant(-(2 ** 31));
const ZERO = constant(0);
const op = (left: Expression, operator: BinaryOperator, right: Expression | number): Expression =>
  binary(operator, left, typeof right === "number" ? constant(right) : right);

export function isBelow(a: Expression, b: Expression): Expression {
  if (b.kind === "constant" && b.value >= 0n) return b.value === 0n ? ZERO : and(op(a, ">=", 0), op(a, "<", b));
  if (a.kind === "constant" && a.value >= 0n) return or(op(b, "<", 0), op(b, ">", a));
  return op(op(a, "^", SIGN), "<", op(b, "^", SIGN));
}

/** Shifts zeros in. The count is from 0 to 31. */
function shiftedDown(word: Expression, count: Expression | number): Expression {
  const by = typeof count === "number" ? constant(count) : count;
  if (by.kind === "constant" && by.value === 0n) return word;
  return op(op(word, ">>", by), "&", unary("~", op(op(SIGN, ">>", by), "<<", 1)));
}

export function isLess(a: Words, b: Words, signed: boolean): Expression {
  const less = (index: number): Expression =>
    signed && index === a.length - 1 ? op(a[index], "<", b[index]) : isBelow(a[index], b[index]);
  return a.reduce(
    (lower, word, index) => (index === 0 ? less(0) : or(less(index), and(equals(word, b[index]), lower))),
    ZERO,
  );
}

export class Arithmetic {
  /** Without `out`, everything is one expression, however often it repeats its parts. */
  constructor(
    private readonly out: Code | undefined,
    private readonly refuse: () => never,
  ) {}

  /** The word in a form that is cheap to repeat. */
  named(word: Expression): Expression {
    return this.out && word.kind !== "variable" ? this.out.keep(word) : word;
  }

  private all(words: Words): Expression[] {
    return words.map((word) => this.named(word));
  }

  add(a: Words, b: Words): Words {
    let carry: Expression = ZERO;
    return a.map((word, index) => {
      if (index === a.length - 1) return op(op(word, "+", b[index]), "+", carry);
      if (carry === ZERO && b[index].kind === "constant" && b[index].value === 0n) return word;
      const [first, before] = [this.named(word), this.named(carry)];
      const sum = this.named(op(op(first, "+", b[index]), "+", before));
      const isIncrement = index === 0 && b[0].kind === "constant" && b[0].value === 1n;
      carry = isIncrement ? equals(sum, 0) : or(isBelow(sum, first), and(before, equals(sum, first)));
      return sum;
    });
  }

  subtract(a: Words, b: Words): Words {
    let borrow: Expression = ZERO;
    return a.map((word, index) => {
      if (index === a.length - 1) return op(op(word, "-", b[index]), "-", borrow);
      const [first, second, before] = this.all([word, b[index], borrow]);
      borrow = or(isBelow(first, second), and(before, equals(first, second)));
      return op(op(first, "-", second), "-", before);
    });
  }

  multiply(left: Words, right: Words): Words {
    if (left.length === 1) return [op(left[0], "*", right[0])];
    const [a, b] = [this.all(left), this.all(right)];
    const isZero = (word: Expression): boolean => word.kind === "constant" && word.value === 0n;
    let product: Words = a.map(() => ZERO);
    a.forEach((x, i) =>
      b.slice(0, a.length - i).forEach((y, j) => {
        if (isZero(x) || isZero(y)) return;
        const part = a.map((_, at) =>
          at === i + j ? op(x, "*", y) : at === i + j + 1 ? this.highProduct(x, y) : ZERO,
        );
        const from = i + j;
        product = [
          ...product.slice(0, from),
          ...(product.every(isZero) ? part.slice(from) : this.add(product.slice(from), part.slice(from))),
        ];
      }),
    );
    return product;
  }

  /** The upper word of an unsigned product, from the four products of the halves. */
  private highProduct(x: Expression, y: Expression): Expression {
    const [x0, x1, y0, y1] = this.all([op(x, "&", 0xffff), shiftedDown(x, 16), op(y, "&", 0xffff), shiftedDown(y, 16)]);
    const first = this.named(op(op(x1, "*", y0), "+", shiftedDown(op(x0, "*", y0), 16)));
    const second = op(op(x0, "*", y1), "+", op(first, "&", 0xffff));
    return op(op(op(x1, "*", y1), "+", shiftedDown(first, 16)), "+", shiftedDown(second, 16));
  }

  shiftLeft(words: Words, count: Expression): Words {
    const [moved, bits] = this.byWords(words, count, -1, ZERO);
    return moved.map((word, index) => {
      const below = moved[index - 1];
      if (!below || (bits.kind === "constant" && bits.value === 0n)) return op(word, "<<", bits);
      const carried =
        bits.kind === "constant"
          ? shiftedDown(below, 32 - Number(bits.value))
          : op(shiftedDown(below, 1), ">>", op(constant(31), "-", bits));
      return op(op(word, "<<", bits), "|", carried);
    });
  }

  shiftRight(words: Words, count: Expression, signed: boolean): Words {
    const all = this.all(words);
    const [moved, bits] = this.byWords(all, count, 1, signed ? op(all.at(-1)!, ">>", 31) : ZERO);
    return moved.map((word, index) => {
      const above = moved[index + 1];
      if (!above) return signed ? op(word, ">>", bits) : shiftedDown(word, bits);
      if (bits.kind === "constant" && bits.value === 0n) return word;
      const carried =
        bits.kind === "constant"
          ? op(above, "<<", 32 - Number(bits.value))
          : op(op(above, "<<", 1), "<<", op(constant(31), "-", bits));
      return op(shiftedDown(word, bits), "|", carried);
    });
  }

  /** Moves the words by the whole words of a count, and gives the bits that are left of it. */
  private byWords(given: Words, count: Expression, direction: 1 | -1, fill: Expression): [Words, Expression] {
    const [words, total] = [this.all(given), this.named(count)];
    const whole = op(total, ">>", 5);
    const moved = words.map((_, index) =>
      words.reduceRight((rest, __, by) => select(equals(whole, by), words[index + direction * by] ?? fill, rest), fill),
    );
    return [this.all(moved), this.named(op(total, "&", 31))];
  }

  /** The quotient and the remainder, truncated. `isShort` says that the divisor is from 1 to 32767. */
  divide(a: Words, b: Words, negatives: readonly [boolean, boolean], isShort: boolean): [Words, Words] {
    const [left, right] = [this.all(a), this.all(b)];
    const [leftSign, rightSign] = [left, right].map((words, side) =>
      negatives[side] ? this.named(op(words.at(-1)!, "<", 0)) : ZERO,
    );
    const signed = (words: Words, sign: Expression): Words => {
      if (sign === ZERO) return words;
      const kept = this.all(words);
      return this.subtract(
        kept.map(() => ZERO),
        kept,
      ).map((negated, index) => select(sign, negated, kept[index]));
    };
    const [dividend, divisor] = [this.all(signed(left, leftSign)), this.all(signed(right, rightSign))];
    const [quotient, remainder] = isShort
      ? this.divideByDigits(dividend, divisor[0])
      : a.length === 1
        ? this.divideWord(dividend[0], divisor[0])
        : this.divideByBits(dividend, divisor);
    return [
      signed(quotient, leftSign === rightSign ? ZERO : op(leftSign, "!=", rightSign)),
      signed(remainder, leftSign),
    ];
  }

  /** Long division with 16-bit digits. */
  private divideByDigits(dividend: Words, divisor: Expression): [Words, Words] {
    let rest: Expression = ZERO;
    const next = (digit: Expression): Expression => {
      const part = this.named(op(op(rest, "<<", 16), "|", digit));
      rest = op(part, "%", divisor);
      return op(part, "/", divisor);
    };
    const quotient = dividend
      .toReversed()
      .map((word) => op(op(next(shiftedDown(word, 16)), "<<", 16), "|", next(op(word, "&", 0xffff))));
    return [quotient.reverse(), dividend.map((_, index) => (index === 0 ? rest : ZERO))];
  }

  /** Half the dividend is not negative. Twice its quotient falls short by at most one. */
  private divideWord(dividend: Expression, divisor: Expression): [Words, Words] {
    const estimate = this.named(
      select(op(divisor, "<", 0), ZERO, op(op(shiftedDown(dividend, 1), "/", divisor), "<<", 1)),
    );
    const quotient = this.named(
      op(estimate, "+", not(isBelow(op(dividend, "-", op(estimate, "*", divisor)), divisor))),
    );
    return [[quotient], [op(dividend, "-", op(quotient, "*", divisor))]];
  }

  private divideByBits(dividend: Words, divisor: Words): [Words, Words] {
    const out = this.out ?? this.refuse();
    const [quotient, rest] = ["quotient", "remainder"].map((name) => dividend.map(() => temporary(INT, name)));
    const set = (targets: typeof rest, words: Words): void =>
      words.map((word) => out.keep(word)).forEach((word, index) => out.assign(targets[index], word));
    set([...quotient, ...rest], [...dividend, ...rest.map(() => ZERO)]);
    out.count(0, 32 * dividend.length, () => {
      const overflows = out.keep(op(variable(rest.at(-1)!), "<", 0));
      set([...quotient, ...rest], this.shiftLeft([...quotient, ...rest].map(variable), constant(1)));
      out.if(or(overflows, not(isLess(rest.map(variable), divisor, false))), () => {
        set(rest, this.subtract(rest.map(variable), divisor));
        out.assign(quotient[0], op(variable(quotient[0]), "|", 1));
      });
    });
    return [quotient.map(variable), rest.map(variable)];
  }
}
