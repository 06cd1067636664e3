/**
 * Finds the global cells that are 0 between any two steps, such as a lock that is never held longer than one:
 *
 *     atomic { owner == 0 -> owner = _pid; total = total + n; owner = 0 }
 *
 * Every step finds such a cell as it would if it ran first, and leaves it so. Using it is therefore no conflict.
 */

import type { Edge, Node, Place } from "../model/program.ts";
import { forEachInitialized } from "../model/types.ts";
import { communicates, lapsingNodes, neverBlocks, type Facts } from "./facts.ts";

export const cellKey = ({ variable, offset }: Place): string => `${variable.id}+${offset}`;

/** By `cellKey`. */
export function transientCells(facts: Facts): Set<string> {
  const { nodes, proctypes } = facts.program;
  const lapsing = new Set(proctypes.flatMap((proctype) => [...lapsingNodes(proctype, facts)]));
  const mayStopAfter = (edge: Edge): boolean => {
    const { atomic, target } = edge;
    if (!atomic || lapsing.has(target) || (facts.rendezvous && communicates(edge))) return true;
    return !target.inDStep && !neverBlocks(target.edges);
  };

  const cells = new Map<string, { place: Place; clearing: Set<Edge>; setting: Edge[] }>();
  const indexed: Place[] = [];
  for (const edge of nodes.flatMap(({ edges }) => edges))
    for (const place of facts.effects[edge.instruction.id].writes) {
      if (place.variable.owner) continue;
      if (place.indices.length > 0) {
        indexed.push(place);
        continue;
      }
      const cell = cells.get(cellKey(place)) ?? { place, clearing: new Set(), setting: [] };
      cells.set(cellKey(place), cell);
      const { action } = edge.instruction;
      if (action.kind === "assign" && action.value.kind === "constant" && action.value.value === 0)
        cell.clearing.add(edge);
      else cell.setting.push(edge);
    }

  const isAlwaysCleared = (setting: readonly Edge[], clearing: ReadonlySet<Edge>): boolean => {
    const passed = new Set<Node>();
    const ahead = [...setting];
    for (const edge of ahead) {
      if (clearing.has(edge)) continue;
      if (mayStopAfter(edge)) return false;
      if (!passed.has(edge.target)) for (const next of edge.target.edges) ahead.push(next);
      passed.add(edge.target);
    }
    return true;
  };
  const found = [...cells].filter(
    ([, { place, clearing, setting }]) =>
      clearing.size > 0 &&
      isAlwaysCleared(setting, clearing) &&
      startsClear(place) &&
      !indexed.some((other) => mayBe(other, place)),
  );
  return new Set(found.map(([key]) => key));
}

function startsClear({ variable, offset }: Place): boolean {
  let isClear = true;
  forEachInitialized(variable, 0, ({ size }, start, count, initial) => {
    if (offset >= start && offset < start + count * size) isClear = initial.kind === "constant" && initial.value === 0;
  });
  return isClear;
}

/** Whether some values of its indices make `place` the cell. The outermost index comes first. */
function mayBe(place: Place, cell: Place): boolean {
  let rest = cell.offset - place.offset;
  if (place.variable !== cell.variable || rest < 0) return false;
  for (const { stride, length } of place.indices) rest -= stride * Math.min(Math.floor(rest / stride), length - 1);
  return rest === 0;
}
