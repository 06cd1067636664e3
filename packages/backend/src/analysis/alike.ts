/**
 * Finds the threads that nothing tells apart: `main` starts them together on the same code with the same arguments,
 * does nothing with their handles but join them together, and no thread asks for its own number.
 */

import {
  allStatements,
  calleeOf,
  forEachUse,
  hasTrait,
  isSame,
  operandsOf,
  somePart,
  targetOf,
  type Expression,
  type Local,
  type Procedure,
  type Program,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { withoutCasts } from "./data-independence.ts";
import { backwardJumps } from "./loops.ts";

/** With `itemsAreAlike`, the threads of a harness may differ in the items that they pass. */
export function alikeSpawns(program: Program, itemsAreAlike: boolean): Spawn[][] {
  const { body } = program.entry!;
  const spawns = body.filter((statement) => statement.kind === "spawn");
  const everywhere = program.procedures.flatMap((procedure) => allStatements(procedure.body));
  const asksForNumber = (statement: Statement): boolean =>
    !hasTrait(statement.site, "impartial") &&
    statement.site.origin !== "thread" &&
    operandsOf(statement).some((operand) => somePart(operand, ({ kind }) => kind === "self"));
  if (spawns.length < 2 || everywhere.some(asksForNumber) || backwardJumps(allStatements(body)).length > 0) return [];

  const groups: Spawn[][] = [];
  for (const spawn of spawns) {
    const group = groups.find(([first]) => startAlike(first, spawn, itemsAreAlike));
    if (group) group.push(spawn);
    else groups.push([spawn]);
  }
  return groups.filter((group) => group.length > 1 && areTreatedAlike(group, body));
}

function startAlike(a: Spawn, b: Spawn, itemsAreAlike: boolean): boolean {
  const [first, second] = [calleeOf(a)!, calleeOf(b)!];
  if (first === second) return a.arguments.every((argument, index) => isSame(argument, b.arguments[index]));
  if (first.origin !== "harness" || second.origin !== "harness") return false;
  const callsOf = ({ body }: Procedure): string =>
    body.map((statement) => (statement.kind === "observe" ? statement.call.text : "")).join("");
  const withoutItems = (procedure: Procedure): string => callsOf(procedure).replace(/\(.*?\)/g, "()");
  return callsOf(first) === callsOf(second) || (withoutItems(first) === withoutItems(second) && itemsAreAlike);
}

function usesOf(statement: Statement): Local[] {
  const used: Local[] = [];
  forEachUse(statement, (local) => used.push(local));
  return used;
}

/**
 * Follows the handles through the straight code that starts the group, where `pthread_create` copies each to its
 * `pthread_t`. Gives the locals that hold one at the end and the code after, unless `main` does anything else there.
 */
function afterStarts(
  group: readonly Spawn[],
  body: readonly Statement[],
): { handles: Map<Local, Spawn>; rest: Statement[] } | undefined {
  const handles = new Map<Local, Spawn>();
  const passed = usesOf(group[0]);
  const last = body.indexOf(group.at(-1)!);
  let at = body.indexOf(group[0]);
  for (; at < body.length; at++) {
    const statement = body[at];
    if (statement.kind !== "assign" && statement.kind !== "spawn") break;
    const { target } = statement;
    const held =
      statement.kind === "assign" ? handleIn(statement.value, handles) : group.find((own) => own === statement);
    const looks = !(held && statement.kind === "assign") && usesOf(statement).some((local) => handles.has(local));
    if (looks || (at < last && passed.includes(target!))) return undefined;
    if (target && held) handles.set(target, held);
    else if (target) handles.delete(target);
  }
  return at > last ? { handles, rest: body.slice(at) } : undefined;
}

function handleIn(expression: Expression, handles: ReadonlyMap<Local, Spawn>): Spawn | undefined {
  const value = withoutCasts(expression);
  return value.kind === "variable" ? handles.get(value.local) : undefined;
}

function areTreatedAlike(group: readonly Spawn[], body: readonly Statement[]): boolean {
  const started = afterStarts(group, body);
  if (!started) return false;
  const { handles, rest } = started;
  const all = allStatements(rest);
  const isJoining = (statement: Statement): boolean => statement.kind === "join" || hasTrait(statement.site, "joins");
  const users = all.filter((statement) => usesOf(statement).some((local) => handles.has(local)));
  const joins = users.filter((statement) => statement.kind === "join");
  const isResultUsed = (join: Statement): boolean =>
    all.some((statement) => usesOf(statement).includes(targetOf(join)!));
  const isOverwritten = all.some((statement) => handles.has(targetOf(statement)!));
  const isPassedOn = users.some((statement) => !isJoining(statement) || statement.kind === "assign");
  if (isOverwritten || isPassedOn || joins.some(isResultUsed)) return false;
  if (joins.length === 0) return true;

  const joined = joins.map(({ thread }) => handleIn(thread, handles));
  const joinsEach = joins.length === group.length && group.every((spawn) => joined.includes(spawn));
  if (!joinsEach || !joins.every((join) => rest.includes(join))) return false;
  const isPartOfJoin = (statement: Statement): boolean =>
    isJoining(statement) && allStatements([statement]).every(({ kind }) => kind !== "store");
  const between = rest.slice(rest.indexOf(joins[0]), rest.indexOf(joins.at(-1)!));
  return between.every((statement) => statement.kind === "assign" || isPartOfJoin(statement));
}
