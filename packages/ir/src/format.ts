/** One conversion of `printf`, done as glibc does it. The value already has the type that the conversion reads. */

import { decode } from "./floating/numbers.ts";
import { magnitudeText } from "./floating/text.ts";
import { DOUBLE, LONG_DOUBLE } from "./types.ts";

const CONVERSION = /^%([-+ #0']*)(\d*)(?:\.(\d*))?([diuoxXbcp]|L?[aefgAEFG])$/;

const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16, X: 16, p: 16 };

export function isConversion(format: string): boolean {
  return CONVERSION.test(format);
}

/** Each character of the result stands for one byte. */
export function formatValue(format: string, value: bigint): string {
  const match = CONVERSION.exec(format);
  if (!match) throw new Error(`${format} is no conversion of a number`);
  const [, flags, width, , letter] = match;
  const precision = match.at(3);
  const pad = (text: string): string => (flags.includes("-") ? text.padEnd(+width) : text.padStart(+width));
  if (letter === "c") return pad(String.fromCharCode(Number(BigInt.asUintN(8, value))));
  if (letter === "p" && value === 0n) return pad("(nil)");
  if (/[aefg]$/i.test(letter)) return pad(formatFloating(value, letter, flags, +width, precision));

  const signed = letter === "d" || letter === "i";
  const magnitude = value >= 0n ? value : signed ? -value : BigInt.asUintN(value < -(2n ** 31n) ? 64 : 32, value);
  let digits = value === 0n && precision !== undefined ? "" : magnitude.toString(RADIXES[letter] ?? 10);
  digits = digits.padStart(Number(precision ?? 0), "0");
  if (letter === "X") digits = digits.toUpperCase();
  if (letter === "o" && flags.includes("#") && !digits.startsWith("0")) digits = `0${digits}`;

  const prefix = (signed || letter === "p" ? signOf(value, flags) : "") + radixPrefix(letter, value, flags);
  if (flags.includes("0") && !flags.includes("-") && precision === undefined)
    digits = digits.padStart(+width - prefix.length, "0");
  return pad(prefix + digits);
}

function formatFloating(bits: bigint, conversion: string, flags: string, width: number, precision?: string): string {
  const [type, letter] = [conversion.startsWith("L") ? LONG_DOUBLE : DOUBLE, conversion.at(-1)!.toLowerCase()];
  const real = decode(bits, type);
  const isFinite = real.kind === "finite";
  const prefix = signOf(real.negative ? -1n : 0n, flags) + (isFinite && letter === "a" ? "0x" : "");
  const body = magnitudeText(real, type, letter, precision === undefined ? undefined : +precision, flags.includes("#"));
  const hasZeros = isFinite && flags.includes("0") && !flags.includes("-");
  const text = prefix + body.padStart(hasZeros ? width - prefix.length : 0, "0");
  return conversion.endsWith(letter) ? text : text.toUpperCase();
}

function signOf(value: bigint, flags: string): string {
  return value < 0n ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

function radixPrefix(letter: string, value: bigint, flags: string): string {
  if (letter === "p") return "0x";
  return flags.includes("#") && value !== 0n && "xXb".includes(letter) ? `0${letter}` : "";
}
