/** The string functions, where an argument tells more than the library could know. Any other call goes to the library. */

import * as ir from "@c2pml/ir";
import { callDefinition } from "../lower/calls.ts";
import type { FunctionDefinition } from "../link/linker.ts";
import { integerValue, type Value } from "../lower/context.ts";
import { UNSIGNED_LONG } from "../types/types.ts";
import { callWithin, checkRoom, fitsIn, roomAt } from "./bounds.ts";
import { argument, given, literal, type Builtins, type Call } from "./builtin.ts";
import { formatByPieces } from "./formatting.ts";

/** A function whose first arguments are `strings`, of `count` in all. */
function within(call: Call, strings: number, count = strings): Value | undefined {
  const values = Array.from({ length: count }, (_, index) => given(call, index));
  const rooms = values.slice(0, strings).map((_, index) => roomAt(call, index, "string"));
  return rooms.some(Boolean) ? callWithin(call, call.name.replace(/^__builtin_/, ""), values, rooms) : undefined;
}

/** How much the `sprintf` family has written shows in its result. */
function formatted(call: Call, hasSize: boolean): Value | undefined {
  const { cx, name, values, span } = call;
  const plain = name.replace(/^__builtin_/, "");
  const byPieces = (): Value | undefined => (plain.startsWith("v") ? undefined : formatByPieces(call, plain, hasSize));
  const room = roomAt(call, 0, "string");
  if (!room) return byPieces();
  const definition = cx.linker.fromLibrary(plain) as FunctionDefinition;
  given(call, definition.type.parameters.length - 1);
  const isCut = hasSize ? cx.code.simple(fitsIn(room, argument(call, 1, UNSIGNED_LONG)), span) : ir.constant(0);
  if (ir.isConstant(isCut, 1n)) return byPieces();
  const count = byPieces() ?? callDefinition(cx, definition, values, span);
  checkRoom(call, room, ir.or(isCut, ir.binary("<", count.expression, room.bytes)));
  return count;
}

export const STRINGS: Builtins = {
  strlen: (call) => {
    const text = literal(call, 0);
    return text === undefined ? within(call, 1) : integerValue(text.length, UNSIGNED_LONG);
  },
  strdup: (call) => within(call, 1),
  strcpy: (call) => within(call, 2),
  stpcpy: (call) => within(call, 2),
  strcat: (call) => within(call, 2),
  strcmp: (call) => within(call, 2),
  strncpy: (call) => within(call, 2, 3),
  strncat: (call) => within(call, 2, 3),
  strncmp: (call) => within(call, 2, 3),
  sprintf: (call) => formatted(call, false),
  vsprintf: (call) => formatted(call, false),
  snprintf: (call) => formatted(call, true),
  vsnprintf: (call) => formatted(call, true),
};
