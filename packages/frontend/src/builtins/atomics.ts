/**
 * The `__atomic` and `__sync` builtins. A read-modify-write is an `atomic` around a load and a store, and a struct is
 * handled as the list of its scalars, which is all that a double-width CAS needs:
 *
 *     __sync_bool_compare_and_swap(p, a, b)  ⟶  atomic { old = *p; ok = old == a; if (ok) *p = b; }
 */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { fromScalars, loadScalars, scalarsOf, storeScalars } from "../lower/access.ts";
import {
  NOTHING,
  integerValue,
  refuseOpaque,
  unsupported,
  valueOf,
  type MemoryPlace,
  type Value,
} from "../lower/context.ts";
import { convert } from "../lower/conversions.ts";
import {
  BOOL,
  LONG,
  UNSIGNED_LONG,
  VOID_POINTER,
  integerOfSize,
  isComplete,
  isOpaque,
  sizeOf,
  spell,
} from "../types/types.ts";
import { argument, conditionArgument, given, target, type Builtin, type Builtins, type Call } from "./builtin.ts";
import { inFailureOrder, inOrder } from "./orders.ts";

function object(call: Call): MemoryPlace {
  const place = target(call, 0);
  if (!isComplete(place.type)) fail(call.span, `'${call.name}' cannot work on '${spell(place.type)}'`);
  if (isOpaque(place.type)) refuseOpaque(call.cx, call.span, place.type);
  return place;
}

/** The generic builtins pass each value through a pointer, where their `_n` forms pass the value itself. */
function isIndirect({ name }: Call): boolean {
  return /^__atomic_(load|store|exchange|compare_exchange)$/.test(name);
}

function operand(call: Call, index: number, { type }: MemoryPlace): ir.Expression[] {
  const { cx, span } = call;
  if (isIndirect(call)) return loadScalars(cx, { ...target(call, index), type }, span, "plain");
  return scalarsOf(cx, convert(cx, given(call, index), type, span), span);
}

function result(call: Call, index: number, { type }: MemoryPlace, scalars: readonly ir.Expression[]): Value {
  if (!isIndirect(call)) return fromScalars(call.cx, type, scalars, call.span);
  storeScalars(call.cx, { ...target(call, index), type }, scalars, call.span, "plain");
  return NOTHING;
}

/** One step that loads the object and lets `update` store to it. It gives what was there before. */
function readModifyWrite(
  call: Call,
  place: MemoryPlace,
  orderIndex: number,
  update: (old: readonly ir.Expression[], store: (scalars: readonly ir.Expression[]) => void) => void,
): readonly ir.Expression[] {
  const { cx, span } = call;
  const lower = (order: ir.MemoryOrder, failure?: ir.MemoryOrder): readonly ir.Expression[] =>
    cx.code.atomically(span, { form: "update", order, failure }, () => {
      const old = loadScalars(cx, place, span, order, true);
      update(old, (scalars) => storeScalars(cx, place, scalars, span, order, true));
      return old;
    });
  if (call.name.startsWith("__sync_lock_test_and_set")) return lower("acquire");
  if (call.name.startsWith("__sync")) return fenced(call, () => lower("seq_cst"));
  const mayFail = call.name.includes("compare_exchange");
  return inOrder(call, orderIndex, "both", (order) =>
    mayFail ? inFailureOrder(call, orderIndex + 1, (failure) => lower(order, failure)) : lower(order),
  );
}

/** gcc makes a `__sync` builtin a full barrier. A store buffer is drained by the update itself. */
function fenced<Result>(call: Call, lower: () => Result): Result {
  if (!call.cx.linker.memory.tracksOrder) return lower();
  fence(call, "seq_cst");
  const result = lower();
  fence(call, "seq_cst");
  return result;
}

function load(call: Call): Value {
  const place = object(call);
  const scalars = inOrder(call, isIndirect(call) ? 2 : 1, "load", (order) =>
    loadScalars(call.cx, place, call.span, order),
  );
  return result(call, 1, place, scalars);
}

function store(call: Call, place: MemoryPlace, scalars: readonly ir.Expression[], orderIndex: number): Value {
  inOrder(call, orderIndex, "store", (order) => storeScalars(call.cx, place, scalars, call.span, order));
  return NOTHING;
}

function exchange(call: Call): Value {
  const place = object(call);
  const desired = operand(call, 1, place);
  const old = readModifyWrite(call, place, isIndirect(call) ? 3 : 2, (_, store) => store(desired));
  return result(call, 2, place, old);
}

function compareAndSwap(
  call: Call,
  place: MemoryPlace,
  expected: readonly ir.Expression[],
  allowed: ir.Expression,
): { old: readonly ir.Expression[]; swapped: ir.Expression } {
  const { cx, span } = call;
  const desired = operand(call, 2, place);
  const swapped = ir.variable(ir.temporary(ir.BOOL, "swapped"));
  const old = readModifyWrite(call, place, 4, (old, store) => {
    const equal = ir.and(...old.map((scalar, index) => ir.binary("==", scalar, expected[index])), allowed);
    cx.code.assign(swapped.local, ir.cast(equal, ir.BOOL), span);
    cx.code.when(swapped, span, () => store(desired));
  });
  return { old, swapped };
}

function compareExchange(call: Call): Value {
  const { cx, span } = call;
  const place = object(call);
  const expected = { ...target(call, 1), type: place.type };
  const wanted = loadScalars(cx, expected, span, "plain");
  const weak = conditionArgument(call, 3);
  const allowed = ir.isConstant(weak, 0n) ? ir.constant(1) : ir.not(ir.and(weak, cx.code.choose(2, span, true)));
  const { old, swapped } = compareAndSwap(call, place, wanted, allowed);
  cx.code.when(ir.not(swapped), span, () => storeScalars(cx, expected, old, span, "plain"));
  return valueOf(BOOL, swapped);
}

function syncCompareAndSwap(call: Call): Value {
  const place = object(call);
  const { old, swapped } = compareAndSwap(call, place, operand(call, 1, place), ir.constant(1));
  return call.name.includes("bool") ? valueOf(BOOL, swapped) : result(call, 0, place, old);
}

const OPERATORS = { add: "+", sub: "-", and: "&", or: "|", xor: "^", nand: "&" } as const;

/** On a pointer gcc counts in bytes, whatever it points to. */
function fetchAndApply(call: Call, operation: keyof typeof OPERATORS, givesOld: boolean): Value {
  const place = object(call);
  const { type } = place;
  if (type.kind === "floating")
    return unsupported(call.cx, call.span, `'${call.name}' cannot work on '${spell(type)}'`, type);
  if (type.kind !== "integer" && type.kind !== "pointer")
    fail(call.span, `'${call.name}' cannot work on '${spell(type)}'`);
  const scalar = call.cx.linker.types.scalar(type);
  const amount = argument(call, 1, type.kind === "pointer" ? LONG : type);
  const apply = (old: ir.Expression): ir.Expression => {
    if (scalar.kind === "pointer" && (operation === "add" || operation === "sub"))
      return ir.offset(old, amount, operation === "add" ? 1 : -1, scalar);
    const working = ir.arithmeticType(scalar).bits < 32 ? ir.INT : ir.arithmeticType(scalar);
    const combined = ir.binary(OPERATORS[operation], ir.cast(old, working), ir.cast(amount, working));
    return ir.cast(operation === "nand" ? ir.unary("~", combined) : combined, scalar);
  };
  const [old] = readModifyWrite(call, place, 2, ([old], store) => store([apply(old)]));
  return result(call, 0, place, [givesOld ? old : apply(old)]);
}

/** The byte that `__atomic_test_and_set` and `__atomic_clear` work on. */
function flag(call: Call): [MemoryPlace, ir.ScalarType] {
  const place = target(call, 0);
  const core = call.cx.linker.types.of(place.type);
  const first = core.kind === "record" ? core.fields[0]?.type : core;
  const type =
    first?.kind === "integer" && first.bits <= 8 ? integerOfSize(first.bits, first.signed) : integerOfSize(8, false);
  return [{ ...place, type }, type.core];
}

function fence(call: Call, order: ir.MemoryOrder): Value {
  if (order !== "relaxed") call.cx.code.emit({ kind: "fence", site: call.cx.code.site(call.span), order });
  return NOTHING;
}

/**
 * Up to eight bytes are lock-free if they lie within an aligned word. gcc promises that only for the sizes of the
 * integers, and at run time the others depend on where the object lies.
 */
function isLockFree(call: Call, always: boolean): Value {
  const { cx, span } = call;
  const size = argument(call, 0, UNSIGNED_LONG);
  const whole = ir.or(...(always ? [1, 2, 4, 8] : [0, 1, 2, 4, 8]).map((bytes) => ir.equals(size, bytes)));
  const mayFit = ir.and(ir.not(whole), ir.binary("<", size, ir.constant(8, size.type)));
  if (always || ir.isConstant(mayFit, 0n)) return valueOf(BOOL, ir.cast(whole, ir.BOOL));
  const answer = cx.code.save(ir.cast(whole, ir.BOOL), span);
  cx.code.when(mayFit, span, () => {
    const fits = ir.or(ir.not(argument(call, 1, VOID_POINTER)), cx.code.choose(2, span));
    cx.code.assign(answer.local, ir.cast(fits, ir.BOOL), span);
  });
  return valueOf(BOOL, answer);
}

const FIXED: Builtins = {
  // Not one of gcc's: `atomic_init` is a plain store, which races even with atomic accesses.
  __atomic_init: (call) => {
    const place = object(call);
    storeScalars(call.cx, place, operand(call, 1, place), call.span, "plain");
    return NOTHING;
  },
  __atomic_load: load,
  __atomic_store: (call) => {
    const place = object(call);
    return store(call, place, operand(call, 1, place), 2);
  },
  __atomic_exchange: exchange,
  __atomic_compare_exchange: compareExchange,
  __atomic_test_and_set: (call) => {
    const [place, type] = flag(call);
    const [old] = readModifyWrite(call, place, 1, (_, store) => store([ir.constant(1, type)]));
    return valueOf(BOOL, ir.cast(ir.truth(old), ir.BOOL));
  },
  __atomic_clear: (call) => {
    const [place, type] = flag(call);
    return store(call, place, [ir.constant(0, type)], 1);
  },
  __atomic_thread_fence: (call) => {
    inOrder(call, 0, "both", (order) => void fence(call, order));
    return NOTHING;
  },
  __atomic_signal_fence: () => NOTHING,
  __atomic_always_lock_free: (call) => isLockFree(call, true),
  __atomic_is_lock_free: (call) => isLockFree(call, false),
  __sync_bool_compare_and_swap: syncCompareAndSwap,
  __sync_val_compare_and_swap: syncCompareAndSwap,
  __sync_lock_test_and_set: exchange,
  __sync_swap: exchange,
  __sync_lock_release: (call) => {
    const place = object(call);
    const zero = convert(call.cx, integerValue(0), place.type, call.span);
    storeScalars(call.cx, place, [zero.expression], call.span, "release");
    return NOTHING;
  },
  __sync_synchronize: (call) => fence(call, "seq_cst"),
  __builtin_ia32_mfence: (call) => fence(call, "seq_cst"),
  __builtin_ia32_sfence: (call) => fence(call, "release"),
  __builtin_ia32_lfence: (call) => fence(call, "acquire"),
};

export function atomicBuiltin(written: string): Builtin | undefined {
  const [, name, size] = /^(.*?)(?:_n|_(1|2|4|8|16))?$/.exec(written)!;
  const [, before, after] = /^__(?:atomic|sync)_(?:fetch_(?:and_)?([a-z]+)|([a-z]+)_(?:and_)?fetch)$/.exec(name) ?? [];
  const operation = (before ?? after ?? "") as keyof typeof OPERATORS;
  const builtin: Builtin | undefined = Object.hasOwn(OPERATORS, operation)
    ? (call) => fetchAndApply(call, operation, before !== undefined)
    : Object.hasOwn(FIXED, name)
      ? FIXED[name]
      : undefined;
  if (!size || !builtin) return builtin;
  return (call) => (sizeOf(target(call, 0).type) === Number(size) ? builtin(call) : undefined);
}
