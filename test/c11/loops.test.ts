/** Litmus tests have hardly any loops. These programs have the loops that are reduced under `c11`, and near misses. */

import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { Dice, seeds } from "../random/dice.ts";
import { fixture, library } from "../support/product.ts";
import { untruths } from "../support/traces.ts";

const ENDINGS = 37;

function threadBody(dice: Dice): string {
  const order = (strong: string): string => `__ATOMIC_${dice.pick("RELAXED", "RELAXED", strong, strong, "SEQ_CST")}`;
  const [place, value] = [() => dice.pick("&x", "&y"), () => dice.pick(0, 1, 1, 2)];
  const load = (): string => `__atomic_load_n(${place()}, ${order("ACQUIRE")})`;
  const store = (what: string | number): string => `__atomic_store_n(${place()}, ${what}, ${order("RELEASE")});`;
  const swap = (): string =>
    `__atomic_compare_exchange_n(${place()}, &t, ${value()}, ${dice.below(2)}, ${order("ACQ_REL")}, ${order("ACQUIRE")})`;
  const see = (what: string): string => `r = r * 3 + ${what};`;
  const simple = (): string =>
    dice.pick(store(value()), store(value()), see(load()), `__atomic_thread_fence(${order("ACQ_REL")});`);
  const loop = (): string =>
    dice.pick(
      `for (int i = 0; i < 2; i++) { ${dice.pick(store("i + 1"), see(load()))} ${simple()} }`,
      `for (int i = 0; i < 3; i++) if (${load()}) { ${see("i")} break; }`,
      `while ((t = ${load()}) == ${value()}) {} ${see("t")}`,
      `t = 0; while (${load()} == ${value()}) t = 1; ${see("t")}`,
      `for (int now, last = 2; (now = ${load()}) != 1; last = now) r = r % 2 | last == now;`,
      `do t = ${dice.below(2)}; while (!${swap()});`,
      `t = ${value()}; while (!${swap()}) {} ${see("t")}`,
      `do t = ${value()}; while (!${swap()} && t != 1); ${see("t")}`,
    );
  return [store(dice.pick(1, 2)), simple(), loop(), simple()].slice(dice.below(2)).join("\n  ");
}

/** Its last lines are one for each ending, and the one that is `refused` fails. */
function program(bodies: readonly string[], refused?: number): string {
  const endings = Array.from({ length: ENDINGS }, (_, at) =>
    at === refused ? `  assert(end != ${at});` : `  if (end == ${at}) { ended = 1; puts("end"); return 0; }`,
  );
  return [
    "#include <assert.h>\n#include <pthread.h>\n#include <stdio.h>\nint x, y, seen[2], ended;",
    ...bodies.map(
      (body, at) => `void *run${at}(void *unused) {\n  int r = 0, t;\n  ${body}\n  seen[${at}] = r;\n  return 0;\n}`,
    ),
    "int main(void) {\n  pthread_t a, b;\n  pthread_create(&a, 0, run0, 0);\n  pthread_create(&b, 0, run1, 0);",
    `  pthread_join(a, 0);\n  pthread_join(b, 0);\n  int end = (seen[0] * 11 + seen[1] * 17 + x * 3 + y) % ${ENDINGS};`,
    ...endings.map((line) => line.replace("{ ", "\n{ ")),
    "}",
  ].join("\n");
}

const verify = (text: string, options: VerifyOptions) =>
  library.verify({ path: "loops.c", text }, { memoryModel: "c11", threads: 1, ...options });

async function endingsOf(text: string, options: VerifyOptions): Promise<number[]> {
  const result = await verify(text, options);
  expect(result, text).toMatchObject({ verdict: "verified" });
  const unreached = result.verdict === "verified" ? result.unreached.map(({ line }) => line) : [];
  const tests = text.split("\n").flatMap((line, at) => (line.includes("(end ==") ? at + 1 : []));
  return tests.flatMap((line, ending) => (unreached.includes(line + 1) ? [] : ending));
}

const ACQUIRE_X = "__atomic_load_n(&x, __ATOMIC_ACQUIRE)";

test.each([
  ["waits", `while (!(r = ${ACQUIRE_X})) {}`],
  ["keeps what the round before has loaded", `t = 0; do { r = t; t = ${ACQUIRE_X}; } while (t != 3);`],
  ["swaps", "while (!__sync_bool_compare_and_swap(&x, 1, 0)) {}"],
  ["leaves after a swap that fails", "while (__sync_val_compare_and_swap(&x, 5, 0) != 1) {}"],
])("under c11, a loop that %s learns what it does with -O0", async (_, loop) => {
  const writes = ["&y, 1, __ATOMIC_RELAXED", "&x, 1, __ATOMIC_RELEASE", "&x, 3, __ATOMIC_RELAXED"];
  const writer = writes.map((write) => `__atomic_store_n(${write});`).join(" ");
  const text = program([writer, `${loop} r = 2 * r + __atomic_load_n(&y, __ATOMIC_RELAXED);`]);
  expect(await endingsOf(text, {}), text).toEqual(await endingsOf(text, { without: ["all"] }));
});

test.each(seeds(3))("under c11, the loops of program %i end and go on as they do with -O0", async (seed) => {
  const dice = new Dice(seed);
  const bodies = [threadBody(dice), threadBody(dice)];
  const text = program(bodies);
  const endings = await endingsOf(text, { without: ["all"] });
  expect(await endingsOf(text, {}), text).toEqual(endings);

  const cycling = await verify(text, { check: ["livelock"] });
  expect(cycling.verdict, text).toBe((await verify(text, { check: ["livelock"], without: ["all"] })).verdict);
  if (endings.length === 0) return;
  // A seeded search wanders, so its run has rounds that a replay must leave out.
  const failing = await verify(program(bodies, dice.pick(...endings)), { seed });
  expect(failing, text).toMatchObject({ verdict: "violated", violation: { kind: "assertion" } });
  if (failing.verdict === "violated") expect(untruths(failing.violation, "c11"), text).toEqual([]);
});

test("with no order weaker than seq_cst, the model under c11 is that of sc with the race check", async () => {
  const define = ["STORE=memory_order_seq_cst", "LOAD=STORE"];
  const modelOf = async (options: VerifyOptions): Promise<string> => {
    const result = await library.translate(fixture("weak/dekker.c"), { ...options, define, calls: "inline" });
    if (result.verdict !== "translated") throw new Error(JSON.stringify(result));
    return result.text.slice(result.text.indexOf("*/"));
  };
  expect(await modelOf({ memoryModel: "c11" })).toBe(await modelOf({ check: ["races"] }));
});
