import { generate, type ModelOptions } from "@c2pml/backend";
import { search, type Property } from "@c2pml/checker";
import { compile } from "@c2pml/frontend";
import { parsePromela } from "@c2pml/promela";
import { expect, test } from "vitest";

const SOURCE = `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
int data; atomic_int ready;
void *give(void *unused) { data = 7; ready = 1; return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, give, 0); while (!ready); assert(data == 7); }`;

/** Stands for a faulty reduction: the model's text is damaged in place, so that its lines stay where they were. */
async function tell(from: string, to: string, checks: ModelOptions["checks"], property: Property) {
  const { text, sourceMap } = generate(compile([{ path: "t.c", text: SOURCE }]), { calls: "inline", checks });
  expect(text).toContain(from);
  const result = await search(parsePromela({ path: "t.pml", text: text.replace(from, to) }), { property, fair: true });
  if (result.verdict !== "violated") throw new Error(`the damaged model is ${result.verdict}`);
  return () => sourceMap.tell(result.counterexample);
}

test("a failing assertion that only the model has is a fault of ours", async () => {
  expect(await tell("data = 7;", "data = 6;", new Set(), { kind: "safety" })).toThrow("no run of the program");
});

test("so is a livelock that only the model has", async () => {
  expect(await tell("ready = 1", "ready = 0", new Set(["livelock"]), { kind: "progress" })).toThrow(
    "no run of the program",
  );
});
