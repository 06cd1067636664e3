/**
 * Where in its slot an object starts. A slot is aligned to its whole window, which is more than C promises. So where the
 * bits of an address decide something, an object is moved off the start of its slot by just its alignment:
 *
 *     malloc(n)   ⟶   slot * window + 16
 *
 * Moving it back instead sets the bits above the alignment that this clears, and not moving it clears them all.
 */

import { allocationOf, grantedAlignment, promisedAlignment, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";

/** An object that is aligned to more is not moved. An alignment that is no constant may be no more than this. */
export const MOST_ALIGNED = 2 ** 16;

/** The most that the object may have to be aligned to. */
export function alignmentOf(object: MemoryObject, values: Values): number {
  const allocation = allocationOf(object);
  if (!allocation?.alignment || allocation.alignment.kind === "constant") return promisedAlignment([object]);
  const { hi } = values.valueOf(allocation.alignment, allocation).numbers;
  return Math.min(grantedAlignment(allocation, hi), MOST_ALIGNED);
}

/** For objects that share their slots. */
export function skewOf(objects: readonly MemoryObject[], values: Values, direction: number): number {
  const alignment = Math.max(...objects.map((object) => alignmentOf(object, values)));
  return alignment > MOST_ALIGNED ? 0 : direction * alignment;
}
