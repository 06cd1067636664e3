/** A shortest counterexample often switches more than it must. This looks for the same failure with fewer switches. */

import { Failure } from "../compile/machine.ts";
import type { Counterexample, SearchOptions } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { replayRun } from "../trace/replay.ts";
import type { Budget } from "./budget.ts";
import { probeFewPreemptions } from "./preempting.ts";
import type { Space } from "./space.ts";

/** The search may be about as long as the one that found the failure, within these. */
const [LEAST_STATES, MOST_STATES] = [10_000, 100_000];
const MOST_BYTES = 32 << 20;

function switchesIn({ steps }: Counterexample): number {
  return steps.filter(({ process }, at) => at > 0 && process.pid !== steps[at - 1].process.pid).length;
}

function isSameFailure(one: Counterexample, other: Counterexample): boolean {
  const keyOf = ({ kind, position }: Counterexample): string =>
    kind === "deadlock" ? kind : `${kind} ${position?.span.start} ${position?.inlinedAt?.start}`;
  return keyOf(one) === keyOf(other);
}

/** Gives nothing if it finds none that is better. */
export async function withFewSwitches(
  found: Counterexample,
  space: Space,
  budget: Budget,
  { isShown, preemptions, ambient }: SearchOptions,
): Promise<Counterexample | undefined> {
  if (space.plan.needsCycles || preemptions !== undefined) return undefined;
  const { limits } = budget;
  const maxStates = Math.min(Math.max(budget.states, LEAST_STATES), MOST_STATES);
  const bytes = Math.min(MOST_BYTES, budget.bytes - budget.statistics.memoryBytes);
  try {
    // The steps of a long run are recorded only if they are read, so one that is not shown is not looked at.
    if (!isShown || !limits.hold(() => isShown(found) && switchesIn(found) > 1)) return undefined;
    const run = await budget.spend(probeFewPreemptions(space, budget, { most: Infinity, ambient, maxStates, bytes }));
    const other = run && limits.hold(() => replayRun(space.plan, run));
    if (!other || !isSameFailure(found, other) || switchesIn(other) >= switchesIn(found)) return undefined;
    return limits.hold(() => isShown(other)) ? other : undefined;
  } catch (error) {
    if (error instanceof Cutoff || error instanceof Failure) return undefined;
    throw error;
  }
}
