import { describe, expect, test } from "vitest";
import { areUsualSeeds, seeds } from "../../../test/random/dice.ts";
import { expectFirings } from "../../../test/random/firings.ts";
import { REDUCTIONS, type SearchResult } from "../src/index.ts";
import { independentCase } from "./support/independent.ts";
import { nearMiss } from "./support/near-misses.ts";
import { check, claim } from "./support/promela.ts";
import { modelWithSet } from "./support/sets.ts";
import { SLIP_COUNT, workersCase } from "./support/workers.ts";

/** These do nothing without `partial-order`. */
const REFINEMENTS = ["process-groups", "counters", "transient-cells", "early-starts"];

const only = (name: string) => REDUCTIONS.filter((other) => other !== name);

/** The process that idles once the model has halted is not run by `halted-states`, and not listed. */
function summary(result: SearchResult) {
  const places = result.verdict === "verified" ? result.unreached.map(({ span }) => span) : [];
  const unreached = places.flatMap(({ file, start }) => (file.text.slice(0, start).includes("watch()") ? [] : start));
  return { verdict: result.verdict, unreached };
}

describe("the same verdict, reachable code and final states, whatever the reductions", () => {
  /** For each reduction, the verified models on which it was tried alone, and whether it saved states. */
  const tried = new Map<string, boolean[]>([...REDUCTIONS, "every"].map((name) => [name, []]));
  const alone = [...tried].filter(([name]) => !REFINEMENTS.includes(name));
  const verdicts = new Set<string>();

  async function compare({ text, options }: ReturnType<typeof independentCase>): Promise<void> {
    const full = await check(text, { ...options, without: "all" });
    if (full.verdict === "inconclusive") return;
    verdicts.add(`${options.property?.kind ?? "safety"} ${full.verdict}`);
    for (const [name, savings] of alone) {
      const reduced = await check(text, { ...options, without: name === "every" ? [] : only(name) });
      expect(summary(reduced), `with ${name}:\n${text}`).toEqual(summary(full));
      if (full.verdict !== "verified") continue;
      const saved = name === "diamonds" ? "transitions" : "states";
      savings.push(reduced.statistics[saved] < full.statistics[saved]);
      if (name === "diamonds") expect(reduced.statistics.states, text).toBe(full.statistics.states);
    }
  }

  const misses = seeds(18).map((seed) => [seed, nearMiss(seed).name] as const);
  test.each(misses)("model %i of the near misses: %s", (seed) => compare(nearMiss(seed)));
  test.each(seeds(70))("model %i", (seed) => compare(independentCase(seed)));
  test.each(seeds(12))("model %i with a set", (seed) => compare(modelWithSet(seed)));

  test.each(seeds(SLIP_COUNT + 12))("model %i with workers", async (seed) => {
    const { text, options } = workersCase(seed);
    const full = await check(text, { ...options, without: "all" });
    const reduced = await check(text, options);
    expect(summary(reduced), text).toEqual(summary(full));
    for (const name of seed > SLIP_COUNT ? REFINEMENTS : []) {
      const others = await check(text, { ...options, without: [name] });
      expect(summary(others), `without ${name}:\n${text}`).toEqual(summary(full));
      if (full.verdict === "verified") tried.get(name)!.push(reduced.statistics.states < others.statistics.states);
    }
  });

  test.runIf(areUsualSeeds)("every reduction has fired", async ({ annotate }) => {
    await expectFirings(tried, annotate);
    expect(verdicts.size).toBe(6);
  });
});

describe("partial-order reduction", () => {
  const states = async (text: string) => (await check(text, { without: only("partial-order") })).statistics.states;

  test("tells the cells of an array apart", async () => {
    const model = (index: string) =>
      `byte a[4]; active [4] proctype P() { a[${index}]++; a[${index}]++; assert(a[${index}]) }`;
    expect(await states(model("_pid"))).toBe(17);
    expect(await states(model("0"))).toBeGreaterThan(200);
  });

  test("takes one path through workers that add to a total under a lock", async () => {
    const each = (line: (at: number) => string) => Array.from({ length: 30 }, (_, at) => line(at)).join("\n");
    const text = `byte lock, done[30]; int total;
      ${each((at) => `proctype W${at}() { atomic { lock == 0 -> lock = 1; total = total + ${at}; lock = 0 }; done[${at}] = 1 }`)}
      init { ${each((at) => `run W${at}();`)} ${each((at) => `done[${at}];`)} assert(total == 435) }`;
    expect(await check(text, { maxStates: 200 })).toMatchObject({ verdict: "verified" });
  });

  test("lets a send pass a receive on the same channel", async () => {
    const text = `chan c = [3] of { bit };
      active proctype Sender() { c ! 0; c ! 1; c ! 0 }
      active proctype Receiver() { c ? 0; c ? 1; c ? 0 }`;
    expect(await states(text)).toBe(9);
  });

  test.each([{}, { seed: 1 }, { bitstate: true }])("does not put a process off for ever (%o)", async (options) => {
    const text = `byte g;
      active proctype Failing() { g = 1; assert(_nr_pr == 0) }
      active proctype Idle() { bit b; do :: b = 1 - b od }`;
    expect((await check(text, options)).verdict).toBe("violated");
  });
});

test("a formula that counts steps turns off the reductions that remove some", async () => {
  const text = `bit g; active proctype P() { byte x; x++; x++; g = x - 1 }
    ltl third { X X X g } ltl second { X X g }`;
  expect((await check(text, claim("third"))).verdict).toBe("verified");
  expect((await check(text, claim("second"))).verdict).toBe("violated");
});

test("a counter that nothing depends on does not make the model infinite", async () => {
  const text = `int count[2]; active [2] proctype P() { do :: count[_pid]++; printf("%d", count[_pid]) od }`;
  expect((await check(text, { maxStates: 1000 })).verdict).toBe("verified");
  expect((await check(text, { maxStates: 1000, without: ["idle-variables"] })).verdict).toBe("inconclusive");
});
