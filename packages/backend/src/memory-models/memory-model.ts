/** What the rest of the back end knows of a model of memory. Each model is a folder beside this file. */

import type { ReductionName } from "../options.ts";
import type { Fact, Unit } from "../pass.ts";
import type { BufferHost, StoreBuffers } from "./store-buffers/replay.ts";

export interface MemoryModel {
  /** The reductions that are sound under it. */
  readonly allows: readonly ReductionName[];
  /** Threads can disagree on the order of accesses, so fences matter and each procedure must know its thread. */
  readonly isWeak: boolean;
  /** A thread that gets a pointer also sees the stores that came before the store of that pointer. */
  readonly ordersPublication: boolean;
  /** A load may read an older write, and a store may go in before one. A replay is told when, and judges that by C's axioms. */
  readonly readsOlder?: boolean;
  /** How the names begin of the processes that act for the hardware. Their steps are no switches between threads. */
  readonly ambient?: readonly string[];
  /** Writes the model out in a threaded program, and enters what it adds among the movers. */
  lower?(unit: Unit): void;
  /** The same rules for the interpreter, written independently of `lower`. Without them it takes memory as it is. */
  replay?(host: BufferHost): StoreBuffers;
}

/** Judging a call of the harness makes stores visible that the hardware could hold back into the next call. */
export const DRAINS_AT_RETURNS: Fact<boolean> = { name: "whether returns drain stores" };
