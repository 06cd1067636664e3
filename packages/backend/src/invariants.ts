/** Validates a program after each pass, with what the analyses know. Only tests do that. */

import { runsOffEnd, validate, type Level, type Statement } from "@c2pml/ir";
import { runsAsThread } from "./analysis/calls.ts";
import { countedLoops } from "./analysis/loops.ts";
import { HELPERS } from "./cells/context.ts";
import { memoryModel } from "./memory-models/models.ts";
import type { Unit } from "./pass.ts";
import type { Observer } from "./pipeline.ts";
import { directCalls } from "./simplify/devirtualize.ts";
import { prune } from "./simplify/prune.ts";
import { MOVERS } from "./steps/movers.ts";
import { ranges } from "./words/ranges.ts";

/** These drop what cannot run, which may be the `return` after a call that never returns. */
const PRUNING = [directCalls, prune, memoryModel, ranges];

/** Serves one run of the pipeline. It throws at the first pass that leaves a fault. */
export function validating(): Observer {
  let isPruned = false;
  return (pass, unit, level, applied) => {
    if (!applied) return;
    isPruned ||= PRUNING.includes(pass) && unit.program.procedures.some(({ body }) => runsOffEnd(body));
    const faults = faultsOf(unit, level, isPruned);
    if (faults.length > 0) throw new Error([`after ${pass.name}, the program is not ${level}:`, ...faults].join("\n"));
  };
}

function faultsOf(unit: Unit, level: Level, isPruned: boolean): string[] {
  const { program } = unit;
  const counted = new Set<Statement>(
    level === "stepped" ? program.procedures.flatMap(({ body }) => [...countedLoops(body).keys()]) : [],
  );
  return validate(program, level, {
    isPruned,
    needsNoYield: (statement) =>
      statement.kind === "loop" || statement.kind === "goto"
        ? counted.has(statement)
        : !unit.get(MOVERS).kinds.isNoticed(statement),
    isPartOfStep: (procedure) => !runsAsThread(program, procedure) || !!unit.find(HELPERS)?.has(procedure),
  });
}
