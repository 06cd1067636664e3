/** The table holds what SPIN 6.5.2 says of its own examples, and the states that it stores without its reductions. */

import { readFileSync } from "node:fs";
import { parsePromela } from "@c2pml/promela";
import { describe, expect, test } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { search, type Property } from "../src/index.ts";

const EXAMPLES = "/usr/share/doc/spin/examples/Examples";

/** These take most of the time. They, and two in three of the others, run only with `C2PML_ALL_CASES=1`. */
const SLOW = ["Exercises/ex_6.pml p1", "life.pml -", "sort.pml -", "Book_1991/p108.pml -", "cambridge.pml -"];

const rows = readFileSync(new URL("support/spin-examples.tsv", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .slice(1)
  .map((row) => row.split("\t"))
  .filter(
    ([name, claim], index) => process.env.C2PML_ALL_CASES || (index % 3 === 0 && !SLOW.includes(`${name} ${claim}`)),
  );

describe.skipIf(!has(EXAMPLES))("SPIN's examples", () => {
  test.each(rows)("%s, claim %s, is %s", async (name, claim, verdict, kinds, states) => {
    const path = `${EXAMPLES}/${name}`;
    const model = parsePromela({ path, text: readFileSync(path, "utf8") });
    const property: Property = claim === "-" ? { kind: "safety" } : { kind: "claim", name: claim };
    const reduced = await search(model, { property });
    expect(reduced.verdict).toBe(verdict);
    if (reduced.verdict === "violated") expect(kinds.split("/")).toContain(reduced.counterexample.kind);
    if (states === "too-many" || reduced.statistics.states > 500_000) return;
    if (!process.env.C2PML_ALL_CASES && Number(states) > 200_000) return;

    const full = await search(model, { property, without: "all" });
    expect(full.verdict).toBe(verdict);
    if (states !== "-") expect(full.statistics.states).toBe(Number(states));
  });
});
