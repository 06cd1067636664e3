/**
 * At the end of a step, forgets what can no longer matter, so that equal futures are equal states and spin loops end:
 *
 * - an access that every thread that could conflict with it knows of;
 * - the oldest message of a cell, once every thread that could take it has seen the next;
 * - the only message of a cell, if there is nothing to learn from it;
 * - a message that has the value and the view of the one before it, with no room for a write between them. Whoever could
 *   read the earlier can read the later to the same effect.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global } from "@c2pml/ir";
import { cell } from "../../cells/storage.ts";
import type { Messages } from "./messages.ts";
import { both, either, less, without, write, type Views } from "./views.ts";

export interface Needs {
  readonly interests: number;
  /** For each of the first rows, the interest that it is kept for. */
  readonly ofRows: readonly number[];
  /** By key: the interest in older messages, and that in writing. */
  readonly older: readonly number[];
  readonly writing: readonly number[];
  /** The keys from here on stand for stores that wait in a buffer. */
  readonly firstBuffered: number;
  /** The oldest message of a cell may hold a value that was never written, which is like no other. */
  readonly keepsOldest: boolean;
}

export class Tidier {
  /** For each interest, the threads that have it. */
  private readonly wanted: Global;

  constructor(
    private readonly views: Views,
    private readonly messages: Messages,
    private readonly needs: Needs,
  ) {
    const comment = "For each sort of access, the threads that may still make one.";
    const type = views.dimensions.threads < 8 ? ir.BYTE : views.type;
    this.wanted = views.context.storage.add("wanted_by", type, [Math.max(needs.interests, 1)], { comment });
  }

  declare(out: Code, thread: Expression, interests: number): void {
    const { views, wanted } = this;
    if (this.needs.interests === 0) return;
    const values = { thread: views.current(thread), bits: ir.constant(interests) };
    views.call(out, "intend", "Notes what a thread may still do.", values, (body, given) =>
      body.count(0, this.needs.interests, (at) => {
        const has = both(ir.binary(">>", given.bits, at), ir.constant(1));
        const threads = this.threadsWith(at);
        write(body, cell(wanted, at), ir.select(has, either(threads, given.thread), without(threads, given.thread)));
      }),
    );
  }

  tidy(out: Code): void {
    const { views, needs } = this;
    views.call(out, "tidy", "Forgets what no thread can come to depend on.", {}, (body) => {
      const interests = views.constants("row_interest", needs.ofRows);
      if (needs.ofRows.length > 0)
        body.count(
          0,
          needs.ofRows.length,
          (row) => body.if(this.allHave(row, cell(interests, row)), () => views.set(body, row, views.none)),
          "row",
        );
      if (views.dimensions.messages.size === 0) return;
      body.loop((leaveIf) => leaveIf(ir.not(this.sweep(body))));
    });
  }

  private threadsWith(interest: Expression): Expression {
    return ir.cast(cell(this.wanted, interest), this.views.type);
  }

  private allHave(row: Expression, interest: Expression): Expression {
    return ir.not(without(this.threadsWith(interest), this.views.get(row)));
  }

  /** Goes through the messages once, and gives whether it has taken any out. */
  private sweep(out: Code): Expression {
    const { views, messages } = this;
    const [index, victim, block, changed] = ["index", "victim", "block", "changed"].map((name) =>
      out.let(name, ir.constant(0)),
    );
    const previous = out.let("previous", ir.constant(0));
    out.loop((leaveIf) => {
      leaveIf(ir.not(less(index, views.messages)));
      out.assign(victim.local, ir.constant(-1));
      const key = out.let("key", messages.keyAt(index));
      this.judge(out, index, key, ir.binary("!=", key, previous), (message, blockIndex) => {
        out.assign(victim.local, message);
        out.assign(block.local, blockIndex);
      });
      const keep = (): void => {
        out.assign(previous.local, key);
        out.assign(index.local, ir.plus(index, 1));
      };
      out.if(less(victim, ir.constant(0)), keep, () => {
        messages.remove(out, victim, block);
        out.assign(changed.local, ir.constant(1));
      });
    });
    return changed;
  }

  /** Calls `pick` where this message or the next can go, with the block that goes too. */
  private judge(
    out: Code,
    index: Expression,
    key: Expression,
    isOldest: Expression,
    pick: (message: Expression, block: Expression) => void,
  ): void {
    const { views, messages, needs } = this;
    const next = ir.plus(index, 1);
    const whenNewest = (): void =>
      out.if(ir.and(isOldest, less(key, ir.constant(needs.firstBuffered))), () => {
        for (const values of messages.values) write(out, cell(values, index), 0);
        const bit = out.let("bit", views.message(index));
        out.if(
          views.noRow(out, (row) => views.has(row, bit)),
          () => pick(index, index),
        );
      });
    const whenFollowed = (glued: Global): void => {
      const [older, writing] = [
        views.constants("older_interest", needs.older),
        views.constants("write_interest", needs.writing),
      ];
      const seen = out.let("seen", views.blockOf(next));
      out.if(this.allHave(seen, cell(writing, key)), () => write(out, cell(glued, next), 1));
      const areAlike = messages.values.map((values) => ir.equals(cell(values, index), cell(values, next)));
      const mayMerge = ir.and(cell(glued, next), needs.keepsOldest ? ir.not(isOldest) : ir.constant(1), ...areAlike);
      out.if(
        ir.and(isOldest, this.allHave(seen, cell(older, key))),
        () => pick(index, next),
        () => out.if(mayMerge, () => this.merge(out, index, seen, () => pick(next, next))),
      );
    };
    out.if(
      ir.binary("!=", key, messages.keyAt(next)),
      whenNewest,
      () => messages.glued && whenFollowed(messages.glued),
    );
  }

  /** The later message's own block does not count, since it goes with it. */
  private merge(out: Code, index: Expression, laterBlock: Expression, pick: () => void): void {
    const { views, messages } = this;
    const bit = out.let("bit", views.message(index));
    const differs = (row: Expression): Expression =>
      ir.and(
        both(ir.binary("^", views.get(row), ir.binary(">>", views.get(row), ir.constant(1))), bit),
        ir.or(less(row, laterBlock), ir.not(less(row, ir.plus(laterBlock, views.dimensions.block.length)))),
      );
    out.if(views.noRow(out, differs), () => {
      const end = out.count(
        index,
        views.messages,
        (other, leaveIf) => leaveIf(ir.binary("!=", messages.keyAt(other), messages.keyAt(index))),
        "end",
      );
      messages.tell(out, "merge", messages.keyAt(index), ir.plus(ir.binary("-", end, index), -2));
      pick();
    });
  }
}
