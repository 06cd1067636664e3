/** SPIN must read a generated model as the bundled checker does, whatever the C and the harness are. */

import { describe, expect, test } from "vitest";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { fixture, library } from "../support/product.ts";
import { has } from "../support/tools.ts";
import { Dice, seeds } from "./dice.ts";
import { carelessProgram } from "./misuse.ts";
import { randomSubject } from "./subjects.ts";

const OPTIONS: VerifyOptions[] = [
  ...[{}, { calls: "process" }, { without: ["all"] }, { free: "gc" }, { free: "reuse" }],
  ...[{ check: ["races", "leaks", "overflow"] }, { memoryModel: "tso" }, { memoryModel: "pso" }],
];

async function agree(source, options: VerifyOptions): Promise<void> {
  const context = `with ${JSON.stringify(options)}:\n${source.text ?? source}`;
  const own = await library.verify(source, { ...options, threads: 1, timeout: 60 });
  expect(["verified", "violated"], `${"reason" in own ? own.reason : ""} ${context}`).toContain(own.verdict);
  const peer = await library.verify(source, { ...options, engine: "spin", timeout: 60 });
  expect(peer.verdict, context).toBe(own.verdict);
}

describe.skipIf(!has("spin", "gcc"))("SPIN gives the same verdict", () => {
  test.each(seeds(2))("on random program %i", async (seed) => {
    const dice = new Dice(seed);
    const text = seed % 2 ? randomSubject(seed).text : carelessProgram(dice, dice.pick(1, 2));
    await agree({ path: "random.c", text }, dice.pick(...OPTIONS));
  });

  test.each(seeds(2))("on random harness %i", async (seed) => {
    const dice = new Dice(seed);
    const calls = (): string => Array.from({ length: 1 + dice.below(2) }, () => dice.pick("E", "D")).join("");
    const harness = Array.from({ length: 2 + dice.below(2) }, calls).join("|");
    const file = dice.pick("two-lock-queue.c", "lock-free-queue.c", "herlihy-wing-queue.c");
    await agree(fixture(`linear/${file}`), { harness, ...(dice.oneIn(2) ? {} : dice.pick(...OPTIONS)) });
  });
});
