/** Clears away what other passes leave behind: code that cannot be reached, decided branches, idle jumps and labels. */

import {
  blocksOf,
  forEachStatement,
  rewrite,
  someStatement,
  type Label,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf, stops } from "../analysis/flow.ts";

/** An `if` with nothing in it stays unless `dropsEmptyTests`, since its condition may be an uninitialized read. */
export function tidy({ body }: Pick<Procedure, "body">, dropsEmptyTests = false): void {
  rewrite(body, decided);
  const reached = new Set(graphOf(body).flatMap((block) => block.statements));
  rewrite(body, (statement) => {
    if (reached.has(statement)) return undefined;
    const entered = blocksOf(statement).some((block) => block.length > 0);
    return entered ? undefined : [];
  });
  dropIdleJumps(body, new Set());
  const targets = new Set<Label>();
  forEachStatement(body, (statement) => statement.kind === "goto" && targets.add(statement.label));
  rewrite(body, (statement) => {
    if (statement.kind === "label") return targets.has(statement.label) || statement.label.written ? undefined : [];
    if (statement.kind === "loop") return completes(statement.body) ? undefined : statement.body;
    const isEmptyTest = statement.kind === "if" && statement.then.length + statement.otherwise.length === 0;
    return isEmptyTest && dropsEmptyTests ? [] : undefined;
  });
}

function decided(statement: Statement): readonly Statement[] | undefined {
  if (!("condition" in statement) || statement.condition.kind !== "constant") return undefined;
  const holds = statement.condition.value !== 0n;
  if (statement.kind === "if") {
    const [taken, other] = holds ? [statement.then, statement.otherwise] : [statement.otherwise, statement.then];
    if (!someStatement(other, ({ kind }) => kind === "label")) return taken;
    const { site } = statement;
    const label: Label = { name: "skip", written: false };
    return [...taken, { kind: "goto", label, site }, ...other, { kind: "label", label, site }];
  }
  // A user's assertion stays, so that a verdict can say when it was never reached.
  return holds && !isAssertion(statement) && statement.kind !== "await" ? [] : undefined;
}

/** Whether it is an assertion that the user wrote. */
export function isAssertion(statement: Statement): boolean {
  return statement.kind === "check" && statement.violation === "assertion" && statement.site.origin === undefined;
}

/** Whether control may run off the end of the statements. */
export function completes(body: readonly Statement[]): boolean {
  const last = body.at(-1);
  if (!last) return true;
  if (last.kind === "if") return completes(last.then) || completes(last.otherwise);
  return last.kind !== "loop" && !stops(last);
}

/** `following` holds the labels that control falls into at the end of the body. */
function dropIdleJumps(body: Statement[], following: ReadonlySet<Label>): void {
  let next = following;
  const kept: Statement[] = [];
  for (const statement of body.splice(0).reverse()) {
    if (statement.kind === "goto" && next.has(statement.label)) continue;
    for (const block of blocksOf(statement)) dropIdleJumps(block, statement.kind === "if" ? next : NO_LABELS);
    next = statement.kind === "label" ? new Set(next).add(statement.label) : NO_LABELS;
    kept.push(statement);
  }
  for (const statement of kept.reverse()) body.push(statement);
}

const NO_LABELS: ReadonlySet<Label> = new Set();
