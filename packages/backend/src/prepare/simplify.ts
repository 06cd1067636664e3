/** Inlines, simplifies, and gives each thread its number: all that comes before the analyses of the whole program. */

import * as ir from "@c2pml/ir";
import type { Procedure, Program, Threads } from "@c2pml/ir";
import { boundOf } from "../bounds.ts";
import { isLiveness, isOn, type ModelOptions } from "../options.ts";
import { flattenOperations, inlineAsNeeded } from "./calls.ts";
import { reportUnsupported } from "./resolve.ts";
import type { Temporal } from "./temporal.ts";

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
      ir.skipTemporaries(procedure);
      ir.propagate(procedure, which);
      ir.tidy(procedure);
      ir.dropDeadAssignments(procedure, which);
    } while (isOn(options, "promotion") && ir.promote(procedure, options.checks.has("leaks")));
    if (!options.checks.has("uninit")) ir.zeroIndeterminates(procedure);
  };

  const mayBeSymmetric =
    reshapes(options, "specialization") && isOn(options, "symmetry") && !isLiveness(options) && !options.simulation;
  const isLargeHarness =
    program.entry!.origin === "harness" &&
    ir.invocationsIn(program.entry!).filter(({ kind }) => kind === "spawn").length >= SYMMETRY_FROM;
  if (program.entry!.origin === "harness" && which === "all") flattenOperations(program, optimize);
  const itemsAreAlike =
    mayBeSymmetric && isLargeHarness && ir.isDataIndependent(program, { reusesBlocks: options.free === "reuse" });
  ir.addThreadRoots(program, !options.async?.length);
  program.threadEpilogue = undefined;
  inlineAsNeeded(program, options);
  for (const procedure of program.procedures) {
    optimize(procedure);
    ir.structureSections(procedure);
    if (which === "all" && isOn(options, "specialization") && ir.unroll(procedure, isOn(options, "fixed-slots")))
      optimize(procedure);
  }
  ir.dropUnused(program);
  reportUnsupported(program);

  const alike = mayBeSymmetric ? ir.alikeThreads(program, itemsAreAlike) : [];
  const threads = ir.lowerThreads(program, {
    specializes: reshapes(options, "specialization"),
    selfEverywhere: !!temporal || ir.hasTimedWaits(program) || (options.memoryModel ?? "sc") !== "sc",
    bound: (name, initial, most) => boundOf(options, name, initial, most),
    starting: temporal && ((out, root, number) => temporal.noteStart(out, root, number)),
  });
  ir.dropUnused(program);
  temporal?.instrument(program, threads);
  const isPlain =
    threads.count === 1 && !program.procedures.some(({ body }) => body[0]?.kind === "allocate" && body[0].site.library);
  for (const procedure of program.procedures) {
    if (!isPlain) optimize(procedure);
    // Under `pso` a reader may get to an object before the stores that fill it.
    if (options.memoryModel !== "pso") ir.noteWrittenBytes(procedure);
  }
  ir.dropUnused(program);
  const roots = new Map(
    [...threads.selfOf].flatMap(([root, self]) =>
      self.kind === "constant" ? [[Number(self.value), root] as const] : [],
    ),
  );
  const groups = alike.map((group) => group.map((spawn) => roots.get(threads.numbers.get(spawn)!)!));
  return { ...threads, alike: threads.count > SYMMETRY_FROM ? groups.filter((group) => group.every(Boolean)) : [] };
}
