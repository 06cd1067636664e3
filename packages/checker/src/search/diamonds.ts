/**
 * Spares a breadth-first search the steps that only close a diamond. A step is silent if it changes nothing but its
 * process's own frame. Where no process can look into another's frame, two silent steps commute, and each stays just
 * as it was after the other. So of the two ways to the state after both, one is enough: after a silent step, the
 * processes with a higher pid that were silent before it are asleep.
 *
 * No state is lost, or found later. Take the lowest process `b` whose step leads to a state from the level before.
 * If `b` were asleep there, that would be after a step of a lower `a`, which would lead to the state too. So `b` is
 * awake. A sleeping process can move and does not fail, since it did both before.
 *
 * After levels with partial-order reduction, the other way round may pass a state of those levels, and be missing. But
 * that reduction brought each failure no farther from the last level than from any before, so no shortest way to one
 * passes such a state.
 *
 * Any way into a state may put a process to sleep there, so what sleeps does not depend on the order of arrival.
 */

import type { Plan } from "../analysis/plan.ts";
import { Column, NOTE_SHIFT } from "./batch.ts";
import type { Space } from "./space.ts";
import type { Store } from "./store.ts";

/** A state's note has a bit for each process below this. */
const SLEEPERS = 8;

export function closesDiamonds(plan: Plan): boolean {
  const { program, effects, provided, initializers } = plan;
  if (!plan.reductions.has("diamonds") || program.claim || plan.explanations) return false;
  if (plan.rendezvous || plan.priorities || program.proctypes.some(({ channels }) => channels.length > 0)) return false;
  return [...effects, ...provided.values(), ...[...initializers.values()].flat()].every(({ queries }) =>
    queries.every((query) =>
      query.kind === "system" ? query.name === "_nr_pr" : ["channel", "poll", "run"].includes(query.kind),
    ),
  );
}

/** Adds the successors of the loaded state by the processes that are awake, each with who sleeps in it. */
export function expandAwake(space: Space, source: number, asleep: number): void {
  const { machine, successors, codec } = space;
  let silent = 0;
  let moved = asleep !== 0;
  for (let pid = machine.exclusive < 0 ? machine.processCount - 1 : -1; pid >= 0; pid--) {
    const bit = pid < SLEEPERS ? 1 << pid : 0;
    if (asleep & bit) {
      silent |= bit;
      continue;
    }
    const first = successors.count;
    codec.changesShared = 0;
    if (!space.expandProcess(source, pid)) continue;
    moved = true;
    if (codec.changesShared !== 0) continue;
    const { words, stride, count } = successors;
    for (let index = first; index < count; index++) words[index * stride + Column.flags] |= silent << NOTE_SHIFT;
    silent |= bit;
  }
  if (!moved) space.expand(source, "none");
}

/** Notes who sleeps in each of the successors that lie in the level that starts at `level`. */
export function noteSleepers({ successors }: Space, store: Store, level: number): void {
  const { words, stride } = successors;
  const { notes, contended } = store;
  for (let at = 0, end = successors.count * stride; at < end; at += stride) {
    const sleepers = words[at + Column.flags] >> NOTE_SHIFT;
    const id = words[at + Column.id];
    if (id < level || (sleepers & ~notes[id]) === 0) continue;
    if (contended) Atomics.or(notes, id, sleepers);
    else notes[id] |= sleepers;
  }
}
