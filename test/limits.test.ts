/** How closely the limits are kept is for the benchmark. Here, work that could not end otherwise must end well. */

import { expect, test } from "vitest";
import { ROOT, Sandbox, fixture, library } from "./support/product.ts";

const LARGE = `${ROOT}/scripts/bench/filter-lock.pml -DTHREADS=7`;

/** A few lines that the preprocessor makes a million statements of. */
const LONG = `#define TEN(x) x x x x x x x x x x
int a;
int main(void) { ${"TEN(TEN(TEN(TEN(TEN(a++;))))) ".repeat(10)} }`;

const cutBy = (cause: string, flag: string) => ({
  verdict: "inconclusive",
  cause,
  reason: expect.stringContaining(flag),
  stats: { states: 0 },
});

test.each([
  ["c2pml verify long.c --timeout 0.3", cutBy("time", "--timeout")],
  ["c2pml verify long.c --max-memory 120M", cutBy("memory", "--max-memory")],
  ["NODE_OPTIONS=--max-old-space-size=100 c2pml verify long.c", cutBy("memory", "--max-old-space-size")],
  ["c2pml simulate long.c --timeout 0.3", { reason: expect.stringContaining("--timeout") }],
])("a translation is cut short: %s", async (line, result) => {
  expect(await new Sandbox({ "long.c": LONG }).json(line)).toMatchObject({ ...result, status: 3 });
});

test.skipIf(process.platform !== "linux")("a search ends well when 'ulimit' leaves it little", async () => {
  const box = new Sandbox({
    "wide.pml": "int a[500], i; init { do :: a[i] = a[i] * 7919 - 1000003 :: i = (i + 1) % 500 :: a[i] > 0 od }",
  });
  expect(await box.json(`ulimit -v 1500000; c2pml verify ${LARGE} --max-states 1000`)).toMatchObject({
    cause: "states",
  });
  expect(await box.json("ulimit -v 1000000; c2pml verify wide.pml")).toMatchObject({
    cause: "memory",
    reason: expect.stringContaining("ulimit"),
  });
});

test("a long run to a bound of the model is not recorded", async () => {
  const text = `#include <stdlib.h>
    struct node { struct node *next; } *head;
    int main(void) {
      for (int i = 0; i < 400; i++) { struct node *p = malloc(sizeof *p); p->next = head; head = p; }
      while (head) { struct node *p = head; head = p->next; free(p); }
    }`;
  const result = await new Sandbox({ "list.c": text }).json("c2pml verify list.c --max-memory 400M");
  expect(result.verdict).toBe("verified");
});

test("one timeout serves all the harnesses, however many there are to list", async () => {
  for (const maxCalls of [7, 40]) {
    const summary = await library.verifyHarnesses(fixture("linear/lock-free-queue.c"), { maxCalls }, { timeout: 0.5 });
    expect(summary.runs.at(-1)).toMatchObject({ verdict: "inconclusive", cause: "time" });
  }
});

test("one timeout serves all the checks, and those that it leaves no time are named", async () => {
  const checks = [
    { name: "endless", sources: [{ path: "a.pml", text: "int a, b; init { do :: a != b + 7 -> a++ :: b++ od }" }] },
    { name: "tiny", sources: [{ path: "b.pml", text: "init { skip }" }] },
  ];
  const { runs } = await library.verifyChecks(checks, { timeout: 0.3 });
  expect(runs).toMatchObject(checks.map(({ name }) => ({ name, verdict: "inconclusive", cause: "time" })));
});
