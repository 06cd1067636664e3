/**
 * Whether a harness's items are only ever moved around. If so, exchanging two of them everywhere turns each run into
 * another run, and a correct history into a correct one.
 *
 * The holders of items are the locals, results and bytes that a harness's argument is copied to. They may receive
 * nothing else but constants that are no item, and may be looked at only by a test against such a constant.
 */

import {
  allStatements,
  arithmeticType,
  calleeOf,
  childrenOf,
  Classes,
  isAccess,
  operandsOf,
  targetOf,
  type Expression,
  type Local,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { coincides, overlaps } from "./offsets.ts";
import { Values, type ValueOptions } from "./values.ts";

type Holder = Local | Procedure | Statement;

/** Items up to this keep their values in every integer type. */
const LARGEST_ITEM = 127n;

export function withoutCasts(expression: Expression): Expression {
  return expression.kind === "cast" && arithmeticType(expression.type).bits > 1
    ? withoutCasts(expression.operand)
    : expression;
}

function isNoItem(expression: Expression): boolean {
  const value = withoutCasts(expression);
  return value.kind === "indeterminate" || (value.kind === "constant" && (value.value === 0n || value.value === -1n));
}

/** The program's calls are direct, and the harness's are not yet inlined, so no item has been folded into anything. */
export function isDataIndependent(program: Program, options: ValueOptions): boolean {
  const values = new Values(program, { ...options, doubt: 2 });
  const classes = new Classes<Holder>();
  /** The holders that get, or give rise to, something other than a copy. */
  const spoiled: Holder[] = [];
  const items: [bigint, Holder][] = [];

  const look = (expression: Expression): void => {
    if (expression.kind === "variable") return void spoiled.push(expression.local);
    const [first, second] = childrenOf(expression);
    const isTest =
      "operator" in expression &&
      (expression.operator === "!" || (["==", "!="].includes(expression.operator) && isNoItem(second)));
    if (!isTest || withoutCasts(first).kind !== "variable") childrenOf(expression).forEach(look);
  };
  const copy = (given: Expression, to: Holder): void => {
    const value = withoutCasts(given);
    if (value.kind === "variable") return void classes.merge([value.local, to]);
    if (!isNoItem(value)) spoiled.push(to);
    look(value);
  };
  const visit = (statement: Statement, procedure: Procedure): void => {
    const [target, callee] = [targetOf(statement), calleeOf(statement)];
    if (isAccess(statement)) look(statement.address);
    if (statement.kind === "assign") copy(statement.value, statement.target);
    else if (statement.kind === "store") copy(statement.value, statement);
    else if (statement.kind === "load") classes.merge([statement, statement.target]);
    else if (statement.kind === "return") {
      if (statement.value) copy(statement.value, procedure);
    } else if (statement.kind === "call") {
      if (target) classes.merge([target, callee!]);
      statement.arguments.forEach((argument, index) => {
        if (procedure.origin === "harness" && argument.kind === "constant")
          items.push([argument.value, callee!.parameters[index]]);
        else copy(argument, callee!.parameters[index]);
      });
    } else if (statement.kind !== "print" && statement.kind !== "observe") {
      const isTruthTest = (operand: Expression): boolean =>
        statement.kind === "if" && withoutCasts(operand).kind === "variable";
      spoiled.push(statement, ...(target ? [target] : []));
      for (const operand of operandsOf(statement)) if (!isTruthTest(operand)) look(operand);
    }
  };

  const statements = program.procedures.flatMap((procedure) => {
    const all = allStatements(procedure.body);
    const monitor = new Set(
      all.flatMap((statement) => (statement.kind === "observe" ? allStatements(statement.body) : [])),
    );
    return all
      .filter((statement) => !monitor.has(statement) && values.canRun(statement))
      .map((statement) => (visit(statement, procedure), statement));
  });
  const accesses = statements.filter(isAccess).map((access) => ({ access, footprint: values.footprintOf(access) }));
  for (const { access, footprint } of accesses) {
    const hasInitialValues = footprint.objects.some(
      ({ origin }) =>
        "initial" in origin &&
        origin.initial.some(
          ({ offset, value }) =>
            !isNoItem(value) && overlaps(footprint, { offsets: { start: offset, terms: [] }, size: 1 }),
        ),
    );
    if (hasInitialValues) spoiled.push(access);
    for (const other of accesses) {
      if (
        !other.footprint.objects.some((object) => footprint.objects.includes(object)) ||
        !overlaps(footprint, other.footprint)
      )
        continue;
      classes.merge([access, other.access]);
      if (!coincides(footprint, other.footprint)) spoiled.push(access);
    }
  }
  const copiesBlocks = statements.some(
    (statement) => statement.kind === "allocate" && typeof statement.contents !== "string",
  );
  const holders = new Set(items.map(([, holder]) => classes.find(holder)));
  const areDistinct =
    new Set(items.map(([item]) => item)).size === items.length &&
    items.every(([item]) => item > 0n && item <= LARGEST_ITEM);
  return areDistinct && !copiesBlocks && !spoiled.some((holder) => holders.has(classes.find(holder)));
}
