/** The steps of a counterexample as a table: number, thread, place, statement, and what the step did. */

import { abridge, shownSteps, type Stretch } from "../abridge.ts";
import { cellOf, narrator, type Phrase } from "../narration.ts";
import type { TraceStep, Violation } from "../result.ts";
import { counted, shortPlaces } from "../wording.ts";
import { padded, paragraphs, section, spaces, styled, table, widest, widthOf } from "./lines.ts";
import type { Line, Style } from "./lines.ts";

export interface TraceLayout {
  readonly colorOf: (thread: string) => Style;
  readonly width: number;
  readonly maxSteps: number;
  /** The steps that are shown however long the trace is. */
  readonly cited: readonly number[];
}

const TONES: Record<Phrase["tone"], Style[]> = {
  shared: ["bold"],
  quiet: [],
  sync: ["cyan"],
  alert: ["yellow", "bold"],
};
/** The least room for the statement and for its effects, however narrow the terminal. */
const NARROWEST = 28;
const VALUES_AFTER_GAP = 8;
/** Handlers that are nested more deeply get no further marks. */
const DEEPEST = 4;

export function traceLines(violation: Violation, { colorOf, width, maxSteps, cited }: TraceLayout): Line[] {
  const { trace, cycle } = violation;
  const stretches = abridge(violation, maxSteps, cited);
  const shown = shownSteps(stretches);
  const placeOf = shortPlaces(trace);
  const phrasesAt = narrator(violation);

  const heads = table(
    shown.map((index) => {
      const { thread, handler, cancelled } = trace[index];
      const switched = trace[index - 1]?.thread !== thread;
      return [
        [styled(String(index + 1), "dim")],
        [
          styled(thread, colorOf(thread), ...(switched ? (["bold"] as const) : [])),
          ...(cancelled ? [styled(" (cancelled)", "yellow")] : []),
          ...(handler ? [styled(` ${">".repeat(Math.min(handler.depth, DEEPEST))} ${handler.signal}`, "yellow")] : []),
        ],
        [styled(placeOf(trace[index]), "dim")],
      ];
    }),
    [0],
  );
  const statements = shown.map((index) => statementOf(violation, index));
  const phrases = shown.map(phrasesAt);
  const room = width - 6 - widest(heads);
  const limit = Math.max(NARROWEST, Math.floor(room * 0.65));
  const column = widest(
    statements.filter((line, row) => widthOf(line) <= (phrases[row].length > 0 ? limit : NARROWEST)),
  );

  const blocks = new Map<number, Line[]>();
  shown.forEach((index, row) => {
    const start = [...heads[row], "  ", ...padded(statements[row], column)];
    const margin = widthOf(heads[row]) + 2 + column;
    blocks.set(index, withPhrases(start, phrases[row], margin, Math.max(width - 2, margin + NARROWEST)));
  });
  for (const stretch of stretches) if (!stretch.shown) blocks.set(stretch.from, gapLines(trace, stretch));

  const between = (from: number, to: number): Line[] =>
    [...blocks]
      .filter(([index]) => index >= from && index < to)
      .sort(([first], [second]) => first - second)
      .flatMap(([, lines]) => lines);
  if (!cycle || cycle.start === trace.length) return section("Steps", between(0, trace.length));
  return paragraphs(
    section("The way in", between(0, cycle.start)),
    section("The cycle, which repeats for ever", between(cycle.start, trace.length)),
  );
}

function statementOf(violation: Violation, index: number): Line {
  const { statement, effects, file, line } = violation.trace[index];
  const kind = effects[0]?.kind;
  if (kind === "flush") return [styled("(store buffer)", "dim")];
  if (kind === "call" || kind === "return") return [styled(statement, "bold")];
  const last = index === violation.trace.length - 1 && !violation.cycle && violation.kind !== "deadlock";
  return [last && file === violation.file && line === violation.line ? styled(statement, "red", "bold") : statement];
}

/** Phrases follow the statement, and go on at the margin of further lines when they do not fit. */
function withPhrases(start: Line, phrases: readonly Phrase[], margin: number, width: number): Line[] {
  const lines = [[...start]];
  phrases.forEach(({ text, tone, aside }, index) => {
    const phrase = [styled(text, ...TONES[tone]), styled(aside ? ` (${aside})` : "", "dim")];
    const line = lines[lines.length - 1];
    if (index > 0) line.push(",");
    const fits = widthOf(line) + 2 + widthOf(phrase) <= width || widthOf(line) <= margin;
    if (fits) line.push(index > 0 ? " " : "  ", ...phrase);
    else lines.push([spaces(margin + 2), ...phrase]);
  });
  return lines;
}

/** What a reader needs to go on after a gap is what shared memory holds by then. */
function gapLines(trace: readonly TraceStep[], { from, to }: Stretch): Line[] {
  const values = new Map<string, string>();
  for (const { effects } of trace.slice(from, to)) {
    for (const effect of effects) {
      if (effect.kind === "write" || effect.kind === "flush") values.set(cellOf(effect), effect.value);
    }
  }
  const changes = [...values].map(([cell, value]) => `${cell} = ${value}`);
  const more = changes.length > VALUES_AFTER_GAP ? `, and ${changes.length - VALUES_AFTER_GAP} more` : "";
  return [
    [styled(`⋮ ${counted(to - from, "step")} left out; --full-trace shows them`, "yellow")],
    ...(changes.length > 0
      ? [[styled("⋮ they leave ", "yellow"), changes.slice(0, VALUES_AFTER_GAP).join(", "), more]]
      : []),
  ];
}
