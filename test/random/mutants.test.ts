/**
 * The reductions under a harness, where they also move the starts and ends of calls and exchange items. The subjects
 * are correct structures with one statement dropped, moved or made to depend on an item.
 */

import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { fixture, library, textOf } from "../support/product.ts";
import { Dice, seeds } from "./dice.ts";

const STACK = { spec: "stack", op: { E: "push", D: "pop" } } as const;
const SUBJECTS: [string, VerifyOptions][] = [
  ["two-lock-queue.c", {}],
  ["lock-free-queue.c", {}],
  ["herlihy-wing-queue.c", {}],
  ["treiber-stack.c", STACK],
];
const HARNESSES = ["E|E|D", "E|D|D", "(E|E|E)DDD", "EE(D|D|D)", "E(E|D|D)D", "EE|DD", "ED|ED", "E|E|DD"];

function mutant(text: string, dice: Dice): string {
  const lines = text.split("\n");
  const isPlain = (line: string): boolean => /^ +(?!return|continue|break)[\w*][^ ]*( = |\().*;$/.test(line);
  const places = lines.flatMap((line, at) => (isPlain(line) ? at : []));
  const at = dice.pick(...places);
  const change = dice.below(4);
  if (change === 0) lines[at] = ";";
  else if (change === 1 && /value\b/.test(lines[at]))
    lines[at] = `{ ${lines[at].replace(/= (.*value);/, "= $1 % 3;")} }`;
  else if (change === 2) lines[at] = `{ ${lines[at]} ${lines[at]} }`;
  else lines.splice(at, 2, lines[at + 1], lines[at]);
  return lines.join("\n");
}

test.each(seeds(8))("mutant %i has one verdict, whatever the reductions", async (seed) => {
  const dice = new Dice(seed);
  const [name, binding] = dice.pick(...SUBJECTS);
  const options = { ...binding, harness: dice.pick(...HARNESSES), threads: 1, maxStates: 3_000_000 };
  for (;;) {
    const source = { path: name, text: mutant(textOf(fixture(`linear/${name}`)), dice) };
    const { verdict } = await library.verify(source, { ...options, without: ["all"] });
    if (verdict === "error" || verdict === "inconclusive") continue;
    for (const more of [{}, { calls: "process" }] as const)
      expect(await library.verify(source, { ...options, ...more }), `${options.harness}\n${source.text}`).toMatchObject(
        { verdict },
      );
    return;
  }
});

/** Each is right as long as the items come in the order of their threads, which is all that symmetry would leave. */
const PARTIAL = [
  (dice: Dice) => `if (value ${dice.pick("<", ">", "!=")} at + 1) items[at] = 0;`,
  (dice: Dice) => `if (at == 0 && value == ${dice.between(2, 3)}) items[at] = 0;`,
  (dice: Dice) => `if (at == 0) items[at] &= ${dice.pick(1, 5)};`,
];

test.each(seeds(3))("queue %i, which looks at its items, is wrong whatever the reductions", async (seed) => {
  const text = `int items[3], head;
    _Atomic int tail;
    void enqueue(int value) {
      int at = tail++;
      items[at] = value;
      ${PARTIAL[seed % PARTIAL.length](new Dice(seed))}
    }
    _Bool dequeue(int *value) { if (head == tail) return 0; *value = items[head++]; return 1; }`;
  for (const without of [["all"], []]) {
    const result = await library.verify({ path: "queue.c", text }, { harness: "(E|E|E)DDD", without, threads: 1 });
    expect(result, text).toMatchObject({ verdict: "violated", violation: { kind: "not-linearizable" } });
  }
});

/** These harnesses are too large for a table, so the model computes the monitor's set. */
test("antichains save states, and keep a history that only its real-time order makes wrong", async () => {
  const queue = (without: string[]) =>
    library.verify(fixture("linear/lock-free-queue.c"), { harness: "EE|EE|DD|DD", threads: 1, without });
  const [fewer, all] = [await queue([]), await queue(["antichains"])];
  if (fewer.verdict !== "verified" || all.verdict !== "verified") throw new Error("the queue is correct");
  expect(fewer.stats.states).toBeLessThan(all.stats.states / 2);
  expect(fewer.unreached).toEqual(all.unreached);
  for (const without of [["all"], []]) {
    const options = { ...STACK, spec: "queue", harness: "E|E|E|E|E|D", threads: 1, without } as const;
    const stack = await library.verify(fixture("linear/treiber-stack.c"), options);
    expect(stack).toMatchObject({ violation: { kind: "not-linearizable" } });
  }
});
