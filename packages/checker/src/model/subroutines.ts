/**
 * Reads an inline once, however often it is called, if its author has marked it as a subroutine and it has only forms
 * that never block:
 *
 *     if :: c -> a :: else -> b fi        do … od, likewise, and break        if :: a :: b fi, with no guards
 *
 * Any other is expanded where it is called, as all inlines are in SPIN.
 */

import type { Inline, Sequence, Statement } from "@c2pml/promela";
import { resolveAction } from "./actions.ts";
import type { Action, Part, Proctype, Subroutine, Variable } from "./program.ts";
import { positionOf, Scope, type Context } from "./scope.ts";
import { scalar } from "./types.ts";
import { resolveValue } from "./values.ts";

type Call = Statement & { kind: "inlineCall" };

const INT = scalar("int", 32, true);

export class Subroutines {
  private readonly fitting = new Map<Inline, boolean>();
  private readonly known = new Map<Inline, Subroutine>();

  constructor(private readonly globals: Scope) {}

  /** Nothing if the call has to be expanded. */
  resolve(call: Call, context: Context): Action | undefined {
    if (!this.fits(call)) return undefined;
    const inline = this.globals.symbols.inlines.get(call.name)!;
    if (!this.known.has(inline)) this.known.set(inline, this.read(inline, context.scope.proctype!));
    const values = call.arguments.map((argument) => resolveValue(argument, context));
    return { kind: "call", callee: this.known.get(inline)!, values };
  }

  private fits({ name, target, arguments: given }: Call): boolean {
    const inline = this.globals.symbols.inlines.get(name);
    if (!inline?.isSubroutine || target || given.length !== inline.parameters.length) return false;
    // An inline that calls itself finds this answer.
    if (!this.fitting.has(inline)) this.fitting.set(inline, false).set(inline, this.neverBlocks(inline.body));
    return this.fitting.get(inline)!;
  }

  private neverBlocks(statements: Sequence): boolean {
    return statements.every((statement) => {
      if (statement.labels?.length) return false;
      if (statement.kind === "inlineCall") return this.fits(statement);
      if (statement.kind !== "if" && statement.kind !== "do")
        return isSkip(statement) || ["assign", "assert", "printf", "break"].includes(statement.kind);
      const { options } = statement;
      return options.every((option) => this.neverBlocks(isTest(options) ? option.slice(1) : option));
    });
  }

  private read({ parameters: names, body, span }: Inline, proctype: Proctype): Subroutine {
    const { symbols } = this.globals;
    const scope = new Scope(symbols, this.globals, proctype);
    const parameters = names.map((name) => {
      const variable: Variable = { name, type: INT, size: INT.size, id: symbols.variables.length, hidden: true };
      symbols.variables.push(variable);
      scope.add(variable, span);
      return variable;
    });
    const subroutine: Subroutine = { parameters, body: [] };
    const step = (action: Action, { span: place }: Statement): Part & { kind: "step" } => {
      const instruction = {
        id: symbols.instructions.length,
        proctype,
        action,
        position: positionOf(place),
        subroutine,
      };
      symbols.instructions.push(instruction);
      return { kind: "step", instruction };
    };
    const chosen = (options: readonly Sequence[]): Part[] => {
      if (options.length === 1) return partsOf(options[0]);
      if (!isTest(options)) return [{ kind: "choice", options: options.map(partsOf) }];
      const [[guard, ...then], [, ...otherwise]] = options;
      const { instruction: test } = step(resolveAction(guard as Statement & { kind: "condition" }, { scope }), guard);
      return [{ kind: "if", test, then: partsOf(then), otherwise: partsOf(otherwise) }];
    };
    const partsOf = (statements: Sequence): Part[] =>
      statements.flatMap((statement): Part | Part[] => {
        switch (statement.kind) {
          case "if":
            return chosen(statement.options);
          case "do":
            return { kind: "loop", body: chosen(statement.options) };
          case "break":
            return { kind: "break" };
          case "inlineCall":
            return step(this.resolve(statement, { scope })!, statement);
          case "assign":
          case "assert":
          case "printf":
            return step(resolveAction(statement, { scope }), statement);
          default:
            return [];
        }
      });
    subroutine.body.push(...partsOf(body));
    return subroutine;
  }
}

function isSkip(statement: Statement): boolean {
  return statement.kind === "condition" && statement.expression.kind === "number" && statement.expression.value !== 0;
}

function isTest(options: readonly Sequence[]): boolean {
  return options.length === 2 && options[0][0]?.kind === "condition" && options[1][0]?.kind === "else";
}
