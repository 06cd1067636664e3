/** Makes the arrays that hold a family's objects, and finds the cells that an offset leads to. */

import * as ir from "@c2pml/ir";
import type { Expression, ScalarType } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dissect } from "../analysis/footprints.ts";
import { modulo, overlaps, type Extent, type Offsets } from "../analysis/offsets.ts";
import { globalOf } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { cell, initialize, type Storage } from "../cells/storage.ts";
import { formOf } from "./forms.ts";
import {
  addressOf,
  regionOf,
  slotCount,
  typeName,
  type Column,
  type Columns,
  type Family,
  type Layout,
} from "./layout.ts";
import { Linear } from "./linear.ts";
import type { Survey } from "./survey.ts";

const MOST_CELLS = 2 ** 21;

/** A pointer is a number in the model. It is signed, so that one just before the null pointer stays small. */
export function loweredType(type: ScalarType): ir.IntegerType {
  return type.kind === "pointer" ? ir.LONG : type;
}

export function addColumns(family: Family, layout: Layout, values: Values, survey: Survey, storage: Storage): void {
  const objects = family.pools.flatMap((pool) => pool.objects);
  const { rows, pieces: leaves } = formOf(family, survey);
  const slots = slotCount(family) > 1 ? family.endSlot - family.baseSlot : 1;
  const group = leaves.some(({ path }) => path.length > 0)
    ? { name: family.name, typeName: typeName(family.type) }
    : undefined;
  const contents = objects.flatMap((object) => values.contentsOf(object));

  for (const leaf of leaves) {
    const { terms } = leaf.offsets;
    const outerDimensions = group ? Number(rows > 1) : terms.length;
    const lengthOf = (part: typeof terms): number => part.reduce((product, { count }) => product * count, 1);
    const [outerLength, innerLength] = [
      slots * lengthOf(terms.slice(0, outerDimensions)),
      lengthOf(terms.slice(outerDimensions)),
    ];
    const { origin } = objects[0];
    if (outerLength * innerLength > MOST_CELLS)
      fail(
        "site" in origin ? origin.site.span : origin.span,
        `this is too large to model; the limit is ${MOST_CELLS} elements`,
      );
    const type = leaf.type && leaf.type !== ir.BOOL ? leaf.type : ir.integerType((8 * leaf.size) as 8, false);
    const global = storage.add(
      group ? leaf.path.join("_").replace(/_{3,}/g, "_") || "bytes" : family.name,
      loweredType(type),
      [outerLength, innerLength].filter((length) => length > 1),
      { group, rows: outerLength > 1, owner: family.owner, users: !family.ghost },
    );
    const pointers = contents.find((content) => content.value.objects.length > 0 && overlaps(content, leaf));
    const target = pointers && regionOf(layout, pointers.value.objects);
    family.columns.push({
      family,
      global,
      type,
      size: leaf.size,
      offsets: leaf.offsets,
      outerDimensions,
      outerLength,
      innerLength,
      target,
    });
  }
}

export function columnsAt({ columns }: Columns, extent: Extent): Column[] {
  return columns.filter((column) => overlaps(column, extent));
}

/** The cell of a column at an offset in the object in a slot, and the condition that the column has one there. */
export function cellAt(
  column: Column,
  slot: Expression,
  offset: Linear,
): { readonly cell: ir.Cell; readonly holds: Expression } {
  const { family, offsets, outerDimensions } = column;
  let rest = offset.plus(-offsets.start);
  const conditions = [rest.isAtLeast(0)];
  const parts = [
    slotCount(family) > 1 ? Linear.of(slot, family.firstSlot, family.endSlot - 1).plus(-family.baseSlot) : Linear.ZERO,
    Linear.ZERO,
  ];
  for (const [dimension, { stride, count }] of merged(offsets.terms, outerDimensions)) {
    const [quotient, remainder] = rest.dividedBy(stride);
    const part = Number(dimension >= outerDimensions);
    parts[part] = parts[part].times(count).plus(quotient);
    conditions.push(quotient.isAtMost(count - 1));
    rest = remainder;
  }
  const indices = [column.outerLength, column.innerLength].flatMap((length, part) =>
    length > 1 ? [parts[part].expression] : [],
  );
  const isAligned = offsets.terms.at(-1)?.stride === column.size ? ir.constant(1) : rest.isAtMost(0);
  return { cell: cell(column.global, ...indices), holds: ir.and(...conditions, isAligned) };
}

/** The dimensions by number, those that follow each other without a gap and share an index taken as one. */
function merged(terms: Offsets["terms"], outerDimensions: number): [number, Offsets["terms"][number]][] {
  const dimensions: [number, Offsets["terms"][number]][] = [];
  terms.forEach(({ stride, count }, dimension) => {
    const outer = dimensions.at(-1)?.[1];
    if (outer?.stride === stride * count && dimension !== outerDimensions)
      dimensions.at(-1)![1] = { stride, count: count * outer.count };
    else dimensions.push([dimension, { stride, count }]);
  });
  return dimensions;
}

/** The number that stands for a constant, or for an address that is one. */
export function encode(value: Expression, layout: Layout, values: Values): bigint {
  const lowered = ir.substitute(value, (part) => {
    const { base, constant } = dissect(part);
    if (base.kind !== "global") return undefined;
    const { pool, family } = layout.homes.get(values.objectOf(base.global))!;
    return ir.constant(addressOf(family.region, pool, pool.firstSlot) + constant / family.region.unit, part.type);
  });
  return lowered.kind === "constant" ? lowered.value : 0n;
}

export function fillColumns(layout: Layout, values: Values, used: ReadonlySet<ir.Global | undefined>): void {
  for (const [object, { family, pool }] of layout.homes) {
    const initial = used.has(globalOf(object)) ? globalOf(object)!.initial : [];
    if (initial.length > 0 && isPlainTable(family, initial)) {
      const [{ global, size }] = family.columns;
      for (const { offset, value } of initial) initialize(global, offset / size, (value as ir.Constant).value);
      continue;
    }
    const contents = new Map<Column, Map<number, bigint>>();
    for (const { offset, value } of initial) {
      const bits = BigInt.asUintN(8 * ir.sizeOf(value.type), encode(value, layout, values));
      const extent = { offsets: { start: offset, terms: [] }, size: ir.sizeOf(value.type) };
      for (const column of bits === 0n ? [] : columnsAt(family, extent))
        for (const [start, position] of cellsOver(column, pool.firstSlot, offset, extent.size)) {
          const cells = ir.remembered(contents, column, () => new Map());
          cells.set(
            position,
            (cells.get(position) ?? 0n) | BigInt.asUintN(8 * column.size, bits << BigInt(8 * (offset - start))),
          );
        }
    }
    for (const [{ global }, cells] of contents)
      for (const [position, value] of cells) initialize(global, position, value);
  }
}

/** One array of numbers, each of which is a cell. Tables can be long, and these need no cutting. */
function isPlainTable(family: Family, initial: readonly ir.InitialValue[]): boolean {
  if (slotCount(family) > 1 || family.columns.length !== 1) return false;
  const [{ offsets, size }] = family.columns;
  const [term] = offsets.terms;
  if (offsets.start !== 0 || offsets.terms.length !== 1 || term.stride !== size) return false;
  return initial.every(
    ({ offset, value }) =>
      value.kind === "constant" && ir.sizeOf(value.type) === size && offset % size === 0 && offset < term.count * size,
  );
}

/** The offset and the position of each cell of a column that shares a byte with these. */
export function cellsOver(column: Column, slot: number, offset: number, size: number): [number, number][] {
  const found: [number, number][] = [];
  const { family, offsets } = column;
  for (let start = offset - modulo(offset - offsets.start, column.size); start < offset + size; start += column.size) {
    let rest = start - offsets.start;
    let position = slotCount(family) > 1 ? slot - family.baseSlot : 0;
    for (const { stride, count } of offsets.terms) {
      const index = Math.floor(rest / stride);
      position = index >= 0 && index < count ? position * count + index : NaN;
      rest -= index * stride;
    }
    if (rest === 0 && !Number.isNaN(position)) found.push([start, position]);
  }
  return found;
}

/** The slot and the offset of the cell at a position. */
export function placeOfCell(
  { family, offsets }: Column,
  position: number,
): { readonly slot: number; readonly offset: number } {
  let [rest, offset] = [position, offsets.start];
  for (const { stride, count } of offsets.terms.toReversed()) {
    offset += (rest % count) * stride;
    rest = Math.floor(rest / count);
  }
  return { slot: slotCount(family) > 1 ? rest + family.baseSlot : family.firstSlot, offset };
}

/** Writes something for each cell that some columns of one family have in a slot. Columns of one shape share a loop. */
export function forEachCell(
  columns: readonly Column[],
  out: ir.Code,
  write: (cellIn: (slot: Expression) => ir.Cell, column: Column, offset: () => Expression) => void,
): void {
  for (const alike of ir.groupBy(columns, (column) => `${column.outerLength} ${column.innerLength}`).values()) {
    const { family, outerLength, innerLength } = alike[0];
    const slots = slotCount(family) > 1 ? family.endSlot - family.baseSlot : 1;
    const rows = outerLength / slots;
    const firstRow = (slot: Expression): Expression =>
      slots > 1 ? ir.binary("*", ir.plus(slot, -family.baseSlot), ir.constant(rows)) : ir.constant(0);
    out.each(0, rows, (row) =>
      out.each(0, innerLength, (inner) => {
        const indicesIn = (slot: Expression): Expression[] => [
          ...(outerLength > 1 ? [ir.binary("+", firstRow(slot), row)] : []),
          ...(innerLength > 1 ? [inner] : []),
        ];
        const position = ir.binary("+", ir.binary("*", row, ir.constant(innerLength)), inner);
        for (const column of alike)
          write(
            (slot) => cell(column.global, ...indicesIn(slot)),
            column,
            () => offsetAt(column, position),
          );
      }),
    );
  }
}

/** Where in its object the cell of a column lies that has this position among those of one slot. */
function offsetAt({ offsets }: Column, position: Expression): Expression {
  let [rest, offset]: Expression[] = [position, ir.constant(offsets.start)];
  for (const { stride, count } of offsets.terms.toReversed()) {
    offset = ir.binary("+", offset, ir.binary("*", ir.binary("%", rest, ir.constant(count)), ir.constant(stride)));
    rest = ir.binary("/", rest, ir.constant(count));
  }
  return offset;
}
