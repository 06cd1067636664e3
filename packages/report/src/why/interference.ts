/**
 * Finds the switch between threads that matters. Each way in which one thread can get in another's way is a pattern of
 * two or three accesses. Of all that the trace holds, the one that is most suspect and nearest to the failure is told.
 */

import { isJoining } from "../convert/cycle.ts";
import type { Scene } from "./scene.ts";
import { code, isSame, say, textOf, when, who, type Sentence } from "./sentence.ts";
import { distances, overlapping, type Touch } from "./touches.ts";

interface Finding {
  /** How often correct programs do the same, in the units of distance. */
  readonly doubt: number;
  readonly tell: () => Sentence[];
}

type Pattern = (touch: Touch) => Finding | undefined;

/** No access counts as further from the failure than this. */
const FAR = 12;
/** What only reads is not told from further away than this. */
const NEAR = 6;

/** `victims` are the threads that fail or are stuck. */
export function interference(scene: Scene, victims: readonly string[]): Sentence[] {
  if (!scene.showsReads) return [];
  const [distance, unclear] = [distances(scene.touches, victims), overlapping(scene.touches)];
  const patterns = patternsOf(scene, victims, distance);
  let best: Finding | undefined;
  for (const touch of scene.touches) {
    if (unclear.has(touch.access.object)) continue;
    for (const pattern of patterns) {
      const found = pattern(touch);
      const doubt = found ? found.doubt + Math.min(FAR, distance.get(touch)!) : Infinity;
      if (found && doubt <= (best?.doubt ?? Infinity)) best = { ...found, doubt };
    }
  }
  return best?.tell() ?? [];
}

function patternsOf(scene: Scene, victims: readonly string[], distance: ReadonlyMap<Touch, number>): Pattern[] {
  const { touches, violation } = scene;
  const { trace } = violation;
  const isConcurrent = concurrency(scene);
  const wasRead = new Set(touches.flatMap(({ writes, source }) => (!writes && source ? source : [])));
  const followed = new Set(touches.map(({ previous }) => previous));
  const successors = new Map(touches.flatMap((write) => (write.writes && write.source ? [[write.source, write]] : [])));
  const firstWrites = new Map(touches.flatMap((write) => (write.writes && !write.source ? [[write.cell, write]] : [])));
  const lastSteps = new Map(trace.map((actor, step) => [textOf(who(actor)), step]));
  const lastCalls = new Map(touches.map(({ thread, call }) => [thread, call]));
  const lastWrites = new Map(touches.flatMap((write) => (write.writes ? [[write.thread, write]] : [])));

  const isSuspect = (read: Touch): boolean =>
    !read.writes &&
    victims.includes(read.thread) &&
    read.call === lastCalls.get(read.thread) &&
    distance.get(read)! <= NEAR;
  /** Another's write, which came between a touch and the one before it. */
  const intruder = (touch: Touch): Touch | undefined => {
    const { previous, source, step } = touch;
    const isBetween = previous && source && previous.step < source.step && source.step < step;
    return isBetween && !isSame(source, touch) ? source : undefined;
  };

  const lostUpdate: Pattern = (write) => {
    const [read, other] = [write.previous, intruder(write)];
    if (!write.writes || !read || read.writes || !other) return undefined;
    return {
      doubt: 0,
      tell: () => [
        say`${who(read)} ${scene.does(read)}, and then ${who(other)} ${scene.does(other, "it")}.`,
        say`${who(write)} does not read it again, and overwrites that with ${code(write.access.value)} in ${when(write)}.`,
      ],
    };
  };

  const changedAndBack: Pattern = (write) => {
    const again = write.previous;
    const [first, back] = [again?.previous, again && intruder(again)];
    const away = back?.source;
    if (!write.writes || again?.step !== write.step || !first || first.writes || !back || !away) return undefined;
    const { value, pointsTo } = first.access;
    if (again.access.value !== value || away.access.value === value || away.step < first.step) return undefined;
    return {
      doubt: pointsTo === undefined ? 8 : -2,
      tell: () => [
        say`${who(first)} ${scene.does(first)}; it becomes ${code(away.access.value)} in ${when(away)}, and ${code(value)} again in ${when(back)}.`,
        say`${who(write)} finds the value that it knows, and ${scene.does(write, "it")}.`,
      ],
    };
  };

  const changedMeanwhile: Pattern = (read) => {
    const [own, other] = [read.previous, intruder(read)];
    if (read.writes || !own || !other || own.access.value === read.access.value) return undefined;
    if (distance.get(read)! >= FAR) return undefined;
    // A loop that waits for a change, and a compare-and-swap, expect one.
    const [before, now] = [trace[own.step], trace[read.step]];
    if ((before.line === now.line && before.file === now.file) || /compare|cas\b/i.test(now.statement))
      return undefined;
    return {
      doubt: 3,
      tell: () => [
        say`${who(own)} ${scene.does(own)}.`,
        say`${who(other)} changes it to ${code(other.access.value)} in ${when(other)}, before ${who(read)} reads it${!own.writes && " again"} in ${when(read)}.`,
      ],
    };
  };

  const overwritten: Pattern = (write) => {
    const lost = write.source;
    if (!write.writes || !lost || lost.step > write.step || wasRead.has(lost)) return undefined;
    const changesNothing = [write, lost.previous].some((other) => other?.access.value === lost.access.value);
    if (changesNothing || !isConcurrent(lost, write)) return undefined;
    return {
      doubt: 4,
      tell: () => [
        say`${who(lost)} ${scene.does(lost)}.`,
        say`Before any thread has read that, ${who(write)} overwrites it with ${code(write.access.value)} in ${when(write)}.`,
      ],
    };
  };

  const outdated: Pattern = (read) => {
    if (!isSuspect(read) || followed.has(read)) return undefined;
    const other = read.source ? successors.get(read.source) : firstWrites.get(read.cell);
    if (!other || isSame(other, read) || other.access.value === read.access.value) return undefined;
    if (other.step < read.step || other.step > lastSteps.get(textOf(who(read)))!) return undefined;
    return {
      doubt: 5,
      tell: () => {
        const next = trace.findIndex((actor, step) => step > other.step && isSame(actor, read));
        return [
          say`${who(read)} ${scene.does(read)}, and then ${who(other)} ${scene.does(other, "it")}.`,
          say`${who(read)} goes on in ${{ step: next }}, and does not read it again.`,
        ];
      },
    };
  };

  const halfDone: Pattern = (read) => {
    const write = read.source;
    if (!isSuspect(read) || !write || write.thread === read.thread || victims.includes(write.thread)) return undefined;
    const left = write === lastWrites.get(write.thread) && isConcurrent(write, read) && scene.nextOf(write.thread);
    if (!left) return undefined;
    return {
      doubt: 6,
      tell: () => [
        say`${who(write)} ${scene.does(write)}, and gets no further than ${scene.at(left)}.`,
        say`${who(read)} already reads that value in ${when(read)}.`,
      ],
    };
  };

  return [halfDone, outdated, overwritten, changedMeanwhile, lostUpdate, changedAndBack];
}

/** False where the later thread was started after the earlier touch, or has waited for a thread since. */
function concurrency({ violation: { trace } }: Scene): (earlier: Touch, later: Touch) => boolean {
  const since = new Map<string, number>();
  const boundaries = trace.map((step, index) => {
    for (const effect of step.effects) if (effect.kind === "spawn") since.set(effect.thread, index);
    if (step.thread === "harness" || isJoining(step)) since.set(step.thread, index);
    return since.get(step.thread) ?? -1;
  });
  return (earlier, later) => !isSame(earlier, later) && earlier.step > boundaries[later.step];
}
