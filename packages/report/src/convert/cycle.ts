/** Looks at the steps that repeat for ever, and works out which threads get nowhere in them. */

import type { Cycle, TraceStep, Waiting } from "../result.ts";
import { isOption } from "../wording.ts";

export function isJoining({ thread, file, statement }: Waiting): boolean {
  return (thread === "harness" && isOption(file)) || /\b(?:pthread|thrd)_join\b/.test(statement);
}

/** Whether a step does anything that another thread or the user could notice. */
export function isNoticeable({ effects }: TraceStep): boolean {
  return effects.some(({ kind }) => !["assign", "read", "stale", "fence"].includes(kind));
}

export function byThread<Item extends { readonly thread: string }>(items: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    if (!groups.has(item.thread)) groups.set(item.thread, []);
    groups.get(item.thread)!.push(item);
  }
  return groups;
}

/** A search may go round a loop several times before its own state repeats. The reader needs one round. */
export function lasso(
  whole: readonly TraceStep[],
  start: number,
  starvingIn: (cycle: readonly TraceStep[]) => readonly string[],
): { trace: readonly TraceStep[]; cycle: Cycle } {
  const steps = whole.slice(start).map((step) => JSON.stringify({ ...step, modelLines: undefined }));
  const repeatsAfter = (length: number): boolean =>
    steps.length % length === 0 && steps.every((step, index) => step === steps[index % length]);
  const trace = whole.slice(0, start + steps.findIndex((_, index) => repeatsAfter(index + 1)) + 1);
  return { trace, cycle: { start, starving: starvingIn(trace.slice(start)) } };
}

/** The threads that take no step, or only read. One that waits for another to end is left out. */
export function gettingNowhere(cycle: readonly TraceStep[], waiting: readonly Waiting[]): string[] {
  const running = byThread(cycle);
  const starves = (place: Waiting): boolean => !(running.get(place.thread)?.some(isNoticeable) ?? isJoining(place));
  return waiting.filter(starves).map(({ thread }) => thread);
}
