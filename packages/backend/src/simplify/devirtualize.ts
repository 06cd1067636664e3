/**
 * Makes every call direct, and a pointer to a function a small number:
 *
 *     f(x);   ⟶   check(f == 1 || f == 2); if (f == 1) first(x); else second(x);
 */

import {
  binary,
  calleeOf,
  cast,
  code,
  constant,
  equals,
  INT,
  mapOperands,
  or,
  procedureAddress,
  remembered,
  rewrite,
  someStatement,
  substitute,
  temporary,
  variable,
  VOID_POINTER,
  type Call,
  type Expression,
  type Procedure,
  type Program,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { WARY_VALUES } from "../analysis/facts.ts";
import type { Values } from "../analysis/values.ts";
import type { Fact, Pass } from "../pass.ts";
import { argumentsFor } from "./expand.ts";
import { settleLibrary } from "./library.ts";
import { pruneBy } from "./prune.ts";

export const FUNCTION_NUMBERS: Fact<ReadonlyMap<Procedure, number>> = { name: "the numbers of the functions" };

export const directCalls: Pass = {
  name: "direct-calls",
  summary: "turns a call through a pointer into a choice among direct calls",
  run(unit) {
    const { program } = unit;
    const values = program.procedures.some(({ body }) => someStatement(body, isInDoubt))
      ? unit.get(WARY_VALUES)
      : undefined;
    if (values) pruneBy(values, program);
    unit.set(FUNCTION_NUMBERS, devirtualize(program, values));
    if (values) settleLibrary(program);
  },
};

/** Only the value analysis can tell where these lead, or whether they are reached. */
function isInDoubt(statement: Statement): boolean {
  const callsLibrary = statement.kind === "call" && calleeOf(statement)?.origin === "library";
  return isIndirect(statement) || statement.kind === "unsupported" || callsLibrary;
}

function isIndirect(statement: Statement): boolean {
  return (statement.kind === "call" || statement.kind === "spawn") && statement.callee.kind !== "procedure";
}

/** The value analysis is needed only if there is an indirect call. */
function devirtualize(program: Program, values?: Values): Map<Procedure, number> {
  const numbers = new Map<Procedure, number>();
  // 0 and 1 stay free, since programs compare handlers with such constants.
  const numberOf = (procedure: Procedure): Expression =>
    constant(
      remembered(numbers, procedure, () => numbers.size + 2),
      VOID_POINTER,
    );
  const numbered = (operand: Expression): Expression =>
    substitute(operand, (part) => (part.kind === "procedure" ? numberOf(part.procedure) : undefined));

  const direct = (call: Call | Spawn, callee: Procedure): Statement[] => {
    const passed = {
      ...call,
      callee: procedureAddress(callee),
      arguments: argumentsFor(callee, call.arguments.map(numbered)),
    };
    if (call.kind === "spawn" || !call.target || call.target.type === callee.result) return [passed];
    const target = callee.result && temporary(callee.result);
    const value = cast(target ? variable(target) : constant(0, INT), call.target.type);
    return [
      { ...passed, target },
      { kind: "assign", target: call.target, value, site: call.site },
    ];
  };

  for (const { initial } of program.globals)
    initial.forEach(({ offset, value }, index) => (initial[index] = { offset, value: numbered(value) }));
  for (const { body } of program.procedures)
    rewrite(body, (statement) => {
      if (statement.kind !== "call" && statement.kind !== "spawn") return mapOperands(statement, numbered);
      if (statement.callee.kind === "procedure") return direct(statement, statement.callee.procedure);
      const pointer = numbered(statement.callee);
      const { objects } = values!.valueOf(statement.callee, statement);
      const callees = objects.flatMap(({ origin }) => ("body" in origin ? [origin] : []));
      const isCallee = (callee: Procedure): Expression => equals(pointer, numberOf(callee));
      return code(statement.site, (out) => {
        out.check(binary("!=", pointer, constant(0, pointer.type)), "null-dereference", "a null pointer is called");
        out.check(or(...callees.map(isCallee)), "out-of-bounds", "what is called is not a function");
        if (callees.length > 0) out.dispatch(callees, isCallee, (callee) => out.add(...direct(statement, callee)));
      });
    });
  return numbers;
}
