/** The fields of one floating type as integer expressions, and the steps that its operations share. */

import * as ir from "@c2pml/ir";
import type { BinaryOperator, Code, Expression, FloatingType, IntegerType, Variable } from "@c2pml/ir";

export function op(left: Expression, operator: BinaryOperator, right: Expression | number | bigint): Expression {
  const isCount = operator === "<<" || operator === ">>";
  return ir.binary(
    operator,
    left,
    typeof right === "object" ? right : ir.constant(right, isCount ? ir.INT : left.type),
  );
}

export function update(
  out: Code,
  target: Variable,
  operator: BinaryOperator,
  right: Expression | number | bigint,
): void {
  out.assign(target.local, op(target, operator, right));
}

export function atMost(value: Expression, most: number): Expression {
  return ir.select(op(value, ">", most), ir.constant(most, value.type), value);
}

/** Shifts right, and sets the lowest bit if any that is lost was set. That is all that rounding needs of them. */
export function shiftedOut(out: Code, digits: Variable, count: Expression): Expression {
  const by = out.keep(atMost(count, ir.arithmeticType(digits.type).bits - 1), "shift");
  const kept = out.let("kept", op(digits, ">>", by));
  return op(kept, "|", ir.cast(op(op(kept, "<<", by), "!=", digits), digits.type));
}

/** A finite magnitude, as `digits * 2 ** exponent`. */
export interface Unpacked {
  readonly digits: Variable;
  readonly exponent: Variable;
}

export class Format {
  readonly fields: ir.Fields;
  readonly precision: number;
  /** What digits are computed in. It has at least eight bits to spare. */
  readonly word: IntegerType;

  constructor(readonly type: FloatingType) {
    this.fields = ir.fieldsOf(type);
    this.precision = type.floating.precision;
    this.word = ir.integerType(type.bits, false);
  }

  constant(bits: bigint): Expression {
    return ir.constant(bits, this.type);
  }

  /** What x86-64 makes of an invalid operation. */
  get invalid(): Expression {
    const { sign, infinity, quiet } = this.fields;
    return this.constant(sign | infinity | quiet);
  }

  magnitude(value: Expression): Expression {
    return op(value, "&", this.fields.sign - 1n);
  }

  isNegative(value: Expression): Expression {
    return ir.truth(op(value, "&", this.fields.sign));
  }

  isNan(value: Expression): Expression {
    return op(this.magnitude(value), ">", this.fields.infinity);
  }

  isInfinite(value: Expression): Expression {
    return op(this.magnitude(value), "==", this.fields.infinity);
  }

  isZero(value: Expression): Expression {
    return ir.not(this.magnitude(value));
  }

  signed(negative: Expression, magnitude: Expression | bigint): Expression {
    const bits = typeof magnitude === "bigint" ? this.constant(magnitude) : ir.cast(magnitude, this.type);
    return op(bits, "|", ir.select(negative, this.constant(this.fields.sign), this.constant(0n)));
  }

  /** One expression, so that a formula can hold it. Magnitudes are in the order of their bits. */
  compare(operator: "==" | "<" | "<=", a: Expression, b: Expression): Expression {
    const [x, y] = [this.magnitude(a), this.magnitude(b)];
    const areZero = ir.and(this.isZero(a), this.isZero(b));
    if (operator === "==")
      return ir.or(ir.and(op(a, "==", b), ir.not(this.isNan(b.kind === "constant" ? b : a))), areZero);
    const bySigns = ir.select(
      this.isNegative(a),
      ir.or(ir.not(this.isNegative(b)), op(y, operator, x)),
      ir.and(ir.not(this.isNegative(b)), op(x, operator, y)),
    );
    const holds = operator === "<" ? ir.and(ir.not(areZero), bySigns) : ir.or(areZero, bySigns);
    return ir.and(ir.not(this.isNan(a)), ir.not(this.isNan(b)), holds);
  }

  unpack(out: Code, value: Expression): Unpacked {
    const { exponentShift, one, leastExponent } = this.fields;
    const exponent = out.let("exponent", ir.cast(op(this.magnitude(value), ">>", exponentShift), ir.INT));
    const digits = out.let("digits", ir.cast(op(value, "&", one - 1n), this.word));
    out.if(exponent, () => {
      update(out, digits, "|", one);
      update(out, exponent, "-", 1);
    });
    update(out, exponent, "+", leastExponent);
    return { digits, exponent };
  }

  /** With as many digits as a normal number has. The value is not 0. */
  normalized(out: Code, value: Expression): Unpacked {
    const { digits, exponent } = this.unpack(out, value);
    out.loop((leaveIf) => {
      leaveIf(ir.truth(op(digits, "&", this.fields.one)));
      update(out, digits, "<<", 1);
      update(out, exponent, "-", 1);
    });
    return { digits, exponent };
  }

  /**
   * The bits of the magnitude that is nearest to a number other than 0. Where that has more digits than are given, the
   * last one given is set, and there are two more than the type holds.
   */
  rounded(out: Code, { digits, exponent }: Unpacked): Expression {
    const { one, infinity, leastExponent } = this.fields;
    const [{ bits }, { precision, exponentBits, storesOne }] = [this.word, this.type.floating];
    const step = out.let("step", ir.constant(bits / 2));
    out.loop((leaveIf) => {
      leaveIf(ir.not(step));
      out.if(ir.not(op(digits, ">>", op(ir.constant(bits), "-", step))), () => {
        update(out, digits, "<<", step);
        update(out, exponent, "-", step);
      });
      update(out, step, ">>", 1);
    });
    const spare = bits - precision;
    update(out, exponent, "+", spare - leastExponent);
    out.if(op(exponent, "<", 0), () => {
      out.assign(digits.local, shiftedOut(out, digits, ir.unary("-", exponent)));
      out.assign(exponent.local, ir.constant(0));
    });
    const half = 1n << BigInt(spare - 1);
    // More than half, or half and odd.
    const goesUp = out.let("up", ir.and(op(digits, "&", half), op(digits, "&", 3n * half - 1n)));
    // The leading digit adds 1 to the exponent, and so does a carry out of the others.
    const above = op(ir.cast(exponent, this.word), "<<", precision - 1);
    const packed = out.let("packed", op(op(digits, ">>", spare), "+", above));
    update(out, packed, "+", ir.cast(goesUp, this.word));
    if (storesOne) {
      const biased = out.let("biased", op(packed, ">>", precision - 1));
      const leading = ir.select(biased, ir.constant(one, this.word), ir.constant(0, this.word));
      out.assign(packed.local, op(op(op(biased, "<<", precision), "|", leading), "|", op(packed, "&", one - 1n)));
    }
    return ir.select(op(exponent, ">=", 2 ** exponentBits - 2), ir.constant(infinity, this.word), packed);
  }
}
