/**
 * Judges the graph of a replay by the axioms of RC11. That `sb ∪ rf` has no cycle goes without saying: the graph was built
 * in such an order.
 */

import { groupBy, remembered } from "@c2pml/ir";
import { happensBefore, ranksAt, type Byte, type Event, type Graph } from "./replay-graph.ts";

/** The name of an axiom that the graph breaks, if it breaks one. */
export function brokenAxiom({ events }: Graph): string | undefined {
  const atomics = events.filter(({ order }) => order !== "plain");
  const ranks = new Map([...new Set(atomics.flatMap(({ bytes }) => bytes))].map((byte) => [byte, ranksAt(byte)]));
  // Where events are ranked as they came, as in any interleaving, there is nothing to find.
  const disordered = [...ranks].flatMap(([byte, own]) =>
    byte.events.some((event, at) => at > 0 && own.get(event)! < own.get(byte.events[at - 1])!) ? [own] : [],
  );
  if (disordered.length === 0) return undefined;
  if (!disordered.every(isCoherent)) return "coherence";
  if (!disordered.every(keepsUpdatesWhole)) return "atomicity";
  return hasCycle(new SeqCstOrder(atomics, ranks)) ? "seq_cst" : undefined;
}

type Ranks = ReadonlyMap<Event, number>;

function isCoherent(ranks: Ranks): boolean {
  const earliest = new Map<number, Event>();
  // Each is compared with every thread's first event among those that rank higher.
  for (const [, peers] of [...groupBy([...ranks.keys()], (event) => ranks.get(event)!)].sort(([a], [b]) => b - a)) {
    if (peers.some((event) => [...earliest.values()].some((higher) => happensBefore(higher, event)))) return false;
    for (const event of peers) {
      const known = earliest.get(event.thread);
      if (!known || happensBefore(event, known)) earliest.set(event.thread, event);
    }
  }
  return true;
}

function keepsUpdatesWhole(ranks: Ranks): boolean {
  return [...ranks].every(([{ updates }, rank]) => !updates || ranks.get(updates) === rank - 1);
}

const isElsewhere = (a: Event, b: Event): boolean => !a.bytes.some((byte) => b.bytes.includes(byte));

/** `psc`, pair by pair. Only atomic accesses and fences count as the events between two others. */
class SeqCstOrder {
  readonly events: readonly Event[];
  private readonly threads: ReadonlyMap<number, readonly Event[]>;
  private readonly neighbours = new Map<Event, readonly [before?: Event, after?: Event]>();
  private readonly reaches = new Map<Event, Map<Byte, readonly [lowestAfter: number, highestBefore: number]>>();

  constructor(
    atomics: readonly Event[],
    private readonly ranks: ReadonlyMap<Byte, Ranks>,
  ) {
    this.events = atomics.filter(({ order }) => order === "seq_cst");
    this.threads = groupBy(atomics, ({ thread }) => thread);
  }

  precedes(a: Event, b: Event): boolean {
    if (a === b) return false;
    if (a.thread === b.thread && happensBefore(a, b)) return true;
    const [fromFence, toFence] = [a.kind === "fence", b.kind === "fence"];
    if (fromFence && toFence)
      return happensBefore(a, b) || [...this.ranks.keys()].some((byte) => this.from(a, byte) < this.to(b, byte));
    const [start, end] = [fromFence ? a : this.neighboursOf(a)[1], toFence ? b : this.neighboursOf(b)[0]];
    if (start && end && happensBefore(start, end)) return true;
    return (fromFence ? b : a).bytes.some((byte) => {
      if (!fromFence && !toFence && !b.bytes.includes(byte)) return false;
      const ranks = this.ranks.get(byte)!;
      const own = (event: Event, isNear: (other: Event) => boolean): Event[] =>
        event.kind === "fence" ? byte.events.filter(isNear) : [event];
      const [firsts, seconds] = [own(a, (x) => happensBefore(a, x)), own(b, (y) => happensBefore(y, b))];
      const isBefore = (x: Event, y: Event): boolean =>
        x !== y && (happensBefore(x, y) || (y.kind === "write" && ranks.get(x)! < ranks.get(y)!));
      return firsts.some((x) => seconds.some((y) => isBefore(x, y)));
    });
  }

  /** The nearest events of its thread that are at another location. */
  private neighboursOf(event: Event): readonly [before?: Event, after?: Event] {
    return remembered(this.neighbours, event, () => {
      const others = this.threads.get(event.thread)!.filter((other) => isElsewhere(event, other));
      return [
        others.findLast((other) => happensBefore(other, event)),
        others.find((other) => happensBefore(event, other)),
      ];
    });
  }

  private from(fence: Event, byte: Byte): number {
    return this.reachOf(fence, byte)[0];
  }

  private to(fence: Event, byte: Byte): number {
    return this.reachOf(fence, byte)[1];
  }

  private reachOf(fence: Event, byte: Byte): readonly [number, number] {
    const known = remembered(this.reaches, fence, () => new Map<Byte, readonly [number, number]>());
    return remembered(known, byte, () => {
      let [lowest, highest] = [Infinity, -Infinity];
      for (const [event, rank] of this.ranks.get(byte)!) {
        if (happensBefore(fence, event)) lowest = Math.min(lowest, rank);
        if (happensBefore(event, fence)) highest = Math.max(highest, rank);
      }
      return [lowest, highest];
    });
  }
}

/** Takes away events that nothing precedes, until none is left or none can go. */
function hasCycle(order: SeqCstOrder): boolean {
  const { events } = order;
  const waits = new Map(events.map((b) => [b, events.filter((a) => order.precedes(a, b)).length]));
  const free = events.filter((event) => waits.get(event) === 0);
  for (const a of free)
    for (const b of events) if (order.precedes(a, b) && waits.set(b, waits.get(b)! - 1).get(b) === 0) free.push(b);
  return free.length < events.length;
}
