/**
 * Writes out the orders in which an expression may be evaluated, as far as they matter:
 *
 *     t = x; u = y;   ⟶   if (choose(2) == 0) { t = x; u = y; } else { u = y; t = x; }
 *
 * Orders that have done the same events go on from one label, so n events take n·2ⁿ⁻¹ copies and not n·n!. The code has
 * no loop, and taking 0 at every choice gives the usual order.
 */

import {
  allStatements,
  calleeOf,
  code,
  Code,
  constant,
  copyBody,
  copyProgram,
  equals,
  INT,
  remembered,
  temporary,
  variable,
  type EvaluatedSite,
  type Label,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import {
  acts,
  has,
  isCall,
  isInterruption,
  only,
  rewriteExpressions,
  type Event,
  type Events,
  type FullExpression,
} from "./events.ts";
import { inLoop } from "./looped.ts";

/** An expression may grow to this many times its size, which is enough for four events, and by this many statements. */
const GROWTH = 8;
const ALLOWANCE = 3000;

const TOO_MANY = "this expression can be evaluated in too many orders to search; split it into several statements";

/**
 * Gives a copy. Two events whose order does not `matter` must commute, also with all that other threads do. A model for
 * reading has `loops` where it can.
 */
export function openOrders(source: Program, matters: (first: Event, second: Event) => boolean, loops = false): Program {
  // As conditions, the procedures that nothing calls are copied too.
  const copy = copyProgram({ ...source, conditions: [...source.conditions, ...source.procedures] });
  const program = { ...copy, conditions: copy.conditions.slice(0, source.conditions.length) };
  const sizes = new Map<Procedure, number>();
  const sizeOf = (body: readonly Statement[]): number =>
    allStatements(body).reduce((sum, statement) => {
      const callee = isInterruption(statement) ? undefined : calleeOf(statement);
      if (callee && !sizes.has(callee)) sizes.set(callee, 0).set(callee, Math.min(sizeOf(callee.body), ALLOWANCE));
      return sum + 1 + (callee ? sizes.get(callee)! : 0);
    }, 0);
  for (const { body } of program.procedures)
    rewriteExpressions(body, (expression) => {
      const { events } = expression;
      const pairs = expression.openPairs(acts).filter(([first, second]) => matters(events[first], events[second]));
      if (pairs.length === 0) return undefined;
      const orders = new Orders(expression, pairs);
      return (
        (loops ? orders.writeLoop() : undefined) ?? orders.write(events.map(({ statements }) => sizeOf(statements)))
      );
    });
  return program;
}

/** A point of the evaluation, known by the events that are done. */
interface Point {
  readonly done: Events;
  readonly next: Point[];
  readonly label: Label;
  arrivals: number;
}

class Orders {
  /** For each event whose place matters, in the usual order, the events that it does not commute with. */
  private readonly rivals = new Map<number, number[]>();
  private readonly events: readonly Event[];
  private readonly site: EvaluatedSite;

  constructor(
    private readonly expression: FullExpression,
    pairs: readonly [number, number][],
  ) {
    this.events = expression.events;
    const placed = new Set(pairs.flat());
    // To keep a call out of the middle of an update, the places of both its halves have to be known.
    if ([...placed].some((index) => isCall(this.events[index])))
      for (const halves of expression.updates)
        if (halves.some((index) => placed.has(index))) for (const index of halves) placed.add(index);
    for (const index of [...placed].sort((a, b) => a - b)) this.rivals.set(index, []);
    for (const [first, second] of pairs) {
      this.rivals.get(first)!.push(second);
      this.rivals.get(second)!.push(first);
    }
    const { span, statement } = this.events[pairs[0][0]].statements[0].site;
    this.site = { span, statement, evaluation: expression.outer };
  }

  write(sizes: readonly number[]): Statement[] {
    const points = this.explore(sizes);
    if (!points) return this.giveUp();
    const out = new Code(this.site);
    const [start, ...later] = points;
    this.writeEvents(out, start.done);
    this.writeFrom(out, start);
    const joins = later.filter(({ arrivals }) => arrivals > 1);
    for (const point of joins.sort((a, b) => Number(a.done - b.done))) {
      out.add({ kind: "label", label: point.label, site: this.site });
      this.writeFrom(out, point);
    }
    return out.statements;
  }

  writeLoop(): Statement[] | undefined {
    return inLoop(this.expression, [...this.rivals.keys()], this.site);
  }

  /** Gives nothing if the code would be too long, or if the rounds of a loop would have to interleave with the rest. */
  private explore(sizes: readonly number[]): Point[] | undefined {
    const isLoop = (event: Event): boolean => !isCall(event) && event.statements[0].kind === "loop";
    if ([...this.rivals.keys()].some((index) => isLoop(this.events[index]))) return undefined;
    let room = ALLOWANCE + GROWTH * sizes.reduce((sum, size) => sum + size);
    const points = new Map<Events, Point>();
    const pointAt = (done: Events): Point =>
      remembered(points, done, () => ({ done, next: [], label: { name: "evaluated", written: false }, arrivals: 0 }));
    pointAt(this.settled(0n));
    for (const point of points.values())
      for (const index of this.choicesAt(point.done)) {
        const next = pointAt(this.settled(point.done | only(index) | this.expression.before[index]));
        point.next.push(next);
        next.arrivals++;
        for (const added of this.indicesOf(next.done & ~point.done)) room -= sizes[added];
        if (room < 0) return undefined;
      }
    return [...points.values()];
  }

  /** Adds the events that usually come before the first open one. They commute with everything. */
  private settled(done: Events): Events {
    const first = [...this.rivals.keys()].find((index) => !has(done, index)) ?? this.events.length;
    return done | (only(first) - 1n);
  }

  /** The events that may come next. Those that cannot affect the first open one wait: they are a persistent set. */
  private choicesAt(done: Events): number[] {
    const { before, updates } = this.expression;
    const open = [...this.rivals.keys()].filter((index) => !has(done, index));
    const awaited = (index: number): number[] => open.filter((other) => has(before[index], other));
    const halves = updates.filter((update) => update.every((index) => this.rivals.has(index)));
    const bound = new Set(halves.length > 0 ? open : open.slice(0, 1));
    for (const index of bound)
      for (const other of [...this.rivals.get(index)!, ...awaited(index)]) if (!has(done, other)) bound.add(other);
    const isUpdating = halves.some(([load, store]) => has(done, load) && !has(done, store));
    return open.filter(
      (index) => bound.has(index) && awaited(index).length === 0 && !(isUpdating && isCall(this.events[index])),
    );
  }

  private writeFrom(out: Code, { done, next }: Point): void {
    if (next.length === 0) return;
    const choice = next.length > 1 ? this.choose(out, next.length) : constant(0);
    out.dispatch(
      next,
      (point) => equals(choice, next.indexOf(point)),
      (point) => {
        this.writeEvents(out, point.done & ~done);
        if (point.arrivals > 1) out.add({ kind: "goto", label: point.label, site: this.site });
        else this.writeFrom(out, point);
      },
    );
  }

  private writeEvents(out: Code, set: Events): void {
    let guarded: { arm: unknown; body: Statement[] } | undefined;
    for (const index of this.indicesOf(set)) {
      const { statements, arms } = this.events[index];
      const arm = arms.at(-1);
      if (arm !== guarded?.arm) {
        guarded = arm && { arm, body: [] };
        if (arm)
          out.add({
            kind: "if",
            condition: variable(arm.guard),
            then: guarded!.body,
            otherwise: [],
            site: arm.of.site,
          });
      }
      for (const copy of copyBody(statements)) (guarded?.body ?? out.statements).push(copy);
    }
  }

  /** The usual order is still searched, but finding nothing there proves nothing. */
  private giveUp(): Statement[] {
    return code(this.site, (out) => {
      const condition = equals(this.choose(out, 2), 0);
      out.add({ kind: "limit", condition, reason: TOO_MANY, site: this.site });
      for (const statement of this.expression.statements) out.add(statement);
    });
  }

  private choose(out: Code, count: number): ReturnType<typeof variable> {
    const target = temporary(INT, "order");
    out.add({ kind: "choose", target, count, spurious: false, site: { ...this.site } });
    return variable(target);
  }

  private indicesOf(set: Events): number[] {
    return [...this.events.keys()].filter((index) => has(set, index));
  }
}
