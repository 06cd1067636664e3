/** Real results, held to what GitHub's manual of code scanning requires beyond SARIF's own schema. */

import type { Location, Log } from "sarif";
import { expect, test } from "vitest";
import type { CheckOptions } from "../packages/c2pml/src/index.ts";
import { fixture, library, Sandbox } from "./support/product.ts";

function checkLocation(location: Location | undefined): void {
  const { artifactLocation, region } = location?.physicalLocation ?? {};
  expect(artifactLocation?.uri).toMatch(/^(file:\/\/)?(?!\.\.|--)[\w%./-]+$/);
  const { startLine, startColumn, endLine, endColumn } = region ?? {};
  expect(Math.min(startLine!, startColumn!)).toBeGreaterThanOrEqual(1);
  expect(endLine).toBeGreaterThanOrEqual(startLine!);
  expect(endColumn).toBeGreaterThan(startColumn!);
}

/** Gives the results. */
function checkLog(text: string) {
  const [{ tool, results, invocations }] = (JSON.parse(text) as Log).runs;
  const described = { text: expect.stringMatching(/^.{1,1000}$/) };
  for (const { ruleId, message, locations, partialFingerprints, relatedLocations = [], codeFlows = [] } of results!) {
    const rule = tool.driver.rules!.find(({ id }) => id === ruleId);
    expect(rule).toMatchObject({ shortDescription: described, fullDescription: described, help: described });
    expect(message.text).toBeTruthy();
    expect(locations).toHaveLength(1);
    expect(partialFingerprints?.primaryLocationLineHash).toMatch(/^[\da-f]+:[1-9]\d*$/);
    const steps = codeFlows.flatMap(({ threadFlows }) => threadFlows.flatMap(({ locations }) => locations));
    expect(steps.length).toBeLessThanOrEqual(1000);
    [...locations!, ...relatedLocations, ...steps.map(({ location }) => location)].forEach(checkLocation);
  }
  for (const { locations } of invocations![0].toolExecutionNotifications!) {
    expect(locations).not.toEqual([]);
    locations?.forEach(checkLocation);
  }
  return results!;
}

const STILL = { path: "still.c", text: "int x; int main(void) { return 0; }" };

test.each<[string, Parameters<typeof library.verify>[0], CheckOptions, string[]]>([
  ["a harness", fixture("linear/stack-as-queue.c"), { harness: "EED" }, ["not-linearizable"]],
  ["a deadlock", fixture("core/deadlock.c"), {}, ["deadlock"]],
  ["a formula that fails at once", STILL, { ltl: "x == 1" }, ["ltl"]],
  ["Promela", { path: "m.pml", text: "bit x; init { skip } ltl p { x }" }, {}, ["ltl"]],
  [
    "a path that leads out",
    { path: "../up.c", text: "int main(void) { return *(int *)0; }" },
    {},
    ["null-dereference"],
  ],
  ["a long trace", { path: "m.pml", text: "int i; init { do :: i++; assert(i < 3000) od }" }, {}, ["assertion"]],
  ["an error in an option", STILL, { ltl: "[] (" }, []],
  ["a missing file", "missing.c", {}, []],
  ["a search that is cut", fixture("core/mutex-counter.c"), { maxStates: 1 }, []],
])("%s", async (_, sources, options, rules) => {
  const results = checkLog(library.formatReport(await library.verify(sources, options), "sarif"));
  expect(results.map(({ ruleId }) => ruleId)).toEqual(rules);
  expect(JSON.stringify(results)).not.toContain("unnamed-input");
});

test("standard input, a project, and merged results", async () => {
  const checks = [
    { name: "still", sources: ["a.c"], options: { ltl: "x == 1" } },
    { name: "gone", sources: ["gone.c"] },
  ];
  const box = new Sandbox({ "a.c": STILL.text, "c2pml.json": JSON.stringify({ version: 1, checks }) });
  await Promise.all([
    box.run("echo 'init { assert(0) }' | c2pml verify - --sarif piped.sarif"),
    box.run("c2pml verify --json --sarif project.sarif > project.json; c2pml merge project.json --sarif merged.sarif"),
  ]);
  for (const name of ["piped", "project", "merged"]) expect(checkLog(box.read(`${name}.sarif`))).toHaveLength(1);
});

test("an alert keeps its fingerprint when lines are added above it", async () => {
  const fingerprint = async (text: string) =>
    checkLog(library.formatReport(await library.verify({ path: "m.pml", text }), "sarif"))[0].partialFingerprints;
  const first = await fingerprint("init {\nassert(0) }");
  expect(await fingerprint("bit x;\n\ninit {\n  assert(0) }")).toEqual(first);
  expect(await fingerprint("init {\nassert(1 < 0) }")).not.toEqual(first);
});
