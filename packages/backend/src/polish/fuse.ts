/**
 * Within a step, puts the value of a temporary where it is used, as the C had it:
 *
 *     tmp = count; count = tmp + 1;   ⟶   count = count + 1;
 */

import * as ir from "@c2pml/ir";
import { mentions, type Local, type Procedure, type Statement } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import { HELPERS } from "../cells/context.ts";
import type { Pass } from "../pass.ts";
import { handOver } from "../trace/cues.ts";

export const fuse: Pass = {
  name: "fuse",
  summary: "puts the value of a temporary where it is used",
  run(unit) {
    for (const procedure of unit.program.procedures) fuseTemporaries(procedure, unit.get(HELPERS).has(procedure));
  },
};

/** A longer expression is easier to read in parts. */
const MOST_PARTS = 40;

/** The body is made of `atomic` steps, unless it is a helper's, which is all within one. */
function fuseTemporaries({ body }: Procedure, isHelper: boolean): void {
  const lastUses = new Map<Statement, Set<Local>>();
  forEachWithLiveness(graphOf(body), (statement, liveAfter) => {
    ir.forEachUse(statement, (local) => {
      if (local.temporary && (!liveAfter.has(local) || local === ir.targetOf(statement)))
        ir.remembered(lastUses, statement, () => new Set()).add(local);
    });
  });

  /** The statement with the definition's value in it, if that is its one last use. */
  const merged = (definition: Statement | undefined, user: Statement): Statement | undefined => {
    if (definition?.kind !== "assign" || !definition.target.temporary || !lastUses.get(user)?.has(definition.target))
      return undefined;
    const { target, value } = definition;
    let [uses, parts] = [0, 0];
    ir.forEachUse(user, (local) => (uses += Number(local === target)));
    for (const operand of [value, ...ir.operandsOf(user)]) ir.forEachPart(operand, () => parts++);
    // A wait reads its operands later, and an inline each time that it names them.
    const isLate = user.kind === "call" || (user.kind === "primitive" && user.name === "wait");
    if (uses !== 1 || parts > MOST_PARTS || (isLate && ir.somePart(value, ({ kind }) => kind === "cell")))
      return undefined;
    const result = ir.mapOperands(user, (operand) =>
      ir.substitute(operand, (part) => (part.kind === "variable" && part.local === target ? value : undefined)),
    );
    lastUses.set(result, new Set([...lastUses.get(user)!, ...(lastUses.get(definition) ?? [])]));
    return result;
  };

  const withinStep = (block: Statement[]): void => {
    for (let statement of block.splice(0)) {
      ir.blocksOf(statement).forEach(withinStep);
      for (let at = block.length - 1; at >= 0; at--) {
        const earlier = block[at];
        const isUsedBetween = (local: Local): boolean =>
          block.slice(at + 1).some((check) => ir.operandsOf(check).some((operand) => mentions(operand, local)));
        const result =
          earlier.kind !== "assign" || isUsedBetween(earlier.target) ? undefined : merged(earlier, statement);
        if (result) {
          block.splice(at, 1);
          statement = result;
          handOver(earlier, block[at] ?? statement);
        } else if (earlier.kind !== "check" || block.length - at > 4) break;
      }
      block.push(statement);
    }
  };

  // A step that only reads for the test after it can be that test, which is a step of its own.
  const betweenSteps = (block: Statement[]): void => {
    for (const statement of block.splice(0)) {
      ir.blocksOf(statement).forEach(statement.kind === "atomic" ? withinStep : betweenSteps);
      const previous = block.at(-1);
      const isTest = statement.kind === "if" && previous?.kind === "atomic" && previous.body.length === 1;
      const result = isTest ? merged(previous.body[0], statement) : undefined;
      if (result) handOver((block.pop() as ir.Atomic).body[0], result);
      block.push(result ?? statement);
    }
  };
  (isHelper ? withinStep : betweenSteps)(body);
}
