/**
 * Total and partial store order, written out in the program:
 *
 *     x = 1;     ⟶   append(buffer[self], &x, 1);
 *     r = y;     ⟶   r = y; for each entry of buffer[self] that is for &y: r = its value;
 *     fence();   ⟶   await buffer[self] is empty;
 *
 * A process for each thread moves the entries to memory. Appending commutes with everything but the flush of that very
 * entry, so it moves left; an empty buffer stays empty while its thread waits, so draining moves right.
 */

import {
  calleeOf,
  Classes,
  code,
  constant,
  groupBy,
  insert,
  procedureAddress,
  someStatement,
  temporary,
  variable,
  type Bound,
  type Code,
  type Expression,
  type Load,
  type Program,
  type Site,
  type Statement,
  type Store,
} from "@c2pml/ir";
import type { Footprint } from "../../analysis/footprints.ts";
import type { Movers } from "../../analysis/movers.ts";
import { coincides } from "../../analysis/offsets.ts";
import type { Values } from "../../analysis/values.ts";
import type { Threads } from "../../threads/threads.ts";
import { Buffers, type Kind } from "./buffers.ts";
import { chooseStores, mayOverlap } from "./choice.ts";

export interface WeakOptions {
  readonly model: "tso" | "pso";
  readonly depth: Bound;
  readonly everyStore: boolean;
}

export interface Buffering {
  /** Some store needs a buffer, so the program has changed. */
  readonly changed: boolean;
  readonly drainsAtReturns: boolean;
}

export function bufferStores(
  program: Program,
  values: Values,
  movers: Movers,
  threads: Threads,
  options: WeakOptions,
): Buffering {
  const { buffered, draining, behind, drainsAtReturns } = chooseStores(
    program,
    values,
    movers,
    options.model,
    options.everyStore,
  );
  if (buffered.size === 0) return { changed: false, drainsAtReturns };
  const entry = program.entry!;
  const site: Site = { span: entry.span, statement: entry.span, origin: "buffer" };
  const buffers = new Buffers(options.model, threads.count, options.depth, site);
  const places = new Map([...buffered].map((store) => [store, values.footprintOf(store)]));
  const kinds = sortIntoKinds(places, buffers);

  const drain = (out: Code, self: Expression): void => {
    buffers.drain(out, self);
    movers.kinds.set(out.statements.at(-1)!, "right");
  };
  // To wait for another thread's buffer commutes neither with its flushes nor with what it appends.
  const isWatched = program.procedures.some(({ body }) => someStatement(body, drainsAll));
  const drainAll = (out: Code): void => {
    for (let thread = 1; thread <= threads.count; thread++) {
      buffers.drain(out, constant(thread));
      movers.kinds.set(out.statements.at(-1)!, "neither");
    }
  };
  const load = (statement: Load, out: Code, self: Expression): void => {
    const footprint = values.footprintOf(statement);
    const sources = [...places].filter(([, place]) => mayOverlap(place, footprint));
    // As on x86, a load that takes only part of a buffered store, or more than it, waits for it to reach memory.
    const waits = sources.some(([, place]) => !coincides(place, footprint));
    if (waits) drain(out, self);
    if (waits || sources.length === 0) return out.add(statement);
    const target = temporary(statement.target.type);
    out.add({ ...statement, target });
    movers.kinds.set(out.statements.at(-1)!, movers.kinds.of(statement));
    buffers.forward(out, self, [...new Set(sources.map(([store]) => kinds.get(store)!))], statement.address, target);
    out.assign(statement.target, variable(target));
  };
  const store = (statement: Store, out: Code, self: Expression): void => {
    const { address, text } = statement;
    out.add({
      kind: "probe",
      purpose: "access",
      address,
      text,
      size: places.get(statement)!.size,
      write: true,
      site: { ...out.site, role: "rehearsal" },
    });
    if (movers.endangered.has(statement)) movers.kinds.set(out.statements.at(-1)!, "right");
    buffers.append(out, self, kinds.get(statement)!, statement);
    movers.kinds.set(out.statements.at(-1)!, isWatched ? "neither" : "left");
  };
  const lower = (statement: Statement, out: Code, self: Expression): void => {
    const orders =
      "order" in statement &&
      statement.kind !== "load" &&
      (statement.order === "release" || statement.order === "acq_rel");
    if (behind.has(statement) && draining.has(statement)) drain(out, self);
    else if (behind.has(statement) && orders && options.model === "pso") buffers.barrier(out, self);
    if (drainsAll(statement)) drainAll(out);
    if (statement.kind === "store" && buffered.has(statement)) store(statement, out, self);
    else if (statement.kind === "load" && behind.has(statement)) load(statement, out, self);
    else out.add(statement);
  };

  const mainBuffers = someStatement(
    entry.body,
    (statement) =>
      (statement.kind === "call" && calleeOf(statement)!.origin !== "monitor") || buffered.has(statement as Store),
  );
  for (const [procedure, self] of threads.selfOf)
    insert(procedure.body, (statement, block) =>
      block.push(...movers.kinds.commuting(code(statement.site, (out) => lower(statement, out, self)))),
    );
  const flushers = (options.model === "pso" ? [false, true] : [false]).map((overtaking) => buffers.flusher(overtaking));
  const starts = Array.from({ length: threads.count }, (_, index) => index + 1)
    .filter((thread) => thread > 1 || mainBuffers)
    .flatMap((thread) =>
      flushers.map((flusher): Statement => ({
        kind: "spawn",
        callee: procedureAddress(flusher),
        arguments: [constant(thread)],
        site: { ...site, thread },
      })),
    );
  // A flush is a step of its own, since it stands between two yields.
  for (const { body } of flushers) movers.kinds.commuting(body);
  entry.body = [...movers.kinds.commuting(starts), ...entry.body];
  program.procedures.push(...flushers);
  return { changed: true, drainsAtReturns };
}

function drainsAll(statement: Statement): boolean {
  return statement.kind === "fence" && !!statement.everywhere;
}

/** Stores that may be to the same place are of one kind. Those that may overlap in part are of neighbouring kinds. */
function sortIntoKinds(places: ReadonlyMap<Store, Footprint>, buffers: Buffers): Map<Store, Kind> {
  const related = new Classes<Store>();
  for (const [store, place] of places)
    related.merge([store, ...[...places.keys()].filter((other) => mayOverlap(place, places.get(other)!))]);
  const kinds = new Map<Store, Kind>();
  for (const group of related.partition(places.keys())) {
    const siblings: Kind[] = [];
    for (const stores of groupBy(group, (store) => places.get(store)!.size).values()) {
      const name = /(\w+)(\[.*\])*\W*$/.exec(stores[0].text)?.[1] ?? "store";
      const kind = buffers.addKind(
        name,
        stores.find(({ value }) => value.type.kind === "pointer" || value.type.bits > 1)?.value.type ??
          stores[0].value.type,
      );
      for (const store of stores) kinds.set(store, kind);
      siblings.push(kind);
    }
    for (const kind of siblings) kind.neighbours.push(...siblings.filter((other) => other !== kind));
  }
  return kinds;
}
