/**
 * Computes with floating-point values as the processor does, in integers. A comparison becomes an expression. Any other
 * operation becomes a helper, which leaves its result in a variable that is no part of the state:
 *
 *     x = a + b;   ⟶   double_add(a, b); x = double_result;
 *
 * Until here an operation is an expression like any other, so one that nothing depends on is gone by now.
 */

import * as ir from "@c2pml/ir";
import type { Cell, Code, Expression, Floating, FloatingType, IntegerType, Program } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { HELPERS, type Helpers } from "../cells/context.ts";
import { noted } from "../cells/notes.ts";
import { cell, STORAGE, type Storage } from "../cells/storage.ts";
import type { Fact, Pass, Unit } from "../pass.ts";
import { Format } from "./format.ts";
import { writeOperation, type Body } from "./operations.ts";

const isOperation = ({ kind }: Expression): boolean => kind === "floating";

/** Set if the program computes with floating-point values. */
export const COMPUTES: Fact<true> = { name: "that there is floating point" };

export function hasOperations({ procedures }: Program): boolean {
  return procedures.some(({ body }) => ir.someStatement(body, (part) => ir.someOperandPart(part, isOperation)));
}

export const floating: Pass = {
  name: "floating",
  summary: "writes out floating-point operations in integer arithmetic",
  applies: (unit) => !!unit.find(COMPUTES),
  run: (unit) => lowerOperations(unit, false),
};

/** A library model has `atomic` only around what touches memory, and no other process may come by a helper's result. */
export const floatingInSteps: Pass = { ...floating, run: (unit) => lowerOperations(unit, true) };

function lowerOperations(unit: Unit, makesSteps: boolean): void {
  const { procedures, conditions } = unit.program;
  const helpers = unit.get(HELPERS);
  const arithmetic = new Arithmetic(helpers, unit.get(STORAGE));
  for (const procedure of procedures) {
    const steps = makesSteps ? ir.allStatements(procedure.body).filter((step) => step.kind === "atomic") : [];
    const inSteps = new Set(steps.flatMap(({ body }) => ir.allStatements(body)));
    ir.rewrite(procedure.body, (statement) => {
      if (!ir.someOperandPart(statement, isOperation)) return undefined;
      const isPure = statement.kind === "primitive" || conditions.includes(procedure);
      const out = new ir.Code(noted(statement.site));
      const lowered = ir.mapOperands(statement, (operand) => arithmetic.lower(operand, out, isPure));
      const { statements: body, site } = out;
      const needsStep = makesSteps && !inSteps.has(statement) && body.some(({ kind }) => kind === "call");
      return needsStep ? [{ kind: "atomic", form: "step", body, site }, lowered] : [...body, lowered];
    });
  }
  procedures.push(...[...helpers.comments.keys()].filter((helper) => !procedures.includes(helper)));
}

const VERBS: Partial<Record<Floating["operator"], string>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
};

function nameOf({ floating, bits, signed }: IntegerType): string {
  return floating?.name.replace(" ", "_") ?? `${signed ? "" : "u"}int${bits}`;
}

class Arithmetic {
  private readonly results = new Map<IntegerType, Cell>();

  constructor(
    private readonly helpers: Helpers,
    private readonly storage: Storage,
  ) {}

  /** With `isPure`, nothing may be written before the expression. */
  lower(expression: Expression, out: Code, isPure: boolean): Expression {
    if (expression.kind !== "floating") return ir.mapChildren(expression, (child) => this.lower(child, out, isPure));
    const { operator, from, type } = expression;
    const operands = expression.operands
      .map((operand) => this.lower(operand, out, isPure))
      .map((operand) => (isPure || operand.kind === "variable" ? operand : out.keep(operand)));
    if (operator === "==" || operator === "<" || operator === "<=")
      return new Format(from as FloatingType).compare(operator, operands[0], operands[1]);
    if (isPure)
      fail(out.site.span, "a formula can compare floating-point values of one type, but not compute with them");
    const name =
      operator === "convert" ? `${nameOf(from)}_to_${nameOf(type)}` : `${nameOf(type)}_${VERBS[operator] ?? operator}`;
    this.call(out, name, type, ["the_left", "the_right"], operands, (to, parameters) =>
      writeOperation(this.bodyFor(type, to), expression, parameters),
    );
    return out.let(undefined, this.resultOf(type));
  }

  private bodyFor(type: IntegerType, out: Code): Body {
    return {
      out,
      give: (result) => out.store(this.resultOf(type), ir.cast(result, type)),
      round: (...parts) => this.round(out, new Format(type as FloatingType), parts),
    };
  }

  private round(out: Code, format: Format, parts: readonly Expression[]): void {
    const { type } = format;
    const names = ["the_sign", "the_digits", "the_exponent"];
    const passed = parts.map((part, at) => (part.kind === "variable" ? part : out.keep(part, names[at].slice(4))));
    this.call(out, `${nameOf(type)}_nearest`, type, names, passed, (to, [negative, given, power]) => {
      const digits = to.let("digits", given);
      to.if(digits, () => to.assign(digits.local, format.rounded(to, { digits, exponent: to.let("exponent", power) })));
      to.store(this.resultOf(type), format.signed(negative, digits));
    });
  }

  private call(
    out: Code,
    name: string,
    type: IntegerType,
    names: readonly string[],
    passed: readonly Expression[],
    write: (out: Code, parameters: readonly Expression[]) => void,
  ): void {
    const parameters = passed.map((value, at) => ir.temporary(value.type, names[at]));
    const comment = `Floating point by its bits, as IEEE 754 has it. It sets ${this.resultOf(type).global.name}.`;
    const callee = this.helpers.get(name, name, comment, parameters, (to) => write(to, parameters.map(ir.variable)));
    out.place({ kind: "call", callee, arguments: passed });
  }

  private resultOf(type: IntegerType): Cell {
    return ir.remembered(this.results, type, () =>
      cell(this.storage.add(`${nameOf(type)}_result`, type, [], { scratch: true })),
    );
  }
}
