/**
 * Follows one access to a shared cell:
 *
 *     r = load(&x, acquire);   ⟶   choose a message of x; r = its value; see it; learn its view; check for a race;
 *     store(&x, v, release);   ⟶   choose a message of x; check for a race; put v after it, with the thread's view;
 *
 * Without a history the message is the newest, and a store replaces it. What a compare-and-swap may choose depends on
 * whether it will write, so it chooses first, and takes the newest instead if the choice is not allowed.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, MemoryAccess, MemoryOrder, Statement } from "@c2pml/ir";
import { accessSize } from "../../analysis/footprints.ts";
import { Accesses } from "../../cells/accesses.ts";
import { Operands } from "../../cells/expressions.ts";
import { describe, type Place } from "../../cells/places.ts";
import { cell } from "../../cells/storage.ts";
import { handoverOf, type Kind, type Use } from "./locations.ts";
import { acquires, releases, type Plan } from "./plan.ts";
import type { Access } from "./psc.ts";
import { either, less, write } from "./views.ts";

const [NO, YES] = [ir.constant(0), ir.constant(1)];

export interface Setting {
  readonly self: Expression;
  /** An acquire fence may follow, so what a relaxed load could acquire has to be kept. */
  readonly mayFence: boolean;
  /** A store that does not release may follow, so a release fence has to leave its view. */
  readonly mayStore: boolean;
  /** Is set when the access goes before the newest message, where that matters to fairness. */
  readonly stale?: Local;
  /** What a load in a spin loop leaves here is 0 if the round has changed nothing. */
  counts?: Expression;
}

export class FollowedAccess {
  private readonly out: Code;
  private readonly access: MemoryAccess;
  /** Of each cell that it covers. The first stands for the whole in the messages. */
  private readonly keys: ir.Variable[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly operands: Operands,
    private readonly kind: Kind,
    private readonly setting: Setting,
  ) {
    [this.out, this.access] = [operands.out, operands.at as MemoryAccess];
  }

  lower(beforeWait: () => void): void {
    const { access, plan, out, kind } = this;
    const use = plan.locations.useOf(access);
    const accesses = new Accesses(this.operands, access);
    if (use && access.kind === "store") return this.store(use, accesses, access);
    accesses.lower(beforeWait, (place) => this.noteKeys(place));
    if (this.keys.length === 0) return;
    if (!use) return this.flush();
    const { views, messages, psc } = plan;
    const [[key], { self }, handover] = [this.keys, this.setting, handoverOf(access)];
    if (access.kind === "load" && kind.synchronizes) return this.load(use, access);
    if (handover) psc?.advance(out, self);
    else psc?.separate(out, self);
    if (handover === "take") messages.take(out, key, views.own(self));
    this.conflict(use);
    if (handover === "give") messages.give(out, key, views.current(self));
    else if (access.site.role === "rehearsal" && kind.synchronizes) this.buffer(use);
  }

  private noteKeys({ pieces }: Place): void {
    const { out, keys } = this;
    pieces.forEach(({ choices }, index) => {
      const [last, ...others] = choices
        .map(({ column, cell: place, holds }) => ({ holds, key: this.plan.locations.keyOf(column, place) }))
        .reverse();
      keys[index] ??= ir.variable(ir.temporary(ir.INT, "cell"));
      out.assign(
        keys[index].local,
        others.reduce((rest, { holds, key }) => ir.select(holds, key, rest), last.key),
      );
    });
    // An access covers no more cells than bytes, and where it covers fewer than in another family the first stands in.
    const most = Math.min(
      accessSize(this.access),
      Math.ceil(accessSize(this.access) / Math.min(...this.kind.columns.map(({ size }) => size))),
    );
    for (let index = pieces.length; index < most && pieces.length > 0; index++)
      out.assign((keys[index] ??= ir.variable(ir.temporary(ir.INT, "cell"))).local, keys[0]);
  }

  private conflict(use: Use): void {
    if (!use.race || !use.isRivalled) return;
    const { out, kind, plan, setting } = this;
    const message = `${describe(this.access)} is ${use.writes ? "written" : "read"}, and another thread's ${use.writes ? "access to" : "write of"} it does not happen before that`;
    if (!use.isFresh)
      for (const key of this.keys) plan.conflicts.check(out, plan.views, kind, key, use, setting.self, message);
    for (const key of this.keys) plan.conflicts.record(out, plan.views, kind, key, use, setting.self);
  }

  /** The holders that learn from the message that a load reads. */
  private learning(order?: MemoryOrder): Expression {
    const [{ views }, { self, mayFence }] = [this.plan, this.setting];
    return acquires(order) ? views.own(self) : order && mayFence ? views.pending(self) : views.none;
  }

  /** The holders whose view a store leaves in its message. */
  private teaching(order?: MemoryOrder): Expression {
    const [{ views }, { self }] = [this.plan, this.setting];
    return releases(order) ? views.current(self) : order ? views.released(self) : views.none;
  }

  /** A plain access has the newest message anyway, or it races. Only `psc` can depend on it. */
  private hasMessage({ race, isFresh, order, writes }: Use): boolean {
    if (!this.kind.hasHistory) return false;
    if (order || race !== "plain") return !!order || !writes;
    return (
      !!this.plan.psc &&
      !isFresh &&
      this.kind.uses.every(({ access }) => accessSize(access) === accessSize(this.access))
    );
  }

  private load(use: Use, load: ir.Load): void {
    const { out, plan } = this;
    const [{ views, messages, psc }, [key], { self }, { order, update }] = [plan, this.keys, this.setting, use];
    const writes = ir.variable(ir.temporary(ir.INT, "writes"));
    const byOutcome = (value: (order?: MemoryOrder) => Expression): Expression => {
      const [success, failure] = [value(order), value(update?.failure ?? order)];
      return ir.isSame(success, failure) ? success : ir.select(writes, success, failure);
    };
    const outcome = update ? this.outcomeOf(update.body, load) : NO;
    if (!this.hasMessage(use)) {
      psc?.separate(out, self);
      out.assign(writes.local, outcome);
      const to = out.keep(
        byOutcome((own) => this.learning(own)),
        "learning",
      );
      if (!order || !this.isBuffered) messages.take(out, key, to);
      else if (!ir.isConstant(to, 0n)) {
        // A thread that reads its own store learns nothing.
        messages.find(out, this.bufferKey);
        out.if(ir.equals(messages.first, messages.end), () => messages.take(out, key, to));
      }
      return this.conflict(use);
    }
    const target = this.operands.local(load.target);
    const isSure = outcome.kind === "constant";
    const event = this.eventOf(
      isSure ? outcome : writes,
      byOutcome((own) => ir.constant(Number(own === "seq_cst"))),
    );
    const isAcquiring = byOutcome((own) => ir.constant(Number(acquires(own))));
    this.choose(use, ir.isConstant(outcome, 1n), !!update);
    const newest = out.let("newest", ir.variable(target));
    const spin = plan.spins.get(load);
    const leaves = !spin ? YES : update ? writes : this.conditionOf(spin.rest);
    out.if(messages.behind, () => {
      out.assign(target, cell(plan.histories.get(this.kind)!, messages.at));
      out.assign(writes.local, outcome);
      const isTaken = isSure ? NO : ir.and(writes, cell(messages.glued!, ir.plus(messages.at, 1)));
      out.if(ir.or(ir.not(leaves), isTaken, psc?.forbids(event, isAcquiring) ?? NO), () => {
        messages.chooseNewest(out);
        out.assign(target, newest);
      });
    });
    out.assign(writes.local, outcome);
    this.noteStale();
    const counts = spin && !this.setting.stale ? (this.setting.counts = out.let("counts", leaves)) : YES;
    out.if(counts, () => {
      views.pass(
        out,
        messages.chosen,
        out.keep(
          byOutcome((own) => this.learning(own)),
          "learning",
        ),
      );
      this.conflict(use);
      out.if(ir.not(event.writes), () => {
        messages.see(out, self);
        const isSequenced = ir.constant(Number((update?.failure ?? order) === "seq_cst"));
        psc?.access(out, { ...event, writes: NO, isSequenced });
      });
    });
    // The last line of a load is where a replay is told of it.
    if (update) messages.tell(out, "choice", key, messages.behind);
    if (spin && counts !== YES) messages.tell(out, "round", ir.constant(spin.choices), counts);
  }

  private store(use: Use, accesses: Accesses, store: ir.Store): void {
    const { out, plan, kind } = this;
    const [{ views, messages, psc }, { self }, { order, update }] = [plan, this.setting, use];
    const value = out.keep(this.operands.lower(store.value), "value");
    const history = this.hasMessage(use) ? plan.histories.get(kind) : undefined;
    const newest = ir.variable(ir.temporary(value.type, "newest"));
    const finish = accesses.prepareStore((place) => this.noteKeys(place), history && newest.local);
    const [key] = this.keys;
    if (!key) return;
    if (!history) {
      psc?.separate(out, self);
      this.conflict(use);
      if (order && kind.synchronizes) messages.give(out, key, this.teaching(order), !update);
      else if (use.race === "plain" && kind.synchronizes) for (const own of this.keys) messages.drop(out, own);
      return finish(value);
    }
    const event = this.eventOf(YES, ir.constant(Number(order === "seq_cst")));
    if (!update) {
      this.choose(use, true, true);
      if (psc) out.if(messages.behind, () => out.if(psc.forbids(event, NO), () => messages.chooseNewest(out)));
      this.noteStale();
    }
    this.conflict(use);
    out.if(ir.not(messages.behind), () => write(out, cell(history, messages.at), newest));
    messages.append(out, key, !!update);
    write(out, cell(history, messages.at), value);
    messages.see(out, self);
    psc?.access(out, event);
    views.pass(out, either(this.teaching(order), update ? messages.chosen : views.none), views.message(messages.at));
    finish(ir.select(messages.behind, newest, value));
  }

  private choose(use: Use, writes: boolean, mayWrite: boolean): void {
    const { out, kind } = this;
    const [{ messages, psc }, [key], { self }] = [this.plan, this.keys, this.setting];
    if (use.isPart)
      out.limit(NO, "an atomic struct that no integer can hold is accessed with orders weaker than seq_cst");
    const isMixed = (other: Use): boolean => !!other.order && accessSize(other.access) !== accessSize(this.access);
    if (use.order && this.keys.length > 1 && kind.uses.some(isMixed))
      out.limit(NO, "atomic accesses of different sizes may overlap, with orders weaker than seq_cst");
    psc?.advance(out, self, key);
    if (mayWrite || psc) messages.open(out, key);
    else messages.find(out, key);
    if (use.order && !use.isPart) messages.choose(out, self, writes);
    else messages.chooseNewest(out);
  }

  private eventOf(writes: Expression, isSequenced: Expression): Access {
    const first = this.plan.sequencedFrom.get(this.kind);
    const location = first === undefined ? undefined : ir.plus(this.keys[0], first - this.kind.firstKey);
    return { thread: this.setting.self, writes, isSequenced, location };
  }

  private noteStale(): void {
    const { stale } = this.setting;
    if (stale) this.out.assign(stale, ir.or(ir.variable(stale), this.plan.messages.behind));
  }

  /** Whether the update will store, in terms of the value that it has loaded. */
  private outcomeOf(body: readonly Statement[], load: ir.Load): Expression {
    const stores = (statements: readonly Statement[]): boolean =>
      ir.someStatement(statements, (part) => part.kind === "store" && part.order !== "plain");
    const rest = body.slice(body.indexOf(load) + 1);
    const deciding = rest.findIndex((statement) => stores([statement]));
    const decision = rest[deciding];
    if (decision?.kind !== "if" || this.plan.locations.useOf(load)!.isPart) return decision ? YES : NO;
    const holds = this.conditionOf(rest.slice(0, deciding + 1));
    return stores(decision.then) ? holds : ir.not(holds);
  }

  /** That of the `if` that ends the statements, as it will be after the assignments among them. */
  private conditionOf(statements: readonly Statement[]): Expression {
    const { context, local, out } = this.operands;
    const known = new Map<Local, Expression>();
    const lowered = (value: Expression, at: Statement): Expression =>
      ir.substitute(new Operands(context, local, at, out).lower(value), (part) =>
        part.kind === "variable" ? known.get(part.local) : undefined,
      );
    for (const statement of statements)
      if (statement.kind === "assign") known.set(local(statement.target), lowered(statement.value, statement));
    const test = statements.at(-1) as ir.If;
    return ir.truth(lowered(test.condition, test));
  }

  private get isBuffered(): boolean {
    return this.kind.uses.some(({ access }) => access.site.role === "rehearsal");
  }

  /** The views of a thread's stores to the cell that still wait in its buffer are messages under this key. */
  private get bufferKey(): Expression {
    return ir.binary("+", this.keys[0], ir.binary("*", this.setting.self, ir.constant(this.plan.sectionKey)));
  }

  private buffer({ order }: Use): void {
    const [{ views, messages }, { out }] = [this.plan, this];
    messages.find(out, this.bufferKey);
    write(out, messages.at, messages.end);
    messages.insert(out, messages.at, this.bufferKey);
    views.pass(out, this.teaching(order), views.message(messages.at));
  }

  /** The oldest such message replaces that of the cell. */
  private flush(): void {
    const [{ views, messages }, { out }, [key]] = [this.plan, this, this.keys];
    if (!this.isBuffered || !this.kind.synchronizes) return;
    messages.open(out, key);
    const own = out.let("own", views.message(messages.first));
    views.clear(out, own);
    messages.find(out, this.bufferKey);
    out.if(less(messages.first, messages.end), () => {
      views.pass(out, views.message(messages.first), own);
      messages.remove(out, messages.first, messages.first);
    });
  }
}
