/**
 * The generic ways through the IR. Passes are written with these, so that each names only the forms it cares about.
 * They are most of what a translation does, so those that only look allocate nothing, and those that rewrite allocate
 * only where something changes.
 */

import { binary, cast, floating, offset, select, unary } from "./build.ts";
import type { Expression } from "./expressions.ts";
import type { Local, Procedure } from "./program.ts";
import type { Acquire, Await, Load, Print, Probe, Release, Source, Statement, Store } from "./statements.ts";

export type MemoryAccess = Load | Store | Await | Acquire | Release | Probe;

/** Any statement, seen as one that may lack these. To read a field that is missing is quicker than to ask for it. */
type Loose = Statement & {
  readonly address?: Expression;
  readonly callee?: Expression;
  readonly target?: Local;
  readonly body?: Statement[];
};

export function isAccess(statement: Statement): statement is MemoryAccess {
  return (statement as Loose).address !== undefined;
}

/** The statement lists directly inside a statement. */
export function blocksOf(statement: Statement): readonly Statement[][] {
  if (statement.kind === "if") return [statement.then, statement.otherwise];
  const { body } = statement as Loose;
  return body ? [body] : NONE;
}

const NONE: readonly never[] = [];

/** Visits every statement in the order of the text, a compound one before its parts. */
export function forEachStatement(body: readonly Loose[], visit: (statement: Statement) => void): void {
  for (const statement of body) {
    visit(statement);
    if (statement.kind === "if") {
      forEachStatement(statement.then, visit);
      if (statement.otherwise.length > 0) forEachStatement(statement.otherwise, visit);
    } else if (statement.body) forEachStatement(statement.body, visit);
  }
}

export function someStatement(body: readonly Loose[], test: (statement: Statement) => boolean): boolean {
  for (const statement of body) {
    if (test(statement)) return true;
    if (statement.kind === "if") {
      if (someStatement(statement.then, test) || someStatement(statement.otherwise, test)) return true;
    } else if (statement.body && someStatement(statement.body, test)) return true;
  }
  return false;
}

export function allStatements(body: readonly Statement[]): Statement[] {
  const all: Statement[] = [];
  forEachStatement(body, (statement) => all.push(statement));
  return all;
}

/**
 * Replaces statements in place, the parts of a compound one first. Returning nothing keeps a statement, and
 * replacements are not visited again.
 */
export function rewrite(
  body: Loose[],
  replace: (statement: Statement) => Statement | readonly Statement[] | undefined,
): void {
  /** The new block, once it can no longer be written over the old one. */
  let rebuilt: Statement[] | undefined;
  for (let index = 0; index < body.length; index++) {
    const statement = body[index];
    if (statement.kind === "if") {
      rewrite(statement.then, replace);
      rewrite(statement.otherwise, replace);
    } else if (statement.body) rewrite(statement.body, replace);
    const replacement = replace(statement);
    if (replacement === undefined) rebuilt?.push(statement);
    else if (isList(replacement)) {
      rebuilt ??= body.slice(0, index);
      for (const part of replacement) rebuilt.push(part);
    } else if (rebuilt) rebuilt.push(replacement);
    else body[index] = replacement;
  }
  if (!rebuilt) return;
  for (let index = 0; index < rebuilt.length; index++) body[index] = rebuilt[index];
  body.length = rebuilt.length;
}

const isList = Array.isArray as (value: unknown) => value is readonly unknown[];

/** Rebuilds each block outside `atomic` and `observe`: `place` puts a statement, and what goes with it, at the end. */
export function insert(body: Statement[], place: (statement: Statement, block: Statement[]) => void): void {
  for (const statement of body.splice(0)) {
    if (statement.kind === "if" || statement.kind === "loop")
      for (const block of blocksOf(statement)) if (block.length > 0) insert(block, place);
    place(statement, body);
  }
}

/** The statement itself, without the calls that it was inlined through. */
export function innermost(source: Source): Statement {
  return "kind" in source ? source : innermost(source[1]);
}

export function calleeOf(statement: Statement): Procedure | undefined {
  const { callee } = statement as Loose;
  return callee?.kind === "procedure" ? callee.procedure : undefined;
}

/** The local that a statement writes. */
export function targetOf(statement: Statement): Local | undefined {
  return (statement as Loose).target;
}

/** What a field of operands holds. A string is no operand, and a piece of a `print` has one inside it. */
type Field = Expression | string | undefined | readonly (Expression | Print["pieces"][number])[];
type Fields = Record<string, Field>;

/** The fields that hold each statement's own expressions. */
const OPERANDS: { readonly [Form in Statement as Form["kind"]]: readonly (keyof Form)[] } = {
  assign: ["value"],
  load: ["address"],
  probe: ["address"],
  store: ["address", "value"],
  await: ["address", "condition"],
  acquire: ["address", "owner"],
  release: ["address", "owner"],
  allocate: ["size", "contents", "alignment"],
  free: ["pointer"],
  call: ["callee", "arguments"],
  spawn: ["callee", "arguments"],
  join: ["thread"],
  check: ["condition"],
  assume: ["condition"],
  limit: ["condition"],
  if: ["condition"],
  print: ["pieces"],
  return: ["value"],
  exit: ["value"],
  observe: ["result", "round"],
  primitive: ["operands"],
  yield: [],
  fence: [],
  choose: [],
  section: [],
  unsupported: [],
  loop: [],
  goto: [],
  label: [],
  atomic: [],
};

/** Visits the statement's own expressions. `context` is handed on, which spares the caller a closure. */
export function forEachOperand<Context = undefined>(
  statement: Statement,
  visit: (operand: Expression, context: Context) => void,
  context?: Context,
): void {
  for (const name of OPERANDS[statement.kind]) {
    const field = (statement as unknown as Fields)[name];
    if (typeof field !== "object") continue;
    if (!isList(field)) visit(field, context!);
    else for (const item of field) if (typeof item !== "string") visit("format" in item ? item.value : item, context!);
  }
}

export function operandsOf(statement: Statement): Expression[] {
  const operands: Expression[] = [];
  forEachOperand(statement, (operand) => operands.push(operand));
  return operands;
}

/** The statement with each of its own expressions mapped; the same object if none changed. Blocks are shared. */
export function mapOperands<S extends Statement, Context = undefined>(
  statement: S,
  map: (operand: Expression, context: Context) => Expression,
  context?: Context,
): S {
  let result = statement;
  for (const name of OPERANDS[statement.kind]) {
    const field = (statement as unknown as Fields)[name];
    if (typeof field !== "object") continue;
    const mapped = isList(field) ? mapItems(field, map, context!) : map(field, context!);
    if (mapped === field) continue;
    if (result === statement) result = { ...statement };
    (result as unknown as Fields)[name] = mapped;
  }
  return result;
}

function mapItems<Context>(
  items: Extract<Field, readonly unknown[]>,
  map: (operand: Expression, context: Context) => Expression,
  context: Context,
): Field {
  const mapped = items.map((item) => {
    if (typeof item === "string") return item;
    if (!("format" in item)) return map(item, context);
    const value = map(item.value, context);
    return value === item.value ? item : { ...item, value };
  });
  return mapped.every((item, index) => item === items[index]) ? items : mapped;
}

export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "offset":
      return [expression.base, expression.index];
    case "unary":
    case "cast":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "select":
      return [expression.condition, expression.then, expression.otherwise];
    case "floating":
      return expression.operands;
    case "cell":
      return expression.indices;
    default:
      return NONE;
  }
}

/** The expression over other children, folded anew; the same object if none changed. */
export function mapChildren<Context = undefined>(
  expression: Expression,
  map: (child: Expression, context: Context) => Expression,
  context?: Context,
): Expression {
  switch (expression.kind) {
    case "binary": {
      const [left, right] = [map(expression.left, context!), map(expression.right, context!)];
      return left === expression.left && right === expression.right
        ? expression
        : binary(expression.operator, left, right);
    }
    case "offset": {
      const [base, index] = [map(expression.base, context!), map(expression.index, context!)];
      return base === expression.base && index === expression.index
        ? expression
        : offset(base, index, expression.scale, expression.type);
    }
    case "cast":
    case "unary": {
      const operand = map(expression.operand, context!);
      if (operand === expression.operand) return expression;
      return expression.kind === "cast" ? cast(operand, expression.type) : unary(expression.operator, operand);
    }
    case "select":
    case "floating":
    case "cell": {
      const before = childrenOf(expression);
      const after = mapItems(before, map, context!) as readonly Expression[];
      if (after === before) return expression;
      if (expression.kind === "floating")
        return floating(expression.operator, after.with(0, cast(after[0], expression.from)), expression.type);
      return expression.kind === "cell" ? { ...expression, indices: after } : select(after[0], after[1], after[2]);
    }
    default:
      return expression;
  }
}

/** Replaces the outermost subexpressions for which `replace` gives something. */
export function substitute(expression: Expression, replace: (part: Expression) => Expression | undefined): Expression {
  return replace(expression) ?? mapChildren(expression, substitute, replace);
}

/** Visits the expression and all within it, each before its parts. */
export function forEachPart(expression: Expression, visit: (part: Expression) => void): void {
  visit(expression);
  forEachChild(expression, forEachPart, visit);
}

function forEachChild<Context>(
  expression: Expression,
  visit: (child: Expression, context: Context) => void,
  context: Context,
): void {
  switch (expression.kind) {
    case "constant":
    case "variable":
      return;
    case "binary":
      visit(expression.left, context);
      return visit(expression.right, context);
    case "offset":
      visit(expression.base, context);
      return visit(expression.index, context);
    case "cast":
    case "unary":
      return visit(expression.operand, context);
    default:
      for (const child of childrenOf(expression)) visit(child, context);
  }
}

export function somePart(expression: Expression, test: (part: Expression) => boolean): boolean {
  if (test(expression)) return true;
  if (expression.kind === "variable" || expression.kind === "constant") return false;
  for (const child of childrenOf(expression)) if (somePart(child, test)) return true;
  return false;
}

/** Whether any part of the statement's own expressions passes the test. */
export function someOperandPart(statement: Statement, test: (part: Expression) => boolean): boolean {
  let isFound = false;
  forEachOperand(statement, (operand) => (isFound ||= somePart(operand, test)));
  return isFound;
}

/** Visits each use of a local by the statement itself. The condition of an `await` uses the value just loaded. */
export function forEachUse(statement: Statement, visit: (local: Local) => void): void {
  forEachOperand(statement, forEachLocal, visit);
}

export function forEachLocal(expression: Expression, visit: (local: Local) => void): void {
  const { kind } = expression;
  if (kind === "variable") visit(expression.local);
  else if (kind !== "constant") forEachChild(expression, forEachLocal, visit);
}

export function mentions(expression: Expression, local: Local): boolean {
  if (expression.kind === "variable") return expression.local === local;
  for (const child of childrenOf(expression)) if (mentions(child, local)) return true;
  return false;
}

/** Whether two expressions are written alike. */
export function isSame(a: Expression, b: Expression | undefined): boolean {
  if (a === b) return true;
  if (!b || a.kind !== b.kind || (a.type !== b.type && (a.type.kind !== "pointer" || b.type.kind !== "pointer")))
    return false;
  const others = childrenOf(b);
  return leafOf(a) === leafOf(b) && childrenOf(a).every((child, index) => isSame(child, others[index]));
}

function leafOf(expression: Expression): unknown {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "variable":
      return expression.local;
    case "global":
    case "cell":
      return expression.global;
    case "procedure":
      return expression.procedure;
    case "offset":
      return expression.scale;
    case "unary":
    case "binary":
    case "floating":
      return expression.operator;
    default:
      return undefined;
  }
}
