/**
 * What a verification answers. These types are plain data: `verify --json` prints them as they are, the library
 * returns them, and every other output is made from them alone. Within one `schema`, fields and kinds are only added.
 */

import type { Diagnostic, Place } from "@c2pml/source";

export const SCHEMA = 1;

export type Result = Verified | Violated | Inconclusive | Rejected;

/** From the worst to the best. */
export const VERDICTS = ["error", "violated", "inconclusive", "verified"] as const;

export type Verdict = (typeof VERDICTS)[number];

export const WEAK_MODELS = ["tso", "pso", "c11"] as const;

/** What every result has, whatever its verdict. */
export interface Run {
  readonly schema: typeof SCHEMA;
  /** What to call this run among several: its name in the project file, or its source file. */
  readonly name?: string;
  readonly harness?: string;
  /** Absent for sequential consistency. */
  readonly memoryModel?: (typeof WEAK_MODELS)[number];
  /** What the project file expects of this run. */
  readonly expected?: { readonly verdict: Verdict; readonly kind?: ViolationKind };
  readonly warnings?: readonly Warning[];
}

/** The search was complete and found nothing. */
export interface Verified extends Run, Suggestion {
  readonly verdict: "verified";
  /** The claims or the formula that hold, if any were checked. */
  readonly properties?: readonly string[];
  /** What the search did not look for. */
  readonly checksOff: readonly Check[];
  readonly unreached: readonly Unreached[];
  readonly stats: Stats;
}

export interface Violated extends Run, Suggestion {
  readonly verdict: "violated";
  readonly violation: Violation;
  /** A minimal set of fences with which the program is verified. */
  readonly fences?: readonly Fence[];
  readonly stats: Stats;
}

/** With these changes of memory orders the program is verified, and none of them could be weaker. */
export interface Suggestion {
  readonly orders?: readonly OrderChange[];
  /** The same as a unified diff. */
  readonly patch?: string;
}

/** The place is that of the order's name or, where none is written, of the operation. */
export interface OrderChange extends Place {
  readonly from: Order | "consume";
  readonly to: Order;
}

export const CAUSES = [
  "memory",
  "time",
  "states",
  "interrupted",
  "processes",
  "bitstate",
  "divergence",
  "bound",
  "preemptions",
] as const;

/** Nothing was found, but the search was cut short. */
export interface Inconclusive extends Run {
  readonly verdict: "inconclusive";
  readonly cause: (typeof CAUSES)[number];
  /** What cut the search, and the option that lifts it. */
  readonly reason: string;
  /** For a lossy search, the estimated share of the states that it saw, from 0 to 1. */
  readonly coverage?: number;
  /** No run with up to so many preemptions fails, though it may end in a cycle that was not searched for. */
  readonly preemptions?: number;
  readonly stats: Stats;
}

/** The input or the options were refused. */
export interface Rejected extends Run {
  readonly verdict: "error";
  readonly diagnostics: readonly Diagnostic[];
}

/** Several runs as one. It has the worst of their verdicts, and the finding of the first run with that verdict. */
export interface Summary {
  readonly schema: typeof SCHEMA;
  readonly verdict: Verdict;
  /** Every run has the verdict that was expected of it, which is `verified` unless it says otherwise. */
  readonly passed: boolean;
  readonly violation?: Violation;
  readonly reason?: string;
  readonly diagnostics?: readonly Diagnostic[];
  /** The sums over all runs, and the largest memory. */
  readonly stats: Stats;
  readonly runs: readonly Result[];
}

export interface Stats {
  readonly states: number;
  readonly transitions: number;
  readonly seconds: number;
  readonly memoryBytes: number;
}

export const CHECKS = [
  "uninit",
  "livelock",
  "races",
  "leaks",
  "overflow",
  "deadlock",
  "linearizability",
  "claims",
] as const;

export type Check = (typeof CHECKS)[number];

export const WARNING_KINDS = [
  "statement-atomicity",
  "vacuous",
  "no-fences",
  "build",
  "one-layout",
  "weak-orders",
  "other",
] as const;

/** Something that makes a verdict mean less than it seems to. */
export interface Warning {
  readonly kind: (typeof WARNING_KINDS)[number];
  readonly message: string;
}

/** A statement of the user's program. */
export interface Quote extends Place {
  /** On one line, without comments. */
  readonly statement: string;
}

export interface Unreached extends Quote {
  readonly assertion: boolean;
  /** The thread that never got there. Absent when none did. */
  readonly thread?: string;
}

/** A sequentially consistent fence goes after the stores of this line. */
export interface Fence {
  readonly file: string;
  readonly line: number;
  readonly statement: string;
}

export const VIOLATION_KINDS = [
  "assertion",
  "deadlock",
  "null-dereference",
  "use-after-free",
  "double-free",
  "invalid-free",
  "out-of-bounds",
  "division-by-zero",
  "lock-misuse",
  "uninitialized-read",
  "not-linearizable",
  "not-lock-free",
  "not-obstruction-free",
  "ltl",
  "livelock",
  "data-race",
  "memory-leak",
  "signed-overflow",
  "model-error",
] as const;

export type ViolationKind = (typeof VIOLATION_KINDS)[number];

/** The place is absent when no one statement is at fault. */
export interface Violation extends Partial<Place> {
  readonly kind: ViolationKind;
  readonly message: string;
  /** The whole line at that place, and how many of its characters are at fault. */
  readonly source?: string;
  readonly length?: number;
  /** The formula, or the name of the claim, that does not hold. */
  readonly property?: string;
  /** The other access of a data race, where the object was freed, or where the thread that is waited for has stopped. */
  readonly related?: Related;
  /** Why the memory orders allow the run. */
  readonly lessons?: readonly Lesson[];
  readonly trace: readonly TraceStep[];
  /** The harness's calls, in the order in which they started. */
  readonly history?: readonly HistoryCall[];
  readonly cycle?: Cycle;
  /** The threads that have not ended, and where each stands after the last step. */
  readonly waiting: readonly Waiting[];
}

export interface Related extends Place {
  readonly thread: string;
  readonly message: string;
  readonly source: string;
  readonly length: number;
}

export const ORDERS = ["relaxed", "acquire", "release", "acq_rel", "seq_cst"] as const;

export type Order = (typeof ORDERS)[number];

/**
 * Two steps, as indices in the trace. The later one races with the `other`, misses its store (`stale`), or makes a store
 * that the other's comes after (`overtaken`).
 */
export interface Lesson {
  readonly kind: "race" | "stale" | "overtaken";
  readonly step: number;
  readonly other: number;
  /** With all these orders that could not be. It is empty if no order would help. */
  readonly needs: readonly Need[];
}

export interface Need {
  readonly step: number;
  readonly from: Order;
  readonly to: Order;
  /** It is the order with which a compare-and-swap fails. */
  readonly onFailure?: boolean;
}

export interface Waiting extends Quote {
  readonly thread: string;
}

export interface Cycle {
  /** The index in the trace of the first step that repeats for ever; its length if the run stays as it ends. */
  readonly start: number;
  /** The threads that get nowhere while the cycle repeats. */
  readonly starving: readonly string[];
}

export interface HistoryCall {
  readonly thread: string;
  /** `enqueue(1)`. */
  readonly call: string;
  /** Indices in the trace. A call that has not returned has no end. */
  readonly start: number;
  readonly end?: number;
  /** `3`, `empty`, … Absent for a `void` call. */
  readonly result?: string;
}

/** One thread runs one statement, or as much of it as comes before another thread runs. */
export interface TraceStep extends Quote {
  readonly thread: string;
  readonly effects: readonly Effect[];
  /** For C, the lines of the generated model that ran. */
  readonly modelLines?: readonly number[];
  /** Set if the thread takes the step within a signal handler. */
  readonly handler?: Handler;
  /** The thread has been cancelled, and is on its way out. */
  readonly cancelled?: boolean;
}

export interface Handler {
  /** `SIGUSR1`, `SIGRTMIN+2`. */
  readonly signal: string;
  /** 1, or more if it has interrupted other handlers. */
  readonly depth: number;
}

export type Effect =
  /** A variable of the thread's own. */
  | ({ readonly kind: "assign" } & Binding)
  /**
   * A `stale` read saw memory while a newer store waited in another thread's buffer. Under `c11` it `missed` the store of
   * one step, and read that of the step that it is `from`, or else the first value.
   */
  | ({ readonly kind: "read" | "stale"; readonly missed?: number; readonly from?: number } & Access)
  /**
   * A store reaches memory at once (`write`), or enters the thread's store `buffer` and arrives with a later `flush`.
   * Under `c11` it can go in just `before` the store of an earlier step. An `update` is one with the read before it.
   */
  | ({ readonly kind: "write" | "buffer" | "flush"; readonly before?: number; readonly update?: boolean } & Access)
  /** Shown under `c11` and in a data race. */
  | { readonly kind: "fence"; readonly order: Order }
  | { readonly kind: "allocate" | "free"; readonly object: string; readonly storage: "heap" | "stack" }
  | { readonly kind: "lock" | "unlock"; readonly name: string }
  /** The run takes one object to lie below another in memory, which C leaves open. */
  | { readonly kind: "order"; readonly lower: string; readonly upper: string }
  | { readonly kind: "spawn"; readonly thread: string }
  | { readonly kind: "print"; readonly stream: "stdout" | "stderr"; readonly text: string }
  /** A call of the harness starts or ends. Such a step has no other effect. */
  | { readonly kind: "call" | "return"; readonly call: string; readonly result?: string };

export interface Binding {
  /** As the statement names it: `queue->tail`. */
  readonly name: string;
  /** `42`, `NULL`, `node#2`, `&queue.tail`. */
  readonly value: string;
  /** For a pointer, the object that it points into. */
  readonly pointsTo?: string;
}

/** The place that the name stood for is `node#2` and `next`, or `flag` and `[1]`. A scalar has an empty member. */
export interface Access extends Binding {
  readonly object: string;
  readonly member: string;
  /** Of an atomic access, under `c11` and in a data race. */
  readonly order?: Order;
}
