/** The reads and writes of shared memory in a trace, each read tied to the write that it saw. */

import { cellOf } from "../narration.ts";
import type { Access, TraceStep } from "../result.ts";
import type { Actor } from "./sentence.ts";

export interface Touch extends Actor {
  readonly writes: boolean;
  readonly step: number;
  readonly cell: string;
  readonly access: Access;
  /** The step at which the thread's call began or its last one returned, or 0. */
  readonly call: number;
  /** The write that a read saw, or that a write replaced. Absent if the trace does not show it. */
  source?: Touch;
  /** The newer write that a read missed, or the earlier one that a write goes in before. */
  newer?: Touch;
  /** For a store that entered a buffer, the step in which it left; infinite if it never did. */
  arrives?: number;
  /** What the same thread or handler did to the cell just before, in the same call. */
  previous?: Touch;
}

export function touchesOf(trace: readonly TraceStep[]): Touch[] {
  const touches: Touch[] = [];
  const objects = new Map<string, Map<string, Touch[]>>();
  const calls = new Map<string, number>();
  const latest = new Map<string, Touch>();
  const buffered: Touch[] = [];

  /** The writes that have reached a cell. The last is the one that stands. */
  const writesTo = ({ object, member }: Access): Touch[] => {
    if (!objects.has(object)) objects.set(object, new Map());
    const members = objects.get(object)!;
    if (!members.has(member)) members.set(member, []);
    return members.get(member)!;
  };

  trace.forEach(({ thread, handler, effects }, step) => {
    for (const effect of effects) {
      if (effect.kind === "call" || effect.kind === "return") calls.set(thread, step);
      if (effect.kind === "allocate") objects.delete(effect.object);
      if (!("member" in effect)) continue;

      const [cell, writes] = [cellOf(effect), writesTo(effect)];
      const isOwn = (store: Touch): boolean => store.cell === cell && store.thread === thread;
      const writtenIn = (at: number | undefined): Touch | undefined =>
        at === undefined ? undefined : writes.findLast((write) => write.step === at);
      if (effect.kind === "flush") {
        const at = buffered.findIndex(isOwn);
        if (at >= 0) writes.push(Object.assign(buffered.splice(at, 1)[0], { arrives: step, source: writes.at(-1) }));
        continue;
      }

      const call = calls.get(thread) ?? 0;
      const reads = effect.kind === "read" || effect.kind === "stale";
      const touch: Touch = { writes: !reads, step, thread, handler, cell, access: effect, call };
      const key = `${thread}\n${handler?.signal}\n${call}\n${cell}`;
      touch.previous = latest.get(key);
      latest.set(key, touch);
      touches.push(touch);

      if (effect.kind === "buffer") {
        buffered.push(Object.assign(touch, { arrives: Infinity }));
      } else if (effect.kind === "write") {
        if (effect.before === undefined) touch.source = writes.at(-1);
        else touch.newer = writtenIn(effect.before);
        writes.splice(effect.before === undefined ? writes.length : -1, 0, touch);
      } else if (effect.kind === "stale" && effect.missed !== undefined) {
        [touch.source, touch.newer] = [writtenIn(effect.from), writtenIn(effect.missed)];
      } else {
        const seen = buffered.findLast(isOwn) ?? writes.at(-1);
        // Otherwise the cell was written under another name, as a part of something larger.
        if (seen?.access.value === effect.value) touch.source = seen;
        if (effect.kind === "stale") touch.newer = buffered.find((store) => store.cell === cell && !isOwn(store));
      }
    }
  });
  return touches;
}

/** The objects whose cells may overlap, so that what was not read or written under one name may have been under another. */
export function overlapping(touches: readonly Touch[]): Set<string> {
  const cells = new Set(touches.map(({ cell }) => cell));
  const isPart = (cell: string): boolean =>
    cell.includes("+") || [...cell.matchAll(/[.[]/g)].some(({ index }) => cells.has(cell.slice(0, index)));
  const parts = new Set([...cells].filter(isPart));
  return new Set(touches.filter(({ cell }) => parts.has(cell)).map(({ access }) => access.object));
}

/**
 * How far each touch lies from the end of these threads, going back along a thread and from a touch to its source.
 * What is far from a failure is seldom its cause.
 */
export function distances(touches: readonly Touch[], threads: readonly string[]): Map<Touch, number> {
  const found = new Map<Touch, number>();
  const reached = new Map<string, { readonly distance: number; readonly step?: number }>(
    threads.map((thread) => [thread, { distance: -1 }]),
  );
  for (const touch of touches.toReversed()) {
    const later = reached.get(touch.thread);
    const along = later ? later.distance + Number(later.step !== touch.step) : Infinity;
    const distance = Math.min(along, found.get(touch) ?? Infinity);
    found.set(touch, distance);
    reached.set(touch.thread, { distance, step: touch.step });
    if (touch.source) found.set(touch.source, Math.min(distance + 1, found.get(touch.source) ?? Infinity));
  }
  return found;
}
