import { compile } from "@c2pml/frontend";
import { interpret } from "@c2pml/ir";
import { expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library } from "../support/product.ts";
import { Dice, seeds } from "./dice.ts";
import { carelessProgram } from "./misuse.ts";

test.each(seeds(8))("careless program %i gets the interpreter's verdict", async (seed) => {
  const source = { path: "careless.c", text: carelessProgram(new Dice(seed)) };
  const { outcome } = interpret(compile([source], {}));
  const verdict = outcome.kind === "violation" ? "violated" : "verified";
  for (const options of [{}, { without: ["all"] }, { calls: "process" }] as const) {
    const result = await library.verify(source, options);
    expect(result, `${JSON.stringify(options)}\n${source.text}`).toMatchObject({ verdict });
  }

  const leaks = await library.verify(source, { check: ["leaks"] });
  const unreduced = await library.verify(source, { check: ["leaks"], without: ["all"] });
  expect(leaks.verdict, source.text).toBe(unreduced.verdict);
  if (leaks.verdict === "violated" && verdict === "verified")
    expect(leaks.violation.kind, source.text).toBe("memory-leak");
});

test.each(seeds(3))("careless pair of threads %i has one verdict, whatever the reductions", async (seed) => {
  const source = { path: "careless.c", text: carelessProgram(new Dice(seed), 2) };
  const variants: VerifyOptions[] = [
    ...[{}, { check: ["races"] }, { check: ["leaks"] }, { noCheck: ["uninit"] }],
    ...[{ free: "reuse" }, { free: "gc" }, { memoryModel: "tso" }, { memoryModel: "pso" }],
  ];
  for (const options of variants) {
    const { verdict } = await library.verify(source, { ...options, without: ["all"] });
    const context = `${JSON.stringify(options)}\n${source.text}`;
    expect(["verified", "violated"], context).toContain(verdict);
    expect(await library.verify(source, options), context).toMatchObject({ verdict });
  }
});
