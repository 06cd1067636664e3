/**
 * A quick first test for partial-order reduction. Most steps conflict with another process over some plain variable,
 * which shows from the nodes alone: each node has masks of the first such variables that it touches.
 */

import type { Accesses } from "../analysis/accesses.ts";

enum Mask {
  stepReads,
  stepWrites,
  futureReads,
  futureWrites,
  size,
}

/** Every future reads this bit, and a step that may never be taken early writes it. */
const VISIBLE = 1;

export class Screen {
  private readonly masks: Int32Array;
  private readonly bits = new Map<string, number>();
  /** What at least one process, and what at least two, may yet read and write. */
  private reads = 0;
  private writes = 0;
  private sharedReads = 0;
  private sharedWrites = 0;

  constructor(private readonly accesses: Accesses) {
    this.masks = new Int32Array(Mask.size * accesses.outlooks.length);
  }

  /** Takes in the nodes at which the first `count` processes stand. */
  survey(nodes: Int32Array, count: number): void {
    const { masks } = this;
    this.reads = this.writes = this.sharedReads = this.sharedWrites = 0;
    for (let pid = 0; pid < count; pid++) {
      const at = Mask.size * nodes[pid];
      if (masks[at + Mask.futureReads] === 0) this.describe(nodes[pid]);
      this.sharedReads |= this.reads & masks[at + Mask.futureReads];
      this.sharedWrites |= this.writes & masks[at + Mask.futureWrites];
      this.reads |= masks[at + Mask.futureReads];
      this.writes |= masks[at + Mask.futureWrites];
    }
  }

  /** Whether the step of the process at that node is sure to conflict with another process. */
  rejects(node: number): boolean {
    const { masks } = this;
    const at = Mask.size * node;
    const othersRead = this.sharedReads | (this.reads & ~masks[at + Mask.futureReads]);
    const othersWrite = this.sharedWrites | (this.writes & ~masks[at + Mask.futureWrites]);
    return (
      ((masks[at + Mask.stepWrites] & (othersRead | othersWrite)) | (masks[at + Mask.stepReads] & othersWrite)) !== 0
    );
  }

  /** Whether the step at one node is sure to conflict with the future of a process at the other. */
  clashes(node: number, other: number): boolean {
    const { masks } = this;
    const [at, theirs] = [Mask.size * node, Mask.size * other];
    const written = masks[theirs + Mask.futureWrites];
    const touched = masks[theirs + Mask.futureReads] | written;
    return ((masks[at + Mask.stepWrites] & touched) | (masks[at + Mask.stepReads] & written)) !== 0;
  }

  private describe(node: number): void {
    const { own, later, future } = this.accesses.outlooks[node];
    const [step, { read, write }] = [this.summarize(own | later), this.summarize(future)];
    this.masks.set([step.read, step.write | step.add, read | VISIBLE, write & ~VISIBLE], Mask.size * node);
  }

  private summarize(set: bigint): Record<"read" | "write" | "add", number> {
    const masks = { read: 0, write: 0, add: 0 };
    for (const access of this.accesses.members(set)) {
      if (access.kind === "visible") masks.write |= VISIBLE;
      if (!("place" in access) || access.place.indices.length > 0) continue;
      const cell = `${access.place.variable.id} ${access.place.offset}`;
      if (!this.bits.has(cell) && this.bits.size < 31) this.bits.set(cell, 2 << this.bits.size);
      masks[access.kind] |= this.bits.get(cell) ?? 0;
    }
    return masks;
  }
}
