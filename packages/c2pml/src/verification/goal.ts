/** What C and Promela have in common once they are read: a list of things to search for, and one verdict from them. */

import { Cutoff } from "@c2pml/checker";
import {
  isJoining,
  SCHEMA,
  vacuityWarning,
  type Check,
  type Result,
  type Stats,
  type Unreached,
  type Violation,
  type Warning,
} from "@c2pml/report";
import type { CheckName, ModelingOptions } from "../options.ts";
import { CHECKS } from "../settings/table.ts";
import { added, covering, NO_STATS, type Doubt, type Schedule, type Searcher } from "./searcher.ts";

/** Where a violation was found. `model` is the text of the model that was generated from C. */
export interface Scene {
  readonly model?: string;
  readonly bounds?: Readonly<Record<string, number>>;
  readonly schedules?: readonly Schedule[];
  /** The bound of the search that found it, if that was not the user's. */
  readonly preemptions?: number;
}

export type Finding = { readonly stats: Stats } & (
  | { readonly verdict: "verified"; readonly unreached: readonly Unreached[]; readonly vacuous: readonly string[] }
  | {
      readonly verdict: "violated";
      readonly violation: Violation;
      readonly scene: Scene;
      readonly warnings?: readonly Warning[];
    }
  | { readonly verdict: "inconclusive"; readonly doubt: Doubt }
);

export interface Goal {
  readonly title: string;
  /** The formula, or the claim's name. Under it the search may leave out runs that cannot violate it. */
  readonly property?: string;
  /** Asked when the goals before it have been pursued. */
  readonly isNeeded?: () => boolean;
  /** The same goal for a search that counts preemptions, which follows one that could not end. */
  readonly bounded?: () => Goal;
  pursue(searcher: Searcher): Promise<Finding>;
}

export interface Plan {
  readonly goals: readonly Goal[];
  readonly checksOff: readonly Check[];
  readonly warnings: readonly Warning[];
}

export function checksOn({ check = [], noCheck = [], memoryModel }: ModelingOptions): Set<CheckName> {
  const expand = (names: typeof check): readonly CheckName[] =>
    names.flatMap((name) => CHECKS.filter((known) => name === "all" || name === known));
  const off = expand(noCheck);
  const on = new Set(expand(["uninit", ...check]).filter((name) => !off.includes(name)));
  // A race has no meaning in C's own model.
  return memoryModel === "c11" ? on.add("races") : on;
}

/** Code is unreached only if no search reached it. */
function inAll(lists: readonly (readonly Unreached[])[]): Unreached[] {
  const keyOf = ({ file, line, column, thread }: Unreached): string => `${file}:${line}:${column}:${thread}`;
  const [first, ...others] = lists;
  const keys = others.map((list) => new Set(list.map(keyOf)));
  return first.filter((place) => keys.every((set) => set.has(keyOf(place))));
}

/** Without fairness, the commonest counterexample to liveness is one in which a thread is simply never scheduled. */
function unfairness({ kind, cycle, trace, waiting }: Violation): Warning[] {
  if (kind !== "ltl" || !cycle || cycle.start === trace.length) return [];
  const running = new Set(trace.slice(cycle.start).map(({ thread }) => thread));
  const idle = waiting.filter((place) => !running.has(place.thread) && !isJoining(place)).map(({ thread }) => thread);
  const message = `the scheduler may simply be passing over ${idle.join(" and ")}; --fair rules that out`;
  return idle.length > 0 ? [{ kind: "other", message }] : [];
}

/** The result of work that a limit ended outside any goal. Other errors go on up. */
export function cutShort(error: unknown, searcher: Searcher): Result {
  if (!(error instanceof Cutoff)) throw error;
  const stats = { ...NO_STATS, seconds: searcher.seconds };
  return { schema: SCHEMA, verdict: "inconclusive", ...searcher.explain(error), stats };
}

/** More than a search that is cut short by its limits ever gets to. */
const MANY_PREEMPTIONS = 1000;

/** Where time or memory ends a search, the small bounds on preemptions may find a violation, or else say what is known. */
async function pursueOrBound(goal: Goal, searcher: Searcher): Promise<Finding> {
  if (!goal.bounded || !searcher.maySwitch) return goal.pursue(searcher);
  const whole = await searcher.withReserve(() => goal.pursue(searcher));
  if (whole.verdict !== "inconclusive" || !["time", "memory"].includes(whole.doubt.cause)) return whole;
  const second = searcher.boundedTo(MANY_PREEMPTIONS);
  try {
    const found = await goal.bounded().pursue(second);
    if (found.verdict === "inconclusive") return { ...whole, doubt: covering(whole.doubt, found.doubt.preemptions) };
    const stats = added(whole.stats, found.stats);
    if (found.verdict === "verified") return { ...found, stats };
    searcher.schedules.push(...second.schedules);
    return { ...found, scene: { ...found.scene, preemptions: MANY_PREEMPTIONS }, stats };
  } catch (error) {
    if (error instanceof Cutoff) return whole;
    throw error;
  }
}

/** A goal that stays open does not end the work, because the next may still show a violation. */
export async function carryOut(plan: Plan, searcher: Searcher): Promise<{ result: Result; scene?: Scene }> {
  const { task } = searcher;
  const findings: Finding[] = [];
  for (const goal of plan.goals) {
    if (plan.goals.length > 1) searcher.task = `${task} ${goal.title}`.trim();
    try {
      if (goal.isNeeded && !searcher.limits.hold(goal.isNeeded)) continue;
      findings.push(await pursueOrBound(goal, searcher));
    } catch (error) {
      if (!(error instanceof Cutoff)) throw error;
      findings.push({ verdict: "inconclusive", doubt: searcher.explain(error), stats: NO_STATS });
    }
    if (findings.at(-1)?.verdict === "violated") break;
  }
  searcher.task = task;

  const stats = { ...findings.map((finding) => finding.stats).reduce(added, NO_STATS), seconds: searcher.seconds };
  const violated = findings.find((finding) => finding.verdict === "violated");
  if (violated) {
    const { violation, scene } = violated;
    const warnings = [...(violated.warnings ?? []), ...(searcher.fair ? [] : unfairness(violation))];
    return {
      result: { schema: SCHEMA, verdict: "violated", violation, ...(warnings.length > 0 && { warnings }), stats },
      scene: { ...scene, schedules: [...searcher.schedules] },
    };
  }
  const doubts = findings.flatMap((finding) => (finding.verdict === "inconclusive" ? [finding.doubt] : []));
  const doubt = doubts.find(({ cause }) => cause === "interrupted") ?? doubts.at(0);
  if (doubt) return { result: { schema: SCHEMA, verdict: "inconclusive", ...doubt, stats } };

  const verified = findings.filter((finding) => finding.verdict === "verified");
  const properties = plan.goals.flatMap(({ property }) => property ?? []);
  const warnings = [...plan.warnings, ...verified.flatMap(({ vacuous }) => vacuous.map(vacuityWarning))];
  if (searcher.reliedOnSpinsFairness)
    warnings.push({ kind: "other", message: "SPIN can miss a fair cycle; the bundled checker's verdict is the surer" });
  return {
    result: {
      schema: SCHEMA,
      verdict: "verified",
      ...(properties.length > 0 && { properties }),
      ...(warnings.length > 0 && { warnings }),
      checksOff: plan.checksOff,
      unreached: inAll(verified.map(({ unreached }) => unreached)),
      stats,
    },
  };
}
