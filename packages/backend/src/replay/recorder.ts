/**
 * Turns the operations of a replay into the events of its execution graph, and lets a load read, or a store go in
 * before, a write that is not the newest. The machine's memory always holds the newest.
 */

import * as ir from "@c2pml/ir";
import type { Activation, Machine, Operation, Port, RunValue, ScalarType, Site } from "@c2pml/ir";
import { Graph, happensBefore, type Block, type Byte, type Event } from "../memory-models/c11/replay-graph.ts";
import { Divergence } from "./director.ts";
import type { Entry, Thing } from "./journal.ts";

export interface RecorderHost {
  machine(): Machine;
  /** Nothing for a ghost. */
  thingAt(address: bigint): Thing | undefined;
  /** What the graph calls the thread that has, or last had, a number. */
  strandOf(thread: number): number;
  readonly buffersStores: boolean;
}

/** An operation that the machine has just made. */
export interface Made {
  readonly thread: number;
  readonly operation: Operation;
  readonly site: Site;
  /** What it stood in. */
  readonly within?: ir.Atomic | ir.Observe;
  /** The place that it worked on, the block that it made, or the number of the thread that it started or joined. */
  readonly operand: bigint;
  readonly stored?: RunValue;
}

type Draft = Omit<Event, "thread" | "clock" | "order" | "bytes"> & Partial<Pick<Event, "order" | "bytes">>;

export class Recorder implements Port {
  readonly graph = new Graph();
  /** What tells of each event in the journal. */
  readonly entries = new Map<Event, Entry>();
  /** For an access that is not at the end of its location's history, the writes that it stays behind. */
  readonly lags = new Map<Event, Event[]>();
  /** How many writes come after the access that the machine is making. */
  behind = 0;
  private readonly blocks = new Map<number, Block>();
  /** For each lock or its like, the last time that each thread gave it up. */
  private readonly given = new Map<bigint | "sections", Map<number, Event>>();
  private readonly returns = new Map<number, Event>();
  /** The reads of the read-modify-write that is under way. Their order depends on whether it comes to write. */
  private open: Event[] = [];
  private isWriting = false;

  constructor(private readonly host: RecorderHost) {}

  /** Says how far behind the next operation is. A read-modify-write stays as far behind as it began. */
  aim(behind: number): void {
    if (this.open.length === 0) this.behind = behind;
  }

  load(_: number, address: bigint, type: ScalarType): RunValue {
    const newest = this.host.machine().memory.load(address, type);
    if (this.behind === 0) return newest;
    const versions = this.bytesAt(address, ir.sizeOf(type)).map((byte) => byte.versions[this.placeIn(byte)]);
    const [bits, unknown] = (["bits", "unknown"] as const).map((part) =>
      versions.reduceRight((word, version) => (word << 8n) | BigInt(version[part]), 0n),
    );
    return ir.valueOf(bits, unknown, type);
  }

  store(_: number, address: bigint, type: ScalarType, value: RunValue): void {
    const { memory } = this.host.machine();
    // A store that is overwritten at once still needs a good address.
    memory.load(address, type);
    if (!this.host.thingAt(address)) return memory.store(address, type, value);
    this.bytesAt(address, ir.sizeOf(type));
    if (this.behind === 0) memory.store(address, type, value);
  }

  /** A store leaves its thread's buffer. */
  flushed(thread: number, address: bigint, type: ScalarType): void {
    if (!this.host.thingAt(address)) return;
    for (const { versions, buffered } of this.bytesAt(address, ir.sizeOf(type))) {
      const at = buffered.findIndex(({ write }) => write!.thread === this.host.strandOf(thread));
      if (at >= 0) versions.push(...buffered.splice(at, 1));
    }
  }

  /** Gives the event that stands for the operation, if one does. */
  record(made: Made): Event | undefined {
    const event = this.eventFor(made);
    const frame: Activation | undefined = this.host.machine().stackOf(made.thread).at(-1);
    const { within } = made;
    if (within?.kind === "atomic" && within.form === "update" && frame?.code.within[frame.place] !== within) {
      if (!this.isWriting)
        for (const read of this.open)
          this.graph.add(Object.assign(read, { order: within.failure ?? read.order, hasFailed: !!within.failure }));
      [this.open, this.isWriting] = [[], false];
    }
    return event;
  }

  private eventFor(made: Made): Event | undefined {
    const { thread, operation, operand } = made;
    switch (operation.kind) {
      case "load":
      case "await":
        return this.read(made, operation.target.type, operation.kind === "load" ? operation.order : "plain");
      case "store":
        return this.write(made, operation.value.type, made.stored!, operation.order);
      case "acquire":
      case "release": {
        if (operation.kind === "acquire") this.take(thread, operand);
        const event = this.write(made, ir.INT, this.host.machine().memory.load(operand, ir.INT), "plain");
        if (operation.kind === "release") this.give(thread, operand);
        return event;
      }
      case "probe":
        return void (operation.purpose === "give" ? this.give(thread, operand) : this.take(thread, operand));
      case "section":
        return void (operation.edge === "end" ? this.give(thread, "sections") : this.take(thread, "sections"));
      case "fence":
        return this.add(thread, { kind: "fence", order: operation.order });
      case "allocate":
        return this.allocated(thread, operation, operand);
      case "free":
        if (operation.storage === "stack" || !this.host.thingAt(operand)) return undefined;
        return this.add(thread, { kind: "write", races: "plain" }, this.blockAt(operand));
      case "spawn":
        return void this.add(Number(operand), { kind: "mark", follows: [this.add(thread, { kind: "mark" })] });
      case "join":
        return void this.add(thread, {
          kind: "mark",
          follows: [this.graph.lastOf(this.host.strandOf(Number(operand))) ?? []].flat(),
        });
      case "observe":
        return void this.observed(thread, operation);
      default:
        return undefined;
    }
  }

  private read(made: Made, type: ScalarType, order: ir.MemoryOrder): Event | undefined {
    const access = this.access(made, type, order);
    if (!access) return undefined;
    const strand = this.host.strandOf(made.thread);
    const sources = access.bytes.map(
      (byte) => byte.buffered.findLast(({ write }) => write!.thread === strand) ?? byte.versions[this.placeIn(byte)],
    );
    const event = this.lagging(this.event(made.thread, { ...access, kind: "read", sources }));
    if (made.within?.kind !== "atomic" || made.within.form !== "update") return this.graph.add(event);
    this.open.push(event);
    return event;
  }

  private write(made: Made, type: ScalarType, value: RunValue, order: ir.MemoryOrder): Event | undefined {
    const access = this.access(made, type, order);
    if (!access) return undefined;
    if (!this.isWriting) for (const read of this.open) this.graph.add(read);
    this.isWriting = this.open.length > 0;
    const updates = this.open.find(({ bytes }) => bytes[0] === access.bytes[0]);
    const event = this.lagging(this.event(made.thread, { ...access, kind: "write", updates }));
    access.bytes.forEach((byte, at) => {
      const part = (word: bigint): number => Number(BigInt.asUintN(8, word >> BigInt(8 * at)));
      const version = { write: event, bits: part(ir.bitsOf(value)), unknown: part(ir.unknownOf(value)) };
      if (this.host.buffersStores && made.operation.kind === "store") byte.buffered.push(version);
      else byte.versions.splice(this.placeIn(byte) + 1, 0, version);
    });
    return this.graph.add(event);
  }

  private access(
    { operand, site }: Made,
    type: ScalarType,
    order: ir.MemoryOrder,
  ): Pick<Event, "order" | "bytes" | "races"> | undefined {
    const thing = this.host.thingAt(operand);
    const races = order === "plain" ? thing && partInRaces(site, thing) : "atomic";
    return thing && { order, races, bytes: this.bytesAt(operand, ir.sizeOf(type)) };
  }

  private lagging(event: Event): Event {
    const [byte] = event.bytes;
    const newer = byte.versions.slice(this.placeIn(byte) + 1).map(({ write }) => write!);
    if (newer.length > 0) this.lags.set(event, newer);
    return event;
  }

  /** The index of the version that the access being made reads, or goes in after. */
  private placeIn({ versions }: Byte): number {
    if (this.behind >= versions.length) throw new Divergence("an access goes back before the first value");
    return versions.length - 1 - this.behind;
  }

  /** A block that is handed out again comes after its `free`. */
  private allocated(thread: number, { contents }: ir.Allocate, address: bigint): Event | undefined {
    const block = this.blockAt(address);
    if (block.whole) this.add(thread, { kind: "mark", follows: [block.whole] });
    if (contents === "indeterminate") return undefined;
    block.bytes.clear();
    return this.add(thread, { kind: "write", races: "plain" }, block);
  }

  /** The monitor learns which calls have returned before this one starts, in the order of happening. */
  private observed(thread: number, { edge, call, precedents }: ir.Observe): void {
    const mark = this.add(thread, { kind: "mark" });
    if (edge === "return") this.returns.set(call.index, mark);
    if (!precedents) return;
    const before = [...this.returns].filter(([, returned]) => happensBefore(returned, mark));
    const { memory, image } = this.host.machine();
    const set = before.reduce((bits, [index]) => bits | (1n << BigInt(index)), 0n);
    memory.store(image.addressOf(precedents), precedents.type as ScalarType, set);
  }

  private give(thread: number, lock: bigint | "sections"): void {
    const mark = this.add(thread, { kind: "mark" });
    ir.remembered(this.given, lock, () => new Map<number, Event>()).set(mark.thread, mark);
  }

  private take(thread: number, lock: bigint | "sections"): void {
    this.add(thread, { kind: "mark", follows: [...(this.given.get(lock)?.values() ?? [])] });
  }

  private event(thread: number, draft: Draft): Event {
    return { order: "plain", bytes: [], ...draft, thread: this.host.strandOf(thread), clock: [] };
  }

  private add(thread: number, draft: Draft, whole?: Block): Event {
    return this.graph.add(this.event(thread, draft), whole);
  }

  private blockAt(address: bigint): Block {
    return ir.remembered(this.blocks, this.host.machine().memory.locate(address)[0], () => ({ bytes: new Map() }));
  }

  /** What memory holds in a byte that is met for the first time is its first value. */
  private bytesAt(address: bigint, size: number): Byte[] {
    const { memory } = this.host.machine();
    const [block, [number, start]] = [this.blockAt(address), memory.locate(address)];
    return Array.from({ length: size }, (_, at) =>
      ir.remembered(block.bytes, start + at, () => {
        const contents = memory.blockAt(number);
        const first = { bits: contents?.bytes[start + at] ?? 0, unknown: contents?.unknown[start + at] ?? 0 };
        return { block, versions: [first], buffered: [], events: [], latest: new Map() };
      }),
    );
  }
}

/**
 * Of an access that has no order. The library's own never race, except those that it makes on the user's behalf and those
 * that set up a lock or its like. Its other operations on a lock are atomic.
 */
function partInRaces(site: Site, thing: Thing): Event["races"] {
  if (ir.actsForUser({ site })) return "plain";
  if (ir.hasTrait(site, "synchronizes")) return ir.hasTrait(site, "initializes") ? "plain" : "atomic";
  return ir.hasTrait(site, "takes-objects") && !thing.isInternal ? "plain" : undefined;
}
