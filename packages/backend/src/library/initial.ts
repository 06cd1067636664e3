/** The values that the variables of a library start with. An address among them is a number, since SPIN takes no more. */

import * as ir from "@c2pml/ir";
import type { Code, Expression } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dissect } from "../analysis/footprints.ts";
import { cell, initialize } from "../cells/storage.ts";
import { cellsOver, columnsAt } from "../layout/columns.ts";
import type { Column } from "../layout/layout.ts";
import type { Heap } from "./heaps.ts";
import type { Pointers } from "./pointers.ts";

/** By column and by position within one object. */
function contentsOf(heap: Heap, pointers: Pointers): Map<Column, Map<number, bigint>> {
  const { heaps } = pointers;
  const contents = new Map<Column, Map<number, bigint>>();
  for (const { offset, value } of heap.global?.initial ?? []) {
    const number = ir.substitute(value, (part) => {
      const { base, constant } = dissect(part);
      if (base.kind !== "global") return undefined;
      return ir.constant(pointers.base(heaps.of(heaps.values.objectOf(base.global))!).value + constant, part.type);
    });
    const size = ir.sizeOf(value.type);
    const bits = BigInt.asUintN(8 * size, number.kind === "constant" ? number.value : 0n);
    for (const column of bits === 0n ? [] : columnsAt(heap, { offsets: { start: offset, terms: [] }, size })) {
      if (column.type.kind === "pointer" && BigInt.asIntN(32, bits) !== BigInt.asIntN(64, bits))
        fail(heap.span, "a pointer of a library model has 32 bits, and this one starts with more");
      for (const [start, position] of cellsOver(column, 0, offset, size)) {
        const cells = ir.remembered(contents, column, () => new Map<number, bigint>());
        cells.set(
          position,
          (cells.get(position) ?? 0n) | BigInt.asUintN(8 * column.size, bits << BigInt(8 * (offset - start))),
        );
      }
    }
  }
  return contents;
}

export function initializeVariables(pointers: Pointers): void {
  for (const heap of pointers.heaps.all.filter(({ slots }) => !slots))
    for (const [{ global }, cells] of contentsOf(heap, pointers))
      for (const [position, value] of cells) initialize(global, position, value);
}

export function initializeThread(pointers: Pointers, thread: Expression, out: Code): void {
  for (const heap of pointers.heaps.all.filter(({ slots }) => slots))
    for (const [{ global, innerLength }, cells] of contentsOf(heap, pointers))
      for (const [position, value] of cells) {
        const place = cell(global, thread, ...(innerLength > 1 ? [ir.constant(position)] : []));
        out.store(place, ir.constant(value, place.type));
      }
}
