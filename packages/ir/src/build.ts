/** Constructors for expressions. They fold constants and drop what has no effect, so passes need not. */

import { pace } from "@c2pml/source";
import type { BinaryOperator, Constant, Expression, Floating, Unary, Variable } from "./expressions.ts";
import { computeFloating, isInexact } from "./floating/operations.ts";
import type { Global, Local, Procedure } from "./program.ts";
import {
  BOOL,
  INT,
  LONG,
  arithmeticType,
  pointerTo,
  wrap,
  type IntegerType,
  type PointerType,
  type ScalarType,
} from "./types.ts";

export function constant(value: bigint | number, type: ScalarType = INT): Constant {
  pace();
  return { kind: "constant", type, value: wrap(BigInt(value), type) };
}

export function isConstant(expression: Expression, value: bigint): boolean {
  return expression.kind === "constant" && expression.value === value;
}

export function temporary(type: ScalarType, name = "tmp"): Local {
  return { name, type, temporary: true };
}

export function variable(local: Local): Variable {
  return { kind: "variable", type: local.type, local };
}

export function addressOf(global: Global): Expression {
  return { kind: "global", type: pointerTo(global.type), global };
}

export function procedureAddress(procedure: Procedure): Expression {
  return { kind: "procedure", type: pointerTo(procedure.signature), procedure };
}

export function offset(base: Expression, index: Expression, scale: number, type: PointerType): Expression {
  if (index.kind !== "constant") return { kind: "offset", type, base, index, scale };
  const bytes = index.value * BigInt(scale);
  if (bytes === 0n) return base;
  if (base.kind === "offset" && base.index.kind === "constant")
    return offset(base.base, constant(base.index.value * BigInt(base.scale) + bytes, LONG), 1, type);
  return { kind: "offset", type, base, index: constant(bytes, LONG), scale: 1 };
}

const NEGATIONS = { "==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

export function isComparison(operator: BinaryOperator | Floating["operator"]): operator is keyof typeof NEGATIONS {
  return operator in NEGATIONS;
}

/** Whether the value can only be 0 or 1. */
export function isTruthValue(expression: Expression): boolean {
  switch (expression.kind) {
    case "unary":
      return expression.operator === "!";
    case "binary":
      return isComparison(expression.operator) || expression.operator === "&&" || expression.operator === "||";
    case "floating":
      return isComparison(expression.operator);
    case "cast":
      return expression.type === BOOL || isTruthValue(expression.operand);
    case "constant":
      return expression.value === 0n || expression.value === 1n;
    default:
      return expression.type === BOOL;
  }
}

/** The `int` 1 if the scalar is not zero, else 0. */
export function truth(operand: Expression): Expression {
  return isTruthValue(operand) ? cast(operand, INT) : binary("!=", operand, constant(0, operand.type));
}

export function not(operand: Expression): Expression {
  return unary("!", operand);
}

export function and(...operands: Expression[]): Expression {
  return operands.reduce((left, right) => binary("&&", left, right), constant(1));
}

export function or(...operands: Expression[]): Expression {
  return operands.reduce((left, right) => binary("||", left, right), constant(0));
}

export function unary(operator: Unary["operator"], operand: Expression): Expression {
  const type = operator === "!" ? INT : arithmeticType(operand.type);
  if (operand.kind === "constant") return constant(computeUnary(operator, operand.value), type);
  if (operator === "!") {
    if (operand.kind === "global" || operand.kind === "procedure") return constant(0);
    if (operand.kind === "unary" && operand.operator === "!") return truth(operand.operand);
    if (operand.kind === "cast" && isTruthValue(operand.operand)) return not(operand.operand);
    if (operand.kind === "binary" && isComparison(operand.operator))
      return binary(NEGATIONS[operand.operator], operand.left, operand.right);
  }
  return { kind: "unary", type, operator, operand };
}

export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  const logical = operator === "&&" || operator === "||";
  const type = operator === "distance" ? LONG : logical || isComparison(operator) ? INT : arithmeticType(left.type);
  if (left.kind === "constant" && right.kind === "constant")
    return constant(computeBinary(operator, left.value, right.value, type.bits), type);
  return simplified(operator, left, right) ?? { kind: "binary", type, operator, left, right };
}

function simplified(operator: BinaryOperator, left: Expression, right: Expression): Expression | undefined {
  switch (operator) {
    case "&&":
    case "||": {
      const [known, other] = left.kind === "constant" ? [left, right] : [right, left];
      if (known.kind !== "constant") return undefined;
      return (known.value !== 0n) === (operator === "&&") ? truth(other) : truth(known);
    }
    case "==":
    case "!=":
      if (!isConstant(right, 0n)) return undefined;
      if (left.kind === "global" || left.kind === "procedure") return constant(Number(operator === "!="));
      if (!isTruthValue(left)) return undefined;
      return operator === "==" ? not(left) : truth(left);
    case "+":
    case "|":
    case "^":
      return isConstant(right, 0n) ? left : isConstant(left, 0n) ? right : undefined;
    case "-":
    case "<<":
    case ">>":
      return isConstant(right, 0n) ? left : undefined;
    case "*":
      return isConstant(right, 1n) ? left : isConstant(left, 1n) ? right : undefined;
    case "/":
      return isConstant(right, 1n) ? left : undefined;
    case "&":
      return isConstant(right, 0n) ? right : isConstant(left, 0n) ? left : undefined;
    default:
      return undefined;
  }
}

/** A cast from one pointer type to another changes nothing and is left out. */
export function cast(operand: Expression, type: ScalarType): Expression {
  if (operand.type === type || (operand.type.kind === "pointer" && type.kind === "pointer")) return operand;
  if (operand.kind === "constant") return constant(operand.value, type);
  if (operand.kind === "cast") {
    const [inner, middle] = [arithmeticType(operand.operand.type), arithmeticType(operand.type)];
    const keptValue = middle.bits > inner.bits && (middle.signed || !inner.signed);
    if (keptValue || isTruthValue(operand.operand) || arithmeticType(type).bits <= middle.bits)
      return cast(operand.operand, type);
  }
  return { kind: "cast", type, operand };
}

export function floating(
  operator: Floating["operator"],
  operands: readonly Expression[],
  type: IntegerType,
): Expression {
  const operation: Floating = { kind: "floating", type, operator, from: arithmeticType(operands[0].type), operands };
  const values = operands.flatMap((operand) => (operand.kind === "constant" ? operand.value : []));
  const isKnown = values.length === operands.length && !isInexact(operator);
  return isKnown ? constant(computeFloating(operation, values), type) : operation;
}

export function select(condition: Expression, then: Expression, otherwise: Expression): Expression {
  if (condition.kind === "constant") return condition.value !== 0n ? then : otherwise;
  return { kind: "select", type: then.type, condition, then, otherwise };
}

/** The result, before it is wrapped to its type. */
export function computeUnary(operator: Unary["operator"], value: bigint): bigint {
  return operator === "-" ? -value : operator === "~" ? ~value : BigInt(value === 0n);
}

/** The result, before it is wrapped to its `bits`. Division by zero gives 0: a check reports it first. */
export function computeBinary(operator: BinaryOperator, left: bigint, right: bigint, bits: number): bigint {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
    case "distance":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return right === 0n ? 0n : left / right;
    case "%":
      return right === 0n ? 0n : left % right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    case "<<":
      return left << (right & BigInt(bits - 1));
    case ">>":
      return left >> (right & BigInt(bits - 1));
    case "==":
      return BigInt(left === right);
    case "!=":
      return BigInt(left !== right);
    case "<":
      return BigInt(left < right);
    case "<=":
      return BigInt(left <= right);
    case ">":
      return BigInt(left > right);
    case ">=":
      return BigInt(left >= right);
    case "&&":
      return BigInt(left !== 0n && right !== 0n);
    case "||":
      return BigInt(left !== 0n || right !== 0n);
  }
}
