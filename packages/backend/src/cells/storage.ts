/** The globals of a lowered program, each a scalar or an array of them, and how each is to be declared in Promela. */

import {
  constant,
  elementTypeOf,
  sizeOf,
  type Cell,
  type Expression,
  type Global,
  type Procedure,
  type ScalarType,
  type Site,
  type Type,
} from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import type { Interval } from "../analysis/interval.ts";
import type { Fact } from "../pass.ts";

/** Globals that are declared together, as the fields of one variable or one array of a typedef. */
export interface Group {
  readonly name: string;
  readonly typeName: string;
}

export interface Placement {
  readonly group?: Group;
  /** The first index is the group's. Without one, it is the field's. */
  readonly rows?: boolean;
  /** It is a local of this procedure's processes. */
  readonly owner?: Procedure;
  /** It means nothing between steps, so it is no part of the state. */
  readonly scratch?: boolean;
  /** It stands for something that the user declared, so it stays even if nothing reads it. */
  readonly users?: boolean;
  readonly comment?: string;
  /** For each dimension, the length to declare, where that is no number. */
  readonly lengths?: readonly (promela.Expression | undefined)[];
  /** Its values, where they are declared and not found by an analysis. */
  readonly range?: Interval;
  readonly isChannel?: boolean;
}

export const STORAGE: Fact<Storage> = { name: "the globals of the model" };

export class Storage {
  readonly placements = new Map<Global, Placement>();

  constructor(private readonly site: Site) {}

  add(name: string, element: ScalarType, lengths: readonly number[] = [], placement: Placement = {}): Global {
    const type = lengths.reduceRight<Type>((inner, length) => ({ kind: "array", element: inner, length }), element);
    const global: Global = { name, type, span: this.site.span, storage: "static", initial: [] };
    this.placements.set(global, placement);
    return global;
  }

  /** A zeroed global that is declared like another, next to it. */
  beside(global: Global, suffix: string, element: ScalarType): Global {
    const placement = { ...this.placements.get(global), users: false, comment: undefined, range: undefined };
    return this.add(suffix ? `${global.name}_${suffix}` : global.name, element, lengthsOf(global), placement);
  }
}

export function lengthsOf({ type }: { readonly type: Type }): number[] {
  return type.kind === "array" ? [type.length, ...lengthsOf({ type: type.element })] : [];
}

export function cell(global: Global, ...indices: Expression[]): Cell {
  return { kind: "cell", type: elementTypeOf(global), global, indices };
}

/** The place of a cell among all those of its global, counted row by row. */
export function positionOf(global: Global, indices: readonly number[]): number {
  return lengthsOf(global).reduce((position, length, dimension) => position * length + indices[dimension], 0);
}

export function initialize(global: Global, position: number, value: bigint | number): void {
  const type = elementTypeOf(global);
  if (value != 0) global.initial.push({ offset: position * sizeOf(type), value: constant(value, type) });
}

/** The values that are not 0, by position. */
export function initialValues(global: Global): Map<number, bigint> {
  const size = sizeOf(elementTypeOf(global));
  return new Map(
    global.initial.map(({ offset, value }) => [offset / size, value.kind === "constant" ? value.value : 0n]),
  );
}
