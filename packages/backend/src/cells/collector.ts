/**
 * Finds, inside the model, the objects that something still points to. That tells when a slot can be used again without
 * hiding a use after free, it is the garbage collector of `--free gc`, and a live block that it does not find is a leak.
 *
 * Marking starts from the roots (roots.ts) and from every object that is not itself traced. A pointer anywhere into an
 * object's window counts, tags and all.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global } from "@c2pml/ir";
import { forEachCell } from "../layout/columns.ts";
import { slotCount, typeName, type Family, type Pool, type Region } from "../layout/layout.ts";
import type { Context } from "./context.ts";
import { fill, firstWhere, stemOf } from "./heap.ts";
import { noted } from "./notes.ts";
import { perSlot } from "./places.ts";
import { forEachSplitPointer, SLOT_BYTES } from "./split-pointers.ts";
import { cell, lengthsOf } from "./storage.ts";

const [UNSEEN, SEEN, SCANNED] = [0, 1, 2];
/** Up to this many slots, passing over all of them until none is new costs little, and needs no stack. */
const MOST_SWEPT = 32;

export interface Root {
  readonly global: Global;
  readonly region: Region;
}

export class Collector {
  readonly roots: Root[] = [];
  private readonly families: Family[];
  /** By slot, for each region that has traced objects. */
  private readonly marks = new Map<Region, Global>();
  private readonly traced: Family[];
  private marker?: ir.Procedure;

  constructor(private readonly context: Context) {
    const { layout, options, storage } = context;
    this.families = layout.regions.flatMap(({ families }) => families);
    const isTraced = ({ policy, storage: kind }: Pool): boolean =>
      policy === "collected" || (kind === "heap" && options.checks.has("leaks"));
    this.traced = this.families.filter(({ pools, region }) => pools.some(isTraced) && !region.disguised);
    for (const family of this.traced)
      ir.remembered(this.marks, family.region, () =>
        storage.add(`${stemOf(family)}_mark`, ir.BYTE, [family.region.endSlot], { scratch: true }),
      );
  }

  traces(region: Region | undefined): region is Region {
    return !!region && this.marks.has(region);
  }

  /** The first slot of the pool that nothing points to, or its end. All such slots are emptied. */
  firstUnused(family: Family, pool: Pool, out: Code): Expression {
    const sweep = (): void => {
      this.mark(out);
      if (this.context.options.checks.has("leaks")) this.checkPool(family, pool, out);
      out.each(pool.firstSlot, pool.firstSlot + pool.size, (slot) =>
        out.if(ir.not(this.markOf(family, slot)), () => {
          out.store(perSlot(family.valid!, family, slot), ir.constant(0, ir.BOOL));
          fill(family.columns, slot, "zero", out);
        }),
      );
    };
    if (!this.context.options.simulation) {
      sweep();
      return firstWhere(pool, (slot) => ir.not(this.markOf(family, slot)), out);
    }
    // One run has no states to keep few, so it takes slots in turn and collects only when they have run out.
    const next = cell(this.context.storage.add(`${stemOf(family)}_next`, ir.INT));
    const unmarked = (from: Expression): Expression =>
      out.count(from, pool.firstSlot + pool.size, (slot, leaveIf) => leaveIf(ir.not(cell(spare, slot))));
    const spare = this.context.storage.add(`${stemOf(family)}_taken`, ir.BYTE, [family.endSlot]);
    const slot = ir.temporary(ir.INT, "slot");
    out.assign(slot, unmarked(ir.plus(next, pool.firstSlot)));
    out.if(ir.equals(ir.variable(slot), pool.firstSlot + pool.size), () => {
      sweep();
      out.each(pool.firstSlot, pool.firstSlot + pool.size, (at) => out.store(cell(spare, at), this.markOf(family, at)));
      out.assign(slot, unmarked(ir.constant(pool.firstSlot)));
    });
    out.store(next, ir.plus(ir.variable(slot), 1 - pool.firstSlot));
    return ir.variable(slot);
  }

  isPointedTo(family: Family, slot: Expression, out: Code): Expression {
    this.mark(out);
    return ir.truth(this.markOf(family, slot));
  }

  /** A leak stays one, so it is enough to look where a thread ends, and in each loop that may not. */
  findLeaks(out: Code): void {
    const heaps = this.families.filter(({ pools }) => pools.some(({ storage }) => storage === "heap"));
    if (!this.context.options.checks.has("leaks") || heaps.length === 0) return;
    const callee = this.context.helpers.get(
      "leaks",
      "find_leaks",
      "Checks that something points to every live block.",
      [],
      (to) => {
        if (this.traced.length > 0) this.mark(to);
        for (const family of heaps) {
          if (this.traced.includes(family)) for (const pool of family.pools) this.checkPool(family, pool, to);
          else
            to.add({
              kind: "limit",
              condition: ir.constant(0),
              reason: `a disguised pointer to ${typeName(family.type)}, which may hide a leak`,
              site: to.site,
            });
        }
      },
    );
    out.add({ kind: "call", callee, arguments: [], site: out.site });
  }

  /** The roots are only known when every procedure has been lowered. */
  finish(): void {
    const { marker } = this;
    if (marker) marker.body = [...ir.code(marker.body[0].site, (out) => this.writeMarking(out)), ...marker.body];
  }

  private checkPool(family: Family, { storage, firstSlot, size }: Pool, out: Code): void {
    if (storage !== "heap") return;
    out.each(firstSlot, firstSlot + size, (slot) => {
      const condition = ir.or(this.markOf(family, slot), ir.not(perSlot(family.valid!, family, slot)));
      const message = "nothing points to the block that is allocated here any more, and it was not freed";
      out.add({
        kind: "check",
        condition,
        violation: "memory-leak",
        message,
        site: noted(out.site, { kind: "leak", family }),
      });
    });
  }

  private markOf({ region }: Family, slot: Expression): ir.Cell {
    return cell(this.marks.get(region)!, slot);
  }

  private mark(out: Code): void {
    const callee = this.context.helpers.get(
      "mark",
      "mark_reachable",
      "Marks each object that can be reached by following pointers.",
      [],
      () => {},
    );
    this.marker = (callee as ir.ProcedureAddress).procedure;
    out.add({ kind: "call", callee, arguments: [], site: out.site });
  }

  private writeMarking(out: Code): void {
    const byte = (value: number): Expression => ir.constant(value, ir.BYTE);
    const { storage } = this.context;
    // What is local to a process points to nothing that is allocated.
    const leadsOn = (family: Family): boolean =>
      !family.owner && family.columns.some(({ target }) => this.traces(target));
    /** The slots that have been seen and are still to be scanned. */
    const stacks = new Map<Region, { slots: Global; height: ir.Cell }>();
    for (const family of this.traced.filter((own) => leadsOn(own) && own.region.endSlot > MOST_SWEPT))
      ir.remembered(stacks, family.region, () => ({
        slots: storage.add(`${stemOf(family)}_seen`, ir.INT, [family.region.endSlot], { scratch: true }),
        height: cell(storage.add(`${stemOf(family)}_seen_count`, ir.INT, [], { scratch: true })),
      }));
    const see = (region: Region, slot: Expression): void => {
      out.store(cell(this.marks.get(region)!, slot), byte(SEEN));
      const stack = stacks.get(region);
      if (!stack) return;
      out.store(cell(stack.slots, stack.height), slot);
      out.store(stack.height, ir.plus(stack.height, 1));
    };
    const follow = (pointer: Expression, region: Region): void => {
      const marks = this.marks.get(region)!;
      const address = ir.cast(pointer, ir.INT);
      const slot = out.keep(ir.binary("/", ir.plus(address, region.margin), ir.constant(region.window)), "slot");
      const isSlot = ir.and(ir.binary(">", slot, ir.constant(0)), ir.binary("<", slot, ir.constant(region.endSlot)));
      out.if(isSlot, () => out.if(ir.equals(cell(marks, slot), UNSEEN), () => see(region, slot)));
    };
    const scan = (family: Family, slot: Expression): void => {
      const pointers = family.columns.filter(({ target, size }) => this.traces(target) && size >= SLOT_BYTES);
      forEachSplitPointer(family, slot, out, this.context, (region) => this.traces(region), follow);
      forEachCell(pointers, out, (cellIn, { target, size }) => {
        follow(cellIn(slot), target!);
        if (size === 16) follow(ir.binary(">>", cellIn(slot), ir.constant(64)), target!);
      });
    };
    const forEachSlot = (
      { firstSlot, size }: Pick<Pool, "firstSlot" | "size">,
      write: (slot: Expression) => void,
    ): void => out.each(firstSlot, firstSlot + size, write);
    const allSlots = (family: Family): Pick<Pool, "firstSlot" | "size"> => ({
      firstSlot: family.firstSlot,
      size: slotCount(family),
    });

    for (const { slots, height } of stacks.values()) {
      out.store(height, ir.constant(0));
      // So the checker sees that no step reads what an earlier one has left there.
      out.store(cell(slots, ir.constant(0)), ir.constant(0));
    }
    for (const [{ endSlot }, marks] of this.marks)
      out.each(1, endSlot, (slot) => out.store(cell(marks, slot), byte(UNSEEN)));
    for (const { global, region } of this.roots) {
      const [length] = lengthsOf(global);
      out.each(0, length ?? 1, (at) => {
        const root = length ? cell(global, at) : cell(global);
        follow(root, region);
        if (ir.sizeOf(root.type) === 16) follow(ir.binary(">>", root, ir.constant(64)), region);
      });
    }
    for (const family of this.families) {
      if (!this.traced.includes(family)) {
        if (leadsOn(family)) forEachSlot(allSlots(family), (slot) => scan(family, slot));
        continue;
      }
      for (const pool of family.pools.filter(({ storage }) => storage !== "heap"))
        forEachSlot(pool, (slot) =>
          out.if(perSlot(family.valid!, family, slot), () => {
            if (!stacks.has(family.region)) see(family.region, slot);
            else out.if(ir.equals(this.markOf(family, slot), UNSEEN), () => see(family.region, slot));
          }),
        );
    }
    if (!this.traced.some(leadsOn)) return;
    const found = ir.temporary(ir.INT, "found");
    out.loop((leaveIf) => {
      out.assign(found, ir.constant(0));
      for (const [region, { slots, height }] of stacks)
        out.loop((leaveInnerIf) => {
          leaveInnerIf(ir.not(height));
          out.assign(found, ir.constant(1));
          out.store(height, ir.plus(height, -1));
          const slot = out.let("slot", cell(slots, height));
          for (const family of this.traced.filter((own) => own.region === region && leadsOn(own))) {
            const isOwn = ir.and(
              ir.binary(">=", slot, ir.constant(family.firstSlot)),
              ir.binary("<", slot, ir.constant(family.endSlot)),
            );
            out.if(isOwn, () => scan(family, slot));
          }
        });
      for (const family of this.traced.filter((own) => leadsOn(own) && !stacks.has(own.region)))
        forEachSlot(allSlots(family), (slot) =>
          out.if(ir.equals(this.markOf(family, slot), SEEN), () => {
            out.store(this.markOf(family, slot), byte(SCANNED));
            out.assign(found, ir.constant(1));
            scan(family, slot);
          }),
        );
      leaveIf(ir.not(ir.variable(found)));
    });
  }
}
