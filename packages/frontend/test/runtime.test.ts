/** The bundled headers and models, checked against gcc and glibc. Their verdicts are checked end to end. */

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printProgram, validate } from "@c2pml/ir";
import { afterAll, describe, expect, test } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { compile } from "../src/index.ts";

const include = join(import.meta.dirname, "../runtime/include");
const lib = join(import.meta.dirname, "../runtime/lib");
const fixtures = join(import.meta.dirname, "../../../fixtures/library");
const scratch = mkdtempSync(join(tmpdir(), "c2pml-"));
afterAll(() => rmSync(scratch, { recursive: true }));

const filesIn = (folder: string, ending: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .sort();
const read = (folder: string, name: string): string => readFileSync(join(folder, name), "utf8");
const run = (command: string, args: string[], input?: string): string =>
  execFileSync(command, args, { cwd: scratch, input, encoding: "utf8", stdio: "pipe", timeout: 60_000 });

const headers = filesIn(include, ".h").filter((name) => !name.startsWith("c2pml/"));
const headerText = filesIn(include, ".h")
  .filter((name) => name !== "c2pml/predefined.h")
  .map((name) => read(include, name))
  .join("");
const includesOf = (names: string[]): string => names.map((name) => `#include <${name}>\n`).join("");
const matches = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map((match) => match[1]);

const models = filesIn(lib, ".c");
const bundled = [
  "-nostdinc",
  "-fno-builtin",
  "-I",
  include,
  "-include",
  join(import.meta.dirname, "runtime/intrinsics.h"),
];
const strict = [...bundled, "-Wall", "-Werror"];

/** glibc 2.36 and gcc 12 lack the first, and the vector headers are slow to compile. */
const glibcIncludes = includesOf(headers.filter((name) => !/stdckdint|stdnoreturn|intrin\.h/.test(name)));

const index = JSON.parse(read(lib, "index.json")) as Record<string, string[]>;

test("the front end takes every header and lowers every model", () => {
  const names = Object.values(index)
    .flat()
    .filter((name) => !name.startsWith("__"));
  const uses = names.map((name) => `kept = &${name};`).join("\n");
  const text = `${includesOf(headers)} void lock(), unlock(), *kept; int main(void) { ${uses} }`;
  const program = compile([{ path: "main.c", text }]);
  expect(validate(program)).toEqual([]);
  expect(matches(printProgram(program), /unsupported\("(\w+)/g).sort()).toEqual(["robust"]);
});

describe.skipIf(!has("gcc", "nm"))("the runtime", () => {
  test("each header compiles alone", () => {
    run("gcc", [...strict, "-fsyntax-only", "-xc", ...headers.map((name) => join(include, name)), "-w"]);
  });

  test("each model agrees with the headers", () => {
    const everything = headers.flatMap((name) => ["-include", name]);
    run("gcc", [...strict, "-fsyntax-only", ...everything, ...models.map((name) => join(lib, name))]);
  });

  test("the index lists what each model defines", () => {
    run("gcc", [...strict, "-c", ...models.map((name) => join(lib, name))]);
    const defined = (name: string): string[] =>
      matches(run("nm", ["-g", "--defined-only", name.replace(/c$/, "o")]), /(\w+)$/gm).sort();
    expect(index).toEqual(Object.fromEntries(models.map((name) => [name, defined(name)])));
  });

  test("the prototypes are glibc's", () => {
    const prototypes = matches(headerText, /^(?!typedef|#|struct \w+ \{)(\w.*\w\(.*\));$/gm)
      .filter((prototype) => !prototype.includes("__c2pml"))
      .map((prototype) => `${prototype.replace(/(\w+)\(/, "($1)(")};\n`);
    expect(prototypes.length).toBeGreaterThan(300);
    run("gcc", ["-D_GNU_SOURCE", "-w", "-fsyntax-only", "-xc", "-"], glibcIncludes + prototypes.join(""));
  });

  test("the types and constants are glibc's", () => {
    const types = matches(headerText, /^typedef .*[ *](\w+);$/gm).filter((name) => name !== "FILE");
    const numbers = matches(headerText, /^#define ([A-Z]\w+|_SC_\w+) (?!.*(?:[{"*]|0x1\b.*p|\d\.\d|__builtin))/gm);
    const formats = matches(headerText, /^#define ((?:PRI|SCN)\w+)/gm);
    expect(Math.min(types.length, numbers.length, formats.length)).toBeGreaterThan(80);
    const program = `${glibcIncludes}int main(void) {
      ${types.map((name) => `printf("${name} %zu %zu\\n", sizeof(${name}), _Alignof(${name}));`).join("\n")}
      ${numbers.map((name) => `printf("${name} %ld %zu\\n", (long)${name}, sizeof(${name}));`).join("\n")}
      ${formats.map((name) => `printf("${name} %s\\n", ${name});`).join("\n")}
    }`.replace(/^ *printf\("PTHREAD_STACK_MIN.*$/gm, "");
    const output = (...flags: string[]): string[] => {
      run("gcc", [...flags, "-w", "-o", "facts", "-xc", "-"], program);
      return run("./facts", []).split("\n");
    };
    expect(output(...bundled)).toEqual(output("-D_GNU_SOURCE"));
  });

  const correct = filesIn(fixtures, ".c").filter((name) => read(fixtures, name).includes("// run: => verified"));

  test.each(correct)("what %s expects of the library holds of glibc", (name) => {
    run("gcc", ["-D_GNU_SOURCE", "-w", "-fno-builtin", "-pthread", "-o", "fixture", join(fixtures, name)]);
    run("./fixture", []);
  });

  test("the formatter writes what glibc's does", () => {
    const renamed = ["printf", "fprintf", "sprintf", "snprintf"].flatMap((name) => [name, `v${name}`]);
    const flags = renamed.map((name) => `-D${name}=model_${name}`);
    run("gcc", [...bundled, ...flags, "-c", "-o", "model.o", join(lib, "format.c")]);
    run("gcc", ["-w", "-o", "formats", "model.o", join(import.meta.dirname, "runtime/formats.c")]);
    expect(run("./formats", [])).toMatch(/^\d{5,} compared\n$/);
  });
});
