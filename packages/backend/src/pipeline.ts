/** The way from the core to Promela. Each pass's file says what it rewrites, and why that is sound. */

import type { Level, Program } from "@c2pml/ir";
import { cells } from "./cells/lower.ts";
import { claim } from "./checks/claim.ts";
import { pins } from "./checks/pins.ts";
import { loneRuns, waits } from "./checks/progress.ts";
import { races } from "./checks/races.ts";
import { shadows } from "./checks/shadows.ts";
import { debts, slowWaits } from "./checks/slow-waits.ts";
import { spurious } from "./checks/spurious.ts";
import { atoms, labels, turns } from "./checks/temporal.ts";
import { configure } from "./config.ts";
import { emit } from "./emit/model.ts";
import { conflicts, orders } from "./evaluation/orders.ts";
import { estimates } from "./floating/estimates.ts";
import { floating } from "./floating/lower.ts";
import { layout } from "./layout/plan.ts";
import { memoryModel } from "./memory-models/models.ts";
import type { ModelOptions } from "./options.ts";
import { again, Unit, type Pass } from "./pass.ts";
import { inlineArguments } from "./polish/arguments.ts";
import { clear } from "./polish/clear.ts";
import { coalesce } from "./polish/coalesce.ts";
import { fuse } from "./polish/fuse.ts";
import { repeatedChecks } from "./polish/repeated-checks.ts";
import { shape } from "./polish/shape.ts";
import { tidyWords } from "./polish/tidy-words.ts";
import { earlyTests } from "./retries/early-tests.ts";
import { oldValues } from "./retries/rereads.ts";
import { retries } from "./retries/retries.ts";
import { adapt } from "./simplify/adapt.ts";
import { copy } from "./simplify/copy.ts";
import { directCalls } from "./simplify/devirtualize.ts";
import { flatten, inline } from "./simplify/inline.ts";
import { library } from "./simplify/library.ts";
import { prune } from "./simplify/prune.ts";
import { samples } from "./simplify/samples.ts";
import { sections } from "./simplify/sections.ts";
import { simplify } from "./simplify/simplify.ts";
import { slice } from "./simplify/slice.ts";
import { unroll } from "./simplify/unroll.ts";
import { unsupported } from "./simplify/unsupported.ts";
import { firstValues, writtenBytes } from "./simplify/unwritten.ts";
import { departures, lateCalls } from "./steps/defer.ts";
import { glances } from "./steps/glances.ts";
import { halts } from "./steps/halts.ts";
import { movers } from "./steps/movers.ts";
import { yields } from "./steps/yields.ts";
import { asynchronousCalls } from "./threads/async.ts";
import { interruptions } from "./threads/interruptions.ts";
import { simplifyThreads, threads } from "./threads/lower.ts";
import { mainsFrame } from "./threads/main-frame.ts";
import { threadRoots } from "./threads/roots.ts";
import { alikeItems, alikeThreads, symmetry } from "./threads/symmetry.ts";
import { anchors, cues } from "./trace/cues.ts";
import { words } from "./words/lower.ts";
import { ranges } from "./words/ranges.ts";

export const PIPELINE: readonly Pass[] = [
  // core: the program as the front end and the harness give it
  copy,
  asynchronousCalls,
  firstValues,
  pins,
  samples,
  library,
  directCalls,
  interruptions,
  unsupported,
  adapt,
  conflicts,
  atoms,
  flatten,
  alikeItems,
  threadRoots,
  inline,
  simplify,
  sections,
  unroll,
  again(unsupported, "unsupported-inlined"),
  alikeThreads,
  threads,
  // threaded: threads have numbers, and nothing about them is implicit
  labels,
  simplifyThreads,
  writtenBytes,
  mainsFrame,
  waits,
  prune,
  estimates,
  slice,
  earlyTests,
  movers,
  glances,
  orders,
  races,
  symmetry,
  retries,
  memoryModel,
  halts,
  slowWaits,
  lateCalls,
  departures,
  spurious,
  loneRuns,
  yields,
  // stepped: other threads run only at a yield
  debts,
  turns,
  cues,
  layout,
  cells,
  // cells: memory is arrays, and a pointer is a number
  shadows,
  floating,
  oldValues,
  ranges,
  words,
  // words: every value is an int
  tidyWords,
  claim,
  anchors,
  shape,
  // blocks: each step is one block
  repeatedChecks,
  fuse,
  inlineArguments,
  coalesce,
  clear,
  emit,
];

/** Is shown the program after each pass, also after one that did not apply, and ends the run by giving true. */
export type Observer = (pass: Pass, unit: Unit, level: Level, applied: boolean) => boolean | void;

/** The source is left as it is. */
export function runPipeline(source: Program, options: ModelOptions, observe?: Observer): Unit {
  return runPasses(PIPELINE, new Unit(source, configure(options)), observe);
}

export function runPasses(passes: readonly Pass[], unit: Unit, observe?: Observer): Unit {
  let level: Level = "core";
  for (const pass of passes) {
    const applies = pass.applies?.(unit) ?? true;
    if (applies) {
      pass.run(unit);
      unit.forgetAnalyses(pass.preserves);
    }
    if (unit.successor) return runPasses(passes, unit.successor, observe);
    level = pass.to ?? level;
    if (observe?.(pass, unit, level, applies)) break;
  }
  return unit;
}
