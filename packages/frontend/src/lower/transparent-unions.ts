/**
 * A parameter whose union is transparent takes a value of any member's type, and is passed as its first member is:
 *
 *     void f(either u) { … }  f(&x);   ⟶   void f(int *first) { either u = {first}; … }  f(&x);
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { compatible, passedAs, sizeOf, spell, unqualified, type Type } from "../types/types.ts";
import { locate, memoryAt, read } from "./access.ts";
import type { Context, Value } from "./context.ts";
import { convert, isNullConstant } from "./conversions.ts";

/** gcc ignores the attribute on anything but a union that is just as large as its first member. */
export function makeTransparent(type: Type): void {
  const first = type.kind === "record" && type.record.union ? type.record.layout?.members[0] : undefined;
  if (type.kind !== "record" || !first || first.parts || sizeOf(first.type) !== sizeOf(type)) return;
  if (first.type.kind === "pointer" || (first.type.kind === "integer" && sizeOf(type) <= 8))
    type.record.passedAs = unqualified(first.type);
}

/** Converts an argument to what is passed for the parameter. */
export function convertArgument(cx: Context, value: Value, parameter: Type, span: Span): Value {
  const type = passedAs(parameter);
  if (type === parameter || parameter.kind !== "record") return convert(cx, value, parameter, span);
  if (value.type.kind === "record") {
    const whole = locate(convert(cx, value, parameter, span));
    return (value.part ?? cx.code.order.here())(() => read(cx, memoryAt(type, whole), span));
  }
  const fits = ({ type: member }: { type: Type }): boolean => {
    if (member.kind !== "pointer") return compatible(unqualified(member), value.type);
    if (value.type.kind !== "pointer") return isNullConstant(value);
    const [to, from] = [member.target, value.type.target].map(unqualified);
    return to.kind === "void" || from.kind === "void" || compatible(to, from);
  };
  if (!parameter.record.layout!.members.some(fits))
    fail(span, `no member of '${spell(parameter)}' has the type '${spell(value.type)}'`);
  return { kind: "value", type, expression: ir.cast(value.expression, cx.linker.types.scalar(type)) };
}
