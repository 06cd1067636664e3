/** Declarations of functions and static objects in; bindings, and definitions for the linker, out. */

import { fail, placeOf, type SourceFile, type Span } from "@c2pml/source";
import { bind, type Context } from "../lower/context.ts";
import { adjustParameter } from "../lower/declarators.ts";
import { flatten } from "../lower/initializers.ts";
import { checkObjectType } from "../lower/objects.ts";
import { hasAttribute, requestedAlignment, resolveTypeName } from "../lower/specifiers.ts";
import { parseBody } from "../syntax/parse.ts";
import type { Attribute, Body, Declaration, Declarator, TypeName } from "../syntax/tree.ts";
import { compatible, hasVariableSize, isComplete, sizeOf, spell } from "../types/types.ts";
import type { FunctionType, Type } from "../types/types.ts";
import type { Definition, Entity, FunctionDefinition, ObjectDefinition } from "./linker.ts";
import { globalOf } from "./references.ts";
import { checkAttributes, textOf } from "./symbols.ts";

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
  const entity = newlyInternal ? { name, attributes: [] } : labelled(cx, declared);
  checkAttributes(cx, attributes);
  entity.attributes.push(...attributes);
  if (storage === "automatic" && hasAttribute(attributes, "asm")) entity.attributes.push({ name: "register", span });
  if (hasAttribute(attributes, "weakref")) entity.attributes.push({ name: "weak", span });
  if (hasAttribute(attributes, "weak")) cx.unit.weakNames.add(name);
  entity.threadLocal ||= declaration.specifiers.threadLocal;
  entity.inCLibrary ||= isGlibcHeader(span.file);

  const outer = earlier ?? cx.unit.scope.names.get(name);
  const known = outer?.kind === "entity" ? outer.type : undefined;
  // The bundled headers do not spell every type as the system's do, so a program may disagree with them.
  if (known && !compatible(known, declared.type) && !cx.unit.bundledNames.has(name))
    fail(span, `'${name}' is declared here as '${spell(declared.type)}', but earlier as '${spell(known)}'`);
  if (span.file.bundled) cx.unit.bundledNames.add(name);
  const type = known && compatible(known, declared.type) && !saysAll(declared.type) ? known : declared.type;
  const binding = { kind: "entity" as const, type, entity, position: earlier?.position ?? cx.position };
  cx.scope.names.set(name, binding);

  const alias = textOf(attributes, "alias", "weakref");
  if (alias) cx.unit.aliases.push([entity, alias]);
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

/** `int f(void) asm("g");` declares the symbol `g`. */
function labelled({ linker, unit }: Context, { name, attributes, declaration }: Declared): Entity {
  const entity = linker.entity(unit, name);
  const label = declaration.specifiers.storage === "automatic" ? undefined : textOf(attributes, "asm");
  if (!label || label === entity.name || !linker.isExternal(entity) || entity.definition?.cx.unit === unit)
    return entity;
  return Object.assign(linker.external(unit, label), { declaredAs: name });
}

const glibcHeaders = new WeakMap<SourceFile, boolean>();

function isGlibcHeader(file: SourceFile): boolean {
  if (!glibcHeaders.has(file))
    glibcHeaders.set(file, /^\/usr\/include\//.test(file.path) && file.text.includes("part of the GNU C Library"));
  return glibcHeaders.get(file)!;
}

function saysAll(type: Type): boolean {
  return type.kind === "function" ? type.prototyped : isComplete(type);
}

export function declareStaticLocal(cx: Context, declared: Declared): void {
  const { name, span, type } = declared;
  if (hasVariableSize(type)) fail(span, "a static array cannot have a variable length");
  checkAttributes(cx, declared.attributes);
  const entity: Entity = { name, attributes: [...declared.attributes] };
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
  const yields = !flat || cx.unit.weakNames.has(name);
  const aligned = requestedAlignment(cx, attributes);
  return { kind: "object", name, span, cx, type: flat?.type ?? type, flat, storage, yields, aligned };
}

function functionDefinition(cx: Context, declared: Declared, body: Body): FunctionDefinition {
  const { name, span, declarator, declaration } = declared;
  const list = declarator.derivations.at(-1);
  if (list?.kind !== "function") fail(span, `the definition of '${name}' needs a list of parameters`);
  let type = declared.type as FunctionType;
  let parameters = list.parameters.slice(0, type.parameters.length);
  if (!list.prototyped) {
    parameters = list.parameters.map((parameter) => oldStyleDeclaration(parameter, body));
    type = { ...type, parameters: parameters.map((parameter) => adjustParameter(resolveTypeName(cx, parameter))) };
  }
  const names = parameters.map(({ declarator }) => declarator.name);
  const yields = declaration.specifiers.inline || cx.unit.weakNames.has(name);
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
