/**
 * Follows happens-before while the program is lowered to cells. `accesses.ts` has the accesses; here are the other events:
 *
 *     fence(acq_rel);   ⟶   current = pending; released = current;
 *     spawn f();        ⟶   the new thread knows what this one does; spawn f();
 *     free(p);          ⟶   for each cell of *p: check for a race with any access, and forget all about the cell;
 *
 * The last event of each step is followed by `tidy.ts`.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Procedure, Statement } from "@c2pml/ir";
import type { Operands } from "../../cells/expressions.ts";
import type { NotedSite } from "../../cells/notes.ts";
import type { Processes } from "../../cells/processes.ts";
import { cell } from "../../cells/storage.ts";
import { isUsersSection } from "../../checks/races.ts";
import { forEachCell } from "../../layout/columns.ts";
import type { Family } from "../../layout/layout.ts";
import { FollowedAccess, type Setting } from "./accesses.ts";
import { WHOLE_WRITE } from "./conflicts.ts";
import { bitsOf, FENCES, RELAYS, RESTS, STORES } from "./interests.ts";
import { acquires, releases, type Plan } from "./plan.ts";
import { either, write } from "./views.ts";

export class Events {
  /** Of the outermost statement with an event that is being lowered. */
  private setting?: Setting;

  constructor(
    private readonly plan: Plan,
    private readonly processes: Processes,
  ) {}

  /** Adds to what `lower` writes for a statement. */
  around(statement: Statement, procedure: Procedure, operands: Operands, lower: () => void): void {
    const { out } = operands;
    const { interests, locations, psc, selfOf } = this.plan;
    const following = interests.following(statement);
    if (statement.kind === "observe") this.tellPrecedents(statement, procedure, operands);
    if (following) this.setting = this.settingOf(statement, procedure, following, operands);
    if (this.setting) this.follow(statement, this.setting, operands, lower);
    else lower();
    if (!this.setting && locations.useOf(statement)) psc?.separate(out, operands.lower(selfOf(procedure)));
    if (!following) return;
    // Where joins do not matter, the threads have left nothing behind.
    const isDone = statement.kind === "return" || (statement.kind === "join" && !this.plan.joinsMatter);
    if (!isDone) this.conclude(this.setting!, following, out);
    this.setting = undefined;
  }

  /** Tells whether the access is one that has to be followed, and has been. */
  access(operands: Operands, beforeWait: () => void): boolean {
    const kind = this.plan.locations.kindOf(operands.at);
    if (kind && this.setting) new FollowedAccess(this.plan, operands, kind, this.setting).lower(beforeWait);
    return !!kind && !!this.setting;
  }

  /** An object starts or ends its life in a slot. One that a collector took back was never freed. */
  lifetime(statement: ir.Allocate | ir.Free, family: Family, slot: Expression, out: Code): void {
    const { locations, conflicts, views, messages } = this.plan;
    const self = this.setting?.self;
    const columns = family.columns.filter(
      (column) => locations.kindAt(column)?.synchronizes || conflicts.covers(locations.kindAt(column)),
    );
    const isOver = statement.kind === "free" || family.pools.some(({ policy }) => policy === "collected");
    const isFilled = statement.kind === "allocate" && statement.contents !== "indeterminate";
    if (!self || (!isOver && !isFilled)) return;
    forEachCell(columns, out, (cellIn, column) => {
      const [kind, key] = [locations.kindAt(column)!, out.keep(locations.keyOf(column, cellIn(slot)), "cell")];
      if (statement.kind === "free" && statement.storage === "heap")
        conflicts.check(
          out,
          views,
          kind,
          key,
          WHOLE_WRITE,
          self,
          "the block is freed, and another thread's access to it does not happen before that",
        );
      if (isFilled) conflicts.record(out, views, kind, key, WHOLE_WRITE, self);
      else conflicts.forget(out, views, kind, key);
      if (isOver && kind.synchronizes) messages.drop(out, key);
    });
  }

  private settingOf(
    statement: Statement,
    procedure: Procedure,
    following: ReadonlySet<number>,
    operands: Operands,
  ): Setting {
    const [{ out, context }, self] = [operands, operands.lower(this.plan.selfOf(procedure))];
    const { checks, fair, formula, guarantee } = context.options;
    const hasHistory = (part: Statement): boolean => !!this.plan.locations.kindOf(part)?.hasHistory;
    const mayLag =
      (checks.has("livelock") || guarantee || (fair && formula)) &&
      ir.someStatement([statement], hasHistory) &&
      context.often.ofStatement(statement, procedure) === Infinity;
    return {
      self,
      mayFence: following.has(FENCES) || ir.someStatement([statement], ({ kind }) => kind === "fence"),
      mayStore: following.has(STORES) || statement.kind === "atomic",
      stale: mayLag ? out.let("stale", ir.constant(0)).local : undefined,
    };
  }

  private follow(statement: Statement, { self }: Setting, operands: Operands, lower: () => void): void {
    const { out } = operands;
    const { views, messages, psc, sectionKey, returns } = this.plan;
    const isSection = isUsersSection(statement);
    const edge = statement.kind === "section" ? statement.edge : undefined;
    if (isSection && edge !== "end") {
      psc?.advance(out, self);
      messages.take(out, ir.constant(sectionKey), views.own(self));
    }
    if (statement.kind === "fence" && !statement.implied) this.fence(statement.order, self, out);
    else if (statement.kind === "spawn") this.spawn(statement, self, operands);
    else if (statement.kind === "join") this.join(ir.cast(operands.lower(statement.thread), ir.INT), self, out);
    else if (statement.kind === "return") this.end(self, out);
    else if (statement.kind === "observe" && statement.edge === "return" && returns.has(statement.call.index)) {
      const mayBeLearnt = this.plan.interests.following(statement)!.has(RELAYS);
      if (mayBeLearnt) views.set(out, ir.constant(returns.get(statement.call.index)!), views.own(self));
    }
    if (statement.kind !== "section") lower();
    if (isSection && edge !== "begin") {
      psc?.advance(out, self);
      messages.give(out, ir.constant(sectionKey), views.current(self));
    }
    if (statement.kind === "section") lower();
  }

  private fence(order: ir.MemoryOrder, self: Expression, out: Code): void {
    const { views, psc } = this.plan;
    psc?.advance(out, self);
    if (acquires(order)) views.pass(out, views.pending(self), views.current(self));
    if (order === "seq_cst") psc?.fence(out, self);
    if (releases(order) && this.setting!.mayStore) views.pass(out, views.current(self), views.released(self));
  }

  private spawn(spawn: ir.Spawn, self: Expression, operands: Operands): void {
    const [{ out }, { views, psc, tidier, interests, solo }] = [operands, this.plan];
    const child = spawn.site.thread ? ir.constant(spawn.site.thread) : operands.lower(spawn.arguments.at(-1)!);
    if (!solo.has(spawn)) {
      psc?.advance(out, self);
      views.pass(out, views.current(self), views.own(child));
    }
    tidier.declare(out, child, bitsOf(interests.ofProcedure(ir.calleeOf(spawn)!)));
  }

  private join(thread: Expression, self: Expression, out: Code): void {
    const { views, psc, joinsMatter } = this.plan;
    if (!joinsMatter) return;
    psc?.advance(out, self);
    views.pass(out, views.current(thread), views.own(self));
    views.clear(out, views.current(thread));
  }

  /** Only its current view outlives a thread, until it is joined. */
  private end(self: Expression, out: Code): void {
    const { views, psc, tidier, joinsMatter } = this.plan;
    if (joinsMatter) psc?.advance(out, self);
    else psc?.separate(out, self);
    views.clear(out, either(views.pending(self), views.released(self), joinsMatter ? views.none : views.current(self)));
    tidier.declare(out, self, 0);
    tidier.tidy(out);
  }

  private conclude({ self, stale, counts = ir.constant(1) }: Setting, following: ReadonlySet<number>, out: Code): void {
    const { tidier } = this.plan;
    const { site } = out;
    out.site = { ...site, cue: undefined } as NotedSite;
    if (site.origin === "buffer") tidier.tidy(out);
    else if (following.has(RESTS))
      out.if(counts, () => {
        tidier.declare(out, self, bitsOf(following));
        tidier.tidy(out);
      });
    if (stale) out.if(ir.variable(stale), () => this.processes.excuse(out));
    out.site = site;
  }

  /** What runs while there is no other thread is in order already. */
  private tellPrecedents(observe: ir.Observe, procedure: Procedure, operands: Operands): void {
    const [{ out, context }, { views, returns, selfOf }] = [operands, this.plan];
    if (!observe.precedents) return;
    const [{ global }] = context.layout.homes.get(context.values.objectOf(observe.precedents))!.family.columns;
    const current = views.current(operands.lower(selfOf(procedure)));
    const known = [...returns].map(([call, row]) =>
      ir.select(views.has(ir.constant(row), current), ir.constant(1 << call), ir.constant(0)),
    );
    write(out, cell(global), either(ir.constant(0), ...known));
  }
}
