/**
 * The memory order of a builtin. One that is no constant is looked at when the builtin runs, and that folds away where
 * inlining makes it known:
 *
 *     __atomic_store_n(p, v, o)  ⟶  if (o == SEQ_CST) seq_cst store; else if (o == RELEASE) release store; else relaxed store
 *
 * gcc takes such an order as `seq_cst`, but only where it has not inlined the function, so no program may count on that.
 */

import * as ir from "@c2pml/ir";
import { constantOf } from "../lower/expressions.ts";
import { orderMark } from "../order-survey.ts";
import { INT } from "../types/types.ts";
import { argument, given, type Call } from "./builtin.ts";

/** By their numbers. `consume` is `acquire`. */
const ORDERS: readonly ir.MemoryOrder[] = ["relaxed", "acquire", "acquire", "release", "acq_rel", "seq_cst"];

/** The bits above these are hints for lock elision. */
const ORDER_BITS = 0xffffn;

/** What each kind of operation can be besides relaxed, with the orders that make it so. */
const STRENGTHS = {
  load: [["seq_cst"], ["acquire", "acq_rel"]],
  store: [["seq_cst"], ["release", "acq_rel"]],
  both: [["seq_cst"], ["acq_rel"], ["release"], ["acquire"]],
} satisfies Record<string, ir.MemoryOrder[][]>;

/** Lowers an operation with the order that an argument names, and gives its results. */
export function inOrder(
  call: Call,
  index: number,
  operation: keyof typeof STRENGTHS,
  lower: (order: ir.MemoryOrder) => readonly ir.Expression[] | void,
): readonly ir.Expression[] {
  const { cx, span } = call;
  if (cx.linker.memory.marksOrders) cx.code.emit(orderMark(operation, argument(call, index, INT), cx.code.site(span)));
  const known = constantOf(given(call, index));
  if (known !== undefined) return lower(ORDERS[Number(known & ORDER_BITS)] ?? "seq_cst") ?? [];

  const asked = ir.binary("&", argument(call, index, INT), ir.constant(ORDER_BITS));
  const results: ir.Local[] = [];
  const arm = (order: ir.MemoryOrder): ir.Statement[] =>
    cx.code.block(() =>
      lower(order)?.forEach((value, at) => cx.code.move((results[at] ??= ir.temporary(value.type)), value, span)),
    );
  const isAmong = (orders: readonly ir.MemoryOrder[]): ir.Expression =>
    ir.or(...ORDERS.flatMap((order, number) => (orders.includes(order) ? [ir.equals(asked, number)] : [])));
  cx.code.append(
    STRENGTHS[operation].reduceRight(
      (weaker, orders) => cx.code.block(() => cx.code.branch(isAmong(orders), arm(orders[0]), weaker, span)),
      arm("relaxed"),
    ),
  );
  return results.map(ir.variable);
}

/** The same for the order of a compare-and-swap that fails. One that is no constant is looked at only where it counts. */
export function inFailureOrder(
  call: Call,
  index: number,
  lower: (order: ir.MemoryOrder) => readonly ir.Expression[],
): readonly ir.Expression[] {
  const isLookedAt = call.cx.linker.memory.tracksOrder || constantOf(given(call, index)) !== undefined;
  return isLookedAt ? inOrder(call, index, "load", lower) : lower("relaxed");
}
