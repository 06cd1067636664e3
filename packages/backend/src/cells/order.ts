/**
 * C does not say which of two separate objects lies below the other, so the model chooses when a run first asks:
 *
 *     a < b   ⟶   slot(a) == slot(b) ? a < b : lies_below(slot(a), slot(b))
 *
 * What has been chosen is a partial order, kept closed under transitivity: for each object, the set of those that lie
 * above it. Every total order extends exactly one sequence of choices, and a choice that is never asked for costs no
 * state. Since it only reveals a layout that was there from the start, a choice commutes with every other step.
 *
 * Most comparisons are within one object, though the analysis cannot tell. So a model starts without any of this, and
 * has a bound that the first comparison of separate objects meets.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Code, Expression, Global } from "@c2pml/ir";
import type { AddressUses } from "../analysis/addresses.ts";
import type { MemoryObject } from "../analysis/value.ts";
import { boundOf } from "../bounds.ts";
import { regionOf, slotOf, type Pool } from "../layout/layout.ts";
import type { ModelOptions } from "../options.ts";
import type { Fact } from "../pass.ts";
import type { Context } from "./context.ts";
import { noted } from "./notes.ts";
import { cell } from "./storage.ts";

/** A set of objects is one `int`. */
const MOST_ORDERED = 30;

function orderBound(options: ModelOptions): Bound {
  return boundOf(options, "orders of addresses", 0, 1, 1);
}

/** Whether a run has compared separate objects, so that the model chooses their order. */
export function choosesOrders(options: ModelOptions): boolean {
  return orderBound(options).size > 0;
}

/** The objects that are put in order. They are exposed, and so all in one region. */
export function orderedObjects({ orderings }: AddressUses, options: ModelOptions): MemoryObject[] {
  if (!choosesOrders(options)) return [];
  return [...new Set([...orderings.values()].flatMap((parts) => [...parts.values()].flat()))];
}

interface Table {
  readonly pools: ReadonlySet<Pool>;
  readonly firstSlot: number;
  readonly length: number;
  /** For each entry, a bit for each entry that lies above it. */
  readonly above: Global;
  /** The slot of each entry, where there are too many slots for each to have its own. */
  readonly slots?: Global;
}

const bit = (entry: Expression): Expression => ir.binary("<<", ir.constant(1), entry);
const has = (set: Expression, entry: Expression): Expression => ir.truth(ir.binary("&", set, bit(entry)));

/** The operators whose results depend on the order that is chosen for objects. */
export const REORDERED: Fact<ReadonlySet<string>> = { name: "the operators that see the order" };

export class Order {
  /** None until a run has compared separate objects. A simulation needs none: any order will do for one run. */
  private readonly table?: Table;

  constructor(
    private readonly context: Omit<Context, "order">,
    private readonly uses: AddressUses,
  ) {
    const { layout, options, storage } = context;
    const homes = options.simulation ? [] : orderedObjects(uses, options).map((object) => layout.homes.get(object)!);
    if (homes.length === 0) return;
    const pools = new Set(homes.map(({ pool }) => pool));
    const firstSlot = Math.min(...[...pools].map((pool) => pool.firstSlot));
    const needed = Math.max(...[...pools].map((pool) => pool.firstSlot + pool.size)) - firstSlot;
    const length = Math.min(needed, MOST_ORDERED);
    const comment = "For each object, a bit for each that has been chosen to lie above it.";
    const above = storage.add("lies_above", ir.INT, [length], { comment });
    const slots = needed > length ? storage.add("ordered_slot", ir.INT, [length]) : undefined;
    this.table = { pools, firstSlot, length, above, slots };
  }

  /** Those whose results depend on the order of objects. */
  get operators(): Set<string> {
    if (!choosesOrders(this.context.options)) return new Set();
    const parts = [...this.uses.orderings.values()].flatMap((found) => [...found.keys()]);
    return new Set(["<", "<=", ">", ">=", ...parts.map(({ operator }) => operator)]);
  }

  /**
   * The comparison or difference of two lowered addresses, given what it is in the model's own layout. C gets to it
   * if the guards hold.
   */
  apply(
    { part, at, guards }: { part: ir.Binary; at: ir.Statement; guards: readonly Expression[] },
    sides: readonly Expression[],
    plain: Expression,
    out: Code,
  ): Expression {
    const objects = this.uses.orderings.get(at)?.get(part);
    const {
      table,
      context: { layout, options },
    } = this;
    if (!objects || (!table && choosesOrders(options))) return plain;
    const region = regionOf(layout, objects)!;
    const pools = objects.map((object) => layout.homes.get(object)!.pool);
    const first = Math.min(...pools.map((pool) => pool.firstSlot));
    const end = Math.max(...pools.map((pool) => pool.firstSlot + pool.size));
    const addresses = sides.map((side) => ir.cast(side, ir.LONG));
    const [a, b] = addresses.map((address) => slotOf(address, region));
    const isObject = (slot: Expression): Expression =>
      ir.and(ir.binary(">=", slot, ir.constant(first, ir.LONG)), ir.binary("<", slot, ir.constant(end, ir.LONG)));
    const areSeparate = ir.and(...guards, ir.binary("!=", a, b), isObject(a), isObject(b));
    if (!table) {
      out.limit(ir.not(areSeparate), "the order of separate objects in memory", orderBound(options));
      return plain;
    }

    const isSwapped = ir.temporary(ir.INT, "swapped");
    out.assign(isSwapped, ir.constant(0));
    out.if(areSeparate, () => {
      const slots = [a, b].map((slot) => ir.cast(slot, ir.INT));
      const isBelow = ir.temporary(ir.INT, "below");
      out.add({ kind: "call", target: isBelow, callee: this.asker(table), arguments: slots, site: out.site });
      out.assign(isSwapped, ir.binary("!=", ir.variable(isBelow), ir.binary("<", a, b)));
    });
    if (ir.isComparison(part.operator)) return ir.binary("!=", plain, ir.variable(isSwapped));
    const twice = ir.binary("*", ir.binary("-", a, b), ir.constant(2 * region.window, ir.LONG));
    return ir.select(ir.variable(isSwapped), ir.binary("-", plain, ir.cast(twice, plain.type)), plain);
  }

  /** A new object in a slot may lie anywhere, wherever the last one did. */
  forget(pool: Pool, slot: Expression, out: Code): void {
    const { table } = this;
    if (!table?.pools.has(pool)) return;
    const { above, slots, firstSlot, length } = table;
    const parameter = ir.temporary(ir.INT, "the_slot");
    const comment = "Forgets where the object in a slot lay.";
    const callee = this.context.helpers.get(above, "forget_place", comment, [parameter], (to) => {
      const own = ir.variable(parameter);
      const entry = slots ? find(slots, length, own, to) : to.keep(ir.plus(own, -firstSlot), "entry");
      to.if(ir.binary("<", entry, ir.constant(length)), () => {
        if (slots) to.store(cell(slots, entry), ir.constant(0));
        to.store(cell(above, entry), ir.constant(0));
        to.each(0, length, (other) =>
          to.if(has(cell(above, other), entry), () =>
            to.store(cell(above, other), ir.binary("^", cell(above, other), bit(entry))),
          ),
        );
      });
    });
    out.add({ kind: "call", callee, arguments: [slot], site: out.site });
  }

  private asker(table: Table): Expression {
    const { above, length } = table;
    const parameters = ["one", "other"].map((name) => ir.temporary(ir.INT, name));
    const comment = "Whether the object in one slot lies below that in another. The first time, it may be either.";
    return this.context.helpers.get(table, "lies_below", comment, parameters, (out) => {
      const slots = parameters.map(ir.variable);
      const [one, other] = slots.map((slot) => entryOf(table, slot, out));
      const isKnown = ir.or(has(cell(above, one), other), has(cell(above, other), one));
      out.if(ir.not(isKnown), () => {
        const choice = ir.temporary(ir.INT, "choice");
        out.add({ kind: "choose", target: choice, count: 2, spurious: false, site: out.site });
        const sorted = ([x, y]: readonly Expression[]): Expression[] => [
          ir.select(ir.variable(choice), y, x),
          ir.select(ir.variable(choice), x, y),
        ];
        const [low, high] = sorted([one, other]).map((entry, index) => out.keep(entry, ["low", "high"][index]));
        const higher = out.keep(ir.binary("|", cell(above, high), bit(high)), "higher");
        out.each(0, length, (entry) =>
          out.if(ir.or(ir.equals(entry, low), has(cell(above, entry), low)), () =>
            out.store(cell(above, entry), ir.binary("|", cell(above, entry), higher)),
          ),
        );
        const [lower, upper] = sorted(slots).map((value) => ({ value, format: "%d" }));
        const pieces = ["slot ", lower, " lies below slot ", upper, "\n"];
        out.add({ kind: "print", stream: "stdout", pieces, site: noted(out.site, { kind: "order" }) });
      });
      return has(cell(above, one), other);
    });
  }
}

function find(slots: Global, length: number, slot: Expression, out: Code): Expression {
  return out.count(0, length, (entry, leaveIf) => leaveIf(ir.equals(cell(slots, entry), slot)), "entry");
}

function entryOf({ slots, firstSlot, length }: Table, slot: Expression, out: Code): Expression {
  if (!slots) return out.keep(ir.plus(slot, -firstSlot), "entry");
  const entry = ir.temporary(ir.INT, "entry");
  out.assign(entry, find(slots, length, slot, out));
  out.if(ir.equals(ir.variable(entry), length), () => out.assign(entry, find(slots, length, ir.constant(0), out)));
  const reason = `the addresses of more than ${length} objects are compared`;
  out.limit(ir.binary("<", ir.variable(entry), ir.constant(length)), reason, { name: "ordered objects", size: length });
  out.store(cell(slots, ir.variable(entry)), slot);
  return ir.variable(entry);
}
