/** Works out what the model of happens-before needs for one program, and makes its tables. */

import * as ir from "@c2pml/ir";
import type { Bound, Expression, Global, MemoryOrder, Procedure, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { accessSize } from "../../analysis/footprints.ts";
import { allocationOf } from "../../analysis/value.ts";
import { boundOf } from "../../bounds.ts";
import type { Collector } from "../../cells/collector.ts";
import type { Context } from "../../cells/context.ts";
import { isUsersSection, KEEPS_HISTORY, reordersAtomics } from "../../checks/races.ts";
import type { Unit } from "../../pass.ts";
import { SOLO } from "../../steps/movers.ts";
import { THREADS } from "../../threads/threads.ts";
import { Conflicts, WHOLE_WRITE, wishesOf } from "./conflicts.ts";
import { FENCES, Interests, RELAYS, STORES, type Wish } from "./interests.ts";
import { handoverOf, Locations, type Kind, type Use } from "./locations.ts";
import { Messages } from "./messages.ts";
import { blockFor, Psc } from "./psc.ts";
import { findSpins, type Spin } from "./spins.ts";
import { Tidier } from "./tidy.ts";
import { MOST_HOLDERS, threadBits, Views } from "./views.ts";

export const acquires = (order?: MemoryOrder): boolean =>
  order === "acquire" || order === "acq_rel" || order === "seq_cst";
export const releases = (order?: MemoryOrder): boolean =>
  order === "release" || order === "acq_rel" || order === "seq_cst";

export interface Plan {
  readonly solo: ReadonlySet<Statement>;
  readonly locations: Locations;
  readonly interests: Interests;
  readonly conflicts: Conflicts;
  readonly views: Views;
  readonly messages: Messages;
  readonly tidier: Tidier;
  readonly psc?: Psc;
  /** For each kind with a history, the values of its messages. */
  readonly histories: ReadonlyMap<Kind, Global>;
  /** For the kinds whose cells have rows of their own in `psc`, the number of the first. */
  readonly sequencedFrom: ReadonlyMap<Kind, number>;
  /** By the index of a harness call, the row for its return. */
  readonly returns: ReadonlyMap<number, number>;
  /** The key of the lock that the user's atomic sections are, which is the last. */
  readonly sectionKey: number;
  /** What a thread knows when it ends can matter to the one that joins it. */
  readonly joinsMatter: boolean;
  readonly spins: ReadonlyMap<Statement, Spin>;
  selfOf(procedure: Procedure): Expression;
}

/** Nothing if no access can race and none can take an older value. */
export function planEvents(unit: Unit, context: Context, collector: Collector): Plan | undefined {
  const [solo, threads, keepsHistory, procedures] = [
    unit.get(SOLO),
    unit.get(THREADS),
    unit.get(KEEPS_HISTORY),
    unit.running,
  ];
  const all = procedures.flatMap(({ body }) => ir.allStatements(body)).filter((statement) => !solo.has(statement));
  const [locations, interests] = [new Locations(procedures, context, keepsHistory), new Interests()];
  const { kinds } = locations;
  // The processes that empty store buffers are given their thread.
  const selfOf = (procedure: Procedure): Expression =>
    threads.selfOf.get(procedure) ?? ir.variable(procedure.parameters[0]);
  const threadsOf = (procedure: Procedure): number[] => {
    const self = selfOf(procedure);
    return self.kind === "constant" ? [Number(self.value)] : Array.from({ length: threads.count }, (_, at) => at + 1);
  };
  const kindsOf = (statement: Statement): Kind[] =>
    statement.kind === "allocate" || statement.kind === "free"
      ? locations
          .familiesOf(statement)
          .flatMap(({ columns }) => columns.flatMap((column) => locations.kindAt(column) ?? []))
      : [];
  const filled = new Set(
    all.filter((statement) => statement.kind === "allocate" && statement.contents !== "indeterminate").flatMap(kindsOf),
  );
  const freed = new Set(
    all.filter((statement) => statement.kind === "free" && statement.storage === "heap").flatMap(kindsOf),
  );
  const conflicts = new Conflicts(kinds, { filled, freed }, threadsOf, interests);
  const isJudged = procedures.some(({ body }) =>
    ir.someStatement(body, (statement) => statement.kind === "observe" && !!statement.precedents),
  );
  const calls = isJudged
    ? all.flatMap((statement) =>
        statement.kind === "observe" && statement.edge === "return" ? statement.call.index : [],
      )
    : [];
  const returns = new Map([...new Set(calls)].map((call, at) => [call, conflicts.rows.length + at]));
  const historied = kinds.filter(({ hasHistory }) => hasHistory);
  if (conflicts.rows.length + returns.size + historied.length === 0 && !isJudged) return undefined;

  const fences = all.flatMap((statement) => (statement.kind === "fence" && !statement.implied ? statement.order : []));
  const hasFences = historied.length > 0 && fences.includes("seq_cst");
  const sequencedFrom = new Map<Kind, number>();
  let sequencedCells = 0;
  for (const kind of historied)
    if (kind.uses.some((use) => isSequenced(use) && (hasFences || readsSequenced(use)))) {
      sequencedFrom.set(kind, sequencedCells);
      sequencedCells += kind.cells;
    }
  const sequenced = {
    fences: hasFences,
    accesses: historied.some(({ uses }) => uses.some(isSequenced)),
    lagging: historied.some((kind) => kind.uses.some((use) => lagsInSequence(use, kind))),
    locations: sequencedCells,
  };
  const holders = {
    threads: threads.count,
    acquireFences: fences.some(acquires),
    releaseFences: fences.some(releases),
  };
  const hasSections = all.some(isUsersSection);
  const bound = messageBound(kinds, context, threadBits(holders), Number(hasSections));
  if (threadBits(holders) + bound.size > MOST_HOLDERS)
    fail(unit.site.span, "this program has too many threads for happens-before to be followed");
  const block = historied.length > 0 ? [true, ...blockFor(sequenced)] : [];
  const views = new Views(context, {
    ...holders,
    messages: bound,
    fixedRows: Math.max(conflicts.rows.length + returns.size, 1),
    block,
  });

  const synchronizing = kinds.filter(({ synchronizes }) => synchronizes);
  const sectionKey = synchronizing.reduce((key, { cells }) => key + cells, 1);
  const histories = new Map(historied.map((kind) => [kind, historyOf(kind, context, collector, bound)]));
  const hasBuffers = all.some(({ site }) => site.role === "flush");
  const messages = new Messages(views, sectionKey * (hasBuffers ? threads.count + 1 : 1), [...histories.values()]);
  const byKey = (wish: Wish): number[] => [
    0,
    ...synchronizing.flatMap((kind) => Array<number>(kind.cells).fill(kind.hasHistory ? interests.add(kind, wish) : 0)),
  ];
  const [older, writing] = [byKey("older"), byKey("write")];
  const withHistory = new Set(historied.flatMap(({ columns }) => columns.map(({ family }) => family)));
  const keepsOldest =
    context.options.checks.has("uninit") &&
    [...context.layout.homes].some(([object, { family }]) => allocationOf(object) && withHistory.has(family));
  const needs = {
    interests: interests.count,
    ofRows: conflicts.rows,
    older,
    writing,
    firstBuffered: sectionKey + 1,
    keepsOldest,
  };

  const found = reordersAtomics(unit) && !isJudged ? findSpins(procedures) : [];
  // A round that is left out could have been the one that races.
  const spins = new Map([...found].filter(([load]) => !conflicts.covers(locations.kindOf(load))));

  const eventOf = (statement: Statement): number[] | undefined => {
    if (statement.kind === "spawn") return statement.site.origin === "buffer" ? undefined : [RELAYS];
    if (solo.has(statement)) return undefined;
    const [use, kind] = [locations.useOf(statement), locations.kindOf(statement)];
    if (kind && (kind.synchronizes || (use?.isRivalled && conflicts.covers(kind))))
      return [
        RELAYS,
        ...(use?.writes && use.order && !releases(use.order) ? [STORES] : []),
        ...(use ? interests.find(kind, wishesFor(use, kind, spins.has(statement))) : []),
      ];
    const followed = kindsOf(statement).filter((own) => own.synchronizes || conflicts.covers(own));
    const isWrite = statement.kind === "free" && statement.storage === "heap";
    if (followed.length > 0)
      return isWrite ? followed.flatMap((own) => interests.find(own, wishesOf(WHOLE_WRITE))) : [];
    if (statement.kind === "fence")
      return statement.implied ? undefined : acquires(statement.order) ? [RELAYS, FENCES] : [RELAYS];
    if (isUsersSection(statement) || (statement.kind === "observe" && isJudged)) return [RELAYS];
    return statement.kind === "join" || (statement.kind === "return" && statement.site.role === "thread-end")
      ? []
      : undefined;
  };
  interests.solve(procedures, solo, eventOf);
  const mainsJoins = new Set(ir.allStatements(unit.program.entry!.body));
  const joinsMatter = all.some(
    (join) =>
      join.kind === "join" &&
      (!mainsJoins.has(join) || [...(interests.following(join) ?? [])].some((item) => item >= RELAYS)),
  );

  return {
    ...{
      solo,
      locations,
      interests,
      conflicts,
      views,
      messages,
      histories,
      sequencedFrom,
      returns,
      sectionKey,
      joinsMatter,
      selfOf,
    },
    spins,
    tidier: new Tidier(views, messages, needs),
    psc: sequenced.fences || sequenced.lagging ? new Psc(views, messages, sequenced) : undefined,
  };
}

function isSequenced({ order, update }: Use): boolean {
  return order === "seq_cst" || update?.failure === "seq_cst";
}

/** A read-modify-write that succeeds has, as a write, all the edges that it would have as a read. */
function readsSequenced({ order, update, writes }: Use): boolean {
  return !writes && (update ? update.failure : order) === "seq_cst";
}

/** An update that succeeds goes before the newest message only where a store has left room. */
function hasRoom({ uses }: Kind): boolean {
  return uses.some(({ order, writes, update }) => !!order && writes && !update);
}

/** Whether the access may be `seq_cst` and go before the newest message. */
function lagsInSequence(use: Use, kind: Kind): boolean {
  return readsSequenced(use) || (isSequenced(use) && hasRoom(kind));
}

function wishesFor(use: Use, kind: Kind, isSpin: boolean): Wish[] {
  if (use.isFresh) return [];
  const takesOlder = use.order && (!use.update || (use.update.failure && !use.writes && !isSpin) || hasRoom(kind));
  return [...(use.race ? wishesOf(use) : []), ...(takesOlder ? ["older" as const] : [])];
}

/** Room for all that the program can write, if that fits in an `int`. */
function messageBound(kinds: readonly Kind[], { options, often }: Context, taken: number, extra: number): Bound {
  const UNCOUNTED = 3;
  let isFinite = true;
  const needed = kinds.reduce((total, { uses, cells, synchronizes, hasHistory }) => {
    if (!synchronizes) return total;
    const runs = uses
      .filter(({ writes, access }) => writes || handoverOf(access) === "give")
      .map(
        ({ access, procedure }) => [often.ofStatement(access, procedure), access.site.role === "rehearsal"] as const,
      );
    const lasting = runs.filter(([, isBuffered]) => hasHistory || isBuffered).map(([count]) => count);
    isFinite &&= !lasting.includes(Infinity);
    const touched = Math.min(
      cells,
      uses.reduce((count, { access, procedure }) => count + often.ofStatement(access, procedure), 0),
    );
    return total + touched + lasting.reduce((count, one) => count + (one === Infinity ? UNCOUNTED : one), 0);
  }, extra);
  const room = [31, 63, MOST_HOLDERS].map((bits) => bits - taken).find((size) => size >= Math.min(needed, 8)) ?? needed;
  const most = Math.max((isFinite ? MOST_HOLDERS : 63) - taken, room);
  return boundOf(options, "messages", Math.min(needed, room), most);
}

function historyOf({ columns, uses }: Kind, { storage }: Context, collector: Collector, { size }: Bound): Global {
  const atomic = uses.filter(({ order }) => order).map(({ access }) => access as ir.Load | ir.Store);
  const widest = atomic.reduce((most, access) => (accessSize(access) > accessSize(most) ? access : most));
  const { type } = widest.kind === "load" ? widest.target : widest.value;
  const name = `${columns[0].global.name}_history`;
  const history = storage.add(
    name,
    ir.integerType((8 * ir.sizeOf(type)) as 8, type.kind === "pointer" || type.signed),
    [size + 1],
  );
  // A thread that reads an older pointer must not find its object's slot given to another.
  for (const region of new Set(columns.map(({ target }) => target)))
    if (collector.traces(region)) collector.roots.push({ global: history, region });
  return history;
}
