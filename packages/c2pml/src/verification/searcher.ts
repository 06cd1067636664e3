/**
 * One verification is often several searches: one for each property, and another whenever the model has to grow. The
 * searcher runs them on the chosen engine under one clock, and puts into words why one was cut short.
 */

import { addressLimits, Limits, replay, search, searchWithSpin } from "@c2pml/checker";
import type { Property, SearchOptions, SearchResult } from "@c2pml/checker";
import type { Model } from "@c2pml/promela";
import type { Inconclusive, Stats } from "@c2pml/report";
import type { VerifyOptions } from "../options.ts";
import { bytesOf, shardOf } from "../settings/values.ts";

export type Doubt = Pick<Inconclusive, "cause" | "reason" | "coverage" | "preemptions">;

/** The choices that make one run, as the checker writes them. */
export type Schedule = readonly number[];

type CutShort = Extract<SearchResult, { verdict: "inconclusive" }>;

/** A swarm owes its reach to many small searches, each of which sees another part of the states. */
const SWARM_BYTES = 128 * 2 ** 20;

/** The share of `--timeout` that is kept for the small bounds on preemptions, in case the search does not end. */
const RESERVED_SHARE = 0.1;
const MOST_BOUNDED_STATES = 2_000_000;

/** What a search is told besides the user's options. */
export type Particulars = Pick<SearchOptions, "fair" | "ambient" | "isShown" | "maxStates">;

export const NO_STATS: Stats = { states: 0, transitions: 0, seconds: 0, memoryBytes: 0 };

export function added(first: Stats, second: Stats): Stats {
  return {
    states: first.states + second.states,
    transitions: first.transitions + second.transitions,
    seconds: first.seconds + second.seconds,
    memoryBytes: Math.max(first.memoryBytes, second.memoryBytes),
  };
}

/** The doubt, with what is known all the same. */
export function covering(doubt: Doubt, preemptions: number | undefined): Doubt {
  if (preemptions === undefined) return doubt;
  const runs =
    preemptions === 0 ? "without a preemption" : `with up to ${preemptions} preemption${preemptions > 1 ? "s" : ""}`;
  return { ...doubt, reason: `no failure ${runs}; ${doubt.reason}`, preemptions };
}

/** Of `count` jobs, those that are this shard's. Dealing them out in turn spreads the large ones at the end. */
export function shareOf(count: number, shard = "1/1"): number[] {
  const { index, count: shards } = shardOf(shard);
  return Array.from({ length: count }, (_, job) => job).filter((job) => job % shards === index - 1);
}

export function reductionsOff(without: readonly string[] | undefined): SearchOptions["without"] {
  return without?.includes("all") ? "all" : without;
}

/** The options must have been checked. */
export function limitsOf({ timeout, maxMemory }: VerifyOptions, deadline?: number): Limits {
  return new Limits(
    { timeoutSeconds: timeout, maxMemoryBytes: maxMemory === undefined ? undefined : bytesOf(maxMemory) },
    deadline,
  );
}

export class Searcher {
  /** Names the searches to come in reports of progress. */
  task = "";
  private readonly started = process.uptime();

  /** The schedules of the counterexamples so far, in order. */
  readonly schedules: Schedule[] = [];
  /** Whether SPIN has made a search for fair cycles, of which it can miss some. */
  reliedOnSpinsFairness = false;
  /** The seconds before the limit at which the searches now end. */
  private reserve = 0;

  /** Each of the `saved` schedules, in its turn, is run instead of a search if it still leads to a counterexample. */
  constructor(
    private readonly options: VerifyOptions,
    private readonly saved: readonly Schedule[] = [],
    readonly limits = limitsOf(options),
  ) {}

  get fair(): boolean {
    return this.options.fair ?? false;
  }

  /** Whether the user has left the kind of search to us. */
  get maySwitch(): boolean {
    const { engine, bitstate, swarm, preemptions, suggestFences, suggestOrders } = this.options;
    return engine !== "spin" && !bitstate && !swarm && preemptions === undefined && !suggestFences && !suggestOrders;
  }

  /** Makes searches that leave some of the time for those of `boundedTo`. */
  async withReserve<Answer>(searches: () => Promise<Answer>): Promise<Answer> {
    this.reserve = RESERVED_SHARE * Math.max(0, this.secondsLeft ?? 0);
    return searches().finally(() => (this.reserve = 0));
  }

  /** A searcher under the same limits, of the runs with up to so many preemptions. */
  boundedTo(preemptions: number): Searcher {
    const maxStates = Math.min(this.options.maxStates ?? Infinity, MOST_BOUNDED_STATES);
    const bounded = new Searcher({ ...this.options, preemptions, maxStates }, [], this.limits);
    bounded.task = `${this.task} few preemptions`.trim();
    return bounded;
  }

  get seconds(): number {
    return process.uptime() - this.started;
  }

  private get secondsLeft(): number | undefined {
    const { secondsLeft } = this.limits;
    return secondsLeft && secondsLeft - this.reserve;
  }

  /** Why no further search may start, if none may. */
  private get stop(): "interrupted" | "time" | undefined {
    if (this.options.signal?.aborted) return "interrupted";
    return (this.secondsLeft ?? 1) <= 0 ? "time" : undefined;
  }

  async search(model: Model, property: Property, particulars: Particulars = {}): Promise<SearchResult> {
    const { fair = this.fair } = particulars;
    const next = this.saved.at(this.schedules.length);
    const counterexample = next && this.limits.hold(() => replay(model, { property, fair }, next));
    const result: SearchResult = counterexample
      ? { verdict: "violated", counterexample, statistics: NO_STATS }
      : await this.searchAnew(model, property, { ...particulars, fair });
    if (result.verdict === "violated") this.schedules.push(result.counterexample.schedule ?? []);
    return result;
  }

  private async searchAnew(model: Model, property: Property, particulars: Particulars): Promise<SearchResult> {
    // A signal's handler runs only between tasks, and short searches never leave theirs.
    if (this.options.signal) await new Promise(setImmediate);
    if (this.stop) return { verdict: "inconclusive", cause: this.stop, statistics: NO_STATS };
    const { engine, threads, maxMemory, maxStates, bitstate, seed, swarm, without, signal, onProgress } = this.options;
    this.reliedOnSpinsFairness ||= engine === "spin" && !!particulars.fair && property.kind !== "safety";
    const report = (figures: Stats): void => onProgress?.({ ...figures, task: this.task, seconds: this.seconds });
    report(NO_STATS);
    const options: SearchOptions = {
      ...{ ...particulars, property, threads, maxStates: maxStates ?? particulars.maxStates, bitstate, seed, signal },
      preemptions: this.options.preemptions,
      without: reductionsOff(without),
      maxMemoryBytes: maxMemory === undefined ? undefined : bytesOf(maxMemory),
      ceilingBytes: this.limits.ceiling,
      timeoutSeconds: this.secondsLeft,
      onProgress: report,
    };
    const run = (changes: Partial<SearchOptions> = {}): Promise<SearchResult> =>
      (engine === "spin" ? searchWithSpin : search)(model, { ...options, ...changes });
    return swarm ? this.swarm(shareOf(swarm, this.options.shard), run, options.maxMemoryBytes) : run();
  }

  /** Each member gets an equal share of the time that is left. */
  private async swarm(
    members: readonly number[],
    run: (changes: Partial<SearchOptions>) => Promise<SearchResult>,
    maxMemoryBytes = SWARM_BYTES,
  ): Promise<SearchResult> {
    const { task } = this;
    let statistics = NO_STATS;
    for (const [done, member] of members.entries()) {
      if (this.stop) break;
      this.task = `${task} search ${done + 1} of ${members.length}`.trim();
      const result = await run({
        bitstate: true,
        maxMemoryBytes,
        seed: ((this.options.seed ?? 1) + member) >>> 0,
        timeoutSeconds: this.secondsLeft && this.secondsLeft / (members.length - done),
      });
      this.task = task;
      statistics = added(statistics, result.statistics);
      if (result.verdict !== "inconclusive") return { ...result, statistics };
    }
    return { verdict: "inconclusive", cause: this.stop === "interrupted" ? this.stop : "bitstate", statistics };
  }

  explain({ cause, coverage, preemptions }: Omit<CutShort, "verdict" | "statistics">): Doubt {
    return covering({ cause, reason: this.reasonFor(cause), ...(coverage !== undefined && { coverage }) }, preemptions);
  }

  private reasonFor(cause: CutShort["cause"]): string {
    const { maxMemory, maxStates, timeout, swarm } = this.options;
    switch (cause) {
      case "memory":
        if (this.limits.metHeapLimit)
          return "Node's heap is full; NODE_OPTIONS=--max-old-space-size=MEGABYTES raises its limit";
        if (addressLimits().length > 0 && maxMemory === undefined)
          return "the search ran out of the memory that 'ulimit' allows; raise that, or try --bitstate, which needs little";
        if (
          maxMemory !== undefined &&
          (addressLimits().length > 0 || bytesOf(maxMemory) > 0.8 * this.limits.machineBytes)
        )
          return "the search ran out of memory; raise --max-memory, or what the system and 'ulimit' allow";
        return maxMemory === undefined
          ? "the search ran out of memory; --max-memory sets how much it may take, and --bitstate needs little"
          : `the search reached its memory limit of ${Math.round(bytesOf(maxMemory) / 2 ** 20)} MB; raise --max-memory`;
      case "time":
        return `the search reached its time limit of ${timeout} s; raise --timeout`;
      case "states":
        return `the search reached its limit of ${maxStates} states; raise --max-states`;
      case "preemptions":
        return "runs with more were not searched; raise --preemptions, or leave it out";
      case "interrupted":
        return "the search was interrupted";
      case "processes":
        return "the model needs more than Promela's 255 processes; no option lifts this limit";
      case "divergence":
        return "an atomic sequence can run for ever, so a claim cannot see the rest of that run";
      case "bitstate":
        return swarm
          ? "the searches of a swarm may miss states; leave out --swarm for a complete search"
          : "a bitstate search may miss states; leave out --bitstate for a complete search";
    }
  }
}
