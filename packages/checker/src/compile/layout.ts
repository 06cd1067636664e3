/**
 * Where everything lies in a machine's memory. The state is one stretch of it:
 *
 *     header, globals, their channels, scratch variables, the claim's frame, one frame for each process
 *
 * A frame holds the process's node, its priority, its variables and its channels, and is all zeros once the process
 * is gone. Globals that are never written, or whose value never matters, lie outside the state.
 */

import { fail } from "@c2pml/source";
import type { Plan } from "../analysis/plan.ts";
import { MAX_PROCESSES } from "../model/build.ts";
import type { ChannelType, Proctype, Storage, Variable } from "../model/program.ts";

/** The claim runs as a process with a pid that no other has. */
export const CLAIM_PID = MAX_PROCESSES;

/** The addresses of the machine's 32-bit registers. */
export enum Register {
  pid = 0,
  /** How many more loop iterations the running step may take before it pauses. */
  fuel = 4,
  timeout = 8,
  /** One more than the index of the receive that a rendezvous has chosen. */
  handshake = 12,
  /** The end of the longest state so far. */
  top = 16,
  statements = 20,
  /** The end of the list of options. */
  options = 24,
  /** 256 bits: the processes that were handed a rendezvous message. */
  partners = 32,
  /** The address of each process's frame, and of the next one. */
  frames = 64,
}

/** Offsets in the header of the state. `exclusive` is one more than the pid that paused in an atomic sequence. */
export enum Header {
  count = 0,
  exclusive = 1,
  last = 2,
  size = 3,
}
export enum FrameField {
  node = 0,
  priority = 4,
}
/** Offsets in a channel. `type` points to the number of bits of each field, negated if the field is signed. */
export enum ChannelField {
  length = 0,
  capacity = 2,
  fields = 4,
  type = 6,
  messages = 10,
}
/** Offsets in a node's entry of the node table. The first three are routines; `channels` points to a counted list. */
export enum NodeField {
  code = 0,
  offers = 4,
  test = 8,
  slot = 12,
  mask = 16,
  frameSize = 20,
  channels = 24,
  marks = 28,
  number = 32,
}
export const NODE_BYTES = 36;

const MAX_STATE_BYTES = { search: 8 << 20, simulation: 512 << 20 };
const MAX_GROWTH_BYTES = { search: 2 << 20, simulation: 64 << 20 };

export interface Frame {
  readonly size: number;
  /** The offset of each of the storage's channels. */
  readonly channels: readonly number[];
}

export class Layout {
  /** By variable id: a global's address, or a local's offset in its frame. */
  readonly addresses: number[] = [];
  readonly frames = new Map<Proctype, Frame>();
  readonly globalChannels: readonly number[];
  /** The bytes that each field of every message takes. */
  readonly fieldSize: number;
  readonly state: number;
  /** Four bytes for the number of the set of explanations, if there is one. */
  readonly setNumber: number;
  /** The set's variables lie between the first 8 bytes of the state and this offset, and are no part of a key. */
  readonly setEnd: number;
  readonly scratch: { readonly start: number; readonly size: number };
  readonly claimFrame: number;
  readonly traceFrame: number;
  readonly firstFrame: number;
  /** The most that the state can grow to. A multiple of 8. */
  readonly capacity: number;
  private end = Register.frames + 4 * (MAX_PROCESSES + 1);

  constructor(plan: Plan, purpose: "search" | "simulation") {
    const { globals, proctypes, claim, trace, active } = plan.program;
    const storages = [globals, ...proctypes];
    const fields = storages.flatMap(({ channels }) => channels.flatMap(({ type }) => type.fields));
    this.fieldSize = fields.reduce(
      (size, field) => Math.max(size, field.size === 2 && !field.signed ? 4 : field.size),
      1,
    );
    for (const proctype of [...proctypes, claim, trace])
      if (proctype) this.frames.set(proctype, this.layFrame(proctype, plan));

    const isOutside = (variable: Variable): boolean => !plan.written.has(variable) || plan.idle.has(variable);
    this.end = this.lay(globals.variables.filter(isOutside), this.end);
    this.state = this.allocate(0);
    const inside = globals.variables.filter((variable) => !isOutside(variable));
    const ofSet = plan.explanations ? [plan.explanations.size, ...plan.explanations.columns] : [];
    const kept = inside.filter((variable) => !plan.scratch.has(variable) && !ofSet.includes(variable));
    this.setNumber = this.state + Header.size;
    this.setEnd = plan.explanations ? (this.lay(ofSet, this.state + 8) - this.state + 7) & ~7 : Header.size;
    const shared = this.layChannels(globals, this.lay(kept, this.state + this.setEnd));
    this.globalChannels = shared.channels;
    this.claimFrame = this.lay(
      inside.filter((variable) => plan.scratch.has(variable)),
      shared.size,
    );
    this.scratch = { start: shared.size, size: this.claimFrame - shared.size };
    const sizeOf = (proctype: Proctype | undefined): number => (proctype ? this.frames.get(proctype)!.size : 0);
    this.traceFrame = this.claimFrame + sizeOf(claim);
    this.firstFrame = this.traceFrame + sizeOf(trace);

    const initial = active.reduce((end, proctype) => end + sizeOf(proctype), this.firstFrame) - this.state;
    if (initial > MAX_STATE_BYTES[purpose] || this.state > MAX_STATE_BYTES.simulation) {
      const largest = plan.program.variables.reduce((a, b) => (b.size > a.size ? b : a));
      fail(largest.position?.span, `the model's variables take more than ${MAX_STATE_BYTES[purpose] >> 20} MB`);
    }
    const growth = MAX_PROCESSES * Math.max(0, ...[...plan.spawned].map(sizeOf));
    // The slack lets loops work on whole 64-bit words.
    this.capacity = (initial + Math.min(growth, MAX_GROWTH_BYTES[purpose]) + 23) & ~7;
    this.allocate(this.capacity);
  }

  /** Zeroed memory outside the state. */
  allocate(bytes: number): number {
    const address = Math.ceil(this.end / 8) * 8;
    this.end = address + bytes;
    return address;
  }

  get size(): number {
    return this.end;
  }

  private lay(variables: readonly Variable[], start: number): number {
    let end = start;
    for (const variable of variables) {
      this.addresses[variable.id] = end;
      end += variable.size;
    }
    return end;
  }

  private channelSize({ capacity, fields }: ChannelType): number {
    return ChannelField.messages + Math.max(capacity, 1) * fields.length * this.fieldSize;
  }

  private layChannels(storage: Storage, start: number): Frame {
    let size = start;
    const channels = storage.channels.map(({ type }) => (size += this.channelSize(type)) - this.channelSize(type));
    return { size, channels };
  }

  /** Small variables come first, so that a short mask covers all that can be cleared. */
  private layFrame(proctype: Proctype, plan: Plan): Frame {
    const variables = proctype.variables.toSorted((a, b) => a.size - b.size);
    return this.layChannels(proctype, this.lay(variables, FrameField.priority + +plan.priorities));
  }
}
