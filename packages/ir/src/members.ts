/** Names the parts of an object as C does. */

import { isScalar, sizeOf, type Field, type RecordType, type ScalarType, type Type } from "./types.ts";

/**
 * The way to the `size` bytes at an offset, such as `.items[2].key`; empty for the whole. An offset past the type is in
 * an array of it, and what is left inside a scalar shows as `+4`.
 */
export function memberPath(type: Type, offset: number, size: number): string {
  const whole = sizeOf(type);
  if (offset === 0 && size === whole && type.kind !== "array" && type.kind !== "record") return "";
  if (type.kind === "array") {
    const stride = Math.max(sizeOf(type.element), 1);
    return `[${Math.floor(offset / stride)}]${memberPath(type.element, offset % stride, size)}`;
  }
  if (type.kind === "record") {
    const field = fieldAt(type, offset, size);
    if (field) return (field.name && `.${field.name}`) + memberPath(field.type, offset - field.offset, size);
  }
  if (offset >= whole && whole > 0) return memberPath({ kind: "array", element: type, length: 0 }, offset, size);
  return offset === 0 ? "" : `+${offset}`;
}

/** The scalar that `memberPath` names, if it is just those bytes. */
export function scalarAt(type: Type, offset: number, size: number): ScalarType | undefined {
  const whole = sizeOf(type);
  if (type.kind === "array") return scalarAt(type.element, offset % Math.max(sizeOf(type.element), 1), size);
  const field = type.kind === "record" ? fieldAt(type, offset, size) : undefined;
  if (field) return scalarAt(field.type, offset - field.offset, size);
  if (offset >= whole && whole > 0) return scalarAt(type, offset % whole, size);
  return isScalar(type) && offset === 0 && size === whole ? type : undefined;
}

function fieldAt({ fields }: RecordType, offset: number, size: number): Field | undefined {
  const isFlexible = (inner: Type): boolean => inner.kind === "array" && inner.length === 0;
  const holding = fields.filter(
    (field) => field.offset <= offset && (offset + size <= field.offset + sizeOf(field.type) || isFlexible(field.type)),
  );
  return holding.find((candidate) => sizeOf(candidate.type) === size) ?? holding[0];
}
