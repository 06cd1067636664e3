/** The two kinds of function that the front end lowers itself, and what they share. */

import type * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { FunctionDefinition } from "../link/linker.ts";
import { NOTHING, type Context, type MemoryPlace, type Place, type Value } from "../lower/context.ts";
import { condition, convert } from "../lower/conversions.ts";
import { dereference } from "../lower/places.ts";
import { describeTarget } from "../syntax/describe.ts";
import type { Expression, ExpressionOf } from "../syntax/tree.ts";
import type { FunctionType, Type } from "../types/types.ts";

/** Takes its arguments as syntax, since it does not evaluate them all, or takes types. */
export type SpecialForm = (cx: Context, node: ExpressionOf<"call">) => Place | Value;

export interface Call {
  readonly cx: Context;
  readonly name: string;
  /** Evaluated, but not converted. */
  readonly values: readonly Value[];
  readonly nodes: readonly Expression[];
  readonly span: Span;
  /** Whether the caller uses the result. */
  readonly used: boolean;
  readonly declared?: FunctionType;
  /** The first type that a `sizeof` among the arguments measured. */
  readonly measured?: Type;
}

/** Gives nothing, and writes nothing, where it leaves the call to the library. */
export type Builtin = (call: Call) => Value | undefined;

export type Builtins = Readonly<Record<string, Builtin>>;

export function syntaxArguments(
  { arguments: given, span }: ExpressionOf<"call">,
  count: number,
): readonly Expression[] {
  return given.length === count ? given : fail(span, `this builtin takes ${count} argument${count === 1 ? "" : "s"}`);
}

export function given({ values, name, span }: Call, index: number): Value {
  return values[index] ?? fail(span, `too few arguments to '${name}'`);
}

export function argument(call: Call, index: number, type: Type): ir.Expression {
  return convert(call.cx, given(call, index), type, call.nodes[index].span).expression;
}

export function conditionArgument(call: Call, index: number): ir.Expression {
  return condition(call.cx, given(call, index), call.span);
}

/** The place that an argument points to. */
export function target(call: Call, index: number): MemoryPlace {
  return dereference(given(call, index), describeTarget(call.nodes[index]), call.nodes[index].span);
}

/** With one character for each byte, if the argument is a string literal. */
export function literal(call: Call, index: number): string | undefined {
  return call.cx.linker.strings.textAt(given(call, index).expression);
}

export function message(call: Call, index: number): string {
  return Buffer.from(literal(call, index) ?? "", "latin1").toString();
}

const renamed = new WeakMap<FunctionDefinition, FunctionDefinition>();

/** A variant of a model, which traces and messages know by the name of the function that it stands for. */
export function knownAs(definition: FunctionDefinition, name: string): FunctionDefinition {
  if (definition.name === name) return definition;
  if (!renamed.has(definition)) renamed.set(definition, { ...definition, name, procedure: undefined });
  return renamed.get(definition)!;
}

type Unplaced<Statement> = Statement extends unknown ? Omit<Statement, "site"> : never;

export function emit({ cx, span }: Call, statement: Unplaced<ir.Statement>): Value {
  cx.code.emit({ ...statement, site: cx.code.site(span) });
  return NOTHING;
}
