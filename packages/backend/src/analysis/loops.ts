/** Recognizes the loops that count up or down to an end, and so certainly finish. */

import {
  allStatements,
  blocksOf,
  constant,
  groupBy,
  isComparison,
  not,
  somePart,
  someStatement,
  substitute,
  targetOf,
  type Expression,
  type If,
  type Label,
  type Local,
  type Loop,
  type Statement,
} from "@c2pml/ir";

/** Counting further than this gains nothing: such a loop is neither unrolled nor given its own heap slots. */
const MOST_TRIPS = 300;

/** For each loop that finishes, the most times that it comes round; `Infinity` if that is not a known small number. */
export function countedLoops(body: readonly Statement[]): Map<Loop, number> {
  const counted = new Map<Loop, number>();
  const all = allStatements(body);
  if (!all.some(({ kind }) => kind === "loop")) return counted;
  const jumps = groupBy(all, (statement) => (statement.kind === "goto" ? statement.label : undefined));
  const visit = (block: readonly Statement[]): void =>
    block.forEach((statement, index) => {
      if (statement.kind === "loop") {
        const trips = statement.rounds ?? tripsOf(statement, (local) => initialValue(block, index, local), jumps);
        if (trips !== undefined) counted.set(statement, trips);
      }
      blocksOf(statement).forEach(visit);
    });
  visit(body);
  return counted;
}

/** What the statements just before `end` leave in the local, if that is plain to see. */
export function initialValue(block: readonly Statement[], end: number, local: Local): Expression | undefined {
  for (let index = end - 1; index >= 0; index--) {
    const statement = block[index];
    if (statement.kind === "assign" && statement.target === local) return statement.value;
    if (someStatement([statement], (part) => part.kind === "label" || targetOf(part) === local)) break;
  }
  return undefined;
}

function tripsOf(
  loop: Loop,
  initially: (local: Local) => Expression | undefined,
  jumps: ReadonlyMap<Label | undefined, readonly Statement[]>,
): number | undefined {
  const inside = allStatements(loop.body);
  const places = new Map(loop.body.flatMap((top, index) => allStatements([top]).map((part) => [part, index] as const)));
  const marks = inside.filter((statement) => statement.kind === "label");
  const hops = marks.flatMap((mark) =>
    (jumps.get(mark.label) ?? []).map((jump) => [places.get(jump), places.get(mark)!] as const),
  );
  if (hops.some(([from, to]) => from === undefined || from > to)) return undefined;
  const alwaysRuns = (statement: Statement): boolean =>
    loop.body.includes(statement) &&
    !hops.some(([from, to]) => from! < places.get(statement)! && places.get(statement)! < to);
  const writes = groupBy(inside, targetOf);
  const leaves = (arm: readonly Statement[]): boolean =>
    arm.length === 1 &&
    arm[0].kind === "goto" &&
    !marks.some(({ label }) => arm[0].kind === "goto" && label === arm[0].label);

  for (const test of loop.body) {
    if (test.kind !== "if" || !(leaves(test.then) || leaves(test.otherwise)) || !alwaysRuns(test)) continue;
    const goesOn = leaves(test.then) ? not(test.condition) : test.condition;
    for (const [counter, [step, ...others]] of writes) {
      if (!counter || others.length > 0 || step.kind !== "assign" || !uses(goesOn, counter) || !alwaysRuns(step))
        continue;
      const testFirst = places.get(test)! < places.get(step)!;
      const trips = simulate(counter, initially(counter), step.value, goesOn, testFirst);
      if (trips !== undefined) return trips;
      if (approachesBound(counter, step.value, goesOn, (local) => writes.has(local))) return Infinity;
    }
  }
  return undefined;
}

function uses(expression: Expression, local: Local): boolean {
  return somePart(expression, (part) => isVariable(part, local));
}

function isVariable(expression: Expression, local: Local): boolean {
  return expression.kind === "variable" && expression.local === local;
}

function simulate(
  counter: Local,
  initial: Expression | undefined,
  step: Expression,
  goesOn: If["condition"],
  testFirst: boolean,
): number | undefined {
  if (initial?.kind !== "constant") return undefined;
  const at = (expression: Expression, value: Expression): Expression =>
    substitute(expression, (part) => (isVariable(part, counter) ? value : undefined));
  let value: Expression = constant(initial.value, counter.type);
  for (let trips = 0; trips <= MOST_TRIPS && value.kind === "constant"; trips++) {
    const stepped = at(step, value);
    const answer = at(goesOn, testFirst ? value : stepped);
    if (answer.kind !== "constant") break;
    if (answer.value === 0n) return testFirst ? trips : trips + 1;
    value = stepped;
  }
  return undefined;
}

/** `i < n` with `i + 1`, or `i > n` with `i - 1`: the counter meets the bound before it can wrap. */
function approachesBound(
  counter: Local,
  step: Expression,
  goesOn: Expression,
  changes: (local: Local) => boolean,
): boolean {
  if (goesOn.kind !== "binary" || !isComparison(goesOn.operator) || !isVariable(goesOn.left, counter)) return false;
  if (somePart(goesOn.right, (part) => part.kind === "variable" && changes(part.local))) return false;
  if (step.kind !== "binary" || !isVariable(step.left, counter)) return false;
  if (step.right.kind !== "constant" || step.right.value !== 1n) return false;
  return (goesOn.operator === "<" && step.operator === "+") || (goesOn.operator === ">" && step.operator === "-");
}

/**
 * The most times that each statement runs in one run of the body: `Infinity` where that is not known. The test of a
 * loop runs once more than the loop comes round, so every statement is allowed that.
 */
export function repetitions(body: readonly Statement[]): Map<Statement, number> {
  const counted = countedLoops(body);
  const counts = new Map<Statement, number>();
  const visit = (block: readonly Statement[], count: number): void => {
    for (const statement of block) {
      counts.set(statement, count);
      const inner = statement.kind === "loop" ? count * ((counted.get(statement) ?? Infinity) + 1) : count;
      for (const part of blocksOf(statement)) visit(part, inner);
    }
  };
  visit(body, 1);
  const all = [...counts.keys()];
  for (const [from, to] of backwardJumps(all)) for (let at = to; at <= from; at++) counts.set(all[at], Infinity);
  return counts;
}

/** The places of each `goto` that leads back, and of its label, among statements in the order of the text. */
export function backwardJumps(all: readonly Statement[]): [number, number][] {
  const passed = new Map<Label, number>();
  const jumps: [number, number][] = [];
  all.forEach((statement, index) => {
    if (statement.kind === "label") passed.set(statement.label, index);
    else if (statement.kind === "goto" && passed.has(statement.label))
      jumps.push([index, passed.get(statement.label)!]);
  });
  return jumps;
}
