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
import { Unsupported } from "../unsupported.ts";
import { Scope, scratch, type Context } from "./context.ts";
import { convert } from "./conversions.ts";
import { LENGTH, constantOf, integerConstant, lowerValue, pureValue } from "./expressions.ts";

/** Offsets in bits stay exact below this. */
export const LARGEST_TYPE = 2 ** 48;

export function deriveType(cx: Context, base: Type, { name, derivations }: Declarator, specifiers: Specifiers): Type {
  let type = base;
  const attributes = [...specifiers.attributes, ...name.attributes];
  // A mode is that of what is declared. The others change the base type.
  for (const attribute of attributes) if (attribute.name !== "mode") type = resized(cx, type, attribute);
  for (const derivation of derivations) type = derive(cx, type, derivation, name.span);
  for (const attribute of attributes) if (attribute.name === "mode") type = resized(cx, type, attribute);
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

const FLOATING_MODES: Readonly<Record<string, number>> = {
  HF: 2,
  SF: 4,
  DF: 8,
  XF: 16,
  TF: 16,
  SC: 8,
  DC: 16,
  XC: 32,
  TC: 32,
};

function modeOf(argument: Expression | undefined): string {
  return argument?.kind === "name" ? argument.name.replaceAll("__", "") : "";
}

/** The type as an attribute changes it. */
export function resized(cx: Context, type: Type, { name, argument, span }: Attribute): Type {
  if (name === "scalar_storage_order") throw new Unsupported(span, `the attribute '${name}' is not supported`);
  if (name === "vector_size" && argument)
    return floating(
      `vector of ${spell(type)}`,
      Math.max(1, Number(integerConstant(cx, argument, "the size of a vector"))),
    );
  if (name !== "mode") return type;
  // Values of such a type are refused where they are used. glibc declares its widest complex type so.
  if (type.kind === "floating")
    return floating(
      `${spell(type)} in another mode`,
      FLOATING_MODES[modeOf(argument)] ?? fail(span, "this machine mode is not supported"),
    );
  const bits = MODE_BITS[modeOf(argument)];
  if (type.kind === "pointer" && bits === 64) return type;
  if (typeof bits !== "number" || type.kind !== "integer") fail(span, "this machine mode is not supported");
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
