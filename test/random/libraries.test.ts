/** A library model under a driver in Promela must get the verdict of the library with that driver in C. */

import { expect, test } from "vitest";
import { library, Sandbox } from "../support/product.ts";
import { seeds } from "./dice.ts";
import { randomDriven } from "./libraries.ts";

test.each(seeds(4))("random library %i", async (seed) => {
  const driven = randomDriven(seed);
  const model = await library.translate({ path: "library.c", text: driven.library });
  expect(model, driven.library).toMatchObject({ verdict: "translated", warnings: [] });
  const box = new Sandbox({ "library.pml": model.text, "driver.pml": driven.inPromela });
  const options = { threads: 1, timeout: 60 };
  const inC = await library.verify({ path: "random.c", text: driven.inC }, options);
  const inPromela = await library.verify(box.path("driver.pml"), options);
  const context = `${driven.inC}\n${library.formatReport(inPromela).slice(0, 400)}`;
  expect(["verified", "violated"], context).toContain(inC.verdict);
  expect(inPromela.verdict, context).toBe(inC.verdict);
  expect(inPromela.violation?.message ?? "", context).not.toMatch(/_SLOTS|_LENGTH/);
});
