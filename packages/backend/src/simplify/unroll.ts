/**
 * Writes out the short counted loops that start threads, join them or allocate. Each thread and each block then has a
 * statement of its own, and so a number or a heap slot that does not depend on the schedule.
 */

import { allStatements, copyBody, rewrite, type Procedure, type Statement } from "@c2pml/ir";
import { countedLoops } from "../analysis/loops.ts";

const MOST_THREADS = 16;
const MOST_BLOCKS = 8;
const MOST_STATEMENTS = 3000;

/** Propagation then decides the tests, and the loop that is left after the copies cannot be reached. */
export function unroll({ body }: Procedure, allocations: boolean): boolean {
  let changed = false;
  const counted = countedLoops(body);
  rewrite(body, (statement) => {
    if (statement.kind !== "loop") return undefined;
    const trips = counted.get(statement) ?? Infinity;
    const inside = trips <= MOST_THREADS ? allStatements(statement.body) : [];
    const gains = (part: Statement): boolean =>
      part.kind === "spawn" ||
      part.kind === "join" ||
      (allocations && part.kind === "allocate" && part.storage === "heap" && trips <= MOST_BLOCKS);
    if (!inside.some(gains) || inside.length * trips > MOST_STATEMENTS) return undefined;
    changed = true;
    return [...Array.from({ length: trips + 1 }, () => copyBody(statement.body)).flat(), statement];
  });
  return changed;
}
