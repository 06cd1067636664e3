import { DiagnosticError, readSource, textOf } from "@c2pml/source";
import fc from "fast-check";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { runBeside } from "../../../test/support/folder.ts";
import { has } from "../../../test/support/tools.ts";
import { parseFormula, parseFormulaOverText, parsePromela, printFormula, printModel } from "../src/index.ts";
import { essence, statementsOf } from "./trees.ts";

const EXAMPLES = "/usr/share/doc/spin/examples";

const file = (text: string) => ({ path: "model.pml", text });
const parse = (text: string) => parsePromela(file(text));
const inInit = (text: string) => essence(parse(`init { ${text} }`));

describe("statements", () => {
  test.each([
    ["a = 1\nb = 2", "a = 1; b = 2"],
    ["a = 1\n-b", "a = 1; -b"],
    ["a = (1\n- b)", "a = 1 - b"],
    ["a = 1 -\nb", "a = 1 - b"],
    ["a\n!b", "a; !b"],
    ["a\n(b)", "a; b"],
    ["c!a\n(b)", "c!a; b"],
    ["atomic { a } b", "atomic { a }; b"],
    ["if :: else a fi", "if :: else -> a fi"],
    ["f() f()", "f(); f()"],
    ["a = 1 \\\n b = 2", "a = 1; b = 2"],
    ["a;; -> b;", "a; b"],
    ["{ a }\nunless { b }", "{ a } unless { b }"],
    ["c!a(b, 1)", "c ! a, b, 1"],
    ["c?a(b, -1)", "c ? a, b, -1"],
    ["byte a, b = 1", "byte a; byte b = 1"],
    ["a++", "a = a + 1"],
    ["a = 'A' + '\\n' + 010", "a = 65 + 10 + 10"],
    ["a = 4294967295", "a = -1"],
    ["a; done:", "a; done: skip"],
    ["for (i in a)\n{ b }", "for (i in a) { b }"],
  ])("%j is %j", (text, plain) => expect(inInit(text)).toEqual(inInit(plain)));

  test("a span covers the statement, without its labels", () => {
    const spans = statementsOf(parse("init { here: (a + b) * 2 > c -> atomic { c ? x } }")).map(({ span }) =>
      textOf(span!),
    );
    expect(spans).toEqual(["(a + b) * 2 > c", "atomic { c ? x }", "c ? x"]);
  });

  test("a list can hold mtype names", () => {
    const [, , { initial }] = parse("mtype = { a, b }; mtype { c d }; mtype m[4] = { a, b, c, d }").units;
    expect(initial.values).toEqual([2, 1, 4, 3]);
  });
});

describe("the arguments of an inline are text", () => {
  const INLINES = "inline twice(a) { return a * 2 } inline put(a) { x = a + 1 } inline outer(b) { y = twice(b) }";
  const call = (text: string) => printModel({ units: parse(`${INLINES} init { ${text} }`).units.slice(-1) }).text;

  test.each([
    ["x = twice(1 + 2)", "{ x = 1 + 2 * 2 }"],
    ["outer(x - 1)", "{ { y = x - 1 * 2 } }"],
    ["x = twice((1 + 2))", "x = twice((1 + 2))"],
    ["put(y * 3)", "put((y * 3))"],
  ])("%s", (text, read) => expect(call(text)).toBe(`init {\n  ${read}\n}\n`));
});

describe("errors", () => {
  test.each([
    ["init { a = b + * 2 }", "1:16: error: expected an expression, found '*'"],
    ["init { a = 1 b = 2 }", "1:14: error: expected ';', found 'b'"],
    ["init { if :: a od }", "1:16: error: expected 'fi', found the keyword 'od'"],
    ["init { a", "1:9: error: expected '}', found the end of the input"],
    ["init { }", "1:8: error: expected a statement"],
    ["byte len;", "1:6: error: expected a name to declare, found the keyword 'len'"],
    ["init { a += 1 }", "1:10: error: Promela has no '+='"],
    ["int a = 0x10", "1:9: error: '0x10' is not a Promela number"],
    ["int a = 4294967296", "1:9: error: 4294967296 does not fit in 32 bits"],
    ["init { c ? !a }", "1:12: error: a receive takes"],
    ["init { here: byte a }", "1:14: error: a declaration cannot have a label"],
    ["c_decl { int a; }", "1:1: error: embedded C ('c_decl')"],
    ["init { a = c_expr { 1 } }", "1:12: error: embedded C ('c_expr')"],
    ["ltl { [] (a U) }", "1:14: error: expected a formula"],
    ["inline f(a) { f(a) } init { f(1 + 2) }", "1:15: error: the inline 'f' calls itself"],
  ])("%s", (text, message) => expect(() => parse(text)).toThrow(`model.pml:${message}`));

  test.each(["(", "!", "a[", "{", "if ::", "a + ", "len(", "c?(", "} ltl { ("])(
    "%s repeated is too deep",
    (opening) => {
      const [, before, repeated] = /^(c\?|\} ltl \{ |)(.*)/.exec(opening)!;
      expect(() => parse(`init { skip; ${before}${repeated.repeat(5000)}`)).toThrow(/nested more than/);
    },
  );

  test("a damaged model gives a model or a diagnostic", () => {
    const words = readSource("fixtures/promela/layout.pml").text.split(/(?<=\W)/);
    const index = fc.nat(words.length - 1);
    fc.assert(
      fc.property(index, fc.nat(5), index, (at, removed, inserted) => {
        try {
          expect(parse(words.toSpliced(at, removed, words[inserted]).join("")).units).not.toEqual([]);
        } catch (error) {
          expect(error).toBeInstanceOf(DiagnosticError);
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe("formulas", () => {
  test.each([
    ["[] a U b", "[] a U b"],
    ["[] a < 3 && b", "[] (a < 3) && b"],
    ["a -> b -> c", "(a -> b) -> c"],
    ["a || b && c U d W e", "a || (b && ((c U d) W e))"],
    ["!a == b U !c", "(!a == b) U !c"],
    ["always (a implies eventually next b)", "[] (a -> <> X b)"],
    ["a /\\ b \\/ c<->d", "((a && b) || c) <-> d"],
    ["[]((a -> 1 : 2) == b)", "[] ((a -> 1 : 2) == b)"],
    ["<>c?[1] & []a", "<> c?[1] && [] a"],
  ])("%s is %s", (text, printed) => expect(printFormula(parseFormula(file(text)))).toBe(printed));

  test("a formula sees the model's macros and proctypes", () => {
    const model = file("#define idle (P[1]:n == 0)\nproctype P() { byte n }");
    expect(printFormula(parseFormula(file("[] (idle -> P:n)"), model))).toBe("[] ((P[1]:n == 0) -> P:n)");
  });

  test.each([
    ["[] (p->next->n == 0x1u -> <> !T[1]@release)", "[] ({p->next->n == 0x1u} -> <> !{T[1]@release})"],
    ["([]<> running(a)) -> (x ? y && z : w)", "[]<> {running(a)} -> {(x ? y && z : w)}"],
    ["[] (next - owner <= 2 U next.X)", "[] ({next - owner <= 2} U {next.X})"],
    ["a-><>(char)*b", "{a} -> <> {(char)*b}"],
  ])("over C, %s", (text, printed) => {
    const braced = printFormula(parseFormulaOverText(file(text)), (span) => `_${span.start}_${span.end}`);
    expect(braced.replace(/_(\d+)_(\d+)/g, (_, start, end) => `{${text.slice(start, end)}}`)).toBe(printed);
  });
});

test.skipIf(!has("spin", EXAMPLES))("SPIN builds the same automata from its examples once they are printed", () => {
  const paths = readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".pml"));
  expect(paths.length).toBeGreaterThan(70);
  // pan.t lists the transitions. It names a d_step after its line.
  const automata = (model: string, path: string) =>
    runBeside(model, `spin -a -o3 ${path} >/dev/null 2>&1 && sed 's/D_STEP[0-9]*//' pan.t || true`).match(/settr\(.*/g);
  for (const path of paths.filter((_, index) => process.env.C2PML_ALL_CASES || index % 3 === 0)) {
    const { text } = printModel(parsePromela(readSource(`${EXAMPLES}/${path}`)));
    expect(automata(text, "model.pml"), path).toEqual(automata("", `${EXAMPLES}/${path}`));
  }
});
