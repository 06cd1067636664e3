/** What the back end is asked for, and what it gives back. */

import type { Site } from "@c2pml/ir";
import type { Formula } from "@c2pml/promela";
import type { Span } from "@c2pml/source";
import type { SourceMap } from "./trace/source-map.ts";

/** The reductions of the translator, each of which can be switched off. */
export const REDUCTIONS = [
  "propagation",
  "promotion",
  "specialization",
  "merging",
  "locks",
  "unpublished",
  "dead-variables",
  "slicing",
  "fixed-slots",
  "symmetry",
  "early-tests",
  "retries",
  "rereads",
] as const;

export type ReductionName = (typeof REDUCTIONS)[number];

export type MemoryModelName = "sc" | "tso" | "pso" | "c11";

export interface ModelOptions {
  readonly calls: "process" | "inline";
  /** The reductions to leave off; `all` is `-O0`. Names that are not the translator's are ignored. */
  readonly without?: "all" | readonly string[];
  readonly atomicity?: "access" | "statement";
  /** Calls to these functions start threads. */
  readonly async?: readonly string[];
  readonly free?: "checked" | "reuse" | "gc";
  readonly memoryModel?: MemoryModelName;
  /** Signed overflow is checked by the front end. */
  readonly checks: ReadonlySet<"uninit" | "races" | "leaks" | "livelock" | "overflow">;
  /** The search is for a call of the harness that never returns, in a way that this rules out. */
  readonly guarantee?: "lock-freedom" | "obstruction-freedom";
  /** The program's `conditions` are those of `conditionsOf(formula)`, in order. */
  readonly formula?: Formula<Span>;
  /** The formula is about fair runs alone, in which no thread goes back to older values for ever. */
  readonly fair?: boolean;
  /** The search counts preemptions, so a thread must block in the model wherever it does in the program. */
  readonly countsPreemptions?: boolean;
  /** A sequentially consistent fence follows each store that these lines make. */
  readonly fences?: readonly { readonly file: string; readonly line: number }[];
  /** The calls of a harness are made, and their results are not judged. */
  readonly unjudged?: boolean;
  /** Where an address has bits above its alignment: the lowest is set (1, the default), all are (-1), or none (0). */
  readonly skew?: -1 | 0 | 1;
  /** Sizes by the name of their bound. A bound that is not listed starts small. */
  readonly bounds?: Readonly<Record<string, number>>;
  /** The bounds that will grow no more. A run that meets one is dropped, so a clean search proves nothing. */
  readonly abandoned?: readonly string[];
  /** The model is for one run, not for a search: nothing fails spuriously, and nothing printed is left out. */
  readonly simulation?: boolean;
}

export interface GeneratedModel {
  readonly text: string;
  /** The inlines that the checker need not expand. */
  readonly subroutines: readonly string[];
  /** What to search for besides failing assertions: deadlocks, the `ltl` block named `property`, or idle cycles. */
  readonly property: "safety" | "claim" | "progress";
  /** Judging a call of the harness drains stores that hardware could keep buffered into the next call. */
  readonly drainsAtReturns: boolean;
  /** Where the bits of an address decide something, and the model has only its own layout to go by. */
  readonly dependsOnLayoutAt?: Site;
  /** Another `skew` may lead to other runs. */
  readonly dependsOnSkew: boolean;
  /** The globals that hold the monitor's set, where the model computes it: its size, and the words of its members. */
  readonly explanations?: { readonly size: string; readonly columns: readonly string[] };
  readonly sourceMap: SourceMap;
}
