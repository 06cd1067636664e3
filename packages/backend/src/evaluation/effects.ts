/**
 * What the events of a source program do, with all that they call. It is read off a copy whose calls are direct and
 * whose library is inlined, where a statement is known by its site, and the library's by the span of its call.
 */

import {
  allStatements,
  calleeOf,
  groupBy,
  hasTrait,
  innermost,
  isAccess,
  remembered,
  someStatement,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { recursiveProcedures } from "../analysis/calls.ts";
import { dissect } from "../analysis/footprints.ts";
import { keyOfExtent, overlaps, type Extent } from "../analysis/offsets.ts";
import { allocationOf, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import type { Event } from "./events.ts";
import { freshAccesses } from "./fresh-blocks.ts";

/** An extent is absent for the whole object. */
type Touches = Map<MemoryObject, Map<string, { readonly writes: boolean; readonly extent?: Extent }>>;

/** Whether two events do not commute even where no other thread runs. */
export type Conflicts = (first: Event, second: Event) => boolean;

interface Deeds {
  readonly own: readonly Statement[];
  readonly callees: ReadonlySet<Procedure>;
}

function originOf({ site }: Statement): object {
  return site.origin !== undefined ? site.span : site.source ? innermost(site.source).site : site;
}

function writes(statement: Statement): boolean {
  return statement.kind === "store" || statement.kind === "free" || "owner" in statement;
}

/** It keeps what it needs of the program, so later passes may change that. */
export class Effects {
  private readonly bodies = new Map<Procedure, Statement[]>();
  private readonly byOrigin: Map<object, Statement[]>;
  /** What runs the handlers of signals. It counts for no event, since it can come between any two. */
  private readonly interruptions: Statement[] = [];
  private readonly deeds = new Map<Event, Deeds>();

  constructor(private readonly program: Program) {
    for (const procedure of program.procedures) {
      const parts = groupBy(allStatements(procedure.body), ({ site }) => hasTrait(site, "interrupts"));
      this.bodies.set(procedure, parts.get(false) ?? []);
      for (const statement of parts.get(true) ?? []) this.interruptions.push(statement);
    }
    this.byOrigin = groupBy([...this.bodies.values()].flat(), originOf);
  }

  /** A test of whether an event makes a statement that passes `test`. */
  making(test: (statement: Statement) => boolean): (event: Event) => boolean {
    const known = new Map<Procedure | Event, boolean>();
    const within = (callee: Procedure): boolean => remembered(known, callee, () => this.bodies.get(callee)!.some(test));
    return (event) =>
      remembered(
        known,
        event,
        () => this.deedsOf(event).own.some(test) || [...this.deedsOf(event).callees].some(within),
      );
  }

  /** The same for some statements of a later stage of the program. */
  leadingTo(statements: Iterable<Statement>): (event: Event) => boolean {
    const origins = new Set([...statements].map(originOf));
    return this.making((statement) => origins.has(originOf(statement)));
  }

  /** Holds only while the program is unchanged. `analyse` is called at most once, and only where it is needed. */
  conflicts(analyse: () => Values): Conflicts {
    const mayWrite = this.making(writes);
    const mayTouch = this.making((statement) => isAccess(statement) || writes(statement) || isHeapBlock(statement));
    let values: Values | undefined;
    const mayEnd = this.making(
      (statement) =>
        (statement.kind === "exit" || statement.kind === "assume" || this.neverReturns(statement)) &&
        (values ??= analyse()).canRun(statement),
    );
    const stops = (event: Event): boolean => mayEnd(event) || jumpsOut(event.statements);
    const [allocates, frees] = (["allocate", "free"] as const).map((kind) =>
      this.making((statement) => statement.kind === kind && isHeapBlock(statement)),
    );
    let touchesOf: ((event: Event) => Touches) | undefined;
    return (first, second) => {
      // What would have gone wrong in the one is not seen once the other has ended the run.
      if (stops(first) || stops(second)) return true;
      if (!(mayWrite(first) && mayTouch(second)) && !(mayWrite(second) && mayTouch(first))) return false;
      values ??= analyse();
      const recycles = (frees(first) && allocates(second)) || (frees(second) && allocates(first));
      if (recycles && values.options.reusesBlocks) return true;
      touchesOf ??= this.touches(values);
      return clash(touchesOf(first), touchesOf(second));
    };
  }

  /** Those of the events that a handler could notice. The program must be unchanged. */
  noticedByHandlers(events: readonly Event[], analyse: () => Values): Set<Event> {
    if (this.interruptions.length === 0) return new Set();
    const touchesOf = this.touches(analyse());
    const handlers: Event = { key: this, statements: [], path: [], arms: [] };
    this.deeds.set(handlers, this.withCallees(this.interruptions));
    return new Set(events.filter((event) => clash(touchesOf(event), touchesOf(handlers))));
  }

  private neverReturns(statement: Statement): boolean {
    if (statement.kind === "loop") return !jumpsOut(statement.body);
    const callee = statement.kind === "call" ? calleeOf(statement) : undefined;
    return !!callee && !this.bodies.get(callee)!.some(({ kind }) => kind === "return");
  }

  private deedsOf(event: Event): Deeds {
    return remembered(this.deeds, event, () => {
      const own = allStatements(event.statements)
        .flatMap((statement) => [originOf(statement), ...(statement.kind === "call" ? [statement.site.span] : [])])
        .flatMap((origin) => this.byOrigin.get(origin) ?? []);
      return this.withCallees(own);
    });
  }

  private withCallees(own: readonly Statement[]): Deeds {
    const calledBy = (statements: readonly Statement[]): Procedure[] =>
      statements.flatMap((statement) => (statement.kind === "call" ? (calleeOf(statement) ?? []) : []));
    const callees = new Set(calledBy(own));
    for (const callee of callees) for (const next of calledBy(this.bodies.get(callee)!)) callees.add(next);
    return { own, callees };
  }

  private touches(values: Values): (event: Event) => Touches {
    const recursive = recursiveProcedures(this.program);
    const note = (touches: Touches, statement: Statement, counts: (object: MemoryObject) => boolean): void => {
      const extent = isAccess(statement) ? values.footprintOf(statement) : undefined;
      const block = statement.kind === "free" ? statement.pointer : statement.kind === "allocate" && statement.contents;
      const objects = extent?.objects ?? (typeof block === "object" ? values.valueOf(block, statement).objects : []);
      const key = `${writes(statement)} ${extent && keyOfExtent(extent)}`;
      for (const object of objects.filter(counts))
        remembered(touches, object, () => new Map()).set(key, { writes: writes(statement), extent });
    };
    // A callee's own variables, and the blocks that it has not yet shown to anyone, are other ones in each call.
    const freshIn = freshAccesses();
    const visible = new Map<Procedure, Statement[]>();
    const visibleIn = (callee: Procedure): Statement[] =>
      remembered(visible, callee, () => {
        const unpublished = values.options.reusesBlocks ? new Set() : freshIn(callee);
        const body = this.bodies.get(callee)!;
        const frame = new Set(body.flatMap((own) => (own.kind === "allocate" && !isHeapBlock(own) ? own.target : [])));
        return body.filter((statement) => {
          const base = isAccess(statement) ? dissect(statement.address).base : undefined;
          if (statement.kind === "free" && statement.storage === "stack") return false;
          return !unpublished.has(statement) && !(base?.kind === "variable" && frame.has(base.local));
        });
      });
    const known = new Map<Event, Touches>();
    return (event) =>
      remembered(known, event, () => {
        const { own, callees } = this.deedsOf(event);
        const outlives = (object: MemoryObject): boolean =>
          allocationOf(object)?.storage !== "stack" ||
          !callees.has(object.procedure!) ||
          recursive.has(object.procedure!);
        const touches: Touches = new Map();
        for (const statement of [own, ...[...callees].map(visibleIn)].flat()) note(touches, statement, outlives);
        return touches;
      });
  }
}

function isHeapBlock(statement: Statement): boolean {
  return "storage" in statement && statement.storage === "heap";
}

/** Whether they hold a `return`, or a jump to somewhere else, as a statement expression may. */
function jumpsOut(statements: readonly Statement[]): boolean {
  const leaves = (jump: Statement): boolean =>
    jump.kind === "goto" && !someStatement(statements, (mark) => mark.kind === "label" && mark.label === jump.label);
  return someStatement(statements, (statement) => statement.kind === "return" || leaves(statement));
}

function clash(first: Touches, second: Touches): boolean {
  for (const [object, touches] of first)
    for (const a of second.get(object)?.values() ?? [])
      for (const b of touches.values())
        if ((a.writes || b.writes) && (!a.extent || !b.extent || overlaps(a.extent, b.extent))) return true;
  return false;
}
