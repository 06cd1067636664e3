/**
 * A round often loads a place, loads others, and starts again unless the first still holds what it did:
 *
 *     a = x; b = a->next; if (a != x) continue;   ⟶   one step
 *
 * Suppose that `x` never gets back a value that it has lost. In a round that passes the test it then has one value from
 * the first load to the second, so the first moves right and the second left. A round that fails has changed nothing,
 * and can be cut out. What lies between can fail only because of `a`, and then also fails straight after the first load.
 *
 * The model checks what is supposed, at each store to the place. Up to the first store that brings a value back, a run
 * can be reordered as above, so the search does come to such a store if there is one. That is a bound like any other:
 * the model is then made again, without this reduction.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Expression, Global, Load, Local, Statement } from "@c2pml/ir";
import type { Footprint } from "../analysis/footprints.ts";
import type { Movers } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { boundOf } from "../bounds.ts";
import { cell } from "../cells/storage.ts";
import type { Config } from "../config.ts";
import { PLAN } from "../layout/plan.ts";
import type { Fact, Pass, Reduction } from "../pass.ts";
import type { Round } from "./rounds.ts";

export const REREADS: Reduction = {
  name: "rereads",
  summary: "joins a load and its recheck to the steps between, as long as the place never gets an old value back",
  keeps: [],
};

export const REREAD: Fact<readonly Footprint[]> = { name: "the places that must not get an old value back" };

/** How many values of an integer are followed. Any other counts as an old one. */
const INTEGERS = 64;

const oldValuesBound = (config: Config): Bound => boundOf(config, "old values", 0, 1, 1);

export function trustsRereads(config: Config): boolean {
  return config.uses(REREADS) && oldValuesBound(config).size === 0;
}

/** Enters the round's pairs of loads among the movers, and gives the first of each. */
export function joinRereads(round: Round, { kinds, endangered }: Movers): Load[] {
  const joined: Load[] = [];
  const isFree = (statement: Statement): statement is Load =>
    statement.kind === "load" && kinds.of(statement) === "neither" && !endangered.has(statement);
  const visit = (block: readonly Statement[]): void =>
    block.forEach((first, at) => {
      if (first.kind === "if") return ir.blocksOf(first).forEach(visit);
      if (!isFree(first) || round.changed.get(first) !== "nothing") return;
      const end = block.findIndex(
        (other, index) => index > at && isFree(other) && ir.isSame(first.address, other.address),
      );
      if (end < 0) return;
      const [second, between] = [block[end] as Load, block.slice(at + 1, end)];
      if (between.some((statement) => endangered.has(statement)) || !failsOnlyByFirst(first, between, round)) return;
      if (!retriesIfChanged(block.at(end + 1), first.target, second.target, round)) return;
      kinds.set(first, "right");
      kinds.set(second, "left");
      joined.push(first);
    });
  visit(round.block);
  return joined;
}

/** They only load, compute and retry, nothing that they load decides anything, and they leave the first load's locals alone. */
function failsOnlyByFirst(first: Load, between: readonly Statement[], round: Round): boolean {
  const later = new Set<Local>();
  const dependsOnLater = (expression: Expression): boolean =>
    [...later].some((local) => ir.mentions(expression, local));
  const isHarmless = (statement: Statement): boolean => {
    if (statement.kind === "if") {
      const onlyRetries = (arm: Statement[], at: number): boolean =>
        arm.length === 0 || (arm.length === 1 && arm[0].kind === "goto" && round.repeatsAfter(statement, at === 0));
      return !dependsOnLater(statement.condition) && ir.blocksOf(statement).every(onlyRetries);
    }
    if (statement.kind !== "load" && statement.kind !== "assign") return false;
    if (statement.kind === "load" && dependsOnLater(statement.address)) return false;
    if (statement.kind === "load" || dependsOnLater(statement.value)) later.add(statement.target);
    return statement.target !== first.target && !ir.mentions(first.address, statement.target);
  };
  return !ir.mentions(first.address, first.target) && between.every(isHarmless);
}

function retriesIfChanged(test: Statement | undefined, old: Local, now: Local, round: Round): boolean {
  if (test?.kind !== "if" || round.changed.get(test) !== "nothing" || old === now) return false;
  if (ir.sizeOf(old.type) !== ir.sizeOf(now.type)) return false;
  const outcome = ir.substitute(test.condition, (part) =>
    isComparisonOf(part, old, now) ? ir.constant(Number(part.operator === "!="), part.type) : undefined,
  );
  return outcome.kind === "constant" && round.repeatsAfter(test, outcome.value !== 0n);
}

/** Whether it tests just these two for equality. */
export function isComparisonOf(part: Expression, one: Local, other: Local): part is ir.Binary {
  if (part.kind !== "binary" || (part.operator !== "==" && part.operator !== "!=")) return false;
  const sides = [part.left, part.right].map((side) => side.kind === "variable" && side.local);
  return sides.includes(one) && sides.includes(other);
}

export const oldValues: Pass = {
  name: "old-values",
  summary: "checks that a place which is loaded and rechecked never gets an old value back",
  applies: (unit) => !!unit.find(REREAD)?.length,
  run(unit) {
    const { layout, storage } = unit.get(PLAN);
    const records = new Map<Global, { readonly lost: Global; readonly count: number }>();
    const homes = new Map([...layout.homes].map(([{ origin }, home]) => [origin, home]));
    for (const place of unit.get(REREAD))
      for (const { origin } of place.objects)
        for (const column of homes.get(origin)!.family.columns) {
          const { global, target } = column;
          if (!overlaps(place, column) || records.has(global)) continue;
          const count = target && !target.exposed ? Math.min(target.endSlot * target.window, 64 * INTEGERS) : INTEGERS;
          const comment = `The values that ${global.name} has lost.`;
          records.set(global, { lost: storage.add(`${global.name}_lost`, ir.BOOL, [count], { comment }), count });
        }
    const bound = oldValuesBound(unit.config);
    for (const { body } of unit.program.procedures)
      ir.rewrite(body, (store) => {
        const record = store.kind === "store" && records.get((store.address as ir.Cell).global);
        if (!record) return undefined;
        const { span, statement } = store.site;
        return ir.code({ span, statement, origin: "retry" }, (out) => {
          const [old, value] = [store.address, ir.cast(store.value, store.address.type)];
          const isFollowed = (one: Expression): Expression =>
            ir.and(
              ir.binary(">=", one, ir.constant(0, one.type)),
              ir.binary("<", ir.cast(one, ir.LONG), ir.constant(record.count, ir.LONG)),
            );
          const lost = (one: Expression): ir.Cell => cell(record.lost, ir.cast(one, ir.INT));
          out.if(ir.binary("!=", old, value), () => {
            const reason = "a value that comes back to a place that is loaded and rechecked";
            out.limit(ir.and(isFollowed(value), ir.not(lost(value))), reason, bound);
            out.if(isFollowed(old), () => out.store(lost(old), ir.constant(1, ir.BOOL)));
          });
          out.add(store);
        });
      });
  },
};
