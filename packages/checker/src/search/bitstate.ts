/**
 * A depth-first search that remembers a state only by setting three bits of a table. A state whose bits are all set
 * by others is taken for visited, so the search may miss states, but what it finds is real.
 */

import { Failure } from "../compile/machine.ts";
import { Cutoff } from "../limits/cutoff.ts";
import type { Run } from "../trace/run.ts";
import { sharedWords } from "./arena.ts";
import { Batch, Column, hashKey, PAUSED } from "./batch.ts";
import type { Budget, Turns } from "./budget.ts";
import { runToFailure } from "./paths.ts";
import { Order } from "./order.ts";
import { Random } from "./random.ts";
import type { Space } from "./space.ts";
import { Store } from "./store.ts";

/** Pages of the table are touched at random, so even a short search pays for all of it. */
const DEFAULT_TABLE_BYTES = 128 << 20;
const MAX_TABLE_WORDS = 2 ** 30;
const HASHES = 3;
/** In the `id` column of the stack: the state has been expanded, and is on the path to the top. */
const ON_PATH = 1;

interface Bounds {
  readonly states: number;
  /** For the table and the stack together. */
  readonly bytes: number;
  readonly seed?: number;
}

class Bitstate {
  states = 0;
  transitions = 0;
  /** The states that are expected to have been taken for visited. */
  missed = 0;
  /** Whether states were dropped because the stack was full. */
  overflowed = false;
  private setBits = 0;
  private readonly table: Int32Array;
  private readonly stack = new Batch();
  private readonly order: Order;
  private readonly multiplier: number;

  constructor(
    private readonly space: Space,
    private readonly bounds: Bounds,
    tableBytes: number,
  ) {
    this.table = sharedWords(Math.max(1, Math.min(MAX_TABLE_WORDS, Math.floor(tableBytes / 4))));

    this.order = new Order(bounds.seed);
    this.multiplier = new Random(bounds.seed ?? 0).below(2 ** 32) | 0x10001;
    space.start();
    this.pushNew();
  }

  get isDone(): boolean {
    return this.stack.count === 0 || this.states >= this.bounds.states;
  }

  get bytes(): number {
    return this.table.byteLength + 4 * this.stack.count * this.stack.stride;
  }

  /** Explores until the budget is due or the search is done, or gives the run to a failure. */
  advance(budget: Budget): Run | undefined {
    const { stack, space } = this;
    for (let work = 1; !this.isDone && (work % 256 !== 0 || !budget.isDue()); work++) {
      const top = (stack.count - 1) * stack.stride;
      if (stack.words[top + Column.id] === ON_PATH) {
        stack.count--;
        continue;
      }
      stack.words[top + Column.id] = ON_PATH;
      space.codec.load(stack.words, top + Column.key, stack.width);
      space.successors.count = 0;
      try {
        space.expand(0, "forward");
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        return this.runToTop();
      }
      this.transitions += space.successors.count;
      this.pushNew();
    }
    return undefined;
  }

  private pushNew(): void {
    const { successors } = this.space;
    for (const index of this.order.of(successors)) {
      if (this.bytes + 4 * successors.stride * 2 > this.bounds.bytes) this.overflowed = true;
      else if (this.visit(successors, index)) {
        const start = this.stack.addFrom(successors, index);
        this.stack.words[start + Column.id] = 0;
        if (!(successors.get(index, Column.flags) & PAUSED)) this.states++;
      }
    }
  }

  /** Gives whether the state is new. The three bits are in one cache line. */
  private visit(batch: Batch, index: number): boolean {
    const { table } = this;
    const second = hashKey(batch.words, index * batch.stride + Column.key, batch.width, this.multiplier);
    const spread = batch.get(index, Column.hash) ^ Math.imul(second, this.multiplier);
    const line = Math.floor(((spread >>> 0) / 2 ** 32) * Math.ceil(table.length / 16)) * 16;
    const before = this.setBits;
    for (let hash = 0, bits = second >>> 5; hash < HASHES; hash++, bits >>>= 9) {
      const word = (line + ((bits >>> 5) & 15)) % table.length;
      if (!(table[word] & (1 << bits))) this.setBits++;
      table[word] |= 1 << bits;
    }
    if (this.setBits === before) return false;
    const chance = (before / (32 * table.length)) ** HASHES;
    this.missed += chance / (1 - chance);
    return true;
  }

  private runToTop(): Run {
    const { stack, space } = this;
    const store = new Store({ bytes: 4 * this.bytes + (1 << 20), maxStates: Infinity });
    const one = new Batch();
    for (let index = 0; index < stack.count; index++) {
      if (stack.get(index, Column.id) !== ON_PATH) continue;
      one.count = 0;
      one.addFrom(stack, index);
      store.add(one);
    }
    store.release();
    return runToFailure(store.count - 1, () => true, space, store);
  }
}

/** Finds a failure or throws a `Cutoff`: a search that may have missed states verifies nothing. */
export function* searchBitstate(space: Space, budget: Budget, sized: boolean, seed: number | undefined): Turns<Run> {
  const tableBytes = Math.min(sized ? Infinity : DEFAULT_TABLE_BYTES, budget.bytes / 2);
  const search = new Bitstate(space, { states: budget.maxStates, bytes: budget.bytes, seed }, tableBytes);
  for (;;) {
    const found = search.advance(budget);
    budget.states = search.states;
    budget.transitions = search.transitions;
    budget.use(search.bytes);
    if (found) return found;
    if (search.states >= budget.maxStates) throw new Cutoff("states");
    if (search.isDone && search.overflowed) throw new Cutoff("memory");
    if (search.isDone) throw new Cutoff("bitstate", search.states / (search.states + search.missed));
    yield;
  }
}

/** A bounded search for a failure, which leaves the budget's figures alone. */
export function* probe(space: Space, budget: Budget, bounds: Bounds): Turns<Run | undefined> {
  const search = new Bitstate(space, bounds, Math.min(4 * bounds.states, bounds.bytes / 2));
  for (;;) {
    const found = search.advance(budget);
    if (found) return found;
    if (budget.isDue()) yield;
    if (search.isDone) return undefined;
  }
}
