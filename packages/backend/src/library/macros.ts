/** The names that a library model defines for the preprocessor: its sizes, which `-D` overrides, and its addresses. */

import * as ir from "@c2pml/ir";
import type { Expression } from "@c2pml/ir";
import { between } from "../analysis/interval.ts";

export interface Size {
  readonly name: string;
  value: number;
  /** More than this the model could not count or address. */
  most: number;
}

/** A name that Promela gives a value to, and no statement does. */
export function builtin(name: string, most: number): Expression {
  return ir.variable({ name, type: ir.INT, temporary: false, builtin: true, range: between(0, most) });
}

const ADDRESSES = `
/*
 * A pointer that may lead to a member, a variable or several types is an address: BASE + slot * 65536 + offset in bytes.
 * So p >> 24 tells the type or variable, (p >> 16) & 255 the slot, and p & 65535 the offset (p & 16777215 in a variable).
 */`;

export class Macros {
  readonly sizes: Size[] = [];
  /** The rest of each `#define`. */
  readonly definitions: string[] = [];
  hasAddresses = false;
  private readonly taken = new Set<string>();

  /** The name in capitals, made unlike the others. */
  name(stem: string, suffix: string): string {
    for (let count = 1; ; count++) {
      const name =
        `${stem.replace(/\W+/g, "_").replace(/^[_\d]+/, "") || "text"}${count > 1 ? `_${count}` : ""}_${suffix}`.toUpperCase();
      if (this.taken.size < this.taken.add(name).size) return name;
    }
  }

  size(stem: string, suffix: string, value: number, most: number): Size {
    return this.sizes[this.sizes.push({ name: this.name(stem, suffix), value, most }) - 1];
  }

  get lines(): string[] {
    const { sizes, definitions } = this;
    const excess = sizes.map(({ name, most }) => `${name} > ${most}`).join(" || ");
    return [
      ...sizes.flatMap(({ name, value }) => [`#ifndef ${name}`, `#define ${name} ${value}`, "#endif"]),
      ...(excess ? [`#if ${excess}`, "#error a size is larger than the model can count", "#endif"] : []),
      ...(this.hasAddresses ? [ADDRESSES] : []),
      ...definitions.map((definition) => `#define ${definition}`),
    ];
  }
}

export function valueOf({ name, most }: Size): Expression {
  return builtin(name, Math.max(most, 2 ** 20));
}
