/** Decides which calls are inlined. Under `--calls process` that is only where a process would not do. */

import * as ir from "@c2pml/ir";
import type { Call, Procedure, Program, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dropUnused, invocationsIn, proceduresReaching } from "../analysis/calls.ts";
import { repetitions } from "../analysis/loops.ts";
import { isLiveness, type ModelOptions } from "../options.ts";
import { inlineCalls, type Inlining } from "./expand.ts";

/**
 * Inlines within the functions that a harness calls, and simplifies them, which leaves its calls as they are written.
 * Each has then been simplified once, and not in each of its copies.
 */
export function flattenOperations(program: Program, optimize: (procedure: Procedure) => void): void {
  inlineCalls(program, (caller) => () => (caller.origin === "user" ? "if-small" : "never"));
  dropUnused(program);
  for (const procedure of program.procedures) if (procedure.origin === "user") optimize(procedure);
}

export function inlineAsNeeded(program: Program, options: ModelOptions): void {
  const has = (kind: Statement["kind"]): boolean =>
    program.procedures.some(({ body }) => ir.someStatement(body, (statement) => statement.kind === kind));
  // An atomic section belongs to one process, and fairness must be among threads.
  const allMustGo = has("section") || isLiveness(options);
  const isConcurrent = has("spawn");
  const managing = proceduresReaching(
    program,
    (statement) => ["spawn", "join", "observe"].includes(statement.kind) || endsThread(statement),
  );

  const excess = inlineCalls(program, (caller) => {
    const atomic = new Set(
      ir
        .allStatements(caller.body)
        .flatMap((statement) =>
          statement.kind === "atomic" || statement.kind === "observe" ? ir.allStatements(statement.body) : [],
        ),
    );
    const rounds = isConcurrent ? repetitions(caller.body) : undefined;
    return (call): Inlining => {
      const callee = ir.calleeOf(call)!;
      // Finished processes of threads that call for ever would pile up under each other without end.
      if (allMustGo || atomic.has(call) || program.conditions.includes(caller) || rounds?.get(call) === Infinity)
        return "always";
      if (managing.has(callee) || callee.origin !== "user") return "once";
      return options.calls === "inline" || takesMemberAddress(call) ? "if-small" : "never";
    };
  });
  if (excess) fail(excess.site.span, "the program is too large to model once its calls are inlined");
  dropUnused(program);

  const called = new Set<Procedure | undefined>(
    program.procedures.flatMap(invocationsIn).map((call) => (call.kind === "call" ? ir.calleeOf(call) : undefined)),
  );
  for (const procedure of program.procedures.filter((candidate) => called.has(candidate))) {
    const misfit = ir
      .allStatements(procedure.body)
      .find((statement) => endsThread(statement) || statement.kind === "section");
    if (misfit)
      fail(
        misfit.site.span,
        `${misfit.kind === "section" ? "an atomic section" : "ending a thread"} inside a recursive function is not supported`,
      );
  }
}

function endsThread(statement: Statement): boolean {
  return statement.kind === "exit" && statement.scope === "thread";
}

/** `&node->next` as an argument would make pointers to nodes more than indices. */
function takesMemberAddress(call: Call): boolean {
  return call.arguments.some((argument) => argument.kind === "offset" && argument.index.kind === "constant");
}
