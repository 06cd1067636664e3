/**
 * Sorts the cells that threads share into kinds: those that one access may touch are of one kind, and are followed in the
 * same way. Each cell of a kind that needs following gets a number, its *key*.
 */

import * as ir from "@c2pml/ir";
import type { Expression, MemoryAccess, Procedure, Statement } from "@c2pml/ir";
import { extentsIn } from "../../analysis/footprints.ts";
import { isGhostAccess } from "../../analysis/movers.ts";
import type { Context } from "../../cells/context.ts";
import { lengthsOf } from "../../cells/storage.ts";
import { markOf, type Mark } from "../../checks/marks.ts";
import { columnsAt } from "../../layout/columns.ts";
import type { Column, Family } from "../../layout/layout.ts";

/** An access, with what is known of it beforehand. */
export interface Use extends Mark {
  readonly access: MemoryAccess;
  readonly procedure: Procedure;
  readonly writes: boolean;
  /** The read-modify-write that it is a part of. */
  readonly update?: ir.Atomic & { readonly form: "update" };
  /** It is one of several that make up an access to a struct that no integer can hold. */
  readonly isPart: boolean;
}

export interface Kind {
  readonly columns: readonly Column[];
  readonly uses: readonly Use[];
  readonly cells: number;
  /** Threads hand over what they know through it, so its cells have messages. */
  readonly synchronizes: boolean;
  /** Its cells keep their older messages too. */
  readonly hasHistory: boolean;
  /** The key of its first cell. Those of the kinds that synchronize come first, from 1. */
  firstKey: number;
}

/** What a lock, or a probe of the library, does with what its thread knows. */
export function handoverOf(access: MemoryAccess): "give" | "take" | undefined {
  if (access.kind === "probe") return access.purpose === "access" ? undefined : access.purpose;
  return access.kind === "acquire" ? "take" : access.kind === "release" ? "give" : undefined;
}

export class Locations {
  readonly kinds: Kind[];
  private readonly uses = new Map<Statement, Use>();
  private readonly kindsOfAccesses = new Map<Statement, Kind>();
  private readonly homes = new Map<Column, { readonly kind: Kind; readonly offset: number }>();

  constructor(
    procedures: readonly Procedure[],
    private readonly context: Context,
    keepsHistory: boolean,
  ) {
    const touched = new Map<Statement, Column[]>();
    for (const procedure of procedures) this.collect(procedure.body, procedure, touched);
    const related = new ir.Classes<Column>();
    for (const columns of touched.values()) related.merge(columns);
    const usesByColumn = ir.groupBy(this.uses.values(), ({ access }) => touched.get(access)![0]);
    const isSequenced = (statement: Statement): boolean =>
      statement.kind === "fence"
        ? statement.order === "seq_cst" && !statement.implied
        : this.uses.get(statement)?.order === "seq_cst" || this.uses.get(statement)?.update?.failure === "seq_cst";
    const hasSequence = procedures.some(({ body }) => ir.someStatement(body, isSequenced));
    // A cell that is only added to or exchanged is always taken at its newest value.
    const mayLag = ({ order, update }: Use): boolean => !!order && (!update || !!update.failure);
    this.kinds = related.partition(new Set([...touched.values()].flat())).map((columns) => {
      const uses = columns.flatMap((column) => usesByColumn.get(column) ?? []);
      const isAtomic = uses.some(
        ({ order, isRivalled }) => order && (isRivalled || (keepsHistory && order === "seq_cst")),
      );
      const kind: Kind = {
        ...{ columns, uses, firstKey: 0 },
        cells: columns.reduce((sum, column) => sum + cellsIn(column), 0),
        synchronizes: isAtomic || uses.some(({ access }) => handoverOf(access)),
        hasHistory: isAtomic && keepsHistory && (hasSequence || uses.some(mayLag)),
      };
      columns.reduce((offset, column) => (this.homes.set(column, { kind, offset }), offset + cellsIn(column)), 0);
      return kind;
    });
    this.kinds.sort((a, b) => Number(b.synchronizes) - Number(a.synchronizes));
    this.kinds.reduce((key, kind) => (kind.firstKey = key) + kind.cells, 1);
    for (const [access, [column]] of touched) this.kindsOfAccesses.set(access, this.homes.get(column)!.kind);
  }

  useOf(statement: Statement): Use | undefined {
    return this.uses.get(statement);
  }

  /** Also of the store that empties a buffer, which has no use. */
  kindOf(statement: Statement): Kind | undefined {
    return this.kindsOfAccesses.get(statement);
  }

  kindAt(column: Column): Kind | undefined {
    return this.homes.get(column)?.kind;
  }

  keyOf(column: Column, { indices }: ir.Cell): Expression {
    const { kind, offset } = this.homes.get(column)!;
    const [outer = ir.constant(0), inner] = indices;
    const position = inner ? ir.binary("+", ir.binary("*", outer, ir.constant(column.innerLength)), inner) : outer;
    return ir.plus(position, kind.firstKey + offset);
  }

  /** Those of the objects that a statement makes or ends. */
  familiesOf(statement: ir.Allocate | ir.Free): Family[] {
    const { values, layout } = this.context;
    const objects =
      statement.kind === "free" ? values.valueOf(statement.pointer, statement).objects : [values.objectOf(statement)];
    return [...new Set(objects.flatMap((object) => layout.homes.get(object)?.family ?? []))];
  }

  private collect(
    body: readonly Statement[],
    procedure: Procedure,
    touched: Map<Statement, Column[]>,
    within?: ir.Atomic,
  ): void {
    const { values, layout } = this.context;
    for (const access of body) {
      for (const block of ir.blocksOf(access))
        this.collect(block, procedure, touched, access.kind === "atomic" ? access : within);
      const mark = markOf(access);
      if (!ir.isAccess(access) || (!mark && access.site.role !== "flush") || isGhostAccess(access, values)) continue;
      const footprint = values.footprintOf(access);
      const columns = footprint.objects.flatMap((object) =>
        extentsIn(object, footprint).flatMap((extent) => columnsAt(layout.homes.get(object)!.family, extent)),
      );
      if (columns.length === 0) continue;
      touched.set(access, columns);
      if (!mark) continue;
      const writes = access.kind === "probe" ? access.write : access.kind !== "load" && access.kind !== "await";
      const isLike = (other: Statement): boolean => other.kind === access.kind && !!markOf(other)?.order;
      const isPart = !!within && within.form !== "section" && ir.allStatements(within.body).filter(isLike).length > 1;
      const update = within?.form === "update" && mark.order ? within : undefined;
      this.uses.set(access, { ...mark, access, procedure, writes, update, isPart });
    }
  }
}

function cellsIn({ global }: Column): number {
  return lengthsOf(global).reduce((product, length) => product * length, 1);
}
