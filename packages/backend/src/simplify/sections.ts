/**
 * An atomic section that begins and ends in one block, and that nothing enters, leaves or blocks, is an `atomic`:
 *
 *     atomic_begin(); x = 1; y = 2; atomic_end();   ⟶   atomic { x = 1; y = 2; }
 *
 * The others stay, and the model then keeps every other thread from running while one is open. That works for one
 * process, so a call that is left inside a section, which is a recursive one, is unsupported.
 */

import { allStatements, blocksOf, rewrite, type Procedure, type Statement } from "@c2pml/ir";
import { graphOf, solveForward } from "../analysis/flow.ts";
import { backwardJumps, countedLoops } from "../analysis/loops.ts";
import type { Pass } from "../pass.ts";

export const sections: Pass = {
  name: "sections",
  summary: "makes one statement of an atomic section that nothing enters, leaves or blocks",
  run: ({ program }) => program.procedures.forEach(structureSections),
};

const UNFIT = new Set<Statement["kind"]>(["section", "call", "spawn", "join", "await", "acquire", "return", "exit"]);

function structureSections({ body }: Procedure): void {
  const all = allStatements(body);
  if (!all.some(({ kind }) => kind === "section")) return;
  const counted = countedLoops(body);
  const jumps = all.filter((statement) => statement.kind === "goto");
  const fits = (inner: readonly Statement[]): boolean => {
    const parts = allStatements(inner);
    const labels = new Set(parts.flatMap((part) => (part.kind === "label" ? [part.label] : [])));
    return (
      parts.every((part) => !UNFIT.has(part.kind) && (part.kind !== "loop" || counted.has(part))) &&
      jumps.every((jump) => labels.has(jump.label) === parts.includes(jump)) &&
      backwardJumps(parts).length === 0
    );
  };
  const visit = (block: Statement[]): void => {
    for (const statement of block.splice(0)) {
      blocksOf(statement).forEach(visit);
      const start =
        statement.kind === "section" && statement.edge === "end"
          ? block.findLastIndex(({ kind }) => kind === "section")
          : -1;
      const opening = block[start];
      if (opening?.kind === "section" && opening.edge === "begin" && fits(block.slice(start + 1)))
        block.push({ kind: "atomic", form: "section", body: block.splice(start).slice(1), site: opening.site });
      else block.push(statement);
    }
  };
  visit(body);

  // A section belongs to one process of the model, and a call that could not be inlined is another.
  const depths = solveForward(graphOf(body), {
    entry: 0,
    merge: Math.max,
    transfer: (statement, depth) =>
      statement.kind !== "section" ? depth : Math.max(0, Math.min(depth + (statement.edge === "begin" ? 1 : -1), 8)),
  });
  rewrite(body, (statement) =>
    statement.kind === "call" && depths.get(statement)
      ? {
          kind: "unsupported",
          message: "a recursive call inside an atomic section is not supported",
          site: statement.site,
        }
      : undefined,
  );
}
