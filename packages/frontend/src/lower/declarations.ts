/**
 * Binds the names that a declaration introduces. A scalar whose address is never taken becomes a local of the core;
 * any other automatic variable is a stack object, and the rest are entities for the linker.
 */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { declareEntity, declareStaticLocal, type Declared } from "../link/entities.ts";
import { textOf } from "../link/symbols.ts";
import type { Declaration, Declarator, Expression, Name } from "../syntax/tree.ts";
import {
  decayed,
  hasVariableSize,
  isScalar,
  isVariablyModified,
  passedAs,
  pointerTo,
  qualified,
  type Type,
} from "../types/types.ts";
import { memoryAt, write } from "./access.ts";
import { stackObject } from "./aggregates.ts";
import { callDefinition } from "./calls.ts";
import type { Mutable } from "./code.ts";
import { bind, integerValue, unsupported, valueOf } from "./context.ts";
import type { Context, LocalPlace, MemoryPlace, Place } from "./context.ts";
import { convert } from "./conversions.ts";
import { deriveType } from "./declarators.ts";
import { lowerValue, typeOf } from "./expressions.ts";
import { initializeStack } from "./initialization.ts";
import { flatten } from "./initializers.ts";
import { freeing } from "./lifetimes.ts";
import { checkObjectType, isFixed } from "./objects.ts";
import { checkAssertion, hasAttribute, requestedAlignment, resolveSpecifiers } from "./specifiers.ts";
import { makeTransparent } from "./transparent-unions.ts";

export function lowerDeclaration(cx: Context, declaration: Declaration): void {
  const { specifiers } = declaration;
  if (checkAssertion(cx, specifiers)) return;
  const { storage, base, keywords } = specifiers;
  const deduced = base?.kind === "auto" || (storage === "automatic" && !base && keywords.length === 0);
  const common = deduced ? undefined : resolveSpecifiers(cx, specifiers);
  for (const declarator of declaration.declarators) {
    const { text: name, span } = declarator.name;
    if (!name) continue;
    const attributes = [...specifiers.attributes, ...declarator.name.attributes];
    const type = deriveType(cx, common ?? deducedType(cx, declaration, declarator), declarator, specifiers);
    const declared: Declared = { name, span, type, attributes, declarator, declaration };
    if (!cx.function && isVariablyModified(type))
      fail(span, "the length of an array outside a function must be a constant");
    if (storage === "typedef") defineType(cx, declared);
    else if (!cx.function || storage === "extern" || type.kind === "function") declareEntity(cx, declared);
    else if (storage === "static") declareStaticLocal(cx, declared);
    else defineAutomatic(cx, declared);
  }
}

function deducedType(cx: Context, { specifiers }: Declaration, { initializer }: Declarator): Type {
  if (!initializer || initializer.kind === "list") return resolveSpecifiers(cx, specifiers);
  return qualified(decayed(typeOf(cx, initializer)), specifiers.qualifiers);
}

function defineType(cx: Context, { name, span, type, attributes, declarator }: Declared): void {
  if (declarator.initializer) fail(span, "a typedef cannot have an initializer");
  if (type.kind === "record") type.record.name ??= name;
  if (hasAttribute(attributes, "transparent_union")) makeTransparent(type);
  if (cx.scope.names.get(name)?.kind === "typedef") cx.scope.names.delete(name);
  const alignment = requestedAlignment(cx, attributes);
  bind(cx, name, { kind: "typedef", type: alignment ? { ...type, alignment } : type }, span);
}

function defineAutomatic(cx: Context, declared: Declared): void {
  const { name, span, type, attributes, declarator, declaration } = declared;
  if (declaration.specifiers.threadLocal) fail(span, "a thread-local variable in a function must be static");
  if (/^%?[er][sb]p$/.test(textOf(attributes, "asm") ?? ""))
    unsupported(cx, span, "a variable that names the stack pointer or the frame pointer is not supported");
  const cleanup = attributes.find((attribute) => attribute.name === "cleanup")?.argument;
  if (isScalar(type) && !declarator.name.addressTaken && !cleanup) return defineLocal(cx, declared);
  const place = hasVariableSize(type) ? defineVariableArray(cx, declared) : defineStackObject(cx, declared);
  if (cleanup) scheduleCleanup(cx, place, cleanup, name);
}

function defineLocal(cx: Context, { name, span, type, declarator, declaration }: Declared): void {
  const local = { name, type: cx.linker.types.scalar(type), temporary: false };
  const place: Mutable<LocalPlace> = { kind: "local", type, local };
  bind(cx, name, place, span);
  const { code } = cx;
  if (!declarator.initializer) {
    // An earlier round of a loop must not count as having written it.
    if (code.mayRepeat) code.assign(local, { kind: "indeterminate", type: local.type }, span);
    return;
  }
  const node = flatten(cx, type, declarator.initializer).entries[0]?.value as Expression | undefined;
  code.lifetimes.within("statement", declaration.span, () => {
    const value = convert(cx, node ? lowerValue(cx, node) : integerValue(0), type, declarator.initializer!.span);
    write(cx, place, value, declaration.span);
    if (isFixed(type, value)) place.known = value;
  });
}

function defineStackObject(
  cx: Context,
  { name, span, type, attributes, declarator, declaration }: Declared,
): MemoryPlace {
  const { initializer } = declarator;
  // The initializer may name the object, before it has given the object its length.
  const place: Mutable<MemoryPlace> = memoryAt(type, { address: ir.constant(0, ir.VOID_POINTER), text: name });
  bind(cx, name, place, span);
  const flat = initializer && flatten(cx, type, initializer);
  place.type = flat?.type ?? type;
  checkObjectType(name, place.type, span);
  const object = stackObject(cx, place.type, span, name, requestedAlignment(cx, attributes));
  place.address = ir.variable(object.target);
  cx.code.lifetimes.add(object, false);
  if (flat)
    cx.code.lifetimes.within("statement", declaration.span, () =>
      initializeStack(cx, place, object, flat, declaration.span),
    );
  return place;
}

function defineVariableArray(cx: Context, declared: Declared): MemoryPlace {
  const { name, span, type, attributes } = declared;
  const { initializer } = declared.declarator;
  if (initializer && (initializer.kind !== "list" || initializer.items.length > 0))
    fail(span, "a variable-length array cannot have an initializer");
  const object = stackObject(cx, type, span, name, requestedAlignment(cx, attributes));
  cx.code.emit({ ...object, contents: initializer ? "zero" : "indeterminate" });
  cx.code.lifetimes.untilBlockEnds(freeing(object.target));
  const place = memoryAt(type, { address: ir.variable(object.target), text: name });
  bind(cx, name, place, span);
  return place;
}

function scheduleCleanup(cx: Context, { type, address }: MemoryPlace, callee: Expression, name: string): void {
  const { expression } = lowerValue(cx, callee);
  const definition = expression.kind === "procedure" ? cx.linker.definitions.get(expression.procedure) : undefined;
  if (!definition || definition.type.parameters.length !== 1 || definition.type.result.kind === "record")
    return void unsupported(
      cx,
      callee.span,
      `the cleanup of '${name}' must be a defined function that takes its address`,
    );
  const [call] = cx.code.block(() => callDefinition(cx, definition, [valueOf(pointerTo(type), address)], callee.span));
  cx.code.lifetimes.untilBlockEnds((site) => ({ ...call, site }));
}

/** The place of a parameter that arrives in `local`. */
export function defineParameter(cx: Context, { text, span, addressTaken }: Name, type: Type, local: ir.Local): void {
  if (!text) return;
  let place: Place = { kind: "local", type, local };
  const passed = passedAs(type);
  if (passed.kind === "record") place = memoryAt(type, { address: ir.variable(local), text });
  else if (addressTaken || passed !== type) {
    const object = stackObject(cx, type, span, text);
    cx.code.lifetimes.add(object, false);
    place = memoryAt(type, { address: ir.variable(object.target), text });
    write(cx, { ...place, type: passed }, valueOf(decayed(passed), ir.variable(local)), span, "plain");
  }
  bind(cx, text, place, span);
}
