/** Which scalars make up an object: what a copy must move so that no byte of any member is lost. */

import * as ir from "@c2pml/ir";

export interface Part {
  readonly offset: number;
  readonly type: ir.Type;
  /** How C goes on from the whole to the part: `.next`, `[2]`, or nothing. */
  readonly path: string;
}

export interface Leaf extends Part {
  readonly type: ir.ScalarType;
}

/** Larger unions are not searched for gaps, but copied as plain words. */
const SMALL_UNION = 512;

/** One level of a record or of an opaque value. */
export function partsOf(type: ir.RecordType | ir.OpaqueType): readonly Part[] {
  if (type.kind === "opaque") return words(0, type.size);
  const parts = type.fields.map(({ name, offset, type }) => ({ offset, type, path: name && `.${name}` }));
  return type.union && parts.length > 1 ? unionParts(parts, type.size) : parts;
}

export function leavesOf(type: ir.Type, offset = 0, path = ""): Leaf[] {
  switch (type.kind) {
    case "integer":
    case "pointer":
      return [{ offset, type, path }];
    case "array": {
      const size = ir.sizeOf(type.element);
      const element = (_: unknown, index: number): Leaf[] =>
        leavesOf(type.element, offset + index * size, `${path}[${index}]`);
      return Array.from({ length: size && type.length }, element).flat();
    }
    case "record":
    case "opaque":
      return partsOf(type).flatMap((part) => leavesOf(part.type, offset + part.offset, path + part.path));
    default:
      return [];
  }
}

/** Whether every byte belongs to a leaf. */
export function isDense(type: ir.Type): boolean {
  if (type.kind === "array") return isDense(type.element);
  if (type.kind !== "record") return true;
  const parts = partsOf(type);
  return (
    parts.every((part) => isDense(part.type)) &&
    parts.reduce((sum, part) => sum + ir.sizeOf(part.type), 0) === type.size
  );
}

/** The same type, with words in place of its padding. */
export function withPadding(type: ir.Type): ir.Type {
  if (type.kind === "array") return { ...type, element: withPadding(type.element) };
  if (type.kind !== "record" || isDense(type)) return type;
  const fields: ir.Field[] = [];
  let end = 0;
  const padUpTo = (offset: number): unknown =>
    fields.push(...words(end, offset).map((word) => ({ ...word, name: "" })));
  if (!type.union)
    for (const field of type.fields) {
      padUpTo(field.offset);
      fields.push({ ...field, type: withPadding(field.type) });
      end = field.offset + ir.sizeOf(field.type);
    }
  padUpTo(type.size);
  return { ...type, union: false, fields };
}

function holds(type: ir.Type, test: (leaf: ir.Type) => boolean): boolean {
  if (type.kind === "array") return holds(type.element, test);
  return type.kind === "record" ? type.fields.some((field) => holds(field.type, test)) : test(type);
}

const chosen = new WeakMap<ir.Type, boolean[]>();

/** Which bytes belong to a leaf. */
function coverage(type: ir.Type): boolean[] {
  let bytes = chosen.get(type);
  if (!bytes) {
    bytes = Array<boolean>(ir.sizeOf(type)).fill(false);
    for (const { offset, type: leaf } of leavesOf(type)) bytes.fill(true, offset, offset + ir.sizeOf(leaf));
    chosen.set(type, bytes);
  }
  return bytes;
}

/**
 * The widest member, and plain words for the bytes that only others have. Among equals one with pointers wins, so that
 * they stay pointers, and one with a `_Bool` never does, since that would keep only one bit of its byte.
 */
function unionParts(members: readonly Part[], size: number): readonly Part[] {
  const score = ({ type }: Part): number => ir.sizeOf(type) * 2 + Number(holds(type, ({ kind }) => kind === "pointer"));
  const [best] = members
    .filter(({ type }) => !holds(type, (leaf) => leaf === ir.BOOL))
    .sort((a, b) => score(b) - score(a));
  if (best && ir.sizeOf(best.type) === size && isDense(best.type)) return [best];
  if (size > SMALL_UNION) return words(0, size);

  const missing = Array<boolean>(size).fill(false);
  for (const { offset, type } of members) coverage(type).forEach((used, byte) => (missing[offset + byte] ||= used));
  if (best) coverage(best.type).forEach((used, byte) => (missing[best.offset + byte] &&= !used));
  const parts = best ? [best] : [];
  for (let start = missing.indexOf(true), end; start >= 0; start = missing.indexOf(true, end)) {
    for (end = start; missing[end];) end++;
    parts.push(...words(start, end));
  }
  return parts.sort((a, b) => a.offset - b.offset);
}

/** The bytes from `start` up to `end` as aligned unsigned integers. */
export function words(start: number, end: number): Part[] {
  const parts: Part[] = [];
  for (let offset = start; offset < end;) {
    const size = [8, 4, 2, 1].find((size) => offset % size === 0 && offset + size <= end)!;
    const word = ir.integerType((size * 8) as ir.IntegerType["bits"], false);
    const length = size === 8 ? Math.floor((end - offset) / 8) : 1;
    parts.push({ offset, type: length > 1 ? { kind: "array", element: word, length } : word, path: "" });
    offset += size * length;
  }
  return parts;
}
