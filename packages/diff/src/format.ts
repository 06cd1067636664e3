/** A diff for a terminal, for tools that read unified diffs, and as Markdown for a review comment. */

import { VERDICT_COLORS, counted, grouped, printable } from "@c2pml/report";
import { indented, paragraphs, render, section, styled, table, type Line, type Style } from "@c2pml/report";
import { phraseOf, type Fragment } from "./phrases.ts";
import type { ConcurrencyChange, Diff, DiffLine, Outcome, PartChange, VerdictChange } from "./types.ts";

export interface DiffFormat {
  readonly format?: "text" | "unified" | "markdown";
  readonly color?: boolean;
}

const SIGNS = { same: " ", added: "+", removed: "-" };
const COLORS: Record<ConcurrencyChange["change"] | "same", Style[]> = {
  same: [],
  added: ["green"],
  removed: ["red"],
  moved: ["yellow"],
  changed: ["yellow"],
};

/** Like `diff`, the text and unified forms are empty when there is nothing to tell. */
export function formatDiff(diff: Diff, { format = "text", color = false }: DiffFormat = {}): string {
  if (format === "markdown") return markdown(diff);
  const summary = paragraphs(section("Concurrency", concurrencyLines(diff)), section("Verdicts", verdictLines(diff)));
  if (diff.same) return render(summary, color);
  const names = [[styled(`--- ${diff.before}`, "bold")], [styled(`+++ ${diff.after}`, "bold")]];
  if (format === "text") return render(paragraphs(names, summary, ...diff.parts.map(partLines)), color);
  return render(paragraphs(summary, [...names, ...diff.parts.flatMap(unifiedLines)]), color);
}

function lineOf(change: ConcurrencyChange): string {
  const { line } = change.change === "removed" ? change.before : change.after;
  return line === undefined ? change.function : `${change.function}:${line}`;
}

function concurrencyLines({ concurrency }: Diff): Line[] {
  return table(
    concurrency.map((change) => [
      [lineOf(change)],
      [styled(change.change, ...COLORS[change.change])],
      phraseOf(change).map((part) => (typeof part === "string" ? part : styled(part.code, "bold"))),
    ]),
  );
}

function outcomeText({ verdict, kind }: Outcome): string {
  return kind ? `${verdict} (${kind})` : verdict;
}

function flipped({ before, after }: VerdictChange): boolean {
  return outcomeText(before) !== outcomeText(after);
}

function statesText({ before, after }: VerdictChange): string {
  if (before.states === undefined || after.states === undefined) return "";
  return `${before.states === after.states ? "" : `${grouped(before.states)} → `}${counted(after.states, "state")}`;
}

function verdictLines({ verdicts }: Diff): Line[] {
  const paint = (outcome: Outcome): Line => [styled(outcomeText(outcome), VERDICT_COLORS[outcome.verdict], "bold")];
  return table(
    verdicts.map((run) => [
      [run.harness ?? "program"],
      flipped(run) ? [...paint(run.before), " → ", ...paint(run.after)] : [`still ${outcomeText(run.after)}`],
      [statesText(run)],
    ]),
  );
}

function titleOf({ kind, name }: PartChange): string {
  return `${kind} ${name}`;
}

/** In a diff of C, a function that is shown in Promela has not changed itself. */
function remarkOf({ change, language, kind }: PartChange, parts: readonly PartChange[]): string {
  const amongC = language === "promela" && kind === "function" && parts.some((part) => part.language === "c");
  return change === "changed" && amongC ? "changed, though not in its own text" : change;
}

function partLines(part: PartChange, _: number, parts: readonly PartChange[]): Line[] {
  const rows = part.hunks.flatMap((hunk, index) => [
    ...(index > 0 ? [[[], [], [styled("⋮", "dim")]]] : []),
    ...hunk.map((line): Line[] => [
      [styled(String(line.before ?? ""), "dim")],
      [styled(String(line.after ?? ""), "dim")],
      [signed(line, " ")],
    ]),
  ]);
  return [
    [styled(titleOf(part), "cyan", "bold"), styled(` (${remarkOf(part, parts)})`, "dim")],
    ...indented(table(rows, [0, 1])),
  ];
}

function signed({ change, text }: DiffLine, gap: string): Line[number] {
  return styled(SIGNS[change] + gap + text, ...COLORS[change]);
}

function unifiedLines(part: PartChange): Line[] {
  return part.hunks.flatMap((hunk) => {
    const range = (side: "before" | "after", absent: DiffLine["change"]): string => {
      const own = hunk.filter(({ change }) => change !== absent);
      return `${own.find((line) => line[side] !== undefined)?.[side] ?? Math.min(own.length, 1)},${own.length}`;
    };
    const heading = [
      styled(`@@ -${range("before", "added")} +${range("after", "removed")} @@`, "cyan"),
      ` ${titleOf(part)}`,
    ];
    return [heading, ...hunk.map((line) => [signed(line, "")])];
  });
}

/** More backticks than stand together anywhere in the text, so that it cannot close them. */
function fenceFor(text: string, least: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

function code(text: string): string {
  const [fence, gap] = [fenceFor(text, 1), text.includes("`") ? " " : ""];
  return fence + gap + printable(text) + gap + fence;
}

function markdownTable(headings: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const row = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replace(/\\*\|/g, "\\|")).join(" | ")} |`;
  return rows.length > 0 ? [[headings, headings.map(() => "---"), ...rows].map(row).join("\n")] : [];
}

function markdown(diff: Diff): string {
  const fragment = (part: Fragment): string => (typeof part === "string" ? part : code(part.code));
  const verdictRow = (run: VerdictChange): string[] => [
    run.harness === undefined ? "program" : code(run.harness),
    outcomeText(run.before),
    flipped(run) ? `**${outcomeText(run.after)}**` : outcomeText(run.after),
    statesText(run),
  ];
  const parts = diff.parts.flatMap((part) => {
    const body = part.hunks
      .map((hunk) =>
        render(
          hunk.map((line) => [signed(line, " ")]),
          false,
        ),
      )
      .join("  ⋮\n");
    const fence = fenceFor(body, 3);
    return [`#### ${part.kind} ${code(part.name)} (${remarkOf(part, diff.parts)})`, `${fence}diff\n${body}${fence}`];
  });
  const blocks = [
    `### ${code(diff.before)} → ${code(diff.after)}`,
    ...(diff.same ? ["The models are the same."] : []),
    ...markdownTable(
      ["where", "change", "operation"],
      diff.concurrency.map((change) => [code(lineOf(change)), change.change, phraseOf(change).map(fragment).join("")]),
    ),
    ...markdownTable(["harness", "before", "after", "search"], diff.verdicts.map(verdictRow)),
    ...parts,
  ];
  return `${blocks.join("\n\n")}\n`;
}
