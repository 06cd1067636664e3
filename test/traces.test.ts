import { describe, expect, test } from "vitest";
import type { Violation, VerifyOptions } from "../packages/c2pml/src/index.ts";
import { CASES, everyNth, isC, onePerFile } from "./support/cases.ts";
import { hasHeaders } from "./support/judge.ts";
import { fixture, library, ROOT } from "./support/product.ts";
import { untruths } from "./support/traces.ts";

async function violation(
  sources: Parameters<typeof library.verify>[0],
  options: VerifyOptions = {},
): Promise<Violation> {
  const result = await library.verify(sources, options);
  if (result.verdict !== "violated") throw new Error(JSON.stringify(result));
  return result.violation;
}

const violated = CASES.filter(
  (each) =>
    each.verdict === "violated" &&
    isC(each) &&
    !each.options.engine &&
    (!each.options.idirafter || !!process.env.C2PML_ALL_CASES),
);
const MODELS = ["sc", "tso", "pso", "c11"] as const;

// Each case is also read under its own model of memory, where its verdict is tested.
describe.each(MODELS.slice(1))("under %s, the trace adds up of", (memoryModel) => {
  const rank = MODELS.indexOf(memoryModel);
  const stronger = violated.filter(({ options }) => MODELS.indexOf(options.memoryModel ?? "sc") < rank);
  // Under c11 fewer calls of a harness precede one another, so more histories are right.
  const chosen =
    memoryModel === "c11"
      ? everyNth(10, onePerFile(stronger.filter(({ kinds }) => !kinds?.includes("not-linearizable"))))
      : everyNth(8, onePerFile(stronger, rank), rank);
  for (const { title, sources, options } of chosen) {
    test.skipIf(options.idirafter && !hasHeaders)(title, async (context) => {
      // What fails under one model fails under a weaker one too, but some cycles then hide among too many states.
      const result = await library.verify(sources, {
        ...options,
        memoryModel,
        maxStates: options.ltl ? 20_000 : undefined,
      });
      if (
        result.verdict === "inconclusive" &&
        ["states", ...(memoryModel === "c11" ? ["bound"] : [])].includes(result.cause)
      )
        context.skip();
      expect(result.verdict === "violated" ? untruths(result.violation, memoryModel) : result).toEqual([]);
    });
  }
});

describe("the reader of traces", () => {
  const changed = (found: Violation, change: (trace: Violation["trace"][number][]) => unknown): string[] => {
    const trace = structuredClone([...found.trace]);
    change(trace);
    return untruths({ ...found, trace }, "tso");
  };
  const stepWith = (trace: Violation["trace"], kind: string): number =>
    trace.findLastIndex(({ effects }) => effects.some((effect) => effect.kind === kind));

  test("notices a missing store, a flush out of turn, and a step after the failure", async () => {
    const found = await violation(`${ROOT}/examples/flags.c`, { memoryModel: "tso" });
    expect(untruths(found, "tso")).toEqual([]);
    expect(changed(found, (trace) => trace.splice(stepWith(trace, "buffer"), 1)).join()).toContain("out of turn");
    expect(changed(found, (trace) => trace.push(trace[0])).join()).toContain("last step");
    const counter = await violation(`${ROOT}/examples/counter.c`);
    const forget = (trace: Violation["trace"][number][]): unknown => trace.splice(stepWith(trace, "write") - 1, 2);
    expect(changed(counter, forget).join()).toContain("is read as 1, and was last 0");
  });
});

describe("a trace", () => {
  const c = (text: string) => ({
    path: "t.c",
    text: `#include <assert.h>\n#include <pthread.h>\n#include <stdlib.h>\n${text}`,
  });
  const phrases = ({ trace }: Violation): string[] =>
    trace.flatMap(({ effects }) =>
      effects.flatMap((effect) => ("value" in effect ? `${effect.kind} ${effect.name} ${effect.value}` : [])),
    );

  test("has the stores that no verdict depends on", async () => {
    const found = await violation(c("int hits, x; int main() { hits += 2; int twice = hits * 2; x = 1; assert(!x); }"));
    expect(phrases(found)).toEqual(expect.arrayContaining(["write hits 2", "assign twice 4", "write x 1"]));
  });

  test("has the buffered stores of 0, so that a fence can be found", async () => {
    const options = { define: ["UNLOCK=memory_order_relaxed"], memoryModel: "pso", suggestFences: true } as const;
    const result = await library.verify(fixture("weak/spinlock-unlock.c"), options);
    expect(result.verdict === "violated" && result.fences?.map(({ statement }) => statement)).toEqual(["counter++"]);
    expect(result.verdict === "violated" && phrases(result.violation)).toContain("buffer held 0");
  });

  test("has no step of a branch that was not taken", async () => {
    const queue = `${ROOT}/harnesses/michael-scott/lock-free-queue.c`;
    const options = { define: ["STORE_HEAD"], harness: "E(D|D)" };
    const stepsOf = ({ trace }: Violation): string[] =>
      trace.map(({ line, statement }) => `${line} ${statement}`).sort();
    expect(stepsOf(await violation(queue, options))).toEqual(
      stepsOf(await violation(queue, { ...options, without: ["all"] })),
    );
  });

  test.each([
    ["temporal/transient-state.c", "[] (debit == credit)", "debit++"],
    ["temporal/bakery-bounded.c", "[] (ticket[0] <= 2)", "ticket[me] = highest + 1"],
  ])("of %s ends at the step that breaks %s", async (name, ltl, statement) => {
    const found = await violation(fixture(name), { ltl });
    expect([found.trace.at(-1)!.statement, found.source?.trim()]).toEqual([statement, `${statement};`]);
  });

  test.each([0, 2])("names only the thread that the formula waits for, worker[%i]", async (index) => {
    const sources = ["dekker-n/dekker-n.c", "common/lock-client.c"].map((name) => `${ROOT}/harnesses/${name}`);
    const { cycle } = await violation(sources, {
      define: ["THREADS=3"],
      fair: true,
      ltl: `[]<> worker[${index}]@critical`,
    });
    expect(cycle?.starving).toEqual([`worker[${index}]`]);
  });

  test("of Promela says of no process that it starves when a claim is accepted", async () => {
    const text =
      "bit x; active proctype p() { bit i; do :: i = 1 - i od }\nactive proctype q() { do :: x = 0 od }\nltl { <> x }";
    expect((await violation({ path: "m.pml", text }, { fair: true })).cycle?.starving).toEqual([]);
  });

  test("of a leak ends where the last pointer is lost", async () => {
    const source = c("int *p, n; int main() { p = malloc(4);\nn = 1;\np = 0;\nn = 2; }");
    expect((await violation(source, { check: ["leaks"] })).trace.at(-1)!.statement).toBe("p = 0");
  });

  test("goes round a loop of which the model keeps nothing", async () => {
    const source = c("int never, spins; int main() { while (!never)\nspins++; }");
    const { trace, cycle } = await violation(source, { check: ["livelock"] });
    expect(trace.slice(cycle!.start).map(({ statement }) => statement)).toContain("spins++");
    expect(cycle!.starving).toEqual(["main"]);
  });
});
