/**
 * Output with a literal format becomes a `print`, which costs the model nothing. Any other call goes to the library:
 * one whose result is used, whose stream is not named, or whose format asks for more than numbers and strings.
 */

import * as ir from "@c2pml/ir";
import { NOTHING, integerValue, valueOf, type Context, type Value } from "../lower/context.ts";
import { promoteArgument } from "../lower/conversions.ts";
import { constantOf } from "../lower/expressions.ts";
import type { Expression } from "../syntax/tree.ts";
import { INT, isOpaque, isScalar } from "../types/types.ts";
import { callWithin, roomAt } from "./bounds.ts";
import { emit, literal, type Builtins, type Call } from "./builtin.ts";

type Stream = ir.Print["stream"];

/** A string that is known only at run time. */
interface PrintedString {
  /** Which argument it is. */
  readonly position: number;
  readonly width: Value;
  readonly precision: Value;
}

type Piece = string | ir.PrintedValue | PrintedString;

export function namedStream({ scope }: Context, node: Expression | undefined): Stream | undefined {
  if (node?.kind !== "name" || (node.name !== "stdout" && node.name !== "stderr")) return undefined;
  const binding = scope.lookUp(node.name);
  return binding?.kind === "entity" && !binding.entity.definition ? node.name : undefined;
}

const LENGTH_BITS: Readonly<Record<string, ir.IntegerType["bits"]>> = { "": 32, h: 16, hh: 8 };

function parseFormat({ cx, values, span }: Call, format: string, first: number): Piece[] | undefined {
  const pieces: Piece[] = [];
  let next = first;
  for (const [text, flags, width, precision, length, conversion] of format.matchAll(
    /[^%]+|%([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hlqjztL]?)([^]?)/g,
  )) {
    if (conversion === undefined || text === "%%") {
      pieces.push(conversion ? "%" : text);
      continue;
    }
    const amount = (written: string): Value | undefined =>
      written === "*" ? values[next++] : integerValue(Number(written));
    const [wide, precise] = [amount(width), precision === undefined ? integerValue(-1) : amount(precision)];
    const value = values[next++];
    if (wide?.type.kind !== "integer" || precise?.type.kind !== "integer") return undefined;
    if (!value || !isScalar(value.type) || isOpaque(value.type)) return undefined;
    const isReal = value.type.kind === "floating";
    if ((length === "L") !== (value.expression.type === ir.LONG_DOUBLE)) return undefined;
    const [columns, digits] = [constantOf(wide), constantOf(precise)];
    if (conversion === "s" && !length && value.type.kind === "pointer") {
      const known = cx.linker.strings.textAt(value.expression);
      const size = ir.cast(wide.expression, ir.INT);
      const left = flags.includes("-")
        ? ir.select(ir.binary("<", size, ir.constant(0)), size, ir.unary("-", size))
        : size;
      if (known !== undefined && columns === 0n && digits === -1n) pieces.push(known);
      else pieces.push({ position: next - 1, width: valueOf(INT, left), precision: precise });
    } else if (
      (isReal ? /^[aefg]$/i : /^[diouxXcp]$/).test(conversion) &&
      columns !== undefined &&
      digits !== undefined &&
      columns < 4096n &&
      digits < 4096n
    ) {
      const type =
        conversion === "p" ? ir.VOID_POINTER : ir.integerType(LENGTH_BITS[length] ?? 64, /[dic]/.test(conversion));
      const size = columns === 0n ? "" : String(columns);
      const specification = `%${flags}${size}${digits < 0n ? "" : `.${digits}`}${length === "L" ? length : ""}${conversion}`;
      const passed = isReal ? promoteArgument(cx, value, span).expression : ir.cast(value.expression, type);
      pieces.push({ value: passed, format: specification });
    } else return undefined;
  }
  return pieces;
}

function print(call: Call, stream: Stream | undefined, pieces: readonly Piece[] | undefined): Value | undefined {
  const { values, used } = call;
  if (used || !stream || !pieces) return undefined;
  let run: (string | ir.PrintedValue)[] = [];
  const flush = (): void => {
    if (run.length > 0) emit(call, { kind: "print", stream, pieces: run });
    run = [];
  };
  for (const piece of pieces) {
    if (typeof piece === "string" && typeof run.at(-1) === "string") run.push((run.pop() as string) + piece);
    else if (typeof piece === "string" || "format" in piece) run.push(piece);
    else {
      flush();
      const { position, width, precision } = piece;
      const passed = [integerValue(stream === "stdout" ? 1 : 2), values[position], width, precision];
      callWithin(call, "__c2pml_print_string", passed, [roomAt(call, position, "string")]);
    }
  }
  flush();
  return NOTHING;
}

function formatted(call: Call, stream: Stream | undefined, index: number): Value | undefined {
  const format = literal(call, index);
  return print(call, stream, format === undefined ? undefined : parseFormat(call, format, index + 1));
}

function character(call: Call, stream: Stream | undefined): Value | undefined {
  return print(call, stream, parseFormat(call, "%c", 0));
}

export const PRINTING: Builtins = {
  printf: (call) => formatted(call, "stdout", 0),
  fprintf: (call) => formatted(call, namedStream(call.cx, call.nodes[0]), 1),
  puts: (call) => print(call, "stdout", parseFormat(call, "%s\n", 0)),
  fputs: (call) => print(call, namedStream(call.cx, call.nodes[1]), parseFormat(call, "%s", 0)),
  putchar: (call) => character(call, "stdout"),
  putc: (call) => character(call, namedStream(call.cx, call.nodes[1])),
  fputc: (call) => character(call, namedStream(call.cx, call.nodes[1])),
  fflush: (call) => print(call, namedStream(call.cx, call.nodes[0]), []),
};
