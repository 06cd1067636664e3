/**
 * The requests for which glibc's allocator gives no block, however much memory there is, and those that
 * `--fail` lets fail:
 *
 *     q = realloc(p, n);  ⟶  if (n == 0 && p) { free(p); q = NULL; } else q = realloc(p, n);
 */

import * as ir from "@c2pml/ir";
import type { FunctionDefinition } from "../link/linker.ts";
import { callDefinition } from "../lower/calls.ts";
import { valueOf, type Value } from "../lower/context.ts";
import { INT, UNSIGNED_LONG, VOID_POINTER } from "../types/types.ts";
import { ALLOCATION, allocatePages } from "./allocation.ts";
import { argument, type Builtin, type Builtins, type Call } from "./builtin.ts";
import { callAs } from "./library-calls.ts";

const LARGEST_OBJECT = ir.constant(2n ** 63n - 1n, ir.UNSIGNED_LONG);
const ENOMEM = 12;
const EINVAL = 22;

/** The functions whose failures can be searched. Each stands for its kin too. */
export type Fallible = "malloc" | "pthread_create" | "mmap";

/** Whether this call fails. Like a spurious failure, that does not go on for ever. */
export function fails({ cx, span }: Call, name: Fallible): ir.Expression {
  return cx.linker.failing.includes(name) ? cx.code.choose(2, span, true) : ir.constant(0);
}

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

function unlessTooLarge(
  call: Call,
  isTooLarge: ir.Expression,
  allocate: Builtin,
  failure = fails(call, "malloc"),
): Value {
  const { cx, span } = call;
  const setErrno = (): void => {
    const place = callDefinition(cx, cx.linker.fromLibrary("__errno_location") as FunctionDefinition, [], span);
    cx.code.store(place.expression, ir.constant(ENOMEM), "errno", span);
  };
  return unless(call, ir.isConstant(isTooLarge, 0n) ? failure : ir.or(isTooLarge, failure), setErrno, allocate);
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
  const resize = (): Value => unless(call, onlyFrees, () => ALLOCATION.free(call), ALLOCATION.realloc);
  return unlessTooLarge(call, isSurelyTooLarge(size), resize, ir.and(fails(call, "malloc"), ir.not(onlyFrees)));
}

/** The alignment must be a power of two, and at least a pointer's. */
function posixMemalign(call: Call): Value {
  const { cx, span } = call;
  const alignment = argument(call, 1, UNSIGNED_LONG);
  const isInvalid = ir.or(
    ir.binary("<", alignment, ir.constant(8, alignment.type)),
    ir.binary("&", alignment, ir.plus(alignment, -1)),
  );
  const shortage = ir.select(fails(call, "malloc"), ir.constant(ENOMEM), ir.constant(0));
  const refusal = ir.select(isInvalid, ir.constant(EINVAL), shortage);
  if (ir.isConstant(refusal, 0n)) return ALLOCATION.posix_memalign(call)!;
  const error = cx.code.save(refusal, span);
  cx.code.when(ir.not(error), span, () => ALLOCATION.posix_memalign(call));
  return valueOf(INT, error);
}

/** The library judges the request and keeps the books. The block is made here, where its type can be seen. */
function mmap(call: Call): Value | undefined {
  const { cx, span, values } = call;
  if (values.length !== 6) return undefined;
  const isRefused = callAs(call, "__c2pml_refuses_mapping", values)!.expression;
  const [granted, result] = cx.code.capture(() => {
    const block = allocatePages(call, argument(call, 1, UNSIGNED_LONG));
    const address = ir.variable((block.expression as ir.Variable).local);
    callAs(call, "__c2pml_note_mapping", [valueOf(VOID_POINTER, address), values[1]]);
    return block;
  });
  const failed = ir.constant(2n ** 64n - 1n, ir.VOID_POINTER);
  const denied = cx.code.block(() => cx.code.assign((result.expression as ir.Variable).local, failed, span));
  cx.code.branch(isRefused, denied, granted, span);
  return result;
}

const fallible =
  (allocate: Builtin): Builtin =>
  (call) =>
    unlessTooLarge(call, ir.constant(0), allocate);

export const REFUSALS: Builtins = {
  mmap,
  valloc: fallible(ALLOCATION.valloc),
  aligned_alloc: fallible(ALLOCATION.aligned_alloc),
  memalign: fallible(ALLOCATION.memalign),
  malloc: (call) => unlessTooLarge(call, isSurelyTooLarge(argument(call, 0, UNSIGNED_LONG)), ALLOCATION.malloc),
  calloc,
  realloc,
  posix_memalign: posixMemalign,
};
