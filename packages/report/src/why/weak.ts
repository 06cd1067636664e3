/** Tells what a weak memory model or too weak an order let happen: a race, a read of an old value, a late store. */

import type { Lesson } from "../result.ts";
import { grouped, listed } from "../wording.ts";
import type { Scene } from "./scene.ts";
import { code, say, when, who, type Sentence } from "./sentence.ts";
import type { Touch } from "./touches.ts";

/** The two accesses of a data race. One that the trace does not show, such as a `free`, is absent. */
function racingTouches({ touches }: Scene, { step, other }: Lesson): Touch[] {
  const [early, late] = [other, step].map((at) => touches.filter((touch) => touch.step === at));
  const pairs = late.flatMap((second) =>
    early.flatMap((first) => (first.cell === second.cell && (first.writes || second.writes) ? [[first, second]] : [])),
  );
  return pairs.at(-1) ?? [];
}

export function race(scene: Scene): Sentence[] {
  const { lessons, trace } = scene.violation;
  const lesson = lessons?.find(({ kind }) => kind === "race");
  if (!lesson) return [];
  const touches = racingTouches(scene, lesson);
  const [first, second] = [lesson.other, lesson.step].map((step, index) => {
    const [{ thread }, touch] = [trace[step], touches.at(index)];
    const locks = scene.held(step).filter((lock) => lock.thread === thread);
    const deed = touch
      ? say`${touch.writes ? "writes" : "reads"} ${index === 0 ? scene.cell(touch) : "it"}`
      : say`runs ${scene.at(trace[step])}`;
    return say`${who(trace[step])} ${deed} in ${{ step }}${locks.length > 0 && say` while it holds ${code(locks[0].name)}`}`;
  });
  const [need, ...more] = lesson.needs;
  const orders = listed([...new Set(lesson.needs.map(({ from }) => from))]);
  const gap = !lesson.needs.length
    ? say`Nothing makes the one happen before the other.`
    : more.length > 1
      ? say`The ${grouped(lesson.needs.length)} ${orders} operations between them are too weak to order the two.`
      : more.length > 0 && more[0].step !== need.step
        ? say`The ${orders} operations in ${when(need)} and ${when(more[0])} are too weak to order the two.`
        : say`The ${orders} operation in ${when(need)} is too weak to order the two.`;
  return [say`${first}, and ${second}.`, gap];
}

export function reordering(scene: Scene): Sentence[] {
  const { touches, violation } = scene;
  const isTaught = ({ step, newer }: Touch): boolean =>
    !!violation.lessons?.some((lesson) => lesson.step === step && lesson.other === newer?.step && lesson.needs.length);
  // A thread that waits for a store reads the old value until it arrives, which does no harm.
  const retried = new Set(touches.flatMap(({ writes, previous }) => (!writes && previous ? previous : [])));
  const late = touches.filter((touch) => touch.newer && (touch.newer.arrives !== undefined || isTaught(touch)));
  const touch = late.find((read) => !retried.has(read)) ?? late.findLast(isTaught);
  const store = touch?.newer;
  if (!touch || !store) return [];

  const stores = say`${who(store)} ${scene.does(store)}`;
  if (touch.writes) {
    return [
      say`${stores}, and ${who(touch)} ${scene.does(touch, "it")}.`,
      say`The memory orders let the later store go in first, so the earlier one overwrites it.`,
    ];
  }
  const reads = say`${who(touch)} still reads the older ${code(touch.access.value)} in ${when(touch)}`;
  const cause =
    store.arrives === undefined ? "but nothing makes the other thread see that" : "but the store waits in its buffer";
  const context = contextOf(scene, store, touch);
  return context ? [say`${stores}, ${cause}: ${reads}.`, context] : [say`${stores}, ${cause}.`, say`${reads}.`];
}

/** What makes the old value a surprise: a later store was seen, or each thread misses the other's. */
function contextOf(scene: Scene, store: Touch, stale: Touch): Sentence | undefined {
  const between = scene.touches.slice(scene.touches.indexOf(store) + 1, scene.touches.indexOf(stale));
  const overtaking = between.findLast(
    ({ writes, thread, source }) =>
      !writes && thread === stale.thread && source?.thread === store.thread && source.step > store.step,
  );
  if (overtaking) {
    return say`Yet in ${when(overtaking)} it has seen the store to ${scene.cell(overtaking)} that ${who(store)} made later, in ${when(overtaking.source!)}.`;
  }
  const stores = new Map(
    between.flatMap((own) => (own.writes && own.thread === stale.thread ? [[own.cell, own] as const] : [])),
  );
  const mirror = between.find(
    ({ writes, thread, cell, step }) =>
      !writes && thread === store.thread && cell !== store.cell && step < (stores.get(cell)?.step ?? -1),
  );
  return (
    mirror &&
    say`${who(mirror)} ${scene.does(mirror)}, before ${who(stale)} sets it in ${when(stores.get(mirror.cell)!)}, so each misses the other's store.`
  );
}
