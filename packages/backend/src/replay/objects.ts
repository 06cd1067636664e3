/** Knows the objects of a replay by their blocks: what each is called, when it came and went, and which bytes were used. */

import * as ir from "@c2pml/ir";
import type { Global, Machine, RunValue, ScalarType } from "@c2pml/ir";
import type { Access, Held, Thing } from "./journal.ts";

/** The widest scalar. */
const WIDEST = 16;

export class Objects {
  private readonly things = new Map<number, Thing>();
  /** The scalars that have been accessed in each object, by offset and size. */
  private readonly used = new Map<Thing, Map<number, Map<number, ScalarType>>>();

  constructor(private readonly machine: Machine) {}

  add(address: bigint, thing: Thing): Thing {
    this.things.set(this.machine.memory.locate(address)[0], thing);
    return thing;
  }

  /** A thread's own copy of a global lives on its stack. */
  addGlobal(address: bigint, global: Global): Thing {
    return this.add(address, thingFor(global));
  }

  thingAt(block: number): Thing | undefined {
    return this.things.get(block);
  }

  locate(address: bigint): Held["target"] {
    const [number, offset] = this.machine.memory.locate(address);
    const global = this.things.has(number) ? undefined : this.machine.image.thingAt(number);
    if (global && "initial" in global && global.storage !== "ghost") this.things.set(number, thingFor(global));
    const thing = this.things.get(number);
    return thing && Math.abs(offset) <= thing.size + 2 ** 16 ? { thing, offset } : undefined;
  }

  held(value: RunValue, type: ScalarType): Held {
    if (ir.sizeOf(type) !== 8) return { value, type };
    const bits = BigInt.asUintN(64, ir.bitsOf(value));
    // A small integer may equal an address that the model gave out, and be none.
    const target = type.kind === "pointer" || bits >= 1n << 32n ? this.locate(bits) : undefined;
    return { value, type, target, procedure: this.machine.image.procedureAt(bits)?.name };
  }

  /** Nothing for a ghost. */
  access(address: bigint, type: ScalarType, value: RunValue, text: string): Access | undefined {
    const place = this.locate(address);
    if (!place) return undefined;
    const sizes = ir.remembered(
      ir.remembered(this.used, place.thing, () => new Map()),
      place.offset,
      () => new Map(),
    );
    if (!sizes.has(ir.sizeOf(type))) sizes.set(ir.sizeOf(type), type);
    return { ...place, held: this.held(value, type), text };
  }

  /** What memory holds, after a write, in the other scalars that have been used and share bytes with it. */
  echoesOf(address: bigint, { thing, offset, held }: Access): Access[] {
    const { memory } = this.machine;
    const [size, echoes] = [ir.sizeOf(held.type), [] as Access[]];
    const room = memory.blockAt(memory.locate(address)[0])?.bytes.length ?? 0;
    for (let at = offset - WIDEST + 1; at < offset + size; at++)
      for (const [width, type] of this.used.get(thing)!.get(at) ?? []) {
        if (at + width <= offset || at + width > room || (at === offset && width === size)) continue;
        echoes.push({
          thing,
          offset: at,
          held: this.held(memory.load(address + BigInt(at - offset), type), type),
          text: "",
        });
      }
    return echoes;
  }
}

function thingFor({ name, type, span, storage }: Global): Thing {
  const size = ir.sizeOf(type);
  return { storage: storage === "thread" ? "stack" : "static", name, type, size, isInternal: !!span.file.bundled };
}
