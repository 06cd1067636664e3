/**
 * All that the model knows of happens-before is one table. A row is a *fact*, such as the last write of a cell, and has a
 * bit for each *holder* that knows of it:
 *
 *     bit 0        the fact exists
 *     a thread     its current view; what its next acquire fence would make that; its view at its last release fence
 *     a message    what a thread learns by acquiring it
 *
 * The rows that belong to no message come first, and then a block of rows for each message.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Code, Expression, Global, IntegerType } from "@c2pml/ir";
import type { Context } from "../../cells/context.ts";
import { cell, initialize } from "../../cells/storage.ts";

export interface Dimensions {
  readonly threads: number;
  readonly acquireFences: boolean;
  readonly releaseFences: boolean;
  readonly messages: Bound;
  readonly fixedRows: number;
  /** For each row of a block, whether synchronizing passes it on. */
  readonly block: readonly boolean[];
}

export const MOST_HOLDERS = 127;

export function threadBits({
  threads,
  acquireFences,
  releaseFences,
}: Omit<Dimensions, "messages" | "fixedRows" | "block">): number {
  return 1 + threads * (1 + Number(acquireFences) + Number(releaseFences));
}

export const less = (left: Expression, right: Expression): Expression => ir.binary("<", left, right);
export const sum = (left: Expression, right: Expression): Expression => ir.binary("+", left, right);
export const times = (value: Expression, factor: number): Expression => ir.binary("*", value, ir.constant(factor));
export const either = (...masks: Expression[]): Expression => masks.reduce((all, mask) => ir.binary("|", all, mask));
export const both = (left: Expression, right: Expression): Expression => ir.binary("&", left, right);
export const without = (left: Expression, right: Expression): Expression => both(left, ir.unary("~", right));

export function write(out: Code, place: ir.Cell, value: Expression | number): void {
  out.store(place, typeof value === "number" ? ir.constant(value, place.type) : ir.cast(value, place.type));
}

export class Views {
  /** Of a set of holders. */
  readonly type: IntegerType;
  readonly none: Expression;
  readonly exists: Expression;
  /** How many messages there are. */
  readonly count: ir.Cell;
  private readonly table: Global;
  /** 1 for the rows that synchronizing leaves alone. */
  private readonly kept?: Global;

  constructor(
    readonly context: Context,
    readonly dimensions: Dimensions,
  ) {
    const { fixedRows, block, messages } = dimensions;
    const bits = threadBits(dimensions) + messages.size;
    this.type = bits < 32 ? ir.INT : bits < 64 ? ir.LONG : ir.integerType(128, true);
    [this.none, this.exists] = [ir.constant(0, this.type), ir.constant(1, this.type)];
    const rows = fixedRows + block.length * messages.size;
    const stored = bits <= 8 ? ir.BYTE : bits < 16 ? ir.integerType(16, true) : this.type;
    const comment = "For each fact, a bit for each thread and message that it happens before.";
    this.table = context.storage.add("known_to", stored, [rows], { comment });
    this.count = cell(context.storage.add("message_count", ir.BYTE));
    const isKept = (row: number): number => Number(row >= fixedRows && !block[(row - fixedRows) % block.length]);
    if (block.includes(false))
      this.kept = this.constants(
        "stays_put",
        Array.from({ length: rows }, (_, row) => isKept(row)),
      );
  }

  constants(name: string, values: readonly number[]): Global {
    const global = this.context.storage.add(name, ir.INT, [Math.max(values.length, 1)]);
    values.forEach((value, at) => initialize(global, at, value));
    return global;
  }

  /** A variable that means nothing between steps. */
  register(name: string, type: IntegerType = ir.INT): ir.Cell {
    return cell(this.context.storage.add(name, type, [], { scratch: true }));
  }

  bit(number: Expression): Expression {
    return ir.binary("<<", this.exists, number);
  }

  current(thread: Expression): Expression {
    return this.bit(thread);
  }

  pending(thread: Expression): Expression {
    return this.dimensions.acquireFences ? this.bit(ir.plus(thread, this.dimensions.threads)) : this.none;
  }

  released(thread: Expression): Expression {
    const { threads, acquireFences, releaseFences } = this.dimensions;
    return releaseFences ? this.bit(ir.plus(thread, threads * (1 + Number(acquireFences)))) : this.none;
  }

  /** Where a thread learns something. */
  own(thread: Expression): Expression {
    return either(this.current(thread), this.pending(thread));
  }

  message(index: Expression): Expression {
    return this.bit(ir.plus(index, threadBits(this.dimensions)));
  }

  /** The first row of a message's block. */
  blockOf(index: Expression): Expression {
    return ir.plus(times(index, this.dimensions.block.length), this.dimensions.fixedRows);
  }

  get messages(): Expression {
    return ir.cast(this.count, ir.INT);
  }

  get(row: Expression): Expression {
    return ir.cast(cell(this.table, row), this.type);
  }

  set(out: Code, row: Expression, holders: Expression): void {
    write(out, cell(this.table, row), holders);
  }

  add(out: Code, row: Expression, holders: Expression): void {
    this.set(out, row, either(this.get(row), holders));
  }

  has(row: Expression, holders: Expression): Expression {
    return both(this.get(row), holders);
  }

  forEachRow(out: Code, visit: (row: Expression) => void): void {
    out.count(0, this.blockOf(this.messages), visit, "row");
  }

  /** Whether no row passes the test. */
  noRow(out: Code, test: (row: Expression) => Expression): Expression {
    const end = this.blockOf(this.messages);
    return ir.equals(
      out.count(0, end, (row, leaveIf) => leaveIf(test(row)), "row"),
      end,
    );
  }

  /** Whatever one of the holders `from` knows, the holders `to` learn. */
  pass(out: Code, from: Expression, to: Expression): void {
    if (ir.isConstant(from, 0n) || ir.isConstant(to, 0n)) return;
    this.call(out, "pass_on", "What one holder knows, another learns.", { from, to }, (body, given) =>
      this.forEachRow(body, (row) =>
        body.if(ir.and(this.has(row, given.from), this.kept ? ir.not(cell(this.kept, row)) : ir.constant(1)), () =>
          this.add(body, row, given.to),
        ),
      ),
    );
  }

  clear(out: Code, holders: Expression): void {
    if (ir.isConstant(holders, 0n)) return;
    this.call(out, "forget", "These holders know nothing any more.", { holders }, (body, given) =>
      this.forEachRow(body, (row) => this.set(body, row, without(this.get(row), given.holders))),
    );
  }

  /** Calls an inline, which is written the first time. Its parameters are pasted in, so they must not change meanwhile. */
  call<Name extends string>(
    out: Code,
    name: string,
    comment: string,
    values: Record<Name, Expression>,
    body: (out: Code, given: Record<Name, Expression>) => void,
  ): void {
    const entries = Object.entries<Expression>(values);
    const parameters = entries.map(([key, { type }]) => ir.temporary(type, `the_${name}_${key}`));
    const given = Object.fromEntries(entries.map(([key], at) => [key, ir.variable(parameters[at])]));
    const callee = this.context.helpers.get(
      name,
      name,
      comment,
      parameters,
      (to) => void body(to, given as Record<string, Expression>),
    );
    if (callee.kind === "procedure") this.context.helpers.subroutines.add(callee.procedure);
    out.place({ kind: "call", callee, arguments: entries.map(([, value]) => value) });
  }
}
