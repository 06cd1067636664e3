/** From a parsed model and the property to check, to a program: all declarations, the processes, and one claim. */

import type { Claim, Expression, Formula, Model, Proctype as ProctypeSyntax, Sequence } from "@c2pml/promela";
import { fail } from "@c2pml/source";
import type { Property } from "../interface.ts";
import { buildAutomaton } from "./automaton.ts";
import { claimFor, remoteLabelsOfClaims } from "./claims.ts";
import { declareMtypes, declareType, declareVariable } from "./declarations.ts";
import type { Body } from "./elements.ts";
import { NAMED, WATCHED, type Proctype, type Program, type Value } from "./program.ts";
import { positionOf, Scope, Symbols } from "./scope.ts";
import { readBody } from "./statements.ts";
import { Subroutines } from "./subroutines.ts";
import { cellsOf, constant, placeOf } from "./types.ts";
import { binary, resolveConstant, resolveValue } from "./values.ts";

export const MAX_PROCESSES = 255;

/** `watched` are formulas without temporal operators, which become the program's watches. */
export function buildProgram(
  model: Model,
  property: Property,
  watched: readonly Formula<Expression>[] = [],
  keepsSubroutines = false,
): Program {
  const symbols = new Symbols();
  const scope = new Scope(symbols);
  declareUnits(model, scope);
  const subroutines = keepsSubroutines ? new Subroutines(scope) : undefined;

  const bodies = new Map<Proctype, Body>();
  const read = (proctype: Proctype, body: Sequence, inner = new Scope(symbols, scope, proctype)): Proctype => {
    bodies.set(proctype, readBody(body, proctype, inner, subroutines));
    for (const label of bodies.get(proctype)!.labels.keys()) proctype.labels.set(label, undefined);
    return proctype;
  };
  const active: Proctype[] = [];
  for (const unit of model.units) {
    if (unit.kind !== "proctype") continue;
    const proctype = symbols.proctypes.get(unit.name)!;
    const inner = new Scope(symbols, scope, proctype);
    for (const parameter of unit.parameters) {
      if (parameter.length) fail(parameter.span, "a parameter cannot be an array");
      proctype.parameters.push(...cellsOf(placeOf(declareVariable(parameter, { scope: inner }))));
    }
    read(proctype, unit.body, inner);
    proctype.provided = unit.provided && resolveValue(unit.provided, { scope: inner });
    const count = unit.active ? resolveConstant(unit.active, { scope }, "the number of active processes") : 0;
    if (active.length + count > MAX_PROCESSES) fail(unit.span, `a model can have at most ${MAX_PROCESSES} processes`);
    for (let instance = 0; instance < count; instance++) active.push(proctype);
  }
  const traces = model.units.filter((unit): unit is Claim => unit.kind === "trace" || unit.kind === "notrace");
  if (traces.length > 1) fail(traces[1].span, "a model can have only one trace or notrace block");
  const [claim, trace] = [claimFor(model, property), property.kind === "safety" ? traces.at(0) : undefined].map(
    (unit) => unit && read(newProctype(unit), unit.body),
  );
  const watches = watched.map((formula) => resolveCondition(formula, scope));

  for (const check of symbols.deferred) check();
  for (const { proctype, label } of symbols.watchedLabels) bodies.get(proctype)!.labels.get(label)!.marks |= WATCHED;
  for (const { proctype, label } of remoteLabelsOfClaims(model)) {
    const element = bodies.get(symbols.proctypes.get(proctype)!)?.labels.get(label);
    if (element) element.marks |= NAMED;
  }
  for (const [proctype, body] of bodies) buildAutomaton(proctype, body);
  const nodes = [...bodies.keys()].flatMap((proctype) => proctype.nodes);
  nodes.forEach((node, id) => (node.id = id));
  const { globals, variables, instructions, mtypes } = symbols;
  const proctypes = [...symbols.proctypes.values()];
  return { globals, proctypes, active, claim, trace, nodes, variables, instructions, watches, mtypes };
}

function declareUnits({ units }: Model, scope: Scope): void {
  const { symbols } = scope;
  for (const unit of units) {
    if (unit.kind === "mtype") declareMtypes(unit, symbols);
    if (unit.kind !== "inline" && unit.kind !== "proctype") continue;
    if (symbols.inlines.has(unit.name) || symbols.proctypes.has(unit.name)) {
      fail(unit.span, `'${unit.name}' is already defined`);
    }
    if (unit.kind === "inline") symbols.inlines.set(unit.name, unit);
    else symbols.proctypes.set(unit.name, newProctype(unit));
  }
  for (const unit of units) {
    if (unit.kind === "typedef") declareType(unit, { scope });
    if (unit.kind === "declaration") declareVariable(unit, { scope });
  }
}

function newProctype(unit: ProctypeSyntax | Claim): Proctype {
  const process = unit.kind === "proctype" ? unit : undefined;
  return {
    name: unit.name ?? unit.kind,
    role: unit.kind === "proctype" ? "process" : unit.kind,
    position: positionOf(unit.span),
    deterministic: process?.deterministic ?? false,
    priority: process?.priority,
    parameters: [],
    variables: [],
    channels: [],
    nodes: [],
    labels: new Map(),
  };
}

function resolveCondition(formula: Formula<Expression>, scope: Scope): Value {
  const not = (operand: Formula<Expression>): Value => binary("==", resolveCondition(operand, scope), constant(0));
  switch (formula.kind) {
    case "truth":
      return constant(+formula.value);
    case "atom":
      return resolveValue(formula.atom, { scope });
    case "not":
      return not(formula.operand);
    case "and":
    case "or": {
      const operator = formula.kind === "and" ? "&&" : "||";
      return binary(operator, resolveCondition(formula.left, scope), resolveCondition(formula.right, scope));
    }
    case "implies":
      return binary("||", not(formula.left), resolveCondition(formula.right, scope));
    case "equivalent":
      return binary("==", not(formula.left), not(formula.right));
    default:
      throw new Error(`'${formula.kind}' is not a condition on one state`);
  }
}
