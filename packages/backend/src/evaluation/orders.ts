/**
 * Decides where the order of evaluation matters. The analyses of the program in its usual order tell which events of an
 * expression do not commute. If there are any, their orders are written into the source and translation starts again,
 * until it finds no more. A program in which no order matters is thus translated just once, and as it stands.
 *
 *     r = a - b;   ⟶   if (choose(2)) { u = b; t = a; } else { t = a; u = b; }  r = t - u;
 */

import * as ir from "@c2pml/ir";
import type { Program, Statement } from "@c2pml/ir";
import { FREQUENCIES, VALUES, WARY_VALUES } from "../analysis/facts.ts";
import type { Movers } from "../analysis/movers.ts";
import type { Values } from "../analysis/values.ts";
import type { Config } from "../config.ts";
import { Unit, type Fact, type Pass } from "../pass.ts";
import { moversWithout, SOLO, type Shelter } from "../steps/movers.ts";
import { Effects, type Conflicts } from "./effects.ts";
import { forEachOpenPair, type Event } from "./events.ts";
import { openOrders } from "./open.ts";

const OPEN_ORDERS: Fact<OpenOrders> = { name: "the orders of evaluation" };

export const conflicts: Pass = {
  name: "conflicts",
  summary: "finds the operands whose order matters within one thread",
  run(unit) {
    if (!unit.find(OPEN_ORDERS)) unit.set(OPEN_ORDERS, new OpenOrders(unit.source, unit.config));
    unit.get(OPEN_ORDERS).noteResolved(unit.program, () => unit.get(WARY_VALUES));
  },
};

export const orders: Pass = {
  name: "orders",
  summary: "finds the operands whose order other threads can notice, and starts again with all that matter written out",
  preserves: [VALUES, FREQUENCIES],
  run(unit) {
    const open = unit.get(OPEN_ORDERS);
    open.noteMovers(unit.program, unit.get(SOLO), (...shelters) => moversWithout(unit, shelters));
    const widened = open.widened();
    if (!widened) return;
    unit.successor = new Unit(widened, unit.config);
    unit.successor.set(OPEN_ORDERS, open);
  },
};

/** The source of a unit that has come through `orders`, with loops for the orders that allow it. */
export function withOrdersInLoops(unit: Unit): Program {
  return unit.get(OPEN_ORDERS).written(true);
}

/** The movers of the program if these shelters did not count, and all others did. */
type MoversWithout = (...shelters: Shelter[]) => Movers;

type Test = (event: Event) => boolean;

class OpenOrders {
  /** The pairs that are not known to matter. */
  private pairs: (readonly [Event, Event])[] = [];
  private readonly mattering = new Map<object, Set<object>>();
  private effects?: Effects;
  /** The events that a signal handler could notice, which count as if another thread could. */
  private interrupted: ReadonlySet<Event> = new Set();
  private hasGrown = false;

  constructor(
    private readonly source: Program,
    private readonly config: Config,
  ) {
    if (config.needs.has("each-run")) return;
    for (const procedure of source.procedures)
      if (procedure.origin === "user" && !source.conditions.includes(procedure))
        forEachOpenPair(procedure, (first, second) => this.pairs.push([first, second]));
  }

  /** Looks for conflicts within one thread, before inlining makes locals of what two calls share. */
  noteResolved(program: Program, values: () => Values): void {
    if (this.pairs.length === 0) return;
    this.effects = new Effects(program);
    this.open(this.effects.conflicts(values));
    this.interrupted = this.effects.noticedByHandlers(this.pairs.flat(), values);
  }

  /**
   * Two events matter if other threads can notice both, unless both just load values to print: whatever can go wrong in
   * one such load can in any order. So do two of which one takes away what shelters the other: it takes or releases a
   * lock, publishes an object, or starts or joins a thread.
   */
  noteMovers(program: Program, solo: ReadonlySet<Statement>, moversWithout: MoversWithout): void {
    const { effects } = this;
    if (!effects || this.pairs.length === 0) return;
    const all = program.procedures.flatMap(({ body }) => ir.allStatements(body));
    const accompanied = all.filter((statement) => !solo.has(statement));
    if (accompanied.length + this.interrupted.size === 0) return;
    const noticed = ({ contended, endangered }: Movers): Statement[] => [...contended, ...endangered];
    const movers = moversWithout();
    const exposedWithout = (...shelters: Shelter[]): Test => {
      let test: Test | undefined;
      return (event) => (test ??= effects.leadingTo(noticed(moversWithout(...shelters))))(event);
    };
    const among = (test: (statement: Statement) => boolean): Test => effects.leadingTo(accompanied.filter(test));

    const isShown = onlyShown(all);
    const byThreads = effects.leadingTo(noticed(movers).filter((statement) => !isShown(statement)));
    const glancesByThreads = effects.leadingTo(noticed(movers).filter(isShown));
    const { interrupted } = this;
    const isUsed = effects.leadingTo(interrupted.size > 0 ? all.filter((statement) => !isShown(statement)) : []);
    const isNoticed: Test = (event) => byThreads(event) || (interrupted.has(event) && isUsed(event));
    const glances: Test = (event) => glancesByThreads(event) || interrupted.has(event);
    const locks = among(({ kind }) => ["acquire", "release", "section", "await"].includes(kind));
    const manages = effects.making(({ kind }) => kind === "spawn" || kind === "join");
    const publishes = among((statement) => statement.kind === "store" && movers.contended.has(statement));
    const buffers = this.config.memory.isWeak || this.config.checks.has("races");
    const fences = among((statement) => buffers && isFence(statement));
    const isVisible: Test = (event) => [isNoticed, locks, manages, fences].some((test) => test(event));
    const rules: [Test, Test][] = [
      [isVisible, (event) => isVisible(event) || glances(event)],
      [locks, exposedWithout("locks", "unpublished")],
      [publishes, exposedWithout("unpublished")],
      [manages, exposedWithout("solo", "locks", "unpublished")],
    ];
    this.open((a, b) => rules.some(([one, other]) => (one(a) && other(b)) || (one(b) && other(a))));
  }

  /** The source with the orders that matter, if more do than when this was last asked. */
  widened(): Program | undefined {
    if (!this.hasGrown) return undefined;
    this.hasGrown = false;
    return this.written(false);
  }

  written(loops: boolean): Program {
    return openOrders(this.source, (first, second) => !!this.mattering.get(first.key)?.has(second.key), loops);
  }

  private open(matters: Conflicts): void {
    this.pairs = this.pairs.filter(([first, second]) => {
      if (!matters(first, second)) return true;
      ir.remembered(this.mattering, first.key, () => new Set()).add(second.key);
      this.hasGrown = true;
      return false;
    });
  }
}

/** A test for the loads whose values go nowhere but into the output. */
function onlyShown(all: readonly Statement[]): (statement: Statement) => boolean {
  const used = new Set<ir.Local>();
  const use = (statement: Statement): void => ir.forEachUse(statement, (local) => used.add(local));
  for (const statement of all)
    if (statement.kind === "assign" ? statement.target.pinned : statement.kind !== "print") use(statement);
  const assignments = ir.groupBy(all, (statement) => (statement.kind === "assign" ? statement.target : undefined));
  for (const local of used) assignments.get(local)?.forEach(use);
  return (statement) => statement.kind === "load" && !statement.target.pinned && !used.has(statement.target);
}

function isFence(statement: Statement): boolean {
  return (
    statement.kind === "fence" ||
    statement.kind === "atomic" ||
    (statement.kind === "store" && statement.order !== "plain" && statement.order !== "relaxed")
  );
}
