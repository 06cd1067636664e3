/** The last stage, on a program whose values are all words: clears away what nothing reads, and forms the steps. */

import * as ir from "@c2pml/ir";
import type { Expression, Global, Local, Procedure, Program } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dropUnused } from "./analysis/calls.ts";
import { graphOf, type Block } from "./analysis/flow.ts";
import { isOn, type ModelOptions } from "./options.ts";
import { computeArguments } from "./polish/arguments.ts";
import { clearDeadVariables } from "./polish/clear.ts";
import { coalesce } from "./polish/coalesce.ts";
import { fuse } from "./polish/fuse.ts";
import { dropRepeatedChecks } from "./polish/repeated-checks.ts";
import { shapeSteps } from "./polish/shape.ts";
import { reshapes } from "./prepare/simplify.ts";
import { countUses, dropDeadAssignments } from "./simplify/dead-code.ts";
import { propagate } from "./simplify/propagate.ts";
import { tidy } from "./simplify/tidy.ts";
import { anchorCues } from "./trace/cues.ts";

/** `stays` names the globals to keep although no statement reads them. */
export function tidyWords(program: Program, options: ModelOptions, stays: (global: Global) => boolean): void {
  const which = reshapes(options, "propagation") ? "all" : "temporaries";
  for (const procedure of program.procedures) propagate(procedure, which);
  for (let pending = program.procedures; pending.length > 0;) {
    for (const procedure of pending) {
      tidy(procedure, true);
      dropDeadAssignments(procedure, which);
      tidy(procedure, true);
    }
    dropUnused(program);
    pending = [...new Set([...dropUnreadStores(program, stays), ...dropUnusedParameters(program, which)])];
  }
}

/** Gives the procedures that changed. */
function dropUnreadStores({ procedures }: Program, stays: (global: Global) => boolean): Procedure[] {
  const read = new Set<Global>();
  for (const { body } of procedures)
    ir.forEachStatement(body, (statement) => {
      const operands =
        statement.kind === "store" ? [...ir.childrenOf(statement.address), statement.value] : ir.operandsOf(statement);
      for (const operand of operands) ir.forEachPart(operand, (part) => part.kind === "cell" && read.add(part.global));
    });
  const isIdle = (statement: ir.Statement): boolean =>
    statement.kind === "store"
      ? !read.has((statement.address as ir.Cell).global) && !stays((statement.address as ir.Cell).global)
      : statement.kind === "primitive" && statement.name === "wait" && ir.isConstant(statement.operands[0], 1n);
  const changed = procedures.filter(({ body }) => ir.someStatement(body, isIdle));
  for (const { body } of changed) ir.rewrite(body, (statement) => (isIdle(statement) ? [] : undefined));
  return changed;
}

function dropUnusedParameters({ procedures }: Program, which: "all" | "temporaries"): Procedure[] {
  const kept = new Map<Procedure | undefined, boolean[]>();
  for (const procedure of procedures.filter(({ parameters }) => parameters.length > 0)) {
    const uses = countUses(procedure.body);
    const keeps = procedure.parameters.map(
      (parameter) => uses.has(parameter) || (which === "temporaries" && !parameter.temporary),
    );
    if (keeps.every(Boolean)) continue;
    kept.set(procedure, keeps);
    procedure.parameters = procedure.parameters.filter((_, index) => keeps[index]);
  }
  const changed = procedures.filter(({ body }) =>
    ir.someStatement(body, (statement) => "arguments" in statement && kept.has(ir.calleeOf(statement))),
  );
  for (const { body } of changed)
    ir.rewrite(body, (call) =>
      "arguments" in call
        ? { ...call, arguments: call.arguments.filter((_, index) => kept.get(ir.calleeOf(call))?.[index] ?? true) }
        : undefined,
    );
  return changed;
}

export function formSteps(procedure: Procedure, options: ModelOptions, isHelper: boolean): void {
  anchorCues(procedure);
  if (!isHelper) shapeSteps(procedure, options.calls === "inline" && !options.simulation);
  if (!isHelper) dropRepeatedChecks(procedure);
  fuse(procedure, isHelper);
  computeArguments(procedure);
  coalesce(procedure);
  if (!isHelper && !options.simulation)
    clearDeadVariables(procedure, isOn(options, "dead-variables") ? "all" : "temporaries");
}

/** What a condition of a formula returns, as one expression over the globals. It is false where it would be a fault. */
export function asExpression({ body, span }: Procedure): Expression {
  let budget = 2000;
  const from = (block: Block, earlier: ReadonlyMap<Local, Expression>): Expression => {
    if (budget-- < 0) fail(span, "this is too involved for an atom of a formula");
    const known = new Map(earlier);
    const now = (value: Expression): Expression =>
      ir.substitute(value, (part) =>
        part.kind === "variable" ? (known.get(part.local) ?? ir.constant(0)) : undefined,
      );
    let guard: Expression = ir.constant(1);
    for (const statement of block.statements) {
      if (statement.kind === "assign") known.set(statement.target, now(statement.value));
      else if (statement.kind === "check") guard = ir.and(guard, now(statement.condition));
      else if (statement.kind === "return") return ir.and(guard, now(statement.value!));
      else if (!["if", "goto", "label", "limit"].includes(statement.kind))
        fail(span, "an atom of a formula must only read globals");
    }
    const [first = ir.constant(0), second] = block.successors.map((successor) => from(successor, known));
    if (!block.branch) return ir.and(guard, first);
    const test = now(block.branch.condition);
    return ir.and(guard, ir.or(ir.and(test, first), ir.and(ir.not(test), second)));
  };
  return from(graphOf(body)[0], new Map());
}
