/**
 * A thread glances at the signals that are due before each access. This drops the glances that cannot matter, and joins
 * the others to the step that follows:
 *
 *     glance; t = a; glance; x = t;   ⟶   t = a; glance; x = t;   if nothing else writes a
 *
 * A glance goes if all that lies between it and the next one moves both ways, and touches nothing that a handler does.
 * A handler that ran there might as well run at the next one, provided that it comes back and frees no lock.
 *
 * A glance moves right, since a signal need not be taken at once, and is looked for again when it is.
 *
 * Neither keeps liveness: to put a signal off counts as progress, and a cycle may need a handler at just that place.
 */

import * as ir from "@c2pml/ir";
import type { Load, Procedure, Statement } from "@c2pml/ir";
import { dropUnused } from "../analysis/calls.ts";
import { FREQUENCIES, VALUES } from "../analysis/facts.ts";
import { graphOf, type Block } from "../analysis/flow.ts";
import { effectOf } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import type { Pass, Unit } from "../pass.ts";
import { MERGING, MOVERS, moversWithout } from "./movers.ts";

export const glances: Pass = {
  name: "glances",
  summary: "lets a signal handler run only where that can matter",
  applies: ({ program, config }) =>
    config.uses(MERGING) &&
    !config.needs.has("liveness") &&
    program.procedures.some(({ body }) => ir.someStatement(body, isGlance)),
  preserves: [VALUES, FREQUENCIES],
  run(unit) {
    const handlers = handlerCode(unit);
    if (![...handlers].some(changesCourse)) {
      const isQuiet = quietFor(handlers, unit);
      for (const procedure of unit.running) dropGlances(procedure, isQuiet);
      dropUnused(unit.program);
    }
    if (!unit.config.countsPreemptions) mergeGlances(unit);
  },
};

/** The library's words that say which threads have something to act on. */
const GLANCED_AT = ["__c2pml_due", "__c2pml_cancelled"];

function isGlance(statement: Statement): statement is Load {
  if (statement.kind !== "load" || statement.address.kind !== "global") return false;
  return isOfGlance(statement) && GLANCED_AT.includes(statement.address.global.name);
}

function isOfGlance({ site }: Statement): boolean {
  return ir.hasTrait(site, "interrupts") && !ir.hasTrait(site, "delivers");
}

/** All that may run between two steps of a thread. */
function handlerCode({ program }: Unit): Set<Statement> {
  const found = new Set<Statement>();
  const add = (statement: Statement): void => {
    if (found.has(statement)) return;
    found.add(statement);
    for (const block of ir.blocksOf(statement)) block.forEach(add);
    if (statement.kind === "call") ir.calleeOf(statement)!.body.forEach(add);
  };
  for (const { body } of program.procedures)
    ir.forEachStatement(body, (statement) => ir.hasTrait(statement.site, "interrupts") && add(statement));
  return found;
}

/** After these the thread does not go on as it was: it has ended, let go of a lock, or has other company. */
function changesCourse({ kind, site }: Statement): boolean {
  return site.role === "thread-end" || kind === "release" || kind === "spawn" || kind === "join";
}

function quietFor(handlers: ReadonlySet<Statement>, unit: Unit): (statement: Statement) => boolean {
  const values = unit.get(VALUES);
  // What a handler orders decides whether an access to an object that is published later races.
  const { kinds } = moversWithout(unit, unit.config.checks.has("races") ? ["unpublished"] : []);
  const touches = ir.groupBy(
    [...handlers].flatMap((statement) => {
      const touch = effectOf(statement, values);
      return touch?.objects.map((object) => ({ ...touch, object })) ?? [];
    }),
    ({ object }) => object,
  );
  const meetsHandler = (statement: Statement): boolean => {
    const own = effectOf(statement, values);
    const rivals = own?.objects.flatMap((object) => touches.get(object) ?? []) ?? [];
    return rivals.some(
      ({ effect, extent }) =>
        (effect !== "read" || own!.effect !== "read") && (!extent || !own!.extent || overlaps(extent, own!.extent)),
    );
  };
  return (statement) => {
    if (kinds.of(statement) !== "both" || meetsHandler(statement)) return false;
    if (statement.kind === "load" || statement.kind === "store") return statement.order === "plain";
    if (statement.kind === "probe") return statement.purpose === "access";
    return QUIET.has(statement.kind);
  };
}

const QUIET = new Set<Statement["kind"]>([
  ...(["assign", "check", "choose", "print", "allocate", "free"] as const),
  ...(["if", "loop", "goto", "label"] as const),
]);

function dropGlances({ body }: Procedure, isQuiet: (statement: Statement) => boolean): void {
  const replacements = new Map<Statement, Statement[]>();
  for (const block of graphOf(body, "whole")) {
    const [glance, test] = [block.statements.at(-2), block.branch];
    if (!glance || !test || !isGlance(glance) || test.site.span !== glance.site.span) continue;
    const nothing = ir.constant(0, glance.target.type);
    const seen = (part: ir.Expression): ir.Expression | undefined =>
      part.kind === "variable" && part.local === glance.target ? nothing : undefined;
    const answer = ir.substitute(test.condition, seen);
    if (answer.kind !== "constant") continue;
    const arm = answer.value === 0n ? 1 : 0;
    if (!leadsQuietlyToGlance(block.successors[arm], isQuiet)) continue;
    replacements.set(glance, [{ kind: "assign", target: glance.target, value: nothing, site: glance.site }]);
    replacements.set(test, ir.blocksOf(test)[arm]);
  }
  ir.rewrite(body, (statement) => replacements.get(statement));
}

/** It may not go back, so each loop keeps a glance. */
function leadsQuietlyToGlance(start: Block, isQuiet: (statement: Statement) => boolean): boolean {
  const reached = new Set([start]);
  for (const { statements, successors, index } of reached) {
    const stop = statements.find((statement) => isGlance(statement) || !isQuiet(statement));
    if (stop && isGlance(stop)) continue;
    if (stop || successors.length === 0 || successors.some((next) => next.index <= index)) return false;
    for (const next of successors) reached.add(next);
  }
  return true;
}

function mergeGlances(unit: Unit): void {
  const { kinds, endangered } = unit.get(MOVERS);
  for (const { body, traits } of unit.running)
    ir.insert(body, (statement, block) => {
      if (isGlance(statement) && kinds.isNoticed(statement)) kinds.set(statement, "right");
      // A thread that can be interrupted claims a mutex first, which keeps all others from its owner.
      const isClaimed = "owner" in statement && statement.text.endsWith("__owner") && !endangered.has(statement);
      if (isClaimed && kinds.of(statement) !== "neither") kinds.set(statement, "both");
      // The step ends where a handler has run, and not also where none has.
      if (statement.kind === "if" && isOfGlance(statement))
        for (const arm of ir.blocksOf(statement))
          if (arm.some(({ site }) => ir.hasTrait(site, "delivers"))) arm.push({ kind: "yield", site: statement.site });
      if (statement.kind === "return" && traits?.includes("delivers"))
        block.push({ kind: "yield", site: statement.site });
      block.push(statement);
    });
}
