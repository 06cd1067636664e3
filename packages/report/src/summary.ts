/** Several results become one summary, which says whether each run went as expected. */

import { SCHEMA, VERDICTS, type Result, type Stats, type Summary, type Unreached, type Verdict } from "./result.ts";
import { counted, grouped } from "./wording.ts";

export function summarize(runs: readonly Result[]): Summary {
  const worst = VERDICTS.flatMap((verdict) => runs.filter((run) => run.verdict === verdict)).at(0);
  const measured = runs.flatMap((run) => (run.verdict === "error" ? [] : [run.stats]));
  const total = (key: keyof Stats): number => measured.reduce((sum, stats) => sum + stats[key], 0);
  return {
    schema: SCHEMA,
    verdict: worst?.verdict ?? "inconclusive",
    passed: runs.every(wentAsExpected),
    ...(worst ? findingOf(worst) : { reason: "there was nothing to run" }),
    stats: {
      states: total("states"),
      transitions: total("transitions"),
      seconds: total("seconds"),
      memoryBytes: measured.reduce((most, stats) => Math.max(most, stats.memoryBytes), 0),
    },
    runs,
  };
}

function findingOf(result: Result): Pick<Summary, "violation" | "reason" | "diagnostics"> {
  switch (result.verdict) {
    case "verified":
      return {};
    case "violated":
      return { violation: result.violation };
    case "inconclusive":
      return { reason: result.reason };
    case "error":
      return { diagnostics: result.diagnostics };
  }
}

export function wentAsExpected(result: Result): boolean {
  const { verdict, kind } = result.expected ?? { verdict: "verified" };
  return result.verdict === verdict && (!kind || result.verdict !== "violated" || result.violation.kind === kind);
}

/** How several runs went on the whole. Where verdicts are expected, a violation need not be a failure. */
export function standingOf({ runs, passed, verdict }: Summary): { word: Verdict | "passed" | "failed"; count: string } {
  const share = `${grouped(runs.filter(wentAsExpected).length)} of ${counted(runs.length, "run")}`;
  return runs.some(({ expected }) => expected)
    ? { word: passed ? "passed" : "failed", count: `${share} as expected` }
    : { word: verdict, count: `${share} verified` };
}

export function runsOf(report: Result | Summary): readonly Result[] {
  return "runs" in report ? report.runs : [report];
}

/** What to call a run in a table or a list of tests; empty if it has neither a name nor a harness. */
export function titleOf({ name, harness }: Result): string {
  return [name, harness].filter((part) => part !== undefined).join(" ");
}

/** `violated (deadlock)`, or the bare verdict. */
export function outcomeOf(result: Result): string {
  return result.verdict === "violated" ? `violated (${result.violation.kind})` : result.verdict;
}

export function expectationOf({ expected }: Result): string {
  return expected?.kind ? `${expected.verdict} (${expected.kind})` : (expected?.verdict ?? "verified");
}

/** One small harness leaves much unreached. What matters is what every verified run leaves. */
export function unreachedInAll(runs: readonly Result[]): Unreached[] {
  const lists = runs.flatMap((run) => (run.verdict === "verified" ? [run.unreached] : []));
  const keyOf = ({ file, line, column, thread }: Unreached): string => `${file}:${line}:${column}:${thread}`;
  const keys = lists.map((list) => new Set(list.map(keyOf)));
  return (lists[0] ?? []).filter((entry) => keys.every((set) => set.has(keyOf(entry))));
}
