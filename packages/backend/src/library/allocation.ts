/**
 * Lowers allocation and freeing in a library. No slot is used twice, so a stale pointer never leads to a new object,
 * and a new object holds zeros without being cleared:
 *
 *     p = malloc(sizeof *p); … free(p);   ⟶   node_new(p); … node_free(p);
 */

import * as ir from "@c2pml/ir";
import type { Allocate, Code, Expression, Free, Procedure } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { lastOffset, offsetsUpTo } from "../analysis/offsets.ts";
import type { Helpers } from "../cells/context.ts";
import { cell } from "../cells/storage.ts";
import type { Column } from "../layout/layout.ts";
import { forEachHeap } from "./accesses.ts";
import { SLOTS, type Heap } from "./heaps.ts";
import { valueOf } from "./macros.ts";
import { fitsInt, type Operands } from "./pointers.ts";

const YES = ir.constant(1, ir.BOOL);

function capacityOf({ fixed, stride, length }: NonNullable<Heap["elements"]>): Expression {
  return ir.plus(ir.binary("*", valueOf(length), ir.constant(stride)), fixed);
}

/** Where the size is seen to be that of so many elements, it is their number that is compared. */
function hasRoomFor(size: Expression, elements: NonNullable<Heap["elements"]>): Expression {
  const beside = (whole: Expression | undefined, operator: "+" | "*", number: number): Expression | undefined => {
    if (whole?.kind !== "binary" || whole.operator !== operator) return undefined;
    const sides = [whole.left, whole.right];
    return sides.find((_, at) => ir.isConstant(sides[1 - at], BigInt(number)));
  };
  const count = beside(elements.fixed > 0 ? beside(size, "+", elements.fixed) : size, "*", elements.stride);
  const [value, most] = count ? [count, valueOf(elements.length)] : [size, capacityOf(elements)];
  const low = ir.cast(value, ir.INT);
  return ir.and(fitsInt(value), ir.binary(">=", low, ir.constant(0)), ir.binary("<=", low, most));
}

export class Allocator {
  /** The heap of each allocator that has been asked for. */
  readonly made = new Map<Procedure | undefined, Heap>();
  private readonly ends = new Map<Heap, object>();

  constructor(
    private readonly helpers: Helpers,
    private readonly tracksUnwritten: boolean,
  ) {}

  /** `TYPE_new`, which drivers call too. */
  maker(heap: Heap): Expression {
    const { name, slots, valid, elements } = heap;
    const maker = this.helpers.get(heap, `${name}_new`, "", [], (out) => {
      const count = cell(heap.count!);
      out.limit(ir.binary("<", count, valueOf(slots!)), `raise ${slots!.name}`);
      out.store(count, ir.plus(count, 1));
      out.store(cell(valid!, count), YES);
      if (elements) out.store(cell(elements.sizes, count), capacityOf(elements));
      return count;
    });
    this.made.set((maker as ir.ProcedureAddress).procedure, heap);
    return maker;
  }

  allocate(statement: Allocate, operands: Operands): void {
    const { out, pointers } = operands;
    const { contents, target, storage } = statement;
    const heap = pointers.heaps.of(pointers.heaps.values.objectOf(statement))!;
    const [local, form] = [pointers.local(target), pointers.formOf(target)];
    const isDirect = form === heap && !heap.elements && typeof contents === "string";
    const slot = ir.variable(isDirect ? local : { ...ir.temporary(ir.INT, "slot"), range: SLOTS });
    out.add({ kind: "call", target: slot.local, callee: this.maker(heap), arguments: [], site: out.site });
    if (heap.isLocal && storage === "stack") out.store(cell(heap.isLocal, slot), YES);
    if (heap.elements) {
      const size = operands.lower(statement.size).value;
      out.limit(hasRoomFor(size, heap.elements), `raise ${heap.elements.length.name}`);
      out.store(cell(heap.elements.sizes, slot), ir.cast(size, ir.INT));
    }
    if (contents !== "zero" && this.tracksUnwritten)
      out.atomic(
        () =>
          forEachCell(heap, unwrittenColumns(heap, statement), slot, out, (cellIn) => {
            const place = cellIn(slot);
            out.store(place, { kind: "indeterminate", type: place.type }, { ...out.site, origin: "clearing" });
          }),
        { ...out.site, origin: "clearing" },
      );
    if (typeof contents !== "string") this.takeOver(contents, heap, slot, operands);
    if (!isDirect) out.assign(local, form === heap ? slot : pointers.address(heap, slot));
  }

  /** `realloc` copies the old block. */
  private takeOver(old: Expression, heap: Heap, slot: Expression, operands: Operands): void {
    const { out } = operands;
    this.withBlock(old, operands, (oldHeap, oldSlot) => {
      if (oldHeap !== heap) fail(out.site.span, "a library model cannot follow a realloc that changes a block's type");
      out.atomic(() =>
        out.if(oldSlot, () =>
          forEachCell(heap, heap.columns, oldSlot, out, (cellIn) => out.store(cellIn(slot), cellIn(oldSlot))),
        ),
      );
    });
  }

  free({ pointer, storage }: Free, operands: Operands): void {
    const { out } = operands;
    this.withBlock(pointer, operands, (heap, slot) => {
      if (heap.isLocal && storage === "heap") isBlock(ir.not(cell(heap.isLocal, slot)), out);
      const own = ir.variable(ir.temporary(ir.INT, "the_slot"));
      const key = ir.remembered(this.ends, heap, () => ({}));
      const callee = this.helpers.get(key, `${heap.name}_free`, "", [own.local], (to) => {
        to.check(ir.or(ir.equals(own, 0), cell(heap.valid!, own)), "double-free", "the block has been freed before");
        to.store(cell(heap.valid!, own), ir.constant(0, ir.BOOL));
      });
      out.add({ kind: "call", callee, arguments: [slot], site: out.site });
    });
  }

  /** The slot is 0 for a null pointer, unless that has been tested for. */
  private withBlock(pointer: Expression, operands: Operands, write: (heap: Heap, slot: Expression) => void): void {
    const { out, pointers, at } = operands;
    const { value, form } = operands.lower(pointer);
    if (typeof form === "object") return write(form, value);
    out.if(value, () =>
      forEachHeap(
        operands,
        pointer,
        pointers.heaps.values.valueOf(pointer, at),
        (condition) => isBlock(condition, out),
        (heap, slot, offset) => {
          isBlock(heap.global ? ir.constant(0) : ir.equals(offset.expression, 0), out);
          if (!heap.global) write(heap, slot);
        },
      ),
    );
  }
}

function isBlock(condition: Expression, out: Code): void {
  out.check(condition, "invalid-free", "what is freed is not the start of a heap block");
}

/** Writes something for each cell that these columns have in the object in `sized`. */
function forEachCell(
  { elements }: Heap,
  columns: readonly Column[],
  sized: Expression,
  out: Code,
  write: (cellIn: (slot: Expression) => ir.Cell) => void,
): void {
  for (const { global, innerLength, offsets } of columns) {
    const visit = (...inner: Expression[]): void => write((slot) => cell(global, slot, ...inner));
    if (innerLength === 1) visit();
    else if (!elements || offsets.start < elements.fixed) out.each(0, innerLength, (index) => visit(index));
    else {
      const count = ir.binary("/", ir.plus(cell(elements.sizes, sized), -elements.fixed), ir.constant(elements.stride));
      out.count(0, ir.binary("*", count, ir.constant(innerLength / offsets.terms[0].count)), (index) => visit(index));
    }
  }
}

function unwrittenColumns({ columns }: Heap, { written = [] }: Allocate): Column[] {
  return columns.filter(
    ({ offsets, size, innerLength }) =>
      innerLength > 16 * written.length ||
      !offsetsUpTo(offsets, lastOffset(offsets)).every((at) =>
        written.some(([from, length]) => from <= at && at + size <= from + length),
      ),
  );
}
