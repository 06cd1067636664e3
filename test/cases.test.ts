import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import type { CheckOptions } from "../packages/c2pml/src/index.ts";
import { CASES, type Case } from "./support/cases.ts";
import { library } from "./support/product.ts";
import { has } from "./support/tools.ts";
import { untruths } from "./support/traces.ts";

const hasHeaders = has("/usr/include/ck_pr.h", "/usr/include/x86_64-linux-gnu/urcu.h", "/usr/include/atomic_ops.h");
const hasSpin = has("spin", "gcc");

async function judge({ sources, options, verdict, kinds, lines }: Case, more: CheckOptions = {}): Promise<void> {
  const result = await library.verify(sources, { ...options, ...more, timeout: 100 });
  const finding =
    "violation" in result ? result.violation : "diagnostics" in result ? result.diagnostics[0] : undefined;
  expect(result.verdict, finding?.message ?? ("reason" in result ? result.reason : "")).toBe(verdict);
  if (kinds) expect(kinds).toContain(result.verdict === "violated" && result.violation.kind);
  if (result.verdict === "violated" && !sources[0].endsWith(".pml"))
    expect(untruths(result.violation, options.memoryModel)).toEqual([]);
  if (lines) {
    expect(finding?.file).toBe(sources[0]);
    expect(lines).toContain(finding?.line);
  }
}

function run(cases: readonly Case[], more?: CheckOptions): void {
  for (const each of cases) {
    const { idirafter, engine } = each.options;
    test.skipIf((idirafter && !hasHeaders) || (engine === "spin" && !hasSpin))(each.title, () => judge(each, more));
  }
}

/** Every so many cases, or all of them with `C2PML_ALL_CASES=1`. The library's own are too large without reductions. */
function sample(every: number): Case[] {
  const small = CASES.filter(({ options }) => !options.idirafter && !options.engine);
  return small.filter((_, index) => process.env.C2PML_ALL_CASES || index % every === 0);
}

const isC = ({ sources }: Case): boolean => !sources[0].endsWith(".pml");

test("the cases are found", () => expect(CASES.length).toBeGreaterThan(500));

describe("as written", () => run(CASES));
describe("with a process for each call", () => run(sample(9).filter(isC), { calls: "process" }));
describe("without reductions", () => run(sample(11), { without: ["all"] }));

/** Every run of a Promela fixture and one of each verdict of each C file, or all of them with `C2PML_ALL_CASES=1`. */
function forSpin(): Case[] {
  const searched = sample(1).filter(({ verdict }) => verdict !== "error");
  const isFirst = (each: Case): boolean =>
    searched.find(({ sources, verdict }) => sources[0] === each.sources[0] && verdict === each.verdict) === each;
  return searched.filter((each) => process.env.C2PML_ALL_CASES || !isC(each) || isFirst(each));
}

// gcc takes half a second over each of SPIN's verifiers, and tcc a tenth of that.
describe.skipIf(!hasSpin || !has("tcc"))("checked by SPIN", () => {
  beforeAll(() => void vi.stubEnv("CC", "tcc"));
  afterAll(() => void vi.unstubAllEnvs());
  run(forSpin(), { engine: "spin" });
});
