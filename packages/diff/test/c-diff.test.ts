import { readFileSync } from "node:fs";
import { diff, translate } from "@c2pml/c2pml";
import { formatDiff, type Diff } from "@c2pml/diff";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const caseText = (name: string): string =>
  readFileSync(new URL(`../../../fixtures/cases/linear/${name}.c`, import.meta.url), "utf8");
const [LOCKED, LOCK_FREE] = [caseText("two-lock-queue"), caseText("lock-free-queue")];

async function compare(before: string, after: string): Promise<Diff> {
  expect(after).not.toBe(before);
  const answer = await diff({ path: "old.c", text: before }, { path: "new.c", text: after });
  if ("diagnostics" in answer) throw new Error(JSON.stringify(answer.diagnostics));
  return answer;
}

async function summaryOf(text: string, from: string | RegExp, to: string): Promise<string[]> {
  const [, summary] = /Concurrency\n((?: .*\n)*)/.exec(formatDiff(await compare(text, text.replace(from, to)))) ?? [];
  return summary
    .trim()
    .split("\n")
    .map((line) => line.trim().replace(/:\d+/, "").replace(/ +/g, " "));
}

describe("the summary of a change in C", () => {
  test("names the accesses that lost their lock", async () => {
    expect(await summaryOf(LOCKED, /^ *(un)?lock\(&queue->tail_lock\);\n/gm, "")).toEqual([
      "enqueue removed lock of queue->tail_lock",
      "enqueue changed read of queue->tail, no longer under queue->tail_lock",
      "enqueue changed write to queue->tail->next, no longer under queue->tail_lock",
      "enqueue changed write to queue->tail, no longer under queue->tail_lock",
      "enqueue removed unlock of queue->tail_lock",
    ]);
  });

  test("names an access that left its critical section", async () => {
    const summary = await summaryOf(LOCKED, /(\*result = first->value;)([^]*?unlock.*)/, "$2\n$1");
    expect(summary.join("\n")).toMatch(/read of first->value, now after the unlock of queue->head_lock/);
  });

  test("names a weaker memory order and a new fence, which a model for sc does not have", async () => {
    const relaxed =
      "atomic_load_explicit(&sentinel->next, memory_order_relaxed); atomic_thread_fence(memory_order_acquire)";
    expect(await summaryOf(LOCK_FREE, "atomic_load(&sentinel->next)", relaxed)).toEqual([
      "dequeue changed read of sentinel->next, seq_cst → relaxed",
      "dequeue added acquire fence",
    ]);
  });
});

test("a changed function is shown as C, whatever happened to its layout", async () => {
  const after = LOCKED.replace("queue->head = first;", "queue->head = sentinel;").replace(
    "if (!first) {",
    "if (! first) // none\n{",
  );
  const { parts } = await compare(LOCKED, after);
  expect(parts).toMatchObject([{ name: "dequeue", language: "c" }]);
  expect(parts[0].hunks.flat().filter(({ change }) => change !== "same")).toEqual([
    { change: "removed", text: "    queue->head = first;", before: 63 },
    { change: "added", text: "    queue->head = sentinel;", after: 64 },
  ]);
});

test("a change through a macro is shown in the model, and one in dead code is none", async () => {
  const program = (limit: number, unused: number): string =>
    `#define LIMIT ${limit}\nint x;\nstatic int unused(void) { return ${unused}; }\nint main(void) { x = LIMIT; return x; }`;
  const { parts } = await compare(program(5, 0), program(6, 0));
  expect(parts).toMatchObject([{ name: "main", language: "promela" }]);
  expect(await compare(program(5, 0), program(5, 1))).toMatchObject({ same: true });
});

test("renamed variables are no change", async () => {
  expect(await compare(LOCKED, LOCKED.replace(/\bsentinel\b/g, "dummy").replace(/\bfirst\b/g, "next"))).toMatchObject({
    same: true,
  });
});

test("the order of functions is no change, and comments and the file's name are none even to the model's text", async () => {
  const FUNCTION = /^\w.*\)\n\{\n[^]*?^\}\n/gm;
  const modelOf = async (path: string, text: string): Promise<string> => {
    const translated = await translate({ path, text }, { harness: "E|D" });
    if (translated.verdict !== "translated") throw new Error(JSON.stringify(translated));
    return translated.text;
  };
  for (const text of [LOCKED, LOCK_FREE]) {
    const functions = text.match(FUNCTION)!;
    const prototypes = functions.map((each) => `${each.split("\n")[0]};\n`);
    const original = await modelOf("queue.c", text);
    const orders = fc.shuffledSubarray(functions, { minLength: functions.length });
    const property = fc.asyncProperty(orders, fc.func(fc.boolean()), async (order, isCommented) => {
      const moved = [text.replace(FUNCTION, ""), ...prototypes, ...order].join("");
      const commented = (code: string): string =>
        code.replace(/(?<=^ {4}.*\w) (?==)|(?<=;)\n/gm, (gap, at) => (isCommented(at) ? ` /* a\nb */${gap}` : gap));
      expect(await compare(text, commented(moved))).toMatchObject({ same: true });
      expect(await modelOf("elsewhere/other.c", commented(text))).toBe(original);
    });
    await fc.assert(property, { seed: 1, numRuns: 3 });
  }
});
