/**
 * The search that counts preemptions: switches away from a process that could go on. Round k follows every run with k
 * of them, so the first failure that it meets needs the fewest, and a round that ends has shown something even if the
 * search never does. Partial-order reduction is off, since the run that it keeps may need more than one that it drops.
 *
 * What may follow a state depends on who moved last, so a visit is a state and a process. A state's word in the store
 * has a bit for each process that it was visited with.
 */

import { Failure } from "../compile/machine.ts";
import { Cutoff } from "../limits/cutoff.ts";
import type { Move, Run } from "../trace/run.ts";
import { Arena } from "./arena.ts";
import { Column, PID_SHIFT } from "./batch.ts";
import type { Budget, Turns } from "./budget.ts";
import { EVERYONE, type Space } from "./space.ts";
import { Store, type StoreLimits } from "./store.ts";

enum Visit {
  state = 0,
  /** The process that it is a preemption to leave, or `EVERYONE`. */
  running = 1,
  parent = 2,
  /** Whose steps were asked for at the parent. */
  asked = 3,
  size = 4,
}

/** In a state's word: every step from it has been followed. Higher pids than this have no bit. */
const WHOLE_BIT = 30;
const WHOLE = 1 << WHOLE_BIT;

export interface Preempting extends StoreLimits {
  readonly most: number;
  /** Proctypes whose names start with one of these move at any time, and that is no switch. */
  readonly ambient?: readonly string[];
  /** The figures of the search are those of the budget. */
  readonly isCounted?: boolean;
}

export class PreemptingSearch {
  private readonly store: Store;
  private readonly arena: Arena;
  private readonly highVisits = new Set<number>();
  private count = 0;
  private asked = EVERYONE;

  constructor(
    private readonly space: Space,
    private readonly budget: Budget,
    private readonly bounds: Preempting,
  ) {
    this.store = new Store({ bytes: bounds.bytes / 2, maxStates: bounds.maxStates });
    this.arena = new Arena(bounds.bytes / 2);
  }

  /** Gives nothing if the bound cut no run off, and throws a `Cutoff` if it did. */
  *run(): Turns<Run | undefined> {
    const { space, budget, bounds } = this;
    space.start();
    this.keep(-1, EVERYONE);
    for (let round = 0, previous = 0, next = 0; ; round++) {
      for (const first = next; previous < first; previous++) {
        const found = this.attempt(previous, () => this.followAll(previous));
        if (found) return found;
        if (previous % 256 === 0 && budget.isDue()) yield;
      }
      if (next === this.count) return undefined;
      for (; next < this.count; next++) {
        const found = this.attempt(next, () => this.follow(next));
        if (found) return found;
        if (next % 256 === 0 && budget.isDue()) yield;
      }
      if (bounds.isCounted) budget.preemptions = round;
      if (round < bounds.most) continue;
      for (; previous < this.count; previous++) {
        if (this.leadsFurther(previous)) throw new Cutoff("preemptions");
        if (previous % 256 === 0 && budget.isDue()) yield;
      }
      return undefined;
    }
  }

  private get(visit: number, field: Visit): number {
    return this.arena.words[visit * Visit.size + field];
  }

  private attempt(visit: number, expand: () => void): Run | undefined {
    try {
      return void expand();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.runThrough(visit);
    }
  }

  /** The steps that cost nothing. */
  private follow(visit: number): void {
    const { space, store } = this;
    const [state, running] = [this.get(visit, Visit.state), this.get(visit, Visit.running)];
    if (store.word(state) & WHOLE) return;
    store.load(state, space.codec);
    const { exclusive, processCount } = space.machine;
    if (running === EVERYONE || exclusive >= 0 || running >= processCount || !this.expand(running))
      return this.followAll(visit);
    this.keep(visit, running);
    for (let pid = 0; this.bounds.ambient && pid < processCount; pid++) {
      if (!this.isAmbient(pid)) continue;
      this.expand(pid);
      this.keep(visit, running);
    }
  }

  private followAll(visit: number): void {
    const { space, store } = this;
    const state = this.get(visit, Visit.state);
    if (store.word(state) & WHOLE) return;
    store.setWord(state, store.word(state) | WHOLE);
    store.load(state, space.codec);
    this.expand(EVERYONE);
    this.keep(visit, EVERYONE);
  }

  private leadsFurther(visit: number): boolean {
    const { space, store } = this;
    const state = this.get(visit, Visit.state);
    if (store.word(state) & WHOLE) return false;
    store.load(state, space.codec);
    try {
      this.expand(EVERYONE);
    } catch (error) {
      if (error instanceof Failure) return true;
      throw error;
    }
    for (let index = 0; index < space.successors.count; index++)
      if (store.find(space.successors, index) < 0) return true;
    return false;
  }

  private expand(asked: number): boolean {
    this.asked = asked;
    this.space.successors.count = 0;
    return this.space.expandOnly(asked);
  }

  private isAmbient(pid: number): boolean {
    const { ambient } = this.bounds;
    const { machine } = this.space;
    return (
      !!ambient &&
      pid >= 0 &&
      pid < machine.processCount &&
      ambient.some((start) => machine.nodeOf(pid).proctype.name.startsWith(start))
    );
  }

  /** Visits the successors. After an ambient process's step, `kept` is still the one that runs. */
  private keep(parent: number, kept: number): void {
    const { store, budget } = this;
    const { successors } = this.space;
    store.add(successors);
    for (let index = 0; index < successors.count; index++) {
      const state = successors.get(index, Column.id);
      const moved = (successors.get(index, Column.flags) >> PID_SHIFT) - 1;
      const running = this.isAmbient(moved) ? kept : moved;
      if (!this.isFirstVisit(state, running)) continue;
      const at = this.count++ * Visit.size;
      const words = this.arena.ensure(at + Visit.size);
      words[at + Visit.state] = state;
      words[at + Visit.running] = running;
      words[at + Visit.parent] = parent;
      words[at + Visit.asked] = this.asked;
    }
    if (!this.bounds.isCounted) return;
    budget.states = store.added;
    budget.transitions += successors.count;
    budget.use(store.bytes + 4 * Visit.size * this.count);
  }

  private isFirstVisit(state: number, running: number): boolean {
    const word = this.store.word(state);
    if (word & WHOLE) return false;
    if (running === EVERYONE) return true;
    if (running >= WHOLE_BIT) return this.highVisits.size < this.highVisits.add(256 * state + running).size;
    this.store.setWord(state, word | (1 << running));
    return !(word & (1 << running));
  }

  /** The moves to a visit, and then those with which its last expansion failed. */
  private runThrough(failing: number): Run {
    const { space, store } = this;
    const movesFrom = (visit: number, asked: number): Move[][] => {
      store.load(this.get(visit, Visit.state), space.codec);
      return space.expandWithMoves("none", asked);
    };
    const backwards: Move[][] = [];
    try {
      movesFrom(failing, this.asked);
      throw new Error("a visit does not lead to its failure");
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      backwards.push(space.failedMoves!);
    }
    for (let visit = failing; visit > 0; visit = this.get(visit, Visit.parent)) {
      const [state, running] = [this.get(visit, Visit.state), this.get(visit, Visit.running)];
      const ways = movesFrom(this.get(visit, Visit.parent), this.get(visit, Visit.asked)).filter(
        (_, index) => store.find(space.successors, index) === state,
      );
      backwards.push(ways.find((moves) => moves.at(-1)?.pid === running) ?? ways[0]);
    }
    return { moves: backwards.reverse().flat() };
  }
}

/** A search of so many states for a failure, which leaves the budget's figures alone. */
export function* probeFewPreemptions(space: Space, budget: Budget, bounds: Preempting): Turns<Run | undefined> {
  try {
    return yield* new PreemptingSearch(space, budget, bounds).run();
  } catch (error) {
    if (error instanceof Cutoff && error.cause !== "time" && error.cause !== "interrupted") return undefined;
    throw error;
  }
}
