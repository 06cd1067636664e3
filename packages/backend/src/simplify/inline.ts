/**
 * Decides which calls are inlined; expand.ts does it:
 *
 *     x = f(a);   ⟶   n = a; …; x = result;
 *
 * Under `--calls process` that is only where a process would not do: for a call that starts, joins or ends threads, is in
 * an indivisible step or a formula, may be made for ever beside other threads, or passes the address of a member; and for
 * all calls if there are atomic sections or liveness matters. `flatten` first does it within a harness's operations.
 */

import * as ir from "@c2pml/ir";
import type { Call, Procedure, Program, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dropUnused, invocationsIn, proceduresReaching } from "../analysis/calls.ts";
import { repetitions } from "../analysis/loops.ts";
import type { Config } from "../config.ts";
import type { Pass } from "../pass.ts";
import { inlineCalls, type Inlining } from "./expand.ts";
import { PROPAGATION } from "./propagate.ts";
import { simplifyProcedure } from "./simplify.ts";

/** Each function that a harness calls is then simplified once, and not in each of its copies. */
export const flatten: Pass = {
  name: "flatten",
  summary: "inlines within the functions that a harness calls, and simplifies them",
  applies: ({ program, config }) => program.entry!.origin === "harness" && config.uses(PROPAGATION),
  run({ program, config }) {
    inlineCalls(program, (caller) => () => (caller.origin === "user" ? "if-small" : "never"));
    dropUnused(program);
    for (const procedure of program.procedures) if (procedure.origin === "user") simplifyProcedure(procedure, config);
  },
};

export const inline: Pass = {
  name: "inline",
  summary: "inlines calls: all that it can, or under `--calls process` those that it must",
  run: ({ program, config }) => inlineAsNeeded(program, config),
};

function inlineAsNeeded(program: Program, config: Config): void {
  const has = (kind: Statement["kind"]): boolean =>
    program.procedures.some(({ body }) => ir.someStatement(body, (statement) => statement.kind === kind));
  // An atomic section belongs to one process, and fairness must be among threads.
  const hasSections = has("section");
  const allMustGo = hasSections || config.needs.has("liveness");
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
      const isFree = !atomic.has(call) && !program.conditions.includes(caller) && !managing.has(callee);
      // `interruptions` has found that there would be too many copies of the handlers.
      if (callee.traits?.includes("delivers") && isFree && !hasSections && !config.needs.has("steps")) return "never";
      // Finished processes of threads that call for ever would pile up under each other without end.
      if (allMustGo || atomic.has(call) || program.conditions.includes(caller) || rounds?.get(call) === Infinity)
        return "always";
      if (managing.has(callee) || callee.origin !== "user") return "once";
      return config.calls === "inline" || takesMemberAddress(call) ? "if-small" : "never";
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
