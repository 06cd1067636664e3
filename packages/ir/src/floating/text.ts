/** Floating-point values as text: as glibc's `printf` writes them, and in the fewest digits that tell them apart. */

import type { FloatingType } from "../types.ts";
import { bitLength, decimal, decode, encode, nearest, type Real } from "./numbers.ts";

/** The number times `10 ** places`, as an integer. */
function scaled({ digits, exponent }: Real, places: number): bigint {
  const power = 10n ** BigInt(Math.abs(places));
  return places < 0 ? nearest(digits, power, exponent) : nearest(digits * power, 1n, exponent);
}

/** The first digit and `places` more, and the power of ten that the first stands for. */
function significant(real: Real, places: number): [string, number] {
  if (real.digits === 0n) return ["0".repeat(places + 1), 0];
  for (let power = Math.floor((bitLength(real.digits) + real.exponent - 1) * Math.log10(2)); ; power++) {
    const digits = String(scaled(real, places - power));
    if (digits.length === places + 1) return [digits, power];
  }
}

function withPoint(digits: string, places: number): string {
  const all = digits.padStart(places + 1, "0");
  return `${all.slice(0, all.length - places)}.${all.slice(all.length - places)}`;
}

const signed = (power: number, width: number): string =>
  (power < 0 ? "-" : "+") + String(Math.abs(power)).padStart(width, "0");

function scientific(real: Real, places: number): string {
  const [digits, power] = significant(real, places);
  return `${withPoint(digits, places)}e${signed(power, 2)}`;
}

/** The digits stand as they are stored, so a `long double` has four bits before the point. */
function hexadecimal({ digits, exponent }: Real, { floating }: FloatingType, wanted: number | undefined): string {
  const stored = (floating.precision - 1) >> 2;
  const places = wanted ?? stored;
  let [text, power] = [nearest(digits, 1n, 4 * (places - stored)).toString(16), digits ? exponent + 4 * stored : 0];
  if (text.length > places + 1) [text, power] = [text.slice(0, -1), power + 4];
  return `${withPoint(text, places)}p${signed(power, 1)}`;
}

/** What `%f`, `%e`, `%g` or `%a` writes after the sign and any `0x`. `alternate` is the flag `#`. */
export function magnitudeText(
  real: Real,
  type: FloatingType,
  letter: string,
  precision: number | undefined,
  alternate: boolean,
): string {
  if (real.kind !== "finite") return real.kind.slice(0, 3);
  const fixed = (places: number): string => withPoint(String(scaled(real, places)), places);
  const general = (places: number): string => {
    const [, power] = significant(real, places);
    const text = power < -4 || power > places ? scientific(real, places) : fixed(places - power);
    return alternate ? text : text.replace(/0*(e.*)?$/, "$1");
  };
  const places = precision ?? 6;
  let text: string;
  if (letter === "a") text = hexadecimal(real, type, precision).replace(precision === undefined ? /0*p/ : "p", "p");
  else if (letter === "g") text = general(Math.max(places - 1, 0));
  else text = letter === "f" ? fixed(places) : scientific(real, places);
  return alternate ? text : text.replace(/\.($|e[-+]|p)/, "$1");
}

/** `0.1`, `-3.0`, `1e+100`, `inf` or `nan`. */
export function floatingText(bits: bigint, type: FloatingType): string {
  const real = decode(bits, type);
  const sign = real.negative ? "-" : "";
  if (real.kind !== "finite") return sign + real.kind.slice(0, 3);
  for (let places = 0; ; places++) {
    const [digits, power] = significant(real, places);
    const read = { ...decimal(BigInt(digits), power - places), negative: real.negative };
    if (encode(read, type) !== encode(real, type)) continue;
    if (power < -5 || power > 15) return sign + magnitudeText(real, type, "e", places, false);
    const decimals = Math.max(places - power, 1);
    return sign + withPoint(digits + "0".repeat(decimals - places + power), decimals);
  }
}
