/** A whole search: plan, compile, explore with the strategy that suits the property, and replay what was found. */

import type { Expression, Formula, Model } from "@c2pml/promela";
import { planSearch } from "../analysis/plan.ts";
import { Failure } from "../compile/machine.ts";
import type { Property, SearchOptions, SearchResult } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { formulaFor } from "../model/claims.ts";
import { premisesOf, type Premise } from "../model/premises.ts";
import { replayRun } from "../trace/replay.ts";
import type { Run } from "../trace/run.ts";
import { searchBitstate } from "./bitstate.ts";
import { BreadthFirst } from "./breadth-first.ts";
import { Budget } from "./budget.ts";
import { DepthFirst, inOrder } from "./depth-first.ts";
import { PreemptingSearch } from "./preempting.ts";
import { Space } from "./space.ts";
import { withFewSwitches } from "./switches.ts";
import { unreachedCode } from "./unreached.ts";

/** Throws a `DiagnosticError` if the model is not valid Promela. */
export async function search(model: Model, options: SearchOptions): Promise<SearchResult> {
  const budget = new Budget(options);
  const { limits } = budget;
  try {
    const plan = limits.hold(() => planSearch(model, options));
    budget.check();
    const space = limits.hold(() => Space.create(plan));
    const run = space ? await explore(model, space, budget, options) : { moves: [] };
    if (run) {
      const counterexample = limits.hold(() => replayRun(plan, run));
      if (!counterexample) throw new Error("a counterexample did not replay");
      const shown = space && (await withFewSwitches(counterexample, space, budget, options));
      return { verdict: "violated", counterexample: shown ?? counterexample, statistics: budget.statistics };
    }
    const { statistics } = budget;
    const unreached = limits.hold(() => unreachedCode(space!.machine));
    const vacuous = await vacuousPremises(model, options, space!.machine.watchFlags, budget);
    return { verdict: "verified", ...unreached, vacuous, statistics };
  } catch (error) {
    const { statistics, preemptions } = budget;
    if (error instanceof Failure && error.kind === "processes")
      return { verdict: "inconclusive", cause: "processes", statistics };
    if (!(error instanceof Cutoff)) throw error;
    const { cause, coverage } = error;
    const known = { ...(coverage !== undefined && { coverage }), ...(preemptions !== undefined && { preemptions }) };
    return { verdict: "inconclusive", cause, statistics, ...known };
  }
}

function explore(model: Model, space: Space, budget: Budget, options: SearchOptions): Promise<Run | undefined> {
  const { bitstate, seed, threads, maxMemoryBytes, preemptions: most, ambient } = options;
  if (most !== undefined && !space.plan.needsCycles) {
    const { bytes, maxStates } = budget;
    return budget.spend(
      new PreemptingSearch(space, budget, { most, ambient, bytes, maxStates, isCounted: true }).run(),
    );
  }
  if (space.plan.needsCycles || (seed !== undefined && !bitstate))
    return budget.spend(new DepthFirst(space, budget, inOrder(space, seed)).run());
  if (bitstate) return budget.spend(searchBitstate(space, budget, maxMemoryBytes !== undefined, seed));
  const levels = new BreadthFirst(model, space, budget, threads);
  return budget.spend(levels.run()).finally(() => levels.dismiss());
}

/** A premise about one state was watched during the search. Any other takes a search of its own, of bounded size. */
async function vacuousPremises(
  model: Model,
  options: SearchOptions,
  held: Uint8Array,
  { states, limits }: Budget,
): Promise<Formula<Expression>[]> {
  const formula = formulaFor(model, options.property);
  const neverHolds = async ({ premise, recurring }: Premise): Promise<boolean> => {
    const negation: Formula<Expression> = { kind: "not", operand: premise };
    const property: Property = {
      kind: "formula",
      formula: recurring ? { kind: "always", operand: negation } : negation,
    };
    const bounded = { ...options, property, maxStates: 4 * states + 10_000, onProgress: undefined };
    return (await search(model, { ...bounded, timeoutSeconds: limits.secondsLeft })).verdict === "verified";
  };
  const vacuous: Formula<Expression>[] = [];
  let watch = 0;
  for (const premise of formula ? premisesOf(formula) : []) {
    if (premise.watched ? !held[watch++] : await neverHolds(premise)) vacuous.push(premise.premise);
  }
  return vacuous;
}
