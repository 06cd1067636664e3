import { expect, test } from "vitest";
import { search } from "../src/index.ts";
import { lineOf, parse } from "./support/promela.ts";

/** Searches the model with its inlines expanded, and with all of them marked as subroutines. */
async function bothWays(text: string) {
  const model = parse(text);
  const units = model.units.map((unit) => (unit.kind === "inline" ? { ...unit, isSubroutine: true } : unit));
  const options = { property: { kind: "safety" }, threads: 1, without: ["partial-order", "idle-variables"] } as const;
  return [await search(model, options), await search({ ...model, units }, options)];
}

const model = (inlines: string, call: string, last = "skip") => `byte cells[3], sum, done;
hidden byte i; hidden short small; hidden byte kept;
${inlines}
active [2] proctype worker() {
  atomic { ${call} };
  atomic { ${call}; done++ };
  atomic { done == 2 -> ${last} }
}`;

const ADD = `inline add(n) {
  i = 0;
  do :: i < 3 -> if :: cells[i] = (cells[i] + n) % 4 :: skip :: break fi; i++ :: else -> break od;
  printf("added %d\\n", n)
}`;

test.each([
  ["choices in a loop", ADD, "add((_pid + 1))", "skip"],
  ["a call in a call", `${ADD} inline twice(n) { add(n); add((n + 1)) }`, "twice(_pid)", "skip"],
  ["narrow variables", "inline f() { i = 300; small = 40000; sum = i + (small < 0) }", "f()", "assert(sum == 45)"],
  ["a hidden variable that the caller reads", "inline f(n) { kept = n }", "f(3); sum = kept", "assert(sum == 3)"],
  ["one that a later call reads", "inline f() { if :: sum -> i = 1 :: else fi; cells[0] = i; i = 2 }", "f()", "skip"],
  ["an inline that may block", "inline f() { sum == 0; sum = 1 }", "f(); cells[_pid]++; sum = 0", "skip"],
])("subroutines leave the states as they are: %s", async (_, inlines, call, last) => {
  const [expanded, shared] = await bothWays(model(inlines, call, last));
  expect([expanded.verdict, shared.verdict]).toEqual(["verified", "verified"]);
  expect(shared.statistics.states).toBe(expanded.statistics.states);
});

test("a run through a subroutine has its calls, what it prints, and where it fails", async () => {
  const inlines = `${ADD}\ninline sure(n) { add(n); assert(cells[2] < 2) }`;
  const results = await bothWays(model(inlines, "sure(1)"));
  const [expanded, shared] = results.flatMap((result) => (result.verdict === "violated" ? result.counterexample : []));
  const callLine = ({ inlinedAt }: NonNullable<typeof shared.position>) => inlinedAt && lineOf({ span: inlinedAt });
  expect([shared.kind, lineOf(shared.position)]).toEqual(["assertion", 8]);
  expect([10, 11]).toContain(callLine(shared.position!));
  const printing = shared.steps.filter(({ printed }) => printed);
  expect(printing.map(({ printed }) => printed!.text)).toEqual(["added 1\n", "added 1\n"]);
  expect(callLine(printing[0].position)).toBe(10);
  expect(shared.steps.length).toBeLessThan(expanded.steps.length / 2);
});
