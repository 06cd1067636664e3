/** Reading and writing places. Each touch of memory becomes a load or a store of its own. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { VOLATILE } from "../syntax/tree.ts";
import { leavesOf } from "../types/leaves.ts";
import {
  decayed,
  isAtomic,
  isComplete,
  isOpaque,
  spell,
  unqualified,
  type IntegerType,
  type Type,
} from "../types/types.ts";
import { copyObject, partOf, temporaryObject, type Located } from "./aggregates.ts";
import { readBitField, writeBitField } from "./bit-fields.ts";
import { NOTHING, refuseOpaque, valueOf, type Context, type MemoryPlace, type Place, type Value } from "./context.ts";
import { convert, narrow } from "./conversions.ts";
import { pack, unpack, wordFor } from "./packing.ts";

function orderOf({ linker }: Context, type: Type, { file }: Span): ir.MemoryOrder {
  if (isAtomic(type)) return "seq_cst";
  const isVolatile = type.qualifiers & VOLATILE && type.kind !== "record" && !file.bundled;
  return isVolatile && linker.memory.relaxesVolatile ? "relaxed" : "plain";
}

export function read(cx: Context, place: Place | Value, span: Span, order = orderOf(cx, place.type, span)): Value {
  if (place.kind === "value") return place;
  if (place.known) return place.known;
  const type = decayed(place.type);
  if (isOpaque(type)) return refuseOpaque(cx, span, type);
  if (place.kind === "local") return valueOf(type, ir.variable(place.local));
  const { address, text } = place;
  switch (place.type.kind) {
    case "void":
      return NOTHING;
    case "array":
    case "function":
      return valueOf(type, address);
    case "record":
      if (!isComplete(type)) fail(span, `'${spell(type)}' is an incomplete type`);
      if (order === "plain") return { ...valueOf(type, address), text };
      return fromScalars(cx, type, loadScalars(cx, place, span, order), span);
    default:
      if (place.parts) return valueOf(type, readBitField(cx, place, span));
      return valueOf(type, cx.code.load(cx.linker.types.scalar(type), address, text, span, order));
  }
}

/** Converts and stores a value, and gives what the place then holds. */
export function write(
  cx: Context,
  place: Place,
  given: Value,
  span: Span,
  order = orderOf(cx, place.type, span),
): Value {
  const value = convert(cx, given, place.type, span);
  if (isOpaque(value.type)) return refuseOpaque(cx, span, value.type);
  if (place.kind === "local") {
    cx.code.move(place.local, value.expression, span);
    return valueOf(value.type, ir.variable(place.local));
  }
  if (place.parts) {
    const expression = cx.code.simple(value.expression, span);
    writeBitField(cx, place, expression, span);
    return valueOf(value.type, narrow(expression, value.type as IntegerType));
  }
  if (value.type.kind !== "record") cx.code.store(place.address, value.expression, place.text, span, order);
  else if (order === "plain") copyObject(cx, cx.linker.types.of(place.type), place, locate(value), span);
  else storeScalars(cx, place, scalarsOf(cx, value, span), span, order);
  return value;
}

/** A struct as it is now, in an object that lives to the end of the statement. */
export function copyOf(cx: Context, value: Value, span: Span, text = "(temporary)"): Value {
  const address = temporaryObject(cx, value.type, span);
  write(cx, memoryAt(value.type, { address, text }), value, span);
  return valueOf(value.type, address);
}

export function locate({ expression, text }: Value): Located {
  return { address: expression, text: text ?? "(temporary)" };
}

export function memoryAt(type: Type, { address, text }: Located): MemoryPlace {
  return { kind: "memory", type, address, text };
}

/** A value as the scalars that make it up. */
export function scalarsOf(cx: Context, value: Value, span: Span): ir.Expression[] {
  if (value.type.kind !== "record") return [value.expression];
  return loadScalars(cx, memoryAt(value.type, locate(value)), span, "plain");
}

export function fromScalars(cx: Context, type: Type, scalars: readonly ir.Expression[], span: Span): Value {
  if (type.kind !== "record") return valueOf(unqualified(type), scalars[0]);
  const value = valueOf(unqualified(type), temporaryObject(cx, type, span));
  storeScalars(cx, memoryAt(type, locate(value)), scalars, span, "plain");
  return value;
}

/** Loads an object's scalars. Unless the order is plain that is one step, which the caller may be `inside` already. */
export function loadScalars(
  cx: Context,
  place: MemoryPlace,
  span: Span,
  order: ir.MemoryOrder,
  inside = false,
): ir.Expression[] {
  const core = cx.linker.types.of(place.type);
  const word = wordFor(core, cx.linker.memory, !inside && order !== "plain", order !== "plain");
  if (word) return unpack(core, cx.code.load(word, place.address, place.text, span, order));
  return eachScalar(cx, place, span, inside || order === "plain", (type, { address, text }) =>
    cx.code.load(type, address, text, span, order),
  );
}

export function storeScalars(
  cx: Context,
  place: MemoryPlace,
  scalars: readonly ir.Expression[],
  span: Span,
  order: ir.MemoryOrder,
  inside = false,
): void {
  const core = cx.linker.types.of(place.type);
  const word = wordFor(
    core,
    cx.linker.memory,
    !inside && order !== "plain" && order !== "seq_cst",
    isAtomic(place.type) || order !== "plain",
  );
  if (word) return cx.code.store(place.address, pack(core, word, scalars), place.text, span, order);
  eachScalar(cx, place, span, inside || order === "plain", (_, { address, text }, index) =>
    cx.code.store(address, scalars[index], text, span, order),
  );
}

const LARGEST_ATOMIC = 1024;

function eachScalar<Result>(
  cx: Context,
  place: MemoryPlace,
  span: Span,
  divisible: boolean,
  access: (type: ir.ScalarType, leaf: Located, index: number) => Result,
): Result[] {
  const core = cx.linker.types.of(place.type);
  if (ir.sizeOf(core) > LARGEST_ATOMIC) fail(span, `an atomic object may have at most ${LARGEST_ATOMIC} bytes`);
  const leaves = leavesOf(core);
  const all = (): Result[] => leaves.map((leaf, index) => access(leaf.type, partOf(place, leaf), index));
  return divisible || leaves.length < 2 ? all() : cx.code.atomically(span, { form: "step" }, all);
}
