/**
 * From an address to the cells that it names, with every check that C's rules call for:
 *
 *     p->next   ⟶   check(p != 0); check(node_valid[p]); node_mem[p].next
 *
 * A check that the value analysis has already settled is left out.
 */

import * as ir from "@c2pml/ir";
import { libraryFunctionOf, type Cell, type Expression, type MemoryAccess } from "@c2pml/ir";
import { dissect, extentsIn, type Footprint } from "../analysis/footprints.ts";
import { isEmpty, isWithin, rangeOf, wrapped } from "../analysis/interval.ts";
import { lastOffset, shifted, strideOf, type Extent } from "../analysis/offsets.ts";
import { globalOf, UNWRITTEN, WILD, type MemoryObject, type Value } from "../analysis/value.ts";
import { doubtBound } from "../bounds.ts";
import { cellAt, columnsAt } from "../layout/columns.ts";
import {
  regionOf,
  slotCount,
  slotOf,
  type Column,
  type Columns,
  type Family,
  type Pool,
  type Region,
} from "../layout/layout.ts";
import { Linear } from "../layout/linear.ts";
import type { Operands } from "./expressions.ts";
import { cell } from "./storage.ts";

const GUESS = "the assumption that an access agrees with the type of its object";
const OUTSIDE = "is outside its object";
/** Sums of a few terms below this cannot overflow an `int`. */
const LARGE = 2 ** 27;

/** A pointer, taken apart. */
export interface Target {
  readonly region: Region;
  /** An `int`. */
  readonly slot: Expression;
  /** In bytes. */
  readonly offset: Linear;
  /** The pools that it may point into, by family. */
  readonly candidates: readonly (readonly [Family, Pool[]])[];
}

/** The element for a slot of one of a family's own arrays, such as its validity flags. */
export function perSlot(global: ir.Global, family: Family, slot: Expression): Cell {
  return slotCount(family) > 1 ? cell(global, ir.plus(slot, -family.baseSlot)) : cell(global);
}

/** `complain` checks that the pointer leads to some object. There is no target if it never can. */
export function targetOf(
  operands: Operands,
  pointer: Expression,
  { objects, offsets, numbers, flags }: Value,
  complain: (condition: Expression, fault: "null" | "stray") => void,
): Target | undefined {
  const { layout } = operands.context;
  const value = unskewed(operands, pointer, objects);
  const isAtLeast = (least: number): Expression => ir.binary(">=", value, ir.constant(least, ir.LONG));
  const region = regionOf(layout, objects);
  if (!region) {
    complain(ir.or(ir.binary("<", value, ir.constant(-4096, ir.LONG)), isAtLeast(4096)), "null");
    return void complain(ir.constant(0), "stray");
  }
  const { window, margin, unit } = region;
  const candidates = candidatesOf(objects, operands);
  const pools = candidates.flatMap(([, own]) => own);
  const [first, end] = [
    Math.min(...pools.map((pool) => pool.firstSlot)),
    Math.max(...pools.map((pool) => pool.firstSlot + pool.size)),
  ];
  if (!isEmpty(numbers) || flags & UNWRITTEN)
    complain(window === 1 ? ir.truth(value) : isAtLeast(region.firstSlot * window - margin), "null");
  const known = offsets.terms.length === 0 ? offsets.start / unit : undefined;
  const start = known ?? -margin;
  if (region.exposed)
    complain(ir.and(isAtLeast(first * window + start), ir.not(isAtLeast(end * window + start))), "stray");

  const address = ir.cast(value, ir.INT);
  const shifted = known !== undefined && known >= 0 && known < window ? address : ir.plus(address, -start);
  const slot = end - first === 1 ? ir.constant(first) : ir.binary("/", shifted, ir.constant(window));
  if (known !== undefined) return { region, slot, offset: Linear.ZERO.plus(offsets.start), candidates };
  const [lo, hi] = [Math.max(offsets.start / unit, -margin), Math.min(lastOffset(offsets) / unit, window - margin - 1)];
  const bias = end - first === 1 ? first * window : lo < 0 ? margin : 0;
  const raw = end - first === 1 ? address : ir.binary("%", ir.plus(address, bias), ir.constant(window));
  return {
    region,
    slot,
    offset: Linear.of(raw, Math.ceil(lo) + bias, Math.floor(hi) + bias)
      .plus(-bias)
      .times(unit),
    candidates,
  };
}

/** The pointer as it would be if its object started where its slot does. */
export function unskewed(operands: Operands, pointer: Expression, objects: readonly MemoryObject[]): Expression {
  const value = operands.lower(pointer);
  const region = regionOf(operands.context.layout, objects);
  if (!region?.slack) return value;
  const pools = candidatesOf(objects, operands)
    .flatMap(([, own]) => own)
    .sort((a, b) => a.firstSlot - b.firstSlot)
    .filter(({ skew }, index, all) => skew !== all[index - 1]?.skew);
  const long = (number: number): Expression => ir.constant(number, ir.LONG);
  const skew = pools
    .slice(1)
    .reduce(
      (earlier, pool) =>
        ir.select(ir.binary(">=", slotOf(value, region), long(pool.firstSlot)), long(pool.skew), earlier),
      long(pools[0].skew),
    );
  return ir.binary("-", value, skew);
}

function candidatesOf(objects: readonly MemoryObject[], { context }: Operands): [Family, Pool[]][] {
  const homes = objects.map((object) => context.layout.homes.get(object)!);
  if (homes.length === 1) return [[homes[0].family, [homes[0].pool]]];
  return [...ir.groupBy(homes, ({ family }) => family)]
    .map(([family, own]): [Family, Pool[]] => [family, [...new Set(own.map(({ pool }) => pool))]])
    .sort(([a], [b]) => a.firstSlot - b.firstSlot);
}

/** Writes an arm for each family that the target may be in. Within an arm, a family of one slot has a constant one. */
export function forEachFamily(
  { candidates, slot, region }: Target,
  out: ir.Code,
  stray: (condition: Expression) => void,
  write: (family: Family, pools: readonly Pool[], slot: Expression) => void,
): void {
  const isIn = ([family]: Target["candidates"][number]): Expression =>
    slotCount(family) === 1 ? ir.equals(slot, family.firstSlot) : ir.binary("<", slot, ir.constant(family.endSlot));
  out.dispatch(candidates, isIn, (candidate) => {
    const [family, pools] = candidate;
    const isLast = candidate === candidates.at(-1);
    if (region.exposed && candidates.length > 1 && (isLast || slotCount(family) > 1))
      stray(ir.binary(">=", slot, ir.constant(family.firstSlot)));
    const isOne = slotCount(family) === 1 || (pools.length === 1 && pools[0].size === 1 && !region.exposed);
    write(family, pools, isOne ? ir.constant(pools[0].firstSlot) : slot);
  });
}

/** One of the cells that an access covers: where the offset decides the column, one of several. */
export interface Piece {
  /** In bits, from the lowest of the value. */
  readonly shift: number;
  readonly choices: readonly { readonly column: Column; readonly cell: Cell; readonly holds: Expression }[];
}

export interface Place {
  readonly family: Family;
  readonly pieces: readonly Piece[];
  /** Whether the object is live; the constant 1 if it always is. */
  readonly live: Expression;
}

/** What an access is to, for a message. */
export function describe({ site, text }: MemoryAccess): string {
  if (!site.origin) return `'${text}'`;
  return `what ${libraryFunctionOf(site)?.name.replace("__c2pml_print_string", "printf") ?? "the thread"} accesses`;
}

/** Checks the address of an access, and calls `write` for each family that it may lead into. */
export function withPlace(operands: Operands, access: MemoryAccess, write: (place: Place) => void): void {
  const { out, context } = operands;
  const footprint = context.values.footprintOf(access);
  const { base, constant, terms } = dissect(access.address);
  const what = describe(access);
  const isGhost = footprint.objects.some((object) => globalOf(object)?.storage === "ghost");
  const inBounds = (condition: Expression): void =>
    isGhost ? undefined : out.check(condition, "out-of-bounds", `${what} ${OUTSIDE}`);
  const target = targetOf(operands, base, { ...footprint.base, objects: footprint.objects }, (condition, fault) =>
    fault === "null"
      ? out.check(condition, "null-dereference", `${what} is reached through a null pointer`)
      : inBounds(condition),
  );
  if (!target) return;
  if (footprint.base.flags & WILD) checkGuess(target, footprint, operands);

  const offset = terms.reduce((sum, { index, scale }) => {
    const value = ir.cast(operands.lower(index), ir.LONG);
    const range = wrapped(operands.valueOf(index).numbers, ir.LONG);
    const most = Math.floor(LARGE / Math.max(Math.abs(scale), 1));
    const isInt = isWithin(range, rangeOf(ir.INT));
    const isOnly =
      terms.length === 1 &&
      target.offset.lo === target.offset.hi &&
      target.candidates.every(([family]) => !family.sizes);
    if (isInt && isOnly)
      return sum.plus(Linear.of(ir.cast(value, ir.INT), Number(range.lo), Number(range.hi)).times(scale));
    if (range.lo < -most) inBounds(ir.binary(">=", value, ir.constant(-most, ir.LONG)));
    if (range.hi > most) inBounds(ir.binary("<=", value, ir.constant(most, ir.LONG)));
    return sum.plus(
      Linear.of(ir.cast(value, ir.INT), Math.max(Number(range.lo), -most), Math.min(Number(range.hi), most)).times(
        scale,
      ),
    );
  }, target.offset.plus(constant));

  forEachFamily(target, out, inBounds, (family, pools, slot) => {
    const live = pools.some(({ mortal }) => mortal) ? perSlot(family.valid!, family, slot) : ir.constant(1);
    const least = Math.min(...pools.flatMap(({ objects }) => objects.map(({ size }) => Number(size.lo))));
    const size = family.sizes && perSlot(family.sizes, family, slot);
    const fitsSize =
      size && offset.hi + footprint.size > least
        ? ir.binary("<=", offset.plus(footprint.size).expression, size)
        : undefined;
    const fits = ir.and(offset.isAtLeast(0), fitsSize ?? offset.isAtMost(family.capacity - footprint.size));
    inBounds(fits);
    if (ir.isConstant(fits, 0n)) return;
    const objects = pools.flatMap((pool) => pool.objects).filter((object) => footprint.objects.includes(object));
    const extents = [...new Set(objects.flatMap((object) => extentsIn(object, footprint)))];
    const pieces = piecesOf(family, extents, slot, offset);
    if (!extents.includes(footprint))
      out.limit(ir.or(...(pieces[0]?.choices ?? []).map(({ holds }) => holds)), GUESS, doubtBound(context.options));
    // Bytes that only sliced accesses touch have no cells, and their object can be dead all the same.
    if (pieces.length > 0 || (access.kind === "probe" && access.purpose === "access")) write({ family, pieces, live });
  });
}

function checkGuess({ offset }: Target, { base }: Footprint, { out, context }: Operands): void {
  const stride = strideOf(base.offsets);
  const isMultiple = ir.equals(ir.binary("%", offset.expression, ir.constant(stride)), 0);
  if (stride > 1) out.limit(isMultiple, GUESS, doubtBound(context.options));
}

export function piecesOf(family: Columns, extents: readonly Extent[], slot: Expression, offset: Linear): Piece[] {
  const size = extents[0]?.size ?? 0;
  const grain = extents.flatMap((extent) => columnsAt(family, extent))[0]?.size ?? Infinity;
  return ir
    .numbered(Math.ceil(size / grain), (index) => {
      const columns = extents.flatMap(({ offsets }) =>
        columnsAt(family, { offsets: shifted(offsets, index * grain), size: grain }),
      );
      const choices = [...new Set(columns)].map((column) => ({
        column,
        ...cellAt(column, slot, offset.plus(index * grain)),
      }));
      return { shift: 8 * index * grain, choices: choices.filter(({ holds }) => !ir.isConstant(holds, 0n)) };
    })
    .filter(({ choices }) => choices.length > 0);
}
