/** Who calls and starts whom, and how often. */

import {
  calleeOf,
  components,
  forEachOperand,
  forEachPart,
  forEachStatement,
  remembered,
  someStatement,
  type Call,
  type Procedure,
  type Program,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { repetitions } from "./loops.ts";

/** The direct calls and spawns in a procedure. */
export function invocationsIn(procedure: Procedure): (Call | Spawn)[] {
  const found: (Call | Spawn)[] = [];
  forEachStatement(procedure.body, (statement) => {
    if (calleeOf(statement)) found.push(statement as Call | Spawn);
  });
  return found;
}

/** Whether a thread takes steps in it. A formula's condition and a monitor's procedure are each part of one step. */
export function runsAsThread({ conditions }: Program, procedure: Procedure): boolean {
  return procedure.origin !== "monitor" && !conditions.includes(procedure);
}

function calledBy(procedure: Procedure): Procedure[] {
  return invocationsIn(procedure).flatMap((statement) => (statement.kind === "call" ? [calleeOf(statement)!] : []));
}

/** The procedures in groups that call each other, callees first. */
export function callOrder(program: Program): Procedure[][] {
  return components(program.procedures, calledBy);
}

export function recursiveProcedures(program: Program): Set<Procedure> {
  const callees = new Map<Procedure, Procedure[]>();
  const next = (procedure: Procedure): Procedure[] => remembered(callees, procedure, () => calledBy(procedure));
  return new Set(
    components(program.procedures, next)
      .filter((group) => group.length > 1 || next(group[0]).includes(group[0]))
      .flat(),
  );
}

/** The procedures that hold such a statement, or call one that does, however indirectly. */
export function proceduresReaching(program: Program, test: (statement: Statement) => boolean): Set<Procedure> {
  const found = new Set<Procedure>();
  const reaches = (statement: Statement): boolean =>
    test(statement) || (statement.kind === "call" && found.has(calleeOf(statement)!));
  for (const group of callOrder(program))
    if (group.some(({ body }) => someStatement(body, reaches))) for (const member of group) found.add(member);
  return found;
}

/** Drops the procedures and globals that nothing can lead to. */
export function dropUnused(program: Program): void {
  const roots = [program.entry, program.threadEpilogue, ...program.conditions];
  const used = new Set<Procedure | Program["globals"][number]>(roots.filter((root) => root !== undefined));
  const note: Parameters<typeof forEachPart>[1] = (part) => {
    if (part.kind === "procedure") used.add(part.procedure);
    else if (part.kind === "global" || part.kind === "cell") used.add(part.global);
  };
  for (const item of used) {
    if ("initial" in item) {
      for (const { value } of item.initial) if (value.kind !== "constant") forEachPart(value, note);
    } else forEachStatement(item.body, (statement) => forEachOperand(statement, forEachPart, note));
  }
  const globals = new Set([
    ...program.globals.filter((item) => used.has(item)),
    ...[...used].filter((item) => "initial" in item),
  ]);
  const procedures = new Set([
    ...program.procedures.filter((item) => used.has(item)),
    ...[...used].filter((item) => "body" in item),
  ]);
  program.globals.length = program.procedures.length = 0;
  for (const global of globals) program.globals.push(global);
  for (const procedure of procedures) program.procedures.push(procedure);
}

/** The most times that things run in one run of a program whose calls are all direct. */
export interface Frequencies {
  ofProcedure(procedure: Procedure): number;
  /** In the whole run, or with `within` in one run of its procedure. */
  ofStatement(statement: Statement, procedure: Procedure, within?: "procedure"): number;
}

export function frequencies(program: Program): Frequencies {
  const local = new Map<Procedure, Map<Statement, number>>();
  const within = (statement: Statement, procedure: Procedure): number =>
    remembered(local, procedure, () => repetitions(procedure.body)).get(statement) ?? Infinity;
  const found = new Map<Procedure, (Call | Spawn)[]>();
  const invocations = (procedure: Procedure): (Call | Spawn)[] =>
    remembered(found, procedure, () => invocationsIn(procedure));
  const invoked = (procedure: Procedure): Procedure[] => invocations(procedure).map((call) => calleeOf(call)!);
  const runs = new Map<Procedure | undefined, number>([[program.entry, 1]]);
  for (const group of components(program.procedures, invoked).reverse()) {
    if (group.length > 1 || invoked(group[0]).includes(group[0]))
      for (const member of group) runs.set(member, Infinity);
    for (const caller of group)
      for (const call of runs.has(caller) ? invocations(caller) : [])
        runs.set(calleeOf(call), (runs.get(calleeOf(call)) ?? 0) + runs.get(caller)! * within(call, caller));
  }
  return {
    ofProcedure: (procedure) => runs.get(procedure) ?? Infinity,
    ofStatement: (statement, procedure, scope) =>
      within(statement, procedure) * (scope ? 1 : (runs.get(procedure) ?? Infinity)),
  };
}
