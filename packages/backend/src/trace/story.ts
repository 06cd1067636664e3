/** A run of the model, and the same run in the terms of the C program. */

import type { HarnessCall, MemoryOrder, Site, ViolationKind } from "@c2pml/ir";
import type { Span } from "@c2pml/source";

/** A statement of the model, and the call in a proctype that it was expanded from. */
export interface ModelPosition {
  readonly span: Span;
  readonly inlinedAt?: Span;
}

export interface ModelProcess {
  readonly pid: number;
  readonly proctype: string;
}

export interface ModelStep {
  readonly process: ModelProcess;
  readonly position: ModelPosition;
  readonly writes: readonly { readonly variable: string; readonly global: boolean; readonly after: number }[];
  readonly printed?: { readonly values: readonly number[] };
  readonly started?: ModelProcess;
}

/** What the back end needs of a checker's counterexample. */
export interface ModelRun {
  readonly kind: string;
  readonly message: string;
  readonly position?: ModelPosition;
  readonly steps: readonly ModelStep[];
  /** The steps are only the last of the run. */
  readonly isTail?: boolean;
  readonly cycleStart?: number;
  readonly waiting: readonly {
    readonly process: ModelProcess;
    readonly position: ModelPosition;
    readonly validEnd: boolean;
  }[];
}

/** The run shows no fault of the program: the model was too small for it, or could not follow it. */
export interface BoundReached {
  readonly outcome: "bound";
  /** Its key in `bounds` and `abandoned`. */
  readonly name: string;
  /** What ran out or was left out, as a phrase: "the model's heap for `struct node`". */
  readonly description: string;
  readonly size: number;
  /** The size to try next, if a larger one can help. */
  readonly next?: number;
  /** It is the monitor of the harness that is too small, which no option of the back end changes. */
  readonly ofMonitor?: boolean;
  readonly site?: Site;
}

export interface Finding {
  readonly kind: ViolationKind | "deadlock" | "ltl" | "livelock";
  readonly message: string;
  readonly site?: Site;
}

export interface Story extends Finding {
  readonly outcome: "violation";
  /** The other access of a data race, or where the object was freed. */
  readonly related?: { readonly thread: string; readonly site: Site; readonly message: string };
  readonly lessons?: readonly Lesson[];
  readonly events: readonly StoryEvent[];
  /** The index of the first event that repeats for ever. It is `events.length` if the run stays as it ends. */
  readonly cycleStart?: number;
  /** The threads that get nowhere in the cycle, where the violation itself says which. */
  readonly starving?: readonly string[];
  /** The threads that have not ended, and where each stands. */
  readonly waiting: readonly { readonly thread: string; readonly site: Site }[];
}

/** Why the memory orders allow an event: it races with another, or lags behind a write that was made before it. */
export interface Lesson<Event = StoryEvent> {
  readonly kind: "race" | "stale" | "overtaken";
  readonly at: Event;
  readonly other: Event;
  /** With these orders that could not be. It is empty if none would help. */
  readonly needs: readonly {
    readonly at: Event;
    readonly from: MemoryOrder;
    readonly to: MemoryOrder;
    /** It is the order of a compare-and-swap that fails. */
    readonly onFailure: boolean;
  }[];
}

/** Of an atomic access or a fence, in a run that is about the orders. */
export interface Ordering<Event = StoryEvent> {
  readonly order: MemoryOrder;
  /** It is the write of a read-modify-write. */
  readonly isUpdate: boolean;
  /** An earlier write that comes after this one, or after what this read got; and the write that it got, if any. */
  readonly newer?: Event;
  readonly source?: Event;
}

/** Events of one thread that follow each other and share `site.statement` belong to one C statement. */
export type StoryEvent = {
  /** `main`, `worker`, or `worker[1]` when several threads run one function. */
  readonly thread: string;
  readonly site: Site;
  /** Where the statements of the model that stand for it start in the model's text. */
  readonly offsets: readonly number[];
  readonly ordering?: Ordering;
  /** Another event or a lesson refers to it. */
  readonly isCited?: boolean;
  /** The signal handler that the thread is in. */
  readonly handler?: { readonly signal: string; readonly depth: number };
  readonly cancelled?: boolean;
} & Happening;

export type Happening =
  /** The statement ran, and changed nothing that has a C name. */
  | { readonly kind: "step" }
  | { readonly kind: "fence" }
  | { readonly kind: "assign"; readonly name: string; readonly value: Value }
  /** `text` is the C expression written to. A `flush` is an earlier `buffer` reaching memory, and has its site. */
  | { readonly kind: "write" | "buffer" | "flush"; readonly text: string; readonly cell: Cell; readonly value: Value }
  /** A load is `stale` if it missed a newer store to the same place, such as one in another thread's buffer. */
  | { readonly kind: "read" | "stale"; readonly text: string; readonly cell: Cell; readonly value: Value }
  | { readonly kind: "allocate" | "free"; readonly object: string; readonly storage: "heap" | "stack" }
  | { readonly kind: "lock" | "unlock"; readonly text: string }
  /** The run takes one object to lie below another in memory. */
  | { readonly kind: "order"; readonly lower: string; readonly upper: string }
  | { readonly kind: "spawn"; readonly started: string }
  | { readonly kind: "print"; readonly stream: "stdout" | "stderr"; readonly text: string }
  | { readonly kind: "call"; readonly call: HarnessCall }
  /** The result is absent for a `void` call; otherwise `3`, `empty`, … */
  | { readonly kind: "return"; readonly call: HarnessCall; readonly result?: string };

/** `node#2` and `next`; a scalar global has its name and an empty member. */
export interface Cell {
  readonly object: string;
  readonly member: string;
}

export interface Value {
  /** `42`, `NULL`, `node#2`, `&queue.tail`. */
  readonly text: string;
  /** The object that a pointer points into. */
  readonly object?: string;
}
