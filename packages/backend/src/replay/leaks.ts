/** Finds the heap blocks of a replay that nothing points to any more. */

import * as ir from "@c2pml/ir";
import type { Activation, Local, RunValue } from "@c2pml/ir";
import type { Thing } from "./journal.ts";
import type { Stage } from "./stage.ts";

const POINTER = 8;

/** What a thread has returned holds on to a block only `withResults`, since it may be that nobody asks for it. */
export function lostBlocks({ machine, objects, buffers }: Stage, withResults: boolean): Thing[] {
  const { memory } = machine;
  const unseen = new Set<number>();
  const reached: number[] = [];
  for (const [number, block] of memory.blocks) {
    if (block.storage !== "heap") reached.push(number);
    else if (memory.blockAt(number) && !block.spare) unseen.add(number);
  }
  // A tag may stand in the top 16 bits.
  const targetOf = (bits: bigint): number => memory.locate(BigInt.asUintN(48, bits))[0];
  const halves = (value: RunValue): bigint[] => [ir.bitsOf(value), ir.bitsOf(value) >> 64n];
  const follow = (bits: bigint): void => {
    const number = targetOf(bits);
    if (unseen.delete(number) || (memory.blockAt(number)?.spare && !reached.includes(number))) reached.push(number);
  };

  for (const thread of machine.running())
    for (const frame of machine.stackOf(thread))
      for (const [local, value] of frame.locals)
        for (const bits of ir.sizeOf(local.type) >= POINTER ? halves(value) : [])
          if (unseen.has(targetOf(bits)) && holdsOn(local, frame)) follow(bits);
  for (const value of [...(withResults ? machine.results() : []), ...(buffers?.all ?? []).map((entry) => entry.value)])
    halves(value).forEach(follow);
  for (const number of reached) {
    const { bytes } = memory.blockAt(number)!;
    for (let at = 0; at + POINTER <= bytes.length && unseen.size > 0; at++)
      if (bytes[at + 3] !== 0 || (at % POINTER === 0 && bytes[at + 1] + bytes[at + 2] > 0))
        follow(ir.readBytes(bytes, at, POINTER));
  }
  return [...unseen].map((number) => objects.thingAt(number)!);
}

/** A variable of the user's does until its function returns, and any other while its value may still be used. */
function holdsOn(local: Local, { code, place }: Activation): boolean {
  return (!local.temporary && code.procedure.origin === "user") || ir.isUsedFrom(code, place, local);
}
