/** A counterexample as text: what went wrong and where, the calls, the steps, and where the threads are left. */

import { cycleSentence, fatesOf, lastValues } from "../ending.ts";
import { teachings } from "../lessons.ts";
import { threadsOf } from "../narration.ts";
import type { Violation } from "../result.ts";
import { stepsIn, textOf } from "../why/sentence.ts";
import { explain } from "../why/why.ts";
import { shortPlaces } from "../wording.ts";
import { excerptLines } from "./excerpt.ts";
import { historyLines } from "./history.ts";
import { indented, paragraphs, section, styled, table, wrapped, type Line, type Style } from "./lines.ts";
import { traceLines } from "./trace.ts";

const THREAD_COLORS: readonly Style[] = ["blue", "magenta", "green", "cyan", "yellow"];

export function violationLines(violation: Violation, width: number, maxSteps: number): Line[] {
  const { kind, message, property, related } = violation;
  const threads = threadsOf(violation);
  const colorOf = (thread: string): Style => THREAD_COLORS[threads.indexOf(thread) % THREAD_COLORS.length];
  const repeats = cycleSentence(violation);
  const why = explain(violation);
  // No one line is to blame for a history that is not linearizable, and a deadlock lists all of its lines below.
  const hasCulprit =
    kind !== "not-linearizable" && kind !== "deadlock" && (!violation.cycle || kind.startsWith("not-"));

  return paragraphs(
    [
      [styled(`${kind}:`, "red", "bold"), " ", styled(message, "bold")],
      ...(property === undefined || message.includes(property) ? [] : [[`The property: ${property}`]]),
      ...(repeats ? [[repeats]] : []),
    ],
    why.flatMap((sentence) => wrapped(sentence.map(textOf).join(""), width)),
    hasCulprit ? [...excerptLines(violation, "red", culpritLabel(violation)), ...valueLines(violation)] : [],
    related ? excerptLines(related, "yellow", `${related.message}, in ${related.thread}`) : [],
    historyLines(violation, colorOf, width),
    traceLines(violation, { colorOf, width, maxSteps, cited: stepsIn(why) }),
    section("Why the memory orders allow this", lessonLines(violation)),
    section(violation.cycle ? "From then on" : "In the end", fateLines(violation, colorOf)),
  );
}

function lessonLines(violation: Violation): Line[] {
  const { trace } = violation;
  const placeOf = shortPlaces(trace);
  return paragraphs(
    ...teachings(violation).map(({ sentences, changes }) => [
      ...sentences.map((sentence) => [sentence]),
      ...indented(
        table(
          changes.map(({ step, change }) => [
            [styled(String(step + 1), "dim")],
            [styled(placeOf(trace[step]), "dim")],
            [trace[step].statement],
            [styled(change, "green")],
          ]),
          [0],
        ),
      ),
    ]),
  );
}

function valueLines(violation: Violation): Line[] {
  const values = lastValues(violation);
  return values.length > 0 ? [[styled("  last written: ", "dim"), values.join(", ")]] : [];
}

function culpritLabel({ trace, file, line }: Violation): string {
  const last = trace.at(-1);
  return last && last.file === file && last.line === line ? `in ${last.thread}` : "";
}

function fateLines(violation: Violation, colorOf: (thread: string) => Style): Line[] {
  return table(
    fatesOf(violation).map((fate) => [
      [styled(fate.thread, colorOf(fate.thread), "bold")],
      [fate.stuck ? styled(fate.doing, "red") : fate.doing],
      [styled(fate.place, "dim")],
      [fate.statement],
    ]),
  );
}
