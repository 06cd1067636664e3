import { parseFormula, parsePromela, printFormula } from "@c2pml/promela";
import { textOf } from "@c2pml/source";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { search, searchWithSpin, type SearchOptions, type SearchResult } from "../src/index.ts";

const parse = (text: string) => parsePromela({ path: "model.pml", text });
const formula = (text: string) => ({ kind: "formula" as const, formula: parseFormula({ path: "formula", text }) });
const SAFETY = { kind: "safety" } as const;
const spin = (text: string, options: Partial<SearchOptions> = {}) =>
  searchWithSpin(parse(text), { property: SAFETY, ...options });

const HUGE = "byte a[6]; active [6] proctype p() { do :: a[_pid] = (a[_pid] + a[0] + 1) % 200 od }";
const TOGGLES = "bit a, b; active proctype p() { do :: a = !a od } active proctype q() { do :: b = !b od }";

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "c2pml-test-"));
  vi.stubEnv("TMPDIR", folder);
});
afterEach(() => {
  vi.unstubAllEnvs();
  const left = readdirSync(folder);
  rmSync(folder, { recursive: true });
  expect(left).toEqual([]);
});

test("without SPIN, the error says how to install it", async () => {
  vi.stubEnv("PATH", folder);
  await expect(spin("init { skip }")).rejects.toThrow(/'spin' was not found; install SPIN/);
});

describe.skipIf(!has("spin", "gcc"))("with SPIN", () => {
  const counterexampleOf = (result: SearchResult) =>
    result.verdict === "violated" ? { ...result.counterexample, schedule: undefined } : result;

  test.each([
    [
      "assertion",
      "inline f(x) { x++ } byte a; init { f(a); atomic { f(a); d_step { a++; a++ } }; assert(a != 4) }",
      SAFETY,
    ],
    ["deadlock", "chan c = [0] of { bit }; active proctype p() { c ! 1; c ! 0 } init { c ? _ }", SAFETY],
    ["out-of-bounds", "byte a[2], i; init { do :: a[i] = 1; i++ od }", SAFETY],
    ["division-by-zero", "byte a = 2, b; init { do :: b = 6 / a; a-- od }", SAFETY],
    ["model-error", "chan d = [1] of { bit }; init { chan c; c ! 1 }", SAFETY],
    ["ltl", "byte a; init { a = 1; a = 2; a = 3 }", formula("[] (a == 1 -> X a == 3)")],
  ])("the only run with a %s is the bundled checker's", async (kind, text, property) => {
    const model = parse(text);
    const found = counterexampleOf(await searchWithSpin(model, { property }));
    expect(found).toMatchObject({ kind });
    expect(found).toEqual(counterexampleOf(await search(model, { property })));
  });

  test("fairness decides a liveness property", async () => {
    const property = formula("[]<> b");
    expect(counterexampleOf(await spin(TOGGLES, { property }))).toMatchObject({
      kind: "ltl",
      cycleStart: expect.any(Number),
    });
    expect(await spin(TOGGLES, { property, fair: true })).toMatchObject({ verdict: "verified" });
  });

  test("a cycle without progress is a livelock", async () => {
    expect(counterexampleOf(await spin(TOGGLES, { property: { kind: "progress" } }))).toMatchObject({
      kind: "livelock",
    });
  });

  test("an assertion still counts after the formula is satisfied", async () => {
    const result = await spin("byte a; init { a = 1; a = 2; assert(false) }", { property: formula("<> a == 1") });
    expect(counterexampleOf(result)).toMatchObject({ kind: "assertion" });
  });

  test("a violation beyond the first depth limit is found", async () => {
    const result = await spin("int i; init { do :: i < 60000 -> i++ :: else -> assert(false) od }");
    expect(counterexampleOf(result)).toMatchObject({ kind: "assertion" });
  });

  test("the state vector and the fairness counters grow", async () => {
    const text = "int big[2000]; bit done; active [20] proctype p() { false } init { done = 1 }";
    expect(await spin(text, { property: formula("<> done"), fair: true })).toMatchObject({ verdict: "verified" });
  });

  test("arithmetic wraps, and names that are taken in C do no harm", async () => {
    const text = "int time = 2147483647, now; init { assert(time + 1 < time); now = 1 }";
    expect(await spin(text)).toMatchObject({ verdict: "verified" });
  });

  test("a false promise of exclusive use costs only the reduction", async () => {
    const text = "chan c = [2] of { bit }; active [2] proctype p() { xs c; c ! 1 }";
    expect(await spin(text)).toMatchObject({ verdict: "verified" });
  });

  test("a proof lists the code and the premises that it never met", async () => {
    const text = "byte a; init { if :: a == 1 -> a = 7; d_step { a++; assert(a) } :: else -> a = 2 fi }";
    const result = await spin(text, { property: formula("[] (a == 7 -> a < 9) && [] (a == 2 -> a > 0)") });
    if (result.verdict !== "verified") return expect.unreachable();
    expect(result.unreached.map(({ span }) => textOf(span))).toEqual(["a = 7", "a++", "assert(a)"]);
    expect(result.vacuous.map((side) => printFormula(side))).toEqual(["a == 7"]);
  });

  test.each([
    ["memory", HUGE, { maxMemoryBytes: 2 ** 24 }],
    ["time", HUGE, { timeoutSeconds: 0.2 }],
    ["interrupted", HUGE, { signal: AbortSignal.abort() }],
    ["bitstate", TOGGLES, { bitstate: true, maxMemoryBytes: 2 ** 25 }],
    ["processes", "proctype p() { end: false } init { do :: run p() od }", {}],
  ])("a search that is cut by %s is inconclusive", async (cause, text, options) => {
    expect(await spin(text, options)).toMatchObject({ verdict: "inconclusive", cause });
  });

  test("SPIN's refusal points into the user's file", async () => {
    const text = "byte a;\ninit { d_step { a++; goto out };\n a++; out: skip }";
    await expect(spin(text)).rejects.toThrow("model.pml:2:22: error: SPIN refuses this model: jump into d_step");
  });

  test("without a compiler, the error says how to install one", async () => {
    vi.stubEnv("CC", "no-such-compiler");
    await expect(spin("init { skip }")).rejects.toThrow(/'no-such-compiler' was not found; install/);
  });
});
