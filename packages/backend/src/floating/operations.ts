/**
 * The operations of IEEE 754 in integer arithmetic. Each sorts out NaNs, infinities and zeros, works out enough digits of
 * the exact result, and hands those on to be rounded.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Floating, Integral, IntegerType, Variable } from "@c2pml/ir";
import { atMost, Format, op, shiftedOut, update, type Unpacked } from "./format.ts";

/** Where an operation is written, and the two ways in which it can end. */
export interface Body {
  readonly out: Code;
  give(result: Expression): void;
  round(negative: Expression, digits: Expression, exponent: Expression): void;
}

type Case = readonly [condition: Expression, result: Expression];

/** Gives the result of the first case that applies. */
function unless(body: Body, cases: readonly Case[], otherwise: () => void): void {
  if (cases.length === 0) return otherwise();
  const [[condition, result], ...rest] = cases;
  body.out.if(
    condition,
    () => body.give(result),
    () => unless(body, rest, otherwise),
  );
}

function nans(format: Format, ...operands: Expression[]): Case[] {
  return operands.map((operand) => [format.isNan(operand), op(operand, "|", format.fields.quiet)]);
}

/** The digits that a sum keeps below those of its larger operand. */
const GUARD = 3;

function add(body: Body, format: Format, a: Expression, b: Expression, subtracts: boolean): void {
  const { out } = body;
  const [large, small] = [out.let("large", a), out.let("small", subtracts ? op(b, "^", format.fields.sign) : b)];
  const opposed = out.let("opposed", format.isNegative(op(large, "^", small)));
  out.if(op(format.magnitude(a), "<", format.magnitude(b)), () => {
    out.assign(large.local, small);
    out.assign(small.local, a);
  });
  const cancels = ir.and(opposed, op(format.magnitude(a), "==", format.magnitude(b)));
  const cases: Case[] = [
    ...nans(format, a, b),
    [cancels, ir.select(format.isInfinite(large), format.invalid, format.constant(0n))],
    [format.isInfinite(large), large],
  ];
  unless(body, cases, () => {
    const [x, y] = [format.unpack(out, large), format.unpack(out, small)];
    for (const { digits } of [x, y]) update(out, digits, "<<", GUARD);
    out.assign(y.digits.local, shiftedOut(out, y.digits, op(x.exponent, "-", y.exponent)));
    out.if(
      opposed,
      () => update(out, x.digits, "-", y.digits),
      () => update(out, x.digits, "+", y.digits),
    );
    body.round(format.isNegative(large), x.digits, op(x.exponent, "-", GUARD));
  });
}

function multiply(body: Body, format: Format, a: Expression, b: Expression): void {
  const { out } = body;
  const negative = out.let("negative", format.isNegative(op(a, "^", b)));
  const hasZero = out.let("has_zero", ir.or(format.isZero(a), format.isZero(b)));
  const infinity = ir.select(hasZero, format.invalid, format.signed(negative, format.fields.infinity));
  const cases: Case[] = [
    ...nans(format, a, b),
    [ir.or(format.isInfinite(a), format.isInfinite(b)), infinity],
    [hasZero, format.signed(negative, 0n)],
  ];
  unless(body, cases, () => {
    const [x, y] = [format.normalized(out, a), format.normalized(out, b)];
    const wide = ir.integerType(format.precision > 32 ? 128 : 64, false);
    const product = out.let("product", op(ir.cast(x.digits, wide), "*", ir.cast(y.digits, wide)));
    const excess = Math.max(2 * format.precision - format.word.bits, 0);
    const lost = ir.truth(op(product, "&", (1n << BigInt(excess)) - 1n));
    const digits = op(ir.cast(op(product, ">>", excess), format.word), "|", ir.cast(lost, format.word));
    body.round(negative, digits, ir.plus(op(x.exponent, "+", y.exponent), excess));
  });
}

/** Takes the divisor off the rest if it goes in, and then does `also`. */
function takeOff(out: Code, rest: Variable, divisor: Expression, also?: () => void): void {
  out.if(op(rest, ">=", divisor), () => {
    update(out, rest, "-", divisor);
    also?.();
  });
}

const withRest = (digits: Expression, rest: Expression): Expression =>
  op(digits, "|", ir.cast(ir.truth(rest), digits.type));

function divide(body: Body, format: Format, a: Expression, b: Expression): void {
  const { out } = body;
  const negative = out.let("negative", format.isNegative(op(a, "^", b)));
  const areAlike = op(format.magnitude(a), "==", format.magnitude(b));
  const infinity = ir.select(areAlike, format.invalid, format.signed(negative, format.fields.infinity));
  const cases: Case[] = [
    ...nans(format, a, b),
    [ir.or(format.isInfinite(a), format.isZero(b)), infinity],
    [ir.or(format.isZero(a), format.isInfinite(b)), format.signed(negative, 0n)],
  ];
  unless(body, cases, () => {
    const [x, y] = [format.normalized(out, a), format.normalized(out, b)];
    const [quotient, places] = [out.let("quotient", ir.constant(0, format.word)), format.precision + 2];
    out.count(0, places + 1, () => {
      update(out, quotient, "<<", 1);
      takeOff(out, x.digits, y.digits, () => update(out, quotient, "|", 1));
      update(out, x.digits, "<<", 1);
    });
    body.round(negative, withRest(quotient, x.digits), ir.plus(op(x.exponent, "-", y.exponent), -places));
  });
}

function remainder(body: Body, format: Format, a: Expression, b: Expression): void {
  const { out } = body;
  const cases: Case[] = [
    ...nans(format, a, b),
    [ir.or(format.isInfinite(a), format.isZero(b)), format.invalid],
    [op(format.magnitude(a), "<", format.magnitude(b)), a],
  ];
  unless(body, cases, () => {
    const [x, y] = [format.normalized(out, a), format.normalized(out, b)];
    out.loop((leaveIf) => {
      takeOff(out, x.digits, y.digits);
      leaveIf(op(x.exponent, "<=", y.exponent));
      update(out, x.digits, "<<", 1);
      update(out, x.exponent, "-", 1);
    });
    body.round(format.isNegative(a), x.digits, y.exponent);
  });
}

/** One digit at a time, as by hand. */
function root(body: Body, format: Format, a: Expression): void {
  const { out } = body;
  const cases: Case[] = [
    ...nans(format, a),
    [ir.or(format.isZero(a), op(a, "==", format.fields.infinity)), a],
    [format.isNegative(a), format.invalid],
  ];
  unless(body, cases, () => {
    const { digits: rest, exponent } = format.normalized(out, a);
    const places = format.precision + 1;
    update(out, exponent, "+", format.precision - 1);
    update(out, rest, "<<", ir.plus(op(exponent, "&", 1), 2));
    const found = out.let("root", ir.constant(0, format.word));
    const bit = out.let("bit", ir.constant(1n << BigInt(places), format.word));
    out.loop((leaveIf) => {
      leaveIf(ir.not(bit));
      takeOff(out, rest, out.let("trial", op(op(found, "<<", 1), "|", bit)), () => update(out, found, "|", bit));
      update(out, rest, "<<", 1);
      update(out, bit, ">>", 1);
    });
    body.round(ir.constant(0), withRest(found, rest), ir.plus(op(exponent, ">>", 1), -places));
  });
}

/** Times 2 to the power of more than this, every number but 0 overflows. */
const FARTHEST = 2 ** 16;

function scale(body: Body, format: Format, a: Expression, power: Expression): void {
  unless(body, [...nans(format, a), [format.isInfinite(a), a]], () => {
    const { digits, exponent } = format.unpack(body.out, a);
    const by = ir.select(op(power, "<", -FARTHEST), ir.constant(-FARTHEST), atMost(power, FARTHEST));
    body.round(format.isNegative(a), digits, op(exponent, "+", by));
  });
}

function integral(body: Body, format: Format, a: Expression, operator: Integral): void {
  const { out } = body;
  const { digits, exponent } = format.unpack(out, a);
  unless(body, [...nans(format, a), [op(exponent, ">=", 0), a]], () => {
    // With two digits after the point: a half, and whether there is more.
    update(out, digits, "<<", 2);
    const quarters = out.let("quarters", shiftedOut(out, digits, ir.unary("-", exponent)));
    const [negative, number] = [format.isNegative(a), (value: number): Expression => ir.constant(value, format.word)];
    const nudge = {
      trunc: number(0),
      floor: ir.select(negative, number(3), number(0)),
      ceil: ir.select(negative, number(0), number(3)),
      round: number(2),
      rint: ir.select(op(quarters, "&", 4), number(2), number(1)),
    }[operator];
    body.round(negative, op(op(quarters, "+", nudge), ">>", 2), ir.constant(0));
  });
}

/** Rounds digits of any width. */
function narrow(body: Body, to: Format, negative: Expression, { digits, exponent }: Unpacked): void {
  const { out } = body;
  if (ir.arithmeticType(digits.type).bits > to.word.bits)
    out.loop((leaveIf) => {
      leaveIf(ir.not(op(digits, ">>", to.word.bits)));
      out.assign(digits.local, op(op(digits, ">>", 4), "|", ir.cast(ir.truth(op(digits, "&", 15)), digits.type)));
      update(out, exponent, "+", 4);
    });
  body.round(negative, ir.cast(digits, to.word), exponent);
}

function fromInteger(body: Body, to: Format, a: Expression): void {
  const { out } = body;
  const { bits, signed } = ir.arithmeticType(a.type);
  const negative = signed ? op(a, "<", 0) : ir.constant(0);
  const digits = out.let("digits", ir.cast(ir.select(negative, ir.unary("-", a), a), ir.integerType(bits, false)));
  narrow(body, to, negative, { digits, exponent: out.let("exponent", ir.constant(0)) });
}

function fromFloating(body: Body, from: Format, to: Format, a: Expression): void {
  const [negative, more] = [from.isNegative(a), to.precision - from.precision];
  const fraction = op(a, "&", from.fields.one - 1n);
  const payload = more > 0 ? op(ir.cast(fraction, to.word), "<<", more) : op(fraction, ">>", -more);
  const cases: Case[] = [
    [from.isNan(a), to.signed(negative, op(payload, "|", to.fields.infinity | to.fields.quiet))],
    [from.isInfinite(a), to.signed(negative, to.fields.infinity)],
  ];
  unless(body, cases, () => narrow(body, to, negative, from.unpack(body.out, a)));
}

/** What does not fit gives the least signed number, but for what is too large for an unsigned type, which gives 0. */
function toInteger(body: Body, from: Format, to: IntegerType, a: Expression): void {
  const { out } = body;
  const reaches = (power: number): Expression =>
    op(from.magnitude(a), ">=", ir.encode(ir.finite(1n, power), from.type));
  const [least, negative] = [ir.constant(1n << BigInt(to.bits - 1), to), from.isNegative(a)];
  const cases: Case[] = to.signed
    ? [[reaches(to.bits - 1), least]]
    : [
        [ir.or(from.isNan(a), ir.and(negative, reaches(to.bits - 1))), least],
        [reaches(to.bits), ir.constant(0, to)],
      ];
  unless(body, cases, () => {
    const { digits, exponent } = from.unpack(out, a);
    const whole = out.let("whole", ir.constant(0, to));
    out.if(
      op(exponent, "<", 0),
      () =>
        out.assign(whole.local, op(digits, ">>", out.let("shift", atMost(ir.unary("-", exponent), from.precision)))),
      () => out.assign(whole.local, op(ir.cast(digits, to), "<<", exponent)),
    );
    body.give(ir.select(negative, ir.unary("-", whole), whole));
  });
}

/** Any operation but a comparison. */
export function writeOperation(body: Body, { operator, from, type }: Floating, [a, b]: readonly Expression[]): void {
  const [source, format] = [from, type].map((each) => (ir.isFloating(each) ? new Format(each) : undefined));
  if (!format) return toInteger(body, source!, type, a);
  switch (operator) {
    case "convert":
      return source ? fromFloating(body, source, format, a) : fromInteger(body, format, a);
    case "+":
    case "-":
      return add(body, format, a, b, operator === "-");
    case "*":
      return multiply(body, format, a, b);
    case "/":
      return divide(body, format, a, b);
    case "fmod":
      return remainder(body, format, a, b);
    case "sqrt":
      return root(body, format, a);
    case "ldexp":
      return scale(body, format, a, b);
    case "trunc":
    case "floor":
    case "ceil":
    case "round":
    case "rint":
      return integral(body, format, a, operator);
    default:
      throw new Error(`the model cannot compute ${operator}`);
  }
}
