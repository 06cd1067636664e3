/**
 * A use of what nothing defines. It is an error, but the code goes on with any value, so that the same run finds what
 * else is missing behind it:
 *
 *     n = absent();   ⟶   unsupported("'absent' is called here, …"); n = choose(…);
 */

import * as ir from "@c2pml/ir";
import type { Missing, Span } from "@c2pml/source";
import { temporaryObject } from "../lower/aggregates.ts";
import { NOTHING, standIn, valueOf, type Context, type Value } from "../lower/context.ts";
import { isLibraryFunction } from "../runtime.ts";
import { arrayOf, isComplete, pointerTo, sizeOf, spell, unqualified } from "../types/types.ts";
import type { FunctionType, Type } from "../types/types.ts";
import type { Entity } from "./linker.ts";
import { aliased } from "./symbols.ts";

/** The size of an object whose type does not tell. */
const SOME_SIZE = 4096;

function someObject(cx: Context, type: Type, span: Span): ir.Expression {
  const target = ir.temporary(cx.linker.types.pointerTo(type));
  const size = ir.constant(sizeOf(type) > 1 ? sizeOf(type) : SOME_SIZE, ir.UNSIGNED_LONG);
  cx.code.emit({
    kind: "allocate",
    site: cx.code.site(span),
    target,
    size,
    storage: "heap",
    type: ir.VOID,
    contents: "zero",
  });
  return ir.variable(target);
}

function someValue(cx: Context, type: Type, span: Span): Value {
  if (type.kind === "void") return NOTHING;
  if (cx.mode !== "run") return standIn(cx, type);
  if (type.kind === "integer")
    return valueOf(type, ir.cast(ir.plus(cx.code.choose(2 ** 31, span), -(2 ** 30)), type.core));
  if (type.kind === "record" && isComplete(type)) return valueOf(type, temporaryObject(cx, type, span));
  if (type.kind !== "pointer") return standIn(cx, type);
  const object = someObject(cx, type.target, span);
  return valueOf(type, ir.select(cx.code.choose(2, span), object, ir.constant(0, object.type)));
}

/** An error after which the code is still looked at. */
export function passOver(cx: Context, span: Span, message: string, result: Type, missing?: Missing): Value {
  cx.code.emit({ kind: "unsupported", site: cx.code.site(span), message, passable: true, missing });
  return someValue(cx, unqualified(result), span);
}

/** A struct without a tag goes by its typedef. */
function declaration({ scope }: Context, type: Type, declarator: string): string {
  return spell(type, declarator).replace(/\b(?:struct|union) (\w+)/g, (tagged, name: string) =>
    scope.lookUpTag(name) ? tagged : scope.lookUp(name)?.kind === "typedef" ? name : tagged,
  );
}

function functionStub(cx: Context, name: string, { result, parameters, variadic }: FunctionType): string {
  const list = [...parameters.map((type, index) => spell(type, `arg${index + 1}`)), ...(variadic ? ["..."] : [])];
  const value = result.kind === "record" ? `(${declaration(cx, result, "")}){0}` : "0";
  const body = result.kind === "void" ? "{}" : `{ return ${value}; }`;
  return `${declaration(cx, result, `${name}(${list.join(", ") || "void"})`)} ${body}`;
}

export function missingFunction(cx: Context, entity: Entity, type: FunctionType, span: Span): Value {
  const { name, declaredAs = name, inCLibrary } = aliased(entity);
  const library = !!inCLibrary || isLibraryFunction(declaredAs);
  const message = library
    ? `'${declaredAs}' is a function of the C library that c2pml has no model of`
    : `'${name}' is called here, but none of the files defines such a function`;
  const stub = functionStub(cx, declaredAs, type);
  return passOver(cx, span, message, type.result, { kind: "function", name: declaredAs, library, stub });
}

/** Gives the address that stands for it. */
export function missingObject(cx: Context, entity: Entity, type: Type, span: Span): ir.Expression {
  const { name, declaredAs = name, inCLibrary, threadLocal } = aliased(entity);
  const library = !!inCLibrary || cx.unit.bundledNames.has(declaredAs);
  const message = library
    ? `'${declaredAs}' is a variable of the C library that c2pml has no model of`
    : `'${name}' is used here, but none of the files defines it`;
  const sized = type.kind === "array" && !isComplete(type) ? arrayOf(type.element, 1) : type;
  const stub = `${threadLocal ? "_Thread_local " : ""}${declaration(cx, sized, declaredAs)};`;
  passOver(cx, span, message, NOTHING.type, { kind: "variable", name: declaredAs, library, stub });
  if (cx.mode !== "run") return standIn(cx, pointerTo(type)).expression;
  const address = someObject(cx, type, span);
  if (type.kind === "integer" || type.kind === "pointer")
    cx.code.store(address, someValue(cx, unqualified(type), span).expression, name, span);
  return address;
}
