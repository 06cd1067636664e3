/**
 * Chooses how a family's objects are cut into leaves. Their type proposes an array of itself, but a block with room for
 * several structs may as well hold one with other data after it, or serve as an arena. The accesses decide.
 */

import * as ir from "@c2pml/ir";
import { cutLeaves, headedLeavesOf, leavesOf, rowOf, type Leaf } from "../analysis/leaves.ts";
import { overlaps, type Extent } from "../analysis/offsets.ts";
import type { Family } from "./layout.ts";
import type { Survey } from "./survey.ts";

export interface Form {
  readonly rows: number;
  /** The leaves, and the pieces into which the accesses cut them. */
  readonly leaves: readonly Leaf[];
  readonly pieces: readonly Leaf[];
}

/** Plain bytes lose the members' names and ranges, so they must save this much effort, and most of it. */
const WORTH_BYTES = 200;

export function formOf({ type, capacity, pools }: Family, survey: Survey): Form {
  const objects = pools.flatMap((pool) => pool.objects);
  const accesses = [...new Map(objects.flatMap((object) => [...survey.of(object).accesses])).values()];
  const form = (leaves: Leaf[], rows = 1): Form => ({ rows, leaves, pieces: cutLeaves(leaves, accesses) });
  const bytes = (): Form => form(leavesOf(ir.VOID, capacity));
  const row = rowOf(type, capacity);
  // An array of characters that serves as raw memory is better stored in the sizes that are used.
  if (row.type.kind === "integer" && accesses.some(({ size }) => size > ir.sizeOf(row.type))) return bytes();
  const typed = form(leavesOf(type, capacity), row.count);
  if (type.kind !== "record" || capacity <= type.size) return typed;

  const cost = ({ pieces }: Form): number => effort(pieces, accesses);
  const headed = row.count > 1 ? form(headedLeavesOf(type, capacity)) : typed;
  const [named, plain] = [cost(headed) < cost(typed) ? headed : typed, bytes()];
  return cost(named) > 2 * cost(plain) + WORTH_BYTES ? plain : named;
}

/** How many cells the accesses have to choose among and put together. */
function effort(pieces: readonly Leaf[], accesses: readonly Extent[]): number {
  const cellsOf = (access: Extent): number[] =>
    pieces.filter((piece) => overlaps(piece, access)).map((piece) => access.size / piece.size);
  return accesses.flatMap(cellsOf).reduce((sum, cells) => sum + cells, 0);
}
