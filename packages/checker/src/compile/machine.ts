/**
 * A program compiled to WebAssembly, with the one state that it works on. It can take a step of one process from
 * there; which process, and which options on the way, is for its host to say.
 */

import type { Plan } from "../analysis/plan.ts";
import type { FailureKind, Position } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { ACCEPT, END, type Node } from "../model/program.ts";
import type { Coverage } from "./coverage.ts";
import { compileEntries, type Entries } from "./entries.ts";
import { compileKeys, type KeyTables } from "./keys.ts";
import { FrameField, Header, Register, type Layout } from "./layout.ts";
import { compileQuery } from "./queries.ts";
import { Unit, type Host, type Mode } from "./unit.ts";

interface Memory {
  readonly buffer: ArrayBuffer;
}

/** TypeScript declares this only along with the DOM. */
declare const WebAssembly: {
  readonly Memory: new (limits: { initial: number; maximum: number }) => Memory;
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: Entries };
};

const PAGE_BYTES = 1 << 16;

/** Thrown by a step that fails, which leaves the state half changed. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind | "processes",
    message: string,
    readonly position?: Position,
  ) {
    super(message);
  }
}

export class Machine {
  readonly layout: Layout;
  readonly entries: Entries;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly view: DataView;
  /** Only a machine for a search has them. */
  readonly keys?: KeyTables;
  readonly coverage?: Coverage;
  readonly watchFlags: Uint8Array;
  /** The values being printed, as an index into `words`. */
  readonly printed: number;
  private readonly openCall: number;

  constructor(
    readonly plan: Plan,
    mode: Mode,
    host: Host,
  ) {
    const unit = new Unit(plan, mode, compileQuery);
    this.layout = unit.layout;
    this.coverage = unit.coverage;
    this.keys = unit.coverage ? compileKeys(unit) : undefined;
    const flags = compileEntries(unit);
    this.printed = unit.message / 4;
    this.openCall = unit.openCall / 4;

    const memory = allocate(this.layout.size);
    this.bytes = new Uint8Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.view = new DataView(memory.buffer);
    this.watchFlags = this.bytes.subarray(flags, flags + plan.program.watches.length);
    for (const { address, bytes } of unit.data) this.bytes.set(bytes, address);
    const raise = (index: number, value: number): never => {
      const { kind, message, position } = unit.faults[index];
      const failure = new Failure(kind, message(value), position && this.withinCall(position));
      this.words[this.openCall] = 0;
      throw failure;
    };
    const unused = (): number => 0;
    const imports = { learn: unused, begin: unused, write: unused, print: unused, ...host, fail: raise, memory };
    const module = new WebAssembly.Module(unit.assembler.assemble());
    this.entries = new WebAssembly.Instance(module, { host: imports }).exports;
  }

  get processCount(): number {
    return this.bytes[this.layout.state + Header.count];
  }

  /** The process that has paused in the middle of an atomic sequence, or -1. */
  get exclusive(): number {
    return this.bytes[this.layout.state + Header.exclusive] - 1;
  }

  /** A position in a subroutine, together with the call that is running. Any other stays as it is. */
  withinCall(position: Position): Position {
    const id = this.words[this.openCall] - 1;
    return id < 0 ? position : { ...position, inlinedAt: this.plan.program.instructions[id].position.inlinedAt };
  }

  frameOf(pid: number): number {
    return this.words[Register.frames / 4 + pid];
  }

  nodeAt(frame: number): Node {
    return this.plan.program.nodes[this.view.getInt32(frame + FrameField.node, true)];
  }

  nodeIdOf(pid: number): number {
    return this.view.getInt32(this.frameOf(pid) + FrameField.node, true);
  }

  nodeOf(pid: number): Node {
    return this.nodeAt(this.frameOf(pid));
  }

  /** The address of the channel with that id, or -1. */
  channelAt(id: number): number {
    const { globalChannels, frames } = this.layout;
    if (id <= globalChannels.length) return id > 0 ? globalChannels[id - 1] : -1;
    for (let pid = 0, rank = id - 1 - globalChannels.length; pid < this.processCount; pid++) {
      const { channels } = frames.get(this.nodeOf(pid).proctype)!;
      if (rank < channels.length) return this.frameOf(pid) + channels[rank];
      rank -= channels.length;
    }
    return -1;
  }

  /** Whether every process may stay where it is for good. */
  isValidEnd(): boolean {
    for (let pid = 0; pid < this.processCount; pid++) if (!(this.nodeOf(pid).marks & END)) return false;
    return true;
  }

  /** Whether there is a claim, and it or a process is at an accept label. Nothing inside an atomic sequence counts. */
  isAccepting(): boolean {
    if (!this.plan.program.claim || this.exclusive >= 0) return false;
    if (this.nodeAt(this.layout.claimFrame).marks & ACCEPT) return true;
    if (this.plan.question.property.kind === "progress") return false;
    for (let pid = 0; pid < this.processCount; pid++) if (this.nodeOf(pid).marks & ACCEPT) return true;
    return false;
  }

  /** A copy of all that steps change: the registers, the globals and the state. */
  save(): Uint8Array {
    return this.bytes.slice(0, this.words[Register.top / 4]);
  }

  /** The copy may come from another machine with the same plan and purpose. */
  restore(saved: Uint8Array): void {
    this.bytes.fill(0, saved.length, this.words[Register.top / 4]);
    this.bytes.set(saved);
  }
}

function allocate(bytes: number): Memory {
  try {
    // Without a maximum the engine tries to reserve 4 GB, and under `ulimit` collects garbage many times to find them.
    const pages = Math.ceil(bytes / PAGE_BYTES);
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Cutoff("memory");
  }
}
