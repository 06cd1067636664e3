/** Declarations of functions and static objects in; bindings, and definitions for the linker, out. */

import { fail, placeOf, type Span } from "@c2pml/source";
import { bind, type Context } from "../lower/context.ts";
import { adjustParameter } from "../lower/declarators.ts";
import { flatten } from "../lower/initializers.ts";
import { stringText } from "../lower/literals.ts";
import { checkObjectType } from "../lower/objects.ts";
import { hasAttribute, requestedAlignment, resolveTypeName } from "../lower/specifiers.ts";
import { parseBody } from "../syntax/parse.ts";
import type { Attribute, Body, Declaration, Declarator, TypeName } from "../syntax/tree.ts";
import { compatible, hasVariableSize, isComplete, sizeOf, spell } from "../types/types.ts";
import type { FunctionType, Type } from "../types/types.ts";
import type { Definition, Entity, FunctionDefinition, ObjectDefinition } from "./linker.ts";
import { globalOf } from "./references.ts";

export interface Declared {
  readonly name: string;
  readonly span: Span;
  readonly type: Type;
  readonly attributes: readonly Attribute[];
  readonly declarator: Declarator;
  readonly declaration: Declaration;
}

export function declareEntity(cx: Context, declared: Declared): void {
  const { name, span, attributes, declarator, declaration } = declared;
  const { storage } = declaration.specifiers;
  const earlier = cx.scope.names.get(name);
  if (earlier && earlier.kind !== "entity") fail(span, `'${name}' is declared twice`);
  const newlyInternal = storage === "static" && !cx.function && (!earlier || cx.linker.isExternal(earlier.entity));
  const entity = newlyInternal ? { name, attributes: [] } : cx.linker.entity(cx.unit, name);
  entity.attributes.push(...attributes);

  const outer = earlier ?? cx.unit.scope.names.get(name);
  const known = outer?.kind === "entity" ? outer.type : undefined;
  // The bundled headers do not spell every type as the system's do, so a program may disagree with them.
  if (known && !compatible(known, declared.type) && !cx.unit.bundledNames.has(name))
    fail(span, `'${name}' is declared here as '${spell(declared.type)}', but earlier as '${spell(known)}'`);
  if (span.file.bundled) cx.unit.bundledNames.add(name);
  const type = known && compatible(known, declared.type) && !saysAll(declared.type) ? known : declared.type;
  const binding = { kind: "entity" as const, type, entity, position: earlier?.position ?? cx.position };
  cx.scope.names.set(name, binding);

  const alias = attributes.find(({ name }) => name === "alias")?.argument;
  if (alias?.kind === "string") entity.alias = cx.linker.entity(cx.unit, stringText(alias.parts, alias.span));
  else if (declared.type.kind === "function") {
    if (declarator.initializer) fail(span, "a function cannot have an initializer");
    if (declaration.body) define(cx, entity, functionDefinition(cx, declared, declaration.body));
  } else if (declaration.body) fail(span, `'${name}' is not a function, so it cannot have a body`);
  else if (storage !== "extern" || declarator.initializer) {
    if (cx.function) fail(span, "an extern variable in a function cannot have an initializer");
    const definition = objectDefinition(cx, { ...declared, type });
    binding.type = definition.type;
    define(cx, entity, definition);
  }
  if (entity.definition?.kind === "object") entity.definition.aligned = requestedAlignment(cx, entity.attributes);
}

function saysAll(type: Type): boolean {
  return type.kind === "function" ? type.prototyped : isComplete(type);
}

export function declareStaticLocal(cx: Context, declared: Declared): void {
  const { name, span, type } = declared;
  if (hasVariableSize(type)) fail(span, "a static array cannot have a variable length");
  const entity: Entity = { name, attributes: [] };
  const binding = { kind: "entity" as const, type, entity, position: cx.position };
  bind(cx, name, binding, span);
  const definition = (entity.definition = objectDefinition({ ...cx }, declared));
  binding.type = definition.type;
  checkObjectType(name, definition.type, span);
  // Its initializer means what the names in it mean now.
  if (cx.mode === "run") cx.code.block(() => globalOf(cx, definition, span));
}

function objectDefinition(
  cx: Context,
  { name, span, type, attributes, declarator, declaration }: Declared,
): ObjectDefinition {
  const flat = declarator.initializer && flatten(cx, type, declarator.initializer);
  const storage = declaration.specifiers.threadLocal ? "thread" : "static";
  const yields = !flat || hasAttribute(attributes, "weak");
  const aligned = requestedAlignment(cx, attributes);
  return { kind: "object", name, span, cx, type: flat?.type ?? type, flat, storage, yields, aligned };
}

function functionDefinition(cx: Context, declared: Declared, body: Body): FunctionDefinition {
  const { name, span, declarator, declaration, attributes } = declared;
  const list = declarator.derivations.at(-1);
  if (list?.kind !== "function") fail(span, `the definition of '${name}' needs a list of parameters`);
  let type = declared.type as FunctionType;
  let parameters = list.parameters.slice(0, type.parameters.length);
  if (!list.prototyped) {
    parameters = list.parameters.map((parameter) => oldStyleDeclaration(parameter, body));
    type = { ...type, parameters: parameters.map((parameter) => adjustParameter(resolveTypeName(cx, parameter))) };
  }
  const names = parameters.map(({ declarator }) => declarator.name);
  const yields = declaration.specifiers.inline || hasAttribute(attributes, "weak");
  return {
    kind: "function",
    name,
    span,
    cx,
    type,
    parameters,
    yields,
    parse: () => parseBody(cx.unit.syntax, body, names),
  };
}

function oldStyleDeclaration(parameter: TypeName, { oldStyle }: Body): TypeName {
  const all = oldStyle.flatMap(({ specifiers, declarators }) =>
    declarators.map((declarator) => ({ specifiers, declarator })),
  );
  return all.find(({ declarator }) => declarator.name.text === parameter.declarator.name.text) ?? parameter;
}

/** A tentative definition yields to one that says more, and a weak or inline one to an ordinary one. */
function define(cx: Context, entity: Entity, definition: Definition): void {
  const earlier = entity.definition;
  const sizes = [earlier, definition].map((one) =>
    one?.kind === "object" && isComplete(one.type) ? sizeOf(one.type) : undefined,
  );
  const differ = earlier?.kind !== definition.kind || (!sizes.includes(undefined) && sizes[0] !== sizes[1]);
  if (earlier && (differ || (!earlier.yields && !definition.yields))) {
    const { file, line } = placeOf(earlier.span);
    fail(definition.span, `'${entity.name}' is defined twice; the first definition is at ${file}:${line}`);
  }
  const saysMore =
    earlier?.kind === "object" &&
    !earlier.flat &&
    (sizes[0] === undefined || ("flat" in definition && definition.flat));
  if (!earlier || (earlier.yields && !definition.yields) || saysMore) entity.definition = definition;
  cx.linker.defined.add(entity);
}
