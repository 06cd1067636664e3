/**
 * A library has no `main`, and a model holds only what some thread can reach. To compare two libraries without a
 * harness, each is given a start that makes any calls of the functions that no other one calls:
 *
 *     start() { queue = calloc(…); spawn(any_calls); spawn(any_calls); }
 *     any_calls(queue) { for (;;) either f(queue, any number); or g(queue, …); }
 *
 * So no order of calls makes code dead, and two threads make every access shared. Such a model is never searched.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Local, Procedure, Program, ScalarType, Statement } from "@c2pml/ir";

const ANY_NUMBER = 2 ** 31 - 1;

function rootsOf({ procedures, conditions }: Program): Procedure[] {
  const own = procedures.filter((each) => each.origin === "user" && !conditions.includes(each));
  const called = new Set<Procedure>();
  for (const caller of own) {
    ir.forEachStatement(caller.body, (statement) => {
      const callee = statement.kind === "call" ? statement.callee : undefined;
      if (callee?.kind === "procedure" && callee.procedure !== caller) called.add(callee.procedure);
    });
  }
  // What a header offers is not the library's own, unless headers are all that it has.
  const roots = own.filter((each) => !called.has(each));
  const inSources = roots.filter(({ span }) => !span.file.path.endsWith(".h"));
  return (inSources.length > 0 ? inSources : roots).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function withStandInMain(program: Program): Program {
  const roots = rootsOf(program);
  if (program.entry || roots.length === 0) return program;
  const { span } = roots[0];
  const site = { span, statement: span };
  const procedure = (name: string, parameters: Local[], body: Statement[]): Procedure => {
    const types = parameters.map(({ type }) => type);
    const signature = { kind: "function", result: ir.VOID, parameters: types, variadic: false } as const;
    return { name, span, signature, origin: "harness", parameters, body: [...body, { kind: "return", site }] };
  };
  const allocate = (target: Local, type: ir.Type): Statement => {
    const size = ir.constant(Math.max(1, ir.sizeOf(type)), ir.UNSIGNED_LONG);
    return { kind: "allocate", target, size, storage: "heap", type, contents: "zero", site };
  };

  const objects = new Map<ir.Type, Local>();
  const argument = (type: ScalarType, before: Statement[]): Expression => {
    if (type.kind === "pointer" && type.target.kind === "function") return ir.constant(0, type);
    if (type.kind === "pointer" && type.target.kind === "record") {
      if (!objects.has(type.target)) objects.set(type.target, ir.temporary(type, type.target.name));
      return ir.variable(objects.get(type.target)!);
    }
    const target = ir.temporary(type.kind === "pointer" ? type : ir.INT, "argument");
    before.push(
      type.kind === "pointer"
        ? allocate(target, type.target)
        : { kind: "choose", target, count: ANY_NUMBER, spurious: false, site },
    );
    return ir.cast(ir.variable(target), type);
  };
  const which = ir.temporary(ir.INT, "which");
  const calls = roots.map((root, index): Statement => {
    const then: Statement[] = [];
    const values = root.parameters.map(({ type }) => argument(type, then));
    const target = root.result && ir.temporary(root.result, "result");
    then.push({ kind: "call", target, callee: ir.procedureAddress(root), arguments: values, site });
    return {
      kind: "if",
      condition: ir.binary("==", ir.variable(which), ir.constant(index)),
      then,
      otherwise: [],
      site,
    };
  });
  const choice: Statement = { kind: "choose", target: which, count: roots.length + 1, spurious: false, site };

  const caller = procedure("any_calls", [...objects.values()], [{ kind: "loop", body: [choice, ...calls], site }]);
  const shared = [...objects].map(([type, local]) => ({ type, local: { ...local } }));
  const spawn = (): Statement => {
    const values = shared.map(({ local }) => ir.variable(local));
    return { kind: "spawn", callee: ir.procedureAddress(caller), arguments: values, site };
  };
  const entry = procedure("start", [], [...shared.map(({ type, local }) => allocate(local, type)), spawn(), spawn()]);
  return { ...program, procedures: [...program.procedures, caller, entry], entry };
}
