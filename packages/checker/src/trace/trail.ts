/**
 * Makes a counterexample from a trail of SPIN's. The trail says which process took each transition, but names the
 * statement only by its line, and leaves the claim's part open. So it guides a depth-first search, which may take only
 * steps that fit the trail's processes and prefers those that fit its lines.
 */

import type { Model } from "@c2pml/promela";
import { placeOf } from "@c2pml/source";
import { planSearch } from "../analysis/plan.ts";
import { CLAIM_PID } from "../compile/layout.ts";
import { Failure } from "../compile/machine.ts";
import type { Counterexample, SearchOptions } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { Column } from "../search/batch.ts";
import { Budget } from "../search/budget.ts";
import { DepthFirst, type Guide } from "../search/depth-first.ts";
import { Space } from "../search/space.ts";
import { Replayer, replayRun } from "./replay.ts";
import type { Move } from "./run.ts";

export interface Trail {
  /** One for each transition of a process, with no statements merged. A `d_step` is one. */
  readonly steps: readonly { readonly pid: number; readonly line: number }[];
  readonly cycleStart?: number;
}

/** Gives undefined if no run that fits the trail is a counterexample, or if none is found within the limits. */
export async function replayTrail(
  model: Model,
  options: SearchOptions,
  trail: Trail,
): Promise<Counterexample | undefined> {
  const budget = new Budget({ ...options, maxStates: undefined, onProgress: undefined });
  const { limits } = budget;
  try {
    const plan = limits.hold(() => planSearch(model, { ...options, without: "all" }));
    const space = limits.hold(() => Space.create(plan));
    const guide = space && limits.hold(() => follow(trail, space));
    const run = guide ? await budget.spend(new DepthFirst(space, budget, guide).run()) : { moves: [] };
    return run && limits.hold(() => replayRun(plan, run));
  } catch (error) {
    if (error instanceof Cutoff || error instanceof Failure) return undefined;
    throw error;
  }
}

/** How far along the trail a step leads, and how many of its lines differ from the trail's. */
interface Fit {
  at: number;
  misses: number;
}

function follow({ steps, cycleStart }: Trail, space: Space): Guide {
  const replayer = new Replayer(space.plan);
  const { recorder } = replayer;
  /** For each state, how much of the trail leads to it. */
  const progress = new Map<number, number>();
  const wrap = (at: number): number => (at === steps.length ? (cycleStart ?? at) : at);
  const inCycle = new Set(steps.slice(cycleStart ?? steps.length).map(({ pid }) => pid));

  const fit = (moves: readonly Move[], source: Uint8Array, from: number): Fit | undefined => {
    const result = { at: from, misses: 0 };
    recorder.machine.restore(source);
    // A trail can stop in the middle of an atomic sequence, but no new step begins after its end.
    let fits = from < steps.length || recorder.machine.exclusive >= 0 || moves.every(({ pid }) => pid === CLAIM_PID);
    recorder.onTransition = ({ position }, pid) => {
      const step = steps.at(result.at);
      if (!step) return;
      fits &&= step.pid === pid;
      result.misses += +(placeOf(position.span).line !== step.line);
      result.at = wrap(result.at + 1);
    };
    for (const move of moves) replayer.take(move);
    recorder.steps.length = 0;
    if (fits) return result;
    // A fair cycle can pass a state several times and leave it differently, so there any of its processes may move.
    const mayStray = from >= (cycleStart ?? Infinity) && moves.some(({ pid }) => inCycle.has(pid));
    return mayStray ? { at: from, misses: Number.MAX_SAFE_INTEGER } : undefined;
  };

  return (id, store) => {
    const ids = Array.from({ length: space.successors.count }, (_, index) => space.successors.get(index, Column.id));
    store.load(id, space.codec);
    const source = space.machine.save();
    const fitting = space.expandWithMoves("none").flatMap((moves, index) => {
      const result = fit(moves, source, progress.get(id) ?? wrap(0));
      return result ? [{ ...result, index }] : [];
    });
    fitting.reverse().sort((a, b) => b.misses - a.misses);
    for (const { index, at } of fitting) progress.set(ids[index], at);
    return fitting.map(({ index }) => index);
  };
}
