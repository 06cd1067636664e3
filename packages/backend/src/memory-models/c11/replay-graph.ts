/**
 * The execution graph of a replay: which write each read took, the order of the writes to each byte, and what happens
 * before what, as C defines it from the orders that the program wrote. It grows one event at a time and keeps the first
 * data race. Where the model passes bits around, this has vector clocks, so neither can hide a mistake of the other.
 */

import { remembered, type MemoryOrder } from "@c2pml/ir";

/** For each thread, how many of its events are known. */
type Clock = readonly number[];

export interface Event {
  /** A `mark` is where something is handed over or taken, such as a lock or a new thread. */
  readonly kind: "read" | "write" | "fence" | "mark";
  /** From 0. No two threads of a run have the same. */
  readonly thread: number;
  order: MemoryOrder;
  /** How it counts in a data race, if it does. */
  readonly races?: "plain" | "atomic";
  readonly bytes: readonly Byte[];
  /** Of a read: what it got for each byte. */
  readonly sources?: readonly Version[];
  /** Of the write of a read-modify-write: its read. */
  readonly updates?: Event;
  /** What happens before it whatever the orders are. */
  readonly follows?: readonly Event[];
  /** It is the read of a compare-and-swap that failed. */
  hasFailed?: boolean;
  /** What happens before it, itself included. */
  clock: Clock;
}

/** What a byte holds for a time. Its first value has no write. */
export interface Version {
  readonly write?: Event;
  readonly bits: number;
  readonly unknown: number;
}

export interface Byte {
  readonly block: Block;
  /** In modification order. */
  readonly versions: Version[];
  /** Those that wait in a store buffer, the oldest first. */
  readonly buffered: Version[];
  /** Its writes and its atomic reads. */
  readonly events: Event[];
  /** Each thread's latest access of each sort. If that does not race with a new one, no earlier one does. */
  readonly latest: Map<string, Event>;
}

export interface Block {
  readonly bytes: Map<number, Byte>;
  /** The last write of all of it at once: it was cleared, or freed. */
  whole?: Event;
}

interface Strand {
  last?: Event;
  /** What its last release fence knew, and what its next acquire fence will. */
  released: Clock;
  offered: Clock;
}

export const acquires = (order: MemoryOrder): boolean =>
  order === "acquire" || order === "acq_rel" || order === "seq_cst";

export const releases = (order: MemoryOrder): boolean =>
  order === "release" || order === "acq_rel" || order === "seq_cst";

/** Or is the same event. */
export function happensBefore(first: Event, second: Event): boolean {
  return first.clock[first.thread] <= (second.clock[first.thread] ?? 0);
}

/** The writes that a read took its bytes from. */
export function writesReadBy({ sources = [] }: Event): Event[] {
  return [...new Set(sources.flatMap(({ write }) => write ?? []))];
}

/** The place of each event of a byte in `eco`: a read stands between the write that it read and the next. */
export function ranksAt(byte: Byte): Map<Event, number> {
  const places = new Map(byte.versions.map((version, index) => [version, 2 * index]));
  const ranks = new Map(byte.versions.flatMap(({ write }, index) => (write ? [[write, 2 * index] as const] : [])));
  for (const event of byte.events)
    if (event.sources) ranks.set(event, places.get(event.sources[event.bytes.indexOf(byte)])! + 1);
  return ranks;
}

function joined(...clocks: readonly Clock[]): number[] {
  const length = Math.max(0, ...clocks.map((clock) => clock.length));
  return Array.from({ length }, (_, thread) => Math.max(...clocks.map((clock) => clock[thread] ?? 0)));
}

export class Graph {
  /** Each comes after those that it follows in its thread or reads from. */
  readonly events: Event[] = [];
  race?: readonly [earlier: Event, later: Event];
  private readonly strands = new Map<number, Strand>();
  /** For each atomic write, what a read that acquires it learns. */
  private readonly carried = new Map<Event, Clock>();

  lastOf(thread: number): Event | undefined {
    return this.strands.get(thread)?.last;
  }

  /** `whole` is the block that it writes all of. */
  add(event: Event, whole?: Block): Event {
    const { kind, thread, order, updates, follows = [] } = event;
    const strand = remembered(this.strands, thread, (): Strand => ({ released: [], offered: [] }));
    const offered = order === "plain" ? [] : this.offeredTo(event);
    const taken = kind === "fence" ? strand.offered : offered;
    const clock = joined(
      strand.last?.clock ?? [],
      ...follows.map((other) => other.clock),
      acquires(order) ? taken : [],
    );
    while (clock.length <= thread) clock.push(0);
    clock[thread]++;
    event.clock = clock;

    strand.last = event;
    strand.offered = joined(strand.offered, offered);
    if (kind === "fence" && releases(order)) strand.released = clock;
    if (kind === "write" && order !== "plain")
      this.carried.set(
        event,
        joined(releases(order) ? clock : strand.released, updates ? this.offeredTo(updates) : []),
      );
    this.events.push(event);
    if (kind === "write" || order !== "plain") for (const byte of event.bytes) byte.events.push(event);
    if (event.races) this.collide(event, whole);
    return event;
  }

  private offeredTo(read: Event): Clock {
    return joined(...writesReadBy(read).map((write) => this.carried.get(write) ?? []));
  }

  private collide(event: Event, whole?: Block): void {
    const bytes = whole ? [...whole.bytes.values()] : event.bytes;
    const others = [...bytes.flatMap(({ latest }) => [...latest.values()]), (whole ?? bytes[0].block).whole ?? event];
    const rivals = others.filter(
      (other) =>
        (other.kind === "write" || event.kind === "write") &&
        (other.races === "plain" || event.races === "plain") &&
        !happensBefore(other, event),
    );
    if (rivals.length > 0) this.race ??= [this.events.findLast((other) => rivals.includes(other))!, event];
    if (whole) whole.whole = event;
    for (const { latest } of event.bytes) latest.set(`${event.thread} ${event.kind} ${event.races}`, event);
  }
}
