/** Finds the calls in a row that one loop can make, so that their function is compiled once and not for each of them. */

import type { PlannedCall } from "./plan.ts";

/** A loop over fewer calls is hardly shorter than the calls. */
const FEWEST_ROUNDS = 3;

/** Cuts the calls into runs. A run is a single call, or several of one function whose values stay or count up. */
export function runsOf(calls: readonly PlannedCall[]): PlannedCall[][] {
  const runs: PlannedCall[][] = [];
  for (let start = 0; start < calls.length; start += runs.at(-1)!.length) {
    let end = start + 1;
    while (end < calls.length && follows(calls.slice(start, end + 1))) end++;
    runs.push(calls.slice(start, end - start >= FEWEST_ROUNDS ? end : start + 1));
  }
  return runs;
}

/** By how much each value grows from one call of a run to the next. */
export function stepsOf([first, second]: readonly PlannedCall[]): bigint[] {
  return first.values.map((value, index) => second.values[index] - value);
}

/** Whether the last call goes on as those before it did. */
function follows(run: readonly PlannedCall[]): boolean {
  const last = run.slice(-2);
  if (last[1].operation !== last[0].operation) return false;
  const steps = stepsOf(run);
  return stepsOf(last).every((step, index) => step === steps[index] && (step === 0n || step === 1n));
}
