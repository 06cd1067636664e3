/**
 * An array of words that threads can share and that grows without being copied, so growing never needs twice the
 * memory. It reserves address space, and the system supplies pages as they are first touched. Under a `ulimit`
 * that leaves no addresses to reserve, it is copied after all.
 */

/// <reference lib="es2024.sharedmemory" />

import { Cutoff } from "../limits/cutoff.ts";
import { addressRoom, collectGarbage, hasFewAddresses } from "../limits/system.ts";
import { ADDRESS_MARGIN } from "../limits/watchdog.ts";

/** The most that a growable buffer can reserve. */
const MAX_GROWABLE_BYTES = 2 ** 32;
/** The limit for a list or a stack, whose owner keeps count of what it really takes. */
export const MAX_LIST_BYTES = MAX_GROWABLE_BYTES;
/** An arena that may outgrow that moves to a buffer of its full size when it gets this large. */
const MOVE_BYTES = 2 ** 28;
/** Of the longest typed array there is. */
const MAX_BYTES = 4 * (2 ** 32 - 1);
const MIN_BYTES = 1 << 16;

export type SharedWords = Int32Array<SharedArrayBuffer>;

export function sharedWords(count: number): SharedWords {
  return new Int32Array(new SharedArrayBuffer(4 * count));
}

/** An array that follows its buffer's growth would be slower than one of a fixed length. */
export function wordsOf(buffer: SharedArrayBuffer): SharedWords {
  return new Int32Array(buffer, 0, buffer.byteLength / 4);
}

export class Arena {
  words: SharedWords;
  private readonly limit: number;
  private readonly isCopied = hasFewAddresses();

  /** With the buffer of an arena of another thread, which must never move, the two are one. */
  constructor(limitBytes: number, shared?: SharedArrayBuffer) {
    this.limit = Math.min(MAX_BYTES, Math.max(MIN_BYTES, 4 * Math.ceil(limitBytes / 4)));
    if (shared) this.words = wordsOf(shared);
    else if (this.isCopied) this.words = sharedWords(MIN_BYTES / 4);
    else this.words = wordsOf(reserve(Math.min(this.limit, MAX_GROWABLE_BYTES), MIN_BYTES, true));
  }

  /** New words are zeros. */
  ensure(count: number): SharedWords {
    const { buffer, length } = this.words;
    if (count <= length) return this.words;
    if (4 * count <= buffer.byteLength) return (this.words = wordsOf(buffer));
    if (this.isCopied) return this.copy(count);
    if (4 * count > MOVE_BYTES && this.limit > MAX_GROWABLE_BYTES && buffer.growable) {
      const words = wordsOf(reserve(this.limit, 4 * count, false));
      words.set(this.words);
      return (this.words = words);
    }
    if (4 * count > buffer.maxByteLength) throw new Cutoff("memory");
    try {
      buffer.grow(Math.min(buffer.maxByteLength, 4 * Math.max(count, 2 * length)));
    } catch (error) {
      throw error instanceof RangeError ? new Cutoff("memory") : error;
    }
    return (this.words = wordsOf(buffer));
  }

  private copy(count: number): SharedWords {
    const wanted = 4 * Math.max(count, 2 * this.words.length);
    if (wanted > addressRoom() / 8) collectGarbage();
    const most = Math.min(wanted, this.limit, 4 * Math.floor((addressRoom() - 1.5 * ADDRESS_MARGIN) / 4));
    const words = wordsOf(reserve(most, 4 * count, false));
    words.set(this.words);
    return (this.words = words);
  }
}

/** Settles for less where the system refuses. */
function reserve(wanted: number, least: number, growable: boolean): SharedArrayBuffer {
  for (let bytes = wanted; bytes >= least; bytes = 4 * Math.floor(bytes / 8)) {
    try {
      return growable ? new SharedArrayBuffer(least, { maxByteLength: bytes }) : new SharedArrayBuffer(bytes);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new Cutoff("memory");
}

/** Widening moves every record, so a long list is given some width to spare. */
export function roomyWidth(needed: number, count: number): number {
  return count * needed > 100_000 ? needed + (needed >> 3) : needed;
}

/** Lengthens `count` records in place, from `before` words each to `after`, with zeros at the end of each. */
export function widenRecords(words: Int32Array, count: number, before: number, after: number): void {
  for (let record = count - 1; record >= 0; record--) {
    const [from, to] = [record * before, record * after];
    for (let at = after - 1; at >= before; at--) words[to + at] = 0;
    for (let at = before - 1; at >= 0; at--) words[to + at] = words[from + at];
  }
}
