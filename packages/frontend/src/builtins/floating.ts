/** gcc's builtins for floating-point constants, classes and signs, and the intrinsic in which <math.h> is written. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { integerValue, refuseOpaque, unsupported, valueOf, type Value } from "../lower/context.ts";
import { commonType, convert } from "../lower/conversions.ts";
import { compared, converted, magnitudeOf, maskFor } from "../lower/floating.ts";
import { DOUBLE, FLOAT, INT, LONG_DOUBLE, isOpaque } from "../types/types.ts";
import { argument, given, literal, message, type Builtin, type Builtins, type Call } from "./builtin.ts";
import { callAs } from "./library-calls.ts";

const TYPES = { "": DOUBLE, f: FLOAT, l: LONG_DOUBLE };

/** The builtin for `double`, and those with `f` and `l` after its name. */
function inEachType(name: string, make: (call: Call, type: typeof DOUBLE) => ir.Expression): Builtins {
  return Object.fromEntries(
    Object.entries(TYPES).map(([suffix, type]) => [name + suffix, (call) => valueOf(type, make(call, type))]),
  );
}

function infinity(_: Call, { core }: typeof DOUBLE): ir.Expression {
  return ir.constant(ir.fieldsOf(core).infinity, core);
}

function nan(call: Call, type: typeof DOUBLE): ir.Expression {
  if (literal(call, 0) !== "")
    return unsupported(call.cx, call.span, "a NaN with a payload is not supported", type).expression;
  const { infinity, quiet } = ir.fieldsOf(type.core);
  return ir.constant(infinity | quiet, type.core);
}

/** A question about the last `count` arguments, in their common type. */
function question(count: number, ask: (values: readonly ir.Expression[], call: Call) => ir.Expression): Builtin {
  return (call) => {
    const { cx, name, span, values } = call;
    const operands = ir.numbered(count, (index) => given(call, Math.max(values.length - count, 0) + index));
    const type = operands.map((operand) => operand.type).reduce(commonType);
    if (type.kind !== "floating") fail(span, `'${name}' needs a floating-point argument`);
    if (isOpaque(type)) return refuseOpaque(cx, span, type, INT);
    const common = operands.map((operand) => convert(cx, operand, type, span).expression);
    return valueOf(INT, ask(common, call));
  };
}

const againstInfinity = (operator: ir.ComparisonOperator, value: ir.Expression): ir.Expression =>
  ir.binary(
    operator,
    magnitudeOf(value),
    maskFor(value, ({ infinity }) => infinity),
  );

const signOf = (value: ir.Expression): ir.Expression =>
  ir.binary(
    "&",
    value,
    maskFor(value, ({ sign }) => sign),
  );

const isTiny = (value: ir.Expression): ir.Expression =>
  ir.binary(
    "<",
    magnitudeOf(value),
    maskFor(value, ({ exponentShift }) => 1n << BigInt(exponentShift)),
  );

function classify([value]: readonly ir.Expression[], call: Call): ir.Expression {
  const [nan, infinite, normal, subnormal, zero] = ir.numbered(5, (index) => argument(call, index, INT));
  const finite = ir.select(isTiny(value), ir.select(magnitudeOf(value), subnormal, zero), normal);
  return ir.select(againstInfinity("<", value), finite, ir.select(againstInfinity(">", value), nan, infinite));
}

const comparison = (operator: ir.ComparisonOperator): Builtin => question(2, ([a, b]) => compared(operator, a, b));

/** The integer that a value was converted from, or that a constant is. */
function integerBehind(value: ir.Expression): ir.Expression | undefined {
  if (value.kind === "floating")
    return value.operator === "convert" && !value.from.floating ? value.operands[0] : undefined;
  const whole = converted(value, ir.INT);
  return whole.kind === "constant" && ir.isSame(converted(whole, ir.arithmeticType(value.type)), value)
    ? whole
    : undefined;
}

/** Past this power of 2, every type overflows. */
const FARTHEST = 2 ** 16;

/** `pow(2, n)` for an integer is exact in every library, and it is how a back-off is written. */
function powerOfTwo(suffix: keyof typeof TYPES): Builtin {
  return (call) => {
    const { cx, values } = call;
    const type = TYPES[suffix];
    if (cx.mode !== "run" || values.length !== 2 || values.some((value) => isOpaque(value.type))) return undefined;
    const power = integerBehind(argument(call, 1, type));
    if (!power || !ir.isSame(argument(call, 0, type), converted(ir.constant(2), type.core))) return undefined;
    const beyond = (operator: "<" | ">", limit: number, otherwise: ir.Expression): ir.Expression =>
      ir.select(ir.binary(operator, power, ir.constant(limit, power.type)), ir.constant(limit), otherwise);
    const capped = beyond(">", FARTHEST, ir.cast(power, ir.INT));
    const within = ir.arithmeticType(power.type).signed ? beyond("<", -FARTHEST, capped) : capped;
    return callAs(call, `ldexp${suffix}`, [integerValue(1), valueOf(INT, within)]);
  };
}

/** `__c2pml_floating("sqrt", x)` is that operation of the core. */
function operation(call: Call): Value {
  const [operator, { type }] = [message(call, 0) as ir.Floating["operator"], given(call, 1)];
  const operands = call.values.slice(1).map(({ expression }) => expression);
  return valueOf(type, ir.floating(operator, operands, ir.arithmeticType(operands[0].type)));
}

export const FLOATING: Builtins = {
  ...inEachType("__builtin_huge_val", infinity),
  ...inEachType("__builtin_inf", infinity),
  ...inEachType("__builtin_nan", nan),
  ...inEachType("fabs", (call, type) => magnitudeOf(argument(call, 0, type))),
  ...inEachType("copysign", (call, type) =>
    ir.binary("|", magnitudeOf(argument(call, 0, type)), signOf(argument(call, 1, type))),
  ),
  pow: powerOfTwo(""),
  powf: powerOfTwo("f"),
  powl: powerOfTwo("l"),
  __builtin_isnan: question(1, ([value]) => againstInfinity(">", value)),
  __builtin_isinf: question(1, ([value]) => againstInfinity("==", value)),
  __builtin_isinf_sign: question(1, ([value]) =>
    ir.select(againstInfinity("==", value), ir.select(signOf(value), ir.constant(-1), ir.constant(1)), ir.constant(0)),
  ),
  __builtin_isfinite: question(1, ([value]) => againstInfinity("<", value)),
  __builtin_isnormal: question(1, ([value]) => ir.and(againstInfinity("<", value), ir.not(isTiny(value)))),
  __builtin_signbit: question(1, ([value]) => ir.truth(signOf(value))),
  __builtin_fpclassify: question(1, classify),
  __builtin_isless: comparison("<"),
  __builtin_islessequal: comparison("<="),
  __builtin_isgreater: comparison(">"),
  __builtin_isgreaterequal: comparison(">="),
  __builtin_islessgreater: question(2, ([a, b]) => ir.or(compared("<", a, b), compared(">", a, b))),
  __builtin_isunordered: question(2, (values) => ir.or(...values.map((value) => againstInfinity(">", value)))),
  __c2pml_floating: operation,
};
