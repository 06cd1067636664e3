/** The memory orders by strength, and those that each kind of operation can have. */

import type { OrderedOperation } from "@c2pml/frontend";
import type { Order } from "@c2pml/report";

/** Each comes after those that are weaker. */
export const ALLOWED: Record<OrderedOperation, readonly Order[]> = {
  load: ["relaxed", "acquire", "seq_cst"],
  store: ["relaxed", "release", "seq_cst"],
  both: ["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
};

const STRENGTHS: Record<Order, number> = {
  relaxed: 0b000,
  acquire: 0b001,
  release: 0b010,
  acq_rel: 0b011,
  seq_cst: 0b111,
};

/** Or the same. Neither of `acquire` and `release` is within the other. */
export function isWithin(weaker: Order, stronger: Order): boolean {
  return (STRENGTHS[weaker] & ~STRENGTHS[stronger]) === 0;
}

/** Of the orders that are allowed, those that are weaker with none in between. */
export function justBelow(order: Order, allowed: readonly Order[]): Order[] {
  const below = allowed.filter((other) => other !== order && isWithin(other, order));
  return below.filter((one) => !below.some((other) => other !== one && isWithin(one, other)));
}
