/**
 * Moves states between a machine and their keys; `compile/keys.ts` says what a key is. The order in which bits were
 * learned is kept in a registry that threads share, so that all of them give a state the same key.
 */

import type { KeyTables } from "../compile/keys.ts";
import type { Machine } from "../compile/machine.ts";
import { sharedWords, type SharedWords } from "./arena.ts";
import { Column, hashKey, type Batch } from "./batch.ts";

const [LOCK, COUNT, BITS] = [0, 1, 2];

export class Codec {
  /** The words that a key needs now. */
  width = 1;
  readonly registry: SharedWords;
  /** Becomes other than 0 when a state is saved or undone that differs outside the processes' frames. */
  changesShared = 0;
  private known = 0;
  /** The key of the loaded state. */
  private readonly current: Int32Array;
  private readonly delta: Int32Array;
  /** The bits of a key that lie outside the frames. */
  private readonly shared: Int32Array;
  private readonly tables: KeyTables;

  /** The machine must be in its initial state. */
  constructor(
    private readonly machine: Machine,
    registry?: SharedWords,
  ) {
    const { state, capacity } = machine.layout;
    this.tables = machine.keys!;
    this.registry = registry ?? sharedWords(BITS + 8 * capacity);
    this.current = new Int32Array(capacity / 4);
    this.shared = new Int32Array(capacity / 4);
    this.delta = machine.words.subarray(this.tables.delta / 4, (this.tables.delta + capacity) / 4);
    machine.bytes.copyWithin(this.tables.loaded, state, machine.frameOf(machine.processCount));
  }

  /** Gives the bit a position in the key, unless another thread already has. */
  learn(bit: number): number {
    const { registry } = this;
    const position = this.tables.positions / 4 + bit;
    while (Atomics.compareExchange(registry, LOCK, 0, 1) !== 0);
    this.catchUp();
    if (this.machine.words[position] === 0) {
      registry[BITS + this.known] = bit;
      Atomics.add(registry, COUNT, 1);
      this.catchUp();
    }
    Atomics.store(registry, LOCK, 0);
    return this.machine.words[position] - 1;
  }

  /** Takes over the bits that other threads have learned. */
  catchUp(): void {
    const { words, layout } = this.machine;
    for (const count = Atomics.load(this.registry, COUNT); this.known < count; this.known++) {
      const bit = this.registry[BITS + this.known];
      words[this.tables.bits / 4 + this.known] = bit;
      words[this.tables.positions / 4 + bit] = this.known + 1;
      if (bit < 8 * (layout.firstFrame - layout.state)) this.shared[this.known >> 5] |= 1 << this.known;
    }
    this.width = Math.max(1, Math.ceil(this.known / 32));
  }

  /** Puts the machine in the state with that key. The initial state has the empty key. */
  load(words: Int32Array, start: number, width: number): void {
    const { current, delta } = this;
    for (let at = 0; at < this.width; at++) {
      const word = at < width ? words[start + at] : 0;
      delta[at] = current[at] ^ word;
      current[at] = word;
    }
    this.machine.entries.decode(this.width);
  }

  /** Adds the machine's state to the batch, and goes back to the loaded state. */
  save(batch: Batch, flags: number, source: number): void {
    const { current, delta, shared } = this;
    this.machine.entries.encode();
    const start = batch.add(this.width);
    const { words, width } = batch;
    for (let at = 0; at < width; at++) {
      words[start + Column.key + at] = current[at] ^ delta[at];
      this.changesShared |= delta[at] & shared[at];
      delta[at] = 0;
    }
    words[start + Column.hash] = hashKey(words, start + Column.key, width);
    words[start + Column.flags] = flags;
    words[start + Column.source] = source;
  }

  /** Goes back to the loaded state. */
  undo(): void {
    this.machine.entries.encode();
    for (let at = 0; at < this.width; at++) {
      this.changesShared |= this.delta[at] & this.shared[at];
      this.delta[at] = 0;
    }
  }
}
