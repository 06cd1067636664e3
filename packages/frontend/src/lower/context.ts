/** What every step of the lowering works in, and the two things that an expression can be: a value or a place. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Entity, Linker, Unit } from "../link/linker.ts";
import type { ParsedBody } from "../syntax/parse.ts";
import type { Expression, TypeName } from "../syntax/tree.ts";
import { INT, VOID, spell, unqualified, type BitFieldPart, type IntegerType, type Type } from "../types/types.ts";
import { Code, type Enclosing } from "./code.ts";
import type { Part } from "./sequencing.ts";

/**
 * C's grammar is recursive: an expression holds types and statements, which hold expressions. The recursion goes
 * through these three functions, so that imports run one way: from `forms.ts`, which has them, down to `expressions.ts`.
 */
export interface Lowering {
  operand(cx: Context, node: Expression): Place | Value;
  effects(cx: Context, node: Expression): void;
  typeName(cx: Context, node: TypeName): Type;
}

export interface Context {
  readonly lowering: Lowering;
  readonly linker: Linker;
  readonly unit: Unit;
  /** The index of the file's declaration that is being lowered. Later ones are not visible. */
  readonly position: number;
  readonly code: Code;
  readonly function?: FunctionState;
  /** Only code that runs is kept. The rest is wanted for a constant, for a static object's contents, or for its type. */
  readonly mode: "run" | "constant" | "static" | "unevaluated";
  scope: Scope;
  /** The first type that `sizeof` measured in the arguments of a call, which tells what a `malloc` is for. */
  measured?: Type;
}

export interface FunctionState {
  readonly body: ParsedBody;
  readonly name: string;
  readonly result: Type;
  /** Where a struct result goes. */
  readonly resultAddress?: ir.Expression;
  readonly variadicArguments?: ir.Expression;
}

export interface Value {
  readonly kind: "value";
  readonly type: Type;
  /** For a record, its address. For `void` and opaque types, a stand-in. */
  readonly expression: ir.Expression;
  /** For a record, the name of the place that holds it. */
  readonly text?: string;
  /** What a pointer pointed to before it was cast to `void *` or `char *`. */
  readonly pointee?: Type;
  /** For a record that is an argument, the part of the call in which to read it. */
  readonly part?: Part;
}

export type Place = LocalPlace | MemoryPlace;

export interface LocalPlace {
  readonly kind: "local";
  readonly type: Type;
  readonly local: ir.Local;
  readonly known?: Value;
}

export interface MemoryPlace {
  readonly kind: "memory";
  readonly type: Type;
  readonly address: ir.Expression;
  readonly text: string;
  /** The parts of a bit-field, with offsets from `address`. */
  readonly parts?: readonly BitFieldPart[];
  /** An array that may run on past its declared length. */
  readonly open?: boolean;
  /** The value of a `const` object with a constant initializer. */
  readonly known?: Value;
}

export type Binding =
  | { readonly kind: "typedef"; readonly type: Type }
  | { readonly kind: "entity"; readonly type: Type; readonly entity: Entity; readonly position: number }
  | Value
  | Place;

export class Scope {
  readonly names = new Map<string, Binding>();

  constructor(
    readonly parent?: Scope,
    readonly tags = new Map<string, Type>(),
  ) {}

  lookUp(name: string): Binding | undefined {
    return this.names.get(name) ?? this.parent?.lookUp(name);
  }

  /** Innermost first. */
  visible(): string[] {
    return [...this.names.keys(), ...(this.parent?.visible() ?? [])];
  }

  lookUpTag(tag: string): Type | undefined {
    return this.tags.get(tag) ?? this.parent?.lookUpTag(tag);
  }
}

export function bind(cx: Context, name: string, binding: Binding, span: Span): void {
  if (cx.scope.names.has(name)) fail(span, `'${name}' is declared twice`);
  cx.scope.names.set(name, binding);
}

export function inScope<Result>(cx: Context, lower: () => Result): Result {
  const outer = cx.scope;
  cx.scope = new Scope(outer);
  const result = lower();
  cx.scope = outer;
  return result;
}

export function inBlock<Result>(cx: Context, span: Span, lower: () => Result): Result {
  return inScope(cx, () => cx.code.lifetimes.within("block", span, lower));
}

export function enclosedBy(cx: Context, inner: Enclosing, lower: () => void): void {
  const outer = cx.code.enclosing;
  cx.code.enclosing = { ...outer, ...inner };
  lower();
  cx.code.enclosing = outer;
}

/** The same scope, with code of its own that will be thrown away. */
export function scratch(cx: Context, mode: Context["mode"], span: Span): Context {
  const inner = derived(cx, cx.mode === "unevaluated" ? cx.mode : mode, span, cx.function);
  inner.code.enclosing = { break: cx.code.enclosing.break, continue: cx.code.enclosing.continue };
  return inner;
}

/** The same place in the same file, with new code. */
export function derived(
  { lowering, linker, unit, position, scope }: Pick<Context, "lowering" | "linker" | "unit" | "position" | "scope">,
  mode: Context["mode"],
  span: Span,
  state?: FunctionState,
): Context {
  return { lowering, linker, unit, position, code: new Code(span), function: state, mode, scope, measured: undefined };
}

export function valueOf(type: Type, expression: ir.Expression): Value {
  return { kind: "value", type, expression };
}

export function integerValue(value: bigint | number, type: IntegerType = INT): Value {
  return valueOf(type, ir.constant(value, type.core));
}

export const NOTHING = valueOf(VOID, ir.constant(0));

/** Stands for a value that no run computes. */
export function standIn(cx: Context, type: Type): Value {
  return valueOf(type, { kind: "indeterminate", type: cx.linker.types.scalar(type) });
}

export function unsupported(cx: Context, span: Span, message: string, type: Type = VOID): Value {
  cx.code.emit({ kind: "unsupported", site: cx.code.site(span), message });
  return standIn(cx, type);
}

/** Refuses a value of an opaque type, and stands for what was to be made of it. */
export function refuseOpaque(cx: Context, span: Span, type: Type, result = type): Value {
  const name = spell(unqualified(type));
  const what = name.startsWith("vector") ? "vector types" : `values of the type '${name}'`;
  return unsupported(cx, span, `${what} are not supported`, result);
}
