/**
 * Lowers allocation and freeing. A slot that is not live holds zeros, so that states do not differ in what dead objects
 * held; only under `--free reuse` does a freed block keep its contents.
 */

import * as ir from "@c2pml/ir";
import type { Allocate, Code, Expression, Free } from "@c2pml/ir";
import { isEmpty, satisfying, ZERO } from "../analysis/interval.ts";
import { lastOffset, offsetsUpTo } from "../analysis/offsets.ts";
import { UNWRITTEN, WILD } from "../analysis/value.ts";
import { MOST_ALIGNED } from "../layout/alignment.ts";
import { forEachCell } from "../layout/columns.ts";
import { slotCount, typeName, type Column, type Family, type Pool } from "../layout/layout.ts";
import type { Collector } from "./collector.ts";
import type { Context } from "./context.ts";
import type { Operands } from "./expressions.ts";
import { noted } from "./notes.ts";
import { forEachFamily, perSlot, targetOf, unskewed } from "./places.ts";
import { cell } from "./storage.ts";

export function stemOf(family: Family): string {
  return family.name.replace(/_mem$/, "");
}

/** Fills an object's cells with zeros, or marks them unwritten. */
export function fill(
  columns: readonly Column[],
  slot: Expression,
  contents: "zero" | "indeterminate",
  out: Code,
): void {
  forEachCell(columns, out, (cellIn) => {
    const place = cellIn(slot);
    out.store(place, contents === "zero" ? ir.constant(0, place.type) : { kind: contents, type: place.type });
  });
}

export class Heap {
  constructor(
    private readonly context: Context,
    private readonly collector: Collector,
    /** Is told of each object that starts or ends its life. */
    private readonly watcher?: {
      lifetime(statement: Allocate | Free, family: Family, slot: Expression, out: Code): void;
    },
  ) {}

  allocate(statement: Allocate, operands: Operands): void {
    const { out } = operands;
    const { layout, values, options, often } = this.context;
    const object = values.objectOf(statement);
    const { family, pool } = layout.homes.get(object)!;
    const { contents, storage, target } = statement;
    const size = operands.lower(statement.size);
    if (family.capacityBound) {
      out.if(size, () => {});
      out.limit(
        ir.binary("<=", size, ir.constant(family.capacity, size.type)),
        `the size of a block of ${typeName(family.type)}`,
        family.capacityBound,
      );
    }
    if (family.region.exposed && statement.alignment && statement.alignment.kind !== "constant") {
      const isGranted = ir.binary("<=", operands.lower(statement.alignment), ir.constant(MOST_ALIGNED, size.type));
      out.limit(isGranted, `an alignment above ${MOST_ALIGNED} that is no constant`, { name: "alignment", size: 0 });
    }
    let slot: Expression = ir.constant(pool.firstSlot);
    if (pool.policy !== "fixed") {
      const found = ir.temporary(ir.INT, "slot");
      out.add({ kind: "call", target: found, callee: this.allocator(family, pool), arguments: [], site: out.site });
      slot = ir.variable(found);
    } else {
      if (often.ofStatement(statement, object.procedure!) > 1) this.context.order.forget(pool, slot, out);
      if (family.valid) revive(family, slot, out);
    }

    this.watcher?.lifetime(statement, family, slot, out);
    const isReused = options.free === "reuse" && storage === "heap" && pool.policy !== "fixed";
    if (isReused && contents === "zero") fill(family.columns, slot, "zero", out);
    // What a reused block held was written once, so only a slot that is new to the program counts as unwritten.
    if (contents !== "zero" && options.checks.has("uninit") && !isReused)
      fill(unwrittenColumns(family, statement), slot, "indeterminate", out);
    if (typeof contents !== "string") this.takeOver(contents, family, slot, operands);
    if (family.sizes) out.store(perSlot(family.sizes, family, slot), ir.cast(size, ir.INT));

    const start = ir.binary("*", ir.cast(slot, ir.LONG), ir.constant(family.region.window, ir.LONG));
    out.assign(operands.local(target), ir.plus(start, pool.skew));
  }

  /** `realloc` copies the old block, which is of the same family. */
  private takeOver(old: Expression, family: Family, slot: Expression, operands: Operands): void {
    const { out } = operands;
    this.withBlock(old, operands, (oldFamily, _, oldSlot) => {
      if (oldFamily !== family) return;
      const size = family.sizes && perSlot(family.sizes, family, oldSlot);
      forEachCell(family.columns, out, (cellIn, _, offset) =>
        out.if(size ? ir.binary("<", offset(), size) : ir.constant(1), () => out.store(cellIn(slot), cellIn(oldSlot))),
      );
    });
  }

  free(statement: Free, operands: Operands): void {
    const { out } = operands;
    const end = (family: Family, pools: readonly Pool[], slot: Expression): void => {
      this.watcher?.lifetime(statement, family, slot, out);
      this.release(family, pools[0], slot, out);
    };
    if (statement.storage === "heap") return this.withBlock(statement.pointer, operands, end);
    const value = operands.valueOf(statement.pointer);
    const target = targetOf(operands, statement.pointer, value, () => {});
    // A jump may have passed the allocation, or a thread may end before it.
    const exists = isEmpty(value.numbers) ? ir.constant(1) : operands.lower(statement.pointer);
    if (target) out.if(exists, () => forEachFamily(target, out, () => {}, end));
  }

  /** Checks that a pointer that is not null is the start of a live heap block. */
  private withBlock(
    pointer: Expression,
    operands: Operands,
    write: (family: Family, pools: readonly Pool[], slot: Expression) => void,
  ): void {
    const { out } = operands;
    const value = operands.valueOf(pointer);
    const isBlock = (condition: Expression): void =>
      out.check(condition, "invalid-free", "what is freed is not the start of a heap block");
    const mayBeNull = !isEmpty(value.numbers) || (value.flags & UNWRITTEN) !== 0;
    out.if(mayBeNull ? operands.lower(pointer) : ir.constant(1), () => {
      const numbers = satisfying("!=", value.numbers, ZERO);
      const target = targetOf(operands, pointer, { ...value, numbers, flags: 0 }, isBlock);
      if (!target) return;
      const offset =
        value.flags & WILD
          ? ir.binary("%", unskewed(operands, pointer, value.objects), ir.constant(target.region.window, ir.LONG))
          : target.offset.expression;
      isBlock(ir.equals(offset, 0));
      forEachFamily(target, out, isBlock, (family, pools, slot) => {
        const heap = pools.filter(({ storage }) => storage === "heap");
        if (heap.length < pools.length)
          isBlock(heap.length === 0 ? ir.constant(0) : ir.binary(">=", slot, ir.constant(heap[0].firstSlot)));
        if (heap.length === 0) return;
        out.check(perSlot(family.valid!, family, slot), "double-free", "the block has been freed before");
        write(family, heap, slot);
      });
    });
  }

  private release(family: Family, { storage }: Pool, slot: Expression, out: Code): void {
    const keepsContents = storage === "heap" && this.context.options.free === "reuse";
    const write = (to: Code, at: Expression): void => {
      if (family.valid) to.store(perSlot(family.valid, family, at), ir.constant(0, ir.BOOL));
      if (!keepsContents) fill(family.columns, at, "zero", to);
    };
    if (slotCount(family) === 1 || keepsContents) return write(out, slot);
    const parameter = ir.temporary(ir.INT, "the_slot");
    const comment = "Ends the life of the object in a slot, and forgets what it held.";
    const callee = this.context.helpers.get(family, `${stemOf(family)}_free`, comment, [parameter], (to) =>
      write(to, ir.variable(parameter)),
    );
    out.add({ kind: "call", callee, arguments: [slot], site: out.site });
  }

  private allocator(family: Family, pool: Pool): Expression {
    const { helpers, storage, options } = this.context;
    const { firstSlot, size, bound, policy } = pool;
    const end = ir.constant(firstSlot + size);
    const valid = (slot: Expression): ir.Cell => perSlot(family.valid!, family, slot);
    const reuses = options.free === "reuse" && pool.storage === "heap";
    const comment = {
      fixed: "",
      counted: "Takes the next slot. None is used twice, so a stale pointer never leads to a new object.",
      prompt: "Takes the first slot that is not live.",
      collected: "Takes the first slot that nothing points to, so a stale pointer never leads to a new object.",
    }[policy];
    const name = `${stemOf(family)}_${pool.storage === "heap" ? "malloc" : "enter"}`;
    return helpers.get(pool, name, reuses ? "Takes a new slot, or any that was freed." : comment, [], (out) => {
      const slot = ir.temporary(ir.INT, "slot");
      const used = policy === "counted" ? cell(storage.add(`${stemOf(family)}_used`, ir.INT)) : undefined;
      const takeNew = (): void => {
        const { site } = out;
        out.site = noted(site, { kind: "fresh" });
        if (used) out.assign(slot, ir.plus(used, firstSlot));
        else
          out.assign(
            slot,
            policy === "prompt"
              ? firstWhere(pool, (at) => ir.not(valid(at)), out)
              : this.collector.firstUnused(family, pool, out),
          );
        const isRoom = ir.binary("<", ir.variable(slot), end);
        if (bound)
          out.limit(
            isRoom,
            `the model's room for ${pool.storage === "heap" ? "blocks" : "variables"} of ${typeName(family.type)}`,
            bound,
          );
        else out.limit(isRoom, "the number of allocations", { name: "allocations", size });
        if (used) out.store(used, ir.plus(ir.variable(slot), 1 - firstSlot));
        else this.context.order.forget(pool, ir.variable(slot), out);
        if (reuses && options.checks.has("uninit")) fill(family.columns, ir.variable(slot), "indeterminate", out);
        out.site = site;
      };
      if (reuses) {
        out.add({ kind: "choose", target: slot, count: size + 1, spurious: false, site: out.site });
        out.assign(slot, ir.plus(ir.variable(slot), firstSlot));
        const isStale = (): Expression =>
          used
            ? ir.binary("<", ir.variable(slot), ir.plus(used, firstSlot))
            : this.collector.isPointedTo(family, ir.variable(slot), out);
        const again = ir.temporary(ir.INT, "again");
        out.assign(again, ir.constant(0));
        out.if(ir.binary("<", ir.variable(slot), end), () =>
          out.assign(again, ir.and(isStale(), ir.not(valid(ir.variable(slot))))),
        );
        out.if(ir.not(ir.variable(again)), takeNew);
      } else takeNew();
      revive(family, ir.variable(slot), out);
      return ir.variable(slot);
    });
  }
}

function revive(family: Family, slot: Expression, out: Code): void {
  out.store(
    perSlot(family.valid!, family, slot),
    ir.constant(1, ir.BOOL),
    noted(out.site, { kind: "allocate", family }),
  );
}

/** The first slot of a pool that passes a test, or the end of the pool. */
export function firstWhere({ firstSlot, size }: Pool, test: (slot: Expression) => Expression, out: Code): Expression {
  return out.count(firstSlot, firstSlot + size, (slot, leaveIf) => leaveIf(test(slot)));
}

function unwrittenColumns({ columns }: Family, { written = [] }: Allocate): Column[] {
  const isWritten = (offset: number, size: number): boolean =>
    written.some(([from, length]) => from <= offset && offset + size <= from + length);
  return columns.filter(({ offsets, size }) => {
    const cells = offsets.terms.reduce((product, { count }) => product * count, 1);
    return (
      cells > 16 * written.length ||
      !offsetsUpTo(offsets, lastOffset(offsets)).every((offset) => isWritten(offset, size))
    );
  });
}
