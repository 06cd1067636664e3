/**
 * Writes the read-modify-writes as one would by hand. Within a step a cell cannot change, so it needs no copy:
 *
 *     e = last; atomic { t = tail; swapped = t == e; if (swapped) tail = n; } if (!swapped) e = t;
 *         ⟶   atomic { if (tail == last) { tail = n; swapped = 1; } else { e = tail; swapped = 0; } }
 *     atomic { t = next; next = t + 1; } mine = t;   ⟶   atomic { mine = next; next = mine + 1; }
 */

import * as ir from "@c2pml/ir";
import type { Assign, Atomic, Expression, If, Local, Procedure, Statement } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { isWithin } from "../analysis/interval.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import { processesOf } from "../cells/context.ts";
import type { Pass } from "../pass.ts";
import { countUses, dropDeadAssignments } from "../simplify/dead-code.ts";
import { INT_RANGE } from "../words/variables.ts";

export const idioms: Pass = {
  name: "idioms",
  summary: "makes a compare-and-swap one test, and spares an exchange its temporary",
  run(unit) {
    for (const procedure of processesOf(unit)) {
      const uses = countUses(procedure.body);
      forEachStep(procedure.body, (block, at) => rewriteSwap(block, at, uses));
      dropDeadAssignments(procedure, "all");
      joinCopies(procedure);
      nameChoices(procedure);
    }
  },
};

/** `visit` may change the block, and gives the new place of the step. */
function forEachStep(block: Statement[], visit: (block: Statement[], at: number) => number): void {
  for (let at = 0; at < block.length; at++)
    if (block[at].kind === "atomic") at = visit(block, at);
    else for (const inner of ir.blocksOf(block[at])) forEachStep(inner, visit);
}

const isVariable = (value: Expression, local: Local): boolean => value.kind === "variable" && value.local === local;
const assigns = (body: readonly Statement[], local: Local): boolean =>
  ir.someStatement(body, (statement) => ir.targetOf(statement) === local);
const usesIn = (body: readonly Statement[], local: Local): number => countUses(body).get(local) ?? 0;
const isCopy = (statement: Statement | undefined): statement is Assign =>
  statement?.kind === "assign" && ["variable", "constant"].includes(statement.value.kind);

function replace(body: Statement[], local: Local, value: Expression): void {
  ir.rewrite(body, (statement) =>
    ir.mapOperands(statement, (operand) =>
      ir.substitute(operand, (part) => (isVariable(part, local) ? value : undefined)),
    ),
  );
}

/** The arms of a test of the flag alone: for when it is set, and for when it is not. */
function armsOn(flag: Local, test: Statement | undefined): Statement[][] | undefined {
  if (test?.kind !== "if" || ir.someStatement([test], ({ kind }) => kind === "label")) return undefined;
  const isOneOf = (...forms: Expression[]): boolean => forms.some((form) => ir.isSame(form, test.condition));
  const value = ir.variable(flag);
  if (isOneOf(value, ir.truth(value))) return [test.then, test.otherwise];
  return isOneOf(ir.not(value), ir.equals(value, 0)) ? [test.otherwise, test.then] : undefined;
}

function rewriteSwap(block: Statement[], at: number, uses: ReadonlyMap<Local, number>): number {
  const { body } = block[at] as Atomic;
  const [read, compare, test] = body.length >= 3 ? body.slice(-3) : [];
  if (read?.kind !== "assign" || read.value.kind !== "cell" || compare.kind !== "assign") return at;
  const [seen, flag] = [read.target, compare.target];
  const arms = armsOn(flag, test);
  const isPlain = arms?.[1].length === 0 && !usesIn(arms[0], flag) && !assigns(arms[0], flag);
  if (!isPlain || !ir.isTruthValue(compare.value) || ir.mentions(read.value, seen) || flag === seen) return at;

  // What is expected gets the value that was seen, if the swap fails.
  const after = armsOn(flag, block[at + 1]);
  const isWriteBack = after?.[0].length === 0 && after[1].every(isCopy);
  const failure = isWriteBack && !assigns(after[1], flag) && !usesIn(after[1], flag) ? after[1] : [];
  if (failure.length > 0) block.splice(at + 1, 1);
  else if (after && !assigns(after.flat(), flag)) {
    const further = armsOn(flag, block[at + 2]);
    const [then, otherwise] = after.map((arm, side) => [...arm, ...(further?.[side] ?? [])]);
    if (further) block.splice(at + 1, 2, { ...(block[at + 2] as If), condition: ir.variable(flag), then, otherwise });
  }
  const result = (value: number): Statement => ({ ...compare, value: ir.constant(value, flag.type) });
  const swap: Statement[] = [
    { ...(test as If), condition: compare.value, then: [...arms[0], result(1)], otherwise: [...failure, result(0)] },
  ];
  const isCopyNeeded = failure.length > 1 || uses.get(seen) !== usesIn([compare, ...failure], seen);
  if (!isCopyNeeded) replace(swap, seen, read.value);
  body.splice(-3, 3, ...(isCopyNeeded ? [read] : []), ...swap);

  // A weak one may fail of itself. That choice commutes with all other steps.
  const choice = block[at - 1];
  if (choice?.kind === "choose" && choice.spurious && uses.get(choice.target) === usesIn([compare], choice.target)) {
    body.splice(-1, 0, ...block.splice(--at, 1));
  }
  const copy = block[at - 1];
  const [rest, { condition }] = [body.slice(0, -1), body.at(-1) as If];
  if (isCopy(copy) && !rest.some((part) => assigns([part], copy.target) || assignsAny([part], copy.value))) {
    const known = ir.substitute(condition, (part) => (isVariable(part, copy.target) ? copy.value : undefined));
    body[body.length - 1] = { ...(body.at(-1) as If), condition: known };
  }
  return at;
}

function assignsAny(body: readonly Statement[], value: Expression): boolean {
  return ir.somePart(value, (part) => part.kind === "variable" && assigns(body, part.local));
}

/** A temporary that a step fills only to be copied becomes the variable that it is copied to. */
function joinCopies({ body }: Procedure): void {
  const lastCopies = new Set<Statement>();
  forEachWithLiveness(graphOf(body), (copy, live) => {
    if (isCopy(copy) && copy.value.kind === "variable" && !live.has(copy.value.local)) lastCopies.add(copy);
  });
  forEachStep(body, (block, at) => {
    const [step, copy] = [block[at] as Atomic, block[at + 1] as Assign];
    if (!lastCopies.has(copy)) return at;
    const { local } = copy.value as ir.Variable;
    const first = step.body.findIndex((part) => ir.targetOf(part) === local);
    const [before, rest] = [step.body.slice(0, first + 1), step.body.slice(first + 1)];
    const isFree = !usesIn(rest, copy.target) && !assigns(rest, copy.target) && !assigns(rest, local);
    const fits = isWithin(local.range ?? INT_RANGE, copy.target.range ?? INT_RANGE);
    if (!local.temporary || !fits || before.at(-1)?.kind !== "assign" || !isFree) return at;
    replace(rest, local, ir.variable(copy.target));
    step.body.splice(first, Infinity, { ...(before[first] as Assign), target: copy.target }, ...rest);
    block.splice(at + 1, 1);
    return at;
  });
}

/**
 * A choice that is only tested needs no variable in the end, so none may share one with another. Locals of different
 * names do not, and trailing underscores are not printed.
 */
function nameChoices({ body }: Procedure): void {
  const choices = ir
    .allStatements(body)
    .flatMap((made) => (made.kind === "choose" && made.target.temporary ? made.target : []));
  [...new Set(choices)].forEach((local, at) => Object.assign(local, { name: `${local.name}${"_".repeat(at)}` }));
}
