/** The raw record of a replay: what each operation did, in addresses and bits. The narrator puts it into words. */

import type { HarnessCall, Local, Print, RunValue, ScalarType, Site, Type } from "@c2pml/ir";

/** An object of the run. A block that is handed out again stays the same one. */
export interface Thing {
  readonly storage: "static" | "stack" | "heap";
  /** That of the variable. */
  readonly name?: string;
  readonly type: Type;
  size: number;
  /** The library declared it for its own use. */
  readonly isInternal: boolean;
  allocated?: Moment;
  freed?: Moment;
}

export interface Actor {
  /** That of the function that it started on. */
  readonly name: string;
  readonly number: number;
  readonly site: Site;
}

export interface Moment {
  readonly actor: Actor;
  /** Within the library, that of the user's call. */
  readonly site: Site;
}

/** A value, and what it pointed to at the time. */
export interface Held {
  readonly value: RunValue;
  readonly type: ScalarType;
  readonly target?: { readonly thing: Thing; readonly offset: number };
  readonly procedure?: string;
}

export interface Access {
  readonly thing: Thing;
  readonly offset: number;
  readonly held: Held;
  readonly text: string;
}

export type Deed =
  | { readonly kind: "step" | "fence" }
  | { readonly kind: "assign"; readonly local: Local; readonly held: Held }
  /** An `echo` is what a write of other, overlapping bytes has left in a place. */
  | ({ readonly kind: "read" | "stale" | "write" | "echo" | "lock" | "unlock" } & Access)
  | ({ readonly kind: "buffer" | "flush"; readonly isHeld: boolean } & Access)
  | { readonly kind: "allocate" | "free"; readonly thing: Thing }
  | { readonly kind: "order"; readonly lower: Thing; readonly upper: Thing }
  | { readonly kind: "spawn"; readonly started: Actor }
  | { readonly kind: "print"; readonly stream: Print["stream"]; readonly text: string }
  | { readonly kind: "call" | "return"; readonly call: HarnessCall; readonly results: readonly bigint[] };

/** What has taken a thread away from its own code. */
export interface Interruption {
  /** The signal of the innermost handler, and how many handlers it is in. */
  readonly handler?: { readonly signal: number; readonly depth: number };
  readonly cancelled?: boolean;
}

export type Entry = Deed & Moment & Interruption & { readonly offsets: readonly number[] };
