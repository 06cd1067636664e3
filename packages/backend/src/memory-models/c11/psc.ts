/**
 * Keeps `psc` free of cycles. The order of `seq_cst` events need not be the order in which they run, so the model carries
 * the transitive closure of `psc`, as far as it can still lead to a cycle.
 *
 * An edge to an event that has already run comes only from an access that goes before a message `m`. It leads to the
 * *targets* of `m`: `m` and the later writes if they are `seq_cst`, and the fences that any of them happens before. From
 * a fence that happens before the access, it also leads to the fences that a read of one of them happens before, which
 * are the *wide* targets. So each message has a set of rows for its targets and one for its wide targets, and a row says
 * for each holder whether a target reaches, by `psc`, one of these events:
 *
 *     fence       a fence that happens before the holder
 *     incoming    an event that would have an edge to a fence at the holder
 *     onward      an access that is followed, on another location, by something that happens before the holder
 *     a location  an access to it that happens before the holder, or a fence that happens before such an access
 *
 * Those rows are passed on like any fact. The others stay put:
 *
 *     accesses    for a message: an access to it or an earlier one; for a thread: what has an edge to its next access
 *     fences      for a message: a fence that happens before an access to it or an earlier one
 *     earlier     the same without the reads of the message itself
 *
 * An access may go before `m` unless a target of `m` reaches it. The newest message is always allowed. So a program
 * needs none of this if it has no `seq_cst` fence, and no `seq_cst` access that can go before the newest message.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global } from "@c2pml/ir";
import { cell } from "../../cells/storage.ts";
import type { Messages } from "./messages.ts";
import { either, less, sum, write, type Views } from "./views.ts";

export interface Sequenced {
  /** The program has `seq_cst` fences; it has such accesses. */
  readonly fences: boolean;
  readonly accesses: boolean;
  /** Such an access may go before the newest message. If none may, only the wide targets are needed. */
  readonly lagging: boolean;
  /** How many cells have a row of their own. */
  readonly locations: number;
}

type Row = "fence" | "incoming" | "onward" | "accesses" | "fences" | "earlier";

const STAYING: readonly (Row | undefined)[] = ["accesses", "fences", "earlier"];

function rowsOf({ fences, accesses }: Sequenced): Row[] {
  return [
    ...(fences ? (["fence", "incoming", "fences", "earlier"] as const) : []),
    ...(accesses ? (["onward", "accesses"] as const) : []),
  ];
}

/** What a message's block has besides its first row, and whether each is passed on. */
export function blockFor(sequenced: Sequenced): boolean[] {
  const set = [
    ...rowsOf(sequenced).map((row) => !STAYING.includes(row)),
    ...Array<boolean>(sequenced.locations).fill(true),
  ];
  return [...(sequenced.lagging ? set : []), ...(sequenced.fences ? set : [])];
}

/** An access to the chosen message. The conditions are 0 or 1. */
export interface Access {
  readonly thread: Expression;
  readonly isSequenced: Expression;
  readonly writes: Expression;
  /** Which of the cells with a row of their own it is to. */
  readonly location?: Expression;
}

export class Psc {
  private readonly rows: Row[];
  private readonly width: number;
  /** From a block's first set to its wide one. */
  private readonly toWide: number;
  /** For each thread, the key of its last event, or 0 if that was no access to a cell with a history. */
  private readonly lastKeys?: Global;

  constructor(
    private readonly views: Views,
    private readonly messages: Messages,
    private readonly sequenced: Sequenced,
  ) {
    this.rows = rowsOf(sequenced);
    this.width = this.rows.length + sequenced.locations;
    this.toWide = sequenced.lagging ? this.width : 0;
    if (sequenced.accesses)
      this.lastKeys = views.context.storage.add("last_cell", ir.elementTypeOf(messages.keys), [
        views.dimensions.threads + 1,
      ]);
  }

  /** An event that changes no view has come between two accesses. */
  separate(out: Code, thread: Expression): void {
    if (this.lastKeys) write(out, cell(this.lastKeys, thread), 0);
  }

  /** Comes first in every other event. */
  advance(out: Code, thread: Expression, key: Expression = ir.constant(0)): void {
    const { views, lastKeys } = this;
    if (!lastKeys) return;
    views.call(
      out,
      "next_event",
      "Takes account of the order of a thread's own events.",
      { thread, key },
      (body, given) => {
        const [current, own] = [views.current(given.thread), views.own(given.thread)];
        const last = cell(lastKeys, given.thread);
        const moves = body.let("moves", ir.or(ir.not(given.key), ir.binary("!=", ir.cast(last, ir.INT), given.key)));
        this.forEachSet(body, (set) => {
          body.if(ir.and(moves, ir.or(this.has(set, "onward", current), this.has(set, "accesses", current))), () => {
            this.add(body, set, "onward", own);
            this.add(body, set, "incoming", own);
            this.add(body, set, "accesses", current);
          });
          body.if(this.has(set, "fence", current), () => this.add(body, set, "accesses", current));
        });
        write(body, last, given.key);
      },
    );
  }

  /** A `seq_cst` fence, after it has acquired and before it releases. */
  fence(out: Code, thread: Expression): void {
    const { views } = this;
    views.call(out, "order_fence", "Enters a seq_cst fence in their order.", { thread }, (body, given) =>
      this.forEachSet(body, (set, index, isWide) =>
        body.if(this.has(set, "incoming", views.current(given.thread)), () => {
          this.add(body, set, "fence", views.own(given.thread));
          this.add(body, set, "accesses", views.current(given.thread));
          this.ruleOut(body, set, index, isWide);
        }),
      ),
    );
  }

  /** Whether the access would close a cycle, if a message comes after the chosen one. */
  forbids({ thread, isSequenced, writes, location }: Access, acquires: Expression): Expression {
    const { views, messages } = this;
    const current = views.current(thread);
    const view = either(current, ir.select(acquires, messages.chosen, views.none));
    const targets = ir.plus(views.blockOf(ir.plus(messages.at, 1)), 1);
    const earlier = ir.or(this.has(targets, "accesses", messages.chosen), this.has(targets, "fences", messages.chosen));
    const alike = location ? views.has(this.rowAt(targets, location), view) : ir.constant(0);
    return ir.or(
      this.has(ir.plus(targets, this.toWide), "fence", view),
      ir.and(
        this.ifLagging(isSequenced),
        ir.or(this.has(targets, "accesses", current), ir.select(writes, earlier, ir.truth(alike))),
      ),
    );
  }

  /** After the access has acquired and, if it writes, made its message; before it releases. */
  access(out: Code, { thread, isSequenced, writes, location }: Access): void {
    const { views, messages } = this;
    const { first, at, end, chosen } = messages;
    const values = { thread, sc: isSequenced, writes, location: location ?? ir.constant(-1) };
    views.call(out, "order_access", "Enters an access in the order of seq_cst events.", values, (body, given) => {
      const [current, own] = [views.current(given.thread), views.own(given.thread)];
      const here = body.let("here", views.message(at));
      const later = body.let("later", ir.binary("-", views.message(end), views.message(ir.plus(at, 1))));
      const hasRow = this.sequenced.locations > 0 ? ir.binary(">=", given.location, ir.constant(0)) : ir.constant(0);
      this.forEachSet(body, (set, index, isWide) => {
        const isOwn = body.let("is_own", ir.and(less(first, index), ir.not(less(at, index))));
        const fenced = body.keep(this.has(set, "fence", current), "fenced");
        const follows = body.let(
          "follows",
          ir.and(given.writes, ir.or(this.has(set, "accesses", chosen), this.has(set, "fences", chosen))),
        );
        const alike = body.keep(ir.and(hasRow, views.has(this.rowAt(set, given.location), current)), "alike");
        const reached = body.let(
          "reached",
          ir.and(
            given.sc,
            ir.or(this.has(set, "accesses", current), alike, follows, ir.and(given.writes, ir.or(fenced, isOwn))),
          ),
        );
        const isRead = ir.and(ir.not(given.writes), this.has(set, "earlier", here));
        if (this.sequenced.fences)
          body.if(ir.or(alike, follows, isRead, ir.and(isOwn, ir.or(given.writes, isWide))), () =>
            this.add(body, set, "incoming", own),
          );
        body.if(ir.and(hasRow, ir.or(fenced, reached)), () => views.add(body, this.rowAt(set, given.location), own));
        body.if(follows, () => {
          body.if(this.has(set, "accesses", chosen), () => this.add(body, set, "accesses", here));
          body.if(this.has(set, "fences", chosen), () => {
            this.add(body, set, "fences", here);
            this.add(body, set, "earlier", here);
          });
        });
        if (this.sequenced.accesses)
          body.if(reached, () => this.add(body, set, "accesses", either(current, here, later)));
        body.if(fenced, () => {
          this.add(body, set, "fences", either(here, later));
          this.add(body, set, "earlier", either(ir.select(given.writes, here, views.none), later));
        });
      });
      body.if(later, () => this.close(body, current, given.sc));
    });
  }

  /** Whatever reaches the access now reaches all that the targets of the next message do. */
  private close(out: Code, current: Expression, isSequenced: Expression): void {
    const { views, width } = this;
    const targets = out.let("targets", ir.plus(views.blockOf(ir.plus(this.messages.at, 1)), 1));
    this.forEachSet(out, (set, index, isWide) => {
      const fenced = this.has(set, "fence", current);
      out.if(ir.or(fenced, ir.and(this.ifLagging(isSequenced), this.has(set, "accesses", current))), () => {
        const from = out.let("from", ir.select(fenced, ir.plus(targets, this.toWide), targets));
        out.count(0, width, (row) => views.add(out, sum(set, row), views.get(sum(from, row))), "row");
        this.ruleOut(out, set, index, isWide);
      });
    });
  }

  /** A holder after a fence that the wide targets reach can never go before the message, just as if it had seen it. */
  private ruleOut(out: Code, set: Expression, index: Expression, isWide: Expression): void {
    const { views } = this;
    out.if(isWide, () => views.add(out, views.blockOf(index), views.get(ir.plus(set, this.rows.indexOf("fence")))));
  }

  private ifLagging(condition: Expression): Expression {
    return this.sequenced.lagging ? condition : ir.constant(0);
  }

  /** Gives the first row of each set of targets, the index of its message, and whether they are the wide ones. */
  private forEachSet(out: Code, visit: (set: Expression, index: Expression, isWide: Expression) => void): void {
    const [{ views, toWide }, { fences, lagging }] = [this, this.sequenced];
    const shift = ir.constant(Number(fences && lagging));
    out.count(ir.binary("<<", ir.constant(1), shift), ir.binary("<<", views.messages, shift), (number) => {
      const [index, isWide] = [
        ir.binary(">>", number, shift),
        fences && lagging ? ir.binary("&", number, shift) : ir.constant(Number(fences)),
      ];
      const set = ir.plus(sum(views.blockOf(index), ir.binary("*", isWide, ir.constant(toWide))), 1);
      // The oldest message of a cell has no targets.
      const hasEarlier = ir.equals(this.messages.keyAt(index), this.messages.keyAt(ir.plus(index, -1)));
      out.if(hasEarlier, () => visit(out.let("set", set), index, isWide));
    });
  }

  private rowAt(set: Expression, location: Expression): Expression {
    return sum(ir.plus(set, this.rows.length), location);
  }

  /** A row that the program has no use for is empty. */
  private has(set: Expression, row: Row, holders: Expression): Expression {
    return this.rows.includes(row)
      ? ir.truth(this.views.has(ir.plus(set, this.rows.indexOf(row)), holders))
      : ir.constant(0);
  }

  private add(out: Code, set: Expression, row: Row, holders: Expression): void {
    if (this.rows.includes(row)) this.views.add(out, ir.plus(set, this.rows.indexOf(row)), holders);
  }
}
