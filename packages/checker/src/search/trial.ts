/**
 * Decides, level by level, whether partial-order reduction is worth its cost. Expanding a state in full is always
 * sound, so it is tried for a while and, if it hardly ever applies, left off until the search has grown manyfold.
 */

import { namedProcesses } from "../analysis/facts.ts";
import type { Plan } from "../analysis/plan.ts";

/** The analysis of a node takes about as long as this many states, and is not noticed in a small model. */
const STATES_PER_NODE = 20;
const SMALL_MODEL_NODES = 200;
/** Among so many processes, the first few levels in full would make every later one wide. */
const MANY_PROCESSES = 8;
const TRIAL_STATES = 500;
const USEFUL_SHARE = 0.02;
const RETRY_FACTOR = 6;

export class ReductionTrial {
  private resumeAt: number;
  /** The search's figures when the reduction was last switched on. */
  private since?: { readonly states: number; readonly reduced: number };

  constructor(private readonly plan: Plan) {
    const isCrowded = namedProcesses(plan) >= MANY_PROCESSES;
    this.resumeAt = isCrowded ? 0 : STATES_PER_NODE * (plan.program.nodes.length - SMALL_MODEL_NODES);
  }

  /** `reduced` counts the new states that came from a reduced expansion. */
  isOn(states: number, reduced: number): boolean {
    const allowed = this.plan.reductions.has("partial-order");
    // Under a claim the reduction must treat a state the same way each time that it is met.
    if (!allowed || this.plan.program.claim) return allowed;
    if (states < this.resumeAt) return false;
    this.since ??= { states, reduced };
    const tried = states - this.since.states;
    if (tried < TRIAL_STATES || reduced - this.since.reduced >= USEFUL_SHARE * tried) return true;
    this.since = undefined;
    this.resumeAt = RETRY_FACTOR * states;
    return false;
  }
}
