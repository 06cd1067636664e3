/**
 * Finds uninitialized reads in a lowered program. Whatever an indeterminate value can flow to gets a shadow that says
 * whether it holds one, and whatever decides something checks the shadow first:
 *
 *     x = cell; if (x) …   ⟶   x_unset = cell_unset; x = cell; check(!x_unset); if (x) …
 *
 * A shadow is one bit, unless such a value is combined with `|`, as in writing a bit-field or reading a union in
 * pieces. Then each shadow has a bit for each bit of the value.
 */

import {
  allStatements,
  and,
  arithmeticType,
  binary,
  calleeOf,
  cast,
  childrenOf,
  code,
  constant,
  elementTypeOf,
  forEachPart,
  INT,
  integerType,
  isTruthValue,
  not,
  operandsOf,
  or,
  remembered,
  rewrite,
  select,
  someOperandPart,
  someStatement,
  targetOf,
  truth,
  unary,
  variable,
  type Cell,
  type Code,
  type Expression,
  type Global,
  type IntegerType,
  type Local,
  type Procedure,
  type Program,
  type ScalarType,
  type Statement,
  type Type,
} from "@c2pml/ir";
import { HELPERS } from "../cells/context.ts";
import { STORAGE } from "../cells/storage.ts";
import type { Pass } from "../pass.ts";
import { zeroIndeterminates } from "../simplify/unwritten.ts";

export const shadows: Pass = {
  name: "shadows",
  summary: "tracks which values were never written, and checks that they decide nothing",
  applies: ({ config }) => config.checks.has("uninit"),
  run(unit) {
    const [storage, helpers, results] = [unit.get(STORAGE), unit.get(HELPERS), new Map<Type, Global>()];
    addShadows(unit.program, {
      isHelper: (procedure) => helpers.has(procedure),
      beside: (global, suffix, type) => storage.beside(global, suffix, type),
      resultCell: (type) => remembered(results, type, () => storage.add("result_unset", type)),
    });
  },
};

/** A procedure stands for its result. */
type Holder = Local | Global | Procedure;

export interface ShadowRules {
  /** Makes a zeroed global with the dimensions of another. */
  beside(global: Global, suffix: string, type: IntegerType): Global;
  /** Where a procedure leaves the shadow of its result, for its caller to take in the same step. */
  resultCell(type: IntegerType): Global;
  isHelper(procedure: Procedure): boolean;
}

const MESSAGE = "a value that was never written decides what happens here";

function addShadows(program: Program, rules: ShadowRules): void {
  if (!hasPart(program, ({ kind }) => kind === "indeterminate")) return;
  new Shadows(program, findTainted(program, rules), rules).instrument();
  program.procedures.forEach(zeroIndeterminates);
}

function hasPart({ procedures }: Program, test: (part: Expression) => boolean): boolean {
  return procedures.some(({ body }) => someStatement(body, (statement) => someOperandPart(statement, test)));
}

function holderOf(part: Expression): Holder | "source" | undefined {
  return part.kind === "variable"
    ? part.local
    : part.kind === "cell"
      ? part.global
      : part.kind === "indeterminate"
        ? "source"
        : undefined;
}

function findTainted(program: Program, rules: ShadowRules): Set<Holder | "source"> {
  const flows = new Map<Holder | "source", Holder[]>();
  const flow = (value: Expression, to: Holder): void => {
    const from = holderOf(value);
    if (from) remembered(flows, from, () => []).push(to);
    else for (const child of childrenOf(value)) flow(child, to);
  };
  for (const procedure of program.procedures)
    for (const statement of allStatements(procedure.body)) {
      const callee = calleeOf(statement);
      if (statement.kind === "assign") flow(statement.value, statement.target);
      else if (statement.kind === "store") flow(statement.value, (statement.address as Cell).global);
      else if (statement.kind === "return" && statement.value) flow(statement.value, procedure);
      else if ("arguments" in statement && !rules.isHelper(callee!)) {
        statement.arguments.forEach((argument, index) => flow(argument, callee!.parameters[index]));
        if (statement.target) remembered(flows, callee!, () => []).push(statement.target);
      }
    }
  const tainted = new Set<Holder | "source">(["source"]);
  for (const holder of tainted) for (const next of flows.get(holder) ?? []) tainted.add(next);
  return tainted;
}

class Shadows {
  private readonly locals = new Map<Local, Local>();
  private readonly globals = new Map<Global, Global>();
  private readonly bitwise: boolean;

  constructor(
    private readonly program: Program,
    private readonly tainted: ReadonlySet<Holder | "source" | undefined>,
    private readonly rules: ShadowRules,
  ) {
    const combines = (part: Expression): boolean =>
      part.kind === "binary" && part.operator === "|" && this.mayBeUnset(part);
    this.bitwise = hasPart(program, combines);
  }

  instrument(): void {
    const { procedures, conditions } = this.program;
    for (const procedure of procedures)
      if (!conditions.includes(procedure))
        rewrite(procedure.body, (statement) => code(statement.site, (out) => this.shadow(statement, procedure, out)));
    for (const procedure of procedures)
      procedure.parameters = [
        ...procedure.parameters,
        ...procedure.parameters.filter((local) => this.tainted.has(local)).map((local) => this.ofLocal(local)),
      ];
  }

  private shadow(statement: Statement, procedure: Procedure, out: Code): void {
    // A collector follows whatever a pointer holds, and that is no decision of the program's.
    const decides = (value: Expression): void =>
      this.rules.isHelper(procedure) ? undefined : out.check(not(this.anyUnset(value)), "uninitialized-read", MESSAGE);
    for (const operand of operandsOf(statement))
      forEachPart(operand, (part) => part.kind === "cell" && part.indices.forEach(decides));
    const target = targetOf(statement);
    const shadowed = target && this.tainted.has(target) ? this.ofLocal(target) : undefined;
    const quiet = { ...out.site, note: undefined };
    let after: Expression = constant(0);
    if (statement.kind === "assign") {
      // The shadow may be computed from the old value, and the value never is from the shadow.
      if (shadowed) out.assign(shadowed, this.of(statement.value), quiet);
      return out.add(statement);
    } else if (statement.kind === "store") {
      const cell = statement.address as Cell;
      if (this.tainted.has(cell.global))
        out.store(this.ofCell(cell), cast(this.of(statement.value), this.ofCell(cell).type), quiet);
    } else if (statement.kind === "return" && this.tainted.has(procedure)) {
      out.store(this.result(procedure), cast(this.of(statement.value!), this.result(procedure).type), quiet);
    } else if ("arguments" in statement) {
      const callee = calleeOf(statement)!;
      if (this.rules.isHelper(callee)) statement.arguments.forEach(decides);
      const shadows = statement.arguments
        .filter((_, index) => this.tainted.has(callee.parameters[index]))
        .map((value) => this.of(value));
      statement = { ...statement, arguments: [...statement.arguments, ...shadows] };
      if (this.tainted.has(callee)) after = this.result(callee);
    } else if (statement.kind === "if" || (statement.kind === "check" && statement.violation !== "signed-overflow"))
      decides(statement.condition);
    else if (statement.kind === "primitive" && statement.name === "wait") decides(statement.operands[0]);
    out.add(statement);
    if (shadowed) out.assign(shadowed, after, quiet);
    if (after.kind === "cell") out.store(after, constant(0, after.type), quiet);
  }

  private typeFor(type: ScalarType): IntegerType {
    const { bits } = arithmeticType(type);
    return this.bitwise ? integerType(bits === 1 ? 8 : bits, true) : INT;
  }

  private ofLocal(local: Local): Local {
    return remembered(this.locals, local, () => ({
      name: `${local.name}_unset`,
      type: this.typeFor(local.type),
      temporary: true,
    }));
  }

  private ofCell({ global, indices }: Cell): Cell {
    const type = this.typeFor(elementTypeOf(global));
    return {
      kind: "cell",
      type,
      global: remembered(this.globals, global, () => this.rules.beside(global, "unset", type)),
      indices,
    };
  }

  private result(procedure: Procedure): Cell {
    const type = this.typeFor(procedure.result!);
    return { kind: "cell", type, global: this.rules.resultCell(type), indices: [] };
  }

  private mayBeUnset(value: Expression): boolean {
    const holder = holderOf(value);
    return holder ? this.tainted.has(holder) : childrenOf(value).some((child) => this.mayBeUnset(child));
  }

  /** An `int` that is 1 if any bit of the value is unwritten. */
  private anyUnset(value: Expression): Expression {
    if (!this.mayBeUnset(value)) return constant(0);
    if (value.kind === "binary" && (value.operator === "&&" || value.operator === "||")) {
      const goesOn = value.operator === "&&" ? value.left : not(value.left);
      return or(this.anyUnset(value.left), and(goesOn, this.anyUnset(value.right)));
    }
    if (value.kind === "select" && !this.bitwise)
      return or(
        this.anyUnset(value.condition),
        select(value.condition, this.anyUnset(value.then), this.anyUnset(value.otherwise)),
      );
    if (holderOf(value) || (this.bitwise && this.bitsOf(value))) return truth(this.of(value));
    return or(...childrenOf(value).map((child) => this.anyUnset(child)));
  }

  private of(value: Expression): Expression {
    const type = this.typeFor(value.type);
    if (!this.mayBeUnset(value)) return constant(0, type);
    if (value.kind === "indeterminate")
      return constant(this.bitwise && arithmeticType(value.type).bits > 1 ? -1 : 1, type);
    if (value.kind === "variable") return variable(this.ofLocal(value.local));
    if (value.kind === "cell") return this.ofCell(value);
    if (!this.bitwise) return this.anyUnset(value);
    const all = (): Expression => (isTruthValue(value) ? this.anyUnset(value) : unary("-", this.anyUnset(value)));
    return cast(this.bitsOf(value)?.() ?? all(), type);
  }

  /** The bits of a value that may be 1 or unwritten, as far as its form tells. */
  private occupied(value: Expression): bigint {
    const { bits } = arithmeticType(value.type);
    const all = BigInt.asUintN(bits, -1n);
    if (value.kind === "cast" && bits > 1) {
      const [from, inner] = [arithmeticType(value.operand.type), this.occupied(value.operand)];
      return all & (from.signed ? BigInt.asIntN(from.bits, inner) : inner);
    }
    if (value.kind === "select" && !this.mayBeUnset(value.condition))
      return this.occupied(value.then) | this.occupied(value.otherwise);
    if (value.kind !== "binary") return all;
    const { operator, left, right } = value;
    if (operator === "|") return this.occupied(left) | this.occupied(right);
    const isShift = operator === "<<" && right.kind === "constant" && right.value >= 0n && right.value < bits;
    return isShift ? all & (this.occupied(left) << right.value) : all;
  }

  /** For the operators that keep bits apart, how to compute the shadow. */
  private bitsOf(value: Expression): (() => Expression) | undefined {
    const like = (operand: Expression): Expression => cast(this.of(operand), operand.type);
    if (value.kind === "cast") return () => cast(like(value.operand), value.type);
    if (value.kind === "unary" && value.operator === "~") return () => like(value.operand);
    if (value.kind === "select")
      return () =>
        select(
          this.anyUnset(value.condition),
          constant(-1, value.type),
          select(value.condition, like(value.then), like(value.otherwise)),
        );
    if (value.kind !== "binary") return undefined;
    const { operator, left, right } = value;
    // A value that is put together from pieces would otherwise double its shadow's expression with each piece.
    if (operator === "^" || (operator === "|" && (this.occupied(left) & this.occupied(right)) === 0n))
      return () => binary("|", like(left), like(right));
    if (operator === "<<" || operator === ">>")
      return () => select(this.anyUnset(right), constant(-1, left.type), binary(operator, like(left), right));
    if (operator !== "&" && operator !== "|") return undefined;
    // A written 0 settles a bit of `&`, and a written 1 a bit of `|`.
    const open = (operand: Expression): Expression =>
      binary("|", like(operand), operator === "&" ? operand : unary("~", operand));
    return () => {
      if (!this.mayBeUnset(right)) return binary("&", like(left), open(right));
      if (!this.mayBeUnset(left)) return binary("&", like(right), open(left));
      return binary("|", binary("&", like(left), open(right)), binary("&", like(right), open(left)));
    };
  }
}
