/**
 * Lets a limit end work that must not be ended by force. The C front end is such work, because the process aborts if
 * the parser's add-on is running at that moment. So its few innermost loops call `pace`, which now and then asks.
 */

const CALLS_BETWEEN_CHECKS = 4096;

let check: (() => void) | undefined;
let calls = 0;

/** `weight` is the work since the last call, in tokens or the like. */
export function pace(weight = 1): void {
  if ((calls += weight) < CALLS_BETWEEN_CHECKS) return;
  calls = 0;
  check?.();
}

/** `checkLimits` ends the work by throwing. */
export function paced<Answer>(work: () => Answer, checkLimits: () => void): Answer {
  const outer = check;
  check = checkLimits;
  try {
    return work();
  } finally {
    check = outer;
  }
}
