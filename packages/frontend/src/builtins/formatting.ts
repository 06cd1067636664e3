/**
 * A `sprintf` with a literal format calls a function that is made for that format, which is far smaller in the model
 * than the library's reader of any format:
 *
 *     sprintf(s, "item %d", n)   ⟶   count = put_literal(s, 0, "item "); count = put_int(s, count, n); put_end(s, count)
 */

import * as ir from "@c2pml/ir";
import type { FunctionDefinition } from "../link/linker.ts";
import { procedureOf } from "../link/references.ts";
import { valueOf, type Value } from "../lower/context.ts";
import { INT, UNSIGNED_LONG } from "../types/types.ts";
import { argument, given, literal, type Call } from "./builtin.ts";

/** A function of format-pieces.c, what it is to print, and its other arguments. */
type Piece = readonly [name: string, value: ir.Expression, ...settings: number[]];

const PIECE = /[^%]+|%([-0]*)([1-9]\d{0,3})?(?:\.(\d{1,4}))?(ll|[lqjzt]?)([^]?)/g;
const BASES: Partial<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

/** Nothing if the format asks for more than integers, characters and strings with a fixed width. */
function piecesOf(call: Call, position: number): Piece[] | undefined {
  const format = literal(call, position);
  if (format === undefined) return undefined;
  const pieces: Piece[] = [];
  let next = position + 1;
  for (const match of format.matchAll(PIECE)) {
    const [text, flags = "", columns = "0", precision, length, conversion = ""]: (string | undefined)[] = match;
    if (!text!.startsWith("%") || text === "%%") {
      const size = text === "%%" ? 1 : text!.length;
      const start = ir.offset(given(call, position).expression, ir.constant(match.index), 1, ir.VOID_POINTER);
      pieces.push(size === 1 ? ["char", ir.constant(text!.charCodeAt(0)), 0] : ["literal", start, size]);
      continue;
    }
    const value = call.values.at(next++);
    const [width, base] = [Number(columns) * (flags.includes("-") ? -1 : 1), BASES[conversion]];
    if (conversion === "s" && !length && value?.type.kind === "pointer") {
      const known = text === "%s" ? literal(call, next - 1) : undefined;
      if (known === undefined) pieces.push(["string", value.expression, width, Number(precision ?? -1)]);
      else pieces.push(["literal", value.expression, known.length]);
      continue;
    }
    if (value?.type.kind !== "integer" || precision !== undefined) return undefined;
    if (Math.max(ir.sizeOf(value.expression.type), 4) !== (length ? 8 : 4)) return undefined;
    if (conversion === "c" && !length) pieces.push(["char", value.expression, width]);
    else if (!base) return undefined;
    else {
      const ten = (conversion === "X" ? "A" : "a").charCodeAt(0);
      const settings = [+"di".includes(conversion), base, ten, width, +flags.includes("0")];
      pieces.push([length ? "long" : "int", value.expression, ...settings]);
    }
  }
  return pieces;
}

/** Gives the count, or nothing if the call is for the library. */
export function formatByPieces(call: Call, name: string, hasSize: boolean): Value | undefined {
  const { cx, span } = call;
  const pieces = cx.mode === "run" && given(call, 0).type.kind === "pointer" && piecesOf(call, hasSize ? 2 : 1);
  if (!pieces) return undefined;
  const helper = (piece: string): ir.Procedure =>
    procedureOf(cx.linker, cx.linker.fromLibrary(`__c2pml_put_${piece}`) as FunctionDefinition);
  const end = helper("end");
  const site: ir.Site = { span: end.span, statement: end.span };

  const room = hasSize ? argument(call, 1, UNSIGNED_LONG) : ir.constant(2 ** 31 - 1, ir.UNSIGNED_LONG);
  const passed = [given(call, 0).expression, room, ...pieces.map(([, value]) => value)];
  const parameters = passed.map(({ type }) => ir.temporary(type));
  const [buffer, size, ...values] = parameters.map((local) => ir.variable(local));
  const body: ir.Statement[] = [];
  let count: ir.Expression = ir.constant(0);
  const put = (callee: ir.Procedure, ...more: ir.Expression[]): void => {
    const target = ir.temporary(ir.INT, "count");
    const all = [buffer, size, count, ...more].map((value, at) => ir.cast(value, callee.parameters[at].type));
    body.push({ kind: "call", site, callee: ir.procedureAddress(callee), target, arguments: all });
    count = ir.variable(target);
  };
  for (const [at, [piece, , ...settings]] of pieces.entries())
    put(helper(piece), values[at], ...settings.map((setting) => ir.constant(setting)));
  put(end);
  body.push({ kind: "return", site, value: count });

  const signature = { ...end.signature, parameters: parameters.map(({ type }) => type) };
  const whole: ir.Procedure = { ...end, name, signature, parameters, body };
  const target = ir.temporary(ir.INT);
  cx.code.emit({
    kind: "call",
    site: cx.code.site(span),
    callee: ir.procedureAddress(whole),
    target,
    arguments: passed,
  });
  return valueOf(INT, ir.variable(target));
}
