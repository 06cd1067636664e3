/**
 * Rewrites nothing, but sorts the statements by how they commute with the steps of other threads; analysis/movers.ts has
 * the argument. `yields` cuts the steps by this table, so a pass between the two enters there what it adds. An access
 * that is not entered commutes with nothing, which costs states and is never wrong.
 *
 *     lock(l); t = n; unlock(l); x = 1;   ⟶   right; both; left; neither
 *
 * `locks` and `unpublished` let more accesses move both ways, since no other thread can be at the same bytes. `merging`
 * keeps every violation and deadlock, but hides the states inside a step, so a formula that sees steps turns it off.
 */

import type { Statement } from "@c2pml/ir";
import { FREQUENCIES, VALUES } from "../analysis/facts.ts";
import { findMovers, type Movers } from "../analysis/movers.ts";
import { soloStatements } from "../analysis/sharing.ts";
import type { Config } from "../config.ts";
import type { Fact, Pass, Reduction, Unit } from "../pass.ts";

export const MERGING: Reduction = {
  name: "merging",
  summary: "joins steps that no other thread can notice to the step beside them",
  keeps: ["liveness", "races", "reuse", "source", "each-run"],
};

const LOCKS: Reduction = {
  name: "locks",
  summary: "counts an access as unnoticed if every access that conflicts with it holds the same lock",
  keeps: ["liveness", "steps", "races", "reuse", "source", "each-run"],
};

/** A stale pointer can reach a block that is handed out again before its new address is copied anywhere. */
const UNPUBLISHED: Reduction = {
  name: "unpublished",
  summary: "counts an access as unnoticed if the object's address has not yet been copied anywhere",
  keeps: ["liveness", "steps", "races", "source", "each-run"],
};

/** What may keep other threads from an access. */
export type Shelter = "solo" | "locks" | "unpublished";

export const MOVERS: Fact<Movers> = { name: "the movers" };
/** The statements that run while there is no other thread. */
export const SOLO: Fact<ReadonlySet<Statement>> = { name: "the solo statements" };

export const movers: Pass = {
  name: "movers",
  summary: "finds which statements commute with the steps of other threads",
  reductions: [MERGING, LOCKS, UNPUBLISHED],
  preserves: [VALUES, FREQUENCIES],
  run(unit) {
    unit.set(SOLO, soloStatements(unit.program));
    unit.set(MOVERS, compute(unit, unwanted(unit.config)));
  },
  remark(statement, unit) {
    const mover = unit.get(MOVERS).kinds.of(statement);
    return mover === "both" ? undefined : mover === "neither" ? "does not move" : `moves ${mover}`;
  },
};

/** The movers if these shelters did not count and all others did, whichever the user has turned off. */
export function moversWithout(unit: Unit, shelters: readonly Shelter[]): Movers {
  return shelters.length + unwanted(unit.config).length === 0 ? unit.get(MOVERS) : compute(unit, shelters);
}

function unwanted(config: Config): Shelter[] {
  return [
    ...(config.isWanted(LOCKS) ? [] : ["locks" as const]),
    ...(config.isWanted(UNPUBLISHED) ? [] : ["unpublished" as const]),
  ];
}

function compute(unit: Unit, without: readonly Shelter[]): Movers {
  const { program, config } = unit;
  return findMovers(
    program,
    unit.get(VALUES),
    unit.get(FREQUENCIES),
    without.includes("solo") ? new Set() : unit.get(SOLO),
    {
      merging: config.uses(MERGING),
      locks: config.isSound(LOCKS) && !without.includes("locks"),
      unpublished: config.isSound(UNPUBLISHED) && !without.includes("unpublished"),
      showsLocks: config.needs.has("liveness") || !!config.countsPreemptions,
    },
  );
}
