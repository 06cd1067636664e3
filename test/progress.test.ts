import { expect, test } from "vitest";
import { fixture, library } from "./support/product.ts";

test.each([
  ["counter-three-ways.c", ["MUTEX"], "pthread_mutex_lock(&mutex);", "pthread_mutex_unlock(&mutex);"],
  ["counter-three-ways.c", ["SPIN"], "while (atomic_flag_test_and_set(&taken)) {}", "int before = count++;"],
])(
  "a failure of progress in %s with %s names the thread that stopped, and advises no fairness",
  async (name, define, waits, stopped) => {
    const options = { harness: "I|I|I", op: { I: "increment" }, define, check: ["lock-freedom"] } as const;
    const result = await library.verify(fixture(`progress/${name}`), options);
    if (result.verdict !== "violated") throw new Error(result.verdict);
    const { source, related, trace } = result.violation;
    expect(source).toContain(waits);
    expect(["pthread_mutex_unlock(&mutex);", "atomic_flag_clear(&taken);", stopped]).toContain(related?.source.trim());
    const holder = trace.find(({ effects }) => effects.some(({ kind }) => kind === "lock" || kind === "write"));
    expect(related?.thread).toBe(holder?.thread);
    expect(library.formatReport(result)).not.toContain("--fair");
  },
);

test("a progress guarantee needs a harness", async () => {
  const result = await library.verify({ path: "t.c", text: "int main() {}" }, { check: ["lock-freedom"] });
  expect(result.verdict === "error" && result.diagnostics[0].message).toContain("needs --harness");
});
