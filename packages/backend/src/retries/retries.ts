/**
 * Drops a run when a thread comes back to the head of a loop and has changed nothing on the way: no memory, and no
 * local that is read again.
 *
 *     for (;;) { a = x; b = y; if (a == x) break; }   ⟶   for (;;) { a = x; b = y; if (a == x) break; assume(0); }
 *
 * Cutting such a round out of a run leaves a run that comes to the same states, so every violation and deadlock has a run
 * without one. A violation within the round is met before the drop. A thread whose next step is dropped can still move,
 * so no deadlock is added. Runs that spin for ever are lost, and so are the races of the accesses in the round.
 *
 * The head of the loop had been reached before, so all that is saved is that a harness's call starts with its first round
 * that counts. That is worth a model that halts only in the loops that `rereads` has found.
 */

import * as ir from "@c2pml/ir";
import type { Site, Statement } from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import { stops } from "../analysis/flow.ts";
import type { MoverTable } from "../analysis/movers.ts";
import type { Fact, Pass, Reduction } from "../pass.ts";
import { MERGING, MOVERS } from "../steps/movers.ts";
import { isCrowded } from "../threads/threads.ts";
import { joinRereads, REREAD, REREADS, trustsRereads } from "./rereads.ts";
import { roundsOf, startsStep, type Round } from "./rounds.ts";

const RETRIES: Reduction = {
  name: "retries",
  summary: "in a loop that `rereads` has found, drops a run in which a round has changed nothing",
  keeps: [],
};

export const DROPS_RETRIES: Fact<boolean> = { name: "whether runs with idle rounds are dropped" };

export const retries: Pass = {
  name: "retries",
  summary: "joins a load and its recheck to the steps between, and drops the runs with a round that changes nothing",
  reductions: [REREADS, RETRIES],
  // Joining steps takes switches away, so a bound on them would not mean what it says.
  applies: (unit) =>
    trustsRereads(unit.config) && unit.config.uses(MERGING) && !unit.config.countsPreemptions && isCrowded(unit),
  preserves: [VALUES],
  run(unit) {
    const movers = unit.get(MOVERS);
    const reread: ir.Load[] = [];
    for (const procedure of unit.running)
      for (const round of roundsOf(procedure, movers.kinds)) {
        const joined = joinRereads(round, movers);
        if (joined.length === 0) continue;
        reread.push(...joined);
        // A jump that may now never be made is no code that the program cannot reach.
        for (const jump of round.repeats)
          if (round.changed.get(jump) !== "something") Object.assign(jump, { site: own(jump.site) });
        if (!unit.config.uses(RETRIES)) continue;
        dropIdleRounds(round, movers.kinds);
        unit.set(DROPS_RETRIES, true);
      }
    unit.set(
      REREAD,
      reread.map((load) => unit.get(VALUES).footprintOf(load)),
    );
  },
};

const own = ({ span, statement }: Site): Site => ({ span, statement, origin: "retry" });

/** Where it depends on the path, a flag says whether the round is idle. It is set anew in each step. */
function dropIdleRounds(round: Round, movers: MoverTable): void {
  const { head, block, changed, repeats } = round;
  const idle = ir.temporary(ir.BOOL, "idle");
  const needsFlag = [head, ...repeats].some((end) => changed.get(end) === "unknown");
  const note = (isIdle: boolean, { site }: Statement): Statement[] =>
    needsFlag ? ir.code(own(site), (out) => out.assign(idle, ir.constant(Number(isIdle)))) : [];
  const drop = (end: Statement): Statement[] => {
    if ((changed.get(end) ?? "something") === "something") return [];
    const condition = changed.get(end) === "unknown" ? ir.not(ir.variable(idle)) : ir.constant(0);
    return [{ kind: "assume", condition, site: own(end.site) }];
  };
  ir.rewrite(block, (statement) => {
    const before = changed.get(statement);
    if (statement === head) return [statement, ...note(true, statement)];
    if (before === undefined || statement.kind === "loop") return undefined;
    if (repeats.has(statement)) return [...drop(statement), statement];
    if (stops(statement)) return undefined;
    if (round.changes(statement)) return [statement, ...note(false, statement)];
    if (!startsStep(statement, movers)) return undefined;
    if (statement.kind !== "atomic") return [statement, ...note(before === "nothing", statement)];
    // What waits has to come first, and counts as a change.
    if (!ir.someStatement(statement.body, ({ kind }) => kind === "await" || kind === "acquire"))
      statement.body.unshift(...note(before === "nothing", statement));
    return undefined;
  });
  if (head.kind === "label") return;
  block.unshift(...note(true, head));
  block.push(...drop(head));
}
