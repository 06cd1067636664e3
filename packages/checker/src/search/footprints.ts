/** Turns a process's accesses into the cells and channels that they touch, given its pid and its variables' values. */

import type { Access, Accesses } from "../analysis/accesses.ts";
import { Header } from "../compile/layout.ts";
import type { Machine } from "../compile/machine.ts";
import type { Place, Proctype, Value } from "../model/program.ts";
import { BINARY, readCell } from "../model/types.ts";

/** A set of resources is these words: channels' heads, channels' tails, and then cells. Sharing a bit is safe. */
export const [HEADS, TAILS, CELLS, WORDS] = [0, 1, 2, 34];
/** The cell at the start of the state is the number of processes. */
const CENSUS = Header.count;
const CELL_BITS = 32 * (WORDS - CELLS);

export class Footprint {
  readonly reads = new Array<number>(WORDS).fill(0);
  readonly writes = new Array<number>(WORDS).fill(0);
  /** The cells that are only added to. */
  readonly adds = new Array<number>(WORDS).fill(0);
  /** The step must not be taken ahead of others, whatever they do. */
  visible = false;
  /** The channels that are used. `end` is the end that a simple send or receive waits on while it is blocked. */
  readonly channels: { readonly id: number; readonly end?: number }[] = [];
}

/** Where a process is, and what is known of it. */
export interface Viewpoint {
  readonly pid?: number;
  /** The accesses are those of one step, which does not include what a process that it starts will do. */
  readonly isStep?: boolean;
  /** The value of a scalar local, if that can be relied on. */
  readonly valueOf: (place: Place) => number | undefined;
}

export const NOTHING_KNOWN: Viewpoint = { valueOf: () => undefined };

export class Footprints {
  /** How many words of a set are in use. */
  words = CELLS + 1;

  constructor(
    private readonly machine: Machine,
    private readonly accesses: Accesses,
  ) {}

  add(footprint: Footprint, accesses: readonly Access[], view: Viewpoint, started = new Set<Proctype>()): void {
    const { reads, writes } = footprint;
    for (const access of accesses) {
      switch (access.kind) {
        case "read":
        case "write":
          this.addCells(access.kind === "read" ? reads : writes, access.place, view);
          break;
        case "add":
          this.addCells(footprint.adds, access.place, view);
          break;
        case "send":
        case "receive":
        case "inspect":
        case "modify":
          this.addChannel(footprint, access.kind, this.evaluate(access.channel, view));
          break;
        // A start may be taken before the exits of others, but nothing that changes the census may be taken before it.
        case "start":
        case "run": {
          const isEarly = access.kind === "start" && view.isStep;
          (isEarly ? reads : writes)[CELLS] |= 1 << CENSUS;
          if (started.has(access.proctype)) break;
          started.add(access.proctype);
          const set = isEarly ? this.accesses.ofBirth(access.proctype) : this.accesses.ofLifetime(access.proctype);
          this.add(footprint, this.accesses.members(set), NOTHING_KNOWN, started);
          break;
        }
        // Processes end in a fixed order, so an exit conflicts with a census and not with another exit.
        case "census":
        case "exit":
          (access.kind === "exit" ? reads : writes)[CELLS] |= 1 << CENSUS;
          break;
        case "visible":
          footprint.visible = true;
          break;
        case "local":
          break;
      }
    }
  }

  private addChannel(
    footprint: Footprint,
    use: "send" | "receive" | "inspect" | "modify",
    id: number | undefined,
  ): void {
    const bits = id === undefined ? -1 : 1 << id;
    const set = use === "inspect" ? footprint.reads : footprint.writes;
    if (use !== "send") set[HEADS] |= bits;
    if (use !== "receive") set[TAILS] |= bits;
    if (id === undefined) footprint.visible = true;
    else footprint.channels.push({ id, end: use === "send" ? HEADS : use === "receive" ? TAILS : undefined });
  }

  /** A cell's bit depends only on its address, so all threads reduce alike. A large variable is one cell. */
  private addCells(set: number[], { variable, offset, indices }: Place, view: Viewpoint): void {
    const { addresses, state } = this.machine.layout;
    const isLarge = variable.size > CELL_BITS;
    const visit = (cell: number, depth: number): void => {
      if (isLarge || depth === indices.length) {
        const bit = cell % CELL_BITS;
        set[CELLS + (bit >> 5)] |= 1 << bit;
        this.words = Math.max(this.words, CELLS + (bit >> 5) + 1);
        return;
      }
      const { value, length, stride } = indices[depth];
      const index = this.evaluate(value, view) ?? -1;
      if (index >= 0 && index < length) visit(cell + index * stride, depth + 1);
      else for (let at = 0; at < length; at++) visit(cell + at * stride, depth + 1);
    };
    visit(addresses[variable.id] - state + (isLarge ? 0 : offset), 0);
  }

  private evaluate(value: Value, view: Viewpoint): number | undefined {
    if (value.kind === "constant") return value.value;
    if (value.kind === "load") return this.load(value.place, view);
    if (value.kind === "system") return value.name === "_pid" ? view.pid : undefined;
    if (value.kind !== "binary") return undefined;
    const [left, right] = [this.evaluate(value.left, view), this.evaluate(value.right, view)];
    return left === undefined || right === undefined ? undefined : BINARY[value.operator](left, right);
  }

  private load(place: Place, view: Viewpoint): number | undefined {
    const { variable, indices, type } = place;
    const { plan, layout } = this.machine;
    if (variable.owner) return indices.length === 0 ? view.valueOf(place) : undefined;
    if (plan.written.has(variable)) return undefined;
    let address = layout.addresses[variable.id] + place.offset;
    for (const { value, length, stride } of indices) {
      const index = this.evaluate(value, view);
      if (index === undefined || index < 0 || index >= length) return undefined;
      address += index * stride;
    }
    return readCell(this.machine.view, address, type);
  }
}
