/** Runs the analyses of the whole program, and with their help decides where one thread may give way to another. */

import * as ir from "@c2pml/ir";
import type { Program, Statement } from "@c2pml/ir";
import { dropUnused, frequencies, runsAsThread } from "../analysis/calls.ts";
import { findMovers, type Movers } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { soloStatements } from "../analysis/sharing.ts";
import { Values } from "../analysis/values.ts";
import { boundOf, doubtBound } from "../bounds.ts";
import { actsForUser, detectRaces, mayActForUser } from "../checks/races.ts";
import { hasTimedWaits, SlowWaits } from "../checks/slow-waits.ts";
import type { Temporal } from "../checks/temporal.ts";
import type { OpenOrders, Shelter } from "../evaluation/orders.ts";
import { bufferStores } from "../memory-models/store-buffers/lower.ts";
import { isLiveness, isOn, type ModelOptions } from "../options.ts";
import { prune } from "../simplify/prune.ts";
import { slice } from "../simplify/slice.ts";
import { deferCalls, leaveLabels } from "../steps/defer.ts";
import { addYields, insert } from "../steps/yields.ts";
import { orderAlikeThreads } from "../threads/symmetry.ts";
import { reshapes, type Cast } from "./simplify.ts";

export interface Schedule {
  readonly values: Values;
  readonly solo: ReadonlySet<Statement>;
  /** Ending the program or dropping a run has to stop every thread. */
  readonly halts: boolean;
  /** The roots of the threads whose runs also stand for those of others. */
  readonly ordered: readonly ir.Procedure[];
  readonly drainsAtReturns: boolean;
}

/** `reached` is told of the program when all that cannot run is gone, and nothing else. */
export function schedule(
  program: Program,
  threads: Cast,
  options: ModelOptions,
  temporal: Temporal | undefined,
  orders: OpenOrders,
  reached: () => void,
): Schedule {
  const analyse = (): Values =>
    new Values(program, {
      tracksUnwritten: options.checks.has("uninit"),
      reusesBlocks: options.free === "reuse",
      doubt: doubtBound(options).size,
    });
  keepMainsFrame(program, options);
  let values = analyse();
  prune(program, values);
  dropUnused(program);
  reached();
  const slices = reshapes(options, "slicing") && !options.checks.has("races");
  const showsInLeaks = (statement: Statement): boolean =>
    options.checks.has("leaks") && statement.kind === "store" && isOverPointer(statement, values);
  const isUsers = (statement: Statement): boolean =>
    statement.kind === "assign"
      ? !statement.target.temporary && !reshapes(options, "slicing")
      : !slices && (options.checks.has("races") ? mayActForUser : actsForUser)(statement);
  slice(program, values, (statement) => isUsers(statement) || showsInLeaks(statement));

  const solo = soloStatements(program);
  const model = options.memoryModel ?? "sc";
  const often = frequencies(program);
  const moversWithout = (shelters: readonly Shelter[]): Movers =>
    findMovers(program, values, often, shelters.includes("solo") ? new Set() : solo, {
      merging: isOn(options, "merging"),
      locks: !shelters.includes("locks"),
      unpublished: !shelters.includes("unpublished") && options.free !== "reuse" && model !== "pso",
      showsLocks: isLiveness(options),
    });
  const off = (["locks", "unpublished"] as const).filter((reduction) => !isOn(options, reduction));
  const movers = moversWithout(off);
  orders.noteMovers(program, solo, (...shelters) =>
    shelters.length + off.length === 0 ? movers : moversWithout(shelters),
  );
  const running = (): ir.Procedure[] => program.procedures.filter((procedure) => runsAsThread(program, procedure));
  if (options.checks.has("races")) for (const procedure of running()) detectRaces(procedure, movers, values);
  const ordered = orderAlikeThreads(program, threads.alike, movers.kinds, values);
  const depth = boundOf(options, "store buffer", 2, 16);
  const buffering =
    model === "sc"
      ? undefined
      : bufferStores(program, values, movers, threads, { model, depth, everyStore: !!options.formula });
  if (buffering?.changed) {
    values = analyse();
    prune(program, values);
  }

  const all = running().flatMap(({ body }) => ir.allStatements(body));
  const halts = isLiveness(options) || !!options.abandoned?.length || ordered.length > 0 || all.some(mayStopHalfway);
  if (halts)
    for (const statement of all)
      if (ir.someStatement([statement], isStop) && statement.kind !== "if" && statement.kind !== "loop")
        movers.kinds.set(statement, "neither");
  const waits = hasTimedWaits(program) ? new SlowWaits(program, threads) : undefined;
  waits?.noteWaits();
  for (const procedure of running()) {
    if (isOn(options, "merging")) deferCalls(procedure, movers.kinds, values);
    leaveLabels(procedure, movers.kinds, values);
    if (options.checks.has("livelock")) markSpurious(procedure);
    addYields(procedure, (statement) => movers.kinds.get(statement) ?? "both", options.atomicity ?? "access");
  }
  waits?.noteSteps();
  if (waits) values = analyse();
  temporal?.noteSteps(threads, (statement) => movers.kinds.has(statement));
  return { values, solo, halts, ordered, drainsAtReturns: !!buffering?.drainsAtReturns };
}

/** Whether a store may write a pointer, or write over one. */
function isOverPointer(store: ir.Store, values: Values): boolean {
  const footprint = values.footprintOf(store);
  return footprint.objects.some((object) =>
    values.contentsOf(object).some((content) => content.value.objects.length > 0 && overlaps(content, footprint)),
  );
}

/** Dropping a run for symmetry is part of the step that it follows. */
function isStop({ kind, site }: Statement): boolean {
  return kind === "exit" || (kind === "assume" && site.library !== "symmetry");
}

/** An assumption may fail after the stores before it in an atomic step, which no other thread may then see. */
function mayStopHalfway(statement: Statement): boolean {
  if (statement.kind !== "atomic") return false;
  const parts = ir.allStatements(statement.body);
  const store = parts.findIndex(({ kind }) => kind === "store");
  return store >= 0 && parts.findLastIndex(isStop) > store;
}

/** The program ends with `main`, so its frame dies only where a leak or an exit handler could show that. */
function keepMainsFrame(program: Program, options: ModelOptions): void {
  const solo = soloStatements(program);
  const all = ir.allStatements(program.entry!.body);
  const isEnd = ({ site }: Statement): boolean => site.role === "program-end";
  const followers = all.slice(Math.max(all.findLastIndex(isEnd), 0));
  const shows = options.checks.has("leaks") || followers.some(({ kind }) => ["load", "store", "call"].includes(kind));
  ir.rewrite(program.entry!.body, (statement) =>
    isEnd(statement) && !(shows && solo.has(statement)) ? [] : undefined,
  );
}

/** A run that is full of spurious failures is no livelock. */
function markSpurious({ body }: ir.Procedure): void {
  insert(body, (statement, block) => {
    const parts = statement.kind === "if" || statement.kind === "loop" ? [] : ir.allStatements([statement]);
    const choices = parts.flatMap((part) => (part.kind === "choose" && part.spurious ? [part.target] : []));
    const written = ir.code(statement.site, (out) => {
      if (statement.kind === "atomic") for (const choice of choices) out.assign(choice, ir.constant(0));
      out.add(statement);
      out.if(ir.or(...choices.map(ir.variable)), () => out.add({ kind: "yield", progress: true, site: out.site }));
    });
    block.push(...written);
  });
}
