/**
 * Calls to the functions that `--async` names start threads, and the program then goes on until they have all ended:
 *
 *     e(1); exit program;   ⟶   spawn e(1); exit thread;
 */

import { calleeOf, rewrite, type Program, type Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Pass } from "../pass.ts";

export const asynchronousCalls: Pass = {
  name: "async",
  summary: "makes the calls that `--async` names start threads",
  applies: ({ config }) => !!config.async?.length,
  run({ source, program, config }) {
    for (const name of config.async!)
      if (!source.procedures.some((procedure) => procedure.name === name && procedure.origin === "user"))
        fail(undefined, `--async names '${name}', which is not a function of the program`);
    makeAsynchronous(program, config.async!);
  },
};

export function makeAsynchronous(program: Program, async: readonly string[]): void {
  for (const { body } of program.procedures)
    rewrite(body, (statement) => {
      if (statement.kind === "exit" && body === program.entry?.body) return { ...statement, scope: "thread" };
      if (statement.kind !== "call" || !async.includes(calleeOf(statement)?.name ?? "")) return undefined;
      const { target, site } = statement;
      const spawn: Statement = { ...statement, kind: "spawn", target: undefined };
      return target
        ? [spawn, { kind: "assign", target, value: { kind: "indeterminate", type: target.type }, site }]
        : spawn;
    });
}
