/**
 * Objects are copied and filled one scalar at a time, each with its own type, so that the back end can keep a struct a
 * struct:
 *
 *     *a = *b;  ⟶  t = b->key; a->key = t; t = b->next; a->next = t;
 */

import * as ir from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { describePart } from "../syntax/describe.ts";
import { partsOf } from "../types/leaves.ts";
import { sizeExpression, variableAlignment, type Type } from "../types/types.ts";
import type { Mutable } from "./code.ts";
import type { Context } from "./context.ts";
import { displaced } from "./operators.ts";

/** A place in memory, with its name in traces. */
export interface Located {
  readonly address: ir.Expression;
  readonly text: string;
}

/** An array with more scalars than this is gone through by a loop. */
export const MOST_UNROLLED = 8;

export function partOf({ address, text }: Located, part: { offset: number; type: ir.Type; path: string }): Located {
  return { address: displaced(address, part.offset, part.type), text: describePart(text, part.path) };
}

export function elementOf({ address, text }: Located, index: ir.Expression, type: ir.Type): Located {
  const path = `[${index.kind === "constant" ? index.value : "..."}]`;
  return { address: ir.offset(address, index, ir.sizeOf(type), ir.pointerTo(type)), text: describePart(text, path) };
}

export function countLeaves(type: ir.Type): number {
  if (type.kind === "array") return type.length * countLeaves(type.element);
  if (type.kind !== "record" && type.kind !== "opaque") return 1;
  return partsOf(type).reduce((sum, part) => sum + countLeaves(part.type), 0);
}

/** Visits the matching scalars of some objects of one type. */
export function forEachLeaf(
  cx: Context,
  type: ir.Type,
  objects: readonly Located[],
  span: Span,
  visit: (type: ir.ScalarType, leaves: readonly Located[]) => void,
): void {
  if (ir.isScalar(type)) return visit(type, objects);
  if (type.kind === "record" || type.kind === "opaque")
    for (const part of partsOf(type))
      forEachLeaf(
        cx,
        part.type,
        objects.map((object) => partOf(object, part)),
        span,
        visit,
      );
  if (type.kind !== "array" || countLeaves(type) === 0) return;
  const element = (index: ir.Expression): void =>
    forEachLeaf(
      cx,
      type.element,
      objects.map((object) => elementOf(object, index, type.element)),
      span,
      visit,
    );
  if (type.length > 1 && countLeaves(type) > MOST_UNROLLED)
    cx.code.countUpTo(ir.constant(type.length, ir.LONG), span, element);
  else for (let index = 0; index < type.length; index++) element(ir.constant(index));
}

export function copyObject(cx: Context, type: ir.Type, to: Located, from: Located, span: Span): void {
  forEachLeaf(cx, type, [to, from], span, (leaf, [target, source]) =>
    cx.code.store(target.address, cx.code.load(leaf, source.address, source.text, span), target.text, span),
  );
}

/** Sets every byte of every scalar to `byte`. */
export function fillObject(cx: Context, type: ir.Type, object: Located, byte: bigint, span: Span): void {
  forEachLeaf(cx, type, [object], span, (leaf, [{ address, text }]) => {
    const value = ir.constant((byte * ((1n << 128n) - 1n)) / 255n, leaf === ir.BOOL && byte > 1n ? ir.BYTE : leaf);
    cx.code.store(address, value, text, span);
  });
}

/** The allocation of a stack object, which the caller puts in its place. */
export function stackObject(cx: Context, type: Type, span: Span, name?: string, aligned = 0): Mutable<ir.Allocate> {
  const core = cx.linker.types.of(type);
  const target = { name: name ?? "tmp", type: ir.pointerTo(core), temporary: name === undefined };
  const site = cx.code.site(span);
  return {
    kind: "allocate",
    site,
    target,
    size: sizeExpression(type),
    alignment: ir.constant(variableAlignment(type, aligned), ir.UNSIGNED_LONG),
    storage: "stack",
    type: core,
    contents: "indeterminate",
  };
}

/** The address of an object that lives to the end of the statement. */
export function temporaryObject(cx: Context, type: Type, span: Span): ir.Expression {
  const object = stackObject(cx, type, span);
  cx.code.lifetimes.add(object, true);
  return ir.variable(object.target);
}
