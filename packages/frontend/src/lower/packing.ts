/**
 * A processor loads and stores a small atomic struct as one word, which goes through the store buffer like any other. An
 * `atomic` around its members would be a fence, so where there are buffers it is that word here too:
 *
 *     atomic { p->index = i; p->tag = t; }  ⟶  *(unsigned long *)p = i | t << 32;
 *
 * A struct with padding is left alone, since a word with bytes that were never written would count as uninitialized.
 * Where a load may take an older value, each member would take its own, so there every struct that fits is a word.
 */

import * as ir from "@c2pml/ir";
import type { MemoryOptions } from "../memory.ts";
import { isDense, leavesOf } from "../types/leaves.ts";

/** The integer that holds all of a struct's members, if there is one and the access calls for it. */
export function wordFor(
  type: ir.Type,
  memory: MemoryOptions,
  isBuffered: boolean,
  isAtomic: boolean,
): ir.IntegerType | undefined {
  const bits = ir.sizeOf(type) * 8;
  if (bits !== 16 && bits !== 32 && bits !== 64 && bits !== 128) return undefined;
  const isCalledFor = memory.readsOlder ? isAtomic : memory.buffersStores && isBuffered && bits <= 64 && isDense(type);
  return isCalledFor && leavesOf(type).length > 1 ? ir.integerType(bits, false) : undefined;
}

export function pack(type: ir.Type, word: ir.IntegerType, scalars: readonly ir.Expression[]): ir.Expression {
  return leavesOf(type)
    .map(({ type: leaf, offset }, index) => {
      const bytes = ir.cast(scalars[index], ir.integerType((ir.sizeOf(leaf) * 8) as 8 | 16 | 32 | 64, false));
      return ir.binary("<<", ir.cast(bytes, word), ir.constant(offset * 8));
    })
    .reduce((low, high) => ir.binary("|", low, high));
}

export function unpack(type: ir.Type, word: ir.Expression): ir.Expression[] {
  return leavesOf(type).map((leaf) => ir.cast(ir.binary(">>", word, ir.constant(leaf.offset * 8)), leaf.type));
}
