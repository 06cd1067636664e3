/** What the passes after `threads` know of the threads. */

import { someStatement, type Expression, type Procedure, type Spawn } from "@c2pml/ir";
import type { Fact, Unit } from "../pass.ts";

export interface Threads {
  /** The numbers go from 1 to this. */
  readonly count: number;
  readonly selfOf: ReadonlyMap<Procedure, Expression>;
  /** The fixed numbers, by the statements that started the threads before this pass. */
  readonly numbers: ReadonlyMap<Spawn, number>;
}

export const THREADS: Fact<Threads> = { name: "the threads" };

/** With fewer threads besides `main`, some reductions save less than they cost, unless a harness makes many calls. */
const CROWD = 3;
const MANY_CALLS = 5;

export function isCrowded(unit: Unit): boolean {
  const isLong = ({ body }: Procedure): boolean =>
    someStatement(body, (statement) => statement.kind === "loop" && (statement.rounds ?? 0) >= MANY_CALLS);
  return unit.get(THREADS).count > CROWD || unit.running.some(isLong);
}
