/**
 * A model as the checker sees it: names resolved, inlines expanded, and each process an automaton whose edges are
 * simple statements. The automata are the ones that SPIN builds, so the two tools count the same states.
 */

import type { BinaryOperator } from "@c2pml/promela";
import type { Position } from "../interface.ts";

export interface Program {
  readonly globals: Storage;
  readonly proctypes: readonly Proctype[];
  /** The processes of the initial state, in the order of their pids. */
  readonly active: readonly Proctype[];
  readonly claim?: Proctype;
  readonly trace?: Proctype;
  /** Every automaton's nodes, by id. */
  readonly nodes: readonly Node[];
  /** By id. */
  readonly variables: readonly Variable[];
  /** By id. */
  readonly instructions: readonly Instruction[];
  /** Conditions on the state that a search watches, to learn whether they ever hold. */
  readonly watches: readonly Value[];
  /** For each kind of mtype, the name of each value from 1. */
  readonly mtypes: ReadonlyMap<string, readonly string[]>;
}

export interface Scalar {
  readonly kind: "scalar";
  readonly name: string;
  readonly size: 1 | 2 | 4;
  readonly bits: number;
  readonly signed: boolean;
}

export interface Struct {
  readonly kind: "struct";
  readonly name: string;
  readonly size: number;
  readonly fields: readonly Field[];
}

export type Type = Scalar | Struct;

export interface ChannelType {
  readonly kind: "buffer";
  /** 0 for a rendezvous. */
  readonly capacity: number;
  readonly fields: readonly Scalar[];
}

/** What variables and fields share. */
export interface Member {
  readonly name: string;
  readonly type: Type;
  readonly length?: number;
  readonly size: number;
  /** One value or a new channel for every element, or a list whose last value fills the rest. */
  readonly initial?: Value | ChannelType | { readonly kind: "list"; readonly values: readonly number[] };
}

export interface Field extends Member {
  readonly offset: number;
}

export interface Variable extends Member {
  readonly id: number;
  readonly owner?: Proctype;
  readonly hidden: boolean;
  readonly position?: Position;
}

/** The variables of one process, or the global ones, with the channels that are created along with them. */
export interface Storage {
  readonly variables: Variable[];
  readonly channels: { readonly place: Place; readonly type: ChannelType }[];
}

/** A part of a variable: `offset` bytes in, and `stride` more for each unit of each index. */
export interface Place<Of extends Type = Scalar> {
  readonly variable: Variable;
  readonly type: Of;
  readonly offset: number;
  readonly indices: readonly Index[];
}

export interface Index {
  readonly value: Value;
  readonly array: string;
  readonly length: number;
  readonly stride: number;
}

export type SystemVariable = "_pid" | "_last" | "_nr_pr" | "timeout" | "np_";

export type Value =
  | { readonly kind: "constant"; readonly value: number; readonly mtype?: string }
  | { readonly kind: "load"; readonly place: Place }
  | { readonly kind: "unary"; readonly operator: "-" | "~" | "!"; readonly operand: Value }
  | { readonly kind: "binary"; readonly operator: BinaryOperator; readonly left: Value; readonly right: Value }
  | { readonly kind: "conditional"; readonly condition: Value; readonly then: Value; readonly otherwise: Value }
  | { readonly kind: "system"; readonly name: SystemVariable }
  | { readonly kind: "channel"; readonly query: "len" | "empty" | "nempty" | "full" | "nfull"; readonly channel: Value }
  | ({ readonly kind: "poll" } & Reception)
  | { readonly kind: "process"; readonly query: "enabled" | "pc_value" | "get_priority"; readonly pid: Value }
  | { readonly kind: "run"; readonly proctype: Proctype; readonly arguments: Value[]; readonly priority?: number }
  | { readonly kind: "at"; readonly proctype: Proctype; readonly pid?: Value; readonly label: string }
  /** The place is known only when every proctype has been read. */
  | { readonly kind: "remote"; readonly proctype: Proctype; readonly pid?: Value; readonly place: () => Place };

export interface Reception {
  readonly channel: Value;
  readonly random: boolean;
  /** One for each field of the message. A pattern with neither part ignores its field. */
  readonly patterns: readonly { readonly equals?: Value; readonly target?: Place }[];
}

export type Action =
  | { readonly kind: "condition" | "evaluate"; readonly value: Value }
  | { readonly kind: "assert"; readonly value: Value }
  | { readonly kind: "assign"; readonly target: Place; readonly value: Value }
  | { readonly kind: "print"; readonly format: string; readonly values: readonly Value[] }
  | { readonly kind: "send"; readonly channel: Value; readonly sorted: boolean; readonly values: readonly Value[] }
  | ({ readonly kind: "receive"; readonly copy: boolean } & Reception)
  | { readonly kind: "setPriority"; readonly pid: Value; readonly priority: Value }
  | { readonly kind: "call"; readonly callee: Subroutine; readonly values: readonly Value[] }
  /** `jump` is a `goto` or `break`, `join` the unwritten step at the end of a choice, `exit` a process's death. */
  | { readonly kind: "else" | "jump" | "join" | "exit" };

/** One simple statement, after the expansion of inlines. */
export interface Instruction {
  readonly id: number;
  readonly proctype: Proctype;
  readonly action: Action;
  readonly position: Position;
  /** It lies in this one, so it is on no edge, and runs for any proctype. */
  readonly subroutine?: Subroutine;
}

/** An inline that is not expanded. A call of it is one simple statement. */
export interface Subroutine {
  readonly parameters: readonly Variable[];
  readonly body: Part[];
}

export type Part =
  | { readonly kind: "step"; readonly instruction: Instruction }
  | { readonly kind: "if"; readonly test: Instruction; readonly then: Part[]; readonly otherwise: Part[] }
  | { readonly kind: "choice"; readonly options: Part[][] }
  | { readonly kind: "loop"; readonly body: Part[] }
  | { readonly kind: "break" };

export interface Proctype extends Storage {
  readonly name: string;
  readonly role: "process" | "never" | "trace" | "notrace";
  readonly position: Position;
  readonly deterministic: boolean;
  readonly priority?: number;
  readonly parameters: Place[];
  provided?: Value;
  /** The nodes that the start leads to, in the order of the text. */
  readonly nodes: Node[];
  start?: Node;
  /** Every label. One that a remote reference names has its node, if a process can get there. */
  readonly labels: Map<string, Node | undefined>;
}

export const END = 1;
export const ACCEPT = 2;
export const PROGRESS = 4;
/** A remote reference names the node. */
export const WATCHED = 8;

/** A claim that is not being checked names it. SPIN keeps such a node even if it is only a `goto`. */
export const NAMED = 16;

export interface Node {
  /** Ids grow in the order of the text, so every loop has an edge to an id that is no greater. */
  id: number;
  readonly proctype: Proctype;
  position: Position;
  /** What `pc_value` gives. */
  readonly number: number;
  marks: number;
  /** Inside a `d_step`: the first edge that can run is taken, and it is an error if none can. */
  readonly inDStep: boolean;
  /** Escapes come first, the outermost before the others. */
  readonly edges: Edge[];
}

export interface Edge {
  readonly instruction: Instruction;
  readonly target: Node;
  /** The process goes on from the target before any other moves, unless it blocks. */
  readonly atomic: boolean;
  /** An edge can be taken only if no edge of a lower rank can. */
  readonly rank: number;
  /** Of adjacent edges that start the same `d_step`, only the first that can run is taken. */
  readonly dStep?: object;
}
