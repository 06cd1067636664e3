/**
 * Writes the orders of three or more plain accesses as one loop, which is shorter to read than all their branches:
 *
 *     t = x; u = y; v = z;   ⟶   done = 0; while (done != 7) switch (choose(3)) { case 0: if (!(done & 1)) { t = x; done |= 1; } … }
 *
 * A round that picks an event which is not ready does nothing. Whoever prints the loop makes guards of those tests.
 */

import * as ir from "@c2pml/ir";
import type { Site, Statement } from "@c2pml/ir";
import { has, isCall, type FullExpression } from "./events.ts";

/** The names of the choice in such a loop, and of the set of events that are done. */
export const [NEXT_OPERAND, EVALUATED] = ["next_operand", "evaluated"];

const [FEWEST, MOST] = [3, 30];

/** `placed` are the events whose order matters. It gives nothing where a loop would not do. */
export function inLoop(expression: FullExpression, placed: readonly number[], site: Site): Statement[] | undefined {
  const { events, before, updates } = expression;
  const keepsCallsOut = updates.length > 0 && placed.some((index) => isCall(events[index]));
  if (placed.length < FEWEST || placed.length > MOST || keepsCallsOut || events.some(({ arms }) => arms.length > 0))
    return undefined;

  // Any other event goes ahead of the loop, after it, or with the first event that needs it.
  const [ahead, after, rounds] = [[], [], placed.map((): Statement[] => [])] as [
    Statement[],
    Statement[],
    Statement[][],
  ];
  for (const [index, { statements }] of events.entries()) {
    const needing = placed.filter((other) => other === index || has(before[other], index));
    const isEarly = !placed.some((other) => other === index || has(before[index], other));
    if (isEarly && (needing.length > 0 || index < placed[0])) ahead.push(...statements);
    else if (needing.length === 0) after.push(...statements);
    else if (needing.slice(1).every((other) => has(before[other], needing[0])))
      rounds[placed.indexOf(needing[0])].push(...statements);
    else return undefined;
  }
  const targets = ir.allStatements(expression.statements).map(ir.targetOf);
  const isPlain = (statement: Statement): boolean => {
    const target = ir.targetOf(statement);
    const isOwn = !target || (target.temporary && targets.indexOf(target) === targets.lastIndexOf(target));
    return isOwn && ["load", "store", "assign", "check"].includes(statement.kind);
  };
  if (!rounds.flat().every(isPlain)) return undefined;

  return ir.code(site, (out) => {
    out.add(...ahead);
    // The analyses cannot tell that every round is made.
    for (const target of rounds.flat().flatMap((statement) => ir.targetOf(statement) ?? []))
      out.assign(target, ir.constant(0, target.type), { ...site, origin: "clearing" });
    const done = out.let(EVALUATED, ir.constant(0));
    out.loop((leaveIf) => {
      leaveIf(ir.equals(done, 2 ** placed.length - 1));
      const target = ir.temporary(ir.INT, NEXT_OPERAND);
      out.place({ kind: "choose", target, count: placed.length, spurious: false });
      out.dispatch(
        [...placed.keys()],
        (at) => ir.equals(ir.variable(target), at),
        (at) => {
          const needed = placed.reduce((set, other, bit) => set | (Number(has(before[placed[at]], other)) << bit), 0);
          out.if(ir.equals(ir.binary("&", done, ir.constant(needed | (1 << at))), needed), () => {
            out.add(...rounds[at]);
            out.assign(done.local, ir.binary("|", done, ir.constant(1 << at)));
          });
        },
      );
    });
    out.add(...after);
  });
}
