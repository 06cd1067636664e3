import { expect, test } from "vitest";
import { library } from "./support/product.ts";

const program = (body: string) => ({
  path: "addresses.c",
  text: `#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
int table[8];
uintptr_t kept;
static char *block(void) { return calloc(4, 8); }
static unsigned hash(const void *key) { return (uintptr_t)key * 2654435761u >> 20; }
int main(void) {
  char *p = 0, *q = 0;
  for (int i = 0; i < 12; i++) q = p, p = block();
  uintptr_t a = (uintptr_t)p, b = (uintptr_t)q;
  ${body}
}
`,
});

test.each([
  "table[hash(p) % 8] = 1;",
  "kept = a >> 4; if (kept & 1) table[0] = 1;",
  "if (a % 64) table[0] = 1;",
  "if ((unsigned char)a == 32) table[0] = 1;",
  "if (a < 0x80000000) table[0] = 1;",
  "assert((uint32_t)a == a);",
  "if (p - q > 4096) table[0] = 1;",
  "uintptr_t gap = a - b; assert((char *)(b + gap) == p); if ((long)gap < 0) table[0] = 1;",
])("a verdict that rests on one layout says so: %s", async (body) => {
  const result = await library.verify(program(body));
  expect(result).toMatchObject({
    verdict: "verified",
    warnings: [{ kind: "one-layout", message: expect.stringMatching(/addresses\.c:13, and only one layout/) }],
  });
});

test.each([
  "assert(p != q && a != b);",
  "assert((a & 15) == 0 && ((a | 3) & ~7ul) == a);",
  "kept = a | 5ul << 48; assert(kept >> 48 == 5); *(char *)(kept & 0xffffffffffff) = 1;",
  "for (char *at = p; at < p + 32; at += 16) table[(at - p) / 16] = 1;",
  "table[((uintptr_t)(p + 16) - a) / 8] = 1;",
  "kept = a ^ b; assert((char *)(kept ^ b) == p);",
  "kept = hash(p);",
  "memmove(p, q, table[0] + 3);",
])("what is the same in every layout costs no choice and no warning: %s", async (body) => {
  const result = await library.verify(program(body));
  expect(result.verdict).toBe("verified");
  expect(result.warnings).toBeUndefined();
  expect((await library.translate(program(body))).text).not.toContain("lies_below");
});

test("a trace says which order it assumes", async () => {
  const result = await library.verify(program("assert(p > q);"));
  const effects = result.violation.trace.flatMap((step) => step.effects);
  expect(effects.filter(({ kind }) => kind === "order")).toEqual([
    { kind: "order", lower: "char#12", upper: "char#11" },
  ]);
});

test.each([
  ["a % 64 == 0", "just above"],
  ["a % 64 != 48", "just below"],
  ["a % 64 != 0", "on"],
])("a violation of %s says that the objects lie %s a boundary", async (condition, place) => {
  expect(await library.verify(program(`assert(${condition});`))).toMatchObject({
    verdict: "violated",
    warnings: [{ kind: "one-layout", message: expect.stringContaining(`lie ${place} a larger boundary`) }],
  });
});

test("an order is searched, and needs no warning", async () => {
  const source = program("assert((p < q) == (p - q < 0));");
  const result = await library.verify(source);
  expect(result.verdict).toBe("verified");
  expect(result.warnings).toBeUndefined();
  expect((await library.translate(source)).text).toContain("lies_below");
});
