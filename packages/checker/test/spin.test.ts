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

describe.skipIf(!has("spin", "gcc", "tcc"))("with SPIN", () => {
  // It compiles a verifier in a tenth of gcc's time. The cases of `--engine spin` use gcc.
  beforeEach(() => void vi.stubEnv("CC", "tcc"));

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

  test.each([
    [
      "names of every kind",
      "verified",
      'mtype = { EOF }; typedef FILE { byte errno }; FILE now; hidden byte depth; inline exit(x) { byte unix; unix = x } proctype S(byte char) { main: assert(char == EOF) } init { exit(now.errno); run S(EOF); printf("*/ %n") }',
    ],
    [
      "division by -1",
      "verified",
      "int m = -2147483647, d = -1, q = 7 / d; init { m--; assert(m % d == 0 && m / d < 0 && m / -1 == m && q == -7) }",
    ],
    [
      "shifts out of range",
      "verified",
      "int s = 33, n = -1; init { assert(1 << s == 2 && -8 >> s == -4 && 1 << n < 0 && s << 32 == s) }",
    ],
    ["an initial value that is cut", "verified", "byte z = 300; init { assert(z == 44) }"],
    ["an initial value that fails", "division-by-zero", "byte z; active proctype p() { int q = 1 / z; skip }"],
    [
      "queries of a channel in any place",
      "verified",
      "chan c = [1] of { byte }; init { bit b; assert(!full(c)); c ! 1; b = nfull(c); assert(!b && full(c) && !empty(c)) }",
    ],
    ["a poll of a rendezvous", "verified", "chan c = [0] of { bit }; init { if :: c?[1] -> assert(false) :: else fi }"],
    ["a loop that does nothing", "verified", "init { do :: skip od }"],
    ["an endless d_step", "verified", "byte x; active proctype p() { d_step { do :: x++ od } } init { x = 3 }"],
    [
      "a failure beside an endless d_step",
      "assertion",
      "byte x; init { x = 3; assert(x == 4) } active proctype p() { d_step { x == 0; do :: x++ od } }",
    ],
    [
      "a far way out of an atomic loop",
      "assertion",
      "byte a, b; init { atomic { do :: a++ :: b = (b + 1) % 7 :: a == 200 && b == 6 -> break od }; assert(false) }",
    ],
    [
      "loops that only a hidden variable ends",
      "assertion",
      "hidden int i; init { d_step { do :: i < 5000 -> i++ :: else -> break od; skip }; atomic { do :: i > 0 -> i-- :: else -> break od }; assert(false) }",
    ],
  ])("both engines agree on %s", async (_, outcome, text) => {
    if (has("tcc")) vi.stubEnv("CC", "tcc");
    for (const engine of [search, searchWithSpin]) {
      const result = await engine(parse(text), { property: SAFETY, timeoutSeconds: 60 });
      expect(result.verdict === "violated" ? result.counterexample.kind : result.verdict).toBe(outcome);
    }
  });

  test("an atomic sequence with no way out proves no formula", async () => {
    const result = await spin("byte a; init { atomic { do :: a++ od } }", { property: formula("<> a == 7") });
    expect(result).toMatchObject({ verdict: "inconclusive", cause: "divergence" });
  });

  test("CC may have arguments", async () => {
    vi.stubEnv("CC", `env 'UNUSED=a b' gcc -pipe`);
    expect(await spin("init { skip }")).toMatchObject({ verdict: "verified" });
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
