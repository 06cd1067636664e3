/** `va_list` holds a pointer to the next argument, in the object that the caller filled. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { memoryAt, read, write } from "../lower/access.ts";
import { VARIADIC_SLOT } from "../lower/calls.ts";
import { NOTHING, valueOf, type Context, type MemoryPlace } from "../lower/context.ts";
import { convert, promoted } from "../lower/conversions.ts";
import { discard, lowerValue, typeOf } from "../lower/expressions.ts";
import { displaced } from "../lower/operators.ts";
import { dereference } from "../lower/places.ts";
import { describe } from "../syntax/describe.ts";
import type { Expression } from "../syntax/tree.ts";
import { VOID_POINTER, pointerTo, sizeOf } from "../types/types.ts";
import { syntaxArguments, type SpecialForm } from "./builtin.ts";

function cursor(cx: Context, list: Expression): MemoryPlace {
  const place = dereference(lowerValue(cx, list), describe(list), list.span);
  return place.type.kind === "record" ? { ...place, type: VOID_POINTER } : fail(list.span, "this is not a va_list");
}

export const VARIADIC_FORMS: Readonly<Record<string, SpecialForm>> = {
  __builtin_va_start: (cx, { arguments: [list], span }) => {
    const first = cx.function?.variadicArguments;
    if (!first || !list) fail(span, "va_start needs a va_list, in a function whose parameters end in '...'");
    write(cx, cursor(cx, list), valueOf(VOID_POINTER, first), span);
    return NOTHING;
  },
  __builtin_va_arg: (cx, node) => {
    const { span } = node;
    const [list, name] = syntaxArguments(node, 2);
    const type = typeOf(cx, name);
    const passed = type.kind === "record" ? pointerTo(type) : type.kind === "integer" ? promoted(type) : type;
    const place = cursor(cx, list);
    const value = cx.code.order.call(() => {
      const address = read(cx, place, span).expression;
      write(
        cx,
        place,
        valueOf(VOID_POINTER, displaced(address, Math.max(sizeOf(passed), VARIADIC_SLOT), ir.VOID)),
        span,
      );
      return read(cx, memoryAt(passed, { address, text: "(argument)" }), span);
    });
    return type.kind === "record" ? valueOf(type, value.expression) : convert(cx, value, type, span);
  },
  __builtin_va_copy: (cx, node) => {
    const [to, from] = syntaxArguments(node, 2).map((list) => cursor(cx, list));
    write(cx, to, read(cx, from, node.span), node.span);
    return NOTHING;
  },
  __builtin_va_end: (cx, node) => {
    discard(cx, syntaxArguments(node, 1)[0]);
    return NOTHING;
  },
};
