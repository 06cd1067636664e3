/** What a call of a subroutine does as a whole, and which of its variables need no place in memory. */

import type { Instruction, Part, Place, Subroutine, Value, Variable } from "../model/program.ts";
import type { Effects } from "./effects.ts";

const UNKNOWN: Value = { kind: "system", name: "_last" };

/**
 * Adds the callee's effects to those of each call, which so far are those of its arguments. Gives for each subroutine the
 * hidden scalars that nothing else mentions, and that it writes before it reads them.
 */
export function summarizeCalls(
  instructions: readonly Instruction[],
  effects: readonly Effects[],
  others: readonly Effects[],
): Map<Subroutine, Variable[]> {
  const locals = new Map<Subroutine, Variable[]>();
  if (!instructions.some(({ subroutine }) => subroutine)) return locals;
  const users = new Map<Variable, Subroutine | undefined>();
  const mention = ({ reads, feeds, writes }: Effects, user?: Subroutine): void => {
    for (const places of [reads, feeds, writes])
      for (const { variable } of places)
        users.set(variable, users.has(variable) && users.get(variable) !== user ? undefined : user);
  };
  for (const { id, subroutine } of instructions) mention(effects[id], subroutine);
  for (const other of others) mention(other);

  const summaries = new Map<Subroutine, Effects>();
  const completed = new Set<Instruction>();
  const complete = (instruction: Instruction): Effects => {
    const [{ action }, own] = [instruction, effects[instruction.id]];
    if (action.kind !== "call" || completed.has(instruction)) return own;
    completed.add(instruction);
    if (!summaries.has(action.callee)) summaries.set(action.callee, summarize(action.callee));
    const { reads, writes, queries, seesPid, flow } = summaries.get(action.callee)!;
    own.flow = { uses: [...own.reads, ...flow!.uses], kills: flow!.kills };
    own.reads.push(...reads);
    own.writes.push(...writes);
    own.queries.push(...queries);
    own.seesPid ||= seesPid;
    return own;
  };
  const summarize = (callee: Subroutine): Effects => {
    const [reads, writes, uses] = [0, 1, 2].map(() => new Map<Variable, Place>());
    const queries: Value[] = [];
    let seesPid = false;
    const kills = surelyWritten(callee.body, new Set(), [], (instruction, written) => {
      const own = complete(instruction);
      const read = [...own.reads, ...own.feeds];
      for (const place of read) reads.set(place.variable, place);
      for (const place of own.writes) writes.set(place.variable, place);
      for (const place of own.flow?.uses ?? read) if (!written.has(place.variable)) uses.set(place.variable, place);
      for (const { variable } of own.flow?.kills ?? own.writes) written.add(variable);
      queries.push(...own.queries);
      seesPid ||= own.seesPid;
    });
    const isLocal = (variable: Variable): boolean =>
      variable.hidden && variable.type.kind === "scalar" && !variable.length && users.get(variable) === callee;
    const own = [...writes.keys()].filter((variable) => isLocal(variable) && !uses.has(variable));
    locals.set(callee, [...new Set([...callee.parameters, ...own])]);
    const outside = (places: Map<Variable, Place>): Place[] =>
      [...places.values()].filter(({ variable }) => !locals.get(callee)!.includes(variable)).map(whole);
    const written = outside(writes);
    const flow = { uses: outside(uses), kills: written.filter(({ variable }) => kills?.has(variable)) };
    return { reads: outside(reads), feeds: [], writes: written, queries, mayFail: true, seesPid, flow };
  };
  instructions.forEach(complete);
  return locals;
}

/** Any byte of the place's variable. */
function whole({ variable, type }: Place): Place {
  const index = { value: UNKNOWN, array: variable.name, length: variable.size, stride: 1 };
  return { variable, type, offset: 0, indices: variable.size === type.size ? [] : [index] };
}

type Written = Set<Variable>;

/** What every way through the parts has written, if one comes out at the end. The first round of a loop has the least. */
function surelyWritten(
  parts: readonly Part[],
  before: Written,
  breaks: Written[],
  visit: (instruction: Instruction, written: Written) => void,
): Written | undefined {
  let written: Written | undefined = new Set(before);
  for (const part of parts) {
    if (!written) break;
    if (part.kind === "step") visit(part.instruction, written);
    else if (part.kind === "break") written = void breaks.push(written);
    else if (part.kind === "loop") {
      const own: Written[] = [];
      surelyWritten(part.body, written, own, visit);
      written = common(own);
    } else {
      if (part.kind === "if") visit(part.test, written);
      const [arms, entering]: [readonly (readonly Part[])[], Written] = [
        part.kind === "if" ? [part.then, part.otherwise] : part.options,
        written,
      ];
      written = common(arms.flatMap((arm) => surelyWritten(arm, entering, breaks, visit) ?? []));
    }
  }
  return written;
}

function common([first, ...others]: readonly (Written | undefined)[]): Written | undefined {
  return first && new Set([...first].filter((variable) => others.every((other) => other!.has(variable))));
}
