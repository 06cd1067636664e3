import { describe, expect, test } from "vitest";
import { fixture, library, Sandbox } from "./support/product.ts";

const RING = fixture("linear/single-ring.c");

describe("--serial", () => {
  const harnesses = async (serial: string[], maxCalls: number) =>
    (await library.verifyHarnesses(RING, { maxCalls }, { serial })).runs.map(({ harness }) => harness);

  test("lets a ring for one producer and one consumer pass", async () => {
    expect((await library.verifyHarnesses(RING, { maxCalls: 3 })).verdict).toBe("violated");
    expect(await harnesses(["E", "D"], 3)).toEqual(["E", "D", "EE", "DD", "E|D", "EEE", "DDD", "EE|D", "DD|E"]);
  });

  test("keeps several letters together", async () => {
    expect(await harnesses(["ED"], 2)).toEqual(["E", "D", "EE", "ED", "DE", "DD"]);
  });

  test("refuses a letter that is none", async () => {
    const { diagnostics } = await library.verifyHarnesses(RING, { maxCalls: 2 }, { serial: ["X"] });
    expect(diagnostics?.[0].message).toBe("--serial X: X is none of the letters E, D");
  });
});

describe("calls that a thread makes in a loop", () => {
  const text = `#include <assert.h>
    #include <stdlib.h>
    int sum;
    void add(int value) { int *cell = malloc(sizeof *cell); *cell = value; sum += *cell; free(cell); }
    int look(void) { int seen = sum; assert(seen != 18); return seen; }`;
  const options = { op: { A: "add", L: "look" }, spec: "none" } as const;

  test("are compiled once", async () => {
    const lines = async (harness: string) =>
      (await library.translate({ path: "sum.c", text }, { ...options, harness, calls: "inline" })).text.split("\n");
    expect((await lines("AAAAAAAA|LLLLLLLL")).length).toBe((await lines("AAA|LLL")).length);
  });

  test("each have their own values, in the run and in its history", async () => {
    const verify = (harness: string) => library.verify({ path: "sum.c", text }, { ...options, harness });
    const result = await verify("A5A6A7A8|L");
    const calls = result.verdict === "violated" ? result.violation.history!.map(({ call }) => call) : [];
    expect(calls.slice(0, 3)).toEqual(["add(5)", "add(6)", "add(7)"]);
    expect((await verify("A6A6A6|L")).verdict).toBe("violated");
    // One round more would make the sum 18.
    expect((await verify("A3A4A5|L")).verdict).toBe("verified");
  });
});

test.each([
  ["int enqueue(int v) { return 1; }", "the reference defines no function 'dequeue'"],
  ["void enqueue(int v) {} int dequeue(int *v) { return 0; }", "takes 1 number, and returns nothing, but the one"],
  ["int enqueue(int v) { return *(int *)0; } int dequeue(int *v) { return 0; }", "the reference fails in enqueue"],
])("a reference that does not fit is an error: %s", async (text, message) => {
  const box = new Sandbox({ "reference.c": text });
  const result = await library.verify(RING, { harness: "E|D", reference: box.path("reference.c") });
  expect(result.verdict === "error" && result.diagnostics[0].message).toContain(message);
});

test.each([
  "void put(table_t *table, const entry_t *entry, /* unused */ const char *name) { table->sum += entry->key + !name[0]; }",
  "entry_t put(table_t *table, entry_t entry) { table->sum += entry.key; return entry; }",
  "entry_t *put(table_t *table, int key, entry_t *entry, void (*done)(int, int)) { table->sum += key; return entry; }",
  "#define PUT(name) int name(struct table *t, struct table *other) { return t->sum += other->sum; }\nPUT(put)",
])("the wrapper that is printed can be pasted, and passes its number on: %s", async (put) => {
  const text = `#include <assert.h>
    typedef struct table { int sum; } table_t; typedef struct { int key; } entry_t;
    void is_seven(table_t *table) { assert(table->sum == 7); }\n${put}\n`;
  const refused = await library.verify({ path: "t.c", text }, { harness: "P", op: { P: "put" } });
  const [, wrapper] = refused.verdict === "error" ? refused.diagnostics[0].message.split("\n\n") : [];
  const options = { harness: "P3P4", op: { P: "put_wrapper" }, invariant: "is_seven" };
  expect(await library.verify({ path: "t.c", text: text + wrapper }, options)).toMatchObject({
    verdict: "verified",
    unreached: [],
  });
});
