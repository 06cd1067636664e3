/** Only `c11` searches all that an order weaker than `seq_cst` allows, so a `verified` under another model says so. */

import { allStatements, type Program, type Statement } from "@c2pml/ir";
import { weakOrdersWarning, type Warning } from "@c2pml/report";
import { placeOf } from "@c2pml/source";

export function weakOrdersIn({ procedures }: Program): Warning[] {
  for (const { origin, body } of procedures) {
    const weak = origin === "user" ? allStatements(body).find(isWeak) : undefined;
    if (weak) return [weakOrdersWarning(placeOf(weak.site.span))];
  }
  return [];
}

function isWeak(statement: Statement): boolean {
  if (statement.kind === "fence" || !("order" in statement)) return false;
  const orders = [statement.order, statement.kind === "atomic" ? statement.failure : undefined];
  return orders.some((order) => order && order !== "plain" && order !== "seq_cst");
}
