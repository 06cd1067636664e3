/** A result, or a summary of several, as a terminal shows it. The verdict comes last, where the eye is after a trace. */

import { formatDiagnostic } from "@c2pml/source";
import type { Fence, Result, Summary, Unreached, Verdict, Verified, Violated, Violation } from "../result.ts";
import { expectationOf, outcomeOf, standingOf, titleOf, unreachedInAll, wentAsExpected } from "../summary.ts";
import { counted, duration, figures, grouped, notChecked, shortPlaces, size } from "../wording.ts";
import { indented, paragraphs, render, section, styled, table, type Line, type Style } from "./lines.ts";
import { violationLines } from "./violation.ts";

export interface TextOptions {
  readonly color?: boolean;
  /** The columns of the terminal; 120 if unknown. */
  readonly width?: number;
  /** Show every step and all unreached code, however much there is. */
  readonly full?: boolean;
}

export const VERDICT_COLORS: Record<Verdict, Style> = {
  verified: "green",
  violated: "red",
  inconclusive: "yellow",
  error: "red",
};

const MAX_STEPS = 150;
const MAX_UNREACHED = 10;
const MAX_ROWS = 30;

export function formatText(report: Result | Summary, options: TextOptions = {}): string {
  return render(
    "runs" in report ? summaryLines(report, options) : resultLines(report, options),
    options.color ?? false,
  );
}

/** A counterexample without a verdict, as a simulation ends with. */
export function formatViolation(violation: Violation, options: TextOptions = {}): string {
  return render(counterexampleLines(violation, options), options.color ?? false);
}

function counterexampleLines(violation: Violation, { width = 120, full }: TextOptions): Line[] {
  return violationLines(violation, width, full ? Infinity : MAX_STEPS);
}

function resultLines(result: Result, options: TextOptions): Line[] {
  const verdict = styled(result.verdict, VERDICT_COLORS[result.verdict], "bold");
  const subject = result.harness === undefined ? "" : ` for ${result.harness}`;
  switch (result.verdict) {
    case "verified":
      return paragraphs(unreachedLines(result.unreached, options), orderLines(result), [
        [verdict, subject, ": ", holds(result), styled(` (${figures(result.stats)})`, "dim")],
        ...indented([...warningLines([result]), ...checksOffLines([result])]),
      ]);
    case "violated": {
      const { kind, file, line, trace } = result.violation;
      const place = file === undefined || kind === "not-linearizable" ? "" : ` at ${file}:${line}`;
      const finding = `: ${kind}${place}, in ${counted(trace.length, "step")}`;
      return paragraphs(
        counterexampleLines(result.violation, options),
        fenceLines(result.fences ?? []),
        orderLines(result),
        [
          [verdict, subject, finding, styled(` (${figures(result.stats)})`, "dim")],
          ...indented(warningLines([result])),
        ],
      );
    }
    case "inconclusive": {
      const { coverage, reason, stats } = result;
      const share = coverage === undefined ? "" : `, an estimated ${Math.floor(coverage * 1000) / 10}% of the states`;
      return [
        [verdict, subject, `: ${reason}`],
        ...indented([
          [`no violation in the part that was searched${share} (${figures(stats)})`],
          ...warningLines([result]),
        ]),
      ];
    }
    case "error":
      return result.diagnostics.flatMap((diagnostic) =>
        formatDiagnostic(diagnostic)
          .split("\n")
          .map((line, index) => [index === 0 ? styled(line, "bold") : line.replaceAll("\t", "    ")]),
      );
  }
}

function holds({ properties = [] }: Verified): string {
  if (properties.length === 0) return "no run has a violation";
  return `${properties.join(", ")} ${properties.length > 1 ? "hold" : "holds"} on every run`;
}

function warningLines(results: readonly Result[]): Line[] {
  const messages = new Set(results.flatMap(({ warnings = [] }) => warnings.map(({ message }) => message)));
  return [...messages].map((message) => [styled("warning:", "yellow", "bold"), ` ${message}`]);
}

function checksOffLines(results: readonly Verified[]): Line[] {
  const off = [...new Set(results.flatMap(({ checksOff }) => checksOff))];
  const everywhere = results.every(({ checksOff }) => checksOff.length === off.length);
  return off.length > 0 ? [[styled(`not checked${everywhere ? "" : " in every run"}: ${notChecked(off)}`, "dim")]] : [];
}

/** An assertion that never ran proves nothing, so those come first and are never left out. */
function unreachedLines(unreached: readonly Unreached[], { full }: TextOptions): Line[] {
  const placeOf = shortPlaces(unreached);
  const rows = (entries: readonly Unreached[]): Line[] =>
    table(
      entries.map((entry) => [
        [styled(placeOf(entry), "dim")],
        [entry.statement, styled(entry.thread === undefined ? "" : `  (by ${entry.thread})`, "yellow")],
      ]),
    );
  const code = unreached.filter(({ assertion }) => !assertion);
  const hidden = full || code.length <= MAX_UNREACHED + 1 ? 0 : code.length - MAX_UNREACHED;
  return paragraphs(
    section("Assertions that were never reached", rows(unreached.filter(({ assertion }) => assertion))),
    section("Code that was never reached", [
      ...rows(code.slice(0, code.length - hidden)),
      ...(hidden > 0 ? [[styled(`⋮ and ${grouped(hidden)} more; --full-trace shows them`, "dim")]] : []),
    ]),
  );
}

function fenceLines(fences: readonly Fence[]): Line[] {
  const lines = fences.length === 1 ? "this line" : "each of these lines";
  return section(
    `Verified with atomic_thread_fence(memory_order_seq_cst) after ${lines}`,
    table(fences.map(({ file, line, statement }) => [[styled(`${file}:${line}`, "green")], [statement]])),
  );
}

function orderLines({ verdict, orders, patch = "" }: Verified | Violated): Line[] {
  if (!orders) return [];
  if (orders.length === 0) return [[styled("No memory order can be weaker.", "bold")]];
  const styleOf = (line: string): Style[] =>
    /^(?:@@|--- |\+\+\+ )/.test(line)
      ? ["dim"]
      : line.startsWith("+")
        ? ["green"]
        : line.startsWith("-")
          ? ["red"]
          : [];
  const change = `${counted(orders.length, "order")} ${verdict === "verified" ? "weakened" : "changed"}`;
  return section(
    verdict === "verified" ? `This test is still verified with ${change}` : `Verified with ${change}`,
    patch
      .trimEnd()
      .split("\n")
      .map((line) => [styled(line.replaceAll("\t", "    "), ...styleOf(line))]),
  );
}

/** A table of the runs, and in full what went wrong unexpectedly, though only the first violation of each kind and place. */
function summaryLines(summary: Summary, options: TextOptions): Line[] {
  const { runs, stats } = summary;
  const told = new Set<string>();
  const details = runs.flatMap((run) => {
    const suggests = "orders" in run && !!run.orders;
    if (!suggests && (run.verdict === "verified" || wentAsExpected(run))) return [];
    const finding =
      run.verdict === "violated"
        ? [run.name, run.violation.kind, run.violation.line]
        : run.verdict === "error"
          ? run.diagnostics
          : run;
    const key = JSON.stringify(finding);
    if (told.has(key)) return [];
    told.add(key);
    return [[[styled(`── ${titleOf(run)} `.padEnd(60, "─"), "bold")], ...resultLines(run, options)]];
  });

  const verified = runs.filter((run) => run.verdict === "verified");
  const { word, count } = standingOf(summary);
  const closing = [
    styled(word, { ...VERDICT_COLORS, passed: "green" as const, failed: "red" as const }[word], "bold"),
    `: ${count}`,
  ];
  return paragraphs(runTable(runs, options), ...details, unreachedLines(unreachedInAll(runs), options), [
    [...closing, styled(` (${counted(stats.states, "state")}, ${duration(stats.seconds)})`, "dim")],
    ...indented([...warningLines(verified), ...checksOffLines(verified)]),
  ]);
}

/** Of very many runs, the table keeps the first and the last few, and every one that did not go as expected. */
function runTable(all: readonly Result[], { full }: TextOptions): Line[] {
  const isAtAnEnd = (index: number): boolean => index < MAX_ROWS / 6 || index >= all.length - MAX_ROWS / 6;
  const runs = all.filter((run, index) => full || all.length <= MAX_ROWS || isAtAnEnd(index) || !wentAsExpected(run));
  const hidden = all.length - runs.length;
  const names = (["name", "harness"] as const).filter((key) => runs.some((run) => run[key] !== undefined));
  const headings = [...names, "verdict", "states", "memory", "time"].map((heading) => [styled(heading, "bold")]);
  const rows = runs.map((run): Line[] => {
    const stats = run.verdict === "error" ? undefined : run.stats;
    const fine = wentAsExpected(run);
    const note =
      !run.expected || (fine && run.verdict === "verified")
        ? ""
        : fine
          ? ", as expected"
          : `, expected ${expectationOf(run)}`;
    const color = fine ? "green" : run.verdict === "inconclusive" ? "yellow" : "red";
    const numbers = stats ? [grouped(stats.states), size(stats.memoryBytes), duration(stats.seconds)] : ["", "", ""];
    return [
      ...names.map((key) => [run[key] ?? ""]),
      [styled(outcomeOf(run), color), note],
      ...numbers.map((text) => [text]),
    ];
  });
  const numeric = [1, 2, 3].map((offset) => names.length + offset);
  const rest = `⋮ and ${grouped(hidden)} more, all ${all.some(({ expected }) => expected) ? "as expected" : "verified"}; --full-trace shows them`;
  return [...table([headings, ...rows], numeric), ...(hidden > 0 ? [[styled(rest, "dim")]] : [])];
}
