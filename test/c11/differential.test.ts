import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { areUsualSeeds, seeds } from "../random/dice.ts";
import { library } from "../support/product.ts";
import { untruths } from "../support/traces.ts";
import { CLASSICS } from "./classics.ts";
import { randomLitmus } from "./generator.ts";
import { litmusSource, parseLitmus, type Litmus } from "./litmus.ts";
import { behavioursOf, raceName, type Model } from "./oracle.ts";

test.each(seeds(24))("under c11, litmus test %i has the oracle's races and outcomes", (seed) =>
  compare(randomLitmus(seed), "c11"),
);

test.each(seeds(6))("under sc, litmus test %i has the oracle's races and outcomes", (seed) =>
  compare(randomLitmus(seed), "sc"),
);

test.each(seeds(3))("under tso, litmus test %i has the oracle's races and outcomes", (seed) =>
  compare(randomLitmus(seed), "tso"),
);

test.each(seeds(3))("with -O0, litmus test %i has the oracle's races and outcomes", (seed) =>
  compare(randomLitmus(seed), "c11", { without: ["all"] }),
);

test.runIf(areUsualSeeds).each(CLASSICS)("under c11, $name has the oracle's races and outcomes", ({ text, observed }) =>
  compare(parseLitmus(text, observed), "c11"),
);

/**
 * A search stops at a race. So each race that is reported must be one of the oracle's, and is then made atomic, until
 * neither has any. That search gives all the outcomes: those whose lines it does not list as unreached.
 */
async function compare(litmus: Litmus, memoryModel: Model, options: VerifyOptions = {}): Promise<void> {
  const { sc, tso, c11, [memoryModel]: expected } = behavioursOf(litmus);
  const text = litmusSource(litmus, [...expected.outcomes]);
  const context = `under ${memoryModel}:\n${text}`;
  expect([...tso.outcomes], context).toEqual(expect.arrayContaining([...sc.outcomes]));
  expect([...c11.outcomes], context).toEqual(expect.arrayContaining([...tso.outcomes]));

  const lines = text.split("\n");
  const nameAt = (line = 0): string => lines[line - 1]?.split("// ")[1];
  const settings = { ...options, memoryModel, check: ["races"], threads: 1 } as VerifyOptions;
  const result = await library.verify({ path: "litmus.c", text }, settings);
  if (expected.races.size === 0) {
    expect(result, context).toMatchObject({ verdict: "verified" });
    const unreached = result.verdict === "verified" ? result.unreached.map(({ line }) => nameAt(line)) : [];
    return expect(
      [...expected.outcomes].filter((outcome) => unreached.includes(outcome)),
      `outcomes are missing ${context}`,
    ).toEqual([]);
  }
  expect(result, context).toMatchObject({ verdict: "violated", violation: { kind: "data-race" } });
  if (result.verdict !== "violated") return;
  const { violation } = result;
  const racing = [nameAt(violation.line), nameAt(violation.related?.line)];
  expect([...expected.races], context).toContain(raceName(...racing));
  expect(untruths(violation, memoryModel), context).toEqual([]);
  const threads = litmus.threads.map((instructions, thread) =>
    instructions.map((instruction, index) =>
      instruction.order === "plain" && racing.includes(`${thread}.${index}`)
        ? { ...instruction, order: "relaxed" as const }
        : instruction,
    ),
  );
  await compare({ ...litmus, threads }, memoryModel, options);
}
