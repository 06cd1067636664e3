/** Finds the orders that would have ruled out a data race, a read of an old write, or a write that slips in before another. */

import { groupBy, remembered, type MemoryOrder } from "@c2pml/ir";
import { acquires, ranksAt, releases, writesReadBy, type Byte, type Event, type Graph } from "./replay-graph.ts";

export interface Need {
  readonly event: Event;
  readonly order: MemoryOrder;
}

export interface Remedy {
  readonly event: Event;
  /** The other access of the race, or the write that the event should have come after. */
  readonly other: Event;
  /** Empty if no order helps. */
  readonly needs: readonly Need[];
}

/** A way from an event, and what it takes for all of it to synchronise. */
type Way = Omit<Remedy, "event">;

export function remedyForRace(graph: Graph, [earlier, later]: readonly [Event, Event]): Remedy {
  const way = connect(graph, new Map([[earlier, earlier]]), later, true);
  return { event: later, other: earlier, needs: way?.needs ?? [] };
}

/** `newer` are the writes that were there before the event, and come after it or after what it read. */
export function remedyForLag(graph: Graph, event: Event, newer: readonly Event[]): Remedy {
  // To know of a read of such a write is as good as to know of the write.
  const witnesses = new Map<Event, Event>();
  for (const other of event.bytes[0].events) {
    const write = [other, ...writesReadBy(other)].find((candidate) => newer.includes(candidate));
    if (write) witnesses.set(other, write);
  }
  const way = connect(graph, witnesses, event, false) ?? closeCycle(graph, newer, event);
  return { event, other: newer[0], needs: [], ...way };
}

const cheapest = (...ways: readonly (Way | undefined)[]): Way | undefined =>
  ways.reduce((best, way) => (way && (!best || way.needs.length < best.needs.length) ? way : best), undefined);

/** A read-modify-write has one order for both of its events. */
function needing(way: Way | undefined, event: Event, order: "acquire" | "release"): Way | undefined {
  if (!way) return undefined;
  const others = way.needs.filter((need) => need.event !== event.updates);
  const isBoth = event.order !== "relaxed" || others.length < way.needs.length;
  return { ...way, needs: [...others, { event, order: isBoth ? "acq_rel" : order }] };
}

/**
 * The fewest releases and acquires with which one of the origins happens before the goal. It follows the graph as the
 * clocks do, with the cheapest way in the place of a clock.
 */
function connect(
  { events }: Graph,
  origins: ReadonlyMap<Event, Event>,
  goal: Event,
  mayAcquire: boolean,
): Way | undefined {
  const strands = new Map<number, { known?: Way; released?: Way; offered?: Way }>();
  const [reached, carried] = [new Map<Event, Way | undefined>(), new Map<Event, Way | undefined>()];
  const offeredTo = (read?: Event): Way | undefined =>
    read && cheapest(...writesReadBy(read).map((write) => carried.get(write)));
  for (const event of events) {
    const { kind, thread, order, follows = [] } = event;
    const strand = remembered(strands, thread, (): NonNullable<ReturnType<typeof strands.get>> => ({}));
    if (event === goal && !mayAcquire) return strand.known;
    const offered = order === "plain" ? undefined : offeredTo(event);
    const taken = acquires(order) ? (kind === "fence" ? strand.offered : offered) : needing(offered, event, "acquire");
    const own = origins.has(event) ? { other: origins.get(event)!, needs: [] } : undefined;
    const known = cheapest(own, strand.known, ...follows.map((other) => reached.get(other)), taken);
    if (event === goal) return known;
    reached.set(event, (strand.known = known));
    strand.offered = cheapest(strand.offered, offered);
    if (kind === "fence" && releases(order)) strand.released = known;
    if (kind !== "write" || order === "plain") continue;
    const given = releases(order) ? known : needing(known, event, "release");
    carried.set(event, cheapest(strand.released, offeredTo(event.updates), given));
  }
  return undefined;
}

/**
 * A way from one of the writes to the goal through program order and `eco`, which no interleaving has. It is ruled out
 * if every access at which it passes from thread to thread is `seq_cst`.
 */
function closeCycle({ events }: Graph, writes: readonly Event[], goal: Event): Way | undefined {
  const threads = groupBy(events, ({ thread }) => thread);
  const following = new Map(
    [...threads.values()].flatMap((own) => own.map((event, at) => [event, own.slice(at + 1, at + 2)])),
  );
  for (const event of events) for (const earlier of event.follows ?? []) following.get(earlier)!.push(event);
  const ranks = new Map<Byte, Map<Event, number>>();
  const laterThan = (event: Event): Event[] => {
    if (event.order === "plain" || event.kind === "fence") return [];
    const own = remembered(ranks, event.bytes[0], () => ranksAt(event.bytes[0]));
    const isLater = (other: Event): boolean =>
      other.kind === "write" ? own.get(other)! > own.get(event)! : writesReadBy(other).includes(event);
    return [...own.keys()].filter(
      (other) => other.order !== "plain" && other.thread !== event.thread && isLater(other),
    );
  };
  const strengthened = (way: Way, ...more: Event[]): Way => {
    const lacks = (event: Event): boolean =>
      event.order !== "seq_cst" && !way.needs.some((need) => need.event === event);
    return {
      ...way,
      needs: [...way.needs, ...more.filter(lacks).map((event) => ({ event, order: "seq_cst" as const }))],
    };
  };

  const atomic = writes.filter(({ order }) => order !== "plain");
  const ways = new Map(atomic.map((other) => [other, strengthened({ other, needs: [] }, other)]));
  const work = [...ways.keys()];
  const offer = (event: Event, way: Way): void => {
    if (cheapest(ways.get(event), way) === ways.get(event)) return;
    ways.set(event, way);
    work.push(event);
  };
  for (const event of work) {
    if (event === goal) continue;
    const way = ways.get(event)!;
    for (const next of following.get(event)!) offer(next, way);
    for (const next of laterThan(event)) offer(next, strengthened(way, event, next));
  }
  return ways.has(goal) ? strengthened(ways.get(goal)!, goal) : undefined;
}
