/** What a comparison of two models answers. Like a result it is plain data, and `diff --json` prints it as it is. */

import type { SCHEMA, Verdict, ViolationKind } from "@c2pml/report";

export interface Diff {
  readonly schema: typeof SCHEMA;
  readonly same: boolean;
  /** The names of the two sides. */
  readonly before: string;
  readonly after: string;
  readonly concurrency: readonly ConcurrencyChange[];
  /** One entry for each run, if both sides were verified. */
  readonly verdicts: readonly VerdictChange[];
  readonly parts: readonly PartChange[];
}

export type OperationKind =
  | "read"
  | "write"
  /** A read-modify-write. */
  | "update"
  | "fence"
  | "lock"
  | "unlock"
  | "free"
  | "send"
  | "receive"
  | "spawn"
  | "join"
  /** Of a function that synchronizes or touches shared memory. */
  | "call";

/** Something that a function does and that other threads can notice. */
export interface Operation {
  readonly kind: OperationKind;
  /** `queue->tail`; empty for a fence. */
  readonly target: string;
  /** The memory order of an atomic operation or a fence: `relaxed`, `acquire`, … */
  readonly order?: string;
  /** The locks that the function itself holds there. `atomic` stands for an indivisible section. */
  readonly under: readonly string[];
  readonly line?: number;
}

/** A `changed` operation kept its place, but has another memory order or is under other locks. */
export type ConcurrencyChange = { readonly function: string } & (
  | { readonly change: "added"; readonly after: Operation }
  | { readonly change: "removed"; readonly before: Operation }
  | { readonly change: "changed"; readonly before: Operation; readonly after: Operation }
  | {
      readonly change: "moved";
      readonly before: Operation;
      readonly after: Operation;
      /** The farthest operation that it went past, and on which side of that one it stands now. */
      readonly past?: { readonly side: "before" | "after"; readonly operation: Operation };
    }
);

export interface VerdictChange {
  readonly harness?: string;
  readonly before: Outcome;
  readonly after: Outcome;
}

export interface Outcome {
  readonly verdict: Verdict;
  readonly kind?: ViolationKind;
  readonly states?: number;
}

export interface PartChange {
  readonly kind: "function" | "inline" | "type" | "variable" | "property" | "start order";
  readonly name: string;
  readonly change: "added" | "removed" | "changed";
  /** A function is shown in C when both sides are C and its own text differs. */
  readonly language: "c" | "promela";
  /** Runs of changed lines, each with a few unchanged ones around it. */
  readonly hunks: readonly (readonly DiffLine[])[];
}

export interface DiffLine {
  readonly change: "same" | "added" | "removed";
  /** In a standard layout, without comments. */
  readonly text: string;
  /** Its line in the file of each side, where it has one. */
  readonly before?: number;
  readonly after?: number;
}
