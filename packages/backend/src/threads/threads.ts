/** What the passes after `threads` know of the threads. */

import type { Expression, Procedure, Spawn } from "@c2pml/ir";
import type { Fact } from "../pass.ts";

export interface Threads {
  /** The numbers go from 1 to this. */
  readonly count: number;
  readonly selfOf: ReadonlyMap<Procedure, Expression>;
  /** The fixed numbers, by the statements that started the threads before this pass. */
  readonly numbers: ReadonlyMap<Spawn, number>;
}

export const THREADS: Fact<Threads> = { name: "the threads" };
