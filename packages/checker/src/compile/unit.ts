/** One module under construction: its layout, its routines, the tables that they read, and the ways in which it can fail. */

import type { Plan } from "../analysis/plan.ts";
import type { FailureKind, Position } from "../interface.ts";
import type { ChannelType, Node, Proctype, Value, Variable } from "../model/program.ts";
import { Assembler } from "./assembler.ts";
import { Coverage } from "./coverage.ts";
import { FrameField, Header, Layout, NODE_BYTES, Register } from "./layout.ts";
import {
  add,
  call,
  int,
  load32,
  load8,
  mul,
  shl,
  store32,
  UNREACHABLE,
  ZERO,
  type Code,
  type Routine,
} from "./wasm.ts";

export interface Mode {
  readonly purpose: "search" | "simulation";
  /** The host hears of every statement and every write, and dead variables keep their values. */
  readonly traced: boolean;
}

/** A way for a step to fail. `processes` is the checker's own limit on processes and channels. */
export interface Fault {
  readonly kind: FailureKind | "processes";
  readonly position?: Position;
  readonly message: (value: number) => string;
}

/** The functions that the host gives to a machine. */
export interface Host {
  /** Which of `count` options to take, or -1 to pause before the choice. A negative count forbids a pause. */
  choose(count: number, fuel: number): number;
  /** The position in a key of a bit of the state that changes for the first time. */
  learn?(bit: number): number;
  /** A statement is about to take effect. */
  begin?(instruction: number, pid: number, inDStep: number): void;
  /** Must store the value. */
  write?(variable: number, address: number, value: number): void;
  /** The values are at the unit's `message`. */
  print?(instruction: number): void;
}

/** An expression about channels, processes or the system. */
export type Query = Exclude<Value, { kind: "constant" | "load" | "unary" | "binary" | "conditional" }>;

export const read = (register: number): Code => load32(ZERO, register);
export const write = (register: number, value: Code): Code => store32(ZERO, register, value);
export const frameOf = (pid: Code): Code => load32(shl(pid, int(2)), Register.frames);

export class Unit {
  readonly assembler = new Assembler();
  readonly host = {
    fail: this.assembler.import("fail", 2, false),
    choose: this.assembler.import("choose", 2, true),
    learn: this.assembler.import("learn", 1, true),
    begin: this.assembler.import("begin", 3, false),
    write: this.assembler.import("write", 3, false),
    print: this.assembler.import("print", 1, false),
  };
  readonly layout: Layout;
  /** Only a machine that searches keeps it. */
  readonly coverage?: Coverage;
  readonly faults: Fault[] = [];
  /** What to put in memory before the machine starts. */
  readonly data: { readonly address: number; readonly bytes: Uint8Array }[] = [];
  /** The 32-bit values of the message being sent, or of the arguments of a `printf` or a `run`. */
  readonly message: number;
  /** Holds one more than the id of the outermost call of a subroutine, while that lasts. */
  readonly openCall: number;
  /** States point to these tables, so they lie at the same addresses in every mode. */
  readonly channelTypes = new Map<ChannelType, number>();
  private readonly nodeTable: number;
  private readonly nodeWords: Int32Array;
  private readonly routines = new Map<unknown, Routine>();

  constructor(
    readonly plan: Plan,
    readonly mode: Mode,
    /** Values hold queries, and the code for channels and processes holds values. The recursion goes through here. */
    readonly compileQuery: (query: Query, site: Site) => Code,
  ) {
    const { nodes, instructions, proctypes, globals } = plan.program;
    this.layout = new Layout(plan, mode.purpose);
    for (const { type } of [globals, ...this.layout.frames.keys()].flatMap(({ channels }) => channels)) {
      this.channelTypes.set(
        type,
        this.table(Int32Array.from(type.fields, ({ bits, signed }) => (signed ? -bits : bits))),
      );
    }
    if (mode.purpose === "search" && !mode.traced)
      this.coverage = new Coverage(plan.program, this.layout, plan.spawned.size > 0);
    this.nodeWords = new Int32Array((nodes.length * NODE_BYTES) / 4);
    this.nodeTable = this.table(this.nodeWords);
    let longest = 0;
    for (const { action } of instructions) if ("values" in action) longest = Math.max(longest, action.values.length);
    for (const { parameters } of proctypes) longest = Math.max(longest, parameters.length);
    this.message = this.layout.allocate(4 * longest);
    this.openCall = this.layout.allocate(4);
  }

  /** Gives the address of a copy of the array, as it is when the machine starts. */
  table({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.layout.allocate(byteLength);
    this.data.push({ address, bytes: new Uint8Array(buffer, byteOffset, byteLength) });
    return address;
  }

  describe(node: Node, field: number, value: number): void {
    this.nodeWords[(node.id * NODE_BYTES + field) / 4] = value;
  }

  nodeField(node: Code, field: number): Code {
    return load32(mul(node, int(NODE_BYTES)), this.nodeTable + field);
  }

  /** A field of the node at which the process with that frame stands. */
  frameInfo(frame: Code, field: number): Code {
    return this.nodeField(load32(frame, FrameField.node), field);
  }

  get processCount(): Code {
    return load8(ZERO, this.layout.state + Header.count);
  }

  /** The nodes of a proctype have consecutive ids; this is how far into them the frame's node is. */
  nodeWithin(frame: Code, proctype: Proctype): Code {
    return add(load32(frame, FrameField.node), int(-proctype.nodes[0].id));
  }

  fault(kind: Fault["kind"], position: Position | undefined, message: Fault["message"]): number {
    return this.faults.push({ kind, position, message }) - 1;
  }

  raise(fault: Code, value: Code = ZERO): Code {
    return [call(this.host.fail, fault, value), UNREACHABLE];
  }

  fail(kind: Fault["kind"], position: Position | undefined, message: string): Code {
    return this.raise(int(this.fault(kind, position, () => message)));
  }

  /** A routine that is built when first asked for, and may call itself. */
  once(key: unknown, parameters: number, returns: boolean, locals: number, body: () => Code): Routine {
    let routine = this.routines.get(key);
    if (!routine) {
      routine = this.assembler.declare(parameters, returns);
      this.routines.set(key, routine);
      this.assembler.define(routine, locals, body());
    }
    return routine;
  }
}

/** What the code for an expression needs from the routine that it is in. */
export interface Site {
  readonly unit: Unit;
  /** Where a failure is reported. */
  readonly position?: Position;
  readonly pid: Code;
  /** The address of the process's frame. */
  readonly frame: Code;
  /** A local that may be overwritten at any time. */
  readonly temporary: number;
  /** In a subroutine, the variables that are locals of its routine. */
  readonly locals?: ReadonlyMap<Variable, number>;
}
