/** Inlines, simplifies, and gives each thread its number: all that comes before the analyses of the whole program. */

import type { Procedure, Program } from "@c2pml/ir";
import { alikeThreads } from "../analysis/alike.ts";
import { dropUnused, invocationsIn } from "../analysis/calls.ts";
import { isDataIndependent } from "../analysis/data-independence.ts";
import { boundOf } from "../bounds.ts";
import { hasTimedWaits } from "../checks/slow-waits.ts";
import type { Temporal } from "../checks/temporal.ts";
import { isLiveness, isOn, type ModelOptions } from "../options.ts";
import { dropDeadAssignments, skipTemporaries } from "../simplify/dead-code.ts";
import { flattenOperations, inlineAsNeeded } from "../simplify/inline.ts";
import { promote } from "../simplify/promote.ts";
import { propagate } from "../simplify/propagate.ts";
import { structureSections } from "../simplify/sections.ts";
import { tidy } from "../simplify/tidy.ts";
import { unroll } from "../simplify/unroll.ts";
import { noteWrittenBytes, zeroIndeterminates } from "../simplify/unwritten.ts";
import { lowerThreads, type Threads } from "../threads/lower.ts";
import { addThreadRoots } from "../threads/roots.ts";
import { reportUnsupported } from "./resolve.ts";

/** A model that keeps its calls is for reading, so it also keeps the user's variables and statements. */
export function reshapes(options: ModelOptions, reduction: "propagation" | "specialization" | "slicing"): boolean {
  return options.calls === "inline" && isOn(options, reduction);
}

export interface Cast extends Threads {
  /** The roots of threads that nothing tells apart, in groups. */
  readonly alike: readonly Procedure[][];
}

/** With fewer threads besides `main`, symmetry saves less than it costs. */
const SYMMETRY_FROM = 3;

export function simplify(program: Program, options: ModelOptions, temporal: Temporal | undefined): Cast {
  const which = reshapes(options, "propagation") ? "all" : "temporaries";
  const optimize = (procedure: Procedure): void => {
    do {
      skipTemporaries(procedure);
      propagate(procedure, which);
      tidy(procedure);
      dropDeadAssignments(procedure, which);
    } while (isOn(options, "promotion") && promote(procedure, options.checks.has("leaks")));
    if (!options.checks.has("uninit")) zeroIndeterminates(procedure);
  };

  const mayBeSymmetric =
    reshapes(options, "specialization") && isOn(options, "symmetry") && !isLiveness(options) && !options.simulation;
  const isLargeHarness =
    program.entry!.origin === "harness" &&
    invocationsIn(program.entry!).filter(({ kind }) => kind === "spawn").length >= SYMMETRY_FROM;
  if (program.entry!.origin === "harness" && which === "all") flattenOperations(program, optimize);
  const itemsAreAlike =
    mayBeSymmetric && isLargeHarness && isDataIndependent(program, { reusesBlocks: options.free === "reuse" });
  addThreadRoots(program, !options.async?.length);
  program.threadEpilogue = undefined;
  inlineAsNeeded(program, options);
  for (const procedure of program.procedures) {
    optimize(procedure);
    structureSections(procedure);
    if (which === "all" && isOn(options, "specialization") && unroll(procedure, isOn(options, "fixed-slots")))
      optimize(procedure);
  }
  dropUnused(program);
  reportUnsupported(program);

  const alike = mayBeSymmetric ? alikeThreads(program, itemsAreAlike) : [];
  const threads = lowerThreads(program, {
    specializes: reshapes(options, "specialization"),
    selfEverywhere: !!temporal || hasTimedWaits(program) || (options.memoryModel ?? "sc") !== "sc",
    bound: (name, initial, most) => boundOf(options, name, initial, most),
    starting: temporal && ((out, root, number) => temporal.noteStart(out, root, number)),
  });
  dropUnused(program);
  temporal?.instrument(program, threads);
  const isPlain =
    threads.count === 1 && !program.procedures.some(({ body }) => body[0]?.kind === "allocate" && body[0].site.library);
  for (const procedure of program.procedures) {
    if (!isPlain) optimize(procedure);
    // Under `pso` a reader may get to an object before the stores that fill it.
    if (options.memoryModel !== "pso") noteWrittenBytes(procedure);
  }
  dropUnused(program);
  const roots = new Map(
    [...threads.selfOf].flatMap(([root, self]) =>
      self.kind === "constant" ? [[Number(self.value), root] as const] : [],
    ),
  );
  const groups = alike.map((group) => group.map((spawn) => roots.get(threads.numbers.get(spawn)!)!));
  return { ...threads, alike: threads.count > SYMMETRY_FROM ? groups.filter((group) => group.every(Boolean)) : [] };
}
