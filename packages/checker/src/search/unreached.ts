/** The statements that a complete search never executed, in the model as a whole and in each process. */

import type { Span } from "@c2pml/source";
import type { Machine } from "../compile/machine.ts";
import type { Position, SearchResult } from "../interface.ts";
import type { Instruction, Proctype } from "../model/program.ts";
import { isWritten } from "../model/scope.ts";

type Unreached = Pick<SearchResult & { verdict: "verified" }, "unreached" | "unreachedByProcess">;

export function unreachedCode({ plan, coverage, bytes }: Machine): Unreached {
  const { instructions } = plan.program;
  // Several instructions can share a position: those of a `for`, or of an inline that another calls twice.
  const firstAt = new Map<Span | undefined, Map<Span, Instruction>>();
  const representatives = instructions.map((instruction) => {
    const { action, position, proctype } = instruction;
    const counts =
      proctype.role === "process" && action.kind !== "join" && action.kind !== "jump" && action.kind !== "exit";
    if (!counts || instruction.subroutine || plan.halt?.idlers.has(proctype) || !isWritten(position)) return undefined;
    if (!firstAt.has(position.inlinedAt)) firstAt.set(position.inlinedAt, new Map());
    const inCall = firstAt.get(position.inlinedAt)!;
    if (!inCall.has(position.span)) inCall.set(position.span, instruction);
    return inCall.get(position.span);
  });
  const statements = instructions.filter((instruction) => representatives[instruction.id] === instruction);
  const statementsOf = new Map<Proctype, Instruction[]>(statements.map(({ proctype }) => [proctype, []]));
  for (const statement of statements) statementsOf.get(statement.proctype)!.push(statement);
  const missing = (executed: readonly Instruction[], among: readonly Instruction[]): Position[] => {
    const reached = new Set(executed.map(({ id }) => representatives[id]));
    return among.filter((statement) => !reached.has(statement)).map(({ position }) => position);
  };

  const executions = coverage!.read(bytes);
  const unreachedByProcess = executions.flatMap(({ pid, proctype, executed }) => {
    const positions = missing(executed, statementsOf.get(proctype) ?? []);
    return positions.length > 0 ? [{ process: { pid, proctype: proctype.name }, positions }] : [];
  });
  return {
    unreached: missing(
      executions.flatMap(({ executed }) => executed),
      statements,
    ),
    unreachedByProcess,
  };
}
