/**
 * Puts off two kinds of event until the thread's next access that another thread can notice.
 *
 * The start of a harness call moves right: the later it is seen, the more the monitor demands. So it waits, behind a
 * flag, and then joins the step of that access:
 *
 *     observe call; …; lock(l);   ⟶   pending = 1; …; lock(l); if (pending) { observe call; pending = 0; }
 *
 * No history is lost that the monitor would reject: the steps that are passed commute with all others, so some run makes
 * the call just that late. A thread leaves a label of a formula in the same way, in `departures`.
 */

import {
  code,
  constant,
  copyBody,
  insert,
  INT,
  someStatement,
  temporary,
  variable,
  type Local,
  type Procedure,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import { excluding, graphOf, including, solveForward, union } from "../analysis/flow.ts";
import { isBlocking, type Mover, type MoverTable } from "../analysis/movers.ts";
import type { Values } from "../analysis/values.ts";
import type { Pass } from "../pass.ts";
import { MERGING, MOVERS } from "./movers.ts";

export const lateCalls: Pass = {
  name: "late-calls",
  summary: "puts the start of a harness call off until its first access that others can notice",
  // Where calls are ordered by happens-before, the moment of a start does not count.
  applies: ({ config }) => config.uses(MERGING) && !config.memory.readsOlder,
  preserves: [VALUES],
  run(unit) {
    for (const procedure of unit.running) deferCalls(procedure, unit.get(MOVERS).kinds, unit.get(VALUES));
  },
};

export const departures: Pass = {
  name: "departures",
  summary: "keeps a thread at a label until its next step",
  applies: ({ config }) => config.needs.has("steps"),
  preserves: [VALUES],
  run(unit) {
    for (const procedure of unit.running) leaveLabels(procedure, unit.get(MOVERS).kinds, unit.get(VALUES));
  },
};

type Pending = ReadonlySet<Statement>;

function deferCalls(procedure: Procedure, movers: MoverTable, values: Values): void {
  const isStart = (statement: Statement): boolean => statement.kind === "observe" && statement.edge === "call";
  const flags = new Map<Statement, Local>();
  defer(procedure, movers, {
    isEvent: isStart,
    isDue: (statement) => movers.isNoticed(statement) || statement.kind === "call",
    moves: "right",
    atEvent(start) {
      flags.set(start, flags.get(start) ?? temporary(INT, "pending"));
      return code(start.site, (out) => out.assign(flags.get(start)!, constant(1)));
    },
    settle(start) {
      flags.set(start, flags.get(start) ?? temporary(INT, "pending"));
      const [copy] = copyBody([start], { copied: (made, original) => values.share(made, original) });
      return code(start.site, (out) =>
        out.if(variable(flags.get(start)!), () => {
          out.add(copy);
          out.assign(flags.get(start)!, constant(0));
        }),
      );
    },
  });
}

/** An arrival sets the flag of a label and ends the step. Labels that stand together share a site. */
function leaveLabels(procedure: Procedure, movers: MoverTable, values: Values): void {
  const isArrival = (statement: Statement): statement is Store =>
    statement.kind === "store" && statement.site.role === "arrival";
  const arrivals = new Set<Statement>();
  insert(procedure.body, (statement, block) => {
    if (isArrival(statement) && block.at(-1)?.kind === "yield" && block.at(-1)!.site === statement.site) block.pop();
    block.push(statement);
    if (!isArrival(statement)) return;
    arrivals.add(statement);
    block.push({ kind: "yield", site: statement.site });
  });
  defer(procedure, movers, {
    isEvent: isArrival,
    isDue: (statement, arrival) =>
      isArrival(statement)
        ? statement.site !== arrival.site
        : movers.isNoticed(statement) || ["call", "return"].includes(statement.kind),
    atEvent: (arrival) => [arrival],
    settle(arrival) {
      const { value, site } = arrival as Store;
      return [
        values.share(
          { ...(arrival as Store), value: constant(0, value.type), site: { ...site, role: "departure" } },
          arrival,
        ),
      ];
    },
  });
  for (const arrival of arrivals) movers.set(arrival, "left");
}

interface Deferral {
  isEvent(statement: Statement): boolean;
  isDue(statement: Statement, event: Statement): boolean;
  /** How what settles an event moves, where it stands alone. */
  readonly moves?: Mover;
  atEvent(event: Statement): Statement[];
  settle(event: Statement): Statement[];
}

function defer({ body }: Procedure, movers: MoverTable, rules: Deferral): void {
  if (!someStatement(body, rules.isEvent)) return;
  const due = (statement: Statement, pending: Pending): Statement[] =>
    [...pending].filter((event) => rules.isDue(statement, event));
  const before = solveForward<Pending>(graphOf(body, "whole"), {
    entry: new Set(),
    merge: union,
    transfer(statement, pending) {
      const left = due(statement, pending).reduce(excluding, pending);
      return rules.isEvent(statement) ? including(left, statement) : left;
    },
  });
  insert(body, (statement, block) => {
    const settled = movers.commuting(due(statement, before.get(statement) ?? new Set()).flatMap(rules.settle));
    if (rules.isEvent(statement)) block.push(...settled, ...rules.atEvent(statement));
    else if (settled.length === 0) block.push(statement);
    else if (statement.kind === "call" || statement.kind === "return") {
      if (rules.moves) movers.set(settled[0], rules.moves);
      block.push(...settled, statement);
    } else {
      // One compound statement, so that no yield comes between the event and the access.
      const parts = isBlocking(statement) ? [statement, ...settled] : [...settled, statement];
      const joint: Statement = { kind: "atomic", form: "step", body: parts, site: statement.site };
      const mover = movers.of(statement);
      movers.set(joint, mover === "right" ? mover : "neither");
      block.push(joint);
    }
  });
}
