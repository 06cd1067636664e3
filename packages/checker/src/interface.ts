/** What a search is asked and what it answers, whichever engine runs it. */

import type { Expression, Formula } from "@c2pml/promela";
import type { Span } from "@c2pml/source";

/**
 * Names the globals in which a model keeps a set of explanations. The caller promises three things. Between steps, the
 * first `size` elements of the columns are the members, always in one order, and the rest are 0. The set decides nothing
 * but its own next value and whether a step fails. Steps that fail with one set fail no later with a subset, unless
 * they only ran out of room for it.
 */
export interface SetVariables {
  readonly size: string;
  readonly columns: readonly string[];
}

/** One search checks one property. Assertions and run-time errors are checked under all of them. */
export type Property =
  /** Deadlocks, and the model's `trace` and `notrace` blocks. */
  | { readonly kind: "safety"; readonly explanations?: SetVariables }
  /** The model's `ltl` block of that name, or its never claim. */
  | { readonly kind: "claim"; readonly name: string }
  | { readonly kind: "formula"; readonly formula: Formula<Expression> }
  /** Cycles that pass no progress label. */
  | { readonly kind: "progress" };

export interface SearchOptions {
  readonly property: Property;
  /** Weak fairness among processes. */
  readonly fair?: boolean;
  /** The reductions to leave off; `all` is `-O0`. */
  readonly without?: "all" | readonly string[];
  readonly maxMemoryBytes?: number;
  readonly maxStates?: number;
  readonly timeoutSeconds?: number;
  /** The size at which the process is stopped by force, if larger work that the search is a part of has set one. */
  readonly ceilingBytes?: number;
  readonly threads?: number;
  readonly bitstate?: boolean;
  /** The most switches away from a process that could go on. A search for cycles does not heed it. */
  readonly preemptions?: number;
  /** Proctypes whose names start with one of these stand for the hardware: their steps are no switches. */
  readonly ambient?: readonly string[];
  /** Whether someone will read this counterexample, so that one with fewer switches is worth a short search. */
  readonly isShown?: (counterexample: Counterexample) => boolean;
  /** Varies the order of a search and its hash function. */
  readonly seed?: number;
  /** Aborting ends the search as inconclusive. A search returns to the event loop several times a second. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (statistics: Statistics) => void;
}

export interface Statistics {
  readonly states: number;
  readonly transitions: number;
  readonly seconds: number;
  /** Of the search's own tables. */
  readonly memoryBytes: number;
  /** The most threads that worked at once. */
  readonly threads?: number;
}

export type SearchResult = { readonly statistics: Statistics } & (
  | {
      readonly verdict: "verified";
      /** The statements that no process executed. */
      readonly unreached: readonly Position[];
      /** For each started process that has some, the statements that it never executed. */
      readonly unreachedByProcess: readonly { readonly process: Process; readonly positions: readonly Position[] }[];
      /** Left sides of the formula's implications that never held. */
      readonly vacuous: readonly Formula<Expression>[];
    }
  | { readonly verdict: "violated"; readonly counterexample: Counterexample }
  | {
      readonly verdict: "inconclusive";
      /** `divergence`: an atomic sequence can never end, so a claim cannot see the rest of that run. */
      readonly cause:
        "memory" | "time" | "states" | "interrupted" | "processes" | "bitstate" | "divergence" | "preemptions";
      /** For a bitstate search, the estimated share of the states that it saw. */
      readonly coverage?: number;
      /** No run with up to so many fails. */
      readonly preemptions?: number;
    }
);

/** A statement of the model. */
export interface Position {
  readonly span: Span;
  /** For a statement of an `inline`: the call, in a proctype, that it was expanded from. */
  readonly inlinedAt?: Span;
}

export interface Process {
  readonly pid: number;
  readonly proctype: string;
}

export type FailureKind =
  "assertion" | "deadlock" | "out-of-bounds" | "division-by-zero" | "model-error" | "ltl" | "livelock";

/** Always the record of a replay from the initial state. */
export interface Counterexample {
  readonly kind: FailureKind;
  readonly message: string;
  /** Where it went wrong; for an assertion or a run-time error that is the last step. */
  readonly position?: Position;
  readonly steps: readonly Step[];
  /** They are only the last steps of a simulation. */
  readonly isTail?: boolean;
  /** The index of the first step that repeats for ever. It is `steps.length` if the run stays in its last state. */
  readonly cycleStart?: number;
  /** Plain data from which `replay` makes this counterexample again. */
  readonly schedule?: readonly number[];
  /** The processes that have not ended, and the statement that each stands at after the last step. */
  readonly waiting: readonly { readonly process: Process; readonly position: Position; readonly validEnd: boolean }[];
}

/** One simple statement, also inside an `atomic` or `d_step`. A rendezvous is the send and then the receive. */
export interface Step {
  readonly process: Process;
  readonly position: Position;
  readonly writes: readonly Write[];
  /** For `printf` and `printm`: the text and the values of the arguments. */
  readonly printed?: { readonly text: string; readonly values: readonly number[] };
  /** For a statement with a `run`. */
  readonly started?: Process;
}

export interface Write {
  /** With its indices evaluated: `node_mem[2].next`. */
  readonly variable: string;
  readonly global: boolean;
  readonly before: number;
  readonly after: number;
}

export interface SimulateOptions {
  readonly seed: number;
  readonly maxSteps?: number;
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
  /** A run that fails within so many steps is recorded from its start. */
  readonly wholeUpTo?: number;
  /** Called for each `printf` and `printm`, as it runs. */
  readonly onPrint: (position: Position, printed: NonNullable<Step["printed"]>) => void;
}

export type SimulateResult = { readonly steps: number } & (
  | { readonly outcome: "ended" }
  | { readonly outcome: "stopped"; readonly cause: "steps" | "time" | "interrupted" | "processes" }
  /** The counterexample holds the last steps of a long run, not all of them. */
  | { readonly outcome: "violated"; readonly counterexample: Counterexample }
);
