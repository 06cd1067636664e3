/**
 * C does not say which of two separate objects lies below the other. So the objects whose addresses have been compared
 * are kept in a list, and one that is compared for the first time may go anywhere in it:
 *
 *     a < b   ⟶   reversed = 0; if (they are separate) { lies_below(a, b, below); reversed = below != (a < b); } (a < b) != reversed
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global, Program, Statement } from "@c2pml/ir";
import { findAddressUses, type AddressUses } from "../analysis/addresses.ts";
import type { Helpers } from "../cells/context.ts";
import { cell } from "../cells/storage.ts";
import { SLOTS, type Heap } from "./heaps.ts";
import { valueOf } from "./macros.ts";
import { printedOf } from "./parts.ts";
import { HEAP_BITS, SLOT_BITS, type Pointers } from "./pointers.ts";

/** The parameters of its inlines. */
export const ORDER_NAMES = ["the_one", "the_other", "the_object"];

export class Order {
  private readonly uses: AddressUses;
  private list?: { readonly objects: Global; readonly count: ir.Cell; readonly hasRoom: Expression; raise: string };

  constructor(
    private readonly pointers: Pointers,
    private readonly helpers: Helpers,
    program: Program,
  ) {
    const often = { ofProcedure: () => Infinity, ofStatement: () => Infinity };
    this.uses = findAddressUses({ ...program, procedures: printedOf(program) }, pointers.heaps.values, often);
  }

  /** Where more of an address than its order decides something. */
  get dependsOnLayoutAt(): ir.Site | undefined {
    return this.uses.bits ?? this.uses.distance;
  }

  /** The heaps that the sides of a comparison or a difference lead into, if they may be separate objects. */
  heapsOf(part: ir.Binary, at: Statement): Heap[] {
    return this.pointers.heaps.among(this.uses.orderings.get(at)?.get(part) ?? []);
  }

  /** `plain` is the result in the model's own layout. */
  apply(plain: Expression, part: ir.Binary, sides: readonly Expression[], among: Heap[], out: Code): Expression {
    const shifted = (value: Expression, by: number): Expression => ir.binary(">>", value, ir.constant(by));
    const addresses = sides.map((side) => out.keep(ir.cast(side, ir.INT), "address"));
    const isIn = (address: Expression, heap: Heap): Expression =>
      ir.equals(shifted(address, HEAP_BITS), shifted(this.pointers.address(heap), HEAP_BITS));
    // The offsets of a large variable reach into the bits of the slot.
    const large = among.filter(({ slots, type }) => !slots && ir.sizeOf(type) >= 2 ** SLOT_BITS);
    const [a, b] = addresses.map((address) =>
      large.reduce(
        (rest, heap) => ir.select(isIn(address, heap), shifted(this.pointers.address(heap), SLOT_BITS), rest),
        shifted(address, SLOT_BITS),
      ),
    );
    const areObjects = addresses.map((address) => ir.or(...among.map((heap) => isIn(address, heap))));
    const isReversed = out.let("reversed", ir.constant(0));
    out.if(ir.and(ir.binary("!=", a, b), ...areObjects), () => {
      const below = ir.temporary(ir.INT, "below");
      out.place({ kind: "call", target: below, callee: this.asker(), arguments: [a, b] });
      out.assign(isReversed.local, ir.binary("!=", ir.variable(below), ir.binary("<", a, b)));
    });
    if (ir.isComparison(part.operator)) return ir.binary("!=", plain, isReversed);
    const gap = ir.binary("*", ir.cast(ir.binary("-", a, b), plain.type), ir.constant(2 * 2 ** SLOT_BITS, plain.type));
    return ir.select(isReversed, ir.binary("-", plain, gap), plain);
  }

  private get ordered(): NonNullable<Order["list"]> {
    if (this.list) return this.list;
    const { heaps } = this.pointers;
    const compared = heaps.among([...this.uses.orderings.values()].flatMap((parts) => [...parts.values()].flat()));
    const all = compared.reduce((sum, { slots }) => sum + (slots?.value ?? 1), 0);
    const size = heaps.macros.size("ordered", "slots", Math.min(all, Number(SLOTS.hi)), Number(SLOTS.hi));
    const count = cell(heaps.storage.add("ordered_count", ir.INT, [], { range: SLOTS }));
    const objects = heaps.perSlot("ordered_objects", ir.INT, size);
    return (this.list = { objects, count, hasRoom: ir.binary("<", count, valueOf(size)), raise: `raise ${size.name}` });
  }

  private asker(): Expression {
    const { objects, count } = this.ordered;
    const [one, other] = ORDER_NAMES.map((name) => ir.variable(ir.temporary(ir.INT, name)));
    const comment = "Whether one object lies below another in memory. The first time, it may be either.";
    return this.helpers.get(this, "lies_below", comment, [one.local, other.local], (out) => {
      for (const object of [one, other]) out.place({ kind: "call", callee: this.placer(), arguments: [object] });
      const isEither = (at: Expression): Expression =>
        ir.or(ir.equals(cell(objects, at), one), ir.equals(cell(objects, at), other));
      const lower = out.count(0, count, (at, leaveIf) => leaveIf(isEither(at)));
      return ir.equals(cell(objects, lower), one);
    });
  }

  private placer(): Expression {
    const { objects, count, hasRoom, raise } = this.ordered;
    const object = ir.variable(ir.temporary(ir.INT, ORDER_NAMES[2]));
    const comment = "Puts an object anywhere in the list of those that have been compared, unless it is in it.";
    return this.helpers.get(objects, "place_object", comment, [object.local], (out) => {
      const at = out.count(0, count, (at, leaveIf) => leaveIf(ir.equals(cell(objects, at), object))) as ir.Variable;
      out.if(ir.equals(at, count), () => {
        out.limit(hasRoom, raise);
        out.store(count, ir.plus(count, 1));
        out.loop((leaveIf) => {
          leaveIf(ir.equals(at, 0));
          leaveIf(out.choose(2));
          out.store(cell(objects, at), cell(objects, ir.plus(at, -1)));
          out.assign(at.local, ir.plus(at, -1));
        });
        out.store(cell(objects, at), object);
      });
    });
  }
}
