/** The limits of one search, its figures so far, and its turns at the event loop. */

import type { SearchOptions, Statistics } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { Limits, now } from "../limits/limits.ts";
import { addressRoom, collectGarbage, MEGABYTE } from "../limits/system.ts";

/** A search, which yields whenever its budget `isDue`. */
export type Turns<Answer> = Generator<void, Answer, void>;

const TURN_MILLISECONDS = 100;
/** What the engine's heap and compilers are expected to add to the process while a search runs. */
const RUNTIME_BYTES = 12 * MEGABYTE;

/** The tables of earlier searches in this process, which count against this one until they are collected. */
let abandonedBytes = 0;

export class Budget {
  states = 0;
  transitions = 0;
  threads = 1;
  /** Every run with up to so many has been searched. */
  preemptions?: number;
  /** What the search's own tables may take. */
  bytes: number;
  readonly maxStates: number;
  private peakBytes = 0;
  private readonly started = now();
  private nextTurn = this.started;
  readonly limits: Limits;

  constructor(private readonly options: Omit<SearchOptions, "property">) {
    if (abandonedBytes > 32 * MEGABYTE) {
      // The engine does not count shared buffers, so it would not think a collection due.
      collectGarbage();
      abandonedBytes = 0;
    }
    this.limits = new Limits(options);
    const used = process.memoryUsage.rss();
    const limit = Math.min(
      options.maxMemoryBytes ?? Infinity,
      0.8 * this.limits.machineBytes,
      used + addressRoom() / 2,
    );
    this.bytes = Math.max(limit - used - RUNTIME_BYTES, Math.min(limit, MEGABYTE));
    this.maxStates = options.maxStates ?? Infinity;
    this.nextTurn += TURN_MILLISECONDS;
  }

  get statistics(): Statistics {
    const { states, transitions, threads, peakBytes: memoryBytes } = this;
    return { states, transitions, memoryBytes, threads, seconds: (now() - this.started) / 1000 };
  }

  /** Notes how much the tables take now. */
  use(bytes: number): void {
    abandonedBytes += Math.max(0, bytes - this.peakBytes);
    this.peakBytes = Math.max(this.peakBytes, bytes);
  }

  /** Whether it is time for `takeTurn`. */
  isDue(): boolean {
    return now() >= Math.min(this.nextTurn, this.limits.deadline);
  }

  /** Runs a search to its end, each stretch under the limits. It is told of a limit that is met between two. */
  async spend<Answer>(search: Turns<Answer>): Promise<Answer> {
    let resume = (): IteratorResult<void, Answer> => search.next();
    for (;;) {
      const { done, value } = this.limits.holdOnce(resume);
      if (done) return value;
      resume = await this.takeTurn().then(
        () => () => search.next(),
        (error: unknown) => () => search.throw(error),
      );
    }
  }

  async takeTurn(): Promise<void> {
    this.options.onProgress?.(this.statistics);
    await new Promise((resolve) => setImmediate(resolve));
    this.check();
    this.nextTurn = now() + TURN_MILLISECONDS;
  }

  check(): void {
    if (this.options.signal?.aborted) throw new Cutoff("interrupted");
    if (now() >= this.limits.deadline) throw new Cutoff("time");
  }
}
