/** Declares the arrays of the model, and refers to their cells. */

import * as ir from "@c2pml/ir";
import type { Global, Procedure } from "@c2pml/ir";
import type { Declaration, Expression, Reference, Typedef, Unit } from "@c2pml/promela";
import type { Interval } from "../analysis/interval.ts";
import { initialValues, lengthsOf, positionOf, type Group, type Placement } from "../cells/storage.ts";
import type { Scope } from "./names.ts";

export const number = (value: number | bigint): Expression => ({ kind: "number", value: Number(value) });

/** The narrowest type. SPIN cannot hide a `bit`. */
export function typeFor(range: Interval, least: "bit" | "byte" = "bit"): string {
  if (range.lo >= 0n && range.hi <= 255n) return range.hi <= 1n ? least : "byte";
  return range.lo >= -32768n && range.hi <= 32767n ? "short" : "int";
}

/** SPIN takes no longer list of initial values. A longer array is declared in parts. */
const LONGEST_LIST = 9000;

interface Home {
  /** The variable, and the field in it if it is of a typedef. */
  readonly name: string;
  readonly field?: string;
  /** For a constant table that is too long for one list, the names of its parts. */
  readonly parts?: readonly string[];
}

export class Globals {
  readonly typedefs: Typedef[] = [];
  /** What an initializer could not say, and the first step has to. */
  readonly lateValues: { readonly global: Global; readonly position: number; readonly value: bigint }[] = [];
  private readonly homes = new Map<Global, Home>();
  private readonly declarations = new Map<Procedure | undefined, Declaration[]>();

  constructor(
    private readonly placements: ReadonlyMap<Global, Placement>,
    private readonly ranges: ReadonlyMap<Global, Interval>,
    private readonly written: ReadonlySet<Global>,
    private readonly outermost: Scope,
    /** Names that no field may have. */
    private readonly avoided: readonly string[],
  ) {}

  /** Declares the globals of one owner, or those that have none. */
  declare(globals: readonly Global[], owner: Procedure | undefined, scope: Scope): void {
    const own = globals.filter((global) => this.placements.get(global)!.owner === owner);
    const declarations = [
      ...ir.groupBy(own, (global): Group | Global => this.placements.get(global)!.group ?? global),
    ].flatMap(([key, members]) => {
      // The elements of an array of a typedef all start alike.
      const needsLists = members.some((member) => this.placements.get(member)!.rows && member.initial.length > 0);
      if ("typeName" in key && !needsLists) return [this.record(key, members, scope, owner)];
      return members.flatMap((member) =>
        this.plain(member, "typeName" in key ? `${key.name}_${member.name}` : member.name, scope, owner),
      );
    });
    this.declarations.set(owner, declarations);
  }

  declarationsOf(owner: Procedure | undefined): (Declaration & Unit)[] {
    return this.declarations.get(owner) ?? [];
  }

  /** As an operand. A cell that is stored to is always a reference. */
  cell(global: Global, indices: readonly Expression[]): Expression {
    const { name, field, parts } = this.homes.get(global)!;
    if (field !== undefined) {
      const [outer, inner] = this.placements.get(global)!.rows ? indices : [undefined, indices[0]];
      return { kind: "reference", name, index: outer, field: { kind: "reference", name: field, index: inner } };
    }
    const combine = (operator: "+" | "-" | "*" | "<", left: Expression, right: Expression): Expression => ({
      kind: "binary",
      operator,
      left,
      right,
    });
    const index =
      indices.length > 1
        ? combine("+", combine("*", indices[0], number(lengthsOf(global)[1])), indices[1])
        : indices[0];
    const part = (at: number): Reference => ({
      kind: "reference",
      name: parts?.[at] ?? name,
      index: at > 0 ? combine("-", index, number(at * LONGEST_LIST)) : index,
    });
    const from = (at: number): Expression =>
      at === (parts?.length ?? 1) - 1
        ? part(at)
        : {
            kind: "conditional",
            condition: combine("<", index, number((at + 1) * LONGEST_LIST)),
            then: part(at),
            otherwise: from(at + 1),
          };
    return from(0);
  }

  /** A cell that can be written, as a checker names it: `node_mem[2].next`. */
  spelling(global: Global, indices: readonly number[]): string {
    const { name, field } = this.homes.get(global) ?? { name: "" };
    const subscript = (index: number | undefined): string => (index === undefined ? "" : `[${index}]`);
    if (field === undefined) return name + subscript(indices.length > 0 ? positionOf(global, indices) : undefined);
    const [outer, inner] = this.placements.get(global)!.rows ? indices : [undefined, indices[0]];
    return `${name}${subscript(outer)}.${field}${subscript(inner)}`;
  }

  private record(group: Group, members: readonly Global[], scope: Scope, owner?: Procedure): Declaration {
    const name = scope.name(group, group.name, owner ? "local" : "global");
    const fieldScope = this.outermost.forFields();
    fieldScope.reserve(...this.avoided);
    const fields = members.map((member) => {
      const field = fieldScope.name(member, member.name, "field");
      this.homes.set(member, { name, field });
      return this.declaration(member, field, lengthsOf(member)[Number(!!this.placements.get(member)!.rows)]);
    });
    const like = this.typedefs.find(
      (typedef) =>
        typedef.name.startsWith(`${group.typeName}_t`) && JSON.stringify(typedef.fields) === JSON.stringify(fields),
    );
    const type = like?.name ?? this.outermost.name(fields, `${group.typeName.replace(/_t$/, "")}_t`, "typedef");
    if (!like) this.typedefs.push({ kind: "typedef", name: type, fields });
    const { rows, lengths } = this.placements.get(members[0])!;
    const length = rows ? (lengths?.[0] ?? number(lengthsOf(members[0])[0])) : undefined;
    return { kind: "declaration", type, name, length };
  }

  private plain(global: Global, wanted: string, scope: Scope, owner?: Procedure): Declaration[] {
    const { scratch, comment } = this.placements.get(global)!;
    const name = scope.name(global, wanted, owner ? "local" : "global");
    const lengths = lengthsOf(global);
    const length = lengths.length > 0 ? lengths.reduce((product, factor) => product * factor) : undefined;
    const isConstant = !this.written.has(global) && length !== undefined;
    const visibility = !owner && (scratch || isConstant) ? "hidden" : undefined;
    const count = isConstant && global.initial.length > 0 ? Math.ceil(length / LONGEST_LIST) : 1;
    const parts = Array.from({ length: count }, (_, at) =>
      at === 0 ? name : scope.name([global, at], wanted, "global"),
    );
    this.homes.set(global, { name, parts });
    return parts.map((part, at) => ({
      ...this.declaration(
        global,
        part,
        count > 1 ? Math.min(LONGEST_LIST, length! - at * LONGEST_LIST) : length,
        at * LONGEST_LIST,
      ),
      ...(visibility && { visibility, type: typeFor(this.ranges.get(global)!, "byte") }),
      comment: at === 0 ? comment : undefined,
    }));
  }

  private declaration(global: Global, name: string, length: number | undefined, from = 0): Declaration {
    const { lengths, isChannel } = this.placements.get(global)!;
    const declared = {
      kind: "declaration",
      type: isChannel ? "chan" : typeFor(this.ranges.get(global)!),
      name,
      length: length ? (lengths?.at(-1) ?? number(length)) : undefined,
    } as const;
    const values = initialValues(global);
    if (values.size === 0) return declared;
    if ((length ?? 1) > LONGEST_LIST) {
      for (const [position, value] of values) this.lateValues.push({ global, position, value });
      return declared;
    }
    const list = Array.from({ length: length ?? 1 }, (_, at) => Number(values.get(from + at) ?? 0n));
    return {
      ...declared,
      initial: list.every((value) => value === list[0]) ? number(list[0]) : { kind: "list", values: list },
    };
  }
}
