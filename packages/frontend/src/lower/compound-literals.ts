/** `(T){ … }` is an object without a name: static in the initializer of a static object, and otherwise on the stack. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { ObjectDefinition } from "../link/linker.ts";
import { globalOf } from "../link/references.ts";
import type { ExpressionOf } from "../syntax/tree.ts";
import { hasVariableSize } from "../types/types.ts";
import { memoryAt } from "./access.ts";
import { stackObject } from "./aggregates.ts";
import type { Context, MemoryPlace } from "./context.ts";
import { initializeStack } from "./initialization.ts";
import { flatten } from "./initializers.ts";
import { resolveTypeName } from "./specifiers.ts";

export function lowerCompoundLiteral(
  cx: Context,
  { type: name, initializer, span }: ExpressionOf<"compound-literal">,
): MemoryPlace {
  const declared = resolveTypeName(cx, name);
  if (hasVariableSize(declared)) fail(span, "a compound literal cannot have a variable size");
  const flat = flatten(cx, declared, initializer);
  const { type } = flat;
  const text = "(literal)";
  if (cx.mode === "static") {
    const definition: ObjectDefinition = { kind: "object", name: "literal", span, type, flat, cx, storage: "static" };
    return memoryAt(type, { address: ir.addressOf(globalOf(cx, definition, span)), text });
  }
  const object = stackObject(cx, type, span);
  cx.code.lifetimes.add(object, false);
  const place = memoryAt(type, { address: ir.variable(object.target), text });
  initializeStack(cx, place, object, flat, span);
  return place;
}
