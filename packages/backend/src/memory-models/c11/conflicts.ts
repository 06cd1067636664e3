/**
 * Finds data races. Each cell has a fact for its last plain write, and for each thread's last plain read, atomic write and
 * atomic read since. An access races unless its thread knows of every such fact that it conflicts with:
 *
 *     x = 1;   ⟶   check(the thread knows all facts of x); forget them; last write of x = known to the thread; x = 1;
 *
 * A kind of cell has only the facts that one of its accesses could ask for.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Procedure } from "@c2pml/ir";
import type { Interests, Wish } from "./interests.ts";
import type { Kind, Use } from "./locations.ts";
import { either, sum, times, type Views } from "./views.ts";

/** What an access is, as far as conflicts go. */
export type Touch = Pick<Use, "race" | "writes">;

export const WHOLE_WRITE: Touch = { race: "plain", writes: true };

interface Fact {
  readonly touch: Touch;
  /** Absent for the plain write, which is any thread's. */
  readonly thread?: number;
}

function conflict(a: Touch, b: Touch): boolean {
  return (a.race === "plain" || b.race === "plain") && (a.writes || b.writes);
}

export function wishesOf({ race, writes }: Touch): Wish[] {
  return ["access", ...(writes ? ["write" as const] : []), ...(race === "plain" ? ["plain" as const] : [])];
}

export class Conflicts {
  /** For each row, the interest that it is kept for. */
  readonly rows: number[] = [];
  private readonly plans = new Map<Kind, { readonly firstRow: number; readonly facts: readonly Fact[] }>();

  /** `filled` and `freed` are the kinds that allocating and freeing write to while there are other threads. */
  constructor(
    kinds: readonly Kind[],
    { filled, freed }: Record<"filled" | "freed", ReadonlySet<Kind>>,
    threadsOf: (procedure: Procedure) => readonly number[],
    interests: Interests,
  ) {
    for (const kind of kinds) {
      const uses = kind.uses.filter(({ race, isRivalled }) => race && isRivalled);
      const later: Touch[] = [...uses.filter(({ isFresh }) => !isFresh), ...(freed.has(kind) ? [WHOLE_WRITE] : [])];
      const facts = new Map<string, Fact>();
      const note = (touch: Touch, thread?: number): void => {
        if (later.some((other) => conflict(touch, other)))
          facts.set(`${touch.race} ${touch.writes} ${thread}`, { touch, thread });
      };
      if (filled.has(kind) && uses.length > 0) note(WHOLE_WRITE);
      for (const use of uses)
        if (use.race === "plain" && use.writes) note(WHOLE_WRITE);
        else for (const thread of threadsOf(use.procedure)) note(use, thread);
      if (facts.size === 0) continue;
      this.plans.set(kind, { firstRow: this.rows.length, facts: [...facts.values()] });
      const own = [...facts.values()].map(({ touch }) =>
        interests.add(kind, touch.race === "atomic" ? "plain" : touch.writes ? "access" : "write"),
      );
      for (let index = 0; index < kind.cells; index++) this.rows.push(...own);
    }
  }

  covers(kind: Kind | undefined): boolean {
    return this.plans.has(kind!);
  }

  check(out: Code, views: Views, kind: Kind, key: Expression, touch: Touch, thread: Expression, message: string): void {
    const asked = either(views.exists, views.current(thread));
    const known = this.factsOf(kind, key)
      .filter(([fact]) => conflict(fact.touch, touch) && !ir.isConstant(thread, BigInt(fact.thread ?? 0)))
      .map(([, row]) => ir.binary("!=", views.has(row, asked), views.exists));
    out.check(ir.and(...known), "data-race", message);
  }

  record(out: Code, views: Views, kind: Kind, key: Expression, touch: Touch, thread: Expression): void {
    const holders = either(views.exists, views.own(thread));
    for (const [fact, row] of this.factsOf(kind, key))
      if (fact.touch.race === touch.race && fact.touch.writes === touch.writes)
        out.if(fact.thread ? ir.equals(thread, fact.thread) : ir.constant(1), () => views.set(out, row, holders));
      else if (touch.race === "plain" && touch.writes) views.set(out, row, views.none);
  }

  forget(out: Code, views: Views, kind: Kind, key: Expression): void {
    for (const [, row] of this.factsOf(kind, key)) views.set(out, row, views.none);
  }

  private factsOf(kind: Kind, key: Expression): [Fact, Expression][] {
    const { firstRow, facts } = this.plans.get(kind) ?? { firstRow: 0, facts: [] };
    const start = times(key, facts.length);
    return facts.map((fact, at) => [fact, sum(start, ir.constant(firstRow + at - kind.firstKey * facts.length))]);
  }
}
