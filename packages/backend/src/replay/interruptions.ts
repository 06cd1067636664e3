/** Tells from a thread's calls whether it is in a signal handler, or has been cancelled. */

import * as ir from "@c2pml/ir";
import type { Activation, Trait } from "@c2pml/ir";
import type { Interruption } from "./journal.ts";

export function interruptionOf(frames: readonly Activation[]): Interruption {
  const callers = (trait: Trait): Activation[] =>
    frames.filter(({ code }, depth) => depth < frames.length - 1 && code.procedure.traits?.includes(trait));
  const handlers = callers("handles");
  const last = handlers.at(-1);
  const signal = last && Number(ir.bitsOf(last.locals.get(last.code.procedure.parameters[0])!));
  return {
    ...(signal && { handler: { signal, depth: handlers.length } }),
    ...(callers("cancels").length > 0 && { cancelled: true }),
  };
}

/** Whether the choice is that of a glance at the signals, which finds none unless the model says so. */
export function putsOff({ spurious }: ir.Choose, { code: { procedure } }: Activation): boolean {
  return spurious && !!procedure.traits?.includes("interrupts") && !procedure.traits.includes("delivers");
}

const NAMES =
  `HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG
  XCPU XFSZ VTALRM PROF WINCH IO PWR SYS`.split(/\s+/);
const FIRST_REAL_TIME = 34;

export function signalName(number: number): string {
  if (number < FIRST_REAL_TIME) return `SIG${NAMES[number - 1] ?? number}`;
  return number === FIRST_REAL_TIME ? "SIGRTMIN" : `SIGRTMIN+${number - FIRST_REAL_TIME}`;
}
