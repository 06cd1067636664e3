/** Which procedures of a library's program are what. Its entry is the caller that stands for all. */

import * as ir from "@c2pml/ir";
import type { Procedure, Program } from "@c2pml/ir";
import { invocationsIn } from "../analysis/calls.ts";

const calledBy = (procedure: Procedure): Procedure[] => invocationsIn(procedure).map((call) => ir.calleeOf(call)!);

/** The functions that a driver can call, in the order of their definitions. */
export function functionsOf({ entry, procedures }: Program): Procedure[] {
  const called = new Set(calledBy(entry!));
  return procedures.filter((procedure) => called.has(procedure) && procedure.origin === "user");
}

/** Where the harness starts, if there is one. */
export function harnessOf({ entry }: Program): Procedure | undefined {
  return calledBy(entry!).find(({ origin }) => origin === "harness");
}

/** Whether it belongs to the harness or its monitor, or is the entry. */
export function isOutside({ origin }: Procedure): boolean {
  return origin === "harness" || origin === "monitor";
}

/** The library's procedures come first, so that nothing in its part of the model depends on the harness. */
export function printedOf({ entry, procedures }: Program): Procedure[] {
  const printed = procedures.filter((procedure) => procedure !== entry);
  return [...printed.filter((procedure) => !isOutside(procedure)), ...printed.filter(isOutside)];
}
