/** Chooses the steps to show of a long trace: how it starts, how it ends, and what surrounds the moments that matter. */

import type { Violation } from "./result.ts";

/** The steps from `from` up to, not including, `to`. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly shown: boolean;
}

/** A gap takes a line or two itself, so leaving out fewer steps than this gains nothing. */
const SHORTEST_GAP = 5;

/** The last step at the related place: the other access of a race, or the `free`. */
export function relatedStep({ trace, related, lessons }: Violation): number {
  const race = lessons?.find(({ kind }) => kind === "race");
  if (race) return race.other;
  // The same line can end many objects. The message names the one that is meant.
  const freeing = trace.findLastIndex(({ effects }) =>
    effects.some((effect) => effect.kind === "free" && related?.message.includes(` ${effect.object} `)),
  );
  if (freeing >= 0) return freeing;
  return trace.findLastIndex(
    ({ thread, file, line }) => thread === related?.thread && file === related.file && line === related.line,
  );
}

/** Cuts the trace into stretches, of which the shown ones hold about `limit` steps at most, and the `cited` ones. */
export function abridge(violation: Violation, limit: number, cited: readonly number[] = []): Stretch[] {
  const { length } = violation.trace;
  if (length <= limit) return [{ from: 0, to: length, shown: true }];

  const unit = Math.ceil(limit / 10);
  const around = (index: number | undefined, reach: number): [number, number][] =>
    index === undefined || index < 0 ? [] : [[Math.max(0, index - reach), Math.min(length, index + reach)]];
  const wanted = [
    ...around(0, unit),
    ...around(relatedStep(violation), unit),
    ...around(violation.cycle?.start, unit),
    ...cited.flatMap((step) => around(step, 3)),
    ...around(length, 3 * unit),
  ].sort(([first], [second]) => first - second);

  const stretches: Stretch[] = [];
  for (const [from, to] of wanted) {
    const last = stretches.at(-1);
    if (last && from - last.to < SHORTEST_GAP) stretches[stretches.length - 1] = { ...last, to: Math.max(last.to, to) };
    else stretches.push(...(last ? [{ from: last.to, to: from, shown: false }] : []), { from, to, shown: true });
  }
  return stretches;
}

export function shownSteps(stretches: readonly Stretch[]): number[] {
  return stretches.flatMap(({ from, to, shown }) =>
    shown ? Array.from({ length: to - from }, (_, at) => from + at) : [],
  );
}
