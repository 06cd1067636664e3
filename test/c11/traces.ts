/** Rebuilds the execution graph of a counterexample from what its trace shows, and puts it to the axioms. */

import type { Violation } from "../../packages/c2pml/src/index.ts";
import { judge, type Event, type Graph } from "./axioms.ts";

interface Shown extends Event {
  readonly step: number;
  readonly value?: string;
}

type Lesson = NonNullable<Violation["lessons"]>[number];

/** What does not add up. A trace does not show every wait and join, so the graph may order less than the run does. */
export function untrueOrders(violation: Violation): string[] {
  const found: string[] = [];
  const graph = graphOf(violation, (what) => found.push(what));
  const judgement = judge(graph);
  found.push(...judgement.broken.map((axiom) => `the graph breaks the axiom of ${axiom}`));
  for (const lesson of violation.lessons ?? []) {
    const steps = `steps ${lesson.other + 1} and ${lesson.step + 1}`;
    const canRace = (events: readonly Shown[]): boolean =>
      judge({ ...graph, events })
        .races()
        .some(([a, b]) => events[a].step === lesson.other && events[b].step === lesson.step);
    const accessesAt = (step: number) => graph.events.filter((event) => event.step === step && event.location);
    const isShown = accessesAt(lesson.step).some((own) =>
      accessesAt(lesson.other).some(
        ({ location, kind }) => location === own.location && [kind, own.kind].includes("write"),
      ),
    );
    if (lesson.kind === "race" && isShown && !canRace(graph.events)) found.push(`${steps} do not race`);
    if (lesson.needs.length === 0 || !showsAllWaits(violation, lesson)) continue;
    const events = mended(graph.events, lesson);
    const isRuledOut = judge({ ...graph, events }).broken.length > 0 || (lesson.kind === "race" && !canRace(events));
    if (!isRuledOut) found.push(`the orders that are said to connect ${steps} do not`);
  }
  return found;
}

function showsAllWaits({ trace }: Violation, { step, other }: Lesson): boolean {
  return !trace
    .slice(other, step)
    .some(({ statement }) => /\b(pthread|thrd|sem|mtx|cnd|__VERIFIER)_(?!create|mutex_(un)?lock)/.test(statement));
}

function mended(events: readonly Shown[], { needs }: Lesson): Shown[] {
  return events.map((event) => {
    const need = needs.find(({ step, from }) => step === event.step && from === event.order && event.location);
    return need ? { ...event, order: need.to } : event;
  });
}

function graphOf({ trace }: Violation, complain: (what: string) => void): Graph & { events: Shown[] } {
  const events: Shown[] = [];
  const [rf, rmw, handovers]: [number, number][][] = [[], [], []];
  /** For each place, its writes in their order. The first is its first value. */
  const histories = new Map<string, number[]>();
  const firstValues = new Map<string, string>();
  const unlocks = new Map<string, number>();
  const generations = new Map<string, number>();
  const add = (event: Shown): number => events.push(event) - 1;

  trace.forEach(({ thread, effects }, step) => {
    const mark = (who = thread): number => add({ kind: "fence", order: "relaxed", thread: who, step });
    for (const effect of effects) {
      if (effect.kind === "spawn") handovers.push([mark(), mark(effect.thread)]);
      if (effect.kind === "unlock") unlocks.set(effect.name, mark());
      if (effect.kind === "lock" && unlocks.has(effect.name)) handovers.push([unlocks.get(effect.name)!, mark()]);
      if (effect.kind === "fence") add({ kind: "fence", order: effect.order, thread, step });
      if (effect.kind === "allocate") generations.set(effect.object, step);
      if (!("member" in effect)) continue;

      const { order = "plain", value, name } = effect;
      const location = `${effect.object} ${generations.get(effect.object)} ${effect.member}`;
      if (!histories.has(location))
        histories.set(location, [add({ kind: "write", order: "plain", location, step: -1 })]);
      const history = histories.get(location)!;
      const placeOf = (at: number): number => history.findLastIndex((write) => events[write].step === at);
      if (effect.kind === "read" || effect.kind === "stale") {
        const place = effect.kind === "read" ? history.length - 1 : placeOf(effect.from ?? -1);
        if (place < 0) return complain(`step ${step + 1}: ${name} is read from a step that does not write it`);
        if (effect.kind === "stale" && placeOf(effect.missed!) <= place)
          complain(`step ${step + 1}: ${name} misses no store`);
        if (place === 0 && !firstValues.has(location)) firstValues.set(location, value);
        const written = events[history[place]].value ?? firstValues.get(location);
        if (written !== value) complain(`step ${step + 1}: ${name} is read as ${value} from a store of ${written}`);
        rf.push([history[place], add({ kind: "read", order, location, thread, step })]);
      } else if (effect.kind === "write") {
        const read = events.findLastIndex((event) => event.thread === thread && event.location === location);
        const write = add({ kind: "write", order, location, thread, step, value });
        if (effect.update) rmw.push([read, write]);
        const place = effect.before === undefined ? history.length : placeOf(effect.before);
        if (place < 1) return complain(`step ${step + 1}: ${name} goes before a step that does not write it`);
        history.splice(place, 0, write);
      } else complain(`step ${step + 1}: there is a store buffer`);
    }
  });
  const mo = [...histories.values()].flatMap((writes) =>
    writes.slice(1).map((write, at) => [writes[at], write] as const),
  );
  return { events, rf, mo, rmw, handovers };
}
