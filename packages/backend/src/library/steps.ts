/**
 * Finishes the steps of a library. A result of several words is as many messages, so that one kind of channel serves
 * all calls. The mark of an unwritten result goes with its message, and a new object is not cleared, since it is clear:
 *
 *     send(low, high);               ⟶   send(low); send(high);
 *     result_unset = u; send(v);     ⟶   atomic { result_unset = u; send(v); }
 *     node_new(p); p->next = 0;      ⟶   node_new(p);          where the store stands for "not written yet"
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import type { Pass } from "../pass.ts";
import { dropDeadAssignments } from "../simplify/dead-code.ts";

export const messages: Pass = {
  name: "messages",
  summary: "sends a result word by word, and drops the clearing of new objects",
  to: "blocks",
  run({ program }) {
    for (const procedure of program.procedures) {
      ir.rewrite(procedure.body, finished);
      joinMarks(procedure.body);
      dropDeadAssignments(procedure, "temporaries");
    }
  },
};

const isPrimitive = (statement: Statement | undefined, name: ir.Primitive["name"]): boolean =>
  statement?.kind === "primitive" && statement.name === name;

function finished(statement: Statement): Statement[] | undefined {
  if (statement.site.origin === "clearing") {
    if (statement.kind === "store" && ir.isConstant(statement.value, 0n)) return [];
    if (statement.kind === "atomic" && !ir.someStatement(statement.body, ({ kind }) => kind === "store")) return [];
  }
  if (statement.kind === "atomic" && statement.body.length === 0) return [];
  if (statement.kind !== "primitive") return undefined;
  if (statement.name === "received") return [{ ...statement, name: "receive" }];
  return statement.name === "send" ? statement.operands.map((word) => ({ ...statement, operands: [word] })) : undefined;
}

/** Outside a step, the only cell beside a message is that of the mark. A rendezvous hands the step on to the receiver. */
function joinMarks(block: Statement[]): void {
  const touchesCell = (part: Statement): boolean =>
    (part.kind === "assign" || part.kind === "store") &&
    ir.operandsOf(part).some((operand) => ir.somePart(operand, ({ kind }) => kind === "cell"));
  for (let at = 0; at < block.length; at++) {
    const statement = block[at];
    if (statement.kind !== "atomic") ir.blocksOf(statement).forEach(joinMarks);
    const isOwn = (part: Statement | undefined): boolean => part?.site.statement === statement.site.statement;
    const isMarked = statement.kind === "store" && isPrimitive(block[at + 1], "send");
    if (!isMarked && !isPrimitive(statement, "receive")) continue;
    let end = at + 1;
    while (
      isOwn(block[end]) &&
      (block[end].kind === "primitive" || block[end].kind === "assign" || block[end].kind === "store")
    )
      end++;
    if (block.slice(at, end).some(touchesCell))
      block.splice(at, end - at, { kind: "atomic", form: "step", body: block.slice(at, end), site: statement.site });
  }
}
