/**
 * Gives each function that threads start on a procedure that is only ever started, and that ends in one way:
 *
 *     spawn worker(a);   ⟶   spawn root(a);   root(a) { result = worker(a); epilogue(); exit thread(result); }
 *
 * `main` is inlined into the entry in the same way.
 */

import {
  blocksOf,
  calleeOf,
  procedureAddress,
  remembered,
  renaming,
  rewrite,
  temporary,
  variable,
  type Call,
  type Procedure,
  type Program,
  type Site,
  type Statement,
} from "@c2pml/ir";
import { recursiveProcedures } from "../analysis/calls.ts";
import type { Pass } from "../pass.ts";
import { expansionOf } from "../simplify/expand.ts";

export const threadRoots: Pass = {
  name: "thread-roots",
  summary: "gives each thread one procedure to start in and one way to end",
  run({ program, config }) {
    addThreadRoots(program, !config.async?.length);
    program.threadEpilogue = undefined;
  },
};

function addThreadRoots(program: Program, endsWithMain: boolean): void {
  const recursive = recursiveProcedures(program);
  const epilogue = (site: Site): Statement[] =>
    program.threadEpilogue
      ? [{ kind: "call", callee: procedureAddress(program.threadEpilogue), arguments: [], site }]
      : [];
  const expanded = (call: Call, callee: Procedure): Statement[] =>
    recursive.has(callee) ? [call] : expansionOf(call, callee);

  const roots = new Map<Procedure, Procedure>();
  for (const { body } of program.procedures)
    rewrite(body, (statement) => {
      if (statement.kind === "exit" && statement.scope === "thread") return [...epilogue(statement.site), statement];
      if (statement.kind !== "spawn") return undefined;
      const start = calleeOf(statement)!;
      const root = remembered(roots, start, () => ({ ...start, result: undefined, body: [] }));
      return { ...statement, callee: procedureAddress(root) };
    });
  for (const [start, root] of roots) {
    const site: Site = { span: start.span, statement: start.span, origin: "thread" };
    root.parameters = start.parameters.map(renaming());
    const target = start.result && temporary(start.result, "result");
    const call: Call = {
      kind: "call",
      target,
      callee: procedureAddress(start),
      arguments: root.parameters.map(variable),
      site,
    };
    root.body = [
      ...expanded(call, start),
      ...epilogue(site),
      { kind: "exit", scope: "thread", value: target && variable(target), site },
    ];
    program.procedures.splice(program.procedures.indexOf(start) + 1, 0, root);
  }

  const entry = program.entry!;
  rewrite(entry.body, (statement) => {
    const main = calleeOf(statement);
    if (statement.kind !== "call" || main?.name !== "main" || entry.origin !== "library") return undefined;
    if (endsWithMain && !recursive.has(main)) markLastFrees(main.body);
    return expanded(statement, main);
  });
}

/** When `main` returns the program is over, so no other thread can find its frame dead. */
function markLastFrees(body: Statement[]): void {
  let last = false;
  for (let index = body.length - 1; index >= 0; index--) {
    const statement = body[index];
    blocksOf(statement).forEach(markLastFrees);
    if (statement.kind !== "free" || statement.storage !== "stack")
      last = statement.kind === "return" || (last && statement.kind === "assign");
    else if (last) body[index] = { ...statement, site: { ...statement.site, role: "program-end" } };
  }
}
