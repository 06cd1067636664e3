/** The builtins that count and swap bits, and the arithmetic that reports its overflow. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { write } from "../lower/access.ts";
import { integerValue, unsupported, valueOf, type Value } from "../lower/context.ts";
import { staysInRange } from "../lower/operators.ts";
import { BOOL, INT, integerOfSize, rangeOf, unqualified, type IntegerType } from "../types/types.ts";
import { argument, given, target, type Builtin, type Call } from "./builtin.ts";

export function bitBuiltin(name: string): Builtin | undefined {
  const counting = /^__builtin_(popcount|parity|clz|ctz|ffs)(l{0,2})$/.exec(name);
  if (counting) return (call) => count(call, counting[1], integerOfSize(counting[2] ? 64 : 32, false));
  const swapping = /^__builtin_bswap(16|32|64)$/.exec(name);
  if (swapping) return (call) => swapBytes(call, integerOfSize(Number(swapping[1]), false));
  const [, sign, operation, long, test] = /^__builtin_([su]?)(add|sub|mul)(l{0,2})_overflow(_p)?$/.exec(name) ?? [];
  if (!operation) return undefined;
  const operator = operation === "add" ? "+" : operation === "sub" ? "-" : "*";
  return (call) => overflowing(call, operator, sign ? integerOfSize(long ? 64 : 32, sign === "s") : undefined, !test);
}

/** Each is a count of ones: `ctz(x)` of `~x & (x - 1)`, and `clz(x)` of the zeros left once the top bit is smeared down. */
function count(call: Call, what: string, type: IntegerType): Value {
  const { code } = call.cx;
  const { core } = type;
  const simple = (value: ir.Expression): ir.Expression => code.simple(value, call.span);
  const value = simple(argument(call, 0, type));
  const one = ir.constant(1, core);
  let bits = value;
  if (what === "ctz" || what === "ffs") bits = ir.binary("&", ir.unary("~", value), ir.binary("-", value, one));
  if (what === "clz") {
    for (let shift = 1; shift < core.bits; shift *= 2)
      bits = simple(ir.binary("|", bits, ir.binary(">>", bits, ir.constant(shift))));
    bits = ir.unary("~", bits);
  }
  for (let shift = 1n; shift < core.bits; shift *= 2n) {
    const mask = ir.constant(((1n << BigInt(core.bits)) - 1n) / ((1n << shift) + 1n), core);
    bits = simple(bits);
    bits = ir.binary("+", ir.binary("&", bits, mask), ir.binary("&", ir.binary(">>", bits, ir.constant(shift)), mask));
  }
  const ones = ir.cast(bits, ir.INT);
  if (what === "ffs") return valueOf(INT, ir.select(value, ir.binary("+", ones, ir.constant(1)), ir.constant(0)));
  // gcc leaves the count of a zero's zeros undefined, except where it computes it itself.
  if ((what === "clz" || what === "ctz") && value.kind !== "constant") {
    const result = code.save({ kind: "indeterminate", type: ir.INT }, call.span, "zeros");
    code.when(value, call.span, () => code.assign(result.local, ones, call.span));
    return valueOf(INT, result);
  }
  return valueOf(INT, what === "parity" ? ir.binary("&", ones, ir.constant(1)) : ones);
}

function swapBytes(call: Call, type: IntegerType): Value {
  const { core } = type;
  const value = call.cx.code.simple(argument(call, 0, type), call.span);
  let result: ir.Expression = ir.constant(0, core);
  for (let shift = 0; shift < core.bits; shift += 8) {
    const byte = ir.binary("&", ir.binary(">>", value, ir.constant(shift)), ir.constant(255, core));
    result = ir.binary("|", result, ir.binary("<<", byte, ir.constant(core.bits - 8 - shift)));
  }
  return valueOf(type, result);
}

function overflowing(call: Call, operator: "+" | "-" | "*", fixed: IntegerType | undefined, stores: boolean): Value {
  const { cx, span } = call;
  const place = stores ? target(call, 2) : undefined;
  const types = [
    fixed ?? given(call, 0).type,
    fixed ?? given(call, 1).type,
    unqualified((place ?? given(call, 2)).type),
  ];
  if (!types.every((type) => type.kind === "integer")) fail(span, `'${call.name}' works on integers`);
  const type = types[2];
  const operands = [0, 1].map((index) => cx.code.simple(argument(call, index, types[index]), span));
  const [low, high] = rangeOf(type.core);
  const inRange = (value: ir.Expression): boolean =>
    (value.kind === "constant" ? [value.value] : rangeOf(value.type as ir.IntegerType)).every(
      (end) => end >= low && end <= high,
    );
  const [a, b] = operands.map((value) => ir.cast(value, type.core));

  let exact = staysInRange(operator, a, b, type);
  if (!operands.every(inRange) || type.core.bits < 32) {
    const bits = Math.max(16, ...types.map(({ core }) => core.bits)) * 2;
    if (bits > 128) return unsupported(cx, span, `'${call.name}' is not supported on mixed 128-bit types`, BOOL);
    const wide = integerOfSize(bits, operator !== "*" || types[0].core.signed || types[1].core.signed).core;
    const whole = cx.code.simple(ir.binary(operator, ir.cast(operands[0], wide), ir.cast(operands[1], wide)), span);
    const above = wide.signed ? ir.binary(">=", whole, ir.constant(low, wide)) : ir.constant(1);
    exact = ir.and(above, ir.binary("<=", whole, ir.constant(high, wide)));
  }
  const overflowed = ir.cast(ir.not(exact), ir.BOOL);
  if (place) write(cx, place, valueOf(type, ir.binary(operator, a, b)), span);
  return overflowed.kind === "constant" ? integerValue(overflowed.value, BOOL) : valueOf(BOOL, overflowed);
}
