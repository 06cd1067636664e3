/** What the parts of the memory lowering share. */

import {
  code,
  INT,
  procedureAddress,
  remembered,
  VOID,
  type Code,
  type Expression,
  type Local,
  type Procedure,
  type Site,
} from "@c2pml/ir";
import type { Frequencies } from "../analysis/calls.ts";
import type { Values } from "../analysis/values.ts";
import type { Config } from "../config.ts";
import type { Layout } from "../layout/layout.ts";
import type { Fact, Unit } from "../pass.ts";
import type { Order } from "./order.ts";
import type { Storage } from "./storage.ts";

export interface Context {
  readonly options: Config;
  readonly values: Values;
  readonly often: Frequencies;
  readonly layout: Layout;
  readonly storage: Storage;
  readonly helpers: Helpers;
  readonly order: Order;
}

export const HELPERS: Fact<Helpers> = { name: "the helpers" };

/** The procedures that state allocation and the like once. Each becomes an `inline`, so it returns only at its end. */
export class Helpers {
  readonly comments = new Map<Procedure, string>();
  /** Those whose statements a replay has no use for, except what they print. */
  readonly subroutines = new Set<Procedure>();
  private readonly byKey = new Map<unknown, Procedure>();

  constructor(private readonly site: Site) {}

  has(procedure: Procedure): boolean {
    return this.comments.has(procedure);
  }

  /** The helper for a key, written the first time. It has a result if `write` gives one. */
  get(
    key: unknown,
    name: string,
    comment: string,
    parameters: Local[],
    write: (out: Code) => Expression | void,
  ): Expression {
    const helper = remembered(this.byKey, key, () => {
      const site: Site = { ...this.site, origin: "helper" };
      const signature = { kind: "function", result: VOID, parameters: [], variadic: false } as const;
      const made: Procedure = { name, span: site.span, signature, origin: "library", parameters, body: [] };
      made.body = code(site, (out) => {
        const value = write(out) ?? undefined;
        made.result = value && INT;
        out.add({ kind: "return", value, site });
      });
      this.comments.set(made, comment);
      return made;
    });
    return procedureAddress(helper);
  }
}

/** The procedures that become proctypes. */
export function processesOf(unit: Unit): Procedure[] {
  return unit.program.procedures.filter((procedure) => !unit.get(HELPERS).has(procedure));
}
