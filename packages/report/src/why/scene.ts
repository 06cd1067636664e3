/** What every part of an explanation looks at, and the clauses that they share. */

import { isJoining } from "../convert/cycle.ts";
import { accessNames } from "../narration.ts";
import type { Access, Quote, Violation, Waiting } from "../result.ts";
import { isOption, shortPlaces } from "../wording.ts";
import { code, say, when, type Actor, type Sentence, type Word } from "./sentence.ts";
import { touchesOf, type Touch } from "./touches.ts";

export interface Held {
  readonly thread: string;
  readonly step: number;
  readonly name: string;
}

/** A longer statement is told by its place alone. */
const LONGEST_QUOTE = 48;

export class Scene {
  readonly touches: readonly Touch[];
  /** The last step. */
  readonly end: Actor & { readonly step: number };
  /** A trace of Promela shows writes alone, so nothing can be said of what was not read. */
  readonly showsReads: boolean;
  readonly placeOf: (place: Quote) => string;
  private readonly nameOf: (access: Access) => string;

  constructor(readonly violation: Violation) {
    const { trace, waiting } = violation;
    this.touches = touchesOf(trace);
    const { thread, handler } = trace[trace.length - 1];
    this.end = { step: trace.length - 1, thread, handler };
    // Under a driver in Promela only some steps stand in C, and none shows what it reads.
    this.showsReads =
      trace.some(({ effects }) => effects.some(({ kind }) => kind === "read" || kind === "stale")) ||
      (trace.length > 0 && trace.every(({ modelLines }) => modelLines));
    this.nameOf = accessNames(trace);
    this.placeOf = shortPlaces([...trace, ...waiting]);
  }

  /** By the name that the steps give it. */
  cell({ access }: Touch): Word {
    return code(this.nameOf(access));
  }

  /** `reads x as 1 in step 3` or `sets x to 1 in step 3`; with `it` for a cell that has been named. */
  does(touch: Touch, cell: Word = this.cell(touch)): Sentence {
    const value = code(touch.access.value);
    if (touch.writes) return say`sets ${cell} to ${value} in ${when(touch)}`;
    if (touch.access.value === "unwritten") return say`reads ${cell} in ${when(touch)}, before it is written`;
    return say`reads ${cell} as ${value} in ${when(touch)}`;
  }

  at(place: Quote): Sentence {
    if (place.statement.length > LONGEST_QUOTE) return say`${this.placeOf(place)}`;
    return say`${code(place.statement)} (${this.placeOf(place)})`;
  }

  /** Where a thread is left in the middle of its work. */
  unfinished(thread: string): Waiting | undefined {
    return this.violation.waiting.find((at) => at.thread === thread && !isJoining(at) && !isOption(at.file));
  }

  /** The same, unless that is the statement of its last step, which it may have all but finished. */
  nextOf(thread: string): Waiting | undefined {
    const [at, last] = [this.unfinished(thread), this.violation.trace[this.lastStepOf(thread)]];
    return at && last && at.line === last.line && at.column === last.column && at.file === last.file ? undefined : at;
  }

  lastStepOf(thread: string): number {
    return this.violation.trace.findLastIndex((step) => step.thread === thread);
  }

  /** The locks that are held once this many steps have run. */
  held(steps = this.violation.trace.length): Held[] {
    const locks: Held[] = [];
    const release = (at: number): unknown => at >= 0 && locks.splice(at, 1);
    this.violation.trace.slice(0, steps).forEach(({ thread, effects }, step) => {
      for (const effect of effects) {
        if (effect.kind === "lock") locks.push({ thread, step, name: effect.name });
        if (effect.kind !== "unlock") continue;
        const own = locks.findLastIndex((lock) => lock.name === effect.name && lock.thread === thread);
        release(own >= 0 ? own : locks.findIndex(({ name }) => name === effect.name));
      }
    });
    // A lock that is a plain variable can be given up by a store.
    return locks.filter(
      (lock) =>
        !this.touches.some(
          ({ writes, cell, step }) => writes && cell === lock.name && step > lock.step && step < steps,
        ),
    );
  }
}
