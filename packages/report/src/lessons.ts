/** Puts into words why the memory orders allow a run, and which orders would not. */

import { cellOf } from "./narration.ts";
import type { Access, Lesson, Need, TraceStep, Violation } from "./result.ts";

export interface Teaching {
  readonly sentences: readonly string[];
  /** The steps that the last sentence leads to, each with its change of order. */
  readonly changes: readonly { readonly step: number; readonly change: string }[];
}

/** Lessons that ask for the same changes are told once, by the last of them. */
export function teachings({ lessons = [], trace }: Violation): Teaching[] {
  const placeOf = ({ file, line, column }: TraceStep): string => `${file}:${line}:${column}`;
  const keyOf = ({ kind, step, needs }: Lesson): string =>
    [kind, placeOf(trace[step]), ...needs.map((need) => `${placeOf(trace[need.step])} ${need.to}`)].join();
  const worthTelling = lessons.filter(({ kind, needs }) => kind === "race" || needs.length > 0);
  return [...new Map(worthTelling.map((lesson) => [keyOf(lesson), lesson])).values()].map((lesson) => ({
    sentences: [whatHappens(lesson, trace), whatWouldHelp(lesson)],
    changes: lesson.needs.map((need) => ({ step: need.step, change: changeOf(need) })),
  }));
}

const changeOf = ({ from, to, onFailure }: Need): string => `${to}${onFailure ? " on failure" : ""}, not ${from}`;

function whatHappens({ kind, step, other }: Lesson, trace: readonly TraceStep[]): string {
  if (kind === "race") return `Step ${other + 1} does not happen before step ${step + 1}.`;
  const own = trace[step].effects.find((effect): effect is Extract<typeof effect, Access> =>
    "missed" in effect ? effect.missed === other : "before" in effect,
  );
  const valueIn = (at: number): string => {
    const write = trace[at].effects.findLast(
      (effect) => effect.kind === "write" && own && cellOf(effect) === cellOf(own),
    );
    return `the ${(write as Access | undefined)?.value ?? "store"} of step ${at + 1}`;
  };
  if (!own) return `Step ${step + 1} does not see ${valueIn(other)}.`;
  if (own.kind !== "stale") return `Step ${step + 1} stores to ${cellOf(own)}, but ${valueIn(other)} comes after that.`;
  const read =
    own.from === undefined ? `the first value of ${cellOf(own)}` : `${valueIn(own.from)} from ${cellOf(own)},`;
  return `Step ${step + 1} reads ${read} and misses ${valueIn(other)}.`;
}

function whatWouldHelp({ kind, needs }: Lesson): string {
  if (needs.length === 0) return "No lock or atomic operation leads from the one to the other.";
  const these = needs.length > 1 ? "these orders" : "this order";
  if (kind === "race") return `It would with ${these}:`;
  if (needs.some(({ to }) => to === "seq_cst"))
    return `No release and acquire can rule that out. With ${these} the run is impossible:`;
  return kind === "stale" ? `It would see that store with ${these}:` : `It would come last with ${these}:`;
}
