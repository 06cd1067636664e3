/** A whole program, all its files merged. Things refer to each other by identity; names are for readers alone. */

import type { Span } from "@c2pml/source";
import type { Expression } from "./expressions.ts";
import type { Trait } from "./origin.ts";
import type { Statement } from "./statements.ts";
import type { FunctionType, ScalarType, Type } from "./types.ts";

export interface Program {
  readonly globals: Global[];
  readonly procedures: Procedure[];
  /** Where the main thread starts. It has no parameters, and its return ends that thread alone: `exit` ends the rest. */
  readonly entry?: Procedure;
  /** Runs last in every thread but the main one: the destructors of `pthread_key_create`. */
  threadEpilogue?: Procedure;
  /** For each C expression of an LTL formula, a procedure without parameters that returns whether it holds. */
  readonly conditions: Procedure[];
}

/** An object that lives as long as the program or, if thread-local, its thread. Static locals and literals too. */
export interface Global {
  readonly name: string;
  /** An array has its full length, and a struct with an initialized flexible member room for it. */
  readonly type: Type;
  readonly span: Span;
  /** What its address is a multiple of. Without one, it is 16. */
  readonly alignment?: number;
  /** A ghost belongs to a monitor, not to the C program: it is never buffered and never races. */
  readonly storage: "static" | "thread" | "ghost";
  /** It is that part of a monitor's set of explanations, of which a subset rejects every history that the whole does. */
  readonly explanations?: "size" | "members";
  /** Constants and addresses, which do not overlap. All other bytes are 0. */
  readonly initial: InitialValue[];
}

export interface InitialValue {
  readonly offset: number;
  readonly value: Expression;
}

/**
 * Parameters and results are scalars. A struct argument is a pointer to a copy, a struct result is written through an
 * extra first parameter, and variadic arguments are an extra last parameter that points to them.
 */
export interface Procedure {
  readonly name: string;
  readonly span: Span;
  /** As C declares it. */
  readonly signature: FunctionType;
  /**
   * Library procedures are always inlined, and a trace shows them as the call that the user wrote. A monitor's are never
   * inlined: they are called only within an `observe`, keep its rules, and return only at their end.
   */
  readonly origin: "user" | "library" | "harness" | "monitor";
  /** The user defined it, and other files can call it. */
  readonly external?: boolean;
  readonly traits?: readonly Trait[];
  parameters: Local[];
  result?: ScalarType;
  body: Statement[];
}

/** A scalar of one procedure, without an address. Until it is assigned, it is indeterminate. */
export interface Local {
  /** The C name, also for the pointer to a variable that lives in memory. A temporary has a hint such as "tmp". */
  readonly name: string;
  readonly type: ScalarType;
  readonly temporary: boolean;
  /** What it holds matters even where nothing reads it, since it keeps a heap block from being a leak. */
  readonly pinned?: boolean;
  /** Its values are known to lie within these. */
  readonly range?: { readonly lo: bigint; readonly hi: bigint };
  /** The target language sets it, and no statement does. */
  readonly builtin?: boolean;
}

export interface Label {
  readonly name: string;
  /** The user wrote it, so a formula may name it. */
  readonly written: boolean;
}
