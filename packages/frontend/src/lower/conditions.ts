/**
 * `&&`, `||` and `?:` stay expressions where their later operands are pure, and otherwise become control flow:
 *
 *     if (p && p->key) s      ⟶  if (p) { t = p->key; if (t) s }
 *     x = p && p->key;        ⟶  b = p != 0; if (b) { t = p->key; b = t != 0; }  x = b;
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Expression, ExpressionOf } from "../syntax/tree.ts";
import { VOID, isOpaque, pointerTo, qualified, spell, type Type } from "../types/types.ts";
import { MOST_NESTED } from "./code.ts";
import { NOTHING, refuseOpaque, valueOf, type Context, type Value } from "./context.ts";
import { commonType, condition, convert, isArithmetic, isNullConstant } from "./conversions.ts";
import { discard, lowerValue } from "./expressions.ts";

/** A lowered condition whose statements have no place yet. */
export type Test = { readonly span: Span } & (
  | { readonly kind: "simple"; readonly setup: readonly ir.Statement[]; readonly value: ir.Expression }
  | { readonly kind: "&&" | "||"; readonly left: Test; readonly right: Test }
);

export function lowerTest(cx: Context, node: Expression): Test {
  const { span } = node;
  if (node.kind === "unary" && node.operator === "!") return negated(lowerTest(cx, node.operand));
  const hinted = withoutHint(node);
  if (hinted) return lowerTest(cx, hinted);
  if (node.kind !== "logical") {
    const [setup, value] = cx.code.capture(() => condition(cx, lowerValue(cx, node), span));
    return { kind: "simple", span, setup, value };
  }
  const left = cx.code.order.sequenced(() => lowerTest(cx, node.left));
  if (left.kind === "simple" && isSwitchedOff(cx, node.operator === "&&" ? left.value : ir.not(left.value)))
    return left;
  const right = lowerTest(cx, node.right);
  if (left.kind === "simple") {
    if (left.value.kind === "constant") {
      if ((left.value.value !== 0n) === (node.operator === "||")) return left;
      if (left.setup.length === 0) return right;
    }
    if (right.kind === "simple" && right.setup.length === 0)
      return { ...left, span, value: ir.binary(node.operator, left.value, right.value) };
  }
  return { kind: node.operator, span, left, right };
}

/**
 * The library's models turn parts of themselves off by constants, and have no labels. To lower such a part would only
 * load the files that it names. The user's code is always lowered, for its errors and its labels.
 */
export function isSwitchedOff(cx: Context, condition: ir.Expression): boolean {
  return ir.isConstant(condition, 0n) && cx.unit.library;
}

/** The condition inside `likely(…)` or `unlikely(…)`. */
function withoutHint(node: Expression): Expression | undefined {
  if (node.kind !== "call" || node.callee.kind !== "name" || node.callee.name !== "__builtin_expect") return undefined;
  return node.arguments.length === 2 && node.arguments[1].kind === "number" ? node.arguments[0] : undefined;
}

export function negated(test: Test): Test {
  if (test.kind === "simple") return { ...test, value: ir.not(test.value) };
  return {
    kind: test.kind === "&&" ? "||" : "&&",
    span: test.span,
    left: negated(test.left),
    right: negated(test.right),
  };
}

/** A scalar that is not zero if the condition holds. */
export function lowerTruth(cx: Context, node: Expression): ir.Expression {
  return evaluate(cx, lowerTest(cx, node));
}

export function evaluate(cx: Context, test: Test): ir.Expression {
  if (test.kind === "simple") {
    cx.code.append(test.setup);
    return test.value;
  }
  const result = ir.variable(ir.temporary(ir.BOOL));
  const assign = (part: Test): void => {
    if (part.kind === "simple")
      return cx.code.assign(result.local, ir.cast(ir.truth(evaluate(cx, part)), ir.BOOL), part.span);
    assign(part.left);
    cx.code.when(part.kind === "&&" ? result : ir.not(result), part.left.span, () => assign(part.right));
  };
  assign(test);
  return result;
}

function lengthOf(test: Test): number {
  return test.kind === "simple" ? 1 : lengthOf(test.left) + lengthOf(test.right);
}

/** Runs what `lower` writes if the test holds. */
export function when(cx: Context, test: Test, lower: () => void): void {
  if (test.kind === "&&" && lengthOf(test) <= MOST_NESTED) when(cx, test.left, () => when(cx, test.right, lower));
  else {
    const value = evaluate(cx, test);
    if (!isSwitchedOff(cx, value)) cx.code.when(value, test.span, lower);
  }
}

export function jumpIf(cx: Context, test: Test, label: ir.Label): void {
  if (test.kind === "simple") return when(cx, test, () => cx.code.goto(label, test.span));
  if (test.kind === "&&") return when(cx, test.left, () => jumpIf(cx, test.right, label));
  jumpIf(cx, test.left, label);
  jumpIf(cx, test.right, label);
}

export function assertThat(cx: Context, test: Test, message: string, span: Span): void {
  if (test.kind !== "&&") return cx.code.check(evaluate(cx, test), "assertion", message, span);
  assertThat(cx, test.left, message, span);
  assertThat(cx, test.right, message, span);
}

export function discardLogical(cx: Context, { operator, left, right }: ExpressionOf<"logical">): void {
  const test = cx.code.order.sequenced(() => lowerTest(cx, left));
  when(cx, operator === "&&" ? test : negated(test), () => discard(cx, right));
}

export function discardConditional(cx: Context, node: ExpressionOf<"conditional">): void {
  const test = cx.code.order.sequenced(() => lowerTruth(cx, node.condition));
  const [then, otherwise] = [node.then, node.otherwise].map((arm, at) =>
    cx.code.block(() => arm && !isSwitchedOff(cx, at === 0 ? test : ir.not(test)) && discard(cx, arm)),
  );
  cx.code.branch(test, then, otherwise, node.condition.span);
}

export function lowerConditional(cx: Context, node: ExpressionOf<"conditional">): Value {
  const { code } = cx;
  const { span } = node;
  let tested = NOTHING;
  if (!node.then) {
    tested = code.order.sequenced(() => lowerValue(cx, node.condition));
    if (tested.expression.kind !== "constant") tested = { ...tested, expression: code.simple(tested.expression, span) };
  }
  const test = node.then ? code.order.sequenced(() => lowerTruth(cx, node.condition)) : condition(cx, tested, span);
  const lowered = [node.then, node.otherwise].map((arm) => code.capture(() => (arm ? lowerValue(cx, arm) : tested)));
  const type = conditionalType(lowered[0][1], lowered[1][1], span);
  const [then, otherwise] = lowered.map(([before, value]) => {
    const [after, converted] = code.capture(() => convert(cx, value, type, span));
    return { statements: [...before, ...after], value: converted };
  });

  if (test.kind === "constant") {
    const taken = test.value !== 0n ? then : otherwise;
    code.append(taken.statements);
    return taken.value;
  }
  if (isOpaque(type)) return refuseOpaque(cx, span, type);
  if (then.statements.length + otherwise.statements.length === 0)
    return valueOf(type, ir.select(test, then.value.expression, otherwise.value.expression));
  const result = ir.temporary(cx.linker.types.scalar(type));
  const [first, second] = [then, otherwise].map(({ statements, value }) =>
    code.block(() => {
      code.append(statements);
      if (type.kind !== "void") code.move(result, value.expression, span);
    }),
  );
  code.branch(test, first, second, node.condition.span);
  return type.kind === "void" ? NOTHING : valueOf(type, ir.variable(result));
}

function conditionalType(then: Value, otherwise: Value, span: Span): Type {
  const [a, b] = [then.type, otherwise.type];
  if (isArithmetic(a) && isArithmetic(b)) return commonType(a, b);
  if (a.kind === "void" || b.kind === "void") return VOID;
  if (a.kind === "record" && b.kind === "record") return a;
  if (a.kind === "pointer" && (b.kind === "integer" || isNullConstant(otherwise))) return a;
  if (b.kind === "pointer" && (a.kind === "integer" || isNullConstant(then))) return b;
  if (a.kind !== "pointer" || b.kind !== "pointer")
    fail(span, `'?:' cannot choose between '${spell(a)}' and '${spell(b)}'`);
  return pointerTo(
    qualified(b.target.kind === "void" ? b.target : a.target, a.target.qualifiers | b.target.qualifiers),
  );
}
