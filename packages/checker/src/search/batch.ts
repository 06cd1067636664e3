/** A list of states, as keys, each after a few words that say where it came from and what became of it. */

import { Arena, MAX_LIST_BYTES, roomyWidth, widenRecords } from "./arena.ts";

/** The words before each key. `source` and `id` are the searches' to use. */
export enum Column {
  hash = 0,
  flags = 1,
  source = 2,
  id = 3,
  key = 4,
}

/** The state is in the middle of an atomic sequence. */
export const PAUSED = 1;
/** Partial-order reduction left out some of the state's siblings. */
export const REDUCED = 2;

/** The next bits of the flags are one more than the pid that moved. */
export const PID_SHIFT = 2;
/** Above them, a breadth-first search may put a note for the state. */
export const NOTE_SHIFT = 16;

/** Zeros at the end of a key do not change its hash, so keys can be widened. */
export function hashKey(words: Int32Array, start: number, width: number, multiplier = 0x9e3779b1 | 0): number {
  let hash = 0;
  for (let at = start + width - 1; at >= start; at--) {
    hash = Math.imul(hash ^ words[at], multiplier);
    hash ^= hash >>> 15;
    hash = Math.imul(hash, 0x85ebca6b | 0);
    hash ^= hash >>> 13;
  }
  return Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35 | 0);
}

export class Batch {
  count = 0;
  width = 1;
  stride = Column.key + 1;
  private readonly arena = new Arena(MAX_LIST_BYTES);
  words: Int32Array = this.arena.words;

  /** Adds a record for a key of at least that width, and gives its start. The caller fills all of it. */
  add(width: number): number {
    if (width > this.width) {
      this.words = this.arena.ensure(this.count * (Column.key + width));
      widenRecords(this.words, this.count, this.stride, Column.key + width);
      this.width = width;
      this.stride = Column.key + width;
    }
    const start = this.count++ * this.stride;
    if (start + this.stride > this.words.length) this.words = this.arena.ensure(start + this.stride);
    return start;
  }

  /** Adds a copy of another batch's record, and gives its start. */
  addFrom(other: Batch, index: number): number {
    const start = this.add(other.width > this.width ? roomyWidth(other.width, this.count) : other.width);
    const from = index * other.stride;
    for (let at = 0; at < this.stride; at++) this.words[start + at] = at < other.stride ? other.words[from + at] : 0;
    return start;
  }

  get(index: number, column: number): number {
    return this.words[index * this.stride + column];
  }
}
