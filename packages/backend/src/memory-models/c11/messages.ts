/**
 * The messages: what the writes to atomic cells and locks have left. All stand in one list, by key and then in `mo`, so
 * equal histories are equal states. The newest value is in the cell itself, and a cell with one message that nobody could
 * learn from has no entry. Where there are histories, the first row of a block says who has seen that message or a later
 * one; the block of a cell's oldest message is empty.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global } from "@c2pml/ir";
import { noted, type MessageEvent } from "../../cells/notes.ts";
import { cell } from "../../cells/storage.ts";
import { both, either, less, sum, without, write, type Views } from "./views.ts";

export class Messages {
  /** Set by `find`: a cell's messages are those from `first` up to `end`. */
  readonly first: ir.Cell;
  readonly end: ir.Cell;
  /** Set by `choose`: an index; how many messages of the cell come after it; its bit, or 0 if the cell has no entry. */
  readonly at: ir.Cell;
  readonly behind: ir.Cell;
  readonly chosen: ir.Cell;
  readonly keys: Global;
  /** No write can come between this message and the one before it. */
  readonly glued?: Global;

  /** `values` has an array for each kind of cell that has a history. */
  constructor(
    private readonly views: Views,
    keys: number,
    readonly values: readonly Global[],
  ) {
    const { storage } = views.context;
    const { size } = views.dimensions.messages;
    [this.first, this.end, this.at, this.behind] = ["first", "end", "at", "behind"].map((name) =>
      views.register(`message_${name}`),
    );
    this.chosen = views.register("message_bit", views.type);
    // One more, so that a neighbour can be looked at without a test.
    this.keys = storage.add("message_cell", keys < 256 ? ir.BYTE : ir.INT, [size + 1]);
    if (values.length > 0) this.glued = storage.add("message_glued", ir.BOOL, [size + 1]);
  }

  keyAt(index: Expression): Expression {
    return ir.cast(cell(this.keys, index), ir.INT);
  }

  find(out: Code, key: Expression): void {
    const { views, first, end } = this;
    views.call(out, "find_messages", "Finds the messages of a cell.", { key }, (body, given) => {
      const skip = (place: ir.Cell, goesOn: (key: Expression) => Expression): void =>
        body.loop((leaveIf) => {
          leaveIf(ir.not(goesOn(this.keyAt(place))));
          write(body, place, ir.plus(place, 1));
        });
      write(body, first, 0);
      skip(first, (other) => ir.and(other, less(other, given.key)));
      write(body, end, first);
      skip(end, (other) => ir.equals(other, given.key));
    });
  }

  /** Like `find`, but gives the cell an entry if it has none. */
  open(out: Code, key: Expression): void {
    this.find(out, key);
    out.if(ir.equals(this.first, this.end), () => this.insert(out, this.first, key));
  }

  /** The thread acquires the newest message of a cell into these holders. */
  take(out: Code, key: Expression, to: Expression): void {
    if (ir.isConstant(to, 0n)) return;
    this.find(out, key);
    out.if(less(this.first, this.end), () => this.views.pass(out, this.newest(out), to));
  }

  /** The newest message of a cell learns what these holders know, besides or `instead` of what it knew. */
  give(out: Code, key: Expression, from: Expression, instead = false): void {
    const isEmpty = ir.isConstant(from, 0n);
    if (isEmpty && !instead) return;
    if (isEmpty) this.find(out, key);
    else this.open(out, key);
    out.if(isEmpty ? less(this.first, this.end) : ir.constant(1), () => {
      const newest = this.newest(out);
      if (instead) this.views.clear(out, newest);
      this.views.pass(out, from, newest);
    });
  }

  private newest(out: Code): Expression {
    write(out, this.chosen, this.views.message(ir.plus(this.end, -1)));
    return this.chosen;
  }

  /** After `find`: any message that the thread's view does not rule out and, if it `writes`, that has room behind it. */
  choose(out: Code, thread: Expression, writes: boolean): void {
    const { views, first, end, at } = this;
    const values = { thread: views.current(thread), writes: ir.constant(Number(writes)) };
    views.call(out, "choose_message", "Chooses the message to read, or to write after.", values, (body, given) => {
      write(body, at, ir.plus(end, -1));
      const index = body.let("index", at);
      body.loop((leaveIf) => {
        leaveIf(ir.not(less(first, index)));
        leaveIf(views.has(views.blockOf(index), given.thread));
        body.if(ir.not(ir.and(given.writes, cell(this.glued!, index))), () => {
          leaveIf(ir.not(body.choose(2)));
          write(body, at, ir.plus(index, -1));
        });
        body.assign(index.local, ir.plus(index, -1));
      });
      this.settle(body);
    });
  }

  chooseNewest(out: Code): void {
    this.views.call(out, "choose_newest", "Takes the newest message.", {}, (body) => {
      write(body, this.at, ir.plus(this.end, -1));
      this.settle(body);
    });
  }

  private settle(out: Code): void {
    const { views, first, end, at, behind, chosen } = this;
    write(out, behind, ir.binary("-", ir.plus(end, -1), at));
    write(out, chosen, ir.select(less(first, end), views.message(at), views.none));
    this.tell(out, "choice", this.keyAt(first), behind);
  }

  /** For a replay, which has to know which write a message stands for. */
  tell(out: Code, event: MessageEvent, ...values: [Expression, Expression]): void {
    const [first, second] = values.map((value) => ({ value, format: "%d" }));
    const pieces =
      event === "round"
        ? ["round: ", first, " choices, counts ", second, "\n"]
        : [`${event}: cell `, first, ", ", second, " before the newest\n"];
    out.add({ kind: "print", stream: "stdout", pieces, site: noted(out.site, { kind: "message", event }) });
  }

  /** The thread has seen the chosen message, and so rules out those before it. */
  see(out: Code, thread: Expression): void {
    const { views } = this;
    views.call(
      out,
      "see_message",
      "The thread can read no older message any more.",
      { thread: views.own(thread) },
      (body, given) =>
        body.count(ir.plus(this.first, 1), ir.plus(this.at, 1), (index) =>
          views.add(body, views.blockOf(index), given.thread),
        ),
    );
  }

  /** Puts a message after the chosen one, and moves `at` to it. `chosen` stays the bit of the one before. */
  append(out: Code, key: Expression, isUpdate: boolean): void {
    const values = { key, glued: ir.constant(Number(isUpdate)) };
    this.views.call(out, "write_message", "Puts a new message after the chosen one.", values, (body, given) => {
      this.tell(body, "write", given.key, this.behind);
      write(body, this.at, ir.plus(this.at, 1));
      this.insert(body, this.at, given.key);
      write(body, cell(this.glued!, this.at), ir.truth(given.glued));
    });
  }

  /** It knows nothing. Whoever has seen a later message of the cell has seen it. */
  insert(out: Code, index: Expression, key: Expression): void {
    const { views, end } = this;
    const { messages, block } = views.dimensions;
    views.call(out, "insert_message", "Makes room for a message.", { index, key }, (body, given) => {
      body.limit(
        less(views.messages, ir.constant(messages.size)),
        "the number of writes that threads may still read or learn from",
        messages,
      );
      const at = body.let("at", given.index);
      const lower = body.let("lower", ir.plus(views.message(at), -1));
      const widened = (row: Expression): Expression => sum(views.get(row), without(views.get(row), lower));
      countDown(body, views.messages, at, (to) => {
        for (const array of this.arrays) write(body, cell(array, to), cell(array, ir.plus(to, -1)));
      });
      for (const array of this.arrays) write(body, cell(array, at), array === this.keys ? given.key : 0);
      write(body, views.count, ir.plus(views.messages, 1));
      const next = body.keep(views.blockOf(ir.plus(at, 1)), "next");
      if (block.length > 0)
        countDown(body, ir.plus(views.blockOf(views.messages), -1), ir.plus(next, -1), (row) =>
          views.set(body, row, widened(ir.plus(row, -block.length))),
        );
      body.count(0, next, (row) => views.set(body, row, widened(row)), "row");
      if (block.length > 0) body.if(ir.equals(at, end), () => this.clearBlock(body, at));
      write(body, end, ir.plus(end, 1));
    });
  }

  /** Takes out the view and the value of one message, and the block of that one or the next. */
  remove(out: Code, index: Expression, blockIndex: Expression): void {
    const { views } = this;
    const { length } = views.dimensions.block;
    views.call(
      out,
      "remove_message",
      "Closes the gap that a message leaves.",
      { index, block: blockIndex },
      (body, given) => {
        const lower = body.let("lower", ir.plus(views.message(given.index), -1));
        const narrowed = (row: Expression): Expression =>
          either(both(views.get(row), lower), without(ir.binary(">>", views.get(row), ir.constant(1)), lower));
        if (this.glued) body.if(less(given.index, given.block), () => write(body, cell(this.glued!, given.block), 0));
        body.count(given.index, views.messages, (to) => {
          for (const array of this.arrays) write(body, cell(array, to), cell(array, ir.plus(to, 1)));
        });
        write(body, views.count, ir.plus(views.messages, -1));
        const gap = body.keep(views.blockOf(given.block), "gap");
        body.count(0, gap, (row) => views.set(body, row, narrowed(row)), "row");
        if (length === 0) return;
        const last = body.let("last", views.blockOf(views.messages));
        body.count(gap, last, (row) => views.set(body, row, narrowed(ir.plus(row, length))), "row");
        this.clearBlock(body, views.messages);
      },
    );
  }

  private clearBlock(out: Code, index: Expression): void {
    const { views } = this;
    out.each(0, views.dimensions.block.length, (row) => views.set(out, sum(views.blockOf(index), row), views.none));
  }

  /** The cell starts afresh, as after a plain write. */
  drop(out: Code, key: Expression): void {
    const { first, end } = this;
    this.views.call(out, "drop_messages", "Forgets all messages of a cell.", { key }, (body, given) => {
      this.find(body, given.key);
      body.loop((leaveIf) => {
        leaveIf(ir.equals(first, end));
        write(body, end, ir.plus(end, -1));
        this.remove(body, end, end);
      });
    });
  }

  private get arrays(): Global[] {
    return [this.keys, ...(this.glued ? [this.glued] : []), ...this.values];
  }
}

/** From `from` down to, not including, `to`. */
function countDown(out: Code, from: Expression, to: Expression, visit: (index: Expression) => void): void {
  const index = out.let("i", from);
  out.loop((leaveIf) => {
    leaveIf(ir.not(less(to, index)));
    visit(index);
    out.assign(index.local, ir.plus(index, -1));
  });
}
