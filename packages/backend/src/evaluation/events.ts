/**
 * Takes a full expression apart into events, and finds which of them have to come before which. An event is a statement,
 * or several that nothing may come between. The arms of `&&`, `||` and `?:` become events with a guard:
 *
 *     (p && *p) + y   ⟶   1. g = p != 0;   2. if (g) t = *p;   3. u = y;      with only 1 before 2
 */

import {
  and,
  blocksOf,
  BOOL,
  calleeOf,
  cast,
  forEachStatement,
  forEachUse,
  isSequenced,
  not,
  pathOf,
  targetOf,
  temporary,
  truth,
  variable,
  type Evaluation,
  type Expression,
  type If,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";

export interface Event {
  /** The same in every copy of the program. */
  readonly key: object;
  readonly statements: Statement[];
  readonly path: readonly Evaluation[];
  /** The arms that it lies in, the innermost last. */
  readonly arms: readonly Arm[];
}

interface Arm {
  readonly of: If;
  readonly guard: Local;
}

/** A set of events, as a bit for each. */
export type Events = bigint;

export function has(set: Events, index: number): boolean {
  return ((set >> BigInt(index)) & 1n) === 1n;
}

export function only(index: number): Events {
  return 1n << BigInt(index);
}

export class FullExpression {
  /** In the usual order. */
  readonly events: Event[] = [];
  /** For each event, all that have to come before it. */
  readonly before: Events[] = [];
  /** The load and the store of each `x += y`, as indices. */
  readonly updates: [number, number][] = [];

  constructor(
    readonly statements: Statement[],
    readonly outer: Evaluation | undefined,
  ) {
    this.collect(statements, []);
    const uses = this.events.map(localsOf);
    const clash = (a: number, b: number): boolean => [...uses[a].written].some((local) => uses[b].mentioned.has(local));
    this.events.forEach((event, index) => {
      const effect = event.path.at(-1);
      const fetch = effect?.kind === "effect" ? effect.fetch : undefined;
      const load = fetch ? this.events.findIndex(({ path }) => path.at(-1) === fetch) : -1;
      const all = only(index) - 1n;
      let before = 0n;
      for (let other = index - 1; other >= 0 && before !== all; other--)
        if (!has(before, other) && (precedes(this.events[other], event) || clash(other, index) || clash(index, other)))
          before |= only(other) | this.before[other];
      this.before.push(before);
      if (load < 0) return;
      this.updates.push([load, index]);
      // The calls that the store waits for cannot follow the load.
      let calls = 0n;
      for (let other = 0; other < load; other++)
        if (has(before, other) && isCall(this.events[other])) calls |= only(other) | this.before[other];
      for (let later = load; later < index; later++)
        if (later === load || has(this.before[later], load)) this.before[later] |= calls;
    });
  }

  /** The pairs that may come in either order, among the events that `counts`. */
  openPairs(counts: (event: Event) => boolean): [number, number][] {
    const counted = [...this.events.keys()].filter((index) => counts(this.events[index]));
    return counted.flatMap((second, at) =>
      counted
        .slice(0, this.before[second] === only(second) - 1n ? 0 : at)
        .filter((first) => !has(this.before[second], first))
        .map((first): [number, number] => [first, second]),
    );
  }

  private collect(block: readonly Statement[], arms: readonly Arm[]): void {
    let leading: Statement[] = [];
    for (const statement of block) {
      // An interruption belongs to the statement that it comes before.
      if (isInterruption(statement) && statement !== block.at(-1)) {
        leading.push(statement);
        continue;
      }
      const statements = [...leading, statement];
      leading = [];
      const path = ownPath(statement, this.outer);
      const whole = path.at(-1)?.kind === "call" || path.at(-1)?.kind === "effect" ? path.at(-1) : undefined;
      const last = this.events.at(-1);
      // A label is where the loop before it ends.
      if (last?.arms === arms && (whole ? last.key === whole : statement.kind === "label"))
        last.statements.push(...statements);
      else if (whole || statement.kind !== "if")
        this.events.push({ key: whole ?? statement.site, statements, path, arms });
      else this.collectArms(statement, path, arms);
    }
  }

  private collectArms(statement: If, path: readonly Evaluation[], arms: readonly Arm[]): void {
    const { site, condition } = statement;
    const reached = arms.slice(-1).map(({ guard }) => variable(guard));
    const tests: Expression[] = [truth(condition), not(condition)];
    const taken = blocksOf(statement)
      .map((block, index) => ({ block, test: tests[index], guard: temporary(BOOL, "arm") }))
      .filter(({ block }) => block.length > 0);
    const statements = taken.map(({ guard, test }): Statement => ({
      kind: "assign",
      target: guard,
      value: cast(and(...reached, test), BOOL),
      site,
    }));
    if (taken.length > 0) this.events.push({ key: site, statements, path, arms: [] });
    for (const { block, guard } of taken) this.collect(block, [...arms, { of: statement, guard }]);
  }
}

export function isCall({ path, statements }: Event): boolean {
  return path.at(-1)?.kind === "call" || statements.find((first) => !isInterruption(first))?.kind === "call";
}

export function isInterruption(statement: Statement): boolean {
  return !!calleeOf(statement)?.traits?.includes("interrupts");
}

/** Events of which only one happens count as ordered. */
function precedes(first: Event, second: Event): boolean {
  return (
    isSequenced(first.path, second.path) ||
    first.arms.some((arm, depth) => arm.of === second.arms.at(depth)?.of && arm !== second.arms[depth])
  );
}

/** It ends at a call, since what lies inside that belongs to other full expressions. */
function ownPath(statement: Statement, outer: Evaluation | undefined): Evaluation[] {
  const path = pathOf(statement, outer);
  const call = path.findIndex(({ kind }) => kind === "call");
  return call < 0 ? path : path.slice(0, call + 1);
}

function localsOf({ statements, arms }: Event): { written: Set<Local>; mentioned: Set<Local> } {
  const [written, mentioned] = [new Set<Local>(), new Set(arms.map(({ guard }) => guard))];
  forEachStatement(statements, (statement) => {
    const target = targetOf(statement);
    if (target) for (const set of [written, mentioned]) set.add(target);
    forEachUse(statement, (local) => mentioned.add(local));
  });
  return { written, mentioned };
}

/** Whether the order of an event can matter at all. */
export function acts({ statements }: Event): boolean {
  return statements.some(({ kind }) => kind !== "assign");
}

type Replace = (expression: FullExpression) => Statement[] | undefined;

/** Replaces full expressions in place, those in a statement expression before the one around it. */
export function rewriteExpressions(block: Statement[], replace: Replace, outer?: Evaluation): void {
  // A temporary object is allocated where its statement or block starts.
  const rootOf = (statement: Statement, previous: Evaluation | undefined): Evaluation | undefined => {
    const root = pathOf(statement, outer).at(0);
    return statement.kind === "allocate" && statement.storage === "stack" && root !== previous ? undefined : root;
  };
  rewriteRuns(block, rootOf, (run, root) => {
    if (!root) {
      for (const inner of run.flatMap(blocksOf)) rewriteExpressions(inner, replace, outer);
      return run;
    }
    rewriteInsideCalls(run, replace, outer);
    return (run.length > 1 && replace(new FullExpression(run, outer))) || run;
  });
}

function rewriteInsideCalls(block: Statement[], replace: Replace, outer: Evaluation | undefined): void {
  const callOf = (statement: Statement): Evaluation | undefined =>
    pathOf(statement, outer).find(({ kind }) => kind === "call");
  rewriteRuns(block, callOf, (run, call) => {
    if (call) rewriteExpressions(run, replace, call);
    else for (const inner of run.flatMap(blocksOf)) rewriteInsideCalls(inner, replace, outer);
    return run;
  });
}

/** Replaces each row of statements that belong to one part. */
function rewriteRuns(
  block: Statement[],
  partOf: (statement: Statement, previous: Evaluation | undefined) => Evaluation | undefined,
  replace: (run: Statement[], part: Evaluation | undefined) => Statement[],
): void {
  const runs: { part?: Evaluation; run: Statement[] }[] = [];
  for (const statement of block.splice(0)) {
    const last = runs.at(-1);
    const part = partOf(statement, last?.part);
    if (last && last.part === part) last.run.push(statement);
    else runs.push({ part, run: [statement] });
  }
  for (const { run, part } of runs) for (const statement of replace(run, part)) block.push(statement);
}

/** Visits each two events of the procedure that C lets come in either order, the usually earlier one first. */
export function forEachOpenPair({ body }: Procedure, visit: (first: Event, second: Event) => void): void {
  rewriteExpressions(body, (expression) => {
    for (const [first, second] of expression.openPairs(acts))
      visit(expression.events[first], expression.events[second]);
    return undefined;
  });
}
