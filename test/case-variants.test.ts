import { afterAll, beforeAll, describe, vi } from "vitest";
import { CASES, everyNth, isC, onePerFile } from "./support/cases.ts";
import { hasSpin, run } from "./support/judge.ts";
import { has } from "./support/tools.ts";

/** Those of installed libraries are too large without reductions. */
const small = CASES.filter(({ options }) => !options.idirafter && !options.engine && options.preemptions === undefined);

/** Without a reduction or two, a few cases have millions of states. The sample passes over those. */
const CAPPED = process.env.C2PML_ALL_CASES ? {} : { maxStates: 100_000 };

describe("with a process for each call", () => run(everyNth(46, small.filter(isC)), { ...CAPPED, calls: "process" }));
describe("without reductions", () => run(everyNth(38, small), { ...CAPPED, without: ["all"] }));

// gcc takes half a second over each of SPIN's verifiers, and tcc a tenth of that.
describe.skipIf(!hasSpin || !has("tcc"))("checked by SPIN", () => {
  beforeAll(() => void vi.stubEnv("CC", "tcc"));
  afterAll(() => void vi.unstubAllEnvs());
  const searched = small.filter(({ verdict }) => verdict !== "error");
  run(
    [
      ...everyNth(
        2,
        searched.filter((each) => !isC(each)),
      ),
      ...everyNth(10, onePerFile(searched.filter(isC))),
    ],
    { engine: "spin" },
  );
});
