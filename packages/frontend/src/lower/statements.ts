/**
 * Statements, with one form of loop:
 *
 *     for (a; c; n) s  ⟶  a; loop { if (!c) goto break; s; continue: n; } break:
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { lowerAssembly } from "../assembly/statement.ts";
import type { Expression, ExpressionOf, Label, Statement, StatementOf } from "../syntax/tree.ts";
import { VOID_POINTER, isOpaque, isScalar } from "../types/types.ts";
import { memoryAt, write } from "./access.ts";
import { stackObject } from "./aggregates.ts";
import { MOST_NESTED } from "./code.ts";
import { evaluate, isSwitchedOff, jumpIf, lowerTest, negated, when } from "./conditions.ts";
import { NOTHING, enclosedBy, inBlock, refuseOpaque, standIn, valueOf, type Context, type Value } from "./context.ts";
import { convert } from "./conversions.ts";
import { lowerDeclaration } from "./declarations.ts";
import { discard, lowerValue } from "./expressions.ts";
import { lowerSwitch, markCase } from "./switch.ts";

export function lowerStatement(cx: Context, node: Statement): void {
  const { code } = cx;
  const { span } = node;
  code.statement = span;
  switch (node.kind) {
    case "declaration":
      return lowerDeclaration(cx, node);
    case "expression":
      return node.expression && fullExpression(cx, node.expression, span);
    case "block":
      return inBlock(cx, span, () => lowerItems(cx, node.items));
    case "if":
      return inBlock(cx, span, () => lowerChain(cx, node));
    case "switch":
      return lowerSwitch(cx, node, lowerItems);
    case "for":
      return inBlock(cx, span, () => lowerFor(cx, node));
    case "do":
      return inBlock(cx, span, () => lowerDo(cx, node));
    case "labelled":
      for (const label of node.labels) markLabel(cx, label);
      return lowerStatement(cx, node.body);
    case "goto":
      return code.goto(code.writtenLabel(node.label, span), span);
    case "computed-goto":
      return lowerComputedGoto(cx, node.target, span);
    case "break":
    case "continue":
      return code.goto(code.enclosing[node.kind] ?? fail(span, `'${node.kind}' is not inside a loop`), span);
    case "return":
      return code.lifetimes.within("statement", span, () => lowerReturn(cx, node.value, span));
    case "asm":
      return lowerAssembly(cx, node);
  }
}

export function lowerItems(cx: Context, items: readonly Statement[]): void {
  for (const item of items) lowerStatement(cx, item);
}

function fullExpression(cx: Context, node: Expression, span: Span): void {
  cx.code.statement = span;
  cx.code.lifetimes.within("statement", span, () => discard(cx, node));
}

/** The body of an `if` or a loop is a block of its own, braces or not. */
function lowerBody(cx: Context, node: Statement): void {
  const outer = cx.code.statement;
  if (node.kind === "expression") inBlock(cx, node.span, () => lowerStatement(cx, node));
  else lowerStatement(cx, node);
  cx.code.statement = outer;
}

/** The arms of a long chain of `else if` follow each other instead of nesting, and jump to its end. */
function lowerChain(cx: Context, first: StatementOf<"if">): void {
  const arms = [first];
  for (let next = first.otherwise; next?.kind === "if"; next = next.otherwise) arms.push(next);
  if (arms.length <= MOST_NESTED) return lowerIf(cx, first);
  const end = ir.hiddenLabel("end_if");
  for (const { condition, then } of arms) {
    cx.code.statement = condition.span;
    when(cx, lowerTest(cx, condition), () => {
      lowerBody(cx, then);
      cx.code.goto(end, condition.span);
    });
  }
  const { otherwise } = arms.at(-1)!;
  if (otherwise) lowerBody(cx, otherwise);
  cx.code.mark(end, first.condition.span);
}

function lowerIf(cx: Context, { condition, then, otherwise }: StatementOf<"if">): void {
  const { code } = cx;
  code.statement = condition.span;
  const test = lowerTest(cx, condition);
  if (!otherwise) return when(cx, test, () => lowerBody(cx, then));
  const value = evaluate(cx, test);
  const arms = [then, otherwise].map((arm, at) =>
    code.block(() => isSwitchedOff(cx, at === 0 ? value : ir.not(value)) || lowerBody(cx, arm)),
  );
  code.branch(value, arms[0], arms[1], condition.span);
}

function lowerLoopBody(cx: Context, body: Statement, exit: ir.Label): void {
  const next = ir.hiddenLabel("continue");
  enclosedBy(cx, { break: exit, continue: next }, () => lowerBody(cx, body));
  cx.code.markIfTargeted(next, body.span);
}

function lowerFor(cx: Context, { start, condition, step, body, span }: StatementOf<"for">): void {
  if (start) lowerStatement(cx, start);
  cx.code.statement = condition?.span ?? span;
  cx.code.loop(cx.code.statement, (exit) => {
    if (condition) jumpIf(cx, negated(lowerTest(cx, condition)), exit);
    lowerLoopBody(cx, body, exit);
    if (step) fullExpression(cx, step, step.span);
  });
}

function lowerDo(cx: Context, { body, condition }: StatementOf<"do">): void {
  const { code } = cx;
  code.statement = condition.span;
  const once = condition.kind === "number" ? condition.text === "0" : isFalse(cx, condition);
  if (!once)
    return code.loop(condition.span, (exit) => {
      lowerLoopBody(cx, body, exit);
      jumpIf(cx, negated(lowerTest(cx, condition)), exit);
    });
  const exit = ir.hiddenLabel("break");
  lowerLoopBody(cx, body, exit);
  code.markIfTargeted(exit, condition.span);
}

function isFalse(cx: Context, node: Expression): boolean {
  const binding = node.kind === "name" ? cx.scope.lookUp(node.name) : undefined;
  return binding?.kind === "value" && ir.isConstant(binding.expression, 0n);
}

function markLabel(cx: Context, label: Label): void {
  const { code } = cx;
  code.statement = label.span;
  if (label.kind !== "name") return markCase(cx, label);
  const written = code.writtenLabel(label.name, label.span);
  if (code.lifetimes.isPlaced(written)) fail(label.span, `the label '${written.name}' is defined twice`);
  code.mark(written, label.span);
}

function lowerComputedGoto(cx: Context, target: Expression, span: Span): void {
  const { code } = cx;
  const address = code.simple(convert(cx, lowerValue(cx, target), VOID_POINTER, span).expression, span);
  for (const [index, name] of (cx.function?.body.addressedLabels ?? []).entries()) {
    const isThis = ir.binary("==", address, ir.constant(index + 1, ir.VOID_POINTER));
    code.when(isThis, span, () => code.goto(code.writtenLabel(name, span), span));
  }
  code.check(ir.constant(0), "out-of-bounds", "the goto leads to no label", span);
}

/** A missing value is indeterminate, as it is when control runs off the end of a function. */
export function lowerReturn(cx: Context, node: Expression | undefined, span: Span): void {
  const { result, resultAddress } = cx.function ?? fail(span, "'return' is not inside a function");
  let value: Value | undefined;
  if (!node) value = isScalar(result) ? standIn(cx, result) : undefined;
  else if (result.kind === "void") discard(cx, node);
  else if (resultAddress)
    write(cx, memoryAt(result, { address: resultAddress, text: "(result)" }), lowerValue(cx, node), span);
  else {
    value = convert(cx, lowerValue(cx, node), result, node.span);
    if (isOpaque(result)) refuseOpaque(cx, node.span, result);
  }
  cx.code.leave({ kind: "return", site: cx.code.site(span), value: value?.expression });
}

export function lowerStatementExpression(
  cx: Context,
  { items, span }: ExpressionOf<"statements">,
  used: boolean,
): Value {
  const { code } = cx;
  const outer = code.statement;
  let copy: ir.Allocate | undefined;
  const result = inBlock(cx, span, (): Value => {
    lowerItems(cx, items.slice(0, -1));
    let last = items.at(-1);
    for (; last?.kind === "labelled"; last = last.body) for (const label of last.labels) markLabel(cx, label);
    if (!used || last?.kind !== "expression" || !last.expression) {
      if (last) lowerStatement(cx, last);
      return NOTHING;
    }
    code.statement = last.span;
    const value = lowerValue(cx, last.expression);
    // Another statement expression in the same full expression may change a variable before this value is used.
    const outside = (part: ir.Expression): boolean =>
      part.kind === "variable" && !part.local.temporary && !cx.scope.names.has(part.local.name);
    if (value.type.kind !== "record")
      return ir.somePart(value.expression, outside)
        ? { ...value, expression: code.save(value.expression, last.span) }
        : value;
    // The struct may lie in this block, which ends before it is used.
    copy = stackObject(cx, value.type, span);
    const address = ir.variable(copy.target);
    write(cx, memoryAt(value.type, { address, text: "(temporary)" }), value, span);
    return valueOf(value.type, address);
  });
  if (copy) code.lifetimes.add(copy, true);
  code.statement = outer;
  return result;
}
