/**
 * All that a litmus test can do. It tries every way through the threads, and for each every `rf` and `mo`, and keeps the
 * graphs that the axioms allow. The choices for each location are first judged alone, which loses nothing: what the
 * axioms forbid in a part of a graph they forbid in the whole.
 */

import { judge, type Event, type Graph } from "./axioms.ts";
import type { Instruction, Litmus } from "./litmus.ts";

export const MODELS = ["sc", "tso", "c11"] as const;
export type Model = (typeof MODELS)[number];

export interface Behaviour {
  /** The values of the registers and then the locations that are observed, joined by commas. */
  readonly outcomes: Set<string>;
  /** As `raceName` gives them. */
  readonly races: Set<string>;
}

/** An instruction is known as `thread.index`. */
export const raceName = (...instructions: string[]): string => instructions.sort().join(" and ");

interface Step extends Event {
  readonly name: string;
  readonly instruction?: Instruction;
  /** What a read must get for the thread to go this way. */
  readonly accepts?: readonly ((value: number) => boolean)[];
}

interface Way {
  readonly steps: readonly Step[];
  /** It ends in a spin. */
  readonly isStuck?: boolean;
}

/** What is chosen for one location, and what each of its events then reads or writes. */
interface History extends Pick<Graph, "rf" | "mo"> {
  readonly values: ReadonlyMap<number, number>;
  readonly last: number;
}

export function behavioursOf(litmus: Litmus): Record<Model, Behaviour> {
  const none = (): Behaviour => ({ outcomes: new Set(), races: new Set() });
  const found = { sc: none(), tso: none(), c11: none() };
  const first = litmus.locations.map((_, location): Step => ({ kind: "write", order: "plain", location, name: "" }));
  for (const ways of product(litmus.threads.map(waysThrough))) {
    const events = [...first, ...ways.flatMap(({ steps }) => steps)];
    for (const histories of product(first.map((_, location) => historiesOf(events, location)))) {
      const [rf, mo] = [histories.flatMap(({ rf }) => rf), histories.flatMap(({ mo }) => mo)];
      const judgement = judge({ events, rf, mo, rmw: updatesIn(events) });
      const races = judgement.races().map(([a, b]) => raceName(events[a].name, events[b].name));
      const outcome = ways.some(({ isStuck }) => isStuck) ? undefined : outcomeOf(litmus, events, histories);
      for (const model of MODELS) {
        if (model === "c11" ? judgement.broken.length > 0 : !judgement.isAllowedUnder(model)) continue;
        if (outcome !== undefined) found[model].outcomes.add(outcome);
        for (const race of races) found[model].races.add(race);
      }
    }
  }
  return found;
}

function outcomeOf({ threads, locations }: Litmus, events: readonly Step[], histories: readonly History[]): string {
  const registers = threads.flat().flatMap((instruction) => {
    const read = events.findIndex((event) => event.instruction === instruction);
    return instruction.isObserved ? [histories[instruction.location].values.get(read) ?? 0] : [];
  });
  return [...registers, ...histories.filter((_, at) => locations[at].isObserved).map(({ last }) => last)].join();
}

function waysThrough(instructions: readonly Instruction[], thread: number): Way[] {
  let ways: Way[] = [{ steps: [] }];
  instructions.forEach((instruction, index) => {
    const name = `${thread}.${index}`;
    ways = ways.flatMap((way) => {
      if (way.isStuck) return [way];
      const making = (before: readonly Step[]): Way[] =>
        waysOf(instruction, { name, thread, instruction }).map((own) => ({ ...own, steps: [...before, ...own.steps] }));
      const { guard } = instruction;
      if (!guard) return making(way.steps);
      const read = way.steps.findIndex((step) => step.instruction === instructions[guard.index]);
      // A register whose instruction was skipped holds 0.
      if (read < 0) return [way];
      const demanding = (test: (value: number) => boolean): Step[] =>
        way.steps.with(read, { ...way.steps[read], accepts: [...(way.steps[read].accepts ?? []), test] });
      return [
        ...making(demanding((value) => value >= guard.atLeast)),
        { steps: demanding((value) => value < guard.atLeast) },
      ];
    });
  });
  return ways;
}

function waysOf(instruction: Instruction, common: Pick<Step, "name" | "thread" | "instruction">): Way[] {
  const { kind, order, location, expected, failure, isWeak } = instruction;
  const isLocked = kind === "exchange" || kind === "add" || kind === "cas";
  const read: Step = { ...common, kind: "read", order, location, isLocked };
  const write: Step = { ...read, kind: "write" };
  switch (kind) {
    case "load":
      return [{ steps: [read] }];
    case "store":
      return [{ steps: [write] }];
    case "fence":
      return [{ steps: [{ ...common, kind, order }] }];
    case "exchange":
    case "add":
      return [{ steps: [read, write] }];
    case "cas":
      return [
        { steps: [{ ...read, accepts: [(value) => value === expected] }, write] },
        { steps: [{ ...read, order: failure!, accepts: [(value) => isWeak || value !== expected] }] },
      ];
    // Only the first value is 0, and reading that again and again allows nothing new.
    case "spin":
      return [
        { steps: [{ ...read, accepts: [(value) => value !== 0] }] },
        { steps: [{ ...read, accepts: [(value) => value === 0] }], isStuck: true },
      ];
  }
}

function updatesIn(events: readonly Step[]): [number, number][] {
  return events.flatMap(({ kind, isLocked }, at) => (kind === "write" && isLocked ? [[at - 1, at]] : []));
}

/** The first value of a location is the event with its number. */
function historiesOf(events: readonly Step[], location: number): History[] {
  const own = [...events.keys()].filter((at) => events[at].location === location);
  const [reads, writes] = ["read", "write"].map((kind) => own.filter((at) => events[at].kind === kind));
  const part = own.map((at) => events[at]);
  const inPart = (pairs: Graph["rf"]): Graph["rf"] => pairs.map(([a, b]) => [own.indexOf(a), own.indexOf(b)]);
  const isAllowed = (rf: Graph["rf"], mo: Graph["mo"]): boolean =>
    judge({ events: part, rf: inPart(rf), mo: inPart(mo), rmw: updatesIn(part) }).broken.length === 0;

  return permutations(writes.slice(1)).flatMap((later) => {
    const order = [location, ...later];
    const mo = later.map((write, at) => [order[at], write] as const);
    let choices: Graph["rf"][] = isAllowed([], mo) ? [[]] : [];
    for (const read of reads)
      choices = choices
        .flatMap((rf) => writes.map((write): Graph["rf"] => [...rf, [write, read]]))
        .filter((rf) => isAllowed(rf, mo));
    return choices.flatMap((rf) => {
      const valueOf = (at: number): number => {
        const { kind, instruction } = events[at];
        if (kind === "read") return valueOf(rf.find(([, read]) => read === at)![0]);
        return instruction?.kind === "add" ? valueOf(at - 1) + instruction.value : (instruction?.value ?? 0);
      };
      const goesThisWay = reads.every((at) => (events[at].accepts ?? []).every((test) => test(valueOf(at))));
      const values = new Map(reads.map((at) => [at, valueOf(at)]));
      return goesThisWay ? [{ rf, mo, values, last: valueOf(order.at(-1)!) }] : [];
    });
  });
}

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

function product<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);
}
