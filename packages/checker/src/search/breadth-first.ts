/**
 * The search for failing steps and deadlocks. It goes level by level, so a counterexample is a shortest one, and its
 * figures do not depend on the number of threads. A bug can lie deeper than any level that fits in memory, so a long
 * search also makes a few short probes.
 */

import type { Model } from "@c2pml/promela";
import { namedProcesses } from "../analysis/facts.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { hasFewAddresses } from "../limits/system.ts";
import type { Run } from "../trace/run.ts";
import { levelStore, workIn } from "./antichains.ts";
import { sharedWords } from "./arena.ts";
import { probe } from "./bitstate.ts";
import type { Budget, Turns } from "./budget.ts";
import { Crew, WORKER_BYTES } from "./crew.ts";
import { runAlong } from "./paths.ts";
import { probeFewPreemptions } from "./preempting.ts";
import { SetCodec } from "./set-codec.ts";
import type { Space } from "./space.ts";
import type { Store } from "./store.ts";
import { Board, Sweeper } from "./sweeper.ts";
import { ReductionTrial } from "./trial.ts";

/** Starting a thread takes about this long, so a search must have run for longer to be worth one. */
const WORKERS_AFTER_SECONDS = 0.25;
/** A smaller level is done before another thread would be awake. */
const MIN_SHARED_LEVEL = 512;
/** The size of the store measures the work done so far, and unlike time is the same on every run. */
const FIRST_PROBE_BYTES = 2 << 20;

const SHORT_PROBES = 6;
const PROBED_STEPS = 8;
const MIN_LONG_PROBE_STATES = 20_000;
const PATIENCE_BYTES = 4 << 20;
/** A level that has made the store so many times larger is not waited for. */
const SWOLLEN = 4;

export class BreadthFirst {
  private readonly board = sharedWords(Board.size);
  private readonly store: Store;
  private readonly sweeper: Sweeper;
  private crew?: Crew;
  private nextProbe = FIRST_PROBE_BYTES;
  private reduced = 0;
  private readonly trial: ReductionTrial;
  /** What a probe found, and up to what size of the store the search looks for something shorter. */
  private probed?: { readonly run: Run; readonly patience: number };

  constructor(
    private readonly model: Model,
    private readonly space: Space,
    private readonly budget: Budget,
    private readonly threads: number | undefined,
  ) {
    this.store = levelStore(budget, space, this.board);
    this.trial = new ReductionTrial(space.plan);
    this.sweeper = new Sweeper(space, this.store, this.board);
  }

  *run(): Turns<Run | undefined> {
    try {
      return yield* this.sweepLevels();
    } catch (error) {
      if (error instanceof Cutoff && this.probed) return this.probed.run;
      throw error;
    }
  }

  /** To be called however the search ends. */
  async dismiss(): Promise<void> {
    await this.crew?.dismiss();
  }

  private *sweepLevels(): Turns<Run | undefined> {
    const { space, store, board, budget } = this;
    space.start();
    store.add(space.successors);
    store.release();
    for (let start = 0; start < store.count; start = board[Board.end]) {
      board[Board.cursor] = start;
      board[Board.end] = store.count;
      board[Board.reduces] = +this.trial.isOn(budget.states, this.reduced);
      const shared = store.count - start >= MIN_SHARED_LEVEL;
      const [states, bytes] = [budget.states, store.bytes];
      while (!this.round(shared)) {
        if (budget.isDue()) yield* this.takeTurn();
        // With many processes, one level can be larger than memory.
        if (store.bytes < SWOLLEN * bytes) continue;
        if (!this.probed && workIn(store) >= this.nextProbe) yield* this.probe(states);
        if (this.probed && workIn(store) >= this.probed.patience) return this.probed.run;
      }
      if (board[Board.failed]) return this.runTo(board[Board.failed] - 1);
      if (!this.probed && workIn(store) >= this.nextProbe) yield* this.probe(budget.states);
      if (this.probed && workIn(store) >= this.probed.patience) return this.probed.run;
      if (budget.isDue()) yield* this.takeTurn();
    }
    this.crew?.gatherFlags(space.machine);
    return undefined;
  }

  /** Gives whether the level is done. */
  private round(shared: boolean): boolean {
    const { board, budget, store, sweeper } = this;
    board[Board.stop] = board[Board.starved] = 0;
    this.together(shared, "sweep", () => sweeper.sweep(() => budget.isDue()));
    budget.states += Atomics.exchange(board, Board.states, 0);
    budget.transitions += Atomics.exchange(board, Board.transitions, 0);
    this.reduced += Atomics.exchange(board, Board.reduced, 0);
    budget.use(store.bytes);
    if (board[Board.failed]) return true;
    if (!board[Board.starved]) return board[Board.cursor] >= board[Board.end];
    this.space.codec.catchUp();
    const emptied = store.grow(this.space.codec.width);
    this.crew?.announce(store.share());
    if (emptied) {
      board[Board.rehashed] = 0;
      this.together(true, "rehash", () => sweeper.rehash());
    }
    return false;
  }

  private together(shared: boolean, job: "sweep" | "rehash", work: () => void): void {
    const helpers = shared && this.crew ? this.crew.begin(job) : 0;
    this.budget.threads = Math.max(this.budget.threads, 1 + helpers);
    this.store.contended = helpers > 0;
    work();
    if (this.store.contended) this.crew?.finish();
    this.store.contended = false;
  }

  private *takeTurn(): Turns<void> {
    const { budget, space, store, board } = this;
    const isWide = store.count - board[Board.cursor] >= MIN_SHARED_LEVEL;
    const isAffordable = budget.bytes - store.bytes >= 8 * WORKER_BYTES && !hasFewAddresses();
    if (isWide && isAffordable && budget.statistics.seconds >= WORKERS_AFTER_SECONDS) {
      const threads = this.threads ?? process.getBuiltinModule("node:os").availableParallelism();
      const { codec, plan } = space;
      const sets = codec instanceof SetCodec ? codec.sets.share() : undefined;
      const assignment = { model: this.model, question: plan.question, registry: codec.registry, sets, board };
      this.crew ??= new Crew(assignment, space.machine);
      // One a turn, so that a search which is about to end has not paid for many.
      if (1 + this.crew.size < threads && this.crew.hire(store.share())) budget.bytes -= WORKER_BYTES;
    }
    yield;
  }

  /** A probe of the runs with few preemptions, several in random orders and, except the first time, one in SPIN's. */
  private *probe(searched: number): Turns<void> {
    const { budget, space, store, nextProbe } = this;
    const share = Math.min(searched / 16, 30_000 + searched / 128);
    const probes: { states: number; seed?: number }[] = [];
    // To get to the end of one run, a probe passes a state for each process at each step of each process.
    const states = Math.max(share / SHORT_PROBES, PROBED_STEPS * namedProcesses(space.plan) ** 2);
    for (let count = 0; count < SHORT_PROBES; count++) probes.push({ states, seed: nextProbe + count });
    if (nextProbe > FIRST_PROBE_BYTES) probes.push({ states: Math.max(share, MIN_LONG_PROBE_STATES) });
    this.nextProbe *= 4;
    const bytes = Math.min(budget.bytes - store.bytes, budget.bytes / 16);
    let run = yield* probeFewPreemptions(space, budget, { most: Infinity, maxStates: Math.ceil(share), bytes });
    for (const bounds of probes) run ??= yield* probe(space, budget, { ...bounds, bytes });
    if (run) this.probed = { run, patience: workIn(store) + PATIENCE_BYTES };
  }

  private runTo(failing: number): Run {
    const path = [failing];
    for (let id = failing; id !== 0; id = this.store.word(id)) path.push(this.store.word(id));
    return runAlong(path.reverse(), this.space, this.store);
  }
}
