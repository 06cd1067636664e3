/**
 * A new process takes the lowest free pid, and a process can only be removed while it has the highest. So `run` does
 * not commute with the end of another process, unless nothing can tell pids apart or see a process that has ended.
 * Then the two orders lead to states with the same future.
 */

import { MAX_PROCESSES } from "../model/build.ts";
import { ACCEPT, PROGRESS, WATCHED, type Instruction, type Node, type Proctype } from "../model/program.ts";
import type { Facts } from "./facts.ts";

/** The processes must also be too few to meet the limit on their number, in whatever order they end. */
export function startsCommute(facts: Facts): boolean {
  const { program, effects, provided, initializers, watches, spawned } = facts;
  const isRun = ({ action }: Instruction): boolean => action.kind === "evaluate" && action.value.kind === "run";
  const seesProcesses = [...provided.values(), ...[...initializers.values()].flat(), ...watches]
    .map((own) => ({ own, runs: 0 }))
    .concat(effects.map((own, id) => ({ own, runs: Number(isRun(program.instructions[id])) })))
    .some(({ own: { seesPid, queries }, runs }) => {
      const ofProcesses = queries.filter((query) =>
        query.kind === "system"
          ? query.name !== "timeout" && query.name !== "np_"
          : query.kind !== "channel" && query.kind !== "poll",
      );
      return seesPid || ofProcesses.length > runs;
    });
  const isMarked = ({ marks }: Node): boolean => (marks & (ACCEPT | PROGRESS | WATCHED)) !== 0;
  const showsItself = (proctype: Proctype): boolean =>
    proctype.channels.length > 0 ||
    (spawned.has(proctype) && isMarked(proctype.start!)) ||
    proctype.nodes.some(
      (node) => isMarked(node) && node.edges.some(({ instruction }) => instruction.action.kind === "exit"),
    );
  if (spawned.size === 0 || seesProcesses || program.proctypes.some(showsItself)) return false;

  const mostStarts = ({ nodes }: Proctype): number => {
    const loops = nodes.flatMap(({ id, edges }) =>
      edges.flatMap(({ target }) => (target.id <= id ? [[target.id, id]] : [])),
    );
    const starting = nodes.filter(({ edges }) => edges.some(({ instruction }) => isRun(instruction)));
    return starting.some(({ id }) => loops.some(([first, last]) => first <= id && id <= last))
      ? Infinity
      : starting.length;
  };
  if ([...spawned].some((proctype) => mostStarts(proctype) > 0)) return false;
  return program.active.reduce((sum, proctype) => sum + 1 + mostStarts(proctype), 0) < MAX_PROCESSES;
}
