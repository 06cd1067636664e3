import { describe, expect, test } from "vitest";
import type { VerifyOptions } from "../packages/c2pml/src/index.ts";
import { seeds } from "./random/dice.ts";
import { randomSubject } from "./random/subjects.ts";
import { library } from "./support/product.ts";

const HEADERS = "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n";

const verify = (text: string, options: VerifyOptions, path = "t.c") => library.verify({ path, text }, options);

/** The least bound under which the search ends with a verdict, and that verdict. */
async function settled(text: string, options: VerifyOptions = {}, path?: string) {
  for (let preemptions = 0; ; preemptions++) {
    const result = await verify(text, { ...options, preemptions }, path);
    if (result.verdict !== "inconclusive") return { preemptions, verdict: result.verdict };
    expect(result).toMatchObject({ cause: "preemptions", preemptions });
  }
}

/** Two processes must take turns so many times, and neither ever blocks. */
const turns = (count: number) => `byte turn;
  active [2] proctype player() { do :: atomic { turn = (turn % 2 == _pid -> turn + 1 : turn); assert(turn <= ${count}) } od }`;

describe("--preemptions", () => {
  test.each([0, 1, 3])("finds a failure that needs %i, and none sooner", async (count) => {
    expect(await settled(turns(count), {}, "t.pml")).toEqual({ preemptions: count, verdict: "violated" });
  });

  test("bounds a claim that a finite run violates", async () => {
    expect(await settled(turns(200), { ltl: "[] (turn < 3)" }, "t.pml")).toEqual({
      preemptions: 2,
      verdict: "violated",
    });
  });

  test("takes the switch from a thread that waits for a lock as free", async () => {
    // With one preemption, `holder` stops inside its lock, and each `waiter` goes as far as that lock.
    const text = `${HEADERS} pthread_mutex_t m; _Atomic int flag;
      void *watcher(void *p) { assert(flag != 2); return p; }
      void *waiter(void *p) { flag++; pthread_mutex_lock(&m); pthread_mutex_unlock(&m); flag--; return p; }
      void *holder(void *p) { pthread_mutex_lock(&m); pthread_mutex_unlock(&m); return p; }
      int main(void) {
        pthread_t t[4];
        pthread_create(&t[0], 0, watcher, 0); pthread_create(&t[1], 0, waiter, 0); pthread_create(&t[2], 0, waiter, 0);
        pthread_create(&t[3], 0, holder, 0);
        for (int i = 0; i < 4; i++) pthread_join(t[i], 0);
      }`;
    for (const without of [[], ["all"]])
      expect(await settled(text, { without })).toEqual({ preemptions: 1, verdict: "violated" });
  });

  test("takes a store that leaves its buffer as no switch", async () => {
    const text = `${HEADERS} _Atomic int x, y;
      #define PUT(v) atomic_store_explicit(&v, 1, memory_order_relaxed)
      void *reader(void *p) { int before = x; assert(x == before && y < 2); return p; }
      void *writer(void *p) { PUT(x); PUT(y); return p; }
      int main(void) {
        pthread_t t[2];
        pthread_create(&t[0], 0, reader, 0); pthread_create(&t[1], 0, writer, 0);
        pthread_join(t[0], 0);
      }`;
    expect(await settled(text, { memoryModel: "pso" })).toEqual({ preemptions: 0, verdict: "violated" });
  });

  test.each(seeds(3))("on random program %i, finds what -O0 finds within the same bound", async (seed) => {
    const { text, violations } = randomSubject(seed);
    const verdict = violations.size > 0 ? "violated" : "verified";
    expect((await verify(text, { preemptions: 1000 })).verdict, text).toBe(verdict);
    if (verdict === "verified") return;
    const { preemptions } = await settled(text);
    if (preemptions === 0) return;
    expect((await verify(text, { preemptions: preemptions - 1, without: ["all"] })).verdict, text).toBe("inconclusive");
  });

  test.each([{ bitstate: true }, { engine: "spin" }] as const)("is refused beside %j", async (options) => {
    expect((await verify(turns(1), { ...options, preemptions: 1 }, "t.pml")).verdict).toBe("error");
  });
});

test("a search that runs out of memory says what the small bounds showed", async () => {
  const text = `short a[6]; int sum;
    active [6] proctype counter() { do :: a[_pid] < 60 -> d_step { a[_pid]++; sum = sum * 31 + _pid; assert(sum != 7 || a[0] < 61) } :: else -> break od }`;
  const result = await verify(text, { maxMemory: process.memoryUsage.rss() + (48 << 20) }, "t.pml");
  if (result.verdict !== "inconclusive") throw new Error(result.verdict);
  expect(result.cause).toBe("memory");
  expect(result.reason).toMatch(/^no failure with.* preemptions?; the search reached its memory limit/);
});

test("a counterexample is shown with few switches, though a shorter one has more", async () => {
  // Taking turns gets to six in six steps. One process alone needs eleven.
  const text = `byte sum, last = 2, idle;
    active [2] proctype adder() {
      do :: d_step { if :: last != _pid || idle -> sum++; idle = 0 :: else -> idle = 1 fi; last = _pid; assert(sum < 6) } od
    }`;
  const result = await verify(text, {}, "t.pml");
  if (result.verdict !== "violated") throw new Error(result.verdict);
  expect(new Set(result.violation.trace.map(({ thread }) => thread)).size).toBe(1);
});
