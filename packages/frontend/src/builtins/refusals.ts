/**
 * The requests for which glibc's allocator gives no block, however much memory there is:
 *
 *     q = realloc(p, n);  ⟶  if (n == 0 && p) { free(p); q = NULL; } else q = realloc(p, n);
 */

import * as ir from "@c2pml/ir";
import type { FunctionDefinition } from "../link/linker.ts";
import { callDefinition } from "../lower/calls.ts";
import { valueOf, type Value } from "../lower/context.ts";
import { INT, UNSIGNED_LONG, VOID_POINTER } from "../types/types.ts";
import { ALLOCATION } from "./allocation.ts";
import { argument, type Builtin, type Builtins, type Call } from "./builtin.ts";

const LARGEST_OBJECT = ir.constant(2n ** 63n - 1n, ir.UNSIGNED_LONG);
const ENOMEM = 12;
const EINVAL = 22;

/** The result stays the allocation's own variable, whose first conversion gives the block its type. */
function unless(call: Call, refused: ir.Expression, instead: () => void, allocate: Builtin): Value {
  const { code } = call.cx;
  const nothing = ir.constant(0, ir.VOID_POINTER);
  if (ir.isConstant(refused, 0n)) return allocate(call)!;
  if (refused.kind === "constant") {
    instead();
    return valueOf(VOID_POINTER, nothing);
  }
  const [granted, result] = code.capture(() => allocate(call)!);
  const denied = code.block(() => {
    instead();
    code.assign((result.expression as ir.Variable).local, nothing, call.span);
  });
  code.branch(refused, denied, granted, call.span);
  return result;
}

function unlessTooLarge(call: Call, isTooLarge: ir.Expression, allocate: Builtin): Value {
  const { cx, span } = call;
  const setErrno = (): void => {
    const place = callDefinition(cx, cx.linker.fromLibrary("__errno_location") as FunctionDefinition, [], span);
    cx.code.store(place.expression, ir.constant(ENOMEM), "errno", span);
  };
  return unless(call, isTooLarge, setErrno, allocate);
}

/** A size that is too large only at run time meets the model's bound on blocks instead. */
function isSurelyTooLarge(size: ir.Expression): ir.Expression {
  return size.kind === "constant" ? ir.binary(">", size, LARGEST_OBJECT) : ir.constant(0);
}

function calloc(call: Call): Value {
  const factors = [0, 1].map((index) => argument(call, index, UNSIGNED_LONG));
  const [count, size] = factors[0].kind === "constant" ? factors.toReversed() : factors;
  const most = ir.binary("/", LARGEST_OBJECT, ir.select(size, size, ir.constant(1, size.type)));
  return unlessTooLarge(call, ir.and(size, ir.binary(">", count, most)), ALLOCATION.calloc);
}

function realloc(call: Call): Value {
  const size = argument(call, 1, UNSIGNED_LONG);
  const onlyFrees = ir.and(ir.not(size), argument(call, 0, VOID_POINTER));
  return unlessTooLarge(call, isSurelyTooLarge(size), () =>
    unless(call, onlyFrees, () => ALLOCATION.free(call), ALLOCATION.realloc),
  );
}

/** The alignment must be a power of two, and at least a pointer's. */
function posixMemalign(call: Call): Value {
  const { cx, span } = call;
  const alignment = argument(call, 1, UNSIGNED_LONG);
  const isInvalid = ir.or(
    ir.binary("<", alignment, ir.constant(8, alignment.type)),
    ir.binary("&", alignment, ir.plus(alignment, -1)),
  );
  if (ir.isConstant(isInvalid, 0n)) return ALLOCATION.posix_memalign(call)!;
  const error = cx.code.save(ir.select(isInvalid, ir.constant(EINVAL), ir.constant(0)), span);
  cx.code.when(ir.not(error), span, () => ALLOCATION.posix_memalign(call));
  return valueOf(INT, error);
}

export const REFUSALS: Builtins = {
  malloc: (call) => unlessTooLarge(call, isSurelyTooLarge(argument(call, 0, UNSIGNED_LONG)), ALLOCATION.malloc),
  calloc,
  realloc,
  posix_memalign: posixMemalign,
};
