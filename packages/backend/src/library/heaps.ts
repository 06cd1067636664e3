/**
 * Lays out the memory of a library by its types, and not by what some test does with it. It rewrites nothing.
 *
 *     every struct node, whoever allocates it   ⟶   node_t node_mem[NODE_SLOTS + 1], node_valid[NODE_SLOTS + 1]
 *     every block of ints                       ⟶   int_array_mem[…].at[INT_ARRAY_LENGTH], int_array_size[…]
 *
 * A variable of the program is a heap of one object, and a thread-local has a slot for each thread.
 */

import * as ir from "@c2pml/ir";
import type { Global, Program, Type } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { fail, type Span } from "@c2pml/source";
import { VALUES } from "../analysis/facts.ts";
import { accessedType, dissect, extentsIn } from "../analysis/footprints.ts";
import { between, isWithin, ZERO, type Interval } from "../analysis/interval.ts";
import { cutLeaves, leavesOf, rowOf, type Leaf } from "../analysis/leaves.ts";
import { overlaps, type Extent } from "../analysis/offsets.ts";
import { allocationOf, globalOf, joinValues, NOTHING, WILD, type MemoryObject, type Value } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { Storage } from "../cells/storage.ts";
import type { Column, Columns } from "../layout/layout.ts";
import type { Fact, Pass } from "../pass.ts";
import { isFlexible } from "./callers.ts";
import { Macros, type Size } from "./macros.ts";
import { harnessOf, printedOf } from "./parts.ts";
import { CHAR, isHidden, keyOf } from "./types.ts";

export const SLOTS = between(0, 255);
const USUAL_SIZE = 8;
/** The room that the leaves of an object without a fixed size are made for. A check of its size comes first. */
const ROOMY = 2 ** 24;
const MOST_CELLS = 2 ** 21;

export interface Heap extends Columns {
  readonly name: string;
  readonly type: Type;
  readonly span: Span;
  readonly objects: MemoryObject[];
  /** The variable, if it is one. */
  readonly global?: Global;
  /** Absent for a variable that all threads share. */
  slots?: Size;
  /** For objects of several sizes: `fixed` bytes, and then up to `length` elements. */
  elements?: { readonly fixed: number; readonly stride: number; readonly length: Size; readonly sizes: Global };
  valid?: Global;
  count?: Global;
  /** For a thread-local, where the library starts threads that may end: whether the thread of a slot has not. */
  isRunning?: (slot: ir.Expression) => ir.Expression;
  /** Marks the variables among its objects, where one of them may be given to `free`. */
  isLocal?: Global;
  /** Some of its objects are freed. */
  mortal: boolean;
}

/**
 * How a scalar is held: as the number of a slot of one heap; as 0, if it is a pointer that is always null; as an
 * address (see pointers.ts); or, if it is an integer, as itself.
 */
export type Form = Heap | "null" | "address" | "number";

export const HEAPS: Fact<Heaps> = { name: "the heaps of a library" };

export const heaps: Pass = {
  name: "heaps",
  summary: "gives each type an array of slots",
  preserves: [VALUES],
  run: (unit) => unit.set(HEAPS, new Heaps(unit.program, unit.get(VALUES), new Storage(unit.site))),
};

export class Heaps {
  readonly macros = new Macros();
  readonly forms = new Map<Column, Form>();
  private readonly byKey = new Map<unknown, Heap>();
  private readonly homes = new Map<MemoryObject, Heap>();
  private readonly accesses = new Map<MemoryObject, Extent[]>();
  private readonly seenAs = new Map<MemoryObject, Type>();
  private threads?: Size;

  constructor(
    private readonly program: Program,
    readonly values: Values,
    readonly storage: Storage,
  ) {
    const all = printedOf(program).flatMap(({ body }) => ir.allStatements(body));
    for (const statement of all) if (ir.isAccess(statement) && statement.kind !== "probe") this.note(statement);
    const mentioned = new Set<Global>();
    for (const operand of all.flatMap(ir.operandsOf))
      ir.forEachPart(operand, (part) => part.kind === "global" && mentioned.add(part.global));
    for (const { initial } of mentioned)
      for (const { value } of initial)
        ir.forEachPart(value, (part) => part.kind === "global" && mentioned.add(part.global));
    for (const object of values.objects) if (allocationOf(object)) this.add(object);
    const typed = [...this.byKey].sort(([, a], [, b]) => (a.name < b.name ? -1 : Number(a.name > b.name)));
    this.byKey.clear();
    for (const [key, heap] of typed) this.byKey.set(key, heap);
    for (const global of program.globals) if (mentioned.has(global)) this.add(values.objectOf(global));
    for (const heap of this.all) this.declare(heap);
    for (const statement of all) {
      if (statement.kind !== "free") continue;
      for (const object of values.valueOf(statement.pointer, statement).objects) {
        const heap = this.of(object);
        if (!heap?.valid) continue;
        heap.mortal = true;
        if (statement.storage === "heap" && allocationOf(object)!.storage === "stack")
          heap.isLocal ??= this.perSlot(`${heap.name}_is_local`, ir.BOOL, heap.slots!);
      }
    }
  }

  get all(): Heap[] {
    return [...this.byKey.values()];
  }

  /** The most threads that can call, where the library tells them apart. Its sets of threads are the bits of an int. */
  get threadSlots(): Size {
    return (this.threads ??= this.macros.size("thread", "slots", USUAL_SIZE, 31));
  }

  of(object: MemoryObject): Heap | undefined {
    return this.homes.get(object);
  }

  among(objects: readonly MemoryObject[]): Heap[] {
    const found = new Set(objects.map((object) => this.of(object)));
    return this.all.filter((heap) => found.has(heap));
  }

  /** The heaps that a driver makes objects in. */
  isPublic({ objects }: Heap): boolean {
    return objects.some(({ procedure }) => procedure === this.program.entry);
  }

  formOf({ objects, offsets, numbers, flags }: Value, type: ir.ScalarType): Form {
    if (type.kind === "integer") return "number";
    if (!isWithin(numbers, ZERO)) return "address";
    const [heap, other] = this.among(objects);
    if (!heap) return "null";
    return !other && !heap.global && offsets.start === 0 && offsets.terms.length === 0 && !(flags & WILD)
      ? heap
      : "address";
  }

  /** An array that has an element for each slot. */
  perSlot(name: string, type: ir.ScalarType, slots: Size, range?: Interval): Global {
    return this.storage.add(name, type, [2], { lengths: [lengthFor(slots)], range, users: true });
  }

  private isHarnesses({ global }: Heap): boolean {
    return !!global && (global.storage === "ghost" || global.span.file === harnessOf(this.program)?.span.file);
  }

  private note(access: Exclude<ir.MemoryAccess, ir.Probe>): void {
    const footprint = this.values.footprintOf(access);
    const { type } = dissect(access.address).base;
    const whole = type.kind === "pointer" && type.target.kind === "record" ? type.target : accessedType(access);
    for (const object of footprint.objects) {
      ir.remembered(this.accesses, object, () => []).push(...extentsIn(object, footprint));
      const isAtStart = whole.kind !== "record" || footprint.base.offsets.start === 0;
      if (isAtStart && ir.sizeOf(whole) > ir.sizeOf(this.seenAs.get(object) ?? ir.VOID)) this.seenAs.set(object, whole);
    }
  }

  private add(object: MemoryObject): void {
    const [global, allocation] = [globalOf(object), allocationOf(object)];
    let type = (global ?? allocation!).type;
    if (allocation) type = rowOf(type, 0).type;
    if (allocation && (type.kind === "void" || ir.sizeOf(type) === 0)) type = this.seenAs.get(object) ?? CHAR;
    const isOne = !!global || isFlexible(type) || isWithin(object.size, between(ir.sizeOf(type)));
    const name = global?.name ?? keyOf(type) + (isOne ? "" : "_array");
    const isLike = (heap: Heap): boolean =>
      !heap.global && heap.name === name && (type.kind !== "record" || rowOf(heap.type, 0).type === type);
    const heap = ir.remembered(this.byKey, global ?? this.all.find(isLike)?.objects[0] ?? object, () => ({
      ...{ name, global, objects: [], columns: [], mortal: false },
      type: isOne ? type : ({ kind: "array", element: type, length: 0 } as const),
      span: global?.span ?? allocation!.site.span,
      ...{ baseSlot: 0, firstSlot: 0, endSlot: global && global.storage !== "thread" ? 1 : Number(SLOTS.hi) + 1 },
    }));
    heap.objects.push(object);
    this.homes.set(object, heap);
  }

  private declare(heap: Heap): void {
    const { name, type, global, objects } = heap;
    if (global?.storage === "thread") heap.slots = this.threadSlots;
    if (!global) heap.slots = this.macros.size(name, "slots", USUAL_SIZE, Number(SLOTS.hi));
    const tail = global ? undefined : tailOf(type);
    const stride = tail && Math.max(ir.sizeOf(tail.element), 1);
    const needs = objects.map(({ size }) =>
      size.lo === size.hi ? Math.ceil((Number(size.hi) - (tail?.at ?? 0)) / (stride ?? 1)) : 0,
    );
    const length =
      tail && this.macros.size(name, "length", Math.max(USUAL_SIZE, ...needs), Math.floor(ROOMY / 2 / stride!));

    const accesses = objects.flatMap((object) => this.accesses.get(object) ?? []);
    const whole = leavesOf(type, tail ? tail.at + Math.floor(ROOMY / stride!) * stride! : ir.sizeOf(type));
    const cut = cutLeaves(whole, accesses);
    const leaves = whole.flatMap((leaf) => {
      const touched = cut.find(({ offsets }) => offsets.start === leaf.offsets.start);
      return touched ?? (leaf.type && !isHidden(leaf) ? leaf : []);
    });
    const isRecord = leaves.some(({ path, offsets }) => path.length > 0 || (heap.slots && offsets.terms.length > 0));
    const row = rowOf(type, ir.sizeOf(type));
    const typeName = row.type.kind === "record" && (global || type.kind !== "array") ? keyOf(row.type) : name;
    const group = isRecord ? { name: global ? name : `${name}_mem`, typeName } : undefined;
    for (const leaf of leaves) {
      const grows = length && leaf.offsets.start >= tail.at ? length : undefined;
      this.addColumn(
        heap,
        leaf,
        heap.slots ? 0 : group ? Number(row.count > 1) : leaf.offsets.terms.length,
        group,
        grows,
      );
    }
    if (global) return;
    heap.valid = this.perSlot(`${name}_valid`, ir.BOOL, heap.slots!);
    if (length)
      heap.elements = {
        fixed: tail.at,
        stride: stride!,
        length,
        sizes: this.perSlot(`${name}_size`, ir.INT, heap.slots!),
      };
    heap.count = this.storage.add(`${name}_count`, ir.INT, [], { range: SLOTS });
  }

  private addColumn(
    heap: Heap,
    leaf: Leaf,
    outerDimensions: number,
    group?: { name: string; typeName: string },
    grows?: Size,
  ): void {
    const { offsets, size, path } = leaf;
    const lengthOf = (terms: typeof offsets.terms): number => terms.reduce((product, { count }) => product * count, 1);
    const outerLength = heap.slots ? heap.endSlot : lengthOf(offsets.terms.slice(0, outerDimensions));
    const innerLength = lengthOf(offsets.terms.slice(outerDimensions));
    const perElement = lengthOf(offsets.terms.slice(1));
    if ((grows ? grows.value * perElement : innerLength) * (heap.slots?.value ?? outerLength) > MOST_CELLS)
      fail(heap.span, `this is too large to model; the limit is ${MOST_CELLS} elements`);
    const type = leaf.type ?? ir.integerType((8 * size) as 8, false);
    const held = heap.objects
      .flatMap((object) => this.values.contentsOf(object))
      .reduce((all, content) => (overlaps(content, leaf) ? joinValues(all, content.value) : all), NOTHING);
    const form = this.formOf(held, type);
    const lengths = [
      ...(outerLength > 1 ? [heap.slots && lengthFor(heap.slots)] : []),
      ...(innerLength > 1 ? [grows && scaled(grows, perElement)] : []),
    ];
    const field = path.join("_").replace(/_{3,}/g, "_") || "at";
    const global = this.storage.add(
      group ? field : heap.global ? heap.name : `${heap.name}_mem`,
      type.kind === "pointer" ? ir.INT : type,
      [outerLength, innerLength].filter((length) => length > 1),
      {
        group,
        rows: outerLength > 1,
        lengths,
        range: rangeOfForm(form),
        users: !isHidden(leaf) && !this.isHarnesses(heap),
      },
    );
    const column = { family: heap, global, type, size, offsets, outerDimensions, outerLength, innerLength };
    heap.columns.push(column);
    this.forms.set(column, form);
  }
}

export function rangeOfForm(form: Form): Interval | undefined {
  return form === "address" || form === "number" ? undefined : SLOTS;
}

/** The array of no fixed length that an object ends in. */
function tailOf(type: Type, at = 0): { readonly at: number; readonly element: Type } | undefined {
  if (type.kind === "array") return type.length === 0 ? { at, element: type.element } : undefined;
  const last = type.kind === "record" && !type.union ? type.fields.at(-1) : undefined;
  return last && tailOf(last.type, at + last.offset);
}

function combined({ name }: Size, operator: "+" | "*", value: number): promela.Expression {
  return { kind: "binary", operator, left: { kind: "reference", name }, right: { kind: "number", value } };
}

const lengthFor = (slots: Size): promela.Expression => combined(slots, "+", 1);
const scaled = (size: Size, factor: number): promela.Expression =>
  factor === 1 ? { kind: "reference", name: size.name } : combined(size, "*", factor);
