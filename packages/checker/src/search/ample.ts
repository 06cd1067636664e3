/**
 * Partial-order reduction. If nothing that the other processes may ever do, and nothing that the claim looks at,
 * conflicts with what one process's next step touches, then that step commutes with all of theirs and nobody can
 * enable or disable any of its options. Exploring only that process here preserves deadlocks, failures, and every
 * property that cannot count steps, as long as the search does not put the others off for ever.
 *
 * The same holds of a group of processes, if no next step of theirs conflicts with what one outside may ever do. Of a
 * member that is blocked, only what it waits for counts. So a thread that `main` waits to join can run to its end alone,
 * whatever `main` will read afterwards.
 */

import { Accesses, type Access } from "../analysis/accesses.ts";
import { ChannelField } from "../compile/layout.ts";
import type { Machine } from "../compile/machine.ts";
import { MAX_PROCESSES } from "../model/build.ts";
import { readCell } from "../model/types.ts";
import { Footprint, Footprints, HEADS, NOTHING_KNOWN, TAILS, type Viewpoint } from "./footprints.ts";
import { Screen } from "./screen.ts";

/** The values that a footprint depends on make one number, with the pid, and must fit in it. */
const MAX_KEY_BYTES = 5;
const MAX_CACHED = 20_000;

/** The footprints of one kind at one node, for each pid and each value of the locals that they depend on. */
class Cache {
  readonly footprints = new Map<number, Footprint>();
  /** The bytes of those locals, in the frame. */
  readonly offsets: number[] = [];
}

export class AmpleSets {
  private readonly accesses: Accesses;
  private readonly footprints: Footprints;
  private readonly observed = new Footprint();
  private readonly steps: Cache[];
  /** Only the first statements of a step. */
  private readonly guards: Cache[];
  private readonly futures: Cache[];
  /** The future of each process in the loaded state, as far as it has been needed. */
  private readonly current: (Footprint | undefined)[] = [];
  private readonly nodes = new Int32Array(MAX_PROCESSES);
  private readonly screen: Screen;
  private readonly members = new Int32Array(MAX_PROCESSES);
  private readonly isMember = new Uint8Array(MAX_PROCESSES);
  private awaitedHeads = 0;
  private awaitedTails = 0;
  private cached = 0;

  constructor(private readonly machine: Machine) {
    const { plan } = machine;
    this.accesses = new Accesses(plan);
    this.screen = new Screen(this.accesses);
    this.footprints = new Footprints(machine, this.accesses);
    this.footprints.add(this.observed, this.accesses.members(this.accesses.observed), NOTHING_KNOWN);
    this.steps = plan.program.nodes.map(() => new Cache());
    this.guards = plan.program.nodes.map(() => new Cache());
    this.futures = plan.program.nodes.map(() => new Cache());
  }

  /** The youngest process of the loaded state whose step may be explored alone, or -1. */
  first(): number {
    const { processCount } = this.machine;
    for (let pid = 0; pid < processCount; pid++) {
      this.nodes[pid] = this.machine.nodeIdOf(pid);
      this.current[pid] = undefined;
    }
    this.screen.survey(this.nodes, processCount);
    return this.next(processCount);
  }

  next(after: number): number {
    let pid = after - 1;
    while (pid >= 0 && (this.screen.rejects(this.nodes[pid]) || !this.isIndependent(pid))) pid--;
    return pid;
  }

  /**
   * After `first`: the processes that can move in the group that has the fewest, unless that is all of them. `moves`
   * tells which processes can.
   */
  group(moves: Uint8Array): number[] | undefined {
    const { members } = this;
    const { processCount } = this.machine;
    let best: number[] | undefined;
    let most = -1;
    for (let pid = 0; pid < processCount; pid++) most += moves[pid];
    for (let seed = processCount - 1; seed >= 0 && most > 0; seed--) {
      const size = moves[seed] ? this.gather(seed, moves, most) : 0;
      if (size === 0) continue;
      best = [...members.subarray(0, size)].filter((pid) => moves[pid]);
      most = best.length - 1;
    }
    return best;
  }

  /**
   * Puts the seed's group in `members`, and gives its size. Gives 0 if it cannot be explored alone, if more than `most`
   * of it can move, or if it includes the group of a younger seed, which has been tried.
   */
  private gather(seed: number, moves: Uint8Array, most: number): number {
    const { members, isMember, nodes } = this;
    const { processCount } = this.machine;
    for (let pid = 0; pid < processCount; pid++) isMember[pid] = +(pid === seed);
    members[0] = seed;
    let size = 1;
    for (let at = 0, moving = 1; at < size; at++) {
      const pid = members[at];
      for (let other = seed + 1; other < processCount && moves[pid]; other++)
        if (moves[other] && this.screen.clashes(nodes[pid], nodes[other])) return 0;
      const step = this.lookUp(moves[pid] ? this.steps : this.guards, pid);
      if (!this.examine(step) || (moves[pid] && this.conflicts(step, this.observed))) return 0;
      for (let other = processCount - 1; other >= 0; other--) {
        if (isMember[other] || !this.conflicts(step, this.futureOf(other))) continue;
        if (moves[other] && (other > seed || ++moving > most)) return 0;
        isMember[other] = 1;
        members[size++] = other;
      }
    }
    return size;
  }

  private isIndependent(pid: number): boolean {
    const step = this.lookUp(this.steps, pid);
    if (!this.examine(step) || this.conflicts(step, this.observed)) return false;
    for (let other = this.machine.processCount - 1; other >= 0; other--)
      if (other !== pid && this.conflicts(step, this.futureOf(other))) return false;
    return true;
  }

  /** Notes the ends of channels that the step waits on, for `conflicts`. Gives false if it may not be taken early. */
  private examine(step: Footprint): boolean {
    const { machine } = this;
    this.awaitedHeads = this.awaitedTails = 0;
    if (step.visible) return false;
    for (const { id, end } of step.channels) {
      const channel = machine.channelAt(id);
      const capacity = channel < 0 ? 0 : machine.view.getUint16(channel + ChannelField.capacity, true);
      if (capacity === 0) return false;
      const length = machine.view.getUint16(channel + ChannelField.length, true);
      if (end === HEADS) this.awaitedHeads |= length === capacity ? 1 << id : 0;
      else if (end !== undefined) this.awaitedTails |= length === 0 ? 1 << id : 0;
    }
    return true;
  }

  private conflicts(step: Footprint, { reads, writes, adds }: Footprint): boolean {
    let common = (this.awaitedHeads & writes[HEADS]) | (this.awaitedTails & writes[TAILS]);
    for (let word = this.footprints.words - 1; word >= 0; word--) {
      const changed = writes[word] | adds[word];
      common |= (step.writes[word] & (reads[word] | changed)) | (step.reads[word] & changed);
      common |= step.adds[word] & (reads[word] | writes[word]);
    }
    return common !== 0;
  }

  private futureOf(pid: number): Footprint {
    return (this.current[pid] ??= this.lookUp(this.futures, pid));
  }

  private keyOf({ offsets }: Cache, pid: number): number {
    const { bytes } = this.machine;
    const frame = this.machine.frameOf(pid);
    let key = pid;
    for (let at = 0; at < offsets.length; at++) key = key * 256 + bytes[frame + offsets[at]];
    return key;
  }

  private lookUp(caches: readonly Cache[], pid: number): Footprint {
    const cache = caches[this.nodes[pid]];
    const known = cache.footprints.get(this.keyOf(cache, pid));
    if (known) return known;
    if (++this.cached % MAX_CACHED === 0)
      for (const { footprints } of [...this.steps, ...this.guards, ...this.futures]) footprints.clear();
    const { length } = cache.offsets;
    const footprint = this.make(this.nodes[pid], pid, caches, cache.offsets);
    if (cache.offsets.length > length) cache.footprints.clear();
    cache.footprints.set(this.keyOf(cache, pid), footprint);
    return footprint;
  }

  /** Adds to `offsets` the locals that it relies on. */
  private make(node: number, pid: number, kind: readonly Cache[], offsets: number[]): Footprint {
    const { machine } = this;
    const isStep = kind !== this.futures;
    const { own, later, future } = this.accesses.outlooks[node];
    const footprint = new Footprint();
    const add = (accesses: readonly Access[], earlier: readonly Access[]): void => {
      const changed = new Set([...accesses, ...earlier].map((access) => access.kind === "local" && access.variable));
      const valueOf: Viewpoint["valueOf"] = (place) => {
        if (changed.has(place.variable)) return undefined;
        const offset = machine.layout.addresses[place.variable.id] + place.offset;
        if (!offsets.includes(offset)) {
          if (offsets.length + place.type.size > MAX_KEY_BYTES) return undefined;
          for (let at = 0; at < place.type.size; at++) offsets.push(offset + at);
        }
        return readCell(machine.view, machine.frameOf(pid) + offset, place.type);
      };
      this.footprints.add(footprint, accesses, { pid, valueOf, isStep });
    };
    const first = this.accesses.members(isStep ? own : future);
    add(first, []);
    if (kind === this.steps) add(this.accesses.members(later), first);
    // A process that waits to be removed is let go by the removal of another, which is no conflict.
    if (kind === this.guards) footprint.visible ||= first.some((access) => access.kind === "exit");
    return footprint;
  }
}
