/** What a replay is told of a run of the model: which thread does what in which order, and how each choice falls. */

import type { Global, Placement, Site, Statement } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import type { Family, Layout } from "../layout/layout.ts";
import type { Finding } from "../trace/story.ts";

/** The calls that lead to a statement of the program, the outermost first, and then the statement. */
export type Path = readonly Statement[];

/** Where the model keeps a block. */
export interface Slot {
  readonly family: Family;
  readonly number: number;
  /** It is no block that was freed and is handed out again. */
  readonly isFresh: boolean;
  readonly placement?: Placement;
}

/** A line of the model's text that ran, and the C statement that it came from. */
export interface ModelLine {
  readonly statement: Span;
  readonly offset: number;
}

/** The thread runs up to the operation, and makes it. */
export interface Operate {
  readonly kind: "operation";
  readonly path: Path;
  /** How a choice falls, or the number of the thread that is started. */
  readonly value?: number;
  readonly slot?: Slot;
  /** A store stays in the buffer until it is told to leave. */
  readonly isHeld?: boolean;
  /** How many of the writes that its location has had come after the one that a load reads, or that a store makes. */
  readonly behind?: number;
}

export type Instruction =
  | Operate
  /** It runs to its end; or it will end the program, which the other threads need not notice. */
  | { readonly kind: "end" | "exit" }
  /** Of its stores that are held, the one with this index reaches memory. */
  | { readonly kind: "flush"; readonly index: number }
  /** It comes to a label that a formula names, past the operation if there is one; or it leaves the label. */
  | { readonly kind: "label"; readonly flag: Global; readonly isAt: boolean; readonly path?: Path }
  /** The object in one slot is chosen to lie below that in another. */
  | { readonly kind: "order"; readonly lower: number; readonly upper: number }
  /** The model gives it its own copy of a thread-local global. */
  | { readonly kind: "own"; readonly slot: Slot }
  /** It counts as the one that ran last. */
  | { readonly kind: "turn" }
  /** A formula sees the state. */
  | { readonly kind: "state" };

export type Direction = Instruction & {
  readonly thread: number;
  /** Those that the thread has run since its last direction. */
  readonly lines: readonly ModelLine[];
};

export interface Script {
  readonly directions: readonly Direction[];
  /** What repeats for ever after them, and the threads that take steps in it. */
  readonly cycle?: { readonly directions: readonly Direction[]; readonly threads: ReadonlySet<number> };
  /** For each thread, the lines after its last direction. */
  readonly lastLines: ReadonlyMap<number, readonly ModelLine[]>;
  /** Where the threads that have not ended stand in the end. */
  readonly standing: ReadonlyMap<number, Site>;
  /** By their last statement, how the paths end that have a cue in the model, whether or not this run gives it. */
  readonly cued: ReadonlyMap<Statement, readonly Path[]>;
  readonly layout: Layout;
  /** The operators whose results depend on the order that is chosen for objects. */
  readonly reordered: ReadonlySet<string>;
  /** How many statements of the model ran. */
  readonly length: number;
  readonly finding: Finding;
  /** Of a check that failed: the thread, the access if it races and how far behind that is, and the family of the block if one leaks. */
  readonly failure?: {
    readonly thread: number;
    readonly path?: Path;
    readonly behind?: number;
    readonly leaking?: Family;
  };
  /** The functions that the model has several threads for, whether or not this run starts them all. */
  readonly repeated: ReadonlySet<string>;
}
