import { join } from "node:path";
import { DiagnosticError, placeOf, textOf } from "@c2pml/source";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { preprocess, preprocessFile } from "../src/index.ts";
import { Lexer } from "../src/lexer.ts";
import { finished } from "../src/output.ts";
import { folderWith, run, tokensOf } from "./support.ts";

test.each(["c", "promela"])("plain tokens of %s are the same in bulk as one by one", (language) => {
  const parts = [..."aLu_e1 \n\t.'\"$é<>:%#/*+-=!?@(;", "u8", "0x", "\\\n", "/**/", "  ", "::", "..", "\u00a0"];
  const text = fc.array(fc.constantFrom(...parts), { maxLength: 12 }).map((each) => `${each.join("")} */`);
  fc.assert(
    fc.property(text, (text) => {
      const [single, bulk] = [0, 1].map(() => new Lexer({ path: "a", text }, language));
      for (let next = true; next;) {
        const plain = [];
        bulk.readPlain(plain, new Map(), 3);
        expect(plain).toEqual(plain.map(() => finished(single.next())));
        expect(plain.map((token) => token.text)).not.toContain("#");
        expect((next = bulk.next())).toEqual(single.next());
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});

describe("places", () => {
  test("a macro's body is at the invocation, and an argument where it was written", () => {
    const tokens = tokensOf("#define ONE 1\n#define INC(x) x + ONE\nINC( y )");
    expect(tokens.map(({ span }) => textOf(span))).toEqual(["y", "INC( y )", "INC( y )"]);
  });

  test("line splices move nothing", () => {
    const [first, second] = tokensOf("a\\\nb \\\n  c");
    expect([first.text, textOf(first.span)]).toEqual(["ab", "a\\\nb"]);
    expect(placeOf(second.span)).toEqual({ file: "main.c", line: 3, column: 3 });
  });

  test("line markers rename the lines after them", () => {
    const [token] = tokensOf('# 40 "dir\\\\queue.c" 2 3\n\n  x');
    expect(placeOf(token.span)).toEqual({ file: "dir\\queue.c", line: 41, column: 3 });
  });

  test("a line starts where it does in gcc's output", () => {
    const tokens = tokensOf("#define NONE\n#define F(x, y) x \\\n y\na\nNONE b F(c,\nd) /*\n*/ e\nF(f, g)");
    expect(tokens.filter(({ startsLine }) => startsLine).map(({ text }) => text)).toEqual(["a", "b", "e", "f"]);
  });
});

describe("options", () => {
  test("-D and -U apply in order, and each file starts afresh", () => {
    const macros = [{ name: "A", value: "1" }, { name: "F(x)", value: "x+B" }, { name: "A" }];
    const files = ["#define B 2\nA F(0)", "F(0)"].map((text) => ({ path: "main.c", text }));
    const results = preprocess(files, { language: "c", macros });
    expect(results.map((tokens) => tokens.map(({ text }) => text).join(""))).toEqual(["A0+2", "0+B"]);
  });

  test("a snippet sees the macros at the end of the file", () => {
    const { expand } = preprocessFile(
      { path: "main.c", text: "#define N 1\n#undef N\n#define N 2" },
      { language: "c" },
    );
    expect(expand({ path: "--ltl", text: "x<N" }).map(({ text }) => text)).toEqual(["x", "<", "2"]);
  });

  test("Promela has its own punctuators, and ranges", () => {
    expect(run("#define N 3\n::c!!1..N;c??<x>;p@l<:", { language: "promela" })).toBe(
      ":: c !! 1 .. 3 ; c ?? < x > ; p @ l < :",
    );
  });

  test("of the pragmas only pack is passed on", () => {
    expect(run('#pragma pack(push, 1)\n#pragma mark it\'s\na _Pragma("pack()") b')).toBe(
      "__c2pml_pragma_pack ( push , 1 ) a __c2pml_pragma_pack ( ) b",
    );
  });

  test("the date is fixed, and digit separators go", () => {
    expect(run("__DATE__ 1'000")).toBe('"Jan  1 1970" 1000');
  });
});

describe("headers", () => {
  test("are searched beside the file, then in -I, the bundled folder and -idirafter", () => {
    const folder = folderWith({
      "x.h": "beside\n#include_next <x.h>",
      "early/x.h": "early\n#include_next <x.h>",
      "bundled/x.h": "bundled\n#include_next <x.h>",
      "bundled/c2pml/predefined.h": "#define HEADER <x.h>",
      "late/x.h": "late __has_include_next(<x.h>)",
    });
    const options = {
      includeDirectories: [join(folder, "early")],
      bundledDirectory: join(folder, "bundled"),
      lateDirectories: [join(folder, "late")],
    };
    const main = join(folder, "main.c");
    expect(run('#include "x.h"', options, main)).toBe("beside early bundled late 0");
    const tokens = tokensOf("#include HEADER", options, main);
    expect(tokens.map(({ span }) => span.file.bundled ?? false)).toEqual([false, true, false, false]);
  });

  test("#pragma once holds under another path, and an empty header is fine", () => {
    const folder = folderWith({ "a.h": "#pragma once\na", "sub/b.h": '#include "../a.h"', "empty.h": "" });
    expect(run('#include "a.h"\n#include "sub/b.h"\n#include "empty.h"', {}, join(folder, "main.c"))).toBe("a");
  });

  test("come from the read hook, and are listed", () => {
    const read = (path: string) => (path === "inc/a.h" ? { path, text: "hooked" } : undefined);
    const options = { language: "c", includeDirectories: ["inc"], read } as const;
    const { tokens, headers } = preprocessFile({ path: "main.c", text: '#include "a.h"' }, options);
    expect([tokens[0].text, headers.map(({ path }) => path)]).toEqual(["hooked", ["inc/a.h"]]);
  });

  test("a cycle is named", () => {
    const read = (path: string) => ({ path, text: `#include "${path === "a.h" ? "b.h" : "a.h"}"` });
    expect(() => run('#include "a.h"', { read })).toThrow(
      /include cycle: (a.h includes b.h includes a.h|b.h includes a)/,
    );
  });

  test("a header that includes itself twice over is stopped", () => {
    const read = (path: string) => ({ path, text: '#if __INCLUDE_LEVEL__ < 50\n#include "a"\n#include "a"\n#endif' });
    expect(() => run('#include "a"', { read })).toThrow("files are included");
  });
});

describe("errors", () => {
  test.each([
    ["a\n #error no  way", "2:3: error: #error no way"],
    ["#include <none.h>", "1:10: error: cannot find the header 'none.h'"],
    ["#include <vector>", "C++"],
    ["#include “a.h”", "1:10: error: “ is a typographic quote"],
    ["x = 1 – 2;", "1:7: error: – is a typographic dash"],
    ["x \u0001", "U+0001"],
    ['s = "open;\n', "1:5: error: this string is not closed"],
    ["a /* b\n", "1:3: error: this comment is never closed"],
    ["#if 0\na /* b\n#endif", "2:3: error: this comment is never closed"],
    ["\n#ifdef A\n", "2:2: error: this #ifdef has no #endif"],
    ["#if 0\n#else\n#else\n#endif", "3:2: error: #else after #else"],
    ["#endif", "#endif without #if"],
    ["#if 1 +\n#endif", "expected a value"],
    ["#if 1 2\n#endif", "1:7: error: expected an operator"],
    ["#if 1.5\n#endif", "'1.5' is not an integer"],
    ["#if 1 / 0\n#endif", "division by zero"],
    ["#if F(1)\n#endif", "'F' is not defined as a function-like macro"],
    ["#inclde <a.h>", "unknown directive '#inclde'"],
    ["#define F(a, a)", "already a parameter"],
    ["#define F(a", "expected ')'"],
    ["#define F(a) #b", "'#' must be followed by a parameter"],
    ["#define F(a) a ##", "'##' needs a token on each side"],
    ["#define F(a, b) a ## b\nF(+, x)", "2:1: error: pasting '+' and 'x'"],
    ["#define F(a, b)\nF(1)", "takes 2 arguments, but is given 1"],
    ["#define F(a)\nF(1", "never closed"],
    ["#pragma omp parallel", "OpenMP is not supported"],
  ])("%j", (text, message) => expect(() => run(text)).toThrow(message));

  const nest = (open: string, depth: number): string => `${open.repeat(depth)}1${")".repeat(depth)}`;

  test.each([
    ["tokens that double", `#define D(x) x x\n${nest("D(", 40)}`, "expanding 'D' takes more than"],
    ["a word that doubles", `#define C(x) x##x\n#define D(x) C(x)\n${nest("D(", 40)}`, "takes more than"],
    ["a string that doubles", `#define C(x) #x\n#define D(x) C(x)\n${nest("D(", 40)}`, "takes more than"],
    ["a string of many megabytes", `"${"a".repeat(30 << 20)}"`, "too long"],
    ["nested arguments", `#define F(x) x\n${nest("F(", 500)}`, "nested more than"],
    ["a nested condition", `#if ${nest("(", 5000)}\n#endif`, "nested more than"],
  ])("%s reach a limit", (_, text, message) => expect(() => run(text)).toThrow(message));

  test("any soup of directives gives tokens or a diagnostic", () => {
    const pieces =
      String.raw`#define #if #elif #else #endif #undef #line #include #pragma F F( x ( ) , ... # ## 1 ' " \ /* */
      defined __VA_OPT__( __VA_ARGS__ _Pragma( __has_include( < > "pack" '\x' ? : constructor`.split(/\s+/);
    const line = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((words) => words.join(" "));
    const start = fc.constantFrom("", "#define F(x, ...) ", "#define x ", "#if ", "F(");
    fc.assert(
      fc.property(fc.array(fc.tuple(start, line), { maxLength: 4 }), (lines) => {
        try {
          run(lines.map((parts) => parts.join("")).join("\n"));
        } catch (error) {
          expect(error).toBeInstanceOf(DiagnosticError);
        }
      }),
      { seed: 1, numRuns: 5000 },
    );
  });
});
