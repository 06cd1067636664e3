/** A base type and a declarator in, the declared type out. The length of a variable-length array is computed here. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Attribute, Declarator, Derivation, Expression, Specifiers, TypeName } from "../syntax/tree.ts";
import {
  UNSIGNED_LONG,
  arrayOf,
  floating,
  integerOfSize,
  isComplete,
  pointerTo,
  qualified,
  sizeOf,
  spell,
  unqualified,
  type ArrayType,
  type Type,
} from "../types/types.ts";
import { Scope, scratch, type Context } from "./context.ts";
import { convert } from "./conversions.ts";
import { LENGTH, constantOf, integerConstant, lowerValue, pureValue } from "./expressions.ts";

/** Offsets in bits stay exact below this. */
export const LARGEST_TYPE = 2 ** 48;

export function deriveType(cx: Context, base: Type, { name, derivations }: Declarator, specifiers: Specifiers): Type {
  let type = base;
  for (const attribute of specifiers.attributes) type = resized(cx, type, attribute);
  for (const attribute of name.attributes) type = resized(cx, type, attribute);
  for (const derivation of derivations) type = derive(cx, type, derivation, name.span);
  return type;
}

const MODE_BITS: Readonly<Record<string, number>> = {
  QI: 8,
  byte: 8,
  HI: 16,
  SI: 32,
  DI: 64,
  word: 64,
  pointer: 64,
  TI: 128,
};

function resized(cx: Context, type: Type, { name, argument, span }: Attribute): Type {
  if (name === "vector_size" && argument)
    return floating(
      `vector of ${spell(type)}`,
      Math.max(1, Number(integerConstant(cx, argument, "the size of a vector"))),
    );
  if (name !== "mode" || type.kind !== "integer") return type;
  const bits = argument?.kind === "name" ? MODE_BITS[argument.name.replaceAll("__", "")] : undefined;
  if (typeof bits !== "number") fail(span, "this machine mode is not supported");
  return qualified(integerOfSize(bits, type.core.signed), type.qualifiers);
}

function derive(cx: Context, type: Type, derivation: Derivation, span: Span): Type {
  switch (derivation.kind) {
    case "pointer":
      return qualified(pointerTo(type), derivation.qualifiers);
    case "array": {
      if (!isComplete(type)) fail(span, `an array cannot have elements of the incomplete type '${spell(type)}'`);
      const array = arrayOf(type, derivation.length && arrayLength(cx, derivation.length));
      if (sizeOf(array) > LARGEST_TYPE) fail(span, "this array is too large");
      return array;
    }
    case "function": {
      if (type.kind === "array" || type.kind === "function") fail(span, `a function cannot return '${spell(type)}'`);
      const { variadic, prototyped } = derivation;
      const parameters = prototyped ? parameterTypes(cx, derivation.parameters, span) : [];
      return { kind: "function", qualifiers: 0, result: unqualified(type), parameters, variadic, prototyped };
    }
  }
}

function arrayLength(cx: Context, node: Expression): ArrayType["length"] {
  const known = constantOf(pureValue(cx, node));
  if (known !== undefined) return known < 0n ? fail(node.span, "the length of an array is negative") : Number(known);
  const value = lowerValue(cx, node);
  if (value.type.kind !== "integer") fail(node.span, "the length of an array must be an integer");
  const length = cx.code.save(convert(cx, value, UNSIGNED_LONG, node.span).expression, node.span, LENGTH);
  const sensible = ir.binary(">=", value.expression, ir.constant(0, value.expression.type));
  if (value.type.core.signed)
    cx.code.check(sensible, "out-of-bounds", "the length of the array is negative", node.span);
  return length;
}

/** A parameter may name an earlier one in the length of an array. */
function parameterTypes(outer: Context, parameters: readonly TypeName[], span: Span): Type[] {
  if (parameters.length === 0) return [];
  const cx = scratch(outer, "unevaluated", span);
  cx.scope = new Scope(outer.scope, outer.scope.tags);
  const types = parameters.map((parameter) => {
    const type = adjustParameter(cx.lowering.typeName(cx, parameter));
    const { text } = parameter.declarator.name;
    if (text) cx.scope.names.set(text, { kind: "local", type, local: ir.temporary(ir.LONG) });
    if (type.kind === "void" && (text || parameters.length > 1))
      fail(parameter.specifiers.span, "a parameter cannot be void");
    return type;
  });
  return types[0].kind === "void" ? [] : types;
}

export function adjustParameter(type: Type): Type {
  if (type.kind === "array") return pointerTo(type.element);
  return type.kind === "function" ? pointerTo(type) : type;
}
