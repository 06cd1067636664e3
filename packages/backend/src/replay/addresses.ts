/**
 * Gives a replay the addresses that the model's run had, where the program can tell. Each object is at the model's
 * address, so hashes and masks come out alike. Where the run chose another order for two objects than those addresses
 * have, comparing or subtracting them is turned round, as it is in the model (cells/order.ts).
 */

import * as ir from "@c2pml/ir";
import type { Expression, Program } from "@c2pml/ir";
import { allocationOf, globalOf } from "../analysis/value.ts";
import { Values } from "../analysis/values.ts";
import { placementOf, poolAt, type Layout, type Region } from "../layout/layout.ts";
import type { Direction, Slot } from "./script.ts";
import type { Stage } from "./stage.ts";

/** An object of the model's run. */
interface Place {
  /** Those that have been chosen to lie above it. */
  readonly above: Set<Place>;
  /** Those that the trace has said to. */
  readonly told: Set<Place>;
}

export class Addresses {
  /** By slot, the object that is in it now, and the one that will be when all directions in hand have been followed. */
  private readonly present = new Map<number, Place>();
  private readonly planned = new Map<number, Place>();
  private readonly coming = new Map<Slot, Place>();
  private readonly open: ReadonlySet<Expression>;

  /** `operators` are those that the model turns round. */
  constructor(
    private readonly stage: Stage,
    private readonly region: Region,
    { homes }: Layout,
    operators: ReadonlySet<string>,
  ) {
    const { machine } = stage;
    const { program } = machine.image;
    for (const [object, { family, pool }] of homes) {
      const own = family.region === region ? globalOf(object) : undefined;
      const global = own && program.globals.find(({ span, type }) => span === own.span && type === own.type);
      if (!global) continue;
      machine.move(global, placementOf(family, pool.firstSlot)!);
      this.present.set(pool.firstSlot, this.plan(pool.firstSlot));
    }
    this.open = operators.size > 0 ? betweenAddresses(program, operators, stage.rules.free === "reuse") : new Set();
    machine.image.reorder = (part, left, right) => (this.open.has(part) ? this.reorder(left, right) : undefined);
  }

  /** The program may compare what the model has left out, so it has to know of the choices that are yet to be made. */
  foresee(directions: readonly Direction[]): void {
    for (const direction of directions) {
      if (direction.kind === "order") this.planned.get(direction.lower)!.above.add(this.planned.get(direction.upper)!);
      const slot = "slot" in direction ? direction.slot : undefined;
      if (!slot?.placement) continue;
      const isReused =
        this.stage.rules.free === "reuse" && !slot.isFresh && poolAt(slot.family, slot.number).storage === "heap";
      this.coming.set(slot, (isReused && this.planned.get(slot.number)) || this.plan(slot.number));
    }
  }

  /** An object has been allocated. */
  enter(slot: Slot): void {
    if (slot.placement) this.present.set(slot.number, this.coming.get(slot)!);
  }

  /** A thread has its own copy of a global. */
  own(thread: number, slot: Slot): void {
    const { machine } = this.stage;
    const { site, type } = allocationOf(poolAt(slot.family, slot.number).objects[0])!;
    const global = machine.image.program.globals.find((one) => one.span === site.span && one.type === type)!;
    machine.move(global, slot.placement!, thread);
    this.enter(slot);
  }

  private plan(slot: number): Place {
    const place: Place = { above: new Set(), told: new Set() };
    this.planned.set(slot, place);
    return place;
  }

  /** What to take the left operand for, if the two are in separate objects that lie the other way round. */
  private reorder(left: bigint, right: bigint): bigint | undefined {
    const { window, margin } = this.region;
    const slots = [left, right].map((address) => Math.floor((Number(address) + margin) / window));
    const [a, b] = slots.map((slot) => this.present.get(slot));
    if (!a || !b || a === b) return undefined;
    const isBelow = reaches(a, b, "above") || (!reaches(b, a, "above") && slots[0] < slots[1]);
    const [lower, upper] = isBelow ? [a, b] : [b, a];
    lower.above.add(upper);
    const [from, to] = (isBelow ? slots : slots.toReversed()).map((slot) => BigInt(slot * window));
    if (!reaches(lower, upper, "told") && this.stage.noteOrder(from, to)) lower.told.add(upper);
    return isBelow === slots[0] < slots[1] ? undefined : left - BigInt(2 * window * (slots[0] - slots[1]));
  }
}

function reaches(from: Place, to: Place, by: keyof Place): boolean {
  const reached = new Set(from[by]);
  for (const place of reached) for (const next of place[by]) reached.add(next);
  return reached.has(to);
}

/** The user's operations whose operands may both be addresses. Two plain numbers can look like the model's. */
function betweenAddresses(program: Program, operators: ReadonlySet<string>, reusesBlocks: boolean): Set<Expression> {
  const values = new Values(program, { reusesBlocks, doubt: 2 });
  const found = new Set<Expression>();
  for (const { body } of program.procedures.filter((procedure) => !program.conditions.includes(procedure)))
    ir.forEachStatement(body, (statement) => {
      const isAddress = (side: Expression): boolean => values.valueOf(side, statement).objects.length > 0;
      if (statement.site.origin || statement.site.span.file.bundled) return;
      for (const operand of ir.operandsOf(statement))
        ir.forEachPart(operand, (part) => {
          if (part.kind === "binary" && operators.has(part.operator) && ir.childrenOf(part).every(isAddress))
            found.add(part);
        });
    });
  return found;
}
