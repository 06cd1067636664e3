/** Clears away what other passes leave behind: code that cannot be reached, decided branches, idle jumps and labels. */

import { blocksOf, rewrite, someStatement, type Label, type Loop, type Procedure, type Statement } from "@c2pml/ir";
import { stops } from "../analysis/flow.ts";

/** An `if` with nothing in it stays unless `dropsEmptyTests`, since its condition may be an uninitialized read. */
export function tidy({ body }: Pick<Procedure, "body">, dropsEmptyTests = false): void {
  rewrite(body, decided);
  const unreached = unreachedIn(body);
  if (unreached.size > 0)
    rewrite(body, (statement) =>
      unreached.has(statement) && blocksOf(statement).every((block) => block.length === 0) ? [] : undefined,
    );
  const targets = new Set<Label>();
  dropIdleJumps(body, NO_LABELS, targets);
  rewrite(body, (statement) => {
    if (statement.kind === "label") return targets.has(statement.label) || statement.label.written ? undefined : [];
    if (statement.kind === "loop") return completes(statement.body) ? undefined : statement.body;
    const isEmptyTest = statement.kind === "if" && statement.then.length + statement.otherwise.length === 0;
    return isEmptyTest && dropsEmptyTests ? [] : undefined;
  });
}

/** The statements that no path of the flow graph leads to. */
function unreachedIn(body: readonly Statement[]): Set<Statement> {
  const unreached = new Set<Statement>();
  /** Where a jump or the end of a loop leads, and which of those places were passed as unreached. */
  const [entered, passed] = [new Set<Label | Loop>(), new Set<Label | Loop>()];
  let isStale = true;
  const enter = (place: Label | Loop): void => {
    entered.add(place);
    isStale ||= passed.has(place);
  };
  const isEntered = (place: Label | Loop): boolean => entered.has(place) || !passed.add(place);
  const follow = (block: readonly Statement[], isReached: boolean): boolean => {
    for (const statement of block) {
      const { kind } = statement;
      if (!isReached && kind === "label") isReached = isEntered(statement.label);
      if (!isReached) unreached.add(statement);
      if (kind === "assign") continue;
      if (kind === "if") {
        const [then, otherwise] = [follow(statement.then, isReached), follow(statement.otherwise, isReached)];
        isReached = then || otherwise;
      } else if (kind === "loop") {
        if (follow(statement.body, isReached || isEntered(statement))) enter(statement);
        isReached = false;
      } else if ("body" in statement) isReached = follow(statement.body, isReached);
      else if (isReached && stops(statement)) {
        if (kind === "goto") enter(statement.label);
        isReached = false;
      }
    }
    return isReached;
  };
  while (isStale) {
    isStale = false;
    unreached.clear();
    passed.clear();
    follow(body, true);
  }
  return unreached;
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

/** `following` holds the labels that control falls into at the end of the body. `targets` gets those of the jumps that stay. */
function dropIdleJumps(body: Statement[], following: readonly Label[], targets: Set<Label>): void {
  let next = following;
  let first = body.length;
  for (let index = body.length - 1; index >= 0; index--) {
    const statement = body[index];
    const { kind } = statement;
    if (kind === "goto") {
      if (next.includes(statement.label)) continue;
      targets.add(statement.label);
    }
    for (const block of blocksOf(statement)) dropIdleJumps(block, kind === "if" ? next : NO_LABELS, targets);
    next = kind === "label" ? [...next, statement.label] : NO_LABELS;
    body[--first] = statement;
  }
  if (first > 0) body.splice(0, first);
}

const NO_LABELS: readonly Label[] = [];
