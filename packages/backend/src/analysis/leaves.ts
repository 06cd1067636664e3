/**
 * Cuts an object into the scalars that the model stores. The type proposes them, and the accesses have the last word:
 * where one takes part of a scalar, or several at once, they are all cut into pieces of one size. A union, padding and
 * memory of unknown type start as one long run of bytes.
 */

import { sizeOf, type ScalarType, type Type } from "@c2pml/ir";
import { coincides, gcd, overlaps, strideOf, type Extent, type Offsets } from "./offsets.ts";

export interface Leaf extends Extent {
  /** The member names on the way to it. */
  readonly path: readonly string[];
  /** Absent for plain bytes. */
  readonly type?: ScalarType;
}

const PADDING = "padding";

/** What an object is an array of: the whole type, unless that is an array or the object has room for several. */
export function rowOf(type: Type, capacity: number): { readonly type: Type; readonly count: number } {
  if (type.kind === "array") return rowOf(type.element, capacity);
  const size = sizeOf(type);
  const isKnown = type.kind !== "void" && type.kind !== "function" && size > 0;
  if (!isKnown) return { type: { kind: "void" }, count: 1 };
  return { type, count: isFlexible(type) ? 1 : Math.max(Math.ceil(capacity / size), 1) };
}

function isFlexible(type: Type): boolean {
  const last = type.kind === "record" && !type.union ? type.fields.at(-1)?.type : undefined;
  return !!last && (last.kind === "array" ? last.length === 0 : isFlexible(last));
}

/** The leaves cover every byte up to the capacity. If there are several rows, each leaf's first term counts them. */
export function leavesOf(type: Type, capacity: number): Leaf[] {
  const leaves: Leaf[] = [];
  const add = (part: Type, start: number, room: number, terms: Offsets["terms"], path: readonly string[]): void => {
    if (room <= 0) return;
    if (part.kind === "integer" || part.kind === "pointer") {
      leaves.push({ offsets: { start, terms }, size: sizeOf(part), path, type: part });
    } else if (part.kind === "array" && sizeOf(part.element) > 0) {
      const stride = sizeOf(part.element);
      const count = Math.ceil(room / stride);
      add(part.element, start, stride, count > 1 ? [...terms, { stride, count }] : terms, path);
    } else if (part.kind === "record" && !part.union && part.fields.length > 0) {
      let end = 0;
      for (const field of part.fields) {
        if (field.offset < end) continue;
        add({ kind: "void" }, start + end, field.offset - end, terms, [...path, PADDING]);
        const takesRest = field === part.fields.at(-1) && isFlexible(part);
        end = takesRest ? room : field.offset + sizeOf(field.type);
        add(field.type, start + field.offset, end - field.offset, terms, field.name ? [...path, field.name] : path);
      }
      add({ kind: "void" }, start + end, room - end, terms, [...path, PADDING]);
    } else leaves.push({ offsets: { start, terms }, size: room, path });
  };
  const row = rowOf(type, capacity);
  if (row.count > 1) add(row.type, 0, sizeOf(row.type), [{ stride: sizeOf(row.type), count: row.count }], []);
  else add(row.type, 0, Math.max(capacity, sizeOf(row.type)), [], []);
  return leaves;
}

/** The leaves of one struct, and what follows it as bytes, as in `malloc(sizeof(struct header) + length)`. */
export function headedLeavesOf(header: Type, capacity: number): Leaf[] {
  const size = sizeOf(header);
  return [...leavesOf(header, size), { offsets: { start: size, terms: [] }, size: capacity - size, path: ["rest"] }];
}

/**
 * Where the offsets of an access are known so roughly that it seems to straddle members or hit ones of another sort,
 * the members that it fits. Nothing if it fits all that it overlaps, or if it overlaps a union.
 */
export function fittingLeaves(leaves: readonly Leaf[], access: Extent, isPointer: boolean): Leaf[] | undefined {
  const touched = leaves.filter((leaf) => overlaps(leaf, access));
  if (touched.some(({ type, path }) => !type && path.at(-1) !== PADDING)) return undefined;
  const fitting = touched.filter(
    (leaf) => leaf.type && coincides(leaf, access) && (!isPointer || leaf.type.kind === "pointer"),
  );
  return fitting.length < touched.length ? fitting : undefined;
}

/** The leaves that the accesses touch, cut so that each access is a row of equal pieces that are leaves. */
export function cutLeaves(leaves: readonly Leaf[], accesses: readonly Extent[]): Leaf[] {
  const touched = accesses.map((access) => leaves.filter((leaf) => overlaps(leaf, access)));
  const grains = new Map(touched.flat().map((leaf) => [leaf, gcd(leaf.size, 16)]));
  for (let changed = true; changed;) {
    changed = false;
    accesses.forEach(({ offsets, size }, index) => {
      const grain = touched[index].reduce(
        (common, leaf) =>
          [grains.get(leaf)!, strideOf(leaf.offsets), leaf.offsets.start - offsets.start].reduce(gcd, common),
        gcd(size, strideOf(offsets)),
      );
      for (const leaf of touched[index]) {
        changed ||= grains.get(leaf) !== grain;
        grains.set(leaf, grain);
      }
    });
  }
  return leaves.flatMap((leaf) => {
    const size = grains.get(leaf);
    if (size === undefined || size === leaf.size) return size ? [leaf] : [];
    const terms = [...leaf.offsets.terms, { stride: size, count: leaf.size / size }];
    return [{ path: leaf.path, size, offsets: { start: leaf.offsets.start, terms } }];
  });
}
