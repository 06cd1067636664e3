/**
 * Clears away what nothing reads, now that values are words and memory is cells:
 *
 *     t = n; t_high = n_high; shadow[p] = 0; if (t) …   ⟶   t = n; if (t) …
 *
 * A global of the user's stays, since a reader or a formula may look for it.
 */

import * as ir from "@c2pml/ir";
import type { Global, Procedure, Program } from "@c2pml/ir";
import { dropUnused } from "../analysis/calls.ts";
import { STORAGE } from "../cells/storage.ts";
import type { Pass } from "../pass.ts";
import { countUses, dropDeadAssignments } from "../simplify/dead-code.ts";
import { localsToFold, propagate } from "../simplify/propagate.ts";
import { tidy } from "../simplify/tidy.ts";
import { WORDS } from "../words/lower.ts";

export const tidyWords: Pass = {
  name: "tidy-words",
  summary: "clears away the words, stores and parameters that nothing reads",
  run(unit) {
    const [storage, switches] = [unit.get(STORAGE), Object.values(unit.get(WORDS).switches) as (Global | undefined)[]];
    const stays = (global: Global): boolean => !!storage.placements.get(global)!.users || switches.includes(global);
    dropUnread(unit.program, localsToFold(unit.config), stays);
  },
};

/** `stays` names the globals to keep although no statement reads them. */
function dropUnread(program: Program, which: "all" | "temporaries", stays: (global: Global) => boolean): void {
  for (const procedure of program.procedures) propagate(procedure, which);
  for (let pending = program.procedures; pending.length > 0;) {
    for (const procedure of pending) {
      tidy(procedure, true);
      dropDeadAssignments(procedure, which);
      tidy(procedure, true);
    }
    dropUnused(program);
    pending = [...new Set([...dropUnreadStores(program, stays), ...dropUnusedParameters(program, which)])];
  }
}

/** Gives the procedures that changed. */
function dropUnreadStores({ procedures }: Program, stays: (global: Global) => boolean): Procedure[] {
  const read = new Set<Global>();
  for (const { body } of procedures)
    ir.forEachStatement(body, (statement) => {
      const operands =
        statement.kind === "store" ? [...ir.childrenOf(statement.address), statement.value] : ir.operandsOf(statement);
      for (const operand of operands) ir.forEachPart(operand, (part) => part.kind === "cell" && read.add(part.global));
    });
  const isIdle = (statement: ir.Statement): boolean =>
    statement.kind === "store"
      ? !read.has((statement.address as ir.Cell).global) && !stays((statement.address as ir.Cell).global)
      : statement.kind === "primitive" && statement.name === "wait" && ir.isConstant(statement.operands[0], 1n);
  const changed = procedures.filter(({ body }) => ir.someStatement(body, isIdle));
  for (const { body } of changed) ir.rewrite(body, (statement) => (isIdle(statement) ? [] : undefined));
  return changed;
}

function dropUnusedParameters({ procedures }: Program, which: "all" | "temporaries"): Procedure[] {
  const kept = new Map<Procedure | undefined, boolean[]>();
  for (const procedure of procedures.filter(({ parameters }) => parameters.length > 0)) {
    const uses = countUses(procedure.body);
    const keeps = procedure.parameters.map(
      (parameter) => uses.has(parameter) || (which === "temporaries" && !parameter.temporary),
    );
    if (keeps.every(Boolean)) continue;
    kept.set(procedure, keeps);
    procedure.parameters = procedure.parameters.filter((_, index) => keeps[index]);
  }
  const changed = procedures.filter(({ body }) =>
    ir.someStatement(body, (statement) => "arguments" in statement && kept.has(ir.calleeOf(statement))),
  );
  for (const { body } of changed)
    ir.rewrite(body, (call) =>
      "arguments" in call
        ? { ...call, arguments: call.arguments.filter((_, index) => kept.get(ir.calleeOf(call))?.[index] ?? true) }
        : undefined,
    );
  return changed;
}
