import fc from "fast-check";
import { expect, test } from "vitest";
import { arithmetic, between, isWithin, satisfying, widened, wrapped } from "../src/analysis/interval.ts";
import { computeBinary } from "@c2pml/ir";
import { INT, UNSIGNED_LONG, wrap } from "@c2pml/ir";

const number = fc.oneof(fc.bigInt(-70n, 70n), fc.bigInt(-(2n ** 33n), 2n ** 33n));

/** An interval, and one of its members. */
const sample = fc.tuple(number, number, number, fc.nat(3)).map(([x, y, z, shape]) => {
  const [lo, member, hi] = [x, y, z].sort((a, b) => Number(a - b));
  return { range: between(shape & 1 ? member : lo, shape & 2 ? member : hi), member };
});

const options = { seed: 1, numRuns: 3000 };

test.each(["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"] as const)("%s loses no result", (operator) => {
  fc.assert(
    fc.property(sample, sample, (a, b) => {
      fc.pre(b.member !== 0n || !"/%".includes(operator));
      const result = computeBinary(operator, a.member, b.member, 64);
      expect(isWithin(between(result), arithmetic(operator, a.range, b.range, 64))).toBe(true);
    }),
    options,
  );
});

test.each(["==", "!=", "<", "<=", ">", ">="] as const)("a test with %s keeps every value that passes", (operator) => {
  fc.assert(
    fc.property(sample, sample, (a, b) => {
      const other = operator === "==" ? { range: between(a.member - 1n, a.member), member: a.member } : b;
      fc.pre(computeBinary(operator, a.member, other.member, 64) === 1n);
      expect(isWithin(between(a.member), satisfying(operator, a.range, other.range))).toBe(true);
    }),
    options,
  );
});

test("wrapping and widening lose no value", () => {
  fc.assert(
    fc.property(sample, fc.constantFrom(INT, UNSIGNED_LONG), ({ range, member }, type) => {
      const [all, one] = [wrapped(range, type), between(wrap(member, type))];
      expect(isWithin(one, all)).toBe(true);
      expect(isWithin(all, widened(one, all, type))).toBe(true);
    }),
    options,
  );
});
