/**
 * What a lowered statement means in C. A note rides on the site of a statement or on a cell, both of which every later
 * pass carries along, and the source map reads it off the finished model.
 */

import type { Cell, Expression, HarnessCall, ScalarType, Site } from "@c2pml/ir";
import type { Column, Family, Region } from "./memory/layout.ts";

/** How to show a number: as this C type and, if it may be an address, within this region. */
export interface Shown {
  readonly type: ScalarType;
  readonly region?: Region;
}

export type Note =
  | ({ readonly kind: "assign"; readonly name: string } & Shown)
  /** The statement stores to the family's validity flags. */
  | { readonly kind: "allocate" | "free"; readonly family: Family }
  /** The statement checks a family's marks, or one of its validity flags. */
  | { readonly kind: "leak" | "live"; readonly family: Family }
  | { readonly kind: "lock" | "unlock" }
  /** The statement prints two slots: the object in the first has been chosen to lie below that in the second. */
  | { readonly kind: "order"; readonly region: Region }
  | { readonly kind: "call" | "return"; readonly call: HarnessCall };

export interface NotedSite extends Site {
  readonly note?: Note;
  /** Of an assignment to a value that takes several words: which word this is, and of how many. */
  readonly word?: readonly [number, number];
}

export function noted(site: Site, note?: Note): NotedSite {
  return { span: site.span, statement: site.statement, library: site.library, note };
}

export function noteOf({ site }: { readonly site: NotedSite }): Note | undefined {
  return site.note;
}

/** An access of the C program. A cell that has none belongs to the model's own bookkeeping. */
export interface CellNote extends Shown {
  readonly effect: "read" | "write" | "flush" | "buffer-address" | "buffer-value" | "announce" | "collide";
  readonly column: Column;
  readonly text: string;
  readonly site: Site;
}

export interface NotedCell extends Cell {
  readonly note?: CellNote;
}

export function cellNoteOf(expression: Expression): CellNote | undefined {
  return expression.kind === "cell" ? (expression as NotedCell).note : undefined;
}
