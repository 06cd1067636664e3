/**
 * Finds the loads that only wait for a value:
 *
 *     for (;;) { t = load(&x); if (t == mine) break; }
 *
 * A round that goes on leaves nothing behind but what its load has taught the thread. Without that round the graph is
 * still allowed, has the same values and has no fewer races, so the model need not follow it. That does not keep
 * liveness, nor which calls of a harness precede which.
 */

import * as ir from "@c2pml/ir";
import type { Local, Procedure, Statement } from "@c2pml/ir";

/** For each such load, what follows it in the round: assignments, and the test that leaves the loop. */
export function findSpins(procedures: readonly Procedure[]): Map<Statement, readonly Statement[]> {
  const spins = new Map<Statement, readonly Statement[]>();
  for (const { body } of procedures)
    ir.forEachStatement(body, (loop) => {
      if (loop.kind !== "loop") return;
      const round = loop.body.filter(({ kind }) => kind !== "yield");
      const [load, test, ...others] = round.filter(({ kind }) => kind !== "assign");
      const isTest = test?.kind === "if" && test.otherwise.length === 0 && test === round.at(-1);
      if (load?.kind === "load" && isTest && others.length === 0 && !carriesOver(round))
        spins.set(load, round.slice(round.indexOf(load) + 1));
    });
  return spins;
}

/** Whether a round uses a local that the round before has assigned. */
function carriesOver(round: readonly Statement[]): boolean {
  const later = new Set<Local | undefined>(round.map(ir.targetOf));
  let carries = false;
  for (const statement of round) {
    ir.forEachUse(statement, (local) => void (carries ||= later.has(local)));
    later.delete(ir.targetOf(statement));
  }
  return carries;
}
