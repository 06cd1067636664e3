/**
 * What a process may touch that others can see: in its next step, and ever after. An access keeps its index or channel
 * as an expression, so that a search can work out the very cell or channel from the process's variables, as long as
 * those are not written first.
 */

import type { Edge, Instruction, Node, Place, Proctype, Value, Variable } from "../model/program.ts";
import type { Effects } from "./effects.ts";
import { arrivalMatters, isObserved, offersRendezvous } from "./merge.ts";
import type { Plan } from "./plan.ts";
import { startsCommute } from "./starts.ts";
import { cellKey, transientCells } from "./transient.ts";

export type Access =
  | { readonly kind: "read" | "write"; readonly place: Place }
  /** `x = x + n`. Two of these commute, since arithmetic wraps. */
  | { readonly kind: "add"; readonly place: Place }
  /**
   * `send` and `receive` only wait while they are not possible, and touch one end of the channel. Any other use
   * depends on both ends: `inspect` only looks, and `modify` may change the contents.
   */
  | { readonly kind: "send" | "receive" | "inspect" | "modify"; readonly channel: Value }
  /** A write to a local, after which an index that uses it is no longer known. */
  | { readonly kind: "local"; readonly variable: Variable }
  /** A `start` is a `run` that commutes with the ends of processes. */
  | { readonly kind: "run" | "start"; readonly proctype: Proctype }
  /** `census` depends on which processes exist, `exit` changes that, and `visible` is never to be taken early. */
  | { readonly kind: "census" | "exit" | "visible" };

/** Sets of accesses, as bits. */
export interface Outlook {
  /** Of the node's own edges. */
  own: bigint;
  /** Of the rest of a step that begins there. */
  later: bigint;
  /** Of everything that the process may do while some other process can move. */
  future: bigint;
}

export class Accesses {
  private readonly list: Access[] = [];
  private readonly bits = new Map<string, bigint>();
  /** By node id. */
  readonly outlooks: readonly Outlook[];
  /** What the claim and the watches depend on, at all times. */
  readonly observed: bigint;
  private readonly arrivals: boolean;
  private readonly transient?: ReadonlySet<string>;
  private readonly startsCommute: boolean;

  constructor(private readonly plan: Plan) {
    const { nodes, claim } = plan.program;
    this.arrivals = arrivalMatters(plan, false);
    if (plan.reductions.has("transient-cells")) this.transient = transientCells(plan);
    this.startsCommute = plan.reductions.has("early-starts") && startsCommute(plan);
    const midway = new Set(
      nodes.flatMap(({ edges }) => edges.filter(({ atomic }) => atomic).map(({ target }) => target)),
    );
    const outlooks = nodes.map((node) => {
      const own = this.ofNode(node, midway.has(node));
      return { own, later: 0n, future: own };
    });
    for (let changed = true; changed;) {
      changed = false;
      for (let id = nodes.length - 1; id >= 0; id--) {
        const outlook = outlooks[id];
        const { later, future } = outlook;
        for (const { target, atomic, instruction } of nodes[id].edges) {
          const next = outlooks[target.id];
          if (!awaitsTimeout(instruction)) outlook.future |= next.future;
          if (atomic || plan.merged.has(target)) outlook.later |= next.own | next.later;
        }
        changed ||= outlook.later !== later || outlook.future !== future;
      }
    }
    this.outlooks = outlooks;
    this.observed = plan.watches.reduce(
      (set, watch) => set | this.ofEffects(watch),
      claim ? outlooks[claim.start!.id].future : 0n,
    );
  }

  members(set: bigint): Access[] {
    const digits = set.toString(2);
    const members: Access[] = [];
    for (let at = digits.indexOf("1"); at >= 0; at = digits.indexOf("1", at + 1))
      members.push(this.list[digits.length - 1 - at]);
    return members.reverse();
  }

  /** What the initial values of a new process's variables read. */
  ofBirth(proctype: Proctype): bigint {
    const initializers = this.plan.initializers.get(proctype) ?? [];
    return initializers.reduce((set, effects) => set | this.ofEffects(effects), 0n);
  }

  /** All that a process which has not been started yet may do. */
  ofLifetime(proctype: Proctype): bigint {
    return this.ofBirth(proctype) | this.outlooks[proctype.start!.id].future;
  }

  private bit(access: Access): bigint {
    const key = `${access.kind} ${keyOf(access)}`;
    if (!this.bits.has(key)) this.bits.set(key, 1n << BigInt(this.list.push(access) - 1));
    return this.bits.get(key)!;
  }

  private ofNode(node: Node, midway: boolean): bigint {
    const { plan } = this;
    const { edges, proctype } = node;
    const onlyWaits =
      !midway &&
      edges.every(({ instruction, rank, dStep }) => instruction.action.kind !== "else" && rank === 0 && !dStep);
    const provided = plan.provided.get(proctype);
    let set = provided ? this.ofEffects(provided) : 0n;
    for (const edge of edges) {
      set |= this.ofInstruction(edge.instruction) | this.ofAction(edge, onlyWaits && !proctype.deterministic);
      if (isObserved(node, edge) || (this.arrivals && offersRendezvous(edge.target, plan))) set |= this.bit(VISIBLE);
    }
    return set;
  }

  private ofAction({ instruction: { action, proctype } }: Edge, onlyWaits: boolean): bigint {
    if (action.kind === "exit") {
      const destroy = (set: bigint, { place }: { place: Place }): bigint =>
        set |
        this.bit({
          kind: "modify",
          channel: this.plan.written.has(place.variable) ? UNKNOWN : { kind: "load", place },
        });
      return proctype.channels.reduce(destroy, this.bit({ kind: "exit" }));
    }
    if (action.kind !== "send" && action.kind !== "receive") return 0n;
    const isSimple = action.kind === "send" ? !action.sorted : !action.random && !action.copy;
    const use = this.bit({ kind: onlyWaits && isSimple ? action.kind : "modify", channel: action.channel });
    return this.plan.program.trace ? use | this.bit(VISIBLE) : use;
  }

  private ofInstruction({ id, action }: Instruction): bigint {
    const effects = this.plan.effects[id];
    const isCandidate =
      action.kind === "assign" && this.plan.reductions.has("counters") && this.isShared(action.target);
    const counter = isCandidate ? addendIn(action.value, action.target) : undefined;
    if (!counter) return this.ofEffects(effects);
    const feeds = effects.feeds.toSpliced(effects.feeds.indexOf(counter), 1);
    return this.bit({ kind: "add", place: counter }) | this.ofEffects({ ...effects, feeds, writes: [] });
  }

  private isShared(place: Place): boolean {
    const { variable, indices } = place;
    const { written, idle, halt, scratch } = this.plan;
    if (variable.owner || !written.has(variable) || idle.has(variable) || variable === halt?.flag.variable)
      return false;
    return !this.transient || !(scratch.has(variable) || (indices.length === 0 && this.transient.has(cellKey(place))));
  }

  private ofEffects({ reads, feeds, writes, queries }: Effects): bigint {
    const { remote, halt } = this.plan;
    let set = 0n;
    for (const place of reads) if (this.isShared(place)) set |= this.bit({ kind: "read", place });
    for (const place of feeds) if (this.isShared(place)) set |= this.bit({ kind: "read", place });
    for (const place of writes) {
      const { variable } = place;
      if (variable.owner)
        set |= this.bit({ kind: "local", variable }) | (remote.has(variable) ? this.bit(VISIBLE) : 0n);
      else if (variable === halt?.flag.variable) set |= this.bit(VISIBLE);
      else if (this.isShared(place)) set |= this.bit({ kind: "write", place });
    }
    for (const query of queries) {
      if (query.kind === "run" && this.startsCommute) {
        set |= this.bit({ kind: "start", proctype: query.proctype });
        continue;
      }
      if (query.kind === "channel" || query.kind === "poll")
        set |= this.bit({ kind: "inspect", channel: query.channel });
      // `timeout` is false in every state where any step can be taken early.
      else if (query.kind !== "system" || query.name !== "timeout")
        set |= this.bit({ kind: "census" }) | this.bit(VISIBLE);
      if (query.kind === "run") set |= this.bit({ kind: "run", proctype: query.proctype });
    }
    return set;
  }
}

const VISIBLE: Access = { kind: "visible" };
const UNKNOWN: Value = { kind: "system", name: "_last" };

/** The load of `target` to which the value adds, or from which it subtracts. */
function addendIn(value: Value, target: Place): Place | undefined {
  if (value.kind === "load") {
    const key = placeKey(target);
    return placeKey(value.place) === key && !key.includes("?") ? value.place : undefined;
  }
  if (value.kind !== "binary" || (value.operator !== "+" && value.operator !== "-")) return undefined;
  return addendIn(value.left, target) ?? (value.operator === "+" ? addendIn(value.right, target) : undefined);
}

function awaitsTimeout({ action }: Instruction): boolean {
  const needs = (value: Value): boolean =>
    value.kind === "binary"
      ? value.operator === "&&" && (needs(value.left) || needs(value.right))
      : value.kind === "system" && value.name === "timeout";
  return action.kind === "condition" && needs(action.value);
}

function keyOf(access: Access): string {
  if ("place" in access) return placeKey(access.place);
  if ("channel" in access) return valueKey(access.channel);
  return "variable" in access ? String(access.variable.id) : "proctype" in access ? access.proctype.name : "";
}

function placeKey({ variable, offset, indices }: Place): string {
  return `${variable.id}+${offset}${indices.map(({ value, stride, length }) => `[${valueKey(value)};${stride};${length}]`).join("")}`;
}

/** Values that can never be worked out ahead all have the same key. */
function valueKey(value: Value): string {
  if (value.kind === "constant") return `#${value.value}`;
  if (value.kind === "load") return placeKey(value.place);
  if (value.kind === "binary") return `(${valueKey(value.left)} ${value.operator} ${valueKey(value.right)})`;
  return value.kind === "system" && value.name === "_pid" ? "pid" : "?";
}
