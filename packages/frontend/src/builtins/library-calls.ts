/**
 * Calls of the library that depend on more than their arguments: on how the call is written, or on what else the program
 * uses. A variant of a model is a function of the library with a prefix to its name.
 *
 *     pthread_mutex_init(&global, a);   ⟶   __c2pml_static_pthread_mutex_init(&global, a);
 *     puts(s);                          ⟶   lock(stdout); puts(s); unlock(stdout);      if the program uses flockfile
 */

import * as ir from "@c2pml/ir";
import type { Linker } from "../link/linker.ts";
import { callDefinition } from "../lower/calls.ts";
import { integerValue, valueOf, type Value } from "../lower/context.ts";
import { convert } from "../lower/conversions.ts";
import { lowerValue } from "../lower/expressions.ts";
import { LONG, VOID_POINTER, isScalar } from "../types/types.ts";
import { knownAs, type Builtin, type Builtins, type Call } from "./builtin.ts";
import { namedStream } from "./printing.ts";

/** Whether the program names something other than to declare it. All its files are declared before this is asked. */
export function uses({ defined }: Linker, name: string): boolean {
  for (const { definition } of defined)
    if (definition && !definition.cx.unit.library && definition.cx.unit.syntax.used.has(name)) return true;
  return false;
}

/** Calls a function of the library, which traces show by the name of the call. */
export function callAs({ cx, name, span }: Call, model: string, values: readonly Value[]): Value | undefined {
  const definition = cx.linker.fromLibrary(model);
  if (definition?.kind !== "function") return undefined;
  if (!definition.type.parameters.every((_, index) => values[index] && isScalar(values[index].type))) return undefined;
  return callDefinition(cx, knownAs(definition, name), values, span);
}

const isUsers = ({ cx }: Call): boolean => cx.mode === "run" && !cx.unit.library;

function variant(prefix: string, applies: (call: Call) => boolean): Builtin {
  return (call) => (isUsers(call) && applies(call) ? callAs(call, prefix + call.name, call.values) : undefined);
}

/** A static object of the right type holds zeros or a lock, never what was there before, so its model may look at it. */
function isStatic(address: ir.Expression): boolean {
  return address.kind === "global" || (address.kind === "offset" && isStatic(address.base));
}

const initializer = variant("__c2pml_static_", ({ values }) => values.length > 0 && isStatic(values[0].expression));

export const LIBRARY_CALLS: Builtins = {
  pthread_mutex_init: initializer,
  pthread_cond_init: initializer,
  pthread_rwlock_init: initializer,
  pthread_spin_init: initializer,
  pthread_barrier_init: initializer,
  mtx_init: initializer,
  cnd_init: initializer,
  pthread_mutex_unlock: variant("__c2pml_heeded_", ({ used }) => used),
  // Each argument fills a register, so 0 is as good as NULL.
  syscall: (call) => {
    const widened = (value: Value): Value =>
      value.type.kind === "integer" ? convert(call.cx, value, LONG, call.span) : value;
    return isUsers(call) ? callAs(call, "syscall", call.values.map(widened)) : undefined;
  },
};

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** The stream that each function locks, or which of its arguments that is. */
const STREAMS: readonly (readonly [RegExp, keyof typeof DESCRIPTORS | number])[] = [
  [/^(v?printf|puts|putchar)$/, "stdout"],
  [/^(perror|v?(warn|err)x?)$/, "stderr"],
  [/^(v?fprintf|fflush|setv?buf|setlinebuf)$/, 0],
  [/^(fputs|f?putc)$/, 1],
  [/^fwrite$/, 3],
];

/** The lock of a stream can hold a call up only where some thread takes it by hand. Output may be a cancellation point. */
export function withStreamLock(name: string, builtin: Builtin | undefined): Builtin | undefined {
  const where = STREAMS.find(([pattern]) => pattern.test(name))?.[1];
  if (where === undefined) return builtin;
  return (call) => {
    const { cx, nodes } = call;
    if (isUsers(call) && !name.startsWith("set") && uses(cx.linker, "pthread_cancel"))
      callAs({ ...call, name: "__c2pml_may_cancel" }, "__c2pml_may_cancel", []);
    const isContended = isUsers(call) && (uses(cx.linker, "flockfile") || uses(cx.linker, "ftrylockfile"));
    if (!isContended || (typeof where === "number" && where >= nodes.length)) return builtin?.(call);
    const named = typeof where === "number" ? namedStream(cx, nodes[where]) : where;
    const stream = named
      ? [valueOf(VOID_POINTER, ir.constant(0, ir.VOID_POINTER)), integerValue(DESCRIPTORS[named])]
      : [call.values[where as number], integerValue(0)];
    const loaded = (value: Value, at: number): Value =>
      namedStream(cx, nodes[at]) ? lowerValue(cx, nodes[at]) : value;
    callAs({ ...call, name: "flockfile" }, "__c2pml_lock_stream", stream);
    const result = builtin?.(call) ?? callAs({ ...call, name }, name, call.values.map(loaded));
    callAs({ ...call, name: "funlockfile" }, "__c2pml_unlock_stream", stream);
    return result;
  };
}
