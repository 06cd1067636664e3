/**
 * A store for a breadth-first search that keeps, of the states that differ only in their set of explanations, those
 * whose sets are minimal.
 *
 * Whoever names the set promises that it decides nothing but failures, and that fewer explanations fail no later. So if
 * `s` is `t` with a subset, `s` can take every step of `t`, and either fails on the way or stays so related to it. Then
 * `t` has no failure, deadlock or statement ahead of it that `s` has not as near, and need not be searched. `s` is never
 * in a later level than `t`, so counterexamples stay shortest. Each stored state was reached from its parent exactly as
 * it is, so they stay true. A cycle through `t` need not be one through `s`, so this is for safety alone.
 *
 * A state of the level being filled is struck out when one with a subset arrives. What is left does not depend on the
 * order of arrival, and so not on the number of threads.
 */

import type { SharedWords } from "./arena.ts";
import { Column, hashKey, PAUSED, type Batch } from "./batch.ts";
import { closesDiamonds } from "./diamonds.ts";
import { SetCodec } from "./set-codec.ts";
import type { Sets } from "./sets.ts";
import type { Space } from "./space.ts";
import { HOLE, Store, type StoreLimits } from "./store.ts";
import { Board } from "./sweeper.ts";

/** The store that suits the space's keys. */
export function levelStore(limits: StoreLimits, { codec, plan }: Space, board: SharedWords): Store {
  if (codec instanceof SetCodec) return new AntichainStore(limits, codec.sets, board);
  return new Store(limits, closesDiamonds(plan));
}

/** A measure of what it took to find the states, in bytes. */
export function workIn(store: Store): number {
  return store instanceof AntichainStore ? store.work : store.bytes;
}

/** The first word of a key is the set. The hash leaves it out, so the states to be compared lie in one run of slots. */
class AntichainStore extends Store {
  protected override readonly unhashed = 1;
  private readonly larger: number[] = [];

  constructor(
    limits: StoreLimits,
    private readonly sets: Sets,
    private readonly board: SharedWords,
  ) {
    super(limits);
  }

  override get bytes(): number {
    return super.bytes + this.sets.bytes;
  }

  /** A set is stored once, and worked out many times. */
  get work(): number {
    return super.bytes + this.count * this.sets.meanBytes;
  }

  /** A state that need not be searched gets the id of one that stands for it, from an earlier level if there is one. */
  override tryAdd(batch: Batch): boolean {
    for (let index = 0; index < batch.count; index++) this.hash(batch, index);
    return super.tryAdd(batch);
  }

  override find(batch: Batch, index: number): number {
    this.hash(batch, index);
    return super.find(batch, index);
  }

  private hash({ words, stride, width }: Batch, index: number): void {
    words[index * stride + Column.hash] = hashKey(words, index * stride + Column.key + 1, width - 1);
  }

  protected override probe(words: Int32Array, at: number, given: number, first: number, adds: boolean): number {
    // In the middle of a step the variables need not hold a set.
    if (!adds || words[at + Column.flags] & PAUSED) return super.probe(words, at, given, first, adds);
    const { table, log, slots, idBits, width, sets, larger } = this;
    const key = at + Column.key;
    const tag = words[at + Column.hash] << idBits;
    const levelStart = this.board[Board.end];
    let cover = -1;
    let struck = 0;
    for (let slot = first; ; slot = slot + 1 === slots ? 0 : slot + 1) {
      let entry = table[slot];
      if (entry === 0) {
        if (cover >= 0) return cover;
        const id = this.write(words, at, given);
        if (id < 0) return -1;
        if (this.contended) entry = Atomics.compareExchange(table, slot, 0, tag | (id + 1));
        else table[slot] = tag | (id + 1);
        if (entry === 0) {
          while (struck > 0) if (Atomics.exchange(log, larger[--struck] * (width + 1), HOLE) !== HOLE) this.added--;
          this.added++;
          return this.next++;
        }
      }
      if ((entry ^ tag) >>> idBits !== 0) continue;
      const id = (entry ^ tag) - 1;
      const stored = id * (width + 1) + 1;
      let difference = 0;
      for (let word = 1; word < width; word++)
        difference |= log[stored + word] ^ (word < given ? words[key + word] : 0);
      if (difference !== 0) continue;
      if (log[stored] === words[key] || sets.isSubset(log[stored], words[key])) {
        if (id < levelStart) return id;
        cover = id;
      } else if (id >= levelStart && sets.isSubset(words[key], log[stored])) larger[struck++] = id;
    }
  }

  /** Fills the next record, and gives its id, or -1 if there is no room. */
  private write(words: Int32Array, at: number, given: number): number {
    if (this.next === this.end && !this.reserve()) return -1;
    const { log, width } = this;
    const record = this.next * (width + 1);
    log[record] = words[at + Column.source];
    for (let word = 0; word < width; word++) log[record + 1 + word] = word < given ? words[at + Column.key + word] : 0;
    return this.next;
  }
}
