/** gcc's builtins that ask the compiler something or only give it a hint. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { memoryAt } from "../lower/access.ts";
import { NOTHING, integerValue, valueOf, type Context, type MemoryPlace, type Value } from "../lower/context.ts";
import { convert, numericAddress } from "../lower/conversions.ts";
import { constantOf, integerConstant, lowerOperand, lowerValue, pureValue, typeOf } from "../lower/expressions.ts";
import { advance } from "../lower/operators.ts";
import { dereference, memberOf } from "../lower/places.ts";
import type { Expression } from "../syntax/tree.ts";
import { LONG, UNSIGNED_LONG, VOID_POINTER, compatible, decayed, unqualified } from "../types/types.ts";
import { argument, given, syntaxArguments, type Builtins, type Call, type SpecialForm } from "./builtin.ts";

/** The place that a designator such as `a.b[2]` names inside `whole`. */
function designated(cx: Context, whole: MemoryPlace, node: Expression): MemoryPlace {
  if (node.kind === "name") return memberOf(cx, whole, node.name, node.span);
  if (node.kind === "member" && !node.arrow)
    return memberOf(cx, designated(cx, whole, node.object), node.name, node.span);
  const array = node.kind === "subscript" ? designated(cx, whole, node.left) : undefined;
  if (node.kind !== "subscript" || array?.type.kind !== "array") fail(node.span, "offsetof needs a member");
  const index = convert(cx, lowerValue(cx, node.right), LONG, node.span);
  return dereference(advance(cx, valueOf(decayed(array.type), array.address), index, 1, node.span), "", node.span);
}

export const GNU_FORMS: Readonly<Record<string, SpecialForm>> = {
  __builtin_offsetof: (cx, node) => {
    const [type, member] = syntaxArguments(node, 2);
    const place = designated(
      cx,
      memoryAt(typeOf(cx, type), { address: ir.constant(0, ir.VOID_POINTER), text: "" }),
      member,
    );
    if (place.parts) fail(member.span, "a bit-field has no offset");
    return valueOf(UNSIGNED_LONG, ir.cast(numericAddress(place.address), ir.UNSIGNED_LONG));
  },
  __builtin_types_compatible_p: (cx, node) => {
    const [left, right] = syntaxArguments(node, 2).map((type) => unqualified(typeOf(cx, type)));
    return integerValue(Number(compatible(left, right)));
  },
  __builtin_choose_expr: (cx, node) => {
    const [test, then, otherwise] = syntaxArguments(node, 3);
    return lowerOperand(cx, integerConstant(cx, test, "the condition of __builtin_choose_expr") ? then : otherwise);
  },
  __builtin_constant_p: (cx, node) => {
    const [operand] = syntaxArguments(node, 1);
    return integerValue(Number(operand.kind === "string" || constantOf(pureValue(cx, operand)) !== undefined));
  },
  __builtin_object_size: (cx, node) =>
    integerValue(integerConstant(cx, syntaxArguments(node, 2)[1], "the kind of size") & 2n ? 0 : -1, UNSIGNED_LONG),
};

function expect(call: Call): Value {
  return valueOf(LONG, argument(call, 0, LONG));
}

export const GNU: Builtins = {
  __builtin_expect: expect,
  __builtin_expect_with_probability: expect,
  __builtin_assume_aligned: (call) => convert(call.cx, given(call, 0), VOID_POINTER, call.span),
  __builtin_prefetch: () => NOTHING,
  __builtin_ia32_pause: () => NOTHING,
};
