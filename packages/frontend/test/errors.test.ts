/** Bad input gets one message at its place, and C that cannot be modelled becomes a statement that says so. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticError, readSource } from "@c2pml/source";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FIXTURES, compiled, ending } from "./support.ts";

const inMain = (body: string): string => `int main(void) {\n${body}\n}`;

test.each([
  [inMain("int x = (1 + ) * 2;"), "2:14: expected an expression before ')'"],
  [inMain("int x = 1\nreturn x;"), "2:9: expected ';' after '1'"],
  [inMain("if (1) int x;"), "2:8: expected an expression before 'int'"],
  [inMain("int a, b; a + b = 3;"), "2:17: the left side cannot be assigned to"],
  ["int main(void) {\n  return 0;", "1:16: this '{' is never closed"],
  ["struct s { int a; }\nint x;", "2:1: two types in one declaration; is a ';' missing before this?"],
  ["long char c;", "1:1: 'long char' is not a type"],
  [inMain("int *p = NULL;"), "2:10: 'NULL' is not declared; it needs #include <stddef.h>"],
  ["pthread_mutex_t m;", "1:1: unknown type name 'pthread_mutex_t'; it needs #include <pthread.h>"],
  ["void f(uint8_t b);", "1:8: unknown type name 'uint8_t'; it needs #include <stdint.h>"],
  [inMain("int count; return cuont;"), "2:19: 'cuont' is not declared; did you mean 'count'?"],
  [inMain("return late;") + "\nint late;", "2:8: 'late' is used before it is declared"],
  [inMain("int a; int a;"), "2:12: 'a' is declared twice"],
  ["int f(int);\nint f(long);", "2:5: 'f' is declared here as 'int (long)', but earlier as 'int (int)'"],
  [
    inMain("struct { int a; } *p; p.a;"),
    "2:23: 'struct <anonymous> *' is not a struct or union, so it has no member 'a'; did you mean '->'?",
  ],
  [inMain("struct s { int a; } s; int n = s;"), "2:32: cannot convert 'struct s' to 'int'"],
  [inMain("struct s *p; p->a;"), "2:14: 'struct s' is an incomplete type"],
  [inMain("const int n = 1; n++;"), "2:18: 'n' is read-only"],
  [inMain("int *p, *q; p + q;"), "2:13: '+' cannot take 'int *' and 'int *'"],
  [inMain("int f(int, int); f(1);"), "2:18: 'f' takes 2 arguments, not 1"],
  [inMain("goto nowhere;"), "2:1: the label 'nowhere' is not defined"],
  [inMain("break;"), "2:1: 'break' is not inside a loop"],
  [inMain("switch (1) { case 1: case 2 - 1: ; }"), "2:22: this switch already has that case"],
  [
    inMain("int n = 2; goto in; int a[n]; in: ;"),
    "2:12: this jumps into the scope of a variable-length array or of a variable with a cleanup",
  ],
  ["int a = 1, b = a;", "1:16: the initial value of a static object must be a constant"],
  ["int f(void), b = f();", "1:18: the initial value of a static object must be a constant"],
  ["int n, a[n];", "1:8: the length of an array outside a function must be a constant"],
  ["int a[2] = {[2] = 1};", "1:13: this index is outside the array"],
  ['_Static_assert(sizeof(long) == 4, "LP32");', '1:1: static assertion failed: "LP32"'],
  ["int n = 09;", "1:9: '09' is not a valid number"],
  ["char big[1L << 40];", "1:6: 'big' is too large: an object may have at most 2 GB"],
  ["char a[1 << 30] = {[0 ... 1 << 29] = 1};", "1:20: an initializer may set at most 1000000 values"],
  ["class Queue { public: int size; };", "1:1: this looks like C++, and c2pml takes only C"],
  ['extern "C" int f();', "1:8: this looks like C++, and c2pml takes only C"],
  [inMain("std::atomic<int> n;"), "2:1: this looks like C++, and c2pml takes only C"],
  [inMain("int *p = new int;"), "2:10: this looks like C++, and c2pml takes only C"],
])("%j", (text, expected) => expect(ending(text)).toBe(expected));

test("a name that two files define is an error that names both", () => {
  expect(ending(["int n = 1;", "\nint n = 2;"])).toBe("2:5: 'n' is defined twice; the first definition is at 1.c:1");
});

describe.each([
  ["volatile int n = 2; n = n * 1.5q;", "values of the type '_Float128' are not supported"],
  ["_Complex double d = 0;", "values of the type '_Complex double' are not supported"],
  ['asm("syscall");', "inline assembly: the instruction 'syscall' is not supported"],
  ['asm("rep; stosb");', "inline assembly: the instruction 'rep stosb' is not supported"],
  ['int n; asm("lock; movl $1, %0" : "=m"(n));', "inline assembly: the instruction 'lock movl' is not supported"],
  ['long n; asm("mov %%fs:0, %0" : "=r"(n));', "inline assembly: the operand '%fs:0' is not supported"],
  ['long n; asm("mov %q1, %0" : "=r"(n) : "r"(-1));', "inline assembly: '%0' has a value only in its low 32 bits"],
  [
    'int n; asm("jz 1f; mov $1, %0; 1:" : "=r"(n));',
    "inline assembly: the zero flag is used where it has no defined value",
  ],
  ['int n; asm("clc; jc 1f; mov $1, %0; 1:" : "=r"(n));', "inline assembly: '%0' is used before it has a value"],
  ['asm("xor %%ebx, %%ebx" :);', "inline assembly: '%rbx' is changed, but is neither an operand nor a clobber"],
  ['asm("jmp abort");', "inline assembly: a jump out of the statement, to 'abort', is not supported"],
  ['int n; asm("" : "=x"(n));', "inline assembly: the constraint '=x' is not supported"],
  ['int f(void) __attribute__((ifunc("two"))); f();', "'f' has the attribute 'ifunc', which is not supported"],
  [
    'void f(void) __attribute__((optimize("O2", "wrapv"))), (*p)(void) = f;',
    "'f' has the attribute 'optimize', which is not supported",
  ],
  ["static int n __attribute__((noinit)); n++;", "'n' has the attribute 'noinit', which is not supported"],
  ['register long top asm("rsp");', "a variable that names the stack pointer or the frame pointer is not supported"],
  ["long buffer[8]; setjmp(buffer);", "'setjmp' is not supported"],
  ["__builtin_frame_address(0);", "'__builtin_frame_address' is not supported"],
  ["int absent(void); absent();", "'absent' is called here, but none of the files defines such a function"],
  [
    "int absent(void), (*f)(void) = absent; f();",
    "'absent' is called here, but none of the files defines such a function",
  ],
  ["extern int absent; absent++;", "'absent' is used here, but none of the files defines it"],
  ["extern int absent; static int *p = &absent; p++;", "'absent' is used here, but none of the files defines it"],
  ["int two(); two(1);", "this call does not match the definition of 'two'"],
])("%s", (body, message) => {
  const others = "\nint two(a, b) { return a + b; }";
  test("is unsupported where it runs", () =>
    expect(ending(inMain(body) + others)).toBe(`unsupported at 2: ${message}`));
  test("is harmless where it does not", () => expect(ending(inMain(`if (0) { ${body} }`) + others)).toBe("exited"));
});

test.each([
  ['void (*p)(void) __attribute__((section(".init_array")));', /the section '.init_array' is not supported/],
  ["typedef int four __attribute__((ext_vector_type(4)));", /the attribute 'ext_vector_type' is not supported/],
  ['typedef struct s big __attribute__((scalar_storage_order("big-endian")));', /'scalar_storage_order' is not/],
  ["int a __attribute__((aligned(64))), b __attribute__((copy(a)));", /the attribute 'copy' is not supported/],
  ["int *p __attribute__((mode(SI)));", /this machine mode is not supported/],
  ['register long n asm("r12"); __attribute__((constructor)) void f(void) { n++; }', /global register variable 'n'/],
  ["union __attribute__((transparent_union)) u { int *p; }; void f(union u it) { f((long *)8); }", /no member of/],
])("%s is refused", (text, message) => expect(ending(text + inMain(""))).toMatch(message));

test("a definition is weak if an earlier declaration or a pragma says so, and a label names it in other files", () => {
  const weak =
    "int f(void) __attribute__((weak)); int f(void) { return 0; }\n#pragma weak g\nint g(void) { return 0; }";
  const strong = 'int f(void) { return 1; } int other(void) asm("g"); int other(void) { return 2; }';
  expect(ending([weak + inMain("assert(f() + g() == 3);"), strong])).toBe("exited");
});

test("a nested function makes only the function around it unsupported", () => {
  const outer = "void outer(void) { int inner(void) { return 1; } }\n";
  expect(ending(outer + inMain(""))).toBe("exited");
  expect(ending(outer + inMain("outer();"))).toBe("unsupported at 1: nested functions are not supported");
});

describe.each<[string, (depth: number) => string]>([
  ["parentheses", (depth) => inMain(`return ${"(".repeat(depth)}0${")".repeat(depth)};`)],
  ["a sum", (depth) => inMain(`int n = 0; return n${" + n".repeat(depth)};`)],
  ["prefixes", (depth) => inMain(`int n = 0; return ${"~(char)".repeat(depth / 2)}n;`)],
  ["blocks", (depth) => inMain("{".repeat(depth) + "}".repeat(depth))],
  ["else if", (depth) => inMain(`int n = 0; ${"if (n == 1) return 1; else ".repeat(depth)};`)],
  ["declarators", (depth) => `int ${"(*".repeat(depth)}p${")".repeat(depth)};${inMain("")}`],
  ["typeof", (depth) => `${"typeof(".repeat(depth)}int${")".repeat(depth)} n;${inMain("")}`],
  ["structs", (depth) => `${"struct { ".repeat(depth)}int n;${" } s;".repeat(depth)}${inMain("")}`],
])("nesting of %s", (_, program) => {
  test("is taken 190 deep", () => expect(ending(program(190))).toBe("exited"));
  test("is refused 20,000 deep", () => expect(ending(program(20_000))).toMatch(/^\d+:\d+: this is nested too deeply/));
});

test("a damaged program gives a sound program or a diagnostic", () => {
  const folder = join(FIXTURES, "language");
  const words = readdirSync(folder).map((name) =>
    readSource(join(folder, name)).text.match(/^(#|\/\/).*\n|"[^"\n]*"\s*|(\w+|[-+*<>=!&|.]+|\S)\s*/gm)!,
  );
  const edit = fc.tuple(fc.constantFrom("drop", "copy", "swap"), fc.nat(), fc.nat());
  fc.assert(
    fc.property(fc.constantFrom(...words), fc.array(edit, { minLength: 1, maxLength: 2 }), (original, edits) => {
      const changed = [...original];
      for (const [kind, ...places] of edits) {
        const [here, there] = places.map((place) => place % changed.length);
        changed.splice(here, kind === "copy" ? 0 : 1, ...(kind === "drop" ? [] : [changed[there]]));
      }
      try {
        compiled(changed.join(""));
      } catch (error) {
        if (!(error instanceof DiagnosticError)) throw error;
      }
    }),
    { seed: 1, numRuns: 200, endOnFailure: true },
  );
});
