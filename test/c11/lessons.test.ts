import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library } from "../support/product.ts";
import { untruths } from "../support/traces.ts";
import { CLASSICS } from "./classics.ts";
import { litmusSource, parseLitmus } from "./litmus.ts";
import { behavioursOf } from "./oracle.ts";

/** The counterexample in which a well-known test has its outcome, with its steps known as `thread.index`. */
async function counterexampleOf(name: string, { memoryModel = "c11" }: VerifyOptions = {}) {
  const { text, observed, outcome } = CLASSICS.find((classic) => classic.name === name)!;
  const litmus = parseLitmus(text, observed);
  const others = [...behavioursOf(litmus).c11.outcomes].filter((other) => other !== outcome);
  const source = litmusSource(litmus, others);
  const result = await library.verify(
    { path: "litmus.c", text: source },
    { memoryModel, check: ["races"], threads: 1 },
  );
  if (result.verdict !== "violated") throw new Error(JSON.stringify(result));
  const { violation } = result;
  expect(untruths(violation, memoryModel)).toEqual([]);
  const nameOf = (step: number): string => source.split("\n")[violation.trace[step].line - 1].split("// ")[1];
  const needs = violation.lessons!.flatMap((lesson) => lesson.needs);
  const changes = needs.map(({ step, to, onFailure }) => `${nameOf(step)} ${to}${onFailure ? " on failure" : ""}`);
  return { violation, report: library.formatReport(result), changes: [...new Set(changes)].sort() };
}

test.each([
  ["MP, relaxed", ["0.1 release", "1.0 acquire"]],
  ["MP, release alone", ["1.0 acquire"]],
  ["MP, a failed CAS that does not", ["1.0 acquire on failure"]],
  ["its end at a store", ["0.2 release"]],
  ["SB, seq_cst stores alone", ["0.1 seq_cst", "1.1 seq_cst"]],
  ["2+2W, release", ["0.0 seq_cst", "0.1 seq_cst", "1.0 seq_cst", "1.1 seq_cst"]],
])("the counterexample of %s names the orders that would rule it out", async (name, changes) => {
  expect((await counterexampleOf(name)).changes).toEqual(changes);
});

test.each(["sc", "tso", "c11"] as const)(
  "under %s, a race names the order that fails to connect it",
  async (memoryModel) => {
    const { changes, report } = await counterexampleOf("MP, a race", { memoryModel });
    expect(changes).toEqual(["1.0 acquire"]);
    expect(report).toMatch(/does not happen before step \d+\.\n +It would with this order:\n.*acquire, not relaxed/);
  },
);

test("a trace that the axioms forbid is seen to be untrue", async () => {
  const { violation } = await counterexampleOf("MP, release alone");
  const forged = JSON.parse(JSON.stringify(violation).replaceAll('"order":"relaxed"', '"order":"acq_rel"'));
  expect(untruths(forged, "c11")).toContain("the graph breaks the axiom of coherence");
});
