/**
 * A `switch` whose cases do not run into each other becomes a chain of `if`s. Any other jumps to its labels:
 *
 *     switch (n) { case 1: a; break; default: b; }  ⟶  if (n == 1) a; else b;
 *     switch (n) { case 1: a; default: b; }         ⟶  if (n == 1) goto case_1; goto default; case_1: a; default: b;
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Label, Statement, StatementOf } from "../syntax/tree.ts";
import { spell } from "../types/types.ts";
import { MOST_NESTED, type Case } from "./code.ts";
import { enclosedBy, inBlock, inScope, type Context } from "./context.ts";
import { promote } from "./conversions.ts";
import { integerConstant, lowerValue } from "./expressions.ts";
import { completes, hasLabel } from "./tidy.ts";

interface Arm {
  readonly cases: Case[];
  readonly body: ir.Statement[];
}

export function markCase(cx: Context, label: Exclude<Label, { kind: "name" }>): void {
  const { span } = label;
  const cases = cx.code.enclosing.cases ?? fail(span, `'${label.kind}' is not inside a switch`);
  const bounds = label.kind === "case" ? [label.first, label.last ?? label.first] : [];
  const [first, last] = bounds.map((bound) => integerConstant(cx, bound, "the value of a case"));
  const name = label.kind === "case" ? `case_${first}`.replace("-", "minus_") : "default";
  cases.push({ label: ir.hiddenLabel(name), span, range: label.kind === "case" ? [first, last] : undefined });
  cx.code.mark(cases.at(-1)!.label, span);
}

export function lowerSwitch(
  cx: Context,
  { subject, body, span }: StatementOf<"switch">,
  lowerItems: (cx: Context, items: readonly Statement[]) => void,
): void {
  const { code } = cx;
  const exit = ir.hiddenLabel("break");
  // The variables of the body begin before the jump to a case.
  inBlock(cx, span, () => {
    code.statement = subject.span;
    const value = promote(cx, lowerValue(cx, subject), subject.span);
    if (value.type.kind !== "integer") fail(subject.span, `a switch needs an integer, not '${spell(value.type)}'`);
    const tested = code.simple(value.expression, subject.span);
    const cases: Case[] = [];
    const lowerCases = (): void => lowerItems(cx, body.kind === "block" ? body.items : [body]);
    const statements = code.block(() =>
      enclosedBy(cx, { break: exit, cases }, () =>
        inScope(cx, () => code.lifetimes.within(undefined, span, lowerCases)),
      ),
    );
    checkDistinct(cases, tested.type);
    code.statement = subject.span;
    const arms = cases.every(({ label }) => code.lifetimes.isBeside(label))
      ? separateArms(statements, cases)
      : undefined;
    if (arms) emitArms(cx, arms, tested, exit, subject.span);
    else {
      for (const one of cases)
        if (one.range) code.when(matches(tested, [one]), subject.span, () => code.goto(one.label, subject.span));
      code.goto(cases.find(({ range }) => !range)?.label ?? exit, subject.span);
      code.append(statements);
    }
    code.markIfTargeted(exit, subject.span);
  });
}

function checkDistinct(cases: readonly Case[], type: ir.ScalarType): void {
  const seen = new Set<bigint | undefined>();
  for (const { range, span } of cases) {
    const key = range && ir.wrap(range[0], type);
    if (seen.has(key)) fail(span, range ? "this switch already has that case" : "this switch already has a default");
    seen.add(key);
  }
}

function matches(subject: ir.Expression, cases: readonly Case[]): ir.Expression {
  const test = ({ range }: Case): ir.Expression => {
    const [first, last] = range!.map((bound) => ir.constant(bound, subject.type));
    if (first.value === last.value) return ir.binary("==", subject, first);
    return ir.and(ir.binary(">=", subject, first), ir.binary("<=", subject, last));
  };
  const half = cases.length >> 1;
  if (cases.length > MOST_NESTED)
    return ir.or(matches(subject, cases.slice(0, half)), matches(subject, cases.slice(half)));
  return ir.or(...cases.map(test));
}

/** The statements under each group of labels, if control enters each only from the top. */
function separateArms(statements: readonly ir.Statement[], cases: readonly Case[]): Arm[] | undefined {
  const arms: Arm[] = [];
  let next = 0;
  for (const statement of statements) {
    const arm = arms.at(-1);
    if (statement.kind === "label" && statement.label === cases[next]?.label) {
      if (arm?.body.length === 0) arm.cases.push(cases[next++]);
      else if (arm && completes(arm.body)) return undefined;
      else arms.push({ cases: [cases[next++]], body: [] });
    } else if (arm) arm.body.push(statement);
    else if (hasLabel([statement], () => true)) return undefined;
  }
  return next === cases.length ? arms : undefined;
}

function emitArms(cx: Context, arms: readonly Arm[], subject: ir.Expression, exit: ir.Label, span: Span): void {
  const { code } = cx;
  arms.at(-1)?.body.push(...code.block(() => code.goto(exit, span)));
  const fallback = arms.find(({ cases }) => cases.some(({ range }) => !range));
  const tested = arms.filter((arm) => arm !== fallback);
  let rest = fallback?.body ?? [];
  if (tested.length > MOST_NESTED)
    for (const { cases, body } of tested) code.branch(matches(subject, cases), body, [], span);
  else
    for (const { cases, body } of tested.toReversed()) {
      const otherwise = rest;
      rest = code.block(() => code.branch(matches(subject, cases), body, otherwise, span));
    }
  code.append(rest);
}
