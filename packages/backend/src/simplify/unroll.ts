/**
 * Writes out the short counted loops that start threads, join them or allocate:
 *
 *     for (i = 0; i < 2; i++) t[i] = spawn f(i);   ⟶   t0 = spawn f(0); t1 = spawn f(1);
 *
 * Each thread and each block then has a statement of its own, and so a number or a heap slot that does not depend on the
 * schedule. The same statements run in the same order, so every run is kept. The loop in which a harness
 * makes its calls is there to keep the model short, and is written out only where it would cost states.
 */

import { allStatements, calleeOf, copyBody, rewrite, type Loop, type Procedure, type Statement } from "@c2pml/ir";
import { dropUnused } from "../analysis/calls.ts";
import { countedLoops } from "../analysis/loops.ts";
import { FIXED_SLOTS, MOST_COUNTED } from "../layout/pools.ts";
import type { Pass, Reduction } from "../pass.ts";
import { PROPAGATION } from "./propagate.ts";
import { simplifyProcedure } from "./simplify.ts";

export const SPECIALIZATION: Reduction = {
  name: "specialization",
  summary: "writes out short loops that start threads or allocate, and gives each thread its own code and number",
  keeps: ["liveness", "steps", "races", "reuse", "each-run"],
};

export const unroll: Pass = {
  name: "unroll",
  summary: "writes out the short loops that start threads, join them or allocate",
  reductions: [SPECIALIZATION],
  run({ program, config }) {
    // Without propagation the copies would keep their tests.
    if (config.uses(SPECIALIZATION) && config.uses(PROPAGATION))
      for (const procedure of program.procedures)
        if (unrollLoops(procedure, config.isWanted(FIXED_SLOTS))) simplifyProcedure(procedure, config);
    dropUnused(program);
  },
};

const MOST_TRIPS = 16;
const MOST_THREADS = 118;
const MOST_BLOCKS = 8;
const MOST_STATEMENTS = 3000;
const MOST_FOR_CROWD = 20_000;

/** Propagation then decides the tests, and the loop that is left after the copies cannot be reached. */
function unrollLoops({ body }: Procedure, allocations: boolean): boolean {
  let changed = false;
  const counted = countedLoops(body);
  rewrite(body, (statement) => {
    if (statement.kind !== "loop") return undefined;
    const trips = counted.get(statement) ?? Infinity;
    const isWanted =
      statement.rounds === undefined
        ? gainsFromCopies(statement, trips, allocations) || handlesCrowd(statement, trips)
        : needsCopies(statement, allocations);
    if (!isWanted) return undefined;
    changed = true;
    return [...Array.from({ length: trips + 1 }, () => copyBody(statement.body)).flat(), statement];
  });
  return changed;
}

const managesThreads = ({ kind }: Statement): boolean => kind === "spawn" || kind === "join";

function gainsFromCopies({ body }: Loop, trips: number, allocations: boolean): boolean {
  const inside = trips <= MOST_TRIPS ? allStatements(body) : [];
  const gains = (part: Statement): boolean =>
    managesThreads(part) ||
    (allocations && part.kind === "allocate" && part.storage === "heap" && trips <= MOST_BLOCKS);
  return inside.some(gains) && inside.length * trips <= MOST_STATEMENTS;
}

/** A longer loop is written out if its threads all live at once, and a copy of the code for each is not too much. */
function handlesCrowd({ body }: Loop, trips: number): boolean {
  const inside = trips <= MOST_THREADS ? allStatements(body) : [];
  const started = inside.flatMap((part) => (part.kind === "spawn" ? calleeOf(part)! : []));
  const waits = inside.some(({ kind }) => kind === "join" || kind === "await" || kind === "call");
  const size = started.reduce((sum, root) => sum + allStatements(root.body).length, inside.length);
  return inside.some(managesThreads) && !(started.length > 0 && waits) && size * trips <= MOST_FOR_CROWD;
}

/**
 * A harness's loop stays if each round allocates the same, since the next slot then follows from the round. Otherwise
 * a state would also have to say how many blocks the rounds before it took.
 */
function needsCopies({ body, rounds }: Loop, allocations: boolean): boolean {
  const all = allStatements(body);
  if (all.some(managesThreads)) return true;
  const last = all.findLastIndex(({ kind }) => kind === "allocate");
  if (!allocations || last < 0) return false;
  const before = all.slice(0, last);
  return rounds! >= MOST_COUNTED || before.some(({ kind }) => kind === "if" || kind === "loop" || kind === "label");
}
