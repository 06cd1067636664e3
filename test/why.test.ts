/** The sentences that open a failure: each kind of bug gets its own, and every claim in them is checked against the trace. */

import { expect, test } from "vitest";
import type { Violation } from "../packages/report/src/index.ts";
import { textOf } from "../packages/report/src/why/sentence.ts";
import { explain } from "../packages/report/src/why/why.ts";
import { parseFlags } from "./support/cases.ts";
import { fixture, library } from "./support/product.ts";

/** In what is expected, `#` stands for a number and `T` for a name. */
const BUGS = [
  [
    "core/lost-update.c",
    "",
    "T reads x as 0 in step #, and then T sets it to 1 in step #. T does not read it again, and overwrites that with 1",
  ],
  ["core/null-dereference.c", "", "clear changes it to NULL in step #, before main reads it again in step #."],
  ["core/deadlock.c", "", "left_handed locks left in step #, and still holds it when it blocks"],
  ["core/dead-frame.c", "", "local goes out of scope in step #, but remembered still points to it in step #."],
  ["core/negative-index.c", "-DKEY=35", "main sets index to -1 in step #, and fails in step #. Only main has run"],
  ["threads/cond-lost-wakeup.c", "", "notifier sets it to 1 in step #. waiter goes on in step #, and does not read it"],
  ["linear/missing-tail-lock.c", "--harness (E|E)DD", "Before any thread has read that, T overwrites it with node"],
  [
    "linear/early-link.c",
    "--harness E|D",
    "gets no further than node->value = value (early-link.c:#). T already reads",
  ],
  [
    "linear/treiber-stack-freeing.c",
    "--spec stack --op P=push --op O=pop --harness P(O|OP) --free reuse",
    "again in step #. T finds the value that it knows",
  ],
  [
    "../../harnesses/treiber-stack/stack.c",
    "--spec stack --op P=push --op O=pop --harness PP(O|OOP)O --free reuse -DFREE_AT_ONCE",
    "finds the value that it knows, and sets it to T in step #. T frees node",
  ],
  [
    "checks/race-two-mutexes.c",
    "-DREADER_LOCK=1 --check races",
    "reader reads setting in step # while it holds locks[1]",
  ],
  ["weak/peterson.c", "-DFENCES=0 --memory-model tso", "the store waits in its buffer: T still reads the older 0"],
  [
    "weak/message-passing.c",
    "-DSTORE=memory_order_relaxed -DLOAD=memory_order_relaxed --memory-model pso",
    "it has seen the store to ready that sender made later",
  ],
  [
    "c11/hazard-pointer.c",
    "-DREADER_FENCE=memory_order_acq_rel --memory-model c11",
    "nothing makes the other thread see that: T still reads the older",
  ],
  [
    "c11/cas-failure-order.c",
    "-DON_FAILURE=memory_order_relaxed --memory-model c11",
    "The relaxed operation in step # is too weak to order the two.",
  ],
  [
    "temporal/spin-wait.c",
    "-DPULSE --check livelock",
    "It never saw the 1 of step #. No step of the cycle writes reply, and server has ended.",
  ],
  [
    "progress/counter-three-ways.c",
    "--harness I|I --op I=increment --check lock-freedom -DMUTEX",
    "T locks mutex in step #, and then stops at",
  ],
];

/** Whether the step that a clause cites holds such an access, by that thread. */
function claimsOf(text: string, { trace }: Violation): [string, boolean][] {
  const clauses = text.matchAll(/(\S+) (?:still )?(reads|sets) (?:the older|\S+ (?:as|to)) (\S+) in step (\d+)/g);
  return [...clauses].map(([clause, thread, verb, value, number]) => {
    const step = trace[Number(number) - 1];
    const kinds = verb === "reads" ? ["read", "stale"] : ["write", "buffer", "assign"];
    const isThere = step.effects.some((made) => kinds.includes(made.kind) && "value" in made && made.value === value);
    return [clause, isThere && [step.thread, "and"].includes(thread)];
  });
}

test.for(BUGS)("%s %s", async ([file, flags, expected]) => {
  const result = await library.verify(fixture(file), parseFlags(flags).options);
  if (result.verdict !== "violated") throw new Error(JSON.stringify(result));
  const sentences = explain(result.violation).map((sentence) => sentence.map(textOf).join(""));
  const pattern = expected
    .replace(/[.()[\]]/g, "\\$&")
    .replace(/\bT\b/g, "\\S+")
    .replaceAll("#", "\\d+");
  expect(sentences.join(" ")).toMatch(new RegExp(pattern));
  expect(sentences.length).toBeOneOf([2, 3]);
  expect(claimsOf(sentences.join(" "), result.violation).filter(([, holds]) => !holds)).toEqual([]);
  expect(library.formatReport(result, "text", { width: 500 })).toContain(`\n\n${sentences.join("\n")}\n\n`);
});

test("the steps that are cited are shown, however long the trace", async () => {
  const text = `#include <assert.h>
    #include <pthread.h>
    int x;
    void idle(void) { for (int i = 0; i < 100; i++); }
    void *work(void *unused) { idle(); x++; idle(); return 0; }
    int main(void) {
      pthread_t a, b;
      pthread_create(&a, 0, work, 0), pthread_create(&b, 0, work, 0), pthread_join(a, 0), pthread_join(b, 0);
      assert(x == 2);
    }`;
  const report = library.formatReport(await library.verify({ path: "long.c", text }));
  const cited = [...report.matchAll(/ in step (\d+)/g)].map(([, number]) => number);
  expect(report).toContain("steps left out");
  expect(cited).toHaveLength(4);
  for (const number of cited) expect(report).toMatch(new RegExp(`^ +${number}  `, "m"));
});
