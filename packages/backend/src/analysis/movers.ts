/**
 * Sorts statements by how they commute with the steps of other threads (Lipton's movers). One that moves `right` can
 * always be put off until after another thread's step, and one that moves `left` can be brought forward, without losing
 * a violation. So right movers, then at most one statement that does not move, then left movers, can be a single step.
 *
 * An access moves both ways if no other thread can touch its bytes at the same time with one of the two writing. Taking
 * a lock moves right and releasing it left. A `free` moves left and an access to what it may free only right: that can
 * only turn an access into a use after free, which some real run then shows too.
 */

import {
  allStatements,
  forEachStatement,
  groupBy,
  isAccess,
  remembered,
  someStatement,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import type { Frequencies } from "./calls.ts";
import { freshness } from "./fresh.ts";
import { locksets, type Lockset } from "./locksets.ts";
import { keyOf, overlaps, type Extent } from "./offsets.ts";
import { ownersOf, sharedObjects } from "./sharing.ts";
import { globalOf, type MemoryObject } from "./value.ts";
import type { Values } from "./values.ts";

export type Mover = "both" | "left" | "right" | "neither";

export interface MoverOptions {
  /** Without it, every access to the program's memory is a step of its own. */
  readonly merging: boolean;
  readonly locks: boolean;
  readonly unpublished: boolean;
  /** Fairness, or a count of preemptions, has to see that a lock is held, so taking and releasing one are steps. */
  readonly showsLocks: boolean;
}

/** These touch nothing but the thread's own locals and its place. */
const LOCAL = new Set<Statement["kind"]>([
  "assign",
  "check",
  "assume",
  "limit",
  "if",
  "loop",
  "goto",
  "label",
  "yield",
]);

export class MoverTable {
  private readonly kinds = new Map<Statement, Mover>();

  /** A statement that has not been entered, and that could touch anything shared, commutes with nothing. */
  of(statement: Statement): Mover {
    return this.kinds.get(statement) ?? (LOCAL.has(statement.kind) ? "both" : "neither");
  }

  isNoticed(statement: Statement): boolean {
    return this.of(statement) !== "both";
  }

  set(statement: Statement, mover: Mover): void {
    this.kinds.set(statement, mover);
  }

  /** Enters as moving both ways those of the statements, and of their parts, that have not been entered. */
  commuting(statements: Statement[]): Statement[] {
    forEachStatement(statements, (statement) => this.kinds.has(statement) || this.kinds.set(statement, "both"));
    return statements;
  }
}

export interface Movers {
  readonly kinds: MoverTable;
  /** The accesses that another thread's may conflict with, or that a formula sees. */
  readonly contended: Set<Statement>;
  /** The accesses to objects that another thread may free meanwhile. */
  readonly endangered: Set<Statement>;
  /** The accesses made while no other thread exists or knows of the object. */
  readonly alone: Set<Statement>;
}

/** Accesses that behave alike are compared with the others just once. */
interface Touch {
  readonly effect: "read" | "write" | "lock" | "free";
  /** Absent for the whole object. */
  readonly extent?: Extent;
  readonly owner: Procedure | "several";
  readonly locks: Lockset;
  readonly statements: Statement[];
}

export function isBlocking(statement: Statement): boolean {
  return someStatement([statement], ({ kind }) => kind === "await" || kind === "acquire");
}

export function isGhostAccess(statement: Statement, values: Values): boolean {
  return (
    isAccess(statement) && values.footprintOf(statement).objects.some((object) => globalOf(object)?.storage === "ghost")
  );
}

export function findMovers(
  program: Program,
  values: Values,
  often: Frequencies,
  solo: ReadonlySet<Statement>,
  options: MoverOptions,
): Movers {
  const alone = new Set(solo);
  if (options.unpublished)
    for (const procedure of program.procedures)
      for (const statement of freshness(procedure).unpublished) alone.add(statement);
  const held = options.locks ? locksets(program, values, often, (statement) => alone.has(statement)) : undefined;
  const touches = touchesByObject(program, values, often, alone, held);

  const contended = visibleStatements(program, values);
  const endangered = new Set<Statement>();
  for (const group of touches)
    for (const touch of group) {
      const rivals = group.filter((other) => mayMeet(touch, other));
      const conflicts = ({ effect }: Touch): boolean =>
        effect !== "free" && (effect !== touch.effect || effect === "write");
      if (rivals.some(conflicts) || (touch.effect === "free" && rivals.length > 0))
        for (const own of touch.statements) contended.add(own);
      if (rivals.some(({ effect }) => effect === "free")) for (const own of touch.statements) endangered.add(own);
    }

  const recycles = !!values.options.reusesBlocks;
  const kindOf = (statement: Statement): Mover => {
    switch (statement.kind) {
      case "spawn":
        return "left";
      case "section":
        return "neither";
      case "observe":
        return !options.merging ? "neither" : statement.edge === "call" ? "right" : "left";
      case "atomic":
        return statement.body.map(combined).reduce(together, "both");
      case "allocate":
      case "free":
        if (statement.storage === "heap" && !solo.has(statement) && (recycles || !options.merging)) return "neither";
        if (statement.kind === "free") return !contended.has(statement) ? "both" : options.merging ? "left" : "neither";
        return contended.has(statement) || endangered.has(statement) ? "neither" : "both";
      case "assign":
      case "check":
      case "assume":
      case "limit":
      case "if":
      case "loop":
      case "goto":
      case "label":
      case "yield":
      case "return":
      case "choose":
      case "print":
      case "unsupported":
      case "primitive":
        return "both";
      // What waits, orders or stops in these is entered by the pass that spells it out.
      case "call":
      case "join":
      case "fence":
      case "exit":
        return "both";
      case "load":
      case "store":
      case "await":
      case "acquire":
      case "release":
      case "probe":
        if (isGhostAccess(statement, values)) return statement.kind === "await" ? "right" : "both";
        if (statement.kind === "probe") return endangered.has(statement) ? "right" : "both";
        if (!options.merging || contended.has(statement)) return "neither";
        if ((statement.kind === "acquire" || statement.kind === "release") && !solo.has(statement)) {
          if (!options.locks || options.showsLocks) return "neither";
          return statement.kind === "acquire" ? "right" : endangered.has(statement) ? "neither" : "left";
        }
        return endangered.has(statement) ? "right" : "both";
    }
  };
  const combined = (statement: Statement): Mover => allStatements([statement]).map(kindOf).reduce(together);
  const kinds = new MoverTable();
  for (const { body } of program.procedures)
    forEachStatement(body, (statement) => kinds.set(statement, kindOf(statement)));
  return { kinds, contended, endangered, alone };
}

function together(a: Mover, b: Mover): Mover {
  return a === "both" || a === b ? b : b === "both" ? a : "neither";
}

function mayMeet(a: Touch, b: Touch): boolean {
  if (a.owner === b.owner && a.owner !== "several") return false;
  return ![...a.locks].some((lock) => b.locks.has(lock)) && (!a.extent || !b.extent || overlaps(a.extent, b.extent));
}

function touchesByObject(
  program: Program,
  values: Values,
  often: Frequencies,
  alone: ReadonlySet<Statement>,
  held?: ReadonlyMap<Statement, Lockset>,
): Touch[][] {
  const shared = sharedObjects(program, values);
  const owners = ownersOf(program, often);
  const touches = new Map<MemoryObject, Map<string, Touch>>();
  const numbers = new Map<unknown, number>();
  const numberOf = (thing: unknown): number => remembered(numbers, thing, () => numbers.size);
  for (const [procedure, owner] of owners)
    for (const statement of allStatements(procedure.body)) {
      const found = alone.has(statement) ? undefined : effectOf(statement, values);
      if (!found) continue;
      const { effect, extent, objects } = found;
      const locks = held?.get(statement) ?? NO_LOCKS;
      const key = [effect, extent && keyOf(extent.offsets), extent?.size, ...[owner, ...locks].map(numberOf)].join();
      for (const object of objects)
        if (shared.has(object) && globalOf(object)?.storage !== "ghost")
          remembered(
            remembered(touches, object, () => new Map()),
            key,
            () => ({ effect, extent, owner, locks, statements: [] }),
          ).statements.push(statement);
    }
  return [...touches.values()].map((byKey) => [...byKey.values()]);
}

const NO_LOCKS: Lockset = new Set();

export function effectOf(
  statement: Statement,
  values: Values,
): (Pick<Touch, "effect" | "extent"> & { readonly objects: readonly MemoryObject[] }) | undefined {
  if (statement.kind === "free")
    return { effect: "free", objects: values.valueOf(statement.pointer, statement).objects };
  if (statement.kind === "allocate" && typeof statement.contents !== "string")
    return { effect: "read", objects: values.valueOf(statement.contents, statement).objects };
  if (!isAccess(statement)) return undefined;
  const extent = values.footprintOf(statement);
  const effect = statement.kind === "store" ? "write" : "owner" in statement ? "lock" : "read";
  // What is left of a sliced access touches no bytes, but can still find its object freed.
  return {
    effect,
    objects: extent.objects,
    extent: statement.kind === "probe" ? { offsets: { start: -1e12, terms: [] }, size: 0 } : extent,
  };
}

/** The statements that may change what a formula's conditions read. */
function visibleStatements(program: Program, values: Values): Set<Statement> {
  const visible = new Set<Statement>();
  const watched = program.conditions
    .flatMap(({ body }) => allStatements(body).filter(isAccess))
    .map((access) => values.footprintOf(access))
    .flatMap((extent) => extent.objects.map((object) => ({ object, extent })));
  if (watched.length === 0) return visible;
  const byObject = groupBy(watched, ({ object }) => object);
  for (const statement of program.procedures.flatMap(({ body }) => allStatements(body))) {
    const found = effectOf(statement, values);
    if (!found || found.effect === "read") continue;
    const reads = found.objects.flatMap((object) => byObject.get(object) ?? []);
    if (reads.some(({ extent }) => !found.extent || overlaps(extent, found.extent))) visible.add(statement);
  }
  return visible;
}
