/**
 * Puts together, for the collector, the pointers that lie in cells too narrow for them, as after a `memset` by bytes:
 *
 *     follow(next[0] | next[1] << 8 | next[2] << 16 | next[3] << 24)
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression } from "@c2pml/ir";
import { offsetsUpTo, progression, type Offsets } from "../analysis/offsets.ts";
import { columnsAt } from "../layout/columns.ts";
import { regionOf, type Family, type Region } from "../layout/layout.ts";
import { Linear } from "../layout/linear.ts";
import type { Context } from "./context.ts";
import { piecesOf } from "./places.ts";

/** The bytes of a pointer that tell its slot. */
export const SLOT_BYTES = 4;
const POINTER_BYTES = 8;

/** Where such pointers may start, by the region that they lead into. */
function startsIn(family: Family, { values, layout }: Context): Map<Region, Set<number>> {
  const starts = new Map<Region, Set<number>>();
  const isSplit = (start: number): boolean => {
    const columns = columnsAt(family, { offsets: { start, terms: [] }, size: SLOT_BYTES });
    return columns.length > 0 && columns.every(({ size }) => size < SLOT_BYTES && size === columns[0].size);
  };
  for (const object of family.pools.flatMap(({ objects }) => objects))
    for (const { value, offsets, size } of values.contentsOf(object)) {
      const region = regionOf(layout, value.objects);
      if (!region) continue;
      const stored = offsetsUpTo(offsets, family.capacity - SLOT_BYTES);
      const whole = stored.flatMap((start) => (size > POINTER_BYTES ? [start, start + POINTER_BYTES] : start));
      // Of a pointer that is copied in pieces, the first is taken to be aligned.
      for (const start of whole.filter(
        (start) => (size >= SLOT_BYTES || start % POINTER_BYTES === 0) && isSplit(start),
      ))
        ir.remembered(starts, region, () => new Set()).add(start);
    }
  return starts;
}

function runsOf(starts: ReadonlySet<number>): Offsets[] {
  const sorted = [...starts].sort((a, b) => a - b);
  const runs = [];
  for (let first = 0, last; first < sorted.length; first = last + 1) {
    const stride = (sorted[first + 1] ?? sorted[first]) - sorted[first];
    for (last = first; sorted[last + 1] === sorted[last] + stride;) last++;
    runs.push(progression(sorted[first], sorted[last], stride));
  }
  return runs;
}

/** `visit` gets the low bytes of each, if `wanted` takes its region. */
export function forEachSplitPointer(
  family: Family,
  slot: Expression,
  out: Code,
  context: Context,
  wanted: (region: Region) => boolean,
  visit: (pointer: Expression, region: Region) => void,
): void {
  if (family.columns.every(({ target, size }) => !target || size >= SLOT_BYTES)) return;
  for (const [region, starts] of startsIn(family, context))
    for (const offsets of wanted(region) ? runsOf(starts) : []) {
      const { stride, count } = offsets.terms[0] ?? { stride: 1, count: 1 };
      out.each(0, count, (index) => {
        const offset = Linear.of(index, 0, count - 1)
          .times(stride)
          .plus(offsets.start);
        const parts = piecesOf(family, [{ offsets, size: SLOT_BYTES }], slot, offset).map(({ shift, choices }) => {
          const piece = choices.reduceRight<Expression>((rest, { holds, cell, column }) => {
            const bits = ir.cast(cell, ir.integerType((8 * column.size) as 8, false));
            return ir.select(holds, ir.cast(bits, ir.INT), rest);
          }, ir.constant(0));
          return ir.binary("<<", piece, ir.constant(shift));
        });
        visit(
          parts.reduce((all, part) => ir.binary("|", all, part), ir.constant(0)),
          region,
        );
      });
    }
}
