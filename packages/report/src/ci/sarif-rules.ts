/** What code scanning shows beside an alert of each kind. */

import type * as Sarif from "sarif";
import type { ViolationKind } from "../result.ts";

export type RuleId = ViolationKind | "unreached-assertion";

const RULES: Record<RuleId, string> = {
  assertion: "An assertion fails",
  deadlock: "No thread can go on",
  "null-dereference": "A null pointer is dereferenced",
  "use-after-free": "An object is used after its lifetime",
  "double-free": "A block is freed twice",
  "invalid-free": "What is freed is no block of the heap",
  "out-of-bounds": "An access lies outside its object",
  "division-by-zero": "A divisor is zero",
  "lock-misuse": "A lock is released by a thread that does not hold it, or used after it was destroyed",
  "uninitialized-read": "A value that was never written decides something",
  "not-linearizable": "No order of the calls, one at a time, gives their results",
  ltl: "A temporal property does not hold",
  "not-lock-free": "Under some schedule, no call ever returns",
  "not-obstruction-free": "A call that runs alone never returns",
  livelock: "A run goes on for ever without progress",
  "data-race": "Two threads access one place at once, and not both atomically",
  "memory-leak": "Nothing points to a block that was not freed",
  "signed-overflow": "Signed arithmetic overflows",
  "model-error": "The Promela model makes a run-time error",
  "unreached-assertion": "No run reaches an assertion, so it checks nothing",
};

const VIOLATED = {
  full: "c2pml found a run of the program in which this happens.",
  help: "The paths of this alert show the steps of each thread, numbered in the order in which they ran. For the whole run with its values, repeat the check with --full-trace or --html.",
};

const UNREACHED = {
  full: "c2pml searched every run of the test, and none came to this line.",
  help: "Widen the test or its harness until it reaches the assertion, or remove the assertion if the code is dead.",
};

export function rulesFor(results: readonly Sarif.Result[]): Sarif.ReportingDescriptor[] {
  return Object.entries(RULES)
    .filter(([id]) => results.some(({ ruleId }) => ruleId === id))
    .map(([id, text]) => {
      const { full, help } = id === "unreached-assertion" ? UNREACHED : VIOLATED;
      return { id, shortDescription: { text }, fullDescription: { text: `${text}. ${full}` }, help: { text: help } };
    });
}
