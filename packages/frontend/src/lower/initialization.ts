/** Gives objects their first contents: by stores on the stack, and as constants where they are static. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { ObjectDefinition } from "../link/linker.ts";
import type { Expression } from "../syntax/tree.ts";
import { UNSIGNED, isScalar, sizeOf } from "../types/types.ts";
import { memoryAt, write } from "./access.ts";
import { fillObject, partOf } from "./aggregates.ts";
import { updateUnits } from "./bit-fields.ts";
import type { Mutable } from "./code.ts";
import { derived, integerValue, type Context, type MemoryPlace, type Value } from "./context.ts";
import { convert, numericAddress } from "./conversions.ts";
import { lowerValue } from "./expressions.ts";
import type { Entry, Flattened } from "./initializers.ts";
import { splitAddress } from "./operators.ts";
import type { Part } from "./sequencing.ts";

/** Converts each entry's value. A range of elements shares one expression, which is evaluated once. */
function evaluator(cx: Context): (entry: Entry) => Value {
  let last: [Expression, Value] | undefined;
  return ({ value, type, span }) => {
    if (typeof value === "number") return convert(cx, integerValue(value, UNSIGNED), type, span);
    if (last?.[0] !== value) last = [value, lowerValue(cx, value)];
    return convert(cx, last[1], type, span);
  };
}

/** `object` is the allocation of `place`. */
export function initializeStack(
  cx: Context,
  place: MemoryPlace,
  object: Mutable<ir.Allocate>,
  flat: Flattened,
  span: Span,
): void {
  const { entries, type } = flat;
  if (flat.size > sizeOf(type)) fail(span, "only a static object can initialize its flexible array member");
  const whole =
    entries.length === 1 && entries[0].path === "" && sizeOf(entries[0].type) === sizeOf(type) && !entries[0].parts;
  // The allocation can do the zeroing unless control may come here twice while the object lives.
  const once = !cx.function?.body.hasJumps && !cx.code.enclosing.cases && !cx.code.lifetimes.repeatsInBlock;
  if (!whole && once) object.contents = "zero";
  else if (!whole) fillObject(cx, object.type, place, 0n, span);

  const mayOverride = entries.some((entry) => entry.type.kind === "record");
  inAnyOrder(cx, entries, (entry, value) => {
    const part = partOf(place, { ...entry, type: cx.linker.types.of(entry.type) });
    const at = isScalar(type) ? span : entry.span;
    if (whole || mayOverride || !ir.isConstant(value.expression, 0n))
      write(cx, { ...memoryAt(entry.type, part), parts: entry.parts }, value, at, "plain");
  });
}

/**
 * The expressions of an initializer list come in any order, and do not interleave. The stores keep their order. A struct
 * is read as it is stored, so its store belongs to its expression, and so does whatever writes over a part of it.
 */
function inAnyOrder(cx: Context, entries: readonly Entry[], store: (entry: Entry, value: Value) => void): void {
  const { order } = cx.code;
  const evaluate = evaluator(cx);
  if (entries.length === 1) return store(entries[0], evaluate(entries[0]));
  order.expression(() => {
    const storing = order.operand(entries);
    const records: { entry: Entry; part: Part }[] = [];
    for (const entry of entries) {
      const tied = records.findLast(
        ({ entry: { offset, type, value } }) =>
          value === entry.value || (entry.offset >= offset && entry.offset < offset + sizeOf(type)),
      );
      const part = tied?.part ?? order.operand(entries);
      const whole: Part = (lower) => part(() => order.call(lower));
      if (entry.type.kind === "record") records.push({ entry, part });
      if (tied || entry.type.kind === "record") whole(() => store(entry, evaluate(entry)));
      else {
        const value = whole(() => evaluate(entry));
        storing(() => store(entry, value));
      }
    }
  });
}

/** The constants that a static object starts with, or why they cannot be modelled. */
export function staticContents({ cx: outer, flat, span }: ObjectDefinition): ir.InitialValue[] | ir.Unsupported {
  const cx = derived(outer, "static", span, outer.function);
  const evaluate = evaluator(cx);
  const contents = new Map<number, ir.Expression>();
  for (const entry of flat?.entries ?? []) {
    const value = evaluate(entry);
    const [statement] = cx.code.statements;
    if (statement?.kind === "unsupported") return statement;
    const values = statement ? undefined : constantParts(value);
    if (!values) fail(entry.span, "the initial value of a static object must be a constant");
    if (entry.parts)
      updateUnits(entry.parts, value.expression, ({ offset, unit }, merge) =>
        contents.set(entry.offset + offset, merge(contents.get(entry.offset + offset) ?? ir.constant(0, unit))),
      );
    else for (const { offset, value } of values) contents.set(entry.offset + offset, value);
  }
  return [...contents]
    .filter(([, value]) => !ir.isConstant(value, 0n))
    .map(([offset, value]) => ({ offset, value }))
    .sort((a, b) => a.offset - b.offset);
}

function constantParts(value: Value): ir.InitialValue[] | undefined {
  const { type, expression } = value;
  const varies = (part: ir.Expression): boolean =>
    part.kind === "variable" ||
    part.kind === "floating" ||
    part.kind === "indeterminate" ||
    (part.kind === "global" && part.global.storage === "thread");
  if (ir.somePart(expression, varies)) return undefined;
  if (type.kind !== "record") return [{ offset: 0, value: numericAddress(expression) }];
  // gcc lets one static struct start as a copy of a constant one.
  const { base, bytes } = splitAddress(expression);
  if (base.kind !== "global") return undefined;
  const inside = base.global.initial.filter(({ offset }) => offset >= bytes && offset < bytes + sizeOf(type));
  return inside.map(({ offset, value }) => ({ offset: offset - bytes, value }));
}
