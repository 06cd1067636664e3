/** Several runs: a bar with the totals and a chooser, and the table of them all. */

import { VERDICTS, type Result } from "../src/result.ts";
import { expectationOf, outcomeOf, standingOf, summarize, titleOf } from "../src/summary.ts";
import { unreachedInAll, wentAsExpected } from "../src/summary.ts";
import { counted, duration, grouped, size } from "../src/wording.ts";
import { hashOf } from "./address.ts";
import { element, panel, scroller } from "./dom.ts";
import { unreachedPanels } from "./findings.ts";
import { toneOf, warningsOf } from "./heading.ts";

export interface Bar {
  readonly element: HTMLElement;
  select(run: number | "all"): void;
}

const nameOf = (result: Result, index: number): string => titleOf(result) || `run ${index + 1}`;
const signOf = (result: Result): string => ({ good: "✓", doubtful: "?", bad: "✗" })[toneOf(result)];

export function projectBar(results: readonly Result[], choose: (run: number | "all") => void): Bar {
  const { word, count } = standingOf(summarize(results));
  const tone = word === "passed" || word === "verified" ? "good" : word === "inconclusive" ? "doubtful" : "bad";
  const totals = VERDICTS.toReversed().flatMap((verdict) => {
    const { length } = results.filter((result) => result.verdict === verdict);
    return length > 0 ? `${grouped(length)} ${verdict === "error" ? "refused" : verdict}` : [];
  });
  const options = results.map((result, index) =>
    element("option", "", `${signOf(result)} ${nameOf(result, index)}: ${outcomeOf(result)}`),
  );
  const chooser = element("select", "", element("option", "", "All runs"), options);
  chooser.ariaLabel = "Run";
  chooser.onchange = () => choose(chooser.selectedIndex === 0 ? "all" : chooser.selectedIndex - 1);
  const table = Object.assign(element("a", "", "Table of runs"), { href: hashOf({ run: "all" }) });
  return {
    element: element(
      "header",
      `project ${tone}`,
      element("span", "badge", word),
      element("strong", "", count),
      element("span", "totals", totals.join(", ")),
      element("nav", "", table, chooser),
    ),
    select(run) {
      chooser.selectedIndex = run === "all" ? 0 : run + 1;
      table.ariaCurrent = run === "all" ? "page" : null;
    },
  };
}

/** What went against expectation comes first. */
export function runTable(results: readonly Result[]): HTMLElement[] {
  const expects = results.some(({ expected }) => expected);
  const rows = results.map((result, index) => {
    const href = hashOf({ run: index });
    const stats = result.verdict === "error" ? undefined : result.stats;
    const numbers = stats ? [grouped(stats.states), size(stats.memoryBytes), duration(stats.seconds)] : ["", "", ""];
    const isFine = wentAsExpected(result);
    const remark = expects && (isFine ? "as expected" : `expected ${expectationOf(result)}`);
    const link = Object.assign(element("a", "", result.name ?? nameOf(result, index)), { href });
    const details = [result.name !== undefined && result.harness, result.memoryModel];
    const row = element(
      "tr",
      `${toneOf(result)} ${isFine ? "" : "surprise"}`,
      element(
        "td",
        "",
        link,
        details.flatMap((detail) => (detail ? [" ", element("code", "", detail)] : [])),
      ),
      element("td", "", outcomeOf(result)),
      element("td", "mark", `${signOf(result)} ${remark || ""}`),
      numbers.map((text) => element("td", "figure", text)),
    );
    row.onclick = (event) => event.target === link || location.assign(href);
    return { row, isFine };
  });
  const headings = ["Run", "Verdict", expects ? "Expectation" : "Verified", "States", "Memory", "Time"];
  const table = element(
    "table",
    "runs",
    element(
      "thead",
      "",
      element(
        "tr",
        "",
        headings.map((text, column) => element("th", column > 2 ? "figure" : "", text)),
      ),
    ),
    element(
      "tbody",
      "",
      rows.sort((first, second) => Number(first.isFine) - Number(second.isFine)).map(({ row }) => row),
    ),
  );
  const { states, seconds } = summarize(results).stats;
  const sums = element("span", "legend", `${counted(states, "state")}, ${duration(seconds)}`);
  return [
    element("h1", "unseen", "All runs"),
    element(
      "div",
      "findings",
      panel("", [counted(results.length, "run"), sums], scroller("Table of runs", table)),
      warningsOf(results.filter(({ verdict }) => verdict === "verified")),
      unreachedPanels(unreachedInAll(results), " in any verified run"),
    ),
  ];
}
