/** The `__c2pml_` functions, in which the library is written. Each is one statement of the core, or a constant. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { NOTHING, integerValue, unsupported, valueOf, type Value } from "../lower/context.ts";
import { constantOf, lowerValue } from "../lower/expressions.ts";
import { INT, VOID_POINTER } from "../types/types.ts";
import { argument, conditionArgument, emit, given, message, syntaxArguments, target } from "./builtin.ts";
import type { Builtins, Call, SpecialForm } from "./builtin.ts";
import { uses } from "./library-calls.ts";
import { fails, type Fallible } from "./refusals.ts";

function constantArgument(call: Call, index: number): number {
  return Number(constantOf(given(call, index)) ?? fail(call.span, `'${call.name}' needs a constant`));
}

function lockOperation(kind: "acquire" | "release"): (call: Call) => Value {
  return (call) => {
    const { address, text } = target(call, 0);
    return emit(call, { kind, address, text, owner: argument(call, 1, INT) });
  };
}

function handOver(purpose: "give" | "take"): (call: Call) => Value {
  return (call) => {
    const { address, text } = target(call, 0);
    if (!call.cx.linker.memory.tracksOrder) return NOTHING;
    return emit(call, { kind: "probe", purpose, address, text, size: ir.sizeOf(ir.INT), write: false });
  };
}

function awaitUntil(call: Call, holds: (value: ir.Expression) => ir.Expression): Value {
  const { address, text } = target(call, 0);
  const value = ir.variable(ir.temporary(ir.INT));
  emit(call, { kind: "await", address, text, target: value.local, condition: holds(value) });
  return valueOf(INT, value);
}

export const INTRINSIC_FORMS: Readonly<Record<string, SpecialForm>> = {
  __c2pml_atomic: (cx, node) =>
    cx.code.atomically(node.span, { form: "section" }, () => lowerValue(cx, syntaxArguments(node, 1)[0])),
};

export const INTRINSICS: Builtins = {
  __c2pml_spawn: (call) => {
    const target = ir.temporary(ir.INT, "thread");
    const passed = call.values.slice(1).map(({ expression }) => expression);
    emit(call, { kind: "spawn", target, callee: argument(call, 0, VOID_POINTER), arguments: passed });
    return valueOf(INT, ir.variable(target));
  },
  __c2pml_join: (call) => {
    const target = ir.temporary(ir.VOID_POINTER);
    emit(call, { kind: "join", target, thread: argument(call, 0, INT) });
    return valueOf(VOID_POINTER, ir.variable(target));
  },
  __c2pml_self: () => valueOf(INT, { kind: "self", type: ir.INT }),
  __c2pml_exit: (call) => emit(call, { kind: "exit", scope: "program" }),
  __c2pml_thread_exit: (call) => emit(call, { kind: "exit", scope: "thread", value: argument(call, 0, VOID_POINTER) }),
  __c2pml_acquire: lockOperation("acquire"),
  __c2pml_release: lockOperation("release"),
  __c2pml_give: handOver("give"),
  __c2pml_take: handOver("take"),
  __c2pml_tracks_order: ({ cx }) => integerValue(Number(!!cx.linker.memory.tracksOrder)),
  __c2pml_await_bits: (call) =>
    awaitUntil(call, (value) => ir.binary("==", ir.binary("&", value, argument(call, 1, INT)), argument(call, 2, INT))),
  __c2pml_await_any: (call) => awaitUntil(call, (value) => ir.truth(ir.binary("&", value, argument(call, 1, INT)))),
  __c2pml_await_change: (call) => awaitUntil(call, (value) => ir.binary("!=", value, argument(call, 1, INT))),
  __c2pml_await_clear_or: (call) =>
    awaitUntil(call, (value) =>
      ir.or(ir.not(ir.binary("&", value, argument(call, 1, INT))), ir.binary("==", value, argument(call, 2, INT))),
    ),
  __c2pml_begin_wait: (call) => emit(call, { kind: "yield", wait: "begins" }),
  __c2pml_end_wait: (call) =>
    emit(call, { kind: "yield", wait: constantArgument(call, 0) ? "runs out" : "is answered" }),
  __c2pml_uses: (call) => integerValue(Number(uses(call.cx.linker, message(call, 0)))),
  __c2pml_can_fail: (call) => integerValue(Number(call.cx.linker.failing.includes(message(call, 0) as Fallible))),
  __c2pml_fails: (call) => valueOf(INT, fails(call, message(call, 0) as Fallible)),
  __c2pml_fence_everywhere: (call) => emit(call, { kind: "fence", order: "seq_cst", everywhere: true }),
  __c2pml_has_destructors: ({ cx }) =>
    integerValue(
      Number([...cx.linker.defined].some(({ attributes }) => attributes.some(({ name }) => name === "destructor"))),
    ),
  __c2pml_choose: (call) => valueOf(INT, call.cx.code.choose(constantArgument(call, 0), call.span)),
  __c2pml_spurious: ({ cx, span }) => valueOf(INT, cx.code.choose(2, span, true)),
  __c2pml_check: (call) => {
    call.cx.code.check(conditionArgument(call, 0), message(call, 1) as ir.ViolationKind, message(call, 2), call.span);
    return NOTHING;
  },
  __c2pml_limit: (call) =>
    emit(call, { kind: "limit", condition: conditionArgument(call, 0), reason: message(call, 1) }),
  __c2pml_limit_result: (call) =>
    emit(call, { kind: "limit", condition: conditionArgument(call, 0), reason: message(call, 1), ofResult: true }),
  __c2pml_unsupported: (call) => unsupported(call.cx, call.span, message(call, 0)),
  __c2pml_print_char: (call) => {
    const stream = constantArgument(call, 0) === 2 ? "stderr" : "stdout";
    return emit(call, { kind: "print", stream, pieces: [{ value: argument(call, 1, INT), format: "%c" }] });
  },
};
