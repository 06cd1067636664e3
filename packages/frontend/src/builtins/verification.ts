/** The ways in which a program says that it has failed, and SV-COMP's `__VERIFIER_` functions. */

import * as ir from "@c2pml/ir";
import { assertThat, lowerTest } from "../lower/conditions.ts";
import { NOTHING, unsupported, valueOf, type Value } from "../lower/context.ts";
import { stringText } from "../lower/literals.ts";
import { describe } from "../syntax/describe.ts";
import { BOOL, DOUBLE, INT, integerOfSize, rangeOf, type IntegerType, type Type } from "../types/types.ts";
import { conditionArgument, emit, message, syntaxArguments } from "./builtin.ts";
import type { Builtin, Builtins, Call, SpecialForm } from "./builtin.ts";

function check({ cx, span }: Call, condition: ir.Expression, text: string): Value {
  cx.code.check(condition, "assertion", text, span);
  return NOTHING;
}

const called: Builtin = (call) => check(call, ir.constant(0), `${call.name}() is reached`);
const asserted: Builtin = (call) => check(call, conditionArgument(call, 0), `assert(${describe(call.nodes[0])}) fails`);

export const VERIFICATION_FORMS: Readonly<Record<string, SpecialForm>> = {
  __c2pml_assert: (cx, node) => {
    const [condition, text] = syntaxArguments(node, 2);
    const written = text.kind === "string" ? stringText(text.parts, text.span) : describe(condition);
    assertThat(cx, lowerTest(cx, condition), `assert(${written}) fails`, node.span);
    return NOTHING;
  },
};

export const VERIFICATION: Builtins = {
  abort: called,
  reach_error: called,
  __VERIFIER_error: called,
  __builtin_trap: called,
  __builtin_unreachable: called,
  assert: asserted,
  __VERIFIER_assert: asserted,

  __assert_fail: (call) => check(call, ir.constant(0), `assert(${message(call, 0)}) fails`),
  __VERIFIER_assume: (call) => emit(call, { kind: "assume", condition: conditionArgument(call, 0) }),
  __VERIFIER_atomic_begin: (call) => emit(call, { kind: "section", edge: "begin" }),
  __VERIFIER_atomic_end: (call) => emit(call, { kind: "section", edge: "end" }),
};

/** The type that the name promises, for a program that does not declare the function. */
function typeByName(suffix: string): Type {
  if (/bool/i.test(suffix)) return BOOL;
  if (/float|double/.test(suffix)) return DOUBLE;
  const sizes = [
    [/char|8$/, 8],
    [/short|16$/, 16],
    [/128$/, 128],
    [/long|64$|size_t|loff_t/, 64],
  ] as const;
  return integerOfSize(sizes.find(([pattern]) => pattern.test(suffix))?.[1] ?? 32, !/^u|^size_t/.test(suffix));
}

export function nondeterministic(name: string): Builtin | undefined {
  const suffix = /^__VERIFIER_nondet_(\w+)$/.exec(name)?.[1];
  if (!suffix) return undefined;
  return (call) => {
    const { cx, span, declared } = call;
    const type = /bool/i.test(suffix) ? BOOL : (declared?.result ?? typeByName(suffix));
    if (type.kind !== "integer" || /pointer|pchar/.test(suffix))
      return unsupported(cx, span, `'${name}' is not supported`, type);
    const { core } = type;
    return valueOf(type, core.bits <= 8 ? ir.cast(cx.code.choose(2 ** core.bits, span), core) : someValue(call, type));
  };
}

/** Small numbers and the ends of the range find most bugs, but finding none with them proves nothing. */
function someValue(call: Call, type: IntegerType): ir.Expression {
  const { core } = type;
  const SMALL = 6;
  const [lowest, highest] = rangeOf(core);
  const others = core.signed ? [-1n, 100n, highest, lowest] : [100n, highest / 2n + 1n, highest];
  const choice = call.cx.code.choose(SMALL + others.length, call.span);
  const value = others.reduce(
    (rest, other, index) =>
      ir.select(ir.binary("==", choice, ir.constant(SMALL + index, INT.core)), ir.constant(other, core), rest),
    ir.cast(choice, core),
  );
  const reason = `${call.name}() has too many values to try them all, so only ${SMALL + others.length} were tried`;
  emit(call, { kind: "limit", condition: ir.constant(0), reason });
  return call.cx.code.save(value, call.span);
}
