/** What follows from the type of a declared object, whether it is static or automatic. */

import { fail, type Span } from "@c2pml/source";
import { CONST, VOLATILE } from "../syntax/tree.ts";
import { isComplete, sizeOf, spell, type Type } from "../types/types.ts";
import type { Value } from "./context.ts";

/** Well above what a search can hold, and what gcc's default code model allows. */
const LARGEST_OBJECT = 2 ** 31 - 1;

export function checkObjectType(name: string, type: Type, span: Span): void {
  if (!isComplete(type)) fail(span, `'${name}' has the incomplete type '${spell(type)}'`);
  if (sizeOf(type) > LARGEST_OBJECT) fail(span, `'${name}' is too large: an object may have at most 2 GB`);
}

/** Whether every read of an object of this type, initialized with this value, gives a known number. */
export function isFixed(type: Type, { expression }: Pick<Value, "expression">): boolean {
  const isNumber = type.kind === "integer" || (type.kind === "floating" && !!type.core);
  return (type.qualifiers & (CONST | VOLATILE)) === CONST && isNumber && expression.kind === "constant";
}
