/**
 * Clears away what lowering each construct by itself leaves behind: code that nothing reaches, the dead arm of a
 * constant condition, jumps to the very next statement and labels that nothing jumps to. Labels that the user wrote
 * stay, since a formula may name them.
 */

import * as ir from "@c2pml/ir";

/** Each round exposes work for the next, and real code needs three. */
const MOST_ROUNDS = 5;

export function tidy(body: ir.Statement[]): ir.Statement[] {
  for (let round = 0, before = -1; round < MOST_ROUNDS; round++) {
    const targets = new Set<ir.Label>();
    let count = 0;
    ir.forEachStatement(body, (statement) => {
      count++;
      if (statement.kind === "goto") targets.add(statement.label);
    });
    if (count === before) break;
    before = count;
    body = tidyBlock(body, [], targets);
  }
  return body;
}

/** Whether control can run off the end, if every label may be jumped to. */
export function completes(body: readonly ir.Statement[]): boolean {
  for (let index = body.length - 1; index >= 0; index--) {
    if (!passes(body[index])) return false;
    if (hasLabel([body[index]], () => true)) return true;
  }
  return true;
}

function passes(statement: ir.Statement): boolean {
  switch (statement.kind) {
    case "goto":
    case "return":
    case "exit":
    case "loop":
      return false;
    case "unsupported":
      return !!statement.passable;
    case "check":
      return !ir.isConstant(statement.condition, 0n);
    case "if":
      return completes(statement.otherwise) || completes(statement.then);
    default:
      return true;
  }
}

export function hasLabel(body: readonly ir.Statement[], counts: (label: ir.Label) => boolean): boolean {
  return ir.someStatement(body, (statement) => statement.kind === "label" && counts(statement.label));
}

/** `following` are the labels that control reaches by running off the end. */
function tidyBlock(
  body: ir.Statement[],
  following: readonly ir.Label[],
  targets: ReadonlySet<ir.Label>,
): ir.Statement[] {
  const stays = (label: ir.Label): boolean => label.written || targets.has(label);
  const labelsAfter = (index: number): ir.Label[] => {
    const labels: ir.Label[] = [];
    for (const next of body.slice(index + 1, index + 5)) {
      if (next.kind !== "label") return labels;
      labels.push(next.label);
    }
    return index + 5 < body.length ? labels : [...labels, ...following];
  };

  const result: ir.Statement[] = [];
  let live = true;
  for (const [index, statement] of body.entries()) {
    if ((!live || statement.kind === "label") && !hasLabel([statement], stays)) continue;
    let parts = [statement];
    if (statement.kind === "goto" && labelsAfter(index).includes(statement.label)) parts = [];
    else if (statement.kind === "loop" || statement.kind === "atomic")
      parts = [{ ...statement, body: tidyBlock(statement.body, [], targets) }];
    else if (statement.kind === "if") {
      const after = labelsAfter(index);
      const [then, otherwise] = [statement.then, statement.otherwise].map((arm) => tidyBlock(arm, after, targets));
      parts = tidyIf({ ...statement, then, otherwise }, stays);
    }
    for (const part of parts) result.push(part);
    live = completes(parts);
  }
  return result;
}

function tidyIf(statement: ir.If, stays: (label: ir.Label) => boolean): ir.Statement[] {
  const { condition, then, otherwise } = statement;
  if (condition.kind === "constant") {
    const [taken, dead] = condition.value !== 0n ? [then, otherwise] : [otherwise, then];
    if (!hasLabel(dead, stays)) return taken;
  }
  if (then.length > 0 || otherwise.length === 0) return [statement];
  return [{ ...statement, condition: ir.not(condition), then: otherwise, otherwise: [] }];
}
