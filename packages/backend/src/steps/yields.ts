/**
 * Cuts each thread into steps by adding a `yield` wherever another thread must be able to run: before a statement that
 * does not move left once the step has one that does not move right (see movers.ts), before whatever may block, and in
 * every loop that may not end. The last two keep deadlocks, and keep a step from running for ever.
 *
 *     lock(l); t = n; n = t + 1; unlock(l); x = 1;   ⟶   yield; lock(l); t = n; n = t + 1; unlock(l); yield; x = 1;
 */

import { allStatements, blocksOf, calleeOf, insert, someStatement, type Procedure, type Statement } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { VALUES } from "../analysis/facts.ts";
import { graphOf, solveForward } from "../analysis/flow.ts";
import { backwardJumps, countedLoops } from "../analysis/loops.ts";
import { isBlocking, type Mover } from "../analysis/movers.ts";
import type { Pass } from "../pass.ts";
import { MOVERS } from "./movers.ts";

export const yields: Pass = {
  name: "yields",
  summary: "cuts each thread into steps",
  to: "stepped",
  preserves: [VALUES],
  run(unit) {
    const { kinds } = unit.get(MOVERS);
    for (const procedure of unit.running)
      addYields(procedure, (statement) => kinds.of(statement), unit.config.atomicity ?? "access");
  },
};

/** Where the step committed: nowhere yet, in one C statement, or in any of several. */
type Commitment = "open" | "several" | Span;

/** With `statement` atomicity, the accesses of one C statement are one step. */
function addYields(
  { body }: Procedure,
  moverOf: (statement: Statement) => Mover,
  atomicity: "access" | "statement",
): void {
  const counted = countedLoops(body);
  const all = allStatements(body);
  const loopLabels = new Set(backwardJumps(all).map(([, to]) => all[to]));
  const blocks = (statement: Statement): boolean => moverOf(statement) !== "both" && isBlocking(statement);
  const matters = (part: Statement): boolean =>
    moverOf(part) !== "both" || part.kind === "call" || part.kind === "yield";
  // A harness's loop ends, and its steps are to be those of its calls written out.
  const isLong = (loop: Statement & { kind: "loop" }): boolean =>
    !counted.has(loop) ||
    (loop.rounds === undefined &&
      someStatement(
        loop.body,
        (part) => matters(part) || loopLabels.has(part) || (part.kind === "loop" && !counted.has(part)),
      ));

  insert(body, (statement, block) => {
    const mark: Statement = { kind: "yield", site: statement.site };
    if (statement.kind === "loop" && isLong(statement) && statement.body[0]?.kind !== "yield")
      statement.body.unshift(mark);
    else if (
      statement.kind !== "if" &&
      statement.kind !== "loop" &&
      blocks(statement) &&
      block.at(-1)?.kind !== "yield"
    )
      block.push(mark);
    block.push(statement);
    if (loopLabels.has(statement)) block.push(mark);
  });

  const needsYield = (statement: Statement, commitment: Commitment): boolean =>
    commitment !== "open" &&
    (moverOf(statement) === "right" || moverOf(statement) === "neither") &&
    !(atomicity === "statement" && commitment === statement.site.statement);
  const before = solveForward<Commitment>(graphOf(body, "whole"), {
    entry: "open",
    merge: (old, incoming) => (old === incoming || incoming === "open" ? old : old === "open" ? incoming : "several"),
    transfer(statement, commitment) {
      // A callee's last step goes on in its caller.
      if (statement.kind === "call") return returnsAfresh(calleeOf(statement)!) ? "open" : "several";
      const mover = moverOf(statement);
      if (statement.kind === "yield" || (mover === "right" && atomicity === "access")) return "open";
      return mover === "both" ? commitment : statement.site.statement;
    },
  });

  insert(body, (statement, block) => {
    let at = block.length;
    if (needsYield(statement, before.get(statement) ?? "open")) {
      const isQuiet = (other: Statement): boolean =>
        blocksOf(other).length === 0 && other.kind !== "label" && !matters(other);
      while (at > 0 && isQuiet(block[at - 1]) && block[at - 1].site.statement === statement.site.statement) at--;
      block.splice(at, 0, { kind: "yield", site: statement.site });
    }
    block.push(statement);
  });
}

/** Whether it delivers signals, and its last step does nothing but return. */
function returnsAfresh({ traits, body }: Procedure): boolean {
  if (!traits?.includes("delivers")) return false;
  const all = allStatements(body);
  return all.every(({ kind }, index) => kind !== "return" || all[index - 1].kind === "yield");
}
