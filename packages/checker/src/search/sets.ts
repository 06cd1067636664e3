/**
 * Numbers the values that a model's set of explanations takes, so that a key needs one word for it however large it is.
 * A record is the set's size, a summary of its members, and the words of each member. Its place is its number.
 *
 * Threads share the records, which never change. Each remembers some that it has met, and takes a lock for the others.
 */

import { Arena, MAX_LIST_BYTES, sharedWords, type SharedWords } from "./arena.ts";
import { hashKey } from "./batch.ts";

export enum SetField {
  /** The value of the model's variable. In the middle of a step it need not be the number of rows. */
  size = 0,
  rows = 1,
  /** One hashed bit for each row, which rules out most inclusions at a glance. */
  summary = 2,
  members = 3,
}

const [LOCK, END, TABLE, SLOTS, COUNT, MEMBER_WORDS] = [0, 1, 2, 3, 4, 5];
const FIRST_SLOTS = 1 << 10;
const REMEMBERED = 1 << 14;

export interface SharedSets {
  readonly records: SharedArrayBuffer;
  readonly shape: SharedWords;
}

export class Sets {
  private readonly arena: Arena;
  private readonly shape: SharedWords;
  private readonly remembered = new Int32Array(REMEMBERED);

  /** Each member has `columns` words. The first set to be numbered gets 0. */
  constructor(
    private readonly columns: number,
    shared?: SharedSets,
  ) {
    this.arena = new Arena(MAX_LIST_BYTES, shared?.records);
    this.shape = shared?.shape ?? sharedWords(6);
  }

  share(): SharedSets {
    return { records: this.arena.words.buffer, shape: this.shape };
  }

  get bytes(): number {
    return 4 * this.shape[END];
  }

  get meanBytes(): number {
    const { shape } = this;
    return (4 * shape[MEMBER_WORDS]) / shape[COUNT];
  }

  /** The words in which the set with that number lies, from that index on. */
  wordsWith(set: number): Int32Array {
    const { words } = this.arena;
    return set + SetField.members < words.length && set + this.lengthOf(words, set) <= words.length
      ? words
      : this.arena.ensure(Atomics.load(this.shape, END));
  }

  /** Takes a record without its summary. */
  numberOf(record: Int32Array): number {
    const length = this.lengthOf(record, 0);
    record[SetField.summary] = 0;
    for (let at = SetField.members as number; at < length; at += this.columns)
      record[SetField.summary] |= 1 << (hashKey(record, at, this.columns) >>> 27);
    const hash = hashKey(record, 0, length);
    const known = this.remembered[hash & (REMEMBERED - 1)] - 1;
    if (known >= 0 && this.equals(known, record, length)) return known;
    while (Atomics.compareExchange(this.shape, LOCK, 0, 1) !== 0);
    try {
      const set = this.enter(record, length, hash);
      this.remembered[hash & (REMEMBERED - 1)] = set + 1;
      return set;
    } finally {
      Atomics.store(this.shape, LOCK, 0);
    }
  }

  isSubset(part: number, whole: number): boolean {
    const { columns } = this;
    const words = this.wordsWith(Math.max(part, whole));
    if (words[part + SetField.summary] & ~words[whole + SetField.summary]) return false;
    const partEnd = part + this.lengthOf(words, part);
    const wholeEnd = whole + this.lengthOf(words, whole);
    let at = part + SetField.members;
    for (let other = whole + SetField.members; at < partEnd && other < wholeEnd; other += columns) {
      let difference = 0;
      for (let column = 0; column < columns; column++) difference |= words[at + column] ^ words[other + column];
      if (difference === 0) at += columns;
    }
    return at === partEnd;
  }

  private lengthOf(words: Int32Array, set: number): number {
    return SetField.members + words[set + SetField.rows] * this.columns;
  }

  private equals(set: number, record: Int32Array, length: number): boolean {
    const { words } = this.arena;
    for (let at = 0; at < length; at++) if (words[set + at] !== record[at]) return false;
    return true;
  }

  /** The hash table lies among the records, after the first. An entry is one more than a number. */
  private enter(record: Int32Array, length: number, hash: number): number {
    const { shape } = this;
    const set = shape[END];
    const words = this.arena.ensure(set + length);
    if (set > 0) {
      let slot = this.slotFor(hash);
      for (; words[slot] !== 0; slot = this.slotFor(slot - shape[TABLE] + 1))
        if (this.equals(words[slot] - 1, record, length)) return words[slot] - 1;
      words[slot] = set + 1;
    }
    for (let at = 0; at < length; at++) words[set + at] = record[at];
    shape[END] += length;
    shape[MEMBER_WORDS] += length - SetField.members;
    if (2 * ++shape[COUNT] > shape[SLOTS]) this.growTable();
    return set;
  }

  private slotFor(hash: number): number {
    return this.shape[TABLE] + (hash & (this.shape[SLOTS] - 1));
  }

  private growTable(): void {
    const { shape } = this;
    const slots = Math.max(FIRST_SLOTS, 2 * shape[SLOTS]);
    const words = this.arena.ensure(shape[END] + slots);
    const entries = shape[SLOTS] > 0 ? words.subarray(shape[TABLE], shape[TABLE] + shape[SLOTS]) : [1];
    shape[TABLE] = shape[END];
    shape[SLOTS] = slots;
    shape[END] += slots;
    for (const entry of entries) {
      if (entry === 0) continue;
      let slot = this.slotFor(hashKey(words, entry - 1, this.lengthOf(words, entry - 1)));
      while (words[slot] !== 0) slot = this.slotFor(slot - shape[TABLE] + 1);
      words[slot] = entry;
    }
  }
}
