import { parseFormula, printExpression, printModel, type Formula } from "@c2pml/promela";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { buchi, neverClaim, usesNext, type BuchiState } from "../src/ltl/index.ts";

/** An infinite word: after its last letter it goes on at `loop`. A letter is the set of atoms that hold. */
interface Lasso {
  letters: string[][];
  loop: number;
}

const ATOMS = ["p", "q", "r"];

const { formula: formulas } = fc.letrec<{ formula: Formula<string> }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4, depthSize: "xlarge" },
    { weight: 3, arbitrary: fc.record({ kind: fc.constant("atom"), atom: fc.constantFrom(...ATOMS) }) },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant("truth"), value: fc.boolean() }) },
    {
      weight: 10,
      arbitrary: fc.record({ kind: fc.constantFrom("not", "always", "eventually", "next"), operand: tie("formula") }),
    },
    {
      weight: 10,
      arbitrary: fc.record({
        kind: fc.constantFrom("and", "or", "implies", "equivalent", "until", "weakUntil", "release"),
        left: tie("formula"),
        right: tie("formula"),
      }),
    },
  ),
}));

const lassos = fc
  .tuple(fc.array(fc.subarray(ATOMS), { maxLength: 3 }), fc.array(fc.subarray(ATOMS), { minLength: 1, maxLength: 4 }))
  .map(([prefix, cycle]): Lasso => ({ letters: [...prefix, ...cycle], loop: prefix.length }));

const after = ({ letters, loop }: Lasso, at: number) => (at + 1 < letters.length ? at + 1 : loop);

/** The formula's truth at each position, straight from the definitions. */
function evaluate(formula: Formula<string>, word: Lasso): boolean[] {
  const each = (value: (at: number) => boolean) => word.letters.map((_, at) => value(at));
  const future = (at: number) => each(() => true).reduce((run) => [...run, after(word, run.at(-1)!)], [at]);
  if (formula.kind === "truth") return each(() => formula.value);
  if (formula.kind === "atom") return each((at) => word.letters[at].includes(formula.atom));
  const a = evaluate("operand" in formula ? formula.operand : formula.left, word);
  const b = "right" in formula ? evaluate(formula.right, word) : [];
  const always = (values: boolean[], at: number) => future(at).every((i) => values[i]);
  const until = (hold: boolean[], goal: boolean[], at: number) =>
    future(at).some((i, steps, run) => goal[i] && run.slice(0, steps).every((j) => hold[j]));
  const definitions = {
    not: (at: number) => !a[at],
    next: (at: number) => a[after(word, at)],
    always: (at: number) => always(a, at),
    eventually: (at: number) => future(at).some((i) => a[i]),
    and: (at: number) => a[at] && b[at],
    or: (at: number) => a[at] || b[at],
    implies: (at: number) => !a[at] || b[at],
    equivalent: (at: number) => a[at] === b[at],
    until: (at: number) => until(a, b, at),
    weakUntil: (at: number) => until(a, b, at) || always(a, at),
    release: (at: number) =>
      always(b, at) ||
      until(
        b,
        each((i) => a[i] && b[i]),
        at,
      ),
  };
  return each(definitions[formula.kind]);
}

function accepts(states: BuchiState<string>[], word: Lasso): boolean {
  const size = word.letters.length;
  const successors = states.flatMap(({ edges }) => {
    const enabled = edges.map(({ guard }) => evaluate(guard, word));
    return word.letters.map((_, at) =>
      edges.filter((_, i) => enabled[i][at]).map(({ target }) => target * size + after(word, at)),
    );
  });
  const reachable = (from: number[]) => {
    const seen = new Set(from);
    for (const node of seen) for (const next of successors[node]) seen.add(next);
    return seen;
  };
  return [...reachable([0])].some(
    (node) => states[Math.floor(node / size)].accepting && reachable(successors[node]).has(node),
  );
}

const parse = (text: string) => parseFormula({ path: "formula", text });
const claimOf = (text: string) => printModel({ units: [neverClaim(parse(text))] }).text;

describe("buchi", () => {
  test("accepts exactly the lassos on which the formula holds", () => {
    fc.assert(
      fc.property(formulas, fc.array(lassos, { minLength: 8, maxLength: 8 }), (formula, words) => {
        const automaton = buchi(formula, String);
        expect(words.map((word) => accepts(automaton, word))).toEqual(words.map((word) => evaluate(formula, word)[0]));
      }),
      { seed: 1, numRuns: Number(process.env.LTL_RUNS ?? 1500) },
    );
  });

  test("so it does with many assumptions of fairness", () => {
    const conditions = fc.constantFrom(
      "p",
      "q",
      "r",
      "!p",
      "!q",
      "!r",
      "p || q",
      "p || !r",
      "!q || r",
      "q && r",
      "p <-> q",
      "p || q || r",
    );
    const assumptions = fc
      .tuple(conditions, conditions, fc.nat(5))
      .map(
        ([a, b, kind]) =>
          [`[]<> (${a})`, `<>[] (${a}) -> []<> (${b})`, `[] ([] (${a}) -> <> (${b}))`, `<>[] (${a}) || <>[] (${b})`][
            kind
          ] ?? `[]<> (${a}) -> []<> (${b})`,
      );
    const answers = new Set<boolean>();
    fc.assert(
      fc.property(
        fc.array(assumptions, { minLength: 6, maxLength: 8 }),
        formulas,
        fc.array(lassos, { minLength: 6, maxLength: 6 }),
        (parts, right, words) => {
          const left = JSON.parse(
            JSON.stringify(parse(parts.map((part) => `(${part})`).join(" && ")), (key, value) =>
              key === "atom" ? printExpression(value) : key === "span" ? undefined : value,
            ),
          );
          const formula: Formula<string> = { kind: "and", left, right };
          const automaton = buchi(formula, String);
          const expected = words.map((word) => evaluate(formula, word)[0]);
          expect(words.map((word) => accepts(automaton, word))).toEqual(expected);
          for (const answer of expected) answers.add(answer);
        },
      ),
      { seed: 1, numRuns: Number(process.env.LTL_RUNS ?? 1500) / 30 },
    );
    expect(answers.size).toBe(2);
  });

  test("a state for each weak assumption, and a limit on the strong ones", () => {
    const assuming = (count: number, each: (at: number) => string) =>
      buchi(
        parse(`!((${Array.from({ length: count }, (_, at) => `(${each(at)})`).join(" && ")}) -> []<> done)`),
        printExpression,
      );
    expect(assuming(100, (at) => `[]<> p${at}`)).toHaveLength(102);
    expect(() => assuming(11, (at) => `[]<> p${at} -> []<> q${at}`)).toThrow(/at most 10 assumptions/);
  });

  test.each([
    ["[] p", 1],
    ["<> p", 2],
    ["p U q", 2],
    ["[]<> p", 2],
    ["<>[] p && <>[] q", 2],
    ["[] p && <> !p", 1],
    ["![] (p -> <> q)", 2],
    ["[]<> a && []<> b && []<> c && []<> d && []<> e", 6],
    ["!(([]<> a && []<> b) -> ([]<> !c -> []<> d))", 5],
  ])("%s takes %i states", (text, size) => {
    expect(buchi(parse(text), printExpression)).toHaveLength(size);
  });

  test("refuses a formula whose automaton is out of reach", () => {
    const text = Array.from({ length: 20 }, (_, i) => `<> p${i}`).join(" && ");
    expect(() => buchi(parse(text), printExpression)).toThrow(/too large/);
  });
});

describe("neverClaim", () => {
  test("ends as soon as an invariant is broken, and keeps the order of a guard's tests", () => {
    expect(claimOf("[] (i < 3 -> a[i])")).toMatch(
      /:: i < 3 && !a\[i\] -> goto accept_all\n[^]*accept_all:\n {2}skip\n\}/,
    );
  });

  test("keeps moving once the formula is satisfied", () => {
    expect(claimOf("<> p")).toContain(":: else -> goto satisfied");
    expect(claimOf("[] (p -> <> q)")).not.toContain("else");
  });

  test("negates the tests of a channel in the way that SPIN allows", () => {
    expect(claimOf("[] (empty(c) || full(c))")).toContain("nempty(c) && nfull(c)");
  });
});

test("usesNext looks at every subformula", () => {
  expect([usesNext(parse("[] (p -> q U X r)")), usesNext(parse("[] (p -> q U r)"))]).toEqual([true, false]);
});
