/** Arithmetic on the bit patterns that registers hold, and the flags that it sets. Each is an expression of the core. */

import * as ir from "@c2pml/ir";

export function widthOf({ type }: { readonly type: ir.ScalarType }): number {
  return ir.sizeOf(type) * 8;
}

export function word(bits: number, signed = false): ir.IntegerType {
  return ir.integerType(bits as ir.IntegerType["bits"], signed);
}

export function asUnsigned(value: ir.Expression): ir.Expression {
  return ir.cast(value, word(widthOf(value)));
}

export function asSigned(value: ir.Expression): ir.Expression {
  return ir.cast(value, word(widthOf(value), true));
}

/** Its low bits, or all of them with zeros above. */
export function resized(value: ir.Expression, type: ir.ScalarType): ir.Expression {
  return ir.cast(widthOf(value) < widthOf({ type }) ? asUnsigned(value) : value, type);
}

/** The core computes in nothing narrower than `int`. */
function widened(value: ir.Expression): ir.Expression {
  return ir.cast(value, widthOf(value) < 32 ? ir.INT : ir.arithmeticType(value.type));
}

/** The result has the type of the left operand. */
export function apply(
  operator: ir.BinaryOperator,
  left: ir.Expression,
  right: ir.Expression | number | bigint,
): ir.Expression {
  const wide = widened(left);
  const type = operator === "<<" || operator === ">>" ? ir.INT : wide.type;
  const other = typeof right === "object" ? ir.cast(right, type) : ir.constant(right, type);
  return ir.cast(ir.binary(operator, wide, other), left.type);
}

export function compare(operator: "==" | "!=" | "<", left: ir.Expression, right: ir.Expression): ir.Expression {
  const [first, second] = [left, ir.cast(right, left.type)].map((side) => (widthOf(side) < 32 ? widened(side) : side));
  return ir.binary(operator, first, second);
}

export function bitOf(value: ir.Expression, index: ir.Expression | number): ir.Expression {
  return ir.cast(apply("&", apply(">>", asUnsigned(value), index), 1), ir.INT);
}

function signOf(value: ir.Expression): ir.Expression {
  return compare("<", asSigned(value), ir.constant(0));
}

export type Flag = "carry" | "zero" | "sign" | "overflow" | "parity";

/** Each is an `int`, 0 or 1. One that is `undefined` may not be read until it is set again; one that is absent stays. */
export type Flags = Partial<Record<Flag, ir.Expression | undefined>>;

export const NO_FLAGS: Flags = {
  carry: undefined,
  zero: undefined,
  sign: undefined,
  overflow: undefined,
  parity: undefined,
};

export function flagsOfResult(result: ir.Expression): Flags {
  const low = ir.cast(ir.cast(result, ir.BYTE), ir.INT);
  // Bit n of 0x9669 says whether n has an even number of ones.
  const parity = bitOf(ir.constant(0x9669), apply("&", apply("^", low, apply(">>", low, 4)), 15));
  return { zero: compare("==", result, ir.constant(0)), sign: signOf(result), parity };
}

export function flagsOfLogic(result: ir.Expression): Flags {
  return { ...flagsOfResult(result), carry: ir.constant(0), overflow: ir.constant(0) };
}

/** `left + right + carry` or `left - right - carry`. */
export function sum(
  operator: "+" | "-",
  left: ir.Expression,
  right: ir.Expression,
  carried: ir.Expression = ir.constant(0),
): [result: ir.Expression, flags: Flags] {
  const result = apply(operator, apply(operator, left, right), carried);
  const [low, high] = (operator === "+" ? [result, left] : [left, ir.cast(right, left.type)]).map(asUnsigned);
  const carry = ir.or(compare("<", low, high), ir.and(carried, compare("==", low, high)));
  const mayOverflow = compare(operator === "+" ? "==" : "!=", signOf(left), signOf(ir.cast(right, left.type)));
  const flags = {
    ...flagsOfResult(result),
    carry,
    overflow: ir.and(mayOverflow, compare("!=", signOf(left), signOf(result))),
  };
  // A comparison of pointers stays one.
  return [
    result,
    operator === "-" && ir.isConstant(carried, 0n) ? { ...flags, zero: compare("==", left, right) } : flags,
  ];
}

type Condition = (flag: (name: Flag) => ir.Expression) => ir.Expression;

const less: Condition = (flag) => compare("!=", flag("sign"), flag("overflow"));

/** Each with the codes that say it, and those that say the opposite. An `n` in front turns any of them round. */
const CONDITIONS: readonly (readonly [string, string, Condition])[] = [
  ["z e", "", (flag) => flag("zero")],
  ["c b", "ae", (flag) => flag("carry")],
  ["s", "", (flag) => flag("sign")],
  ["o", "", (flag) => flag("overflow")],
  ["p pe", "po", (flag) => flag("parity")],
  ["be", "a", (flag) => ir.or(flag("carry"), flag("zero"))],
  ["l", "ge", less],
  ["le", "g", (flag) => ir.or(flag("zero"), less(flag))],
];

/** What the end of `setcc`, `jcc`, `cmovcc` or `=@cc` asks of the flags. */
export function conditionOf(code: string): Condition | undefined {
  const bare = code.replace(/^n/, "");
  const row = CONDITIONS.find(([codes, opposite]) => bare && [...codes.split(" "), opposite].includes(bare));
  if (!row) return undefined;
  const [, opposite, holds] = row;
  return (bare === opposite) === (bare === code) ? (flag) => ir.not(holds(flag)) : holds;
}
