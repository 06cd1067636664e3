/**
 * The set of visited states. Keys are appended to a log, each after one word that the search may use, and a state's
 * id is its place there. A hash table of single words finds them: the low bits of an entry are an id, and the rest
 * are bits of the hash, so that most entries can be passed without a look at the log.
 *
 * Threads share a store. Each reserves ids in blocks, writes its record, and publishes it with one compare-and-swap.
 * The store grows only while one thread has it alone.
 */

import { Cutoff } from "../limits/cutoff.ts";
import { Arena, roomyWidth, sharedWords, widenRecords, wordsOf, type SharedWords } from "./arena.ts";
import { Column, hashKey, PAUSED, type Batch } from "./batch.ts";
import type { Codec } from "./codec.ts";

/** The word of a record that holds no state to be searched, such as one whose id was reserved and not used. */
export const HOLE = -0x80000000;

/** How full the table gets before it grows, and when it can grow no more. */
const [USUAL_LOAD, MAX_LOAD] = [0.7, 0.85];
const [MIN_SLOTS, MAX_SLOTS] = [2 ** 12, 2 ** 30];
const BLOCK = 256;
const [RESERVED, SLOTS, WIDTH, ROOM] = [0, 16, 17, 18];

export interface StoreLimits {
  readonly bytes: number;
  readonly maxStates: number;
}

/** Buffers, not arrays: an array of over 4 GB loses its length on the way to another thread. */
export interface SharedStore {
  readonly table: SharedArrayBuffer;
  readonly log: SharedArrayBuffer;
  readonly notes: SharedArrayBuffer;
  readonly shape: SharedWords;
}

export class Store {
  /** How many states this thread has added, other than those in the middle of an atomic sequence. */
  added = 0;
  /** Whether other threads are using the store now. */
  contended = false;
  /** A byte for each id, in a store that was asked for them. */
  notes = new Uint8Array(new SharedArrayBuffer(0));
  /** How many words at the start of a key its hash leaves out. */
  protected readonly unhashed: number = 0;
  private readonly arenas: { readonly table: Arena; readonly log: Arena; readonly notes?: Arena };
  protected table: SharedWords;
  protected log: SharedWords;
  private shape = sharedWords(32);
  protected slots = 0;
  private scale = 0.5;
  protected idBits = 0;
  protected width = 0;
  private room = 0;
  protected next = 0;
  protected end = 0;
  /** Receives the loads that are made only to warm the cache, so that they are not optimized away. */
  warmth = 0;

  constructor(
    private readonly limits: StoreLimits,
    hasNotes = false,
  ) {
    this.arenas = {
      table: new Arena(Math.min(limits.bytes, 4 * MAX_SLOTS)),
      log: new Arena(limits.bytes),
      notes: hasNotes ? new Arena(Math.min(limits.bytes, MAX_SLOTS)) : undefined,
    };
    this.table = this.arenas.table.words;
    this.log = this.arenas.log.words;
  }

  share(): SharedStore {
    return { table: this.table.buffer, log: this.log.buffer, notes: this.notes.buffer, shape: this.shape };
  }

  /** Makes this a view of another thread's store, as it is now. */
  attach({ table, log, notes, shape }: SharedStore): void {
    this.table = wordsOf(table);
    this.log = wordsOf(log);
    this.notes = new Uint8Array(notes, 0, notes.byteLength);
    this.shape = shape;
    this.contended = true;
    this.refresh();
  }

  /** All ids are below this. It is exact when every thread has called `release`. */
  get count(): number {
    return Atomics.load(this.shape, RESERVED);
  }

  get bytes(): number {
    return 4 * (this.slots + this.count * (this.width + 1)) + (this.arenas.notes ? this.count : 0);
  }

  word(id: number): number {
    return this.log[id * (this.width + 1)];
  }

  setWord(id: number, value: number): void {
    this.log[id * (this.width + 1)] = value;
  }

  load(id: number, codec: Codec): void {
    codec.load(this.log, id * (this.width + 1) + 1, this.width);
  }

  private refresh(): void {
    this.slots = this.shape[SLOTS];
    this.width = this.shape[WIDTH];
    this.room = this.shape[ROOM];
    this.scale = this.slots / 2 ** 32;
    this.idBits = 32 - Math.clz32(this.slots);
  }

  /** For one thread alone: adds the states, growing as needed. */
  add(batch: Batch): void {
    while (!this.tryAdd(batch)) {
      this.release();
      if (this.grow(batch.width)) this.rehash(0, this.count);
    }
  }

  /**
   * Fills the batch's `id` column; a new state's word is its `source`. Gives false if the store must grow first, and
   * then the same batch can be added again.
   */
  tryAdd(batch: Batch): boolean {
    if (batch.width > this.width) return false;
    const { words, stride, width } = batch;
    const end = batch.count * stride;
    this.warm(words, stride, end);
    for (let at = 0; at < end; at += stride) {
      const id = this.probe(words, at, width, words[at + Column.id], true);
      if (id < 0) return false;
      words[at + Column.id] = id;
    }
    return true;
  }

  /** The id of a state of the batch, or -1. */
  find({ words, stride, width }: Batch, index: number): number {
    const at = index * stride;
    for (let word = this.width; word < width; word++) if (words[at + Column.key + word] !== 0) return -1;
    return this.probe(words, at, Math.min(width, this.width), this.home(words[at + Column.hash]), false);
  }

  private home(hash: number): number {
    return ((hash >>> 0) * this.scale) | 0;
  }

  /**
   * Puts in the `id` column the first slot that is empty or has the state's tag, and touches what the probes will read.
   * Loads that do not depend on one another miss the cache side by side, where the probes would miss it in turn.
   */
  private warm(words: Int32Array, stride: number, end: number): void {
    const { table, log, slots, idBits } = this;
    const record = this.width + 1;
    const ids = -1 >>> (32 - idBits);
    let sum = 0;
    for (let at = 0; at < end; at += stride) sum ^= table[(words[at + Column.id] = this.home(words[at + Column.hash]))];
    for (let at = 0; at < end; at += stride) {
      const tag = words[at + Column.hash] << idBits;
      let slot = words[at + Column.id];
      let entry = table[slot];
      while (entry !== 0 && (entry ^ tag) >>> idBits !== 0) entry = table[(slot = slot + 1 === slots ? 0 : slot + 1)];
      words[at + Column.id] = slot;
    }
    for (let at = 0; at < end; at += stride) {
      const entry = table[words[at + Column.id]] & ids;
      sum ^= log[entry * record - ((0 - entry) >>> 31)];
    }
    this.warmth = sum;
  }

  protected probe(words: Int32Array, at: number, given: number, first: number, adds: boolean): number {
    const { table, log, slots, idBits, width } = this;
    const key = at + Column.key;
    const tag = words[at + Column.hash] << idBits;
    for (let slot = first; ; slot = slot + 1 === slots ? 0 : slot + 1) {
      let entry = table[slot];
      if (entry === 0) {
        if (!adds || (this.next === this.end && !this.reserve())) return -1;
        const id = this.next;
        const record = id * (width + 1);
        log[record] = words[at + Column.source];
        for (let word = 0; word < width; word++) log[record + 1 + word] = word < given ? words[key + word] : 0;
        if (this.contended) entry = Atomics.compareExchange(table, slot, 0, tag | (id + 1));
        else table[slot] = tag | (id + 1);
        if (entry === 0) {
          if (!(words[at + Column.flags] & PAUSED)) this.added++;
          return this.next++;
        }
      }
      if ((entry ^ tag) >>> idBits !== 0) continue;
      const id = (entry ^ tag) - 1;
      const stored = id * (width + 1) + 1;
      let difference = 0;
      for (let word = 0; word < width; word++)
        difference |= log[stored + word] ^ (word < given ? words[key + word] : 0);
      if (difference === 0) return id;
    }
  }

  protected reserve(): boolean {
    for (;;) {
      const start = this.count;
      const end = Math.min(start + BLOCK, this.room);
      if (end <= start) return false;
      if (Atomics.compareExchange(this.shape, RESERVED, start, end) !== start) continue;
      this.next = start;
      this.end = end;
      return true;
    }
  }

  /** Gives back the ids that this thread has reserved and not used. */
  release(): void {
    if (this.next < this.end && Atomics.compareExchange(this.shape, RESERVED, this.end, this.next) !== this.end) {
      for (let id = this.next; id < this.end; id++) this.setWord(id, HOLE);
    }
    this.end = this.next;
  }

  /** Makes room for wider keys or for more of them. Gives true if the table is now empty and awaits `rehash`. */
  grow(needed: number): boolean {
    const { count, limits } = this;
    const width = needed > this.width ? roomyWidth(needed, count) : this.width;
    const recordBytes = 4 * (width + 1) + (this.arenas.notes ? 1 : 0);
    const affordable = Math.min(MAX_SLOTS, Math.floor(limits.bytes / (MAX_LOAD * recordBytes + 4)));
    const larger = (slots: number): number => {
      const next = Math.min(affordable, Math.max(MIN_SLOTS, slots * (slots < 1 << 22 ? 4 : 2)));
      return next > 1.03 * slots ? next : slots;
    };
    const isFull = width === this.width;
    const slots = (isFull && this.room < limits.maxStates) || this.slots === 0 ? larger(this.slots) : this.slots;
    const load = larger(slots) > slots ? USUAL_LOAD : MAX_LOAD;
    const room = Math.floor(Math.min(load * slots, (limits.bytes - 4 * slots) / recordBytes, limits.maxStates));
    if (room < Math.max(count, 1) || (isFull && room <= this.room))
      throw new Cutoff(room >= limits.maxStates ? "states" : "memory");
    this.log = this.arenas.log.ensure(room * (width + 1));
    const notes = this.arenas.notes?.ensure(Math.ceil(room / 4));
    if (notes) this.notes = new Uint8Array(notes.buffer, 0, notes.byteLength);
    if (width > this.width) widenRecords(this.log, count, this.width + 1, width + 1);
    const emptied = slots > this.slots;
    if (emptied) this.table = this.arenas.table.ensure(slots).fill(0, 0, this.slots);
    this.shape.set([slots, width, room], SLOTS);
    this.refresh();
    return emptied;
  }

  /** Enters the states with those ids in the table. */
  rehash(from: number, to: number): void {
    const { table, log, slots, idBits, width, unhashed } = this;
    const hashes = new Int32Array(BLOCK);
    for (let first = from; first < to; first += BLOCK) {
      const count = Math.min(BLOCK, to - first);
      for (let at = 0; at < count; at++)
        hashes[at] = hashKey(log, (first + at) * (width + 1) + 1 + unhashed, width - unhashed);
      let sum = 0;
      for (let at = 0; at < count; at++) sum ^= table[this.home(hashes[at])];
      this.warmth = sum;
      for (let at = 0; at < count; at++) {
        if (log[(first + at) * (width + 1)] === HOLE) continue;
        const entry = (hashes[at] << idBits) | (first + at + 1);
        let slot = this.home(hashes[at]);
        while (table[slot] !== 0 || (this.contended && Atomics.compareExchange(table, slot, 0, entry) !== 0))
          slot = slot + 1 === slots ? 0 : slot + 1;
        if (!this.contended) table[slot] = entry;
      }
    }
  }
}
