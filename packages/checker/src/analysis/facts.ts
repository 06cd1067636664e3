/** What holds of a program as a whole: the effects of its statements, and which of Promela's features it uses. */

import { fail } from "@c2pml/source";
import type { Action, Edge, Node, Proctype, Program, Subroutine, Value, Variable } from "../model/program.ts";
import { forEachInitialized } from "../model/types.ts";
import { effectsOf, effectsOfValue, type Effects } from "./effects.ts";
import { summarizeCalls } from "./subroutines.ts";

export interface Facts {
  readonly program: Program;
  /** By instruction id. */
  readonly effects: readonly Effects[];
  /** The effects of each proctype's `provided` clause. */
  readonly provided: ReadonlyMap<Proctype, Effects>;
  /** The effects of the initial values of each proctype's variables, and of the globals under `undefined`. */
  readonly initializers: ReadonlyMap<Proctype | undefined, readonly Effects[]>;
  readonly watches: readonly Effects[];
  /** The variables that some statement writes. */
  readonly written: ReadonlySet<Variable>;
  /** The locals that a remote reference reads. */
  readonly remote: ReadonlySet<Variable>;
  /** The proctypes that some statement runs. */
  readonly spawned: ReadonlySet<Proctype>;
  /** The predefined variables and process queries that occur: `timeout`, `_last`, `enabled` and so on. */
  readonly uses: ReadonlySet<string>;
  readonly rendezvous: boolean;
  readonly priorities: boolean;
  /** The variables that live only during a call of each subroutine, from its parameters on. */
  readonly subroutineLocals: ReadonlyMap<Subroutine, readonly Variable[]>;
}

export function gatherFacts(program: Program): Facts {
  const { proctypes, globals, variables, instructions } = program;
  const effects = instructions.map(({ action }) => effectsOf(action));
  const provided = new Map<Proctype, Effects>();
  for (const proctype of proctypes) if (proctype.provided) provided.set(proctype, effectsOfValue(proctype.provided));
  const initializers = new Map<Proctype | undefined, Effects[]>();
  for (const variable of variables) {
    forEachInitialized(variable, 0, (_type, _offset, _count, initial) => {
      if (initial.kind === "constant" || initial.kind === "list" || initial.kind === "buffer") return;
      if (!initializers.has(variable.owner)) initializers.set(variable.owner, []);
      initializers.get(variable.owner)!.push(effectsOfValue(initial));
    });
  }
  const watches = program.watches.map(effectsOfValue);
  const others = [...provided.values(), ...watches, ...[...initializers.values()].flat()];
  const subroutineLocals = summarizeCalls(instructions, effects, others);

  const written = new Set<Variable>();
  const queries: Value[] = [];
  for (const group of [effects, provided.values(), watches, ...initializers.values()]) {
    for (const effect of group) {
      for (const { variable } of effect.writes) written.add(variable);
      for (const query of effect.queries) queries.push(query);
    }
  }
  const remote = new Set(queries.flatMap((query) => (query.kind === "remote" ? [query.place().variable] : [])));
  const spawned = new Set(queries.flatMap((query) => (query.kind === "run" ? [query.proctype] : [])));
  const uses = new Set(
    queries.flatMap((query) => (query.kind === "system" ? [query.name] : "query" in query ? [query.query] : [])),
  );
  const rendezvous = [globals, ...proctypes]
    .flatMap(({ channels }) => channels)
    .find(({ type }) => type.capacity === 0);
  const priorities =
    proctypes.some(({ priority }) => (priority ?? 1) !== 1) ||
    queries.some((query) => query.kind === "run" && (query.priority ?? 1) !== 1) ||
    instructions.some(({ action }) => action.kind === "setPriority");
  if (rendezvous && (priorities || uses.has("enabled"))) {
    const feature = priorities ? "priorities" : "'enabled'";
    fail(rendezvous.place.variable.position?.span, `a model with a rendezvous channel cannot use ${feature}`);
  }
  return {
    program,
    effects,
    provided,
    initializers,
    watches,
    written,
    remote,
    spawned,
    uses,
    rendezvous: !!rendezvous,
    priorities,
    subroutineLocals,
  };
}

/** How many processes there are if each proctype that is run is run once. One that is given a channel is taken for a call. */
export function namedProcesses({ program, spawned }: Facts): number {
  const isCall = ({ parameters }: Proctype): boolean => parameters.at(0)?.type.name === "chan";
  return program.active.length + [...spawned].filter((proctype) => !isCall(proctype)).length;
}

export function isUnconditional(action: Action): boolean {
  if (action.kind === "condition") return action.value.kind === "constant" && action.value.value !== 0;
  return action.kind !== "send" && action.kind !== "receive" && action.kind !== "exit" && action.kind !== "else";
}

/** Whether one of the edges can always be taken. */
export function neverBlocks(edges: readonly Edge[]): boolean {
  return edges.some(({ instruction: { action } }) => action.kind === "else" || isUnconditional(action));
}

export function communicates({ instruction: { action } }: Edge): boolean {
  return action.kind === "send" || action.kind === "receive";
}

/** The nodes inside an atomic sequence at which `provided`, or a priority, may no longer let the process run. */
export function lapsingNodes(proctype: Proctype, facts: Facts): Set<Node> {
  const clause = facts.provided.get(proctype);
  if (proctype.role !== "process" || (!clause && !facts.priorities)) return new Set();
  const mayRevoke = ({ instruction }: Edge): boolean => {
    if (!clause || facts.priorities) return true;
    const { writes, queries } = facts.effects[instruction.id];
    const onlyCounts = clause.queries.every((query) => query.kind === "system" && query.name === "_nr_pr");
    if (!onlyCounts || (clause.queries.length > 0 && queries.length > 0)) return true;
    return writes.some(({ variable }) => clause.reads.some((place) => place.variable === variable));
  };
  const edges = proctype.nodes.flatMap((node) => node.edges);
  // A d_step runs to its end, so what any part of it does counts there.
  const revoking = new Set(edges.filter(mayRevoke).map((edge) => edge.dStep ?? edge));
  const lapses = (edge: Edge): boolean => edge.atomic && !edge.target.inDStep && revoking.has(edge.dStep ?? edge);
  return new Set(edges.filter(lapses).map(({ target }) => target));
}
