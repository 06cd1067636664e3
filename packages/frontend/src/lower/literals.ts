/** The text of a number, character or string in, its value and type out. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import {
  CHAR,
  DOUBLE,
  FLOAT,
  INT,
  INTEGERS,
  LONG_DOUBLE,
  UNSIGNED,
  fits,
  floating,
  integerOfSize,
} from "../types/types.ts";
import type { IntegerType, Type } from "../types/types.ts";
import { integerValue, valueOf, type Value } from "./context.ts";

export interface StringLiteral {
  readonly element: IntegerType;
  /** Without the final zero. */
  readonly units: readonly number[];
}

const SMALL_DECIMAL = /^(0|[1-9]\d{0,8})$/;
const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?)(l{0,2})(u?)$/i;
const DECIMAL_REAL = /^(?=\d+[.e]|\.\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?([a-df-z]\w*)?$/i;
const HEXADECIMAL_REAL = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)([a-z]\w*)?$/i;

export function numberValue(text: string, span: Span): Value {
  if (SMALL_DECIMAL.test(text)) return integerValue(Number(text));
  const [, digits, before, longs, after] = INTEGER.exec(text) ?? [];
  if (digits === undefined || (before && after)) return realValue(text, span);
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  if (value >> 64n) fail(span, "this integer constant does not fit in 64 bits");
  const allowed = ({ rank, core }: IntegerType): boolean =>
    rank >= INT.rank + longs.length && (before || after ? !core.signed : core.signed || digits[0] === "0");
  return integerValue(
    value,
    INTEGERS.find((type) => allowed(type) && fits(value, type)),
  );
}

const REAL_SUFFIXES = new Map([
  ...["", "f64", "f32x"].map((suffix) => [suffix, DOUBLE] as const),
  ...["f", "f32"].map((suffix) => [suffix, FLOAT] as const),
  ...["l", "w", "f64x"].map((suffix) => [suffix, LONG_DOUBLE] as const),
]);

/** Past this power of 2 or 10, every type has only 0 and infinity. */
const FARTHEST = 20_000;

function opaqueTypeFor(suffix: string): Type {
  if (/^f16$/i.test(suffix)) return floating("_Float16", 2);
  if (/^(q|f128)$/i.test(suffix)) return floating("_Float128", 16);
  const part = REAL_SUFFIXES.get(suffix.toLowerCase().replace(/[ij]/, ""));
  return part ? floating(`_Complex ${part.name}`, 2 * part.size, part.size) : floating(`with the suffix ${suffix}`, 16);
}

function realValue(text: string, span: Span): Value {
  const isHexadecimal = /^0x/i.test(text);
  const [, whole, fraction = "", power = "0", suffix = ""] =
    (isHexadecimal ? HEXADECIMAL_REAL : DECIMAL_REAL).exec(text) ??
    fail(span, `'${text.slice(0, 40)}' is not a valid number`);
  const type = REAL_SUFFIXES.get(suffix.toLowerCase());
  if (!type) return valueOf(opaqueTypeFor(suffix), { kind: "indeterminate", type: ir.INT });
  const farthest = FARTHEST + 4 * text.length;
  const exponent = Math.max(-farthest, Math.min(Number(power), farthest));
  const real = isHexadecimal
    ? ir.finite(BigInt(`0x${whole}${fraction}`), exponent - 4 * fraction.length)
    : ir.decimal(BigInt(whole + fraction), exponent - fraction.length);
  return valueOf(type, ir.constant(ir.encode(real, type.core), type.core));
}

const ELEMENTS = new Map([
  ["L", INT],
  ["u", integerOfSize(16, false)],
  ["U", UNSIGNED],
]);

const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, e: 27, E: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };

function split(text: string): [prefix: string, body: string] {
  const quote = text.search(/["']/);
  return [text.slice(0, quote), text.slice(quote + 1, -1)];
}

function decode(body: string, { core }: IntegerType, units: number[], span: Span): void {
  const encode = (text: string): void => {
    if (core.bits === 8) for (const byte of Buffer.from(text)) units.push(byte);
    else if (core.bits === 16) for (let index = 0; index < text.length; index++) units.push(text.charCodeAt(index));
    else for (const character of text) units.push(character.codePointAt(0)!);
  };
  const pieces = /([^\\]+)|\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8}))|\\([^])/g;
  for (const [, plain, octal, hexadecimal, short, long, other] of body.matchAll(pieces)) {
    const point = short ?? long;
    if (octal ?? hexadecimal)
      units.push(Number(BigInt.asUintN(core.bits, BigInt(octal ? `0o${octal}` : `0x${hexadecimal}`))));
    else if (point ? parseInt(point, 16) > 0x10ffff : /^[xuU]$/.test(other ?? ""))
      fail(span, "invalid escape sequence");
    else if (point) encode(String.fromCodePoint(parseInt(point, 16)));
    else if (other in ESCAPES) units.push(ESCAPES[other]);
    else encode(plain ?? other);
  }
}

export function stringLiteral(parts: readonly string[], span: Span): StringLiteral {
  const pieces = parts.map(split);
  const element = pieces.map(([prefix]) => ELEMENTS.get(prefix)).find((type) => type) ?? CHAR;
  const units: number[] = [];
  for (const [, body] of pieces) decode(body, element, units, span);
  return { element, units };
}

export function stringText(parts: readonly string[], span: Span): string {
  return Buffer.from(stringLiteral(parts, span).units).toString();
}

export function characterValue(text: string, span: Span): Value {
  const { element, units } = stringLiteral([text], span);
  if (units.length === 0) fail(span, "empty character constant");
  if (element !== CHAR) return integerValue(units.at(-1)!, element);
  if (text.startsWith("u8")) return integerValue(units[0], integerOfSize(8, false));
  return integerValue(units.length === 1 ? (units[0] << 24) >> 24 : units.reduce((all, unit) => (all << 8) | unit));
}
