/** Decides which reductions a search may use, and runs the analyses that the compiler needs for them. */

import type { Model } from "@c2pml/promela";
import { fail } from "@c2pml/source";
import type { SearchOptions } from "../interface.ts";
import { usesNext } from "../ltl/index.ts";
import { buildProgram } from "../model/build.ts";
import { formulaFor } from "../model/claims.ts";
import { ACCEPT, type Node, type Proctype, type Program, type Variable } from "../model/program.ts";
import { premisesOf } from "../model/premises.ts";
import { findExplanations, type Explanations } from "./explanations.ts";
import { gatherFacts, type Facts } from "./facts.ts";
import { findHalt, type Halt } from "./halt.ts";
import { mergedNodes } from "./merge.ts";
import { idleVariables, scratchVariables } from "./variables.ts";

/** The names that `without` takes. A saved schedule knows them by their places, so a new one goes last. */
export const REDUCTIONS = [
  "merge-local",
  "dead-variables",
  "idle-variables",
  "partial-order",
  "halted-states",
  "antichains",
  "diamonds",
  "process-groups",
  "counters",
  "transient-cells",
  "early-starts",
] as const;

export type Reduction = (typeof REDUCTIONS)[number];

export type Question = Pick<SearchOptions, "property" | "fair" | "without">;

export interface Plan extends Facts {
  readonly question: Question;
  /** The reductions that were asked for and are sound for this model and property. */
  readonly reductions: ReadonlySet<Reduction>;
  readonly claimSeesTimeout: boolean;
  /** If not, every counterexample is a finite run. */
  readonly needsCycles: boolean;
  /** States in which its flag is set are left out. */
  readonly halt?: Halt;
  /** A state need not be searched if another is the same but for having fewer of them. */
  readonly explanations?: Explanations;
  readonly merged: ReadonlySet<Node>;
  readonly idle: ReadonlySet<Variable>;
  readonly scratch: ReadonlySet<Variable>;
}

export function planSearch(model: Model, question: Question): Plan {
  const { property, without = [] } = question;
  const fair = property.kind !== "safety" && (question.fair ?? false);
  const formula = formulaFor(model, property);
  const watched = formula ? premisesOf(formula).filter((premise) => premise.watched) : [];
  const facts = gatherFacts(
    buildProgram(
      model,
      property,
      watched.map(({ premise }) => premise),
      without !== "all" && !without.includes("dead-variables"),
    ),
  );
  const { program, uses } = facts;
  if (program.active.length === 0)
    fail(undefined, "the model starts no process: it needs an 'init' or an active proctype");

  const reductions = new Set(REDUCTIONS.filter((name) => without !== "all" && !without.includes(name)));
  const claimCountsSteps = formula ? usesNext(formula) : property.kind === "claim";
  const claimSeesTimeout = program.instructions.some(
    ({ id, proctype }) =>
      proctype.role === "never" &&
      facts.effects[id].queries.some((query) => query.kind === "system" && query.name === "timeout"),
  );
  const seesScheduling = facts.priorities || ["_last", "enabled", "pc_value"].some((name) => uses.has(name));
  if (claimCountsSteps || claimSeesTimeout || seesScheduling) {
    reductions.delete("merge-local");
    reductions.delete("partial-order");
  }
  // A state with only some of its steps does not show which processes are enabled.
  if (fair) reductions.delete("partial-order");
  const halt = property.kind === "safety" && reductions.has("halted-states") ? findHalt(facts) : undefined;
  // A process that is held back at a local step may be in a deadlock that it would not be in after that step.
  const mayPass = ({ provided }: Proctype): boolean =>
    property.kind !== "safety" || (!!halt && provided?.kind === "unary");
  const idle = reductions.has("idle-variables") ? idleVariables(facts) : new Set<Variable>();
  return {
    ...facts,
    halt,
    explanations: reductions.has("antichains") ? findExplanations(property, facts, idle) : undefined,
    question: { property, fair, without },
    reductions,
    claimSeesTimeout,
    needsCycles: acceptsRepeatedly(program),
    merged: reductions.has("merge-local") ? mergedNodes(facts, fair, mayPass) : new Set(),
    idle,
    scratch: scratchVariables(facts),
  };
}

/** Whether an accepting node can be passed twice. */
function acceptsRepeatedly(program: Program): boolean {
  const recurs = (start: Node): boolean => {
    const reached = new Set(start.edges.map(({ target }) => target));
    for (const node of reached) for (const { target } of node.edges) reached.add(target);
    return reached.has(start);
  };
  const accepting = program.claim ? program.nodes.filter(({ marks }) => marks & ACCEPT) : [];
  return accepting.some((node) => node.proctype !== program.claim || recurs(node));
}
