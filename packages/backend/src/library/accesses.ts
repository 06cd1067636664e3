/**
 * Lowers an access of a library to its checks and its cells. Slot 0 is never valid, so one check serves for a null
 * pointer and a stale one:
 *
 *     x = p->next;   ⟶   check(node_valid[p]); x = node_mem[p].next;
 */

import * as ir from "@c2pml/ir";
import type { Expression, MemoryAccess, ScalarType } from "@c2pml/ir";
import { dissect, extentsIn } from "../analysis/footprints.ts";
import { between, isWithin, rangeOf, wrapped } from "../analysis/interval.ts";
import { lastOffset } from "../analysis/offsets.ts";
import { WILD, type Value } from "../analysis/value.ts";
import { noted } from "../cells/notes.ts";
import { describe, piecesOf, type Piece } from "../cells/places.ts";
import { cell } from "../cells/storage.ts";
import { Linear } from "../layout/linear.ts";
import type { Form, Heap } from "./heaps.ts";
import { fitsInt, HEAP_BITS, SLOT_BITS, slotIn, typeInModel, type Lowered, type Operands } from "./pointers.ts";

const GUESS = "the assumption that an access agrees with the type of its object";
/** Sums of a few terms below this cannot overflow an `int`. */
const LARGE = 2 ** 27;

/** Writes an arm for each heap that a pointer may lead into. `complain` checks that it leads into one. */
export function forEachHeap(
  operands: Operands,
  pointer: Expression,
  { objects, offsets, numbers, flags }: Value,
  complain: (condition: Expression) => void,
  write: (heap: Heap, slot: Expression, offset: Linear) => void,
): void {
  const { pointers, out } = operands;
  const candidates = pointers.heaps.among(objects);
  if (candidates.length === 0) return complain(ir.constant(0));
  if (pointer.kind === "global") return write(candidates[0], operands.slotOfVariable(candidates[0]), Linear.ZERO);
  const { value, form } = operands.lower(pointer);
  if (typeof form === "object") return write(form, value, Linear.ZERO);
  const heapIn = (address: Expression): Expression => ir.binary(">>", address, ir.constant(HEAP_BITS));
  const isIn = (heap: Heap): Expression => ir.equals(heapIn(value), heapIn(pointers.address(heap)));
  const mayStray = numbers.lo <= numbers.hi || flags !== 0 || offsets.start < 0;
  if (mayStray) complain(ir.or(...candidates.map(isIn)));
  out.dispatch(candidates, isIn, (heap) => {
    const mask = 2 ** (heap.slots ? SLOT_BITS : HEAP_BITS) - 1;
    const isKnown = !(flags & WILD) && offsets.start >= 0 && lastOffset(offsets) <= mask;
    const [lo, hi] = isKnown ? [offsets.start, lastOffset(offsets)] : [0, mask];
    const offset = lo === hi ? Linear.ZERO.plus(lo) : Linear.of(ir.binary("&", value, ir.constant(mask)), lo, hi);
    write(heap, heap.slots ? slotIn(value) : ir.constant(0), offset);
  });
}

interface Place {
  readonly heap: Heap;
  readonly pieces: readonly Piece[];
  readonly live: Expression;
}

export function lowerAccess(access: Exclude<MemoryAccess, ir.Probe>, operands: Operands): void {
  const { out, pointers } = operands;
  const what = describe(access);
  const checkLive = (live: Expression): void =>
    out.check(
      live,
      "use-after-free",
      `${what} is reached through a null pointer, or in an object whose lifetime has ended`,
    );
  const read = ({ pieces }: Place, form: Form, type: ScalarType): Expression => {
    const part = ({ choices }: Piece, value: (held: Lowered) => Expression): Expression =>
      choices
        .map(({ holds, cell, column }) => ({
          holds,
          value: value({ value: cell, form: pointers.heaps.forms.get(column)! }),
        }))
        .reduceRight((rest, choice) => ({ ...choice, value: ir.select(choice.holds, choice.value, rest.value) })).value;
    if (pieces.length === 1) return part(pieces[0], (held) => pointers.convert(held, form, type, out));
    const whole = ir.arithmeticType(type);
    const parts = pieces.map((piece) => {
      const unsigned = ir.integerType((8 * piece.choices[0].column.size) as 8, false);
      const bits = part(piece, (held) => ir.cast(pointers.convert(held, "number", unsigned, out), whole));
      return ir.binary("<<", bits, ir.constant(piece.shift));
    });
    return pointers.convert(
      { value: parts.reduce((all, one) => ir.binary("|", all, one)), form: "number" },
      form,
      type,
      out,
    );
  };
  const write = ({ pieces }: Place, stored: Expression, site = out.site): void => {
    const whole =
      pieces.length > 1 ? out.keep(operands.as(stored, "number", ir.arithmeticType(stored.type))) : undefined;
    for (const { shift, choices } of pieces)
      out.dispatch(
        choices,
        ({ holds }) => holds,
        ({ cell, column }) => {
          const value: Lowered = whole
            ? { value: ir.binary(">>", whole, ir.constant(shift)), form: "number" }
            : operands.lower(stored);
          out.store(cell, pointers.convert(value, pointers.heaps.forms.get(column)!, column.type, out), site);
        },
      );
  };

  withPlace(access, operands, checkLive, (place) => {
    const lock = (): Expression => read(place, "number", ir.INT);
    switch (access.kind) {
      case "load":
        return out.assign(
          pointers.local(access.target),
          read(place, pointers.formOf(access.target), access.target.type),
        );
      case "store":
        return write(place, access.value);
      case "await": {
        const target = pointers.local(access.target);
        const now = ir.cast(read(place, pointers.formOf(access.target), access.target.type), typeInModel(target.type));
        const condition = ir.substitute(operands.lower(access.condition).value, (part) =>
          part.kind === "variable" && part.local === target ? now : undefined,
        );
        out.primitive("wait", place.heap.mortal ? ir.or(condition, ir.not(place.live)) : condition);
        checkLive(place.live);
        return out.assign(target, now);
      }
      case "acquire": {
        const site = noted(out.site, { kind: "lock" });
        out.add({ kind: "primitive", name: "wait", operands: [ir.equals(lock(), 0)], site });
        write(place, access.owner, site);
        return checkLive(place.live);
      }
      case "release": {
        const site = noted(out.site, { kind: "unlock" });
        const isOwn = ir.equals(lock(), operands.lower(access.owner).value);
        out.check(isOwn, "lock-misuse", "the thread unlocks a lock that it does not hold", site);
        return write(place, ir.constant(0), site);
      }
    }
  });
}

function withPlace(
  access: MemoryAccess,
  operands: Operands,
  checkLive: (live: Expression) => void,
  write: (place: Place) => void,
): void {
  const { out, pointers } = operands;
  const { values } = pointers.heaps;
  const footprint = values.footprintOf(access);
  const { base, constant, terms } = dissect(access.address);
  const what = describe(access);
  const stray = (condition: Expression): void =>
    out.check(condition, "null-dereference", `${what} is reached through a pointer to no object`);

  forEachHeap(operands, base, { ...footprint.base, objects: footprint.objects }, stray, (heap, slot, start) => {
    const isRunning = base.kind === "global" ? undefined : heap.isRunning;
    const live = heap.valid ? cell(heap.valid, slot) : (isRunning?.(slot) ?? ir.constant(1));
    checkLive(live);
    const inBounds = (condition: Expression): void =>
      heap.global?.storage === "ghost"
        ? undefined
        : out.check(condition, "out-of-bounds", `${what} is outside its object`);
    const offset = terms.reduce((sum, { index, scale }) => {
      const value = ir.cast(operands.lower(index).value, ir.LONG);
      const { lo, hi } = wrapped(values.valueOf(index, access).numbers, ir.LONG);
      const isOnly = terms.length === 1 && start.lo === start.hi && !heap.elements;
      const most =
        isOnly && isWithin(between(lo, hi), rangeOf(ir.INT))
          ? 2 ** 31
          : Math.floor(LARGE / Math.max(Math.abs(scale), 1));
      const bound = (operator: "<=" | ">=", end: number): Expression =>
        ir.binary(operator, ir.cast(value, ir.INT), ir.constant(end));
      const isInt = isWithin(between(lo, hi), rangeOf(ir.INT));
      const [isLow, isHigh] = [!isInt || lo < -most, !isInt || hi > most];
      inBounds(
        ir.and(
          ...(isInt ? [] : [fitsInt(value)]),
          ...(isLow ? [bound(">=", -most)] : []),
          ...(isHigh ? [bound("<=", most)] : []),
        ),
      );
      return sum.plus(
        Linear.of(ir.cast(value, ir.INT), Math.max(Number(lo), -most), Math.min(Number(hi), most)).times(scale),
      );
    }, start.plus(constant));
    const { elements } = heap;
    const fitsSize = elements
      ? ir.binary("<=", offset.plus(footprint.size).expression, cell(elements.sizes, slot))
      : offset.isAtMost(ir.sizeOf(heap.type) - footprint.size);
    const fits = ir.and(offset.isAtLeast(0), fitsSize);
    inBounds(fits);
    if (ir.isConstant(fits, 0n)) return;
    const objects = heap.objects.filter((object) => footprint.objects.includes(object));
    const extents = [...new Set(objects.flatMap((object) => extentsIn(object, footprint)))];
    const pieces = piecesOf(heap, extents, slot, offset);
    if (!extents.includes(footprint) || footprint.base.flags & WILD || pieces.length === 0) {
      const { size = 1 } = pieces[0]?.choices[0].column ?? {};
      const isAligned = footprint.base.flags & WILD ? offset.dividedBy(size)[1].isAtMost(0) : ir.constant(1);
      out.limit(ir.and(isAligned, ir.or(...(pieces[0]?.choices ?? []).map(({ holds }) => holds))), GUESS);
    }
    if (pieces.length > 0) write({ heap, pieces, live });
  });
}
