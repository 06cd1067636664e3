/** What a use of a function or static object comes to: its procedure or global, made when it is first wanted. */

import * as ir from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { memoryAt } from "../lower/access.ts";
import { Scope, standIn, unsupported, valueOf, type Context, type MemoryPlace, type Value } from "../lower/context.ts";
import { staticContents } from "../lower/initialization.ts";
import { checkObjectType, isFixed } from "../lower/objects.ts";
import { hasAttribute } from "../lower/specifiers.ts";
import { newName, type Expression, type TypeName } from "../syntax/tree.ts";
import {
  arrayOf,
  isScalar,
  passedAs,
  pointerTo,
  sizeOf,
  unqualified,
  variableAlignment,
  type FunctionType,
  type Type,
} from "../types/types.ts";
import type { Entity, FunctionDefinition, Linker, ObjectDefinition } from "./linker.ts";
import { missingObject } from "./missing.ts";
import { isProvided, libraryNameOf, refusalOf } from "./symbols.ts";
import { traitsOf } from "./traits.ts";

export function entityPlace(cx: Context, entity: Entity, type: Type, span: Span): MemoryPlace {
  const { name } = entity;
  const known = entity.definition?.kind === "object" ? fixedValue(entity.definition, type) : undefined;
  const evaluated = cx.unit.linked && cx.mode !== "unevaluated";
  const address = evaluated ? addressOf(cx, entity, type, span) : standIn(cx, pointerTo(type)).expression;
  return { ...memoryAt(type, { address, text: name }), known };
}

function addressOf(cx: Context, entity: Entity, type: Type, span: Span): ir.Expression {
  const refusal = refusalOf(entity);
  if (refusal) return unsupported(cx, span, refusal, pointerTo(type)).expression;
  const definition = cx.linker.resolve(entity);
  if (definition?.kind === "object" && type.kind !== "function") return ir.addressOf(globalOf(cx, definition, span));
  if (!definition && hasAttribute(entity.attributes, "weak") && !isProvided(entity))
    return ir.constant(0, cx.linker.types.pointerTo(type));
  if (type.kind !== "function") return missingObject(cx, entity, type, span);
  const callee =
    definition?.kind === "function" ? definition : (entity.forwarder ??= forwarder(cx, entity, type, span));
  return ir.procedureAddress(procedureOf(cx.linker, callee));
}

const fixedValues = new WeakMap<ObjectDefinition, Value | undefined>();

/** The value of a `const` number. gcc takes it as a constant in many places, and no thread need load it. */
function fixedValue(definition: ObjectDefinition, seenAs: Type): Value | undefined {
  const { type, flat } = definition;
  const zero = ir.constant(0, ("core" in type && type.core) || ir.INT);
  if (!flat || !isFixed(type, { expression: zero }) || !("core" in seenAs) || seenAs.core !== zero.type)
    return undefined;
  if (!fixedValues.has(definition)) {
    fixedValues.set(definition, undefined);
    const contents = staticContents(definition);
    const expression = Array.isArray(contents) ? (contents[0]?.value ?? zero) : undefined;
    if (expression?.kind === "constant") fixedValues.set(definition, valueOf(unqualified(type), expression));
  }
  return fixedValues.get(definition);
}

/** A use at `span` is unsupported if the initial contents are. */
export function globalOf(cx: Context, definition: ObjectDefinition, span: Span): ir.Global {
  if (!definition.global) {
    const { name, storage } = definition;
    const type = objectType(cx.linker, definition);
    const alignment = variableAlignment(definition.type, definition.aligned);
    definition.global = { name, span: definition.span, storage, type, alignment, initial: [] };
    const contents = staticContents(definition);
    if (Array.isArray(contents)) for (const value of contents) definition.global.initial.push(value);
    else definition.refusal = contents;
  }
  const { refusal } = definition;
  if (refusal)
    cx.code.emit({
      ...refusal,
      site: cx.mode === "run" ? { ...cx.code.site(span), span: refusal.site.span } : refusal.site,
    });
  return definition.global;
}

function objectType({ types }: Linker, { name, span, type: declared, flat }: ObjectDefinition): ir.Type {
  const type = declared.kind === "array" && declared.length === undefined ? arrayOf(declared.element, 1) : declared;
  checkObjectType(name, type, span);
  const core = types.of(type);
  const last = core.kind === "record" ? core.fields.at(-1) : undefined;
  if (!flat || core.kind !== "record" || last?.type.kind !== "array" || last.type.length > 0) return core;
  const length = Math.ceil((flat.size - last.offset) / Math.max(ir.sizeOf(last.type.element), 1));
  if (flat.entries.every(({ offset }) => offset < last.offset)) return core;
  const fields = core.fields.with(-1, { ...last, type: { ...last.type, length } });
  return { ...core, fields, size: Math.max(sizeOf(type), last.offset + length * ir.sizeOf(last.type.element)) };
}

export function procedureOf({ types, definitions }: Linker, definition: FunctionDefinition): ir.Procedure {
  if (definition.procedure) return definition.procedure;
  const { name, span, type, synthetic, cx } = definition;
  const parameters = definition.parameters.map(({ declarator: { name } }, index): ir.Local => {
    return { name: name.text ?? "unused", type: types.scalar(passedAs(type.parameters[index])), temporary: !name.text };
  });
  if (type.result.kind === "record") parameters.unshift(ir.temporary(types.scalar(type.result), "result"));
  if (type.variadic) parameters.push(ir.temporary(ir.VOID_POINTER, "arguments"));
  const isLibrary = synthetic || cx.unit.library || span.file.bundled;
  definition.procedure = {
    name,
    span,
    signature: types.of(type) as ir.FunctionType,
    origin: isLibrary ? "library" : "user",
    external: !isLibrary && cx.linker.fromProgram(name) === definition,
    traits: isLibrary ? traitsOf(name) : undefined,
    parameters,
    result: isScalar(type.result) ? types.scalar(type.result) : undefined,
    body: [],
  };
  definitions.set(definition.procedure, definition);
  return definition.procedure;
}

/**
 * A function that passes its arguments on to `name`, which has no definition. That gives a builtin such as `free` an
 * address, and makes any other an error only where it is called.
 */
function forwarder(outer: Context, entity: Entity, type: FunctionType, span: Span): FunctionDefinition {
  const name = libraryNameOf(entity);
  const names = type.parameters.map((_, index) => `argument${index + 1}`);
  const parameters = names.map((text): TypeName => ({
    specifiers: { span, qualifiers: 0, keywords: [], attributes: [] },
    declarator: { name: newName({ text, span }), derivations: [] },
  }));
  const mention = (name: string): Expression => ({ kind: "name", name, span });
  const value: Expression = { kind: "call", span, callee: mention(name), arguments: names.map(mention) };
  const block = { kind: "block", span, items: [{ kind: "return", span, value }] } as const;
  const scope = new Scope(outer.unit.scope);
  scope.names.set(name, { kind: "entity", type, entity, position: 0 });
  const cx = { ...outer, scope };
  return {
    kind: "function",
    name,
    span,
    cx,
    type,
    parameters,
    synthetic: true,
    parse: () => ({ block, hasJumps: false, addressedLabels: [] }),
  };
}
