/**
 * The first stage, which is the same under all options: the library is inlined, calls through pointers are made direct,
 * and unsupported C that a thread can still reach is reported.
 */

import * as ir from "@c2pml/ir";
import type { Program, Statement } from "@c2pml/ir";
import { diagnosticAt, DiagnosticError, fail, placeOf } from "@c2pml/source";
import { dropUnused } from "../analysis/calls.ts";
import { Values } from "../analysis/values.ts";
import { isWaitMark } from "../checks/slow-waits.ts";
import type { ModelOptions } from "../options.ts";
import { dropDeadAssignments } from "../simplify/dead-code.ts";
import { devirtualize, isIndirect } from "../simplify/devirtualize.ts";
import { inlineLibrary } from "../simplify/expand.ts";
import { propagate } from "../simplify/propagate.ts";
import { prune } from "../simplify/prune.ts";
import { dropIdleSamples } from "../simplify/samples.ts";
import { tidy } from "../simplify/tidy.ts";
import { initializeLocals, unpinAtReturns } from "../simplify/unwritten.ts";
import { makeAsynchronous } from "../threads/roots.ts";
import { noteSource } from "../trace/cues.ts";

const MOST_ERRORS = 10;

/** Gives a copy of the program. */
export function resolve(source: Program, options: ModelOptions): Program {
  if (!source.entry) fail(undefined, "there is no function 'main'; to test a library, name the calls with --harness");
  for (const name of options.async ?? [])
    if (!source.procedures.some((procedure) => procedure.name === name && procedure.origin === "user"))
      fail(undefined, `--async names '${name}', which is not a function of the program`);

  const pins = options.checks.has("leaks");
  const program = ir.copyProgram(
    { ...source, conditions: options.formula ? source.conditions : [] },
    (local) => ({
      pinned: pins && !local.temporary && ir.sizeOf(local.type) >= 8,
    }),
    noteSource,
  );
  if (options.async?.length) makeAsynchronous(program, options.async);
  for (const procedure of program.procedures) {
    initializeLocals(procedure, options.checks.has("uninit"));
    if (pins) unpinFrames(procedure);
  }
  dropIdleSamples(program, { tracksUnwritten: true, reusesBlocks: options.free === "reuse" });
  const settle = (): void => {
    inlineLibrary(program);
    dropUnused(program);
    for (const procedure of program.procedures) {
      propagate(procedure, "temporaries");
      tidy(procedure);
      dropDeadAssignments(procedure, "temporaries");
    }
    dropUnused(program);
  };
  settle();

  const has = (test: (statement: Statement) => boolean): boolean =>
    program.procedures.some(({ body }) => ir.someStatement(body, test));
  const isUnsupported = (statement: Statement): statement is ir.Unsupported => statement.kind === "unsupported";
  const isInDoubt = has(
    (statement) =>
      isIndirect(statement) ||
      isUnsupported(statement) ||
      (statement.kind === "call" && ir.calleeOf(statement)?.origin === "library"),
  );
  const values = isInDoubt
    ? new Values(program, { tracksUnwritten: true, reusesBlocks: options.free === "reuse", doubt: 2 })
    : undefined;
  if (values) prune(program, values);
  devirtualize(program, values);
  if (values) settle();
  reportUnsupported(program);
  for (const { body } of program.procedures) ir.rewrite(body, (statement) => adapted(statement, options));
  return program;
}

/** The pointer to a variable in memory is no variable of the user's: the object itself holds on to what it points to. */
function unpinFrames(procedure: ir.Procedure): void {
  const frames = new Set(
    ir
      .allStatements(procedure.body)
      .map((statement) =>
        statement.kind === "allocate" && statement.storage === "stack" ? statement.target : undefined,
      ),
  );
  const local = ir.renaming((original) => ({
    pinned: original.pinned && procedure.origin === "user" && !frames.has(original),
  }));
  procedure.parameters = procedure.parameters.map(local);
  procedure.body = ir.copyBody(procedure.body, { local });
  unpinAtReturns(procedure);
}

export function reportUnsupported(program: Program): void {
  const found = program.procedures
    .flatMap(({ body }) => ir.allStatements(body))
    .filter((statement) => statement.kind === "unsupported");
  const diagnostics = found.map(({ site, message }) => diagnosticAt(site.span, message));
  const distinct = new Map(diagnostics.map((diagnostic) => [`${diagnostic.file}:${diagnostic.line}`, diagnostic]));
  if (distinct.size > 0) throw new DiagnosticError([...distinct.values()].slice(0, MOST_ERRORS));
}

function adapted(
  statement: Statement,
  { checks, free, fences, simulation, unjudged }: ModelOptions,
): Statement[] | undefined {
  const { site } = statement;
  if (!checks.has("livelock") && isWaitMark(statement)) return [];
  if (statement.kind === "free" && statement.storage === "heap" && free === "gc") return [];
  if (statement.kind === "observe" && unjudged) return [{ ...statement, body: [] }];
  if (statement.kind === "choose" && statement.spurious && simulation)
    return [{ kind: "assign", target: statement.target, value: ir.constant(0, statement.target.type), site }];
  if (statement.kind !== "store" || !fences?.length) return undefined;
  const { file, line } = placeOf(site.span);
  return fences.some((fence) => fence.file === file && fence.line === line)
    ? [statement, { kind: "fence", order: "seq_cst", site }]
    : undefined;
}
