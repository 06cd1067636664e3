import { diffModels, formatDiff, type Diff } from "@c2pml/diff";
import { parsePromela } from "@c2pml/promela";
import type { Result } from "@c2pml/report";
import { parsePatch } from "diff";
import { describe, expect, test } from "vitest";
import { lostItem, VERIFIED } from "../../report/test/stories.ts";

const DECLARATIONS = `typedef node { byte tmp; byte next };
node cells[2];
byte x, guard;
chan jobs = [1] of { byte };
inline lock(m) { atomic { m == 0 -> m = 1 } }
inline unlock(m) { m = 0 }
`;
const WRITER = `active proctype writer() {
  byte tmp; byte tmp_2;
again:
  lock(guard);
  tmp = x;
  tmp_2 = cells[tmp].tmp;
  x = tmp + tmp_2;
  unlock(guard);
  jobs ! tmp;
  goto again
}
`;
const READER = "active proctype reader() { byte job; end: do :: jobs ? job -> assert(job < 3) od }\n";
const MODEL = DECLARATIONS + WRITER + READER;

function diff(before: string, after: string, results: Result[][] = []): Diff {
  const [old, now] = [before, after].map((text, side) => {
    const name = side ? "new.pml" : "old.pml";
    return { name, model: parsePromela({ path: name, text }), results: results[side] };
  });
  return diffModels(old, now);
}

const edited = (from: string, to: string): Diff => diff(MODEL, MODEL.replace(from, to));
const summaryOf = (changes: Diff): string[] =>
  /Concurrency\n((?: .*\n)*)/
    .exec(formatDiff(changes))![1]
    .trim()
    .split("\n")
    .map((line) => line.trim().replace(/ +/g, " "));

describe("no change", () => {
  test.each([
    ["comments and layout", MODEL.replaceAll(";\n", "; /* so */\n\n\t")],
    ["the order of the parts", DECLARATIONS.replace("x, guard", "guard, x") + READER + WRITER],
    [
      "swapped temporaries",
      MODEL.replace(
        WRITER,
        WRITER.replace(/(?<!\.)tmp(_2)?/g, (_, second) => (second ? "tmp" : "tmp_2")),
      ),
    ],
    ["the order of local declarations", MODEL.replace("byte tmp; byte tmp_2", "byte tmp_2; byte tmp")],
    [
      "renamed variables and labels",
      MODEL.replace(/\bjob\b/g, "task")
        .replaceAll("again", "retry")
        .replace("end:", "end_idle:"),
    ],
    ["a macro for a number", `#define LIMIT 3\n${MODEL.replace("job < 3", "(job) < LIMIT")}`],
  ])("%s", (_, after) => {
    expect(after).not.toBe(MODEL);
    expect(diff(MODEL, after)).toMatchObject({ same: true, parts: [], concurrency: [] });
    expect(formatDiff(diff(MODEL, after))).toBe("");
  });
});

describe("a change", () => {
  test.each([
    ["one temporary for another", "jobs ! tmp", "jobs ! tmp_2", "writer"],
    ["a field that is named like a temporary", "cells[tmp].tmp", "cells[tmp].next", "writer"],
    ["the type of a temporary", "byte tmp_2", "short tmp_2", "writer"],
    ["an end label that is none any more", "end:", "idle:", "reader"],
    ["the size of an array", "cells[2]", "cells[3]", "cells"],
    ["the body of an inline", "m = 0 }", "m = 2 }", "unlock"],
  ])("%s", (_, from, to, name) => {
    const { same, parts } = edited(from, to);
    expect(same).toBe(false);
    expect(parts).toMatchObject([{ name, change: "changed" }]);
    expect(parts[0].hunks.flat().filter(({ change }) => change !== "same").length).toBe(2);
  });

  test("in a name or an order that something else depends on", () => {
    const watched = `${MODEL}ltl { [] (reader:job == 0) }`;
    const twoJobs = watched.replace("byte job;", "byte job, other;");
    expect(diff(twoJobs, twoJobs.replace("? job -> assert(job", "? other -> assert(other")).same).toBe(false);
    const withPids = READER.replace("job < 3", "_pid == 1");
    expect(diff(DECLARATIONS + WRITER + withPids, DECLARATIONS + withPids + WRITER).parts).toMatchObject([
      { kind: "start order" },
    ]);
  });

  test("that adds a temporary leaves the renumbered lines out", () => {
    const after = WRITER.replaceAll("tmp_2", "tmp_3")
      .replace("byte tmp_3", "byte tmp_2; byte tmp_3")
      .replace("tmp = x;", "tmp = x; tmp_2 = 7;");
    const changed = edited(WRITER, after)
      .parts[0].hunks.flat()
      .filter(({ change }) => change !== "same");
    expect(changed.map(({ change }) => change)).toEqual(["added", "added"]);
  });
});

test("the summary names accesses that were added, removed, moved or left unprotected", () => {
  expect(summaryOf(edited("jobs ! tmp;", "cells[0].next++;"))).toEqual([
    "writer:15 removed send on jobs",
    "writer:15 added read of cells[0].next",
    "writer:15 added write to cells[0].next",
  ]);
  expect(
    summaryOf(
      edited("x = tmp + tmp_2;\n  unlock(guard);\n  jobs ! tmp;", "unlock(guard);\n jobs ! tmp;\n x = tmp + tmp_2;"),
    ),
  ).toEqual(["writer:15 moved write to x, now after the send on jobs, no longer under guard"]);
  expect(summaryOf(edited("  lock(guard);", "  skip;"))).toContain(
    "writer:13 changed write to x, no longer under guard",
  );
});

describe("the formats", () => {
  const results = [[{ ...VERIFIED, harness: "E|E" }], [{ ...lostItem().result, harness: "E|E" }]];
  const changes = diff(MODEL, MODEL.replace("tmp = x;", 'printf("``` \x1b[2J");').replace(READER, ""), results);

  test("all name the verdict that flipped, and let no escape through", () => {
    for (const format of ["text", "unified", "markdown"] as const) {
      expect(formatDiff(changes, { format })).toMatch(/verified.*violated \(not-linearizable\)/);
      expect(formatDiff(changes, { format })).toContain("\\x1b[2J");
    }
    expect(formatDiff(changes, { color: true })).toMatch(/\[31m- +tmp = x/);
  });

  test("unified is read by a diff parser", () => {
    const [{ oldFileName, hunks }] = parsePatch(formatDiff(changes, { format: "unified" }));
    expect(oldFileName).toBe("old.pml");
    expect(hunks.map(({ lines }) => lines.length)).toEqual(
      changes.parts.flatMap((part) => part.hunks.map(({ length }) => length)),
    );
  });

  test("in Markdown, users' text closes no cell and no fence", () => {
    const markdown = formatDiff(changes, { format: "markdown" });
    expect(markdown).toContain("| `E\\|E` | verified |");
    expect(markdown).toContain("````diff\n");
  });
});
