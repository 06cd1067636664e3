/** Says in C's terms what an object, a place in it or a value is. */

import * as ir from "@c2pml/ir";
import type { ScalarType, Type } from "@c2pml/ir";
import { typeName } from "../layout/layout.ts";
import type { Cell, Value } from "../trace/story.ts";
import type { Access, Held, Thing } from "./journal.ts";

export class Naming {
  /** Objects of one name or type are numbered in the order in which the story first mentions them. */
  private readonly names = new Map<Thing, string>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly showsUnwritten: boolean) {}

  object(thing: Thing): string {
    return ir.remembered(this.names, thing, () => {
      const name = thing.name ?? typeName(thing.type);
      const count = this.counts.set(name, (this.counts.get(name) ?? 0) + 1).get(name)!;
      return thing.storage !== "heap" && count === 1 ? name : `${name}#${count}`;
    });
  }

  /** A part of a scalar, or several at once, is told from the scalar by its bytes: `count+0:1`. */
  cell({ thing, offset, held }: Access): Cell {
    const [type, size] = [layoutOf(thing), ir.sizeOf(held.type)];
    const path = ir.memberPath(type, offset, size).replace(/^\./, "");
    const isWhole = !!ir.scalarAt(type, offset, size) || (path === "" && size === thing.size);
    const member = isWhole ? path : `${path}${path.includes("+") ? "" : "+0"}:${size}`;
    return { object: this.object(thing), member };
  }

  /** As the type that the place is declared with, so that it reads alike however it is accessed. */
  contents({ thing, offset, held }: Access): Value {
    const declared = ir.scalarAt(layoutOf(thing), offset, ir.sizeOf(held.type));
    return this.value(held, declared ?? held.type);
  }

  value({ value, type: own, target, procedure }: Held, type: ScalarType = own): Value {
    if (this.showsUnwritten && ir.wrap(~ir.unknownOf(value), own) === 0n) return { text: "unwritten" };
    const bits = ir.wrap(ir.bitsOf(value), type);
    if (!target) {
      if (procedure) return { text: procedure };
      if (ir.isFloating(type)) return { text: ir.floatingText(bits, type) };
      if (type.kind !== "pointer") return { text: `${bits}` };
      return { text: bits === 0n ? "NULL" : `(void *)${BigInt.asIntN(64, bits)}` };
    }
    const { thing, offset } = target;
    const object = this.object(thing);
    if (offset === 0) return { text: thing.storage === "heap" ? object : `&${object}`, object };
    if (offset < 0) return { text: `${object}${offset}`, object };
    const path = ir.memberPath(thing.type, offset, type.kind === "pointer" ? ir.sizeOf(type.target) : 1);
    return { text: path.includes("+") ? `${object}+${offset}` : `&${object}${path}`, object };
  }
}

/** A block with room for several of its type is an array of them. */
function layoutOf({ type, size }: Thing): Type {
  return ir.isScalar(type) && size >= 2 * ir.sizeOf(type) ? { kind: "array", element: type, length: 0 } : type;
}

export function textOf({ object, member }: Cell): string {
  return member === "" || /^[[+]/.test(member) ? object + member : `${object}.${member}`;
}
