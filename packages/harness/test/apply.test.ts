import { fileURLToPath } from "node:url";
import { compile } from "@c2pml/frontend";
import { allStatements, validate, type Program } from "@c2pml/ir";
import { readSource } from "@c2pml/source";
import { describe, expect, test } from "vitest";
import { Dice } from "../../../test/random/dice.ts";
import { explore } from "../../../test/random/explorer.ts";
import { applyHarness, harnessLetters, type HarnessOptions, type SpecificationName } from "../src/index.ts";

const source = readSource(fileURLToPath(new URL("fixtures/ring.c", import.meta.url)));

function applied(harness: string, P: string, G: string, options: Partial<HarnessOptions> = {}): Program {
  return applyHarness(compile([source], {}), { harness, operations: { P, G }, ...options });
}

function violationsOf(program: Program): string {
  expect(validate(program)).toEqual([]);
  return [...explore(program, 50_000, new Dice(1))!.violations].join();
}

test.each([
  ["PPP|GGG", "put", "get", 2, ""],
  ["P7P7P7|GG", "put", "get", 1, ""],
  ["P3P2P1|GGPGG", "put", "get", 0, ""],
  ["P1P1P2P3|G", "put", "get", 1, ""],
  // It cannot say that the ring is full.
  ["PPP|GGG", "put_pointer", "get_pointer", 2, "not-linearizable"],
  ["PPP|GGG", "put", "get_forgetful", 2, "uninitialized-read"],
  ["PPP|G|G", "put", "get", 0, ""],
])("runs of like calls become loops: %s with %s and %s", (harness, P, G, loops, violations) => {
  const program = applied(harness, P, G, { specification: "queue", loops: true });
  const statements = program.procedures.flatMap(({ body }) => allStatements(body));
  expect(statements.filter((statement) => statement.kind === "loop" && statement.rounds)).toHaveLength(loops);
  expect(violationsOf(program)).toBe(violations);
});

describe.each<[SpecificationName, [string, string, string, string][]]>([
  [
    "queue",
    [
      ["PPP|GG", "put", "get", ""],
      ["PPP|GG", "put_flag", "get_into_pointer", ""],
      ["PPP|GG", "put_errno", "get_pointer", ""],
      ["PP|GG", "put_was_empty", "get", ""],
      ["P0P|GG", "put_pointer", "get_pointer", ""],
      ["PP|GG", "put_flag", "get_waiting", ""],
      ["PPP(G|G)G", "put_pointer", "get", "not-linearizable"],
      ["PPP(G|G)G", "put_boasting", "get", "not-linearizable"],
      ["P|P", "put_denying", "get", "not-linearizable"],
      ["P|G", "put_shy", "get", "not-linearizable"],
      ["P|G", "put_weak", "get", "not-linearizable"],
      ["P|G", "put", "get_garbage", "not-linearizable"],
      ["P|G", "put", "get_forgetful", "uninitialized-read"],
    ],
  ],
  ["stack", [["PP|G", "put", "get", "not-linearizable"]]],
  [
    "sequential",
    [
      ["PPP|GG", "put_pointer", "get", ""],
      ["PP|GG", "put", "get_garbage", ""],
      ["PP|GG", "put_weak", "get", ""],
      ["PP|GG", "put", "get_waiting", ""],
      ["G(GG|G)G", "put", "count_own_calls", ""],
      ["P|G", "put_shy", "get", "not-linearizable"],
      ["P|G", "put", "get_or_abort", "assertion"],
    ],
  ],
  [
    "none",
    [
      ["P|G", "put_shy", "address", ""],
      ["P|G", "put", "get_forgetful", "uninitialized-read"],
    ],
  ],
])("--spec %s", (specification, cases) => {
  test.each(cases)("%s with %s and %s has %j", (harness, put, get, violations) => {
    expect(violationsOf(applied(harness, put, get, { specification }))).toBe(violations);
  });
});

test("an initializer may take numbers and return the object", () => {
  expect(violationsOf(applied("G|P", "put", "get_or_abort", { initializer: "create(9)" }))).toBe("");
});

test("calls get fresh values from left to right, and are described for the trace", () => {
  const calls = applied("P(P7G|P)G", "put", "get", { specification: "queue" })
    .procedures.flatMap(({ body }) => allStatements(body))
    .flatMap((statement) => (statement.kind === "observe" && statement.edge === "call" ? statement.call : []))
    .sort((a, b) => a.index - b.index);
  expect(calls.map(({ thread, text, mayBeEmpty }) => `${thread} ${text}${mayBeEmpty ? "?" : ""}`)).toEqual([
    "0 put(1)",
    "1 put(7)",
    "1 get()?",
    "2 put(2)",
    "0 get()?",
  ]);
});

test.each<[string, string, Partial<HarnessOptions>, RegExp]>([
  ["P|X", "put", {}, /^--harness:1:3: error: the letter X stands for no function/],
  ["P|E", "put", {}, /^--harness:1:3: .* any of one_enqueue, another_enqueue/],
  ["P|D", "put", {}, /^--harness:1:3: .* ends in 'dequeue'/],
  ["P|G3", "put", {}, /^--harness:1:3: .*'get' takes no number/],
  ["G|P128", "tiny", {}, /^--harness:1:3: .*128 does not fit/],
  ["G|G", "missing", {}, /--op P=missing: the program defines no function 'missing'/],
  ["P|G", "by_name", {}, /ring\.c:\d+:\d+: .*parameter 2 is no integer/],
  ["P|G", "foreign", {}, /different structs/],
  ["P|G", "address", {}, /'address' gives an address/],
  ["P|G", "put", { initializer: "create" }, /--init "create\(4\)"/],
  ["P|G", "put", { specification: "set" }, /^--harness:1:1: .*letters of --spec set/],
])("refuses %s with P=%s %j", (harness, put, options, message) => {
  expect(() => applied(harness, put, "get", options)).toThrow(message);
});

test("the letters say which removal waits for an item", () => {
  const operations = { P: "put", G: "get", W: "get_waiting", A: "get_or_abort" };
  expect(harnessLetters(compile([source], {}), { operations, specification: "queue" })).toEqual([
    { letter: "P", role: "gives" },
    { letter: "G" },
    { letter: "W", role: "waits" },
    { letter: "A" },
  ]);
});

test("constructors run before the calls", () => {
  const text =
    "int ready; __attribute__((constructor)) void set_up(void) { ready = 1; } int get(void) { return 1 / ready; }";
  const program = compile([{ path: "early.c", text }], {});
  expect(violationsOf(applyHarness(program, { harness: "G|G", operations: { G: "get" } }))).toBe("");
});
