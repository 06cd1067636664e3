/** Decides how many slots each object needs, and when one may be used again. */

import { groupBy } from "@c2pml/ir";
import type { Frequencies } from "../analysis/calls.ts";
import { allocationOf, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { boundOf } from "../bounds.ts";
import type { Config } from "../config.ts";
import type { Reduction } from "../pass.ts";
import { skewOf } from "./alignment.ts";
import type { Pool, Region } from "./layout.ts";
import type { Survey } from "./survey.ts";

/** A block that is handed out again keeps its slot, whichever statement allocates it. */
export const FIXED_SLOTS: Reduction = {
  name: "fixed-slots",
  summary: "gives each allocation site its own heap slots, so that a state does not depend on who allocated first",
  keeps: ["liveness", "steps", "races", "source", "each-run"],
};

/** Up to this many allocations each get a slot of their own. */
export const MOST_COUNTED = 64;
const MOST_SLOTS = 16_384;

export interface PoolContext {
  readonly options: Config;
  readonly survey: Survey;
  readonly often: Frequencies;
  readonly threads: number;
  readonly values: Values;
  /** Which way objects are moved off the start of their slots, if their addresses are also integers. */
  readonly skew: -1 | 0 | 1;
}

/** Whether the object can be a local of its process: no pointer to it leaves its procedure or outlives it, and the program cannot tell that the copies of several threads have one address. */
export function isPrivate(object: MemoryObject, survey: Survey): boolean {
  const { outlived, passed, holdsPointers, exposed } = survey.of(object);
  return (
    allocationOf(object)?.storage === "stack" &&
    !outlived &&
    !passed &&
    !holdsPointers &&
    !(exposed && survey.showsPlaces)
  );
}

/** The pools of one family: globals first, then the stack, then the heap. */
export function poolsOf(
  name: string,
  objects: readonly MemoryObject[],
  { disguised, exposed }: Region,
  context: PoolContext,
): Pool[] {
  const { options, values } = context;
  const skew = (members: readonly MemoryObject[]): number => skewOf(members, values, exposed ? context.skew : 0);
  const heap = objects.filter((object) => allocationOf(object)?.storage === "heap");
  const shares = heap.length > 0 && !options.uses(FIXED_SLOTS);
  const ordered = [
    ...objects.filter((object) => !allocationOf(object)).map((object) => [object]),
    ...objects.filter((object) => allocationOf(object)?.storage === "stack").map((object) => [object]),
    ...groupBy(heap, (object) => (!shares ? object : options.free === "reuse" ? 0 : skew([object]))).values(),
  ];
  return ordered.map((members, index) => ({
    ...poolOf(`${name}/${index}`, members, disguised, context),
    objects: members,
    skew: skew(members),
    firstSlot: 0,
  }));
}

function poolOf(
  name: string,
  objects: readonly MemoryObject[],
  disguised: boolean,
  { options, survey, often, threads }: PoolContext,
): Omit<Pool, "objects" | "firstSlot" | "skew"> {
  const [object] = objects;
  const storage = allocationOf(object)?.storage;
  if (!storage) return { storage: "static", policy: "fixed", size: 1, mortal: false };
  const runs = objects.reduce((sum, member) => sum + often.ofStatement(allocationOf(member)!, member.procedure!), 0);
  const freed = objects.some((member) => survey.of(member).freed);
  const { outlived } = survey.of(object);
  const mortal = freed && (storage === "heap" ? options.free !== "reuse" : !!outlived);
  if (runs === 1 || isPrivate(object, survey)) return { storage, policy: "fixed", size: 1, mortal };

  if (storage === "stack" && freed && (!outlived || options.simulation)) {
    // `alloca` in a loop has no free between its runs.
    const isVariable = !allocationOf(object)!.target.temporary;
    const most = isVariable ? Math.min(runs, often.ofProcedure(object.procedure!)) : runs;
    if (most === 1) return { storage, policy: "fixed", size: 1, mortal };
    const bound = boundOf(options, name, Math.min(most, threads), Math.min(most, MOST_SLOTS));
    return { storage, policy: "prompt", size: bound.size, bound, mortal };
  }
  if (runs <= MOST_COUNTED) return { storage, policy: "counted", size: runs, mortal };
  const initial = options.simulation ? 64 : storage === "stack" ? 2 : 4;
  const bound = boundOf(options, name, initial, Math.min(runs, MOST_SLOTS), options.simulation ? 16 : 2);
  const recycles = !disguised && (freed || options.free === "gc" || options.checks.has("leaks") || runs === Infinity);
  return { storage, policy: recycles ? "collected" : "counted", size: bound.size, bound, mortal };
}
