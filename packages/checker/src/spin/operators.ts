/**
 * SPIN writes Promela's operators as C's, which trap or are undefined where ours are not, and its grammar allows
 * `empty` and `full` in few places. So the model is given operators that mean the same in C as here:
 *
 *     a << b   ⟶   a << (b & 31)        a / b   ⟶   INT + a / (DIVISOR + b)        !full(c)   ⟶   !(FULL + len(c))
 *
 * A word in capitals is a mark, a difference that is 0. It is easy to find in the C text, where it becomes a call.
 */

import type { BinaryOperator, Expression, Model } from "@c2pml/promela";
import { binary as folded } from "../model/values.ts";

const MARKS = { int: 2_143_289_101, divisor: 2_143_289_102, full: 2_143_289_103 };

/** With a divisor of 64 bits, the least `int` over -1 does not trap, and then wraps. */
export const OPERATORS_IN_C = `
extern void (*Uerror)(char *);
static int c2pml_int(long long value) { return (int) value; }
static long long c2pml_divisor(int value) { if (!value) Uerror("division by zero"); return value; }
`;

export function withMarksAsCalls(program: string): string {
  const opening = (mark: number): string => `((${mark}-${mark})+`;
  return program
    .replaceAll(opening(MARKS.int), "c2pml_int(")
    .replaceAll(opening(MARKS.divisor), "c2pml_divisor(")
    .replaceAll(`${opening(MARKS.full)}q_len(`, "(q_full(");
}

const number = (value: number): Expression => ({ kind: "number", value });

function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  return { kind: "binary", operator, left, right };
}

function marked(mark: number, operand: Expression): Expression {
  return binary("+", binary("-", number(mark), number(mark)), operand);
}

/** Constants are folded, since an inline may use its argument where SPIN wants one. */
function portableBinary(expression: Expression & { kind: "binary" }): Expression {
  const { operator, left, right } = expression;
  if (left.kind === "number" && right.kind === "number") {
    const value = folded(
      operator,
      { kind: "constant", value: left.value | 0 },
      { kind: "constant", value: right.value | 0 },
    );
    if (value.kind === "constant") return number(value.value);
  }
  const known = right.kind === "number" ? right.value | 0 : undefined;
  if (operator === "<<" || operator === ">>")
    return binary(operator, left, known === undefined ? binary("&", right, number(31)) : number(known & 31));
  if ((operator !== "/" && operator !== "%") || (known !== undefined && known > 0)) return expression;
  return marked(MARKS.int, binary(operator, left, marked(MARKS.divisor, right)));
}

function portableQuery(query: Expression & { kind: "builtin" }): Expression {
  const length: Expression = { ...query, name: "len" };
  if (query.name === "empty" || query.name === "nempty")
    return binary(query.name === "empty" ? "==" : ">", length, number(0));
  if (query.name === "full") return marked(MARKS.full, length);
  return query.name === "nfull" ? binary("==", marked(MARKS.full, length), number(0)) : query;
}

/** SPIN works sizes out itself. */
const LEFT_ALONE = new Set(["span", "length", "capacity", "active", "values"]);

function portable(syntax: unknown): unknown {
  if (typeof syntax !== "object" || syntax === null) return syntax;
  if (Array.isArray(syntax)) return syntax.map(portable);
  const copy: Record<string, unknown> = { ...syntax };
  for (const key in copy) if (!LEFT_ALONE.has(key)) copy[key] = portable(copy[key]);
  const node = copy as unknown as Expression;
  if (node.kind === "binary") return portableBinary(node);
  if (node.kind === "builtin") return portableQuery(node);
  // A query that is a whole statement is what SPIN's reduction knows best.
  const { kind, expression } = syntax as { kind?: string; expression?: Expression };
  return kind === "condition" && expression?.kind === "builtin"
    ? { ...copy, expression: { ...expression, argument: portable(expression.argument) } }
    : copy;
}

export function withPortableOperators(model: Model): Model {
  return portable(model) as Model;
}
