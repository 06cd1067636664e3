/**
 * Gives a computed index a name where it has to be checked, since the value analysis learns from a check only about
 * variables. The access is then known to stay in its array. So it does with a quotient, which is long to compute:
 *
 *     check(n % 4 >= 0); d->tasks[n % 4] = x;   ⟶   index = n % 4; check(index >= 0); d->tasks[index] = x;
 */

import * as ir from "@c2pml/ir";
import type { Expression, Statement } from "@c2pml/ir";
import { dissect } from "../analysis/footprints.ts";
import type { Pass } from "../pass.ts";
import { isOutside } from "./parts.ts";

export const namedIndices: Pass = {
  name: "named-indices",
  summary: "gives a computed index a name where it is checked",
  run({ program }) {
    for (const procedure of program.procedures) if (!isOutside(procedure)) nameIn(procedure.body);
  },
};

/** Gives the number of statements that it has put before the access. */
function nameQuotients(access: ir.MemoryAccess, block: Statement[], at: number): number {
  const indices = dissect(access.address).terms.map(({ index }) => uncast(index));
  const out = new ir.Code(access.site);
  let { address } = access;
  for (const index of indices.filter(isLongToCompute)) {
    const named = out.let("index", index);
    address = ir.substitute(address, (part) => (part === index ? named : undefined));
  }
  if (out.statements.length > 0) block.splice(at, 1, ...out.statements, { ...access, address });
  return out.statements.length;
}

/** Promela divides only signed `int`s. Any other quotient takes several statements, or a loop. */
export function isLongToCompute(value: Expression): boolean {
  return ir.somePart(
    value,
    (part) =>
      part.kind === "binary" && ["/", "%"].includes(part.operator) && part.type !== ir.INT && !isPowerOfTwo(part.right),
  );
}

const isPowerOfTwo = (value: Expression): boolean =>
  value.kind === "constant" && (value.value & (value.value - 1n)) === 0n;
const uncast = (value: Expression): Expression => (value.kind === "cast" ? uncast(value.operand) : value);

function nameIn(block: Statement[]): void {
  for (let at = 0; at < block.length; at++) {
    const check = block[at];
    ir.blocksOf(check).forEach(nameIn);
    if (ir.isAccess(check)) at += nameQuotients(check, block, at);
    if (check.kind !== "check" || check.violation !== "out-of-bounds") continue;
    const changes = (part: Statement): boolean =>
      part.kind === "label" || (!!ir.targetOf(part) && ir.mentions(check.condition, ir.targetOf(part)!));
    let end = at + 1;
    while (block[end]?.site.statement === check.site.statement && !ir.someStatement([block[end]], changes)) end++;
    const guarded = block.slice(at, end);
    const index = ir
      .allStatements(guarded)
      .flatMap((access) => (ir.isAccess(access) ? dissect(access.address).terms : []))
      .map((term) => uncast(term.index))
      .find((value) => value.kind === "binary" && ir.somePart(check.condition, (part) => ir.isSame(part, value)));
    if (!index) continue;
    const named = ir.variable(ir.temporary(index.type, "index"));
    ir.rewrite(guarded, (statement) =>
      ir.mapOperands(statement, (operand) =>
        ir.substitute(operand, (part) => (ir.isSame(part, index) ? named : undefined)),
      ),
    );
    block.splice(at, end - at, { kind: "assign", target: named.local, value: index, site: check.site }, ...guarded);
    at++;
  }
}
