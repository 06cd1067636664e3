/**
 * The store buffers of `tso` and `pso`, as the manual defines them. Every store goes through its thread's buffer. One that
 * the model buffered too is *held* until the script lets it go, and any other leaves as soon as those before it allow.
 */

import * as ir from "@c2pml/ir";
import type { Memory, Operation, Port, RunValue, ScalarType } from "@c2pml/ir";

export interface Entry {
  readonly thread: number;
  readonly address: bigint;
  readonly type: ScalarType;
  readonly value: RunValue;
  /** It may not overtake an entry of an earlier epoch. */
  readonly epoch: number;
  isHeld: boolean;
}

export interface BufferHost {
  memory(): Memory;
  isGhost(address: bigint): boolean;
  onFlush(entry: Entry): void;
}

export class StoreBuffers implements Port {
  private readonly buffers = new Map<number, Entry[]>();
  private epoch = 0;
  private readonly epochs = new Map<number, number>();

  constructor(
    private readonly model: "tso" | "pso",
    private readonly host: BufferHost,
  ) {}

  of(thread: number): Entry[] {
    return ir.remembered(this.buffers, thread, () => []);
  }

  get all(): Entry[] {
    return [...this.buffers.values()].flat();
  }

  /** Memory, under the thread's own stores. */
  load(thread: number, address: bigint, type: ScalarType): RunValue {
    const inMemory = this.host.memory().load(address, type);
    let [bits, unknown] = [ir.bitsOf(inMemory), ir.unknownOf(inMemory)];
    for (const entry of this.of(thread).filter((own) => overlaps(own, { address, type }))) {
      const shift = 8n * (entry.address - address);
      const mask = ((1n << BigInt(8 * ir.sizeOf(entry.type))) - 1n) << shift;
      bits = (bits & ~mask) | ((ir.bitsOf(entry.value) << shift) & mask);
      unknown = (unknown & ~mask) | ((ir.unknownOf(entry.value) << shift) & mask);
    }
    return ir.valueOf(bits, unknown, type);
  }

  store(thread: number, address: bigint, type: ScalarType, value: RunValue): void {
    if (this.host.isGhost(address)) return this.host.memory().store(address, type, value);
    // The address is checked now, and not when the store leaves.
    this.host.memory().load(address, type);
    if (this.model === "tso") this.fence(thread);
    this.of(thread).push({ thread, address, type, value, epoch: this.epochs.get(thread) ?? 0, isHeld: false });
  }

  /** Whether another thread has buffered a different value for these bytes, and this one has none of its own. */
  isStale(thread: number, address: bigint, type: ScalarType, value: RunValue): boolean {
    const waiting = this.all.filter((entry) => entry.address === address && ir.sizeOf(entry.type) === ir.sizeOf(type));
    const differs = (entry: Entry): boolean => ir.wrap(ir.bitsOf(entry.value), type) !== ir.bitsOf(value);
    return waiting.every((entry) => entry.thread !== thread) && waiting.some(differs);
  }

  /** Does what must be done before an operation: empties the buffer, or keeps what it holds ahead of what will come. */
  prepare(thread: number, operation: Operation, drains: boolean): void {
    const order = operation.kind === "store" || operation.kind === "fence" ? operation.order : undefined;
    const reallocates = operation.kind === "allocate" && typeof operation.contents !== "string";
    if (drains || order === "seq_cst" || reallocates || DRAINING.has(operation.kind)) this.drain(thread);
    else if (order === "release" || order === "acq_rel") this.fence(thread);
  }

  drain(thread: number): void {
    for (const entry of this.of(thread)) entry.isHeld = false;
    this.settle(thread);
  }

  /** Lets one of the held entries go, and tells whether the model of memory allows that. */
  release(thread: number, index: number): boolean {
    const entry = this.of(thread).filter(({ isHeld }) => isHeld)[index];
    if (!entry) return false;
    entry.isHeld = false;
    this.settle(thread);
    return !this.of(thread).includes(entry);
  }

  /** Moves to memory what is not held and need not wait. */
  settle(thread: number): void {
    const buffer = this.of(thread);
    for (let at = 0; at < buffer.length; at++) {
      const entry = buffer[at];
      const waits = (earlier: Entry): boolean => earlier.epoch < entry.epoch || overlaps(earlier, entry);
      if (entry.isHeld || buffer.slice(0, at).some(waits)) {
        if (this.model === "tso") return;
        continue;
      }
      buffer.splice(at--, 1);
      const memory = this.host.memory();
      // Its object may have died in the meantime.
      if (memory.blockAt(memory.locate(entry.address)[0])) memory.store(entry.address, entry.type, entry.value);
      this.host.onFlush(entry);
    }
  }

  private fence(thread: number): void {
    this.epochs.set(thread, ++this.epoch);
  }
}

const DRAINING = new Set<Operation["kind"]>(["await", "acquire", "release", "spawn", "join", "section"]);

export function overlaps(a: Pick<Entry, "address" | "type">, b: Pick<Entry, "address" | "type">): boolean {
  return a.address < b.address + BigInt(ir.sizeOf(b.type)) && b.address < a.address + BigInt(ir.sizeOf(a.type));
}
