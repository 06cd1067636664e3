/**
 * Spares the model the jumps of an early `return` or a `continue`, by making what follows them the other arm:
 *
 *     if (c) { a; return; } b;   ⟶   if (c) { a; return; } else { b; }
 */

import * as ir from "@c2pml/ir";
import type { Label, Statement } from "@c2pml/ir";
import type { Pass } from "../pass.ts";
import { dropDeadAssignments } from "../simplify/dead-code.ts";
import { tidy } from "../simplify/tidy.ts";

export const branches: Pass = {
  name: "branches",
  summary: "makes what follows an early way out the other arm of its test",
  run({ program }) {
    for (const procedure of program.procedures) {
      dropDeadAssignments(procedure, "all");
      tidy(procedure, true);
      dropDeadAssignments(procedure, "all");
      leaveLastLoop(procedure.body);
      nest(procedure.body, procedure.body, new Set(), true, 0);
      tidy(procedure, true);
      keepReadsApart(procedure.body);
      dropClearing(procedure.body);
    }
  },
};

/** The first values of what a loop over operands computes were for the analyses alone. */
function dropClearing(block: Statement[]): void {
  for (const statement of block.splice(0)) {
    if (statement.kind !== "atomic") ir.blocksOf(statement).forEach(dropClearing);
    if (statement.kind !== "assign" || statement.site.origin !== "clearing") block.push(statement);
  }
}

/** To return from the loop that a procedure ends in is to break out of it. */
function leaveLastLoop(body: Statement[]): void {
  const loop = body.at(-1);
  if (loop?.kind !== "loop") return;
  const label = ir.hiddenLabel("finished");
  ir.rewrite(loop.body, ({ kind, site }) => (kind === "return" ? { kind: "goto", label, site } : undefined));
  body.push({ kind: "label", label, site: loop.site });
}

/** Deeper than this, a jump is easier to follow. */
const DEEPEST = 6;

/** `following` holds the labels that control falls into after the block, and `isLast` says that the procedure ends there. */
function nest(
  whole: readonly Statement[],
  block: Statement[],
  following: ReadonlySet<Label>,
  isLast: boolean,
  depth: number,
): void {
  for (let at = 0; at < block.length; at++) {
    const statement = block[at];
    if (statement.kind === "loop") nest(whole, statement.body, new Set(), false, depth + 1);
    if (statement.kind !== "if") continue;
    const isBreak = (part: ir.Mark, index: number): boolean =>
      index > at + 1 &&
      block[index - 1].kind === "loop" &&
      jumpsTo(part.label, [block[index - 1]]) === jumpsTo(part.label, whole);
    const label = block.findIndex((part, index) => index > at && part.kind === "label" && !isBreak(part, index));
    const end = label < 0 ? block.length : label;
    const after = labelsAt(block, end, following);
    const leaves = (arm: readonly Statement[]): boolean => {
      const last = arm.at(-1);
      return last?.kind === "goto" ? after.has(last.label) : last?.kind === "return" && isLast && label < 0;
    };
    const arms = ir.blocksOf(statement);
    const other = leaves(arms[0]) ? arms[1] : leaves(arms[1]) ? arms[0] : undefined;
    if (other && depth < DEEPEST) other.push(...block.splice(at + 1, end - at - 1));
    for (const arm of arms)
      nest(whole, arm, labelsAt(block, at + 1, following), isLast && at === block.length - 1, depth + 1);
  }
}

function jumpsTo(label: Label, body: readonly Statement[]): number {
  return ir.allStatements(body).filter((jump) => jump.kind === "goto" && jump.label === label).length;
}

function labelsAt(block: readonly Statement[], at: number, following: ReadonlySet<Label>): ReadonlySet<Label> {
  const next = block.at(at);
  if (!next) return following;
  return next.kind === "label" ? new Set([next.label, ...labelsAt(block, at + 1, following)]) : new Set();
}

/** Tests in a row may be printed as the options of one `if`, which would read a shared value once where C reads it twice. */
function keepReadsApart(block: readonly Statement[]): void {
  for (const statement of block) {
    if (statement.kind === "atomic") continue;
    ir.blocksOf(statement).forEach(keepReadsApart);
    const next = statement.kind === "if" ? statement.otherwise[0] : undefined;
    if (statement.kind === "if" && next?.kind === "if" && ir.somePart(next.condition, ({ kind }) => kind === "cell"))
      statement.otherwise.unshift({ kind: "atomic", form: "step", body: [], site: next.site });
  }
}
