/**
 * Compares the operations of one function on two sides. What a longest common subsequence leaves over was removed or
 * added, unless the same operation is left over on both sides: then it moved.
 */

import { align } from "./align.ts";
import type { ConcurrencyChange, Operation } from "./types.ts";

export interface Operations {
  readonly list: readonly Operation[];
  /** Gives the text by which a target is recognized on the other side. */
  readonly recognize: (target: string) => string;
}

interface Entry {
  readonly operation: Operation;
  readonly identity: string;
  readonly manner: string;
}

function entriesOf({ list, recognize }: Operations): Entry[] {
  return list.map((operation) => ({
    operation,
    identity: `${operation.kind} ${recognize(operation.target)}`,
    manner: `${operation.order} ${operation.under.map(recognize).sort().join()}`,
  }));
}

export function concurrencyChanges(name: string, old: Operations, now: Operations): ConcurrencyChange[] {
  const pairs = align(entriesOf(old), entriesOf(now), ({ identity }) => identity);

  const departures = new Map<string, number[]>();
  pairs.forEach(({ before, after }, index) => {
    if (before && !after) departures.set(before.identity, [...(departures.get(before.identity) ?? []), index]);
  });
  const origins = pairs.map(({ before, after }) =>
    after && !before ? departures.get(after.identity)?.shift() : undefined,
  );
  const moved = new Set(origins);

  return pairs.flatMap(({ before, after }, index): ConcurrencyChange[] => {
    if (before && after) {
      const same =
        before.manner === after.manner ||
        (isLocking(after.operation) && before.operation.order === after.operation.order);
      return same ? [] : [{ function: name, change: "changed", before: before.operation, after: after.operation }];
    }
    if (before) return moved.has(index) ? [] : [{ function: name, change: "removed", before: before.operation }];
    const origin = origins[index];
    if (origin === undefined) return [{ function: name, change: "added", after: after!.operation }];

    const side = origin < index ? "after" : "before";
    const passed = pairs
      .slice(Math.min(origin, index), Math.max(origin, index))
      .filter((pair) => pair.before && pair.after);
    const operation = passed.at(side === "after" ? -1 : 0)?.after?.operation;
    const move = { before: pairs[origin].before!.operation, after: after!.operation };
    return [{ function: name, change: "moved", ...move, ...(operation && { past: { side, operation } }) }];
  });
}

/** What a lock operation is under follows from the other lock operations, whose changes are reported themselves. */
function isLocking({ kind }: Operation): boolean {
  return kind === "lock" || kind === "unlock";
}
