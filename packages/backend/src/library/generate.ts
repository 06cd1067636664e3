/** From the C of a library to the model that drivers include, and that a harness can follow. */

import * as ir from "@c2pml/ir";
import type { Procedure, Program } from "@c2pml/ir";
import { noEstimates } from "../floating/estimates.ts";
import { floatingInSteps } from "../floating/lower.ts";
import { DiagnosticError, fail, type Diagnostic } from "@c2pml/source";
import { shadows } from "../checks/shadows.ts";
import { configure } from "../config.ts";
import { orders, withOrdersInLoops } from "../evaluation/orders.ts";
import type { ModelOptions } from "../options.ts";
import { Unit, type Pass } from "../pass.ts";
import { runPasses, runPipeline } from "../pipeline.ts";
import { inlineArguments } from "../polish/arguments.ts";
import { coalesce } from "../polish/coalesce.ts";
import { fuse } from "../polish/fuse.ts";
import { tidyWords } from "../polish/tidy-words.ts";
import { adapt } from "../simplify/adapt.ts";
import { copy } from "../simplify/copy.ts";
import { directCalls } from "../simplify/devirtualize.ts";
import { library } from "../simplify/library.ts";
import { prune } from "../simplify/prune.ts";
import { samples } from "../simplify/samples.ts";
import { sections } from "../simplify/sections.ts";
import { simplify } from "../simplify/simplify.ts";
import { unsupported } from "../simplify/unsupported.ts";
import { firstValues, writtenBytes } from "../simplify/unwritten.ts";
import { noInterruptions } from "../threads/interruptions.ts";
import { threadRoots } from "../threads/roots.ts";
import { words } from "../words/lower.ts";
import { branches } from "./branches.ts";
import { anyCaller } from "./callers.ts";
import { neededInlining } from "./calls.ts";
import { declaredRanges } from "./declared.ts";
import { elementPointers } from "./elements.ts";
import { emitLibrary, LEFT_OUT, LIBRARY_TEXT, type LibraryText } from "./emit.ts";
import { entries } from "./entries.ts";
import { driver } from "./harness.ts";
import { heaps } from "./heaps.ts";
import { idioms } from "./idioms.ts";
import { namedIndices } from "./indices.ts";
import { typedCells } from "./lower.ts";
import { opaqueCalls } from "./opaque.ts";
import { settledChecks } from "./settled-checks.ts";
import { messages } from "./steps.ts";

const LIBRARY_PIPELINE: readonly Pass[] = [
  // core
  copy,
  driver,
  firstValues,
  samples,
  library,
  directCalls,
  noInterruptions,
  adapt,
  threadRoots,
  neededInlining,
  simplify,
  elementPointers,
  sections,
  writtenBytes,
  opaqueCalls,
  prune,
  namedIndices,
  unsupported,
  noEstimates,
  heaps,
  typedCells,
  // cells
  shadows,
  settledChecks,
  entries,
  floatingInSteps,
  declaredRanges,
  words,
  // words
  tidyWords,
  messages,
  // blocks
  fuse,
  idioms,
  inlineArguments,
  coalesce,
  branches,
  emitLibrary,
];

export interface LibraryModel extends LibraryText {
  /** The external functions that cannot be modelled, and why. The model has no proctype for them. */
  readonly leftOut: readonly { readonly name: string; readonly reason: Diagnostic }[];
}

/** The option that a library model cannot follow, if there is one. */
export function beyondLibraries(options: ModelOptions): string | undefined {
  const { calls, atomicity, async, free, memoryModel, checks, guarantee, formula } = options;
  const check = guarantee ?? [...checks].find((name) => name !== "uninit" && name !== "overflow");
  return [
    calls === "inline" && "--calls inline",
    atomicity === "statement" && "--atomicity statement",
    !!async?.length && "--async",
    free === "reuse" && "--free reuse",
    (memoryModel ?? "sc") !== "sc" && `--memory-model ${memoryModel}`,
    !!check && `--check ${check}`,
    !!formula && "--ltl",
  ].find((option) => option !== false);
}

/** The program has no entry, or that of a harness. It is left as it is. */
export function generateLibrary(source: Program, options: ModelOptions): LibraryModel {
  const functions = externalFunctions(source);
  const attempt = (
    some: readonly Procedure[],
    program: Program,
    leftOut: readonly string[] = [],
  ): LibraryText | DiagnosticError => {
    try {
      const unit = unitFor(program, some, options);
      unit.set(LEFT_OUT, leftOut);
      return runPasses(LIBRARY_PIPELINE, unit).get(LIBRARY_TEXT);
    } catch (error) {
      if (error instanceof DiagnosticError) return error;
      throw error;
    }
  };
  const whole = attempt(functions, source);
  if (!(whole instanceof DiagnosticError)) return { ...whole, leftOut: [] };

  const leftOut = functions.flatMap((procedure) => {
    const alone = attempt([procedure], { ...source, entry: undefined });
    return alone instanceof DiagnosticError ? [{ procedure, name: procedure.name, reason: alone.diagnostics[0] }] : [];
  });
  const rest = functions.filter((procedure) => leftOut.every((lost) => lost.procedure !== procedure));
  const part =
    rest.length > 0 && leftOut.length > 0
      ? attempt(
          rest,
          source,
          leftOut.map(({ name }) => name),
        )
      : whole;
  if (part instanceof DiagnosticError) throw part;
  return { ...part, leftOut };
}

export const LIBRARY_PASS_NAMES: readonly string[] = LIBRARY_PIPELINE.slice(0, -1).map(({ name }) => name);

/** The core as one of `LIBRARY_PASS_NAMES` leaves it. */
export function printLibraryAfter(name: string, source: Program, options: ModelOptions): string {
  const unit = unitFor(source, externalFunctions(source), options);
  return ir.printProgram(runPasses(LIBRARY_PIPELINE, unit, (pass) => pass.name === name).program);
}

function unitFor(source: Program, functions: readonly Procedure[], given: ModelOptions): Unit {
  // Propagation would take the user's variables out of the model.
  const options = { ...given, without: ["propagation"] };
  return new Unit(withCallers(source, functions, options), configure(options));
}

/** A harness may call what is `static`, and what C runs before `main` becomes a function for the driver to call. */
function externalFunctions({ procedures }: Program): Procedure[] {
  const tested = procedures
    .filter(({ origin }) => origin === "harness")
    .flatMap(({ body }) => ir.allStatements(body).map(ir.calleeOf));
  const functions = procedures.filter(
    (each) => each.origin === "user" && ((each.external && each.name !== "main") || tested.includes(each)),
  );
  if (functions.length === 0)
    fail(undefined, "there is no function 'main', and no external function to make a library of");
  const constructors = procedures.find(({ name }) => name === "__c2pml_constructors");
  if (!constructors) return functions;
  const out = new ir.Code(ir.siteAt(functions[0].span));
  out.place({ kind: "call", callee: ir.procedureAddress(constructors), arguments: [] });
  return [out.procedure("user", "run_constructors"), ...functions];
}

/** The entry becomes the caller that stands for all, and the orders of evaluation that two of those could tell apart are written out. */
function withCallers(source: Program, functions: readonly Procedure[], options: ModelOptions): Program {
  const own = source.procedures.filter(({ origin }) => origin === "user" || origin === "library");
  const globals = source.globals.filter(({ span }) => span.file !== source.entry?.span.file);
  const caller = anyCaller({ ...source, procedures: own, globals }, functions);
  const out = new ir.Code(ir.siteAt(caller.span));
  for (let count = 0; count < 2; count++)
    out.place({ kind: "spawn", callee: ir.procedureAddress(caller), arguments: [] });
  const entry = out.procedure("harness", "any_callers");
  const procedures = [...new Set([...source.procedures, ...functions, caller, entry])];
  const opened = withOrdersInLoops(runPipeline({ ...source, procedures, entry }, options, (pass) => pass === orders));
  const [start, harness] = [caller, source.entry].map((each) => each && opened.procedures[procedures.indexOf(each)]);
  if (harness)
    start!.body.unshift(
      ...ir.code(out.site, (to) =>
        to.if(to.choose(2), () => to.place({ kind: "call", callee: ir.procedureAddress(harness), arguments: [] })),
      ),
    );
  return { ...opened, entry: start };
}
