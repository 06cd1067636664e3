/**
 * From a program to its model. The stages, in order:
 *
 * 1. prepare/: inline, simplify, analyse, and mark where each step ends.
 * 2. memory/: lay out the objects, and turn accesses into checks and cells.
 * 3. words/: find each value's range, and compute in 32 bits.
 * 4. steps/: form the `atomic` blocks.
 * 5. emit/: build the Promela, from which trace/ and replay/ find the way back.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Global, Procedure, Program } from "@c2pml/ir";
import { printModel, type Formula } from "@c2pml/promela";
import { findAddressUses } from "./analysis/addresses.ts";
import { dropUnused, frequencies } from "./analysis/calls.ts";
import { Values } from "./analysis/values.ts";
import { Helpers, type Context } from "./cells/context.ts";
import { lowerMemory } from "./cells/lower.ts";
import { choosesOrders, Order, orderedObjects } from "./cells/order.ts";
import { Processes } from "./cells/processes.ts";
import { cell, Storage } from "./cells/storage.ts";
import { mapAtoms } from "./checks/formulas.ts";
import { addShadows } from "./checks/shadows.ts";
import { seesSteps, Temporal } from "./checks/temporal.ts";
import { emit } from "./emit/model.ts";
import { OpenOrders } from "./evaluation/orders.ts";
import { asExpression, formSteps, tidyWords } from "./finish.ts";
import { planLayout } from "./layout/plan.ts";
import { Survey } from "./layout/survey.ts";
import { isOn, REDUCTIONS, type GeneratedModel, type ModelOptions } from "./options.ts";
import { resolve } from "./prepare/resolve.ts";
import { schedule } from "./prepare/schedule.ts";
import { reshapes, simplify } from "./prepare/simplify.ts";
import { prune } from "./simplify/prune.ts";
import { Coverage } from "./trace/coverage.ts";
import { markCues } from "./trace/cues.ts";
import { ModelMap } from "./trace/model-map.ts";
import { lowerToWords } from "./words/lower.ts";
import { Variables } from "./words/variables.ts";

/** The program is left as it is. */
export function generate(source: Program, asked: ModelOptions): GeneratedModel {
  const options = effective(asked);
  return translate(source, options, new OpenOrders(source, options));
}

/** Starts again from another source if more orders of evaluation turn out to matter than this one has. */
function translate(source: Program, options: ModelOptions, orders: OpenOrders): GeneratedModel {
  const program = resolve(source, options);
  orders.noteResolved(program);
  const coverage = new Coverage(source);
  const temporal = options.formula && new Temporal(options.formula, program);
  temporal?.checkLabels(source);
  const threads = simplify(program, options, temporal);
  const { values, solo, halts, ordered, drainsAtReturns } = schedule(program, threads, options, temporal, orders, () =>
    coverage.noteSurvivors(program),
  );
  const widened = orders.widened();
  if (widened) return translate(widened, options, orders);

  const { span } = program.entry!;
  const site = { span, statement: span };
  const [storage, often, helpers] = [new Storage(site), frequencies(program), new Helpers(site)];
  const [survey, addresses] = [new Survey(program, values), findAddressUses(program, values, often)];
  if (addresses.bits || choosesOrders(options))
    survey.showPlaces([...orderedObjects(addresses, options), ...addresses.inFormula]);
  const skew = addresses.bits ? (options.skew ?? 1) : 0;
  const layout = planLayout(values, storage, { options, often, threads: threads.count, survey, values, skew });
  const parts = { options, values, often, layout, storage, helpers };
  const context: Context = { ...parts, order: new Order(parts, addresses) };
  const processes = new Processes(program, context, halts, threads.count);
  markCues(program, values);
  lowerMemory(program, context, processes, solo);
  const isHelper = (procedure: Procedure): boolean => helpers.comments.has(procedure);
  const resultCells = new Map<ir.Type, Global>();
  if (options.checks.has("uninit"))
    addShadows(program, {
      isHelper,
      beside: (global, suffix, type) => storage.beside(global, suffix, type),
      resultCell: (type) => ir.remembered(resultCells, type, () => storage.add("result_unset", type)),
    });

  const ranges = new Values(program, { lowered: true });
  coverage.pruning(program, () => {
    prune(program, ranges);
    dropUnused(program);
  });
  const variables = new Variables(ranges, storage);
  const declared = [...storage.placements.keys()];
  const called = lowerToWords(program, ranges, variables, { folds: reshapes(options, "propagation"), isHelper });
  const [halted, cut, sectionOwner] = (["halted", "cut", "sectionOwner"] as const).map((name) => {
    const global = processes.switches[name];
    return global && variables.ofGlobal(global).words[0];
  });
  tidyWords(
    program,
    options,
    (global) => !!storage.placements.get(global)!.users || [halted, cut, sectionOwner].includes(global),
  );

  const formula =
    temporal &&
    excusing(
      cut,
      mapAtoms(options.formula!, (atom) => asExpression(temporal.conditions.get(atom)!)),
    );
  const running = {
    ...program,
    procedures: program.procedures.filter((procedure) => !program.conditions.includes(procedure)),
  };
  for (const procedure of running.procedures) formSteps(procedure, options, isHelper(procedure));
  const words = declared.flatMap((global) => variables.globals.get(global)?.words ?? []);
  const emitted = emit({
    program: running,
    placements: new Map(words.map((word) => [word, storage.placements.get(word)!])),
    ranges: variables.ranges,
    helpers: helpers.comments,
    called,
    switches: { halted, sectionOwner },
    formula,
    heading: "Generated from C by c2pml. Each atomic block is one step of a thread.",
  });
  const { text, offsets } = printModel(emitted.model);
  return {
    text,
    property: formula ? "claim" : options.checks.has("livelock") ? "progress" : "safety",
    drainsAtReturns,
    dependsOnLayoutAt: addresses.bits ?? (choosesOrders(options) ? addresses.distance : undefined),
    dependsOnSkew: addresses.alignment,
    sourceMap: new ModelMap({
      layout,
      reordered: context.order.operators,
      emitted,
      offsets,
      source,
      options,
      temporal,
      called,
      ordered,
      coverage,
      entry: program.entry!,
    }),
  };
}

/** A formula that can see steps must see the same ones whatever else is asked: one for each access to memory. */
function effective(options: ModelOptions): ModelOptions {
  if (!options.formula || !seesSteps(options.formula)) return options;
  const without = REDUCTIONS.filter(
    (reduction) =>
      reduction !== "promotion" && (reduction === "merging" || reduction === "slicing" || !isOn(options, reduction)),
  );
  return { ...options, calls: "inline", without };
}

/** A run that an assumption has cut off satisfies every formula. */
function excusing(cut: Global | undefined, formula: Formula<Expression>): Formula<Expression> {
  return cut
    ? { kind: "or", left: formula, right: { kind: "eventually", operand: { kind: "atom", atom: cell(cut) } } }
    : formula;
}
