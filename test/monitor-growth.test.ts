/** A monitor that is full is told from the model's other limits, all the way through the back end, and made larger. */

import { applyHarness } from "@c2pml/harness";
import { expect, test } from "vitest";
import { readInput } from "../packages/c2pml/src/input/input.ts";
import { compileInput, subjectOf } from "../packages/c2pml/src/verification/program.ts";
import { sizedModel } from "../packages/c2pml/src/verification/sizing.ts";
import { ROOT } from "./support/product.ts";

test("a monitor that runs out of room grows, and blames nobody if it cannot", async () => {
  const options = { harness: "E|E|D" };
  const compiled = compileInput(readInput(`${ROOT}/harnesses/michael-scott/lock-free-queue.c`, options), options);
  const program = applyHarness(compiled.program, { ...options, monitorSize: { states: 0, configurations: 2 } });
  const subject = { ...subjectOf(compiled, options, { calls: "inline" }), program };
  const { warnings } = await sizedModel({ ...subject, enlarged: undefined }, {});
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("monitor ran out of room")]);
  expect((await sizedModel(subject, {})).warnings).toEqual([]);
});
