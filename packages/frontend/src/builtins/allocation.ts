/** `malloc` and its kin. A block is typed by the pointer that it is converted to, or else by the `sizeof` that sized it. */

import * as ir from "@c2pml/ir";
import { write } from "../lower/access.ts";
import type { Mutable } from "../lower/code.ts";
import { integerValue, valueOf, type Value } from "../lower/context.ts";
import { pointeeOf } from "../lower/conversions.ts";
import { freeing } from "../lower/lifetimes.ts";
import { UNSIGNED_LONG, VOID_POINTER } from "../types/types.ts";
import { argument, emit, given, target, type Builtins, type Call } from "./builtin.ts";

function size(call: Call, index: number): ir.Expression {
  return argument(call, index, UNSIGNED_LONG);
}

function allocate(
  { cx, span, measured }: Call,
  size: ir.Expression,
  contents: ir.Allocate["contents"] = "indeterminate",
  storage: ir.Allocate["storage"] = "heap",
  alignment?: ir.Expression,
): Value {
  const type = measured ? cx.linker.types.of(measured) : ir.VOID;
  const target = ir.temporary(ir.pointerTo(type));
  const statement: Mutable<ir.Allocate> = {
    kind: "allocate",
    site: cx.code.site(span),
    target,
    size,
    alignment,
    storage,
    type,
    contents,
  };
  const result = valueOf(VOID_POINTER, ir.variable(target));
  cx.code.emit(statement);
  cx.code.untypedBlocks.set(result.expression, statement);
  return result;
}

const PAGE_SIZE = ir.constant(4096, ir.UNSIGNED_LONG);

function allocateAligned(call: Call, alignment: ir.Expression, size: ir.Expression): Value {
  return allocate(call, size, "indeterminate", "heap", alignment);
}

/** Whole pages of zeros, with room for so many bytes. */
export function allocatePages(call: Call, bytes: ir.Expression): Value {
  const last = ir.plus(PAGE_SIZE, -1);
  return allocate(call, ir.binary("&", ir.binary("+", bytes, last), ir.unary("~", last)), "zero", "heap", PAGE_SIZE);
}

/** The function keeps one pointer for each call of `alloca` in it, and frees them all on its way out. */
function alloca(call: Call): Value {
  const { cx, span } = call;
  const { code } = cx;
  const kept = ir.temporary(ir.VOID_POINTER, "alloca");
  code.lifetimes.prologue.push(...code.block(() => code.assign(kept, ir.constant(0, ir.VOID_POINTER), span)));
  code.lifetimes.untilFunctionEnds(freeing(kept));
  if (code.mayRepeat) {
    const condition = ir.not(ir.variable(kept));
    code.emit({
      kind: "limit",
      site: code.site(span),
      condition,
      reason: "one call of alloca runs twice in one call of its function",
    });
  }
  const result = allocate(call, size(call, 0), "indeterminate", "stack");
  code.assign(kept, result.expression, span);
  return result;
}

function posixMemalign(call: Call): Value {
  const { cx, span } = call;
  const place = target(call, 0);
  const type = pointeeOf(given(call, 0));
  const block = allocateAligned(call, size(call, 1), size(call, 2));
  write(cx, { ...place, type: type?.kind === "pointer" ? type : VOID_POINTER }, block, span);
  return integerValue(0);
}

function free(call: Call): Value {
  return emit(call, { kind: "free", pointer: argument(call, 0, VOID_POINTER), storage: "heap" });
}

export const ALLOCATION: Builtins = {
  malloc: (call) => allocate(call, size(call, 0)),
  valloc: (call) => allocateAligned(call, PAGE_SIZE, size(call, 0)),
  calloc: (call) => allocate(call, ir.binary("*", size(call, 0), size(call, 1)), "zero"),
  realloc: (call) => {
    const result = allocate(call, size(call, 1), argument(call, 0, VOID_POINTER));
    free(call);
    return result;
  },
  aligned_alloc: (call) => allocateAligned(call, size(call, 0), size(call, 1)),
  memalign: (call) => allocateAligned(call, size(call, 0), size(call, 1)),
  posix_memalign: posixMemalign,
  alloca,
  free,
};
