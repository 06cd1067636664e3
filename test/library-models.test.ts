/** Library models: what drivers can rely on, how they read, and how they change. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { LIBRARY_PASS_NAMES, PASS_NAMES, printLibraryAfter } from "@c2pml/backend";
import { structuredPatch } from "diff";
import { describe, expect, test } from "vitest";
import { CASES, parseFlags } from "./support/cases.ts";
import { fixture, library, ROOT, Sandbox, textOf } from "./support/product.ts";
import { subjectFor } from "./support/subjects.ts";
import { has } from "./support/tools.ts";

const FOLDER = join(ROOT, "fixtures/library");
const TWO_LOCK = textOf(fixture("linear/two-lock-queue.c"));
const LOCK_FREE = textOf(fixture("linear/lock-free-queue.c"));
const TABLE = textOf(join(FOLDER, "table.c"));
const UNLOCKED = TWO_LOCK.replace(/^ *(un)?lock\(&queue->tail_lock\);\n/gm, "");

async function modelOf(text: string, options = {}): Promise<string> {
  const answer = await library.translate({ path: "library.c", text }, options);
  expect(answer).toMatchObject({ verdict: "translated" });
  return answer.text;
}

/** A folder with the C, its model and the driver. */
async function driven(name: string, text: string, driver: string, define: string[] = []): Promise<Sandbox> {
  const model = await modelOf(text, { define });
  return new Sandbox({ [`${name}.c`]: text, [`${name}.pml`]: model, "driver.pml": textOf(join(FOLDER, driver)) });
}

const verdictOf = (box: Sandbox, ...define: string[]) => library.verify(box.path("driver.pml"), { define, threads: 1 });

describe("a driver", () => {
  const QUEUES = [
    ["the two-lock queue", TWO_LOCK, [], "verified"],
    ["it without its tail lock", UNLOCKED, [], "violated"],
    ["the lock-free queue", LOCK_FREE, [], "verified"],
    ["it with a plain link", LOCK_FREE, ["PLAIN_LINK"], "violated"],
  ] as const;

  test.each(QUEUES)("runs on %s", async (_, text, define, verdict) => {
    const result = await verdictOf(await driven("queue", text, "driver.pml", [...define]));
    expect(result).toMatchObject({ verdict });
    expect(library.formatReport(result)).not.toContain("(by ");
  });

  test.skipIf(!has("spin", "gcc")).each(QUEUES.slice(0, 1))("runs in SPIN on %s", async (_, text, __, verdict) => {
    const { stdout } = await (await driven("queue", text, "driver.pml")).run("spin -search -O0 driver.pml");
    expect(stdout).toContain(`errors: ${Number(verdict === "violated")}`);
  });

  test("is told which size is too small, and cannot ask for more slots than a byte counts", async () => {
    const box = await driven("queue", TWO_LOCK, "driver.pml");
    expect((await verdictOf(box, "NODE_SLOTS=2")).violation.message).toContain("raise NODE_SLOTS");
    expect(await verdictOf(box, "NODE_SLOTS=256")).toMatchObject({ verdict: "error" });
  });

  test("may pass wide numbers and any void pointer, and wait on a condition variable", async () => {
    const text = textOf(join(FOLDER, "ring.c"));
    expect(await verdictOf(await driven("ring", text, "ring-driver.pml"))).toMatchObject({ verdict: "verified" });
    const { violation } = await verdictOf(await driven("ring", text, "ring-driver.pml", ["CARELESS"]));
    expect(violation.message).toContain("'ring->items[at]' is outside its object");
  });

  test("may pass on pointers to members, aliases and arrays", async () => {
    const box = await driven("intrusive", textOf(join(FOLDER, "intrusive.c")), "intrusive-driver.pml");
    expect(await verdictOf(box)).toMatchObject({ verdict: "verified" });
    expect((await verdictOf(box, "COUNT=9")).violation.message).toContain("outside its object");
  });

  test("may name a function of the library where it takes a pointer to one", async () => {
    const box = await driven("table", TABLE, "table-driver.pml");
    expect(await verdictOf(box)).toMatchObject({ verdict: "verified" });
    expect(await verdictOf(box, "CHANGE=NEGATED_FUNCTION")).toMatchObject({
      violation: { file: box.path("driver.pml") },
    });
    expect((await verdictOf(box, "SECOND=2")).violation.message).toContain("outside table->buckets");
  });

  test.skipIf(!has("spin", "gcc"))("runs in SPIN on inlines of the C library", async () => {
    const box = await driven("table", TABLE, "table-driver.pml");
    expect(box.read("table.pml").match(/^inline pthread_cond_\w+/gm)).toHaveLength(2);
    expect((await box.run("spin -search -O0 driver.pml")).stdout).toContain("errors: 0");
  });

  test("has an allocation as one step, and is told nothing that the trace does not show", async () => {
    const result = await verdictOf(await driven("queue", UNLOCKED, "driver.pml"));
    expect(result.violation.trace.slice(0, 2)).toMatchObject([
      { statement: "queue_new(q)" },
      { statement: "int_new(out)" },
    ]);
    expect(library.formatReport(result)).not.toContain("Before any thread has read");
  });

  test("has its counterexample told in C, unless the C has changed", async () => {
    const box = await driven("queue", TWO_LOCK.replace("node->next = NULL;", ""), "driver.pml");
    const { violation } = await verdictOf(box);
    expect(violation).toMatchObject({ file: box.path("queue.c"), source: expect.stringContaining("if (!first)") });
    const step = violation.trace.find(({ statement }) => statement === "queue->tail = node");
    expect(box.read("queue.pml").split("\n")[step.modelLines[0] - 1]).toContain("queue_mem[queue].tail = node");
    box.write("queue.c", TWO_LOCK);
    expect((await verdictOf(box)).violation.file).toBe(box.path("queue.pml"));
  });
});

describe("a case whose main is called by a driver", () => {
  const CHOSEN =
    /^cases\/(addresses\/(locks-in.*-DBUG|order.*heap -DB=(other_heap|&local)|own)|order\/(interleaving|shelters))|-DTHREAD_LOCAL$/;
  const isPlain = ({ options }: (typeof CASES)[number]): boolean =>
    Object.keys(options).every((name) => name === "define");

  test.each(CASES.filter((each) => CHOSEN.test(each.title) && isPlain(each)))(
    "$title",
    async ({ sources, options, verdict }) => {
      const model = await modelOf(textOf(sources[0]), { define: [...(options.define ?? []), "main=start"] });
      const text = `${model}init { chan reply = [0] of { int }; run start(reply); reply ? _; do :: timeout od }`;
      const result = await library.verify({ path: "driver.pml", text }, { threads: 1 });
      expect(result.verdict).toBe(verdict);
      expect(result.violation?.message ?? "").not.toMatch(/_SLOTS|_LENGTH/);
    },
  );
});

describe("the model", () => {
  const outside = (model: string, name: string): string =>
    model.replace(new RegExp(`^proctype ${name}\\(.*?^}`, "ms"), "");

  test.each([
    ["new_node", "node->value = value;", "node->value = 1;"],
    ["new_node", "    return node;", "    return value ? node : NULL;"],
    ["initialize", "new_node(0)", "new_node(70000)"],
    ["enqueue", "    queue->tail = node;\n", ""],
    ["dequeue", "return 1;", "return 0;"],
    ["dequeue", "*result = first->value;", "*result = sentinel->value + 1;"],
  ])("changes in %s alone when one line of it does: %s", async (name, from, to) => {
    const [before, after] = [await modelOf(TWO_LOCK), await modelOf(TWO_LOCK.replace(from, to))];
    expect(after).not.toBe(before);
    expect(outside(after, name)).toBe(outside(before, name));
  });

  test("of the two-lock queue is short", async () => {
    expect((await modelOf(TWO_LOCK)).trimEnd().split("\n").length).toBeLessThanOrEqual(157);
  });

  test.each(["E|D", "E(EE|D|D)"])("under %s is the library's, and then the harness", async (harness) => {
    for (const text of [LOCK_FREE, textOf("harnesses/michael-scott/two-lock-queue.c")]) {
      const [alone, tested] = [await modelOf(text), await modelOf(text, { harness })];
      expect(tested.slice(0, alone.length)).toBe(alone);
      expect(tested.slice(alone.length)).toContain("linearizability");
    }
  });

  test.each([
    [TWO_LOCK, "verified"],
    [UNLOCKED, "violated"],
  ])("under a harness can be checked alone (%#)", async (text, verdict) => {
    const model = await modelOf(text, { harness: "(E|E)DD" });
    expect(await library.verify({ path: "model.pml", text: model }, { threads: 1 })).toMatchObject({ verdict });
  });

  test.each([{ check: ["lock-freedom"] }, { check: ["races"] }, { free: "reuse" }])(
    "under a harness and %o is made for that test",
    async (options) => expect(await modelOf(LOCK_FREE, { harness: "E|D", ...options })).not.toContain("is a library"),
  );

  test("of a table names the members of a bucket, and follows no address and makes no jump", async () => {
    const model = await modelOf(TABLE);
    expect(model).toContain("lock(table_mem[table].buckets_guard_owner[key], self)");
    expect(model).not.toMatch(/_BASE >> 24|goto|_unset/);
  });

  test("says so if more of an address than its order matters", async () => {
    const translate = (mask: number) =>
      library.translate({ path: "library.c", text: `int f(long *p) { if ((long)p & ${mask}) return 1; return *p; }` });
    const driver = `${(await translate(255)).text}init { skip }`;
    expect((await library.verify({ path: "driver.pml", text: driver })).warnings).toMatchObject([
      { kind: "one-layout" },
    ]);
    expect((await translate(7)).warnings).toEqual([]);
    expect(await translate(255)).toMatchObject({
      warnings: [{ kind: "one-layout" }],
      text: expect.stringContaining("one layout"),
    });
  });

  test("lets two processes compute with floating point at once", async () => {
    const model = await modelOf("int scaled(int n) { return n * 1.5f; }", {});
    const driver = `proctype caller(int n) { chan reply = [0] of { int }; int r; run scaled(reply, n); reply ? r; assert(2 * r == 3 * n) }
      init { run caller(2); run caller(6) }`;
    const result = await library.verify({ path: "model.pml", text: model + driver }, { threads: 1 });
    expect(result).toMatchObject({ verdict: "verified" });
  });

  test("leaves out a function that cannot be modelled, and says so", async () => {
    const { text, warnings } = await library.translate(join(FOLDER, "ring.c"));
    expect(text).toContain("cannot be modelled: ring_load");
    expect(warnings).toMatchObject([{ message: expect.stringContaining("'log2' is not modelled") }]);
  });

  test.each([
    ["static int f(void) { return 0; }", {}, "no external function"],
    ["int x; void f(void) { x = 1; }", { memoryModel: "tso" }, "cannot follow --memory-model tso"],
    ["#include <math.h>\ndouble f(double x) { return log(x); }", {}, "'log' is not modelled"],
  ])("is refused for %s", async (text, options, message) => {
    const { diagnostics } = await library.translate({ path: "library.c", text }, options);
    expect(diagnostics[0].message).toContain(message);
  });

  test.each(["two-lock-queue", "lock-free-queue"])("of %s is committed as it is today", async (name) => {
    const path = join(ROOT, "harnesses/michael-scott", name);
    await expect(await modelOf(textOf(`${path}.c`))).toMatchFileSnapshot(`${path}.pml`);
  });

  test.skipIf(!has("spin"))("of every algorithm in harnesses/ is taken by SPIN", async () => {
    const paths = readdirSync(join(ROOT, "harnesses"), { recursive: true, encoding: "utf8" });
    const box = new Sandbox();
    for (const path of paths.filter((name) => name.endsWith(".c") && !/common|client|scheduler/.test(name))) {
      const { text } = await library.translate(join(ROOT, "harnesses", path));
      box.write("model.pml", `${text}\ninit { skip }\n`);
      expect(text, path).toContain("This is a library");
      expect(await box.run("spin -a model.pml"), path).toEqual({ status: 0, stdout: "", stderr: "" });
    }
  });
});

// The two that only find a fact show in the pass after them.
const OWN_PASSES = LIBRARY_PASS_NAMES.filter((name) => ![...PASS_NAMES, "heaps", "declared-ranges"].includes(name));

test.each(OWN_PASSES)("the pass %s changes its input as expected", async (name) => {
  const path = join(FOLDER, "passes", `${name}.c`);
  const flags = /^\/\/ options: (.*)$/m.exec(textOf(path))?.[1] ?? "";
  const { program, options } = subjectFor({ title: path, sources: [path], options: parseFlags(flags).options });
  const previous = LIBRARY_PASS_NAMES[LIBRARY_PASS_NAMES.indexOf(name) - 1];
  const [before, after] = [previous, name].map((pass) => printLibraryAfter(pass, program, options));
  const { hunks } = structuredPatch("", "", before, after, "", "", { context: 2 });
  expect(hunks).not.toEqual([]);
  const text = hunks.map(({ lines }) => `@@\n${lines.map((line) => `${line.trimEnd()}\n`).join("")}`).join("");
  await expect(text).toMatchFileSnapshot(path.replace(/c$/, "diff"));
});
