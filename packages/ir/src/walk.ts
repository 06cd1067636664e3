/** The generic ways through the IR. Passes are written with these, so that each names only the forms it cares about. */

import { binary, cast, offset, select, unary } from "./build.ts";
import type { Expression } from "./expressions.ts";
import type { Local, Procedure } from "./program.ts";
import type { Acquire, Await, Load, Probe, Release, Source, Statement, Store } from "./statements.ts";

export type MemoryAccess = Load | Store | Await | Acquire | Release | Probe;

export function isAccess(statement: Statement): statement is MemoryAccess {
  return "address" in statement;
}

/** The statement lists directly inside a statement. */
export function blocksOf(statement: Statement): readonly Statement[][] {
  if (statement.kind === "if") return [statement.then, statement.otherwise];
  return "body" in statement ? [statement.body] : NO_BLOCKS;
}

const NO_BLOCKS: readonly Statement[][] = [];

/** Visits every statement in the order of the text, a compound one before its parts. */
export function forEachStatement(body: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of body) {
    visit(statement);
    for (const block of blocksOf(statement)) forEachStatement(block, visit);
  }
}

export function someStatement(body: readonly Statement[], test: (statement: Statement) => boolean): boolean {
  return body.some((statement) => test(statement) || blocksOf(statement).some((block) => someStatement(block, test)));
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
  body: Statement[],
  replace: (statement: Statement) => Statement | readonly Statement[] | undefined,
): void {
  for (const statement of body.splice(0)) {
    for (const block of blocksOf(statement)) rewrite(block, replace);
    const replacement = replace(statement) ?? statement;
    if ("kind" in replacement) body.push(replacement);
    else for (const part of replacement) body.push(part);
  }
}

/** Rebuilds each block outside `atomic` and `observe`: `place` puts a statement, and what goes with it, at the end. */
export function insert(body: Statement[], place: (statement: Statement, block: Statement[]) => void): void {
  for (const statement of body.splice(0)) {
    if (statement.kind === "if" || statement.kind === "loop")
      for (const block of blocksOf(statement)) insert(block, place);
    place(statement, body);
  }
}

/** The statement itself, without the calls that it was inlined through. */
export function innermost(source: Source): Statement {
  return "kind" in source ? source : innermost(source[1]);
}

export function calleeOf(statement: Statement): Procedure | undefined {
  const direct = (statement.kind === "call" || statement.kind === "spawn") && statement.callee.kind === "procedure";
  return direct ? statement.callee.procedure : undefined;
}

/** The local that a statement writes. */
export function targetOf(statement: Statement): Local | undefined {
  return "target" in statement ? statement.target : undefined;
}

/** The statement with each of its own expressions mapped; the same object if none changed. Blocks are shared. */
export function mapOperands<S extends Statement>(statement: S, map: (operand: Expression) => Expression): S {
  let changed = false;
  const mapped = withOperands(statement, (operand) => {
    const result = map(operand);
    changed ||= result !== operand;
    return result;
  });
  return changed ? { ...statement, ...mapped } : statement;
}

export function operandsOf(statement: Statement): Expression[] {
  const operands: Expression[] = [];
  withOperands(statement, (operand) => {
    operands.push(operand);
    return operand;
  });
  return operands;
}

function withOperands(statement: Statement, map: (operand: Expression) => Expression): Partial<Statement> | undefined {
  switch (statement.kind) {
    case "assign":
      return { value: map(statement.value) };
    case "load":
    case "probe":
      return { address: map(statement.address) };
    case "store":
      return { address: map(statement.address), value: map(statement.value) };
    case "await":
      return { address: map(statement.address), condition: map(statement.condition) };
    case "acquire":
    case "release":
      return { address: map(statement.address), owner: map(statement.owner) };
    case "allocate": {
      const { size, contents, alignment } = statement;
      return {
        size: map(size),
        contents: typeof contents === "string" ? contents : map(contents),
        alignment: alignment && map(alignment),
      };
    }
    case "free":
      return { pointer: map(statement.pointer) };
    case "call":
    case "spawn":
      return { callee: map(statement.callee), arguments: statement.arguments.map(map) };
    case "join":
      return { thread: map(statement.thread) };
    case "check":
    case "assume":
    case "limit":
    case "if":
      return { condition: map(statement.condition) };
    case "print":
      return {
        pieces: statement.pieces.map((piece) =>
          typeof piece === "string" ? piece : { ...piece, value: map(piece.value) },
        ),
      };
    case "return":
    case "exit":
      return statement.value && { value: map(statement.value) };
    case "observe":
      return { result: statement.result.map(map) };
    case "primitive":
      return { operands: statement.operands.map(map) };
    case "yield":
    case "fence":
    case "choose":
    case "section":
    case "unsupported":
    case "loop":
    case "goto":
    case "label":
    case "atomic":
      return undefined;
  }
}

export function childrenOf(expression: Expression): Expression[] {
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
    case "cell":
      return [...expression.indices];
    default:
      return [];
  }
}

/** The expression over other children, folded anew; the same object if none changed. */
export function mapChildren(expression: Expression, map: (child: Expression) => Expression): Expression {
  const before = childrenOf(expression);
  const after = before.map(map);
  if (after.every((child, index) => child === before[index])) return expression;
  switch (expression.kind) {
    case "offset":
      return offset(after[0], after[1], expression.scale, expression.type);
    case "unary":
      return unary(expression.operator, after[0]);
    case "cast":
      return cast(after[0], expression.type);
    case "binary":
      return binary(expression.operator, after[0], after[1]);
    case "select":
      return select(after[0], after[1], after[2]);
    case "cell":
      return { ...expression, indices: after };
    default:
      return expression;
  }
}

/** Replaces the outermost subexpressions for which `replace` gives something. */
export function substitute(expression: Expression, replace: (part: Expression) => Expression | undefined): Expression {
  return replace(expression) ?? mapChildren(expression, (child) => substitute(child, replace));
}

export function forEachPart(expression: Expression, visit: (part: Expression) => void): void {
  visit(expression);
  for (const child of childrenOf(expression)) forEachPart(child, visit);
}

export function somePart(expression: Expression, test: (part: Expression) => boolean): boolean {
  return test(expression) || childrenOf(expression).some((child) => somePart(child, test));
}

/** Visits each use of a local by the statement itself. The condition of an `await` uses the value just loaded. */
export function forEachUse(statement: Statement, visit: (local: Local) => void): void {
  for (const operand of operandsOf(statement))
    forEachPart(operand, (part) => {
      if (part.kind === "variable") visit(part.local);
    });
}

export function mentions(expression: Expression, local: Local): boolean {
  return somePart(expression, (part) => part.kind === "variable" && part.local === local);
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
      return expression.operator;
    default:
      return undefined;
  }
}
