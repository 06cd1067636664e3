/** One run lists all that a program lacks, and the stubs that it prints make the program whole. */

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { library, Sandbox } from "./support/product.ts";

const PROGRAM = `#include <dlfcn.h>
#include <pthread.h>
typedef struct { int x, y; } point;
point origin(void);
struct pool *pool_new(const char *name, ...);
void trace(point *at, void (*then)(int)), never(void);
extern _Thread_local int verbose;
static int off;
static void step(void) {
  point p = origin();
  if (verbose < 0) trace(&p, 0);
  if (off) never();
}
static void *work(void *arg) {
  step();
  return dlopen("plugin", 0);
}
int main(void) {
  pthread_t thread;
  if (pool_new("first")) pthread_create(&thread, 0, work, 0);
  pool_new("second");
  LAST;
}
`;

async function verify(text: string, last = "") {
  const path = join(new Sandbox().folder, "app.c");
  writeFileSync(path, text.replace("LAST", last));
  return library.verify([path]);
}

async function diagnostics(last?: string) {
  const result = await verify(PROGRAM, last);
  return result.verdict === "error" ? result.diagnostics : [];
}

test("what stands behind something missing is listed too, in groups, but not what cannot run", async () => {
  const found = await diagnostics('asm("hlt"); undeclared(1l); swapoff("");');
  const ours = found.filter(({ missing }) => missing && !missing.library).map(({ missing }) => missing!.name);
  expect(ours.toSorted()).toEqual(["origin", "pool_new", "trace", "undeclared", "verbose"]);
  expect(found.slice(0, 5).map(({ missing }) => missing?.name)).toEqual(ours);
  expect(
    found
      .slice(5)
      .map(({ message }) => message)
      .sort(),
  ).toEqual([
    "'dlopen' is a function of the C library that c2pml has no model of",
    "'swapoff' is a function of the C library that c2pml has no model of",
    "inline assembly: the instruction 'hlt' is not supported",
  ]);
  expect(found.find(({ missing }) => missing?.name === "pool_new")).toMatchObject({ line: 20, alsoAt: [{ line: 21 }] });
  expect(found.find(({ missing }) => missing?.name === "trace")?.callChain).toMatchObject([
    { function: "main", line: 20 },
    { function: "work", line: 15 },
    { function: "step", line: 11 },
  ]);
});

test("the stubs can be pasted", async () => {
  const stubs = (await diagnostics()).map(({ missing }) => missing!.stub);
  expect(stubs).toContain("void trace(point *arg1, void (*arg2)(int)) {}");
  expect(await verify(PROGRAM + stubs.join("\n"))).toMatchObject({ verdict: "verified" });
});
