/**
 * Time-outs are slow: a cycle is a livelock only if, whenever a sleep or timed wait in it runs out, every thread that
 * could move meanwhile has moved. Weak fairness alone would let a thread that polls under a lock keep all others out.
 *
 *     begin wait;      ⟶   for each other thread t: debt[self][t] = can_move(t) ? OWES : STILL; yield;
 *     any step of t    ⟶   debt[…][t] = MOVED; the step
 *     wait runs out;   ⟶   if (some debt[self][t] is OWES, or is STILL and can_move(t)) progress;
 *
 * So no run is lost, and a cycle with a hasty time-out does not count. To let others compute `can_move`, a thread
 * publishes where it blocks, and the locals that its wait depends on. One that can move only in the middle of a wait
 * owes nothing, which errs toward reporting a livelock.
 */

import {
  allStatements,
  and,
  BYTE,
  calleeOf,
  cast,
  code,
  constant,
  equals,
  forEachPart,
  ghost,
  insert,
  INT,
  or,
  rewrite,
  select,
  someStatement,
  substitute,
  temporary,
  truth,
  variable,
  type Acquire,
  type Await,
  type Code,
  type Expression,
  type Global,
  type Local,
  type Procedure,
  type Program,
  type Site,
  type Statement,
  type Yield,
} from "@c2pml/ir";
import { invocationsIn } from "../analysis/calls.ts";
import { VALUES } from "../analysis/facts.ts";
import { isBlocking, type MoverTable } from "../analysis/movers.ts";
import type { Fact, Pass } from "../pass.ts";
import { MOVERS } from "../steps/movers.ts";
import { THREADS, type Threads } from "../threads/threads.ts";

const WAITS: Fact<SlowWaits> = { name: "the timed waits" };

export const slowWaits: Pass = {
  name: "slow-waits",
  summary: "lets a time-out count as progress if a thread that could move has not",
  applies: ({ program }) => hasTimedWaits(program),
  preserves: [VALUES],
  run(unit) {
    unit.set(WAITS, new SlowWaits(unit.program, unit.get(THREADS), unit.get(MOVERS).kinds));
    unit.get(WAITS).noteWaits();
  },
};

export const debts: Pass = {
  name: "debts",
  summary: "makes each step tell the timed waits that its thread has moved",
  applies: (unit) => !!unit.find(WAITS),
  run: (unit) => unit.get(WAITS).noteSteps(),
};

const [MOVED, STILL, OWES] = [0, 1, 2];
/** Where a thread is. The places at which it may block follow. */
const [ABSENT, RUNNING] = [0, 1];

/** A statement at which a thread may block. */
interface Stop {
  readonly place: number;
  readonly wait: Await | Acquire;
  readonly self: Expression;
  readonly published: ReadonlyMap<Local, Global>;
}

export function isWaitMark(statement: Statement): statement is Yield {
  return statement.kind === "yield" && !!statement.wait;
}

export function hasTimedWaits({ procedures }: Program): boolean {
  return procedures.some(({ body }) => someStatement(body, isWaitMark));
}

const mayBe = (self: Expression, thread: number): boolean => self.kind !== "constant" || Number(self.value) === thread;
const blocks = (statement: Statement): boolean =>
  statement.kind !== "if" && statement.kind !== "loop" && isBlocking(statement);

class SlowWaits {
  private readonly site: Site;
  private readonly numbers: number[];
  private readonly selves: (readonly [Procedure, Expression])[];
  private readonly sleepers: number[];
  private readonly places: Global;
  private readonly debts: Global;
  private readonly stops = new Map<Statement, Stop>();

  /** Every procedure that runs in a thread must know its number. */
  constructor(
    private readonly program: Program,
    { count, selfOf }: Threads,
    private readonly movers: MoverTable,
  ) {
    const { span } = program.entry!;
    this.site = { span, statement: span, origin: "thread" };
    this.numbers = Array.from({ length: count }, (_, index) => index + 1);
    this.selves = [...selfOf].filter(([procedure]) => program.procedures.includes(procedure));
    this.sleepers = this.numbers.filter((thread) =>
      this.selves.some(([{ body }, self]) => mayBe(self, thread) && someStatement(body, isWaitMark)),
    );
    this.places = ghost("thread_place", INT, this.site, count + 1);
    this.debts = ghost("thread_debt", BYTE, this.site, count + 1, count + 1);
  }

  /** Comes before the threads are cut into steps, and adds none but for a hasty time-out. */
  noteWaits(): void {
    for (const [{ body }, self] of this.selves)
      insert(body, (statement, block) => {
        if (statement.kind === "atomic") rewrite(statement.body, (inner) => (isWaitMark(inner) ? [] : undefined));
        block.push(...(blocks(statement) ? this.publishing(statement, self) : [statement]));
      });
    const spawns = this.program.procedures.flatMap(invocationsIn).filter(({ kind }) => kind === "spawn");
    const roots = new Set([this.program.entry, ...spawns.map(calleeOf)]);
    for (const [procedure, self] of this.selves) {
      const site = { ...this.site, span: procedure.span, statement: procedure.span };
      const arrive = (place: number): Statement[] => this.code(site, (out) => out.set(this.places, [self], place));
      rewrite(procedure.body, (statement) => {
        if (isWaitMark(statement)) return this.marking(statement, self);
        return statement.kind === "return" && roots.has(procedure) ? [...arrive(ABSENT), statement] : undefined;
      });
      if (roots.has(procedure)) procedure.body.unshift(...arrive(RUNNING));
    }
  }

  /** Comes after: each step pays its thread's debts. One that may block does so once it has got through. */
  noteSteps(): void {
    for (const [{ body }, self] of this.selves)
      insert(body, (statement, block) => {
        const payment = (): Statement[] =>
          this.code({ ...statement.site, origin: "thread" }, (out) =>
            this.sleepers.forEach((sleeper) => out.set(this.debts, [constant(sleeper), self], MOVED)),
          );
        if (blocks(statement)) block.push(statement, ...payment());
        else block.push(...(block.at(-1)?.kind === "yield" && statement.kind !== "yield" ? payment() : []), statement);
        if (statement.kind === "loop" && statement.body.at(-1)?.kind === "yield") statement.body.push(...payment());
      });
  }

  /** The bookkeeping is part of the step beside it. */
  private code(site: Site, write: (out: Code) => void): Statement[] {
    return this.movers.commuting(code(site, write));
  }

  private publishing(statement: Statement, self: Expression): Statement[] {
    const wait = allStatements([statement]).find((part) => part.kind === "await" || part.kind === "acquire")!;
    const place = RUNNING + 1 + this.stops.size;
    const published = new Map<Local, Global>();
    for (const operand of wait.kind === "await" ? [wait.address, wait.condition] : [wait.address])
      forEachPart(operand, (part) => {
        if (part.kind !== "variable" || (wait.kind === "await" && part.local === wait.target)) return;
        published.set(part.local, ghost("waits_with", part.local.type, this.site, this.numbers.length + 1));
      });
    this.stops.set(statement, { place, wait, self, published });
    return this.code({ ...statement.site, origin: "thread" }, (out) => {
      for (const [local, global] of published) out.set(global, [self], variable(local));
      out.set(this.places, [self], place);
      out.add(statement);
      out.set(this.places, [self], RUNNING);
      for (const global of published.values()) out.set(global, [self], 0);
    });
  }

  private canMove(thread: number, out: Code): Expression {
    const result = temporary(INT, "can_move");
    const place = out.get(this.places, constant(thread));
    out.assign(result, equals(place, RUNNING));
    for (const stop of this.stops.values()) {
      if (!mayBe(stop.self, thread)) continue;
      out.if(equals(place, stop.place), () => {
        const { wait, published } = stop;
        const target = temporary(wait.kind === "await" ? wait.target.type : INT);
        const known = new Map([...published].map(([local, global]) => [local, out.get(global, constant(thread))]));
        const seen = (operand: Expression): Expression =>
          substitute(operand, (part) =>
            part.kind === "variable" ? cast(known.get(part.local) ?? variable(target), part.type) : undefined,
          );
        out.add({ kind: "load", target, address: seen(wait.address), order: "plain", text: wait.text, site: out.site });
        out.assign(result, wait.kind === "await" ? truth(seen(wait.condition)) : equals(variable(target), 0));
      });
    }
    return variable(result);
  }

  private marking({ wait, site }: Yield, self: Expression): Statement[] {
    const others = this.numbers.filter((thread) => self.kind !== "constant" || Number(self.value) !== thread);
    return this.code({ ...site, origin: "thread" }, (out) => {
      const note = (thread: number, debt: Expression | number): void =>
        out.set(this.debts, [self, constant(thread)], debt);
      if (wait === "begins") {
        for (const thread of others) note(thread, select(this.canMove(thread, out), constant(OWES), constant(STILL)));
        return out.add({ kind: "yield", site });
      }
      const owes = (thread: number): Expression => {
        const debt = out.get(this.debts, self, constant(thread));
        return or(equals(debt, OWES), and(equals(debt, STILL), this.canMove(thread, out)));
      };
      const isHasty = wait === "runs out" ? or(...others.map(owes)) : constant(0);
      for (const thread of others) note(thread, MOVED);
      out.if(isHasty, () => out.add({ kind: "yield", progress: true, site }));
    });
  }
}
