/** Tells why threads get nowhere: the locks that are held in a deadlock, and what a thread that goes round keeps reading. */

import { isJoining } from "../convert/cycle.ts";
import { interference } from "./interference.ts";
import type { Held, Scene } from "./scene.ts";
import { code, say, when, who, type Sentence } from "./sentence.ts";
import type { Touch } from "./touches.ts";

export function deadlock(scene: Scene): Sentence[] {
  const { waiting } = scene.violation;
  const blocked = waiting.filter((at) => !isJoining(at));
  const holders = [...new Map(scene.held().map((lock) => [lock.thread, lock])).values()];
  const holds = (lock: Held): Sentence => {
    const at = waiting.find(({ thread }) => thread === lock.thread);
    const then = at ? say`still holds it when it blocks at ${scene.at(at)}` : "ends without unlocking it";
    return say`${who(lock)} locks ${code(lock.name)} in ${when(lock)}, and ${then}.`;
  };
  if (holders.length > 2) return holders.slice(0, 3).map(holds);
  if (holders.length > 0) {
    const other = blocked.find(({ thread }) => holders.every((lock) => lock.thread !== thread));
    const them = holders.length > 1 ? "either" : "it";
    const rest = other && say`${who(other)} blocks at ${scene.at(other)}, and no`;
    return [...holders.map(holds), say`${rest ?? "No"} thread is left that could unlock ${them}.`];
  }
  const first = blocked.at(0) ?? waiting.at(0);
  if (!first) return [];
  const causes = interference(
    scene,
    blocked.map(({ thread }) => thread),
  );
  return [...causes, say`${who(first)} blocks at ${scene.at(first)}, and no other thread can move.`];
}

/** A call cannot return because another thread has stopped in the middle of its own. */
export function stopped(scene: Scene): Sentence[] {
  const { related, cycle } = scene.violation;
  if (!related) return [];
  const waiter = scene.end;
  const read = scene.touches.findLast(
    ({ writes, thread, source, step }) =>
      !writes && thread === waiter.thread && source?.thread === related.thread && step >= (cycle?.start ?? waiter.step),
  );
  const lock = scene.held().findLast(({ thread }) => thread === related.thread);
  const deed = lock ? say`locks ${code(lock.name)} in ${when(lock)}` : read && scene.does(read.source!);
  const place = scene.unfinished(related.thread);
  const stops = say`stops${place && say` at ${scene.at(place)}`}, in the middle of its call`;
  const waits = !cycle
    ? say`has to wait in ${when(waiter)}`
    : read && !lock
      ? say`reads that value in ${when(read)} and goes round again`
      : say`goes round from ${{ step: cycle.start }} on`;
  return [
    say`${who(related)} ${deed && say`${deed}, and then `}${stops}.`,
    say`${who(waiter)} ${waits}, for as long as ${who(related)} does not run.`,
  ];
}

export function cycling(scene: Scene): Sentence[] {
  const { trace, cycle, waiting } = scene.violation;
  if (!cycle) return [];
  const running = new Set(trace.slice(cycle.start).map(({ thread }) => thread));
  const round = scene.touches.filter(({ step }) => step >= cycle.start);
  const stores = new Map(round.flatMap((write) => (write.writes ? [[write.cell, write] as const] : [])));

  const told = cycle.starving.slice(0, 2).map((thread): Sentence[] => {
    if (!running.has(thread)) return idle(scene, thread, running, cycle.start);
    const reads = round.filter((touch) => !touch.writes && touch.thread === thread);
    const read =
      reads.find(({ source }) => source && source.thread !== thread && source.step >= cycle.start) ??
      reads.find(({ source }) => source && source.thread !== thread) ??
      reads.at(0);
    return read ? rereading(scene, read, stores.get(read.cell), running) : [];
  });
  if (told.length > 1 && told.every((own) => own.length > 0)) return [told[0][0], ...told[1].slice(0, 2)];
  if (told.flat().length > 0) return told.flat();

  const passed = waiting.find((at) => !running.has(at.thread) && !isJoining(at));
  const write = round.findLast(({ writes }) => writes) ?? scene.touches.findLast(({ writes }) => writes);
  const lastly = write && (write.step < cycle.start ? "After that nothing is written." : undefined);
  return [
    ...(write ? [say`${!lastly && "In the cycle, "}${who(write)} ${scene.does(write)}.`] : []),
    ...(lastly ? [say`${lastly}`] : []),
    ...(passed ? idle(scene, passed.thread, running, cycle.start).slice(0, 1) : []),
  ];
}

function idle(scene: Scene, thread: string, running: ReadonlySet<string>, start: number): Sentence[] {
  const [place, last] = [scene.unfinished(thread), scene.lastStepOf(thread)];
  if (!place) return [];
  const since = last < 0 ? "never takes a step" : say`takes no step after ${{ step: last }}`;
  const stays = say`${{ thread }} ${since}, and stays at ${scene.at(place)}.`;
  const { trace } = scene.violation;
  const step = trace.findIndex(({ effects }, at) => at >= start && effects.some(({ kind }) => kind === "lock"));
  const lock = trace[step]?.effects.find((effect) => effect.kind === "lock");
  if (lock && "name" in lock) {
    return [stays, say`Meanwhile ${who(trace[step])} takes ${code(lock.name)} again and again, as in ${{ step }}.`];
  }
  if (running.size !== 1) return [stays];
  return [stays, say`From ${{ step: start }} on, only ${who(trace[start])} runs.`];
}

function rereading(scene: Scene, read: Touch, store: Touch | undefined, running: ReadonlySet<string>): Sentence[] {
  const { source } = read;
  const from = source && source.thread !== read.thread && say`, which ${who(source)} stored in ${when(source)}`;
  const reads = say`In the cycle, ${who(read)} ${scene.does(read)}${from}.`;
  if (store && store.thread !== read.thread && store.access.value !== read.access.value) {
    return [reads, say`${who(store)} ${scene.does(store, "it")}.`];
  }
  if (store) {
    const brief = store.source;
    const between = brief && brief.thread !== read.thread && brief.access.value !== read.access.value;
    if (!between || scene.touches.some((touch) => touch.thread === read.thread && touch.source === brief))
      return [reads];
    return [
      reads,
      say`It is ${code(brief.access.value)} from ${when(brief)} to ${when(store)}, when ${who(read)} does not look.`,
    ];
  }
  if (!source || source.thread === read.thread || running.has(source.thread)) {
    return [reads, say`No step of the cycle writes it.`];
  }
  const place = scene.unfinished(source.thread);
  const isThere = scene.violation.waiting.some(({ thread }) => thread === source.thread);
  const fate = place ? say`stays at ${scene.at(place)}` : isThere ? "only waits" : "has ended";
  const brief = source.source;
  const wasMissed =
    brief?.thread === source.thread &&
    brief.access.value !== read.access.value &&
    !scene.touches.some((touch) => touch.thread === read.thread && touch.source === brief);
  return [
    reads,
    ...(wasMissed ? [say`It never saw the ${code(brief.access.value)} of ${when(brief)}.`] : []),
    say`No step of the cycle writes ${scene.cell(read)}, and ${who(source)} ${fate}.`,
  ];
}
