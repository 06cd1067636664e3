/**
 * A search by the installed SPIN, with the same result as one by the bundled checker. SPIN finds the run; the
 * counterexample is our replay of it.
 */

import type { Expression, Formula, Model } from "@c2pml/promela";
import { fail, placeOf } from "@c2pml/source";
import { planSearch } from "../analysis/plan.ts";
import type { SearchOptions, SearchResult, Statistics } from "../interface.ts";
import { Cutoff, type Cause } from "../limits/cutoff.ts";
import { Limits } from "../limits/limits.ts";
import { addressRoom, MEGABYTE } from "../limits/system.ts";
import { buildProgram } from "../model/build.ts";
import { formulaFor } from "../model/claims.ts";
import { premisesOf } from "../model/premises.ts";
import { search } from "../search/search.ts";
import { Space } from "../search/space.ts";
import { replayRun } from "../trace/replay.ts";
import { replayTrail } from "../trace/trail.ts";
import { spinInput, type SpinInput } from "./input.ts";
import { TURNED_BACK } from "./loops.ts";
import { figuresOf, readTrail, type Figures } from "./output.ts";
import { unreachedIn } from "./unreached.ts";
import { MODEL_FILE, Verifier, type Verification } from "./verifier.ts";
import { Workspace } from "./workspace.ts";

/** The longest delay that a timer can have. */
const MAX_DELAY_MS = 2 ** 31 - 1;
const WEIGH_EVERY_MS = 20;
/** A limit that this process has used up still leaves enough to compile a small verifier. */
const LEAST_CHILD_BYTES = 80 * MEGABYTE;

export async function searchWithSpin(model: Model, options: SearchOptions): Promise<SearchResult> {
  const spin = new SpinSearch(model, options);
  try {
    return await spin.run();
  } catch (error) {
    if (!(error instanceof Cutoff)) throw error;
    return { verdict: "inconclusive", cause: error.cause, statistics: spin.statistics(figuresOf("")) };
  } finally {
    spin.dispose();
  }
}

class SpinSearch {
  private readonly workspace = new Workspace();
  private readonly started = performance.now();
  /** Its reason is the cause of the inconclusive verdict. */
  private readonly stop = new AbortController();
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly limits: Limits;
  private readonly scales: NodeJS.Timeout;
  private readonly interrupt = (): void => this.stop.abort("interrupted");

  constructor(
    private readonly model: Model,
    private readonly options: SearchOptions,
  ) {
    const { timeoutSeconds = Infinity, signal } = options;
    if (timeoutSeconds * 1000 < MAX_DELAY_MS)
      this.timer = setTimeout(() => this.stop.abort("time"), timeoutSeconds * 1000);
    this.limits = new Limits(options);
    this.scales = setInterval(() => {
      const room = Math.max(this.limits.ceiling - process.memoryUsage.rss(), LEAST_CHILD_BYTES);
      if (this.workspace.residentBytes > room) this.stop.abort("memory");
    }, WEIGH_EVERY_MS);
    signal?.addEventListener("abort", this.interrupt);
    if (signal?.aborted) this.interrupt();
  }

  dispose(): void {
    clearTimeout(this.timer);
    clearInterval(this.scales);
    this.options.signal?.removeEventListener("abort", this.interrupt);
    this.workspace.dispose();
  }

  async run(): Promise<SearchResult> {
    const { model, options, limits } = this;
    // This also finds the model's errors, which we put more clearly than SPIN does.
    const program = limits.hold(() => buildProgram(model, options.property));
    const input = limits.hold(() => spinInput(model, options.property, options.fair ?? false));
    let verification: Verification;
    try {
      verification = await this.verify(input, options);
    } catch (error) {
      // SPIN's verifier crashes if an initial value cannot be computed, which the empty run shows.
      const plan = limits.hold(() => planSearch(model, options));
      const counterexample = limits.hold(() => (Space.create(plan) ? undefined : replayRun(plan, { moves: [] })));
      if (!counterexample) throw error;
      return { verdict: "violated", counterexample, statistics: this.statistics(figuresOf("")) };
    }
    const { ending, output } = verification;
    const statistics = this.statistics(figuresOf(output));
    switch (ending) {
      case "violation":
        return this.replay(input, output, statistics);
      case "stopped":
        return {
          verdict: "inconclusive",
          cause: this.stop.signal.reason as Cause,
          statistics,
        };
      case "memory":
      case "processes":
        return { verdict: "inconclusive", cause: ending, statistics };
      case "complete": {
        if (options.bitstate) return { verdict: "inconclusive", cause: "bitstate", statistics };
        // SPIN cannot tell whether such a sequence has a way out, which matters to a claim.
        if (options.property.kind !== "safety" && output.includes(TURNED_BACK)) return search(model, this.optionsLeft);
        const unreached = limits.hold(() => unreachedIn(program, input, output));
        // SPIN does not tell the processes of one proctype apart.
        return { verdict: "verified", unreached, unreachedByProcess: [], vacuous: await this.vacuous(), statistics };
      }
    }
  }

  private get optionsLeft(): SearchOptions {
    return { ...this.options, timeoutSeconds: this.limits.secondsLeft };
  }

  statistics(figures: Figures): Statistics {
    return { ...figures, seconds: (performance.now() - this.started) / 1000 };
  }

  private verify(input: SpinInput, options: SearchOptions): Promise<Verification> {
    const { maxStates = Infinity, onProgress } = options;
    const allowed = Math.min(options.maxMemoryBytes ?? Infinity, 0.8 * this.limits.machineBytes);
    const room = Math.max(allowed - process.memoryUsage.rss(), Math.min(allowed, LEAST_CHILD_BYTES));
    const maxMemoryBytes = Math.min(room, addressRoom());
    return new Verifier(this.workspace, input, { ...options, maxMemoryBytes }, this.stop.signal).verify((figures) => {
      if (figures.states > maxStates) this.stop.abort("states");
      else if (figures.states > 0) onProgress?.(this.statistics(figures));
    });
  }

  /** If the trail cannot be followed, the bundled checker has to find a violation too before one is reported. */
  private async replay(input: SpinInput, output: string, statistics: Statistics): Promise<SearchResult> {
    const { workspace, model, options } = this;
    const [trail, tables, program] = [`${MODEL_FILE}.trail`, "pan.t", "pan.c"].map((name) => workspace.read(name));
    const { steps, cycleStart } = readTrail({ trail, tables, program }, options.property.kind !== "safety");
    const moves = steps.map(({ pid, line }) => {
      const span = input.statementAt(line)?.span;
      return { pid, line: span ? placeOf(span).line : 0 };
    });
    const counterexample = await replayTrail(model, this.optionsLeft, { steps: moves, cycleStart });
    if (counterexample) return { verdict: "violated", counterexample, statistics };
    const result = await search(model, this.optionsLeft);
    if (result.verdict !== "verified") return result;
    const complaint = /^pan:\d+: (.*) \(at depth/m.exec(output)?.[1] ?? "a violation";
    return fail(
      undefined,
      `SPIN reports '${complaint}', but its run does not fail when replayed, and no other run does`,
    );
  }

  /** Each left side of an implication costs a search, which ends as soon as that side holds. */
  private async vacuous(): Promise<Formula<Expression>[]> {
    const { model, options } = this;
    const formula = formulaFor(model, options.property);
    const vacuous: Formula<Expression>[] = [];
    for (const { premise, recurring, watched } of formula ? premisesOf(formula) : []) {
      const holds: Formula<Expression> = recurring ? { kind: "eventually", operand: premise } : premise;
      const property = { kind: "formula", formula: { kind: "not", operand: holds } } as const;
      const fair = !watched && (options.fair ?? false);
      const { ending } = await this.verify(spinInput(model, property, fair), { ...options, property, fair });
      if (ending === "complete") vacuous.push(premise);
    }
    return vacuous;
  }
}
