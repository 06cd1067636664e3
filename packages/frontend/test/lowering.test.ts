/** What the core looks like, and which faults it shows. */

import { allStatements, interpret, printProgram, type Program, type Statement } from "@c2pml/ir";
import { textOf } from "@c2pml/source";
import { describe, expect, test } from "vitest";
import type { CompileOptions } from "../src/index.ts";
import { compiled, ending, output } from "./support.ts";

function statementsOf(text: string, options?: CompileOptions): Statement[] {
  return allStatements(compiled(text, options).procedures.find(({ name }) => name === "f")!.body);
}

/** The statements of `f` that other threads can notice, in short. */
function effectsOf(text: string): string[] {
  return statementsOf(text).flatMap((statement) => {
    if (statement.kind === "load" || statement.kind === "store")
      return `${statement.kind} ${statement.text} ${statement.order}`.replace(" plain", "");
    if (statement.kind === "fence") return `fence ${statement.order}`;
    return ["atomic", "choose", "call"].includes(statement.kind) ? statement.kind : [];
  });
}

const namesOf = ({ procedures }: Program): string[] => procedures.map(({ name }) => name);

describe("accesses", () => {
  const types = "struct node { struct node *next; int key; } *head; int n; _Atomic int a; const int limit = 3;";
  test.each([
    ["n++;", ["load n", "store n"]],
    ["a++;", ["atomic", "load a seq_cst", "store a seq_cst"]],
    ["a = a + limit;", ["load a seq_cst", "store a seq_cst"]],
    ["head->next->key = 1;", ["load head", "load head->next", "store head->next->key"]],
    ["*(volatile int *)&(p)->key = 1; (void)n;", ["store p->key"]],
    ["*p = p[1];", ["load p[1].next", "store p->next", "load p[1].key", "store p->key"]],
    ["memset(p, 0, sizeof *p);", ["store p->next", "store p->key"]],
    ["__atomic_store_n(&n, __atomic_load_n(&p->key, 2), 3);", ["load p->key acquire", "store n release"]],
    ["__atomic_store_n(&n, 1, order);", ["store n seq_cst", "store n release", "store n relaxed"]],
    ["__sync_lock_release(&n); __sync_synchronize(); __atomic_thread_fence(0);", ["store n release", "fence seq_cst"]],
    ['asm volatile("" ::: "memory"); asm("pause; mfence");', ["fence seq_cst"]],
    [
      "__atomic_compare_exchange_n(&a, &n, 1, 1, 4, 0);",
      ["load n", "choose", "atomic", "load a acq_rel", "store a acq_rel", "store n"],
    ],
    ['extern void *stderr; fprintf(stderr, "%d\\n", n);', ["load n"]],
  ])("%s", (body, expected) =>
    expect(effectsOf(`${types} void f(struct node *p, int order) { ${body} }`)).toEqual(expected),
  );

  test("a bit-field's store does not reach the member beside it", () => {
    const stores = statementsOf("struct { char c; int bits : 9; char d; } s; void f(void) { s.bits = 1; }").filter(
      (one) => one.kind === "store",
    );
    expect(stores.map(({ value }) => value.type)).toMatchObject([{ bits: 8 }, { bits: 8 }]);
  });

  test("each has its own place, and shares its statement", () => {
    const [first, second] = statementsOf("int a, b; void f(void) { a = b + 1; }");
    expect([first.site.span, second.site.span, second.site.statement].map(textOf)).toEqual([
      "b",
      "a = b + 1",
      "a = b + 1;",
    ]);
    expect(first.site.statement).toBe(second.site.statement);
  });
});

test("control keeps its shape", () => {
  const program = compiled(`
    struct node { struct node *next; int key; };
    int f(struct node *p, int key) {
      while (p && p->key < key) p = p->next;
      switch (key) { case 1: case 2: key = 0; break; default: do { key++; } while (0); }
      return key > 0 && key < 9 ? key : -1;
    }`);
  const kinds = (body: readonly Statement[]): unknown[] =>
    body.map((one) =>
      one.kind === "if"
        ? [kinds(one.then), kinds(one.otherwise)]
        : one.kind === "loop"
          ? { loop: kinds(one.body) }
          : one.kind,
    );
  expect(kinds(program.procedures[0].body), printProgram(program)).toEqual([
    { loop: [[["goto"], []], "load", [["goto"], []], "load"] },
    "label",
    [["assign"], ["assign"]],
    "return",
  ]);
});

test.each([
  ["struct node *p = malloc(16);", "node"],
  ["void *p = malloc(sizeof(struct node) + n * sizeof(int));", "node"],
  ["return (struct node *)calloc(n, 16);", "node"],
  ["void *p = malloc(n);", undefined],
])("the type of the block in %s", (body, name) => {
  const [block] = statementsOf(`struct node { long a, b; }; void *f(int n) { ${body} }`).filter(
    (one) => one.kind === "allocate",
  );
  expect(block.type).toMatchObject(name ? { name } : { kind: "void" });
});

describe("faults", () => {
  const run = (body: string, options?: CompileOptions): string =>
    ending(
      `struct { int a[2], b, hack[1]; } s, *h; int zero, two = 2, most = 2147483647, *p;\nint main(void) { ${body} }`,
      options,
    );

  test.each([
    ["return 1 % zero;", "division-by-zero"],
    ["s.a[two] = 1;", "out-of-bounds"],
    ["*(s.a + two) = 1;", "out-of-bounds"],
    ["p = &s.a[two + 1];", "out-of-bounds"],
    ["__sync_fetch_and_add(&s.a[two], 1);", "out-of-bounds"],
    ["lock(&s.a[two]);", "out-of-bounds"],
    ["int m[two][two]; m[0][two] = 1;", "out-of-bounds"],
    ["{ int x = 1; p = &x; } return *p;", "use-after-free"],
    ["for (;;) { int x = 1; p = &x; break; } return *p;", "use-after-free"],
    ["{ int x = 1; p = &x; goto out; } out: return *p;", "use-after-free"],
    ["{ p = (int[]){1}; } return *p;", "use-after-free"],
    ["p = malloc(4); realloc(p, 8); *p = 1;", "use-after-free"],
    ["for (int i = 0; i < 2; i++) { int x; if (!i) x = 1; if (x) zero++; }", "uninitialized-read"],
    ["reach_error();", "assertion"],
  ])("%s", (body, kind) => expect(run(body)).toBe(`${kind} at 2`));

  test.each([
    "p = &s.a[two];",
    "h = malloc(sizeof *h + 8); h->hack[two] = 1;",
    "int m[2][2]; p = &m[two][0];",
    "return zero && 1 / zero;",
    "return (-most - 1) / (zero - 1);",
    "if (({ zero++; zero; }) + ({ zero++; zero; }) != 3) abort(); int i = 0; if (({ ++i; }) + ({ ++i; }) != 3) abort();",
  ])("none in %s", (body) => expect(run(body)).toBe("exited"));

  test.each([
    "most + 1",
    "-2 - most",
    "most * two",
    "two * -most",
    "-(-most - 1)",
    "(-most - 1) / (zero - 1)",
    "most++",
    "most + 0x7fffffffffffffff",
  ])("%s overflows, if that is checked", (expression) => {
    expect(run(`${expression};`, { checkOverflow: true })).toBe("signed-overflow at 2");
    expect(run(`${expression};`)).toBe("exited");
  });

  test.each([
    "most + 1u",
    "-1 - most",
    "most * (zero - 1)",
    "most + 1L",
    "(char)most + 1",
    "zero * most",
    "(_Atomic int){most}++",
  ])("%s does not overflow", (expression) => expect(run(`${expression};`, { checkOverflow: true })).toBe("exited"));
});

describe("linking", () => {
  test("files share external names and struct types, and keep their static ones", () => {
    const common = "struct pair { int a, b; }; static int own = OWN; inline int twice(int n) { return 2 * n; }";
    const files = [
      `${common} extern struct pair shared; int other(struct pair); int main(void) { printf("%d", own + other(shared)); }`,
      `${common} struct pair shared = {10, 20}; int other(struct pair p) { return twice(own) + p.b; }`,
    ];
    const optionsFor: CompileOptions["optionsFor"] = ({ path }) => ({
      macros: [{ name: "OWN", value: `${path[0]}00` }],
    });
    expect(output(files, { optionsFor })).toBe("520");
  });

  test("a program's own definition wins over the library's and over a builtin, and leaves the library alone", () => {
    const text = `int unlock = 5; int free(int n) { return n; } int strlen(void) { return 9; }
      int main(void) { int l = 0; lock(&l); printf("%d %d %d %s", free(3), unlock, strlen(), strdup("ab")); }`;
    expect(output(text)).toBe("3 5 9 ab");
  });

  test("without main there is no entry, and all the user's functions are there, but only the used ones of system headers", () => {
    const read = (path: string) =>
      ({
        "own.h": "static inline void in_own(void) {}",
        "late/system.h": "static void used(void) {} static void unused(void) { ? }",
      })[path];
    const program = compiled('#include "own.h"\n#include <system.h>\nstatic void f(void) { used(); }', {
      lateDirectories: ["late"],
      read: (path) => (read(path) === undefined ? undefined : { path, text: read(path)! }),
    });
    expect(program.entry).toBeUndefined();
    expect(namesOf(program)).toEqual(["in_own", "f", "used"]);
  });

  test("the thread epilogue is there only if a key can have a value", () => {
    const program = (body: string): Program =>
      compiled(`#include <pthread.h>\nint main(void) { pthread_key_t key; ${body} }`);
    expect(program("").threadEpilogue).toBeUndefined();
    expect(program("pthread_key_create(&key, 0); pthread_setspecific(key, &key);").threadEpilogue).toBeDefined();
  });
});

describe("conditions", () => {
  const files = [
    "int main(void) {}",
    "#define LAST 1\nenum { BUSY = 4 }; static int state[2] = {0, BUSY}; int f(void);",
  ];
  const withCondition = (text: string): CompileOptions => ({
    conditions: [{ file: { path: "formula", text: `[] (${text})` }, start: 4, end: 4 + text.length }],
  });

  test.each([
    ["state[LAST] == BUSY", 1n],
    ["state[0] && state[1]", 0n],
  ])("%s sees the statics, enums and macros of any file", (text, value) => {
    const program = compiled(files, withCondition(text));
    expect(interpret({ ...program, entry: program.conditions[0] }).outcome).toMatchObject({ value });
  });

  test.each([
    ["1 + absent", "1:9: 'absent' is not declared"],
    ["state[0] +", "1:14: expected an expression at the end of the input"],
    ["state[0]++", "1:5: an expression in a formula may read variables, but not change them or call functions"],
  ])("%s is an error in the formula", (text, message) => expect(ending(files, withCondition(text))).toBe(message));
});

describe("SV-COMP", () => {
  test("small types are enumerated, and wide ones say that they are not", () => {
    const kinds = (suffix: string): unknown[] =>
      statementsOf(`int f(void) { return __VERIFIER_nondet_${suffix}(); }`).flatMap((one): unknown[] =>
        one.kind === "choose" ? [one.count] : one.kind === "limit" ? ["limit"] : [],
      );
    expect(["bool", "uchar", "int"].map(kinds)).toEqual([[2], [256], [10, "limit"]]);
  });

  test("an atomic function ends its section on every way out", () => {
    const text = "int n; void __VERIFIER_atomic_f(int early) { if (early) return; n = 1; }";
    const kinds = allStatements(compiled(text).procedures[0].body).map((one) =>
      one.kind === "section" ? one.edge : one.kind,
    );
    expect(kinds).toEqual(["begin", "if", "end", "return", "store", "end", "return"]);
  });
});
