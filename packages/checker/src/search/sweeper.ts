/**
 * One thread's part in a breadth-first search. The states of a level are a range of ids, which threads take in chunks
 * from a shared cursor; the successors of a whole chunk go to the store in one batch.
 */

import { Failure } from "../compile/machine.ts";
import type { SharedWords } from "./arena.ts";
import { Column, REDUCED } from "./batch.ts";
import { expandAwake, noteSleepers } from "./diamonds.ts";
import type { Reduce, Space } from "./space.ts";
import { HOLE, type Store } from "./store.ts";

/** The words that the threads of a search share. The cursor has a cache line to itself. */
export enum Board {
  cursor = 0,
  end = 16,
  /** Set to end the round early. */
  stop = 17,
  /** A thread has a chunk that it could not store. */
  starved = 18,
  /** One more than the id of a state that has a failing step. */
  failed = 19,
  reduces = 20,
  states = 21,
  transitions = 22,
  /** The states that partial-order reduction did not expand in full. */
  reduced = 23,
  /** The cursor for filling a new hash table. */
  rehashed = 24,
  size = 32,
}

const CHUNK = 64;
const REHASH_CHUNK = 1 << 14;

export class Sweeper {
  /** The first id of a chunk that is still to be done, or -1. */
  private pending = -1;
  private transitions = 0;
  private reduced = 0;

  constructor(
    private readonly space: Space,
    private readonly store: Store,
    private readonly board: SharedWords,
  ) {}

  /** Works until the level is done or the round is stopped, which `isDue` asks for. */
  sweep(isDue?: () => boolean): void {
    const { board, store, space } = this;
    const end = board[Board.end];
    // Under a claim the reduction must not depend on the claim's state, as it would through what has been visited.
    const reduce = !board[Board.reduces] ? "none" : space.plan.program.claim ? "forward" : "any";
    space.codec.catchUp();
    while (this.pending >= 0 || !Atomics.load(board, Board.stop)) {
      const first = this.pending >= 0 ? this.pending : Atomics.add(board, Board.cursor, CHUNK);
      this.pending = -1;
      if (first >= end) break;
      if (!this.expandChunk(first, Math.min(first + CHUNK, end), reduce)) {
        Atomics.store(board, Board.stop, 1);
        break;
      }
      if (isDue?.()) Atomics.store(board, Board.stop, 1);
    }
    store.release();
    Atomics.add(board, Board.states, store.added);
    Atomics.add(board, Board.transitions, this.transitions);
    Atomics.add(board, Board.reduced, this.reduced);
    store.added = this.transitions = this.reduced = 0;
  }

  rehash(): void {
    const { board, store } = this;
    for (let first = 0, { count } = store; first < count;) {
      first = Atomics.add(board, Board.rehashed, REHASH_CHUNK);
      store.rehash(first, Math.min(first + REHASH_CHUNK, count));
    }
  }

  private expandChunk(first: number, end: number, reduce: Reduce): boolean {
    const { store, board } = this;
    const { successors } = this.space;
    successors.count = 0;
    const sleeps = reduce === "none" && store.notes.length > 0;
    for (let id = first; id < end; id++) if (store.word(id) !== HOLE && !this.expand(id, reduce, sleeps)) return false;
    let stored = store.tryAdd(successors);
    if (stored && sleeps) noteSleepers(this.space, store, board[Board.end]);
    let transitions = successors.count;
    if (stored && reduce === "any") {
      const unfinished = this.checkProviso();
      successors.count = 0;
      for (const id of unfinished) if (!this.expand(id, "none")) return false;
      stored = store.tryAdd(successors);
      transitions += successors.count;
    }
    if (stored) this.transitions += transitions;
    else {
      this.pending = first;
      Atomics.store(board, Board.starved, 1);
    }
    return stored;
  }

  /**
   * Every cycle has an edge to a level that is no later than its source's. A reduced state with such an edge is
   * expanded in full, so no process is put off for ever.
   */
  private checkProviso(): number[] {
    const { successors } = this.space;
    const end = this.board[Board.end];
    const unfinished: number[] = [];
    for (let index = 0; index < successors.count; index++) {
      if (!(successors.get(index, Column.flags) & REDUCED)) continue;
      const source = successors.get(index, Column.source);
      if (successors.get(index, Column.id) >= end) this.reduced++;
      else if (unfinished.at(-1) !== source) unfinished.push(source);
    }
    return unfinished;
  }

  private expand(id: number, reduce: Reduce, sleeps = false): boolean {
    try {
      this.store.load(id, this.space.codec);
      if (sleeps) expandAwake(this.space, id, this.store.notes[id]);
      else this.space.expand(id, reduce);
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      Atomics.compareExchange(this.board, Board.failed, 0, id + 1);
      return false;
    }
  }
}
