/**
 * An array inside a struct bounds what the library does to it, as it bounds a subscript. Without this, a copy that runs
 * into the next member would pass, since it stays within the object:
 *
 *     memcpy(p->name + i, q, n);  ⟶  check(n <= sizeof p->name - i); memcpy(p->name + i, q, n);
 *
 * As for a subscript, the argument must name the array.
 */

import * as ir from "@c2pml/ir";
import { callDefinition } from "../lower/calls.ts";
import { valueOf, type Context, type Value } from "../lower/context.ts";
import { constantOf, pureValue, typeOf } from "../lower/expressions.ts";
import type { FunctionDefinition } from "../link/linker.ts";
import { describe } from "../syntax/describe.ts";
import type { Expression } from "../syntax/tree.ts";
import { INT, UNSIGNED_LONG, sizeOf, type ArrayType } from "../types/types.ts";
import { argument, given, knownAs, type Call } from "./builtin.ts";

/** The bytes that are left in an array from some place in it, as an `int` that is not negative. */
interface Room {
  readonly bytes: ir.Expression;
  readonly array: string;
}

/** A row of a larger array bounds a string, but not a block: `memset(grid[0], 0, sizeof grid)` is an idiom. */
type Use = "block" | "string";

function isPointerLike(cx: Context, node: Expression): boolean {
  return ["array", "pointer"].includes(typeOf(cx, node).kind);
}

/** Takes `a + i` and `&a[i]` apart. */
function baseAndIndex(cx: Context, node: Expression): [Expression, Expression?] {
  if (node.kind === "cast") return baseAndIndex(cx, node.operand);
  const sum = node.kind === "unary" && node.operator === "&" && node.operand.kind === "subscript" ? node.operand : node;
  if (sum.kind === "binary" ? sum.operator !== "+" : sum === node || sum.kind !== "subscript") return [node];
  const { left, right } = sum as { left: Expression; right: Expression };
  return isPointerLike(cx, left) ? [left, right] : [right, left];
}

function boundingType({ cx, measured }: Call, node: Expression, use: Use): ArrayType | undefined {
  if (node.kind !== "member" && (node.kind !== "subscript" || use === "block")) return undefined;
  const type = typeOf(cx, node);
  if (type.kind !== "array" || typeof type.length !== "number" || type.length < 2) return undefined;
  if (node.kind === "subscript") return type;
  const object = typeOf(cx, node.object);
  const whole =
    node.arrow && object.kind === "pointer" ? object.target : object.kind === "array" ? object.element : object;
  if (whole.kind !== "record" || whole.record.union) return undefined;
  // A block may have been made larger to lengthen its last member, and a size may say that the whole struct is meant.
  const isOpen = node.arrow && whole.record.layout?.members.at(-1)?.name === node.name;
  return isOpen || (use === "block" && measured?.kind === "record" && measured.record === whole.record)
    ? undefined
    : type;
}

export function roomAt(call: Call, position: number, use: Use): Room | undefined {
  const { cx, nodes, span } = call;
  const pointer = given(call, position);
  if (cx.mode !== "run" || pointer.type.kind !== "pointer") return undefined;
  const [base, index] = baseAndIndex(cx, nodes[position]);
  const type = boundingType(call, base, use);
  if (!type || ir.sizeOf(cx.linker.types.of(type)) >= 2 ** 31) return undefined;

  let address = pointer.expression;
  while (address.kind === "cast") address = address.operand;
  const known = index ? constantOf(pureValue(cx, index)) : 0n;
  const moved = address.kind === "offset" && address.index.kind !== "constant" ? address.index : undefined;
  const steps = known === undefined ? moved : ir.constant(known, ir.LONG);
  if (!steps) return undefined;
  const [at, length] = [ir.cast(steps, ir.UNSIGNED_LONG), ir.constant(type.length as number, ir.UNSIGNED_LONG)];
  const left = ir.binary("-", ir.cast(length, ir.INT), ir.cast(steps, ir.INT));
  const bytes = ir.select(
    ir.binary("<", at, length),
    ir.binary("*", left, ir.constant(sizeOf(type.element))),
    ir.constant(0),
  );
  return { bytes: cx.code.simple(bytes, span), array: describe(base) };
}

export function checkRoom(call: Call, room: Room, fits: ir.Expression): void {
  const name = call.name.replace(/^__builtin_/, "");
  call.cx.code.check(fits, "out-of-bounds", `${name} runs past the end of ${room.array}`, call.span);
}

export function fitsIn(room: Room, size: ir.Expression): ir.Expression {
  return ir.binary("<=", size, ir.cast(room.bytes, size.type));
}

/** Checks that as many bytes as one argument says fit where the others point. */
export function checkBlocks(call: Call, pointers: readonly number[], sizeIndex: number): void {
  for (const position of pointers) {
    const room = roomAt(call, position, "block");
    if (room) checkRoom(call, room, fitsIn(room, argument(call, sizeIndex, UNSIGNED_LONG)));
  }
}

/**
 * Calls the form of a library function that also takes the room at each of its strings, or -1 where that is unknown.
 * Traces and messages know it by the function's own name.
 */
export function callWithin(
  { cx, span }: Call,
  name: string,
  values: readonly Value[],
  rooms: readonly (Room | undefined)[],
): Value {
  const { unit } = (cx.linker.fromLibrary(name) as FunctionDefinition).cx;
  const bounded = cx.linker.entity(unit, `${name.replace(/^__c2pml_/, "")}_within`).definition as FunctionDefinition;
  const sizes = rooms.map((room) => valueOf(INT, room?.bytes ?? ir.constant(-1)));
  return callDefinition(cx, knownAs(bounded, name), [...values, ...sizes], span);
}
