/** Mends, in its C text, what makes the verifier of SPIN 6.5 miss a violation, never end, or refuse a sound model. */

import { LOOPS_IN_C, movesTurningBack, searchTurningBack } from "./loops.ts";
import { OPERATORS_IN_C, withMarksAsCalls } from "./operators.ts";
import type { Workspace } from "./workspace.ts";

/** It refuses `do :: skip od`, which it can search like any other loop. */
const SELF_LOOP = '&& strcmp(T0->tp, "(1)") == 0)';

/**
 * Where a `provided` clause or a priority holds a process back, it also skips the accounting for fairness, and so loses
 * the fair cycles in which that process waits. Trying the transitions of state 0, which has none, skips nothing else.
 */
const HELD_BACK = /(if \(!(?:provided\(II, ot, tt|highest_priority\(.*, II), t\)\)\s*\{\s*)CONTINUE0;/g;

/** A fair search takes a state on its stack for a new one, again and again, whenever the fairness counter is 0. */
const SEEN_AGAIN = "(!fairness || now._cnt[1] <= 1)";

/** It takes a poll of a rendezvous channel for an error, where the answer is simply that there is no message. */
const POLL_REFUSED = /^not_RV\(int from\)\s*\{/m;

export function mend(workspace: Workspace): void {
  const edit = (name: string, change: (text: string) => string): void =>
    workspace.write(name, change(withMarksAsCalls(workspace.read(name))));
  edit("pan.h", (header) => header + OPERATORS_IN_C + LOOPS_IN_C);
  edit("pan.c", (program) =>
    searchTurningBack(program, workspace.read("pan.h"))
      .replace(POLL_REFUSED, "$& return 1;")
      .replace(HELD_BACK, "$1tt = 0;")
      .replaceAll(SEEN_AGAIN, SEEN_AGAIN.replace("<=", "==")),
  );
  edit("pan.m", movesTurningBack);
  edit("pan.b", (undoing) => undoing);
  edit("pan.t", (tables) => tables.replace(SELF_LOOP, "&& 0)"));
}
