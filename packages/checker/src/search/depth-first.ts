/**
 * The search for cycles. It finds strongly connected components as it goes, by the path-based method: a stack of
 * roots, which are merged whenever an edge leads back into one of them. A root gathers the debts that all edges of its
 * component leave open (see `fairness.ts`), and the component holds a counterexample as soon as there are none.
 *
 * A state's word in the store is 0 before it is visited, then its height on the stack of live states, and at last the
 * complement of the id of its component's root.
 */

import { Failure } from "../compile/machine.ts";
import { Cutoff } from "../limits/cutoff.ts";
import type { Run } from "../trace/run.ts";
import { Arena, MAX_LIST_BYTES } from "./arena.ts";
import { Column } from "./batch.ts";
import type { Budget, Turns } from "./budget.ts";
import { Debts } from "./fairness.ts";
import { lassoRun } from "./lasso.ts";
import { runToFailure } from "./paths.ts";
import { Order } from "./order.ts";
import type { Space } from "./space.ts";
import { Store } from "./store.ts";

/** After the first counterexample the search visits this many more states, in the hope of a shorter one. */
const FURTHER_STATES = 20_000;

/** A root is these words, the debts of its component, and the debts of the edge that leads to it. */
const [HEIGHT, FLAGS, DEBTS] = [0, 1, 2];
/** The component has a state outside any atomic sequence, or an edge that leaves it. */
const ESCAPES = 1;
const VIOLATES = 2;

/**
 * Which successors of a state to follow, by index, with the first to be explored last. They are in the space.
 */
export type Guide = (id: number, store: Store) => readonly number[];

/** SPIN's order, or with a seed a random one. */
export function inOrder(space: Space, seed: number | undefined): Guide {
  const order = new Order(seed);
  return () => order.of(space.successors);
}

class Stack {
  length = 0;
  private readonly arena = new Arena(MAX_LIST_BYTES);
  words: Int32Array = this.arena.words;

  push(word: number): void {
    if (this.length === this.words.length) this.words = this.arena.ensure(this.length + 1);
    this.words[this.length++] = word;
  }
}

export class DepthFirst {
  private readonly store: Store;
  private readonly debts: Debts;
  /** The edges to follow, each as its debts and then its target; or, complemented, a state whose edges have all been. */
  private readonly work = new Stack();
  private readonly live = new Stack();
  private readonly roots = new Stack();
  private readonly rootSize: number;
  /** The words of the components that hold a counterexample. A trap is an atomic sequence that can never end. */
  private readonly components = new Map<number, "cycle" | "trap">();
  private visited = 0;
  private stopAt = Infinity;
  private diverges = false;

  constructor(
    private readonly space: Space,
    private readonly budget: Budget,
    private readonly guide: Guide,
  ) {
    this.store = new Store(budget);
    this.debts = new Debts(space);

    this.rootSize = DEBTS + 2 * this.debts.size;
  }

  *run(): Turns<Run | undefined> {
    const { space, store, budget, work, live, roots } = this;
    space.start();
    store.add(space.successors);
    for (let word = 0; word <= this.debts.size; word++) work.push(0);
    try {
      while (work.length > 0 && this.visited < this.stopAt) {
        const failing = this.advance();
        const bytes = store.bytes + 4 * (work.length + live.length + roots.length);
        budget.states = store.added;
        budget.use(bytes);
        if (failing >= 0) return runToFailure(failing, (id) => store.word(id) !== 0, space, store);
        if (bytes > budget.bytes) throw new Cutoff("memory");
        if (budget.isDue()) yield;
      }
    } catch (error) {
      if (!(error instanceof Cutoff) || this.stopAt === Infinity) throw error;
    }
    if (this.stopAt === Infinity) {
      if (this.diverges) throw new Cutoff("divergence");
      return undefined;
    }
    while (roots.length > 0) this.closeComponent();
    return lassoRun(this.components, space, store, this.debts);
  }

  /** Does a little of the work. Gives the id of a state that has a failing step, or -1. */
  private advance(): number {
    const { work, store, roots, rootSize } = this;
    for (let turns = 0; turns < 1024 && work.length > 0; turns++) {
      const id = work.words[--work.length];
      if (id < 0) {
        if (roots.words[roots.length - rootSize + HEIGHT] === store.word(~id)) this.finishComponent();
        continue;
      }
      work.length -= this.debts.size;
      const word = store.word(id);
      if (word < 0) roots.words[roots.length - rootSize + FLAGS] |= ESCAPES;
      else if (word > 0) this.merge(word);
      else if (!this.visit(id)) return id;
    }
    return -1;
  }

  /** The debts of the edge that was just taken are still above the top of `work`. */
  private visit(id: number): boolean {
    const { work, live, roots, store, space, debts } = this;
    this.visited++;
    live.push(id);
    store.setWord(id, live.length);
    store.load(id, space.codec);
    roots.push(live.length);
    roots.push(space.machine.exclusive < 0 ? ESCAPES : 0);
    for (let word = 0; word < debts.size; word++) roots.push(-1);
    for (let word = 0; word < debts.size; word++) roots.push(work.words[work.length + word]);
    work.push(~id);
    try {
      debts.expand();
    } catch (error) {
      if (error instanceof Failure) return false;
      throw error;
    }
    this.budget.transitions += space.successors.count;
    store.add(space.successors);
    for (const index of this.guide(id, store)) {
      for (let word = 0; word < debts.size; word++) work.push(debts.openAt(index, word));
      work.push(space.successors.get(index, Column.id));
    }
    return true;
  }

  /** The edge that was just taken leads to the live state at that height, and so closes a cycle. */
  private merge(height: number): void {
    const { work, roots, rootSize } = this;
    const { size } = this.debts;
    const { words } = roots;
    let root = roots.length - rootSize;
    for (; words[root + HEIGHT] > height; root -= rootSize) {
      words[root - rootSize + FLAGS] |= words[root + FLAGS];
      for (let at = DEBTS; at < DEBTS + size; at++)
        words[root - rootSize + at] &= words[root + at] & words[root + at + size];
    }
    roots.length = root + rootSize;
    let open = 0;
    for (let word = 0; word < size; word++) open |= words[root + DEBTS + word] &= work.words[work.length + word];
    if (open !== 0) return;
    words[root + FLAGS] |= VIOLATES;
    this.stopAt = Math.min(this.stopAt, this.visited + FURTHER_STATES);
  }

  private finishComponent(): void {
    const { roots, rootSize } = this;
    const isTrap = !(roots.words[roots.length - rootSize + FLAGS] & ESCAPES);
    const component = this.closeComponent();
    if (roots.length > 0) roots.words[roots.length - rootSize + FLAGS] |= ESCAPES;
    if (!isTrap) return;
    const { question, needsCycles } = this.space.plan;
    this.diverges ||= needsCycles;
    if (question.property.kind !== "progress") return;
    this.components.set(component, "trap");
    this.stopAt = Math.min(this.stopAt, this.visited + FURTHER_STATES);
  }

  /** Takes the top component off the stacks, and gives the word that its states now have. */
  private closeComponent(): number {
    const { roots, live, store } = this;
    roots.length -= this.rootSize;
    const bottom = roots.words[roots.length + HEIGHT] - 1;
    const component = ~live.words[bottom];
    if (roots.words[roots.length + FLAGS] & VIOLATES) this.components.set(component, "cycle");
    while (live.length > bottom) store.setWord(live.words[--live.length], component);
    return component;
  }
}
