/**
 * Floating point against JavaScript's numbers and against gcc. One program applies every operation to a table of
 * operands and prints the bits of the results, both as the model computes them and as the interpreter does.
 */

import { compile } from "@c2pml/frontend";
import { interpret } from "@c2pml/ir";
import { describe, expect, test } from "vitest";
import { Sandbox } from "../support/product.ts";
import { has } from "../support/tools.ts";
import { Dice, seeds } from "./dice.ts";

const FORMATS = [
  { name: "float", suffix: "f", precision: 24, exponentBits: 8, bytes: 4 },
  { name: "double", suffix: "", precision: 53, exponentBits: 11, bytes: 8 },
  { name: "long double", suffix: "l", precision: 64, exponentBits: 15, bytes: 10 },
] as const;

type Format = (typeof FORMATS)[number];

interface Row {
  readonly a: bigint;
  readonly b: bigint;
  readonly n: bigint;
}

const ROWS = 400;
/** The interpreter is slower than the model, and takes the first few. */
const INTERPRETED = Number(process.env.INTERPRETED ?? 30);

/** Runs of ones and zeros, which is where carries and ties are. */
function someBits(dice: Dice, count: number): bigint {
  let text = "";
  const longest = dice.pick(1, 1, 8, count, 2 * count);
  while (text.length < count) text += String(dice.below(2)).repeat(dice.between(1, longest));
  return BigInt(`0b${text.slice(0, count)}`);
}

function someRow(dice: Dice, { precision, exponentBits, bytes }: Format): Row {
  const [top, bias] = [2 ** exponentBits - 1, 2 ** (exponentBits - 1) - 1];
  const near = (exponent: number, by: number): number => Math.min(Math.max(exponent + dice.between(-by, by), 0), top);
  const number = (exponent: number, fraction = dice.oneIn(5) ? 0n : someBits(dice, precision - 1)): bigint => {
    const head = BigInt(dice.below(2) * (top + 1) + exponent);
    const stored = bytes === 10 ? 2n * head + BigInt(exponent > 0) : head;
    return (stored << BigInt(precision - 1)) | fraction;
  };
  const edge = bias + dice.pick(31, 32, 63, 64, 127, -126, -149, precision);
  const first = dice.pick(
    0,
    top,
    near(0, 3),
    near(top, 3),
    near(bias, 4),
    near(bias, 70),
    near(edge, 1),
    dice.below(top),
  );
  const products = [bias - first, 3 * bias - first, first + bias, first - bias].map((exponent) => near(exponent, 30));
  const second = dice.pick(0, top, first, near(first, 2), near(first, precision + 3), near(bias, 4), ...products);
  const a = number(first);
  const b = dice.oneIn(8) ? number(first, a % (1n << BigInt(precision - 1))) : number(second);
  return { a, b, n: BigInt.asIntN(64, someBits(dice, 64)) >> BigInt(dice.pick(0, 0, 20, 40, 52, 58)) };
}

const away = (x: number): number => (x < 0 || Object.is(x, -0) ? -Math.round(-x) : Math.round(x));
const toEven = (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * away(x / 2) : away(x));

/** With `#` for the suffix of the type. Where JavaScript has no such operation, only gcc is asked. */
const NUMBERS: Readonly<Record<string, ((a: number, b: number, n: bigint) => number) | undefined>> = {
  "a + b": (a, b) => a + b,
  "a - b": (a, b) => a - b,
  "a * b": (a, b) => a * b,
  "a / b": (a, b) => a / b,
  "-a": (a) => -a,
  "(float)a": Math.fround,
  "(double)a": (a) => a,
  "(long double)a": (a) => a,
  "(int)n": (_, __, n) => Number(BigInt.asIntN(32, n)),
  "(unsigned)n": (_, __, n) => Number(BigInt.asUintN(32, n)),
  "(double)n": (_, __, n) => Number(n),
  "(double)(unsigned long)n": (_, __, n) => Number(BigInt.asUintN(64, n)),
  "(double)((__int128)n * n)": (_, __, n) => Number(n * n),
  "fabs#(a)": Math.abs,
  "sqrt#(a)": Math.sqrt,
  "floor#(a)": Math.floor,
  "ceil#(a)": Math.ceil,
  "trunc#(a)": Math.trunc,
  "round#(a)": away,
  "rint#(a)": toEven,
  "fmod#(a, b)": (a, b) => a % b,
  n: undefined,
  "(unsigned long)n": undefined,
  "ldexp#(a, n)": undefined,
  "ldexp#(a, n % 200)": undefined,
  "pow#(2, n)": undefined,
  "pow#(2, n % 1100)": undefined,
  "copysign#(a, b)": undefined,
  "modf#(a, &whole)": undefined,
  "fdim#(a, b)": undefined,
  "isunordered(a, b) || a == b ? 0 : fmin#(a, b) - 2 * fmax#(a, b)": undefined,
};

const whole = (a: number, limit: number): bigint => (Math.abs(a) < limit ? BigInt(Math.trunc(a)) : 0n);

const INTEGERS: Readonly<Record<string, ((a: number, b: number) => boolean | bigint) | undefined>> = {
  "a < b": (a, b) => a < b,
  "a <= b": (a, b) => a <= b,
  "a > b": (a, b) => a > b,
  "a >= b": (a, b) => a >= b,
  "a == b": (a, b) => a === b,
  "a != b": (a, b) => a !== b,
  "a >= 0.5": (a) => a >= 0.5,
  "a < 1.1": (a) => a < 1.1,
  "!a": (a) => a === 0,
  "fabs#(a) < 0x1p31 ? (int)a : 0": (a) => whole(a, 2 ** 31),
  "fabs#(a) < 0x1p63 ? (long)a : 0": (a) => whole(a, 2 ** 63),
  "(int)a": undefined,
  "(unsigned)a": undefined,
  "(long)a": undefined,
  "(unsigned long)a": undefined,
  "fabs#(a) < 0x1p100 ? (__int128)a >> 40 : 0": undefined,
  "lround#(a)": undefined,
  "fpclassify(a) * 100 + isinf(a) * 10 + !!signbit(a)": undefined,
  "(errno = 0, root = sqrt#(a), errno)": undefined,
  "(errno = 0, root = fmod#(a, b), errno)": undefined,
  "(errno = 0, root = ldexp#(a, n % 3000), errno)": undefined,
};

const FORMATTED = ["%f", "%.0f", "%12.3e", "%g", "%#.10G", "%-+9.2g|", "%015.4f", "%a", "%.3A", "%#.0e"];

function programFor({ name, suffix, bytes }: Format, rows: readonly Row[]): string {
  const words = (bits: bigint): string => `{.words = {${BigInt.asUintN(64, bits)}u, ${bits >> 64n}}}`;
  const each = (lines: readonly string[], write: (text: string) => string): string =>
    lines.map((text) => write(text.replace(/(?<=\w)#/g, suffix))).join("\n");
  return `#include <errno.h>
    #include <math.h>
    #include <stdio.h>
    typedef union { ${name} real; unsigned long words[2]; } bits;
    struct { bits a, b; unsigned long n; } rows[] = {
      ${rows.map(({ a, b, n }) => `{${words(a)}, ${words(b)}, ${BigInt.asUintN(64, n)}u}`).join(",\n")}
    };
    static void show(${name} real) {
      bits result = {.words = {0, 0}};
      result.real = real;
      if (real != real) puts("nan");
      else printf("%lx\\n", result.words[0]${bytes === 4 ? " & 0xffffffff" : ""});
      ${bytes === 10 ? 'if (real == real) printf("%lx\\n", result.words[1] & 0xffff);' : ""}
    }
    int main(void) {
      for (int i = 0; i < ${rows.length}; i++) {
        ${name} a = rows[i].a.real, b = rows[i].b.real, whole;
        volatile ${name} root;
        long n = rows[i].n;
        ${each(Object.keys(NUMBERS), (text) => `printf("%d: %s = ", i, "${text}"); show(${text});`)}
        ${each(Object.keys(INTEGERS), (text) => `printf("%d: %s = %ld\\n", i, "${text}", (long)(${text}));`)}
        if (i % 4 == 0) {
          ${each(FORMATTED, (text) => `printf("${bytes === 10 ? text.replace(/[a-z]/i, "L$&") : text}\\n", a);`)}
        }
      }
    }`;
}

function expectedByJavaScript({ suffix, bytes }: Format, rows: readonly Row[]): string[] {
  const bits = new BigUint64Array(1);
  const view = bytes === 4 ? new Float32Array(bits.buffer) : new Float64Array(bits.buffer);
  const numberOf = (value: bigint): number => ((bits[0] = value), view[0]);
  const textOf = (value: number): string => (
    (bits[0] = 0n),
    (view[0] = value),
    isNaN(value) ? "nan" : bits[0].toString(16)
  );
  return rows.flatMap((row, index) => {
    const [a, b] = [numberOf(row.a), numberOf(row.b)];
    const line = (text: string, result: string): string => `${index}: ${text.replaceAll("#", suffix)} = ${result}`;
    return [
      ...Object.entries(NUMBERS).flatMap(([text, apply]) => (apply ? line(text, textOf(apply(a, b, row.n))) : [])),
      ...Object.entries(INTEGERS).flatMap(([text, apply]) => (apply ? line(text, `${BigInt(apply(a, b))}`) : [])),
    ];
  });
}

describe.each(FORMATS)("$name", (format) => {
  test.for(seeds(1))("seed %i gives JavaScript's results and gcc's", async (seed, { skip }) => {
    const dice = new Dice(seed);
    const rows = Array.from({ length: ROWS }, () => someRow(dice, format));
    const sandbox = new Sandbox({ "all.c": programFor(format, rows) });
    const simulated = await sandbox.run("c2pml simulate all.c");
    expect(simulated.status, simulated.stderr).toBe(0);
    const lines = simulated.stdout.split("\n");
    const isPrinted = new Set(lines);
    if (format.bytes < 10)
      expect(expectedByJavaScript(format, rows).filter((line) => !isPrinted.has(line))).toEqual([]);

    const { stdout } = interpret(compile([{ path: "all.c", text: programFor(format, rows.slice(0, INTERPRETED)) }]));
    const differing = (other: string): string[] =>
      other.split("\n").flatMap((line, at) => (line === lines[at] ? [] : `${line}, not ${lines[at]}`));
    expect(stdout).toContain(`\n${INTERPRETED - 1}: `);
    expect(differing(stdout.trimEnd())).toEqual([]);

    skip(!has("gcc"));
    expect(differing((await sandbox.run("gcc -w -fno-builtin all.c -lm && ./a.out")).stdout)).toEqual([]);
  });
});
