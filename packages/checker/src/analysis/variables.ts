/**
 * Which variables a state must keep. A variable is *idle* if its value never reaches a decision, and a local is *dead*
 * at a node if every path from there writes it before reading it. Forgetting either kind merges states that have the
 * same futures, so it preserves every property.
 */

import type { Place, Proctype, Variable } from "../model/program.ts";
import { lapsingNodes, neverBlocks, type Facts } from "./facts.ts";

/** Clearing a local larger than this after every step would cost more than it is likely to save. */
const MAX_CLEARED_BYTES = 256;

export function isClearable(variable: Variable, facts: Facts): boolean {
  return variable.size <= MAX_CLEARED_BYTES && !facts.remote.has(variable);
}

export function idleVariables(facts: Facts): Set<Variable> {
  const idle = new Set(facts.program.variables.filter((variable) => !variable.owner || isClearable(variable, facts)));
  const sources = new Map<Variable, Place[][]>();
  const needed: (readonly Place[])[] = [];
  for (const group of [facts.effects, facts.provided.values(), facts.watches, ...facts.initializers.values()]) {
    for (const { reads, feeds, writes } of group) {
      if (reads.length > 0) needed.push(reads);
      if (feeds.length === 0 || writes.length === 0) continue;
      const { variable } = writes[0];
      if (!idle.has(variable)) needed.push(feeds);
      else if (sources.has(variable)) sources.get(variable)!.push(feeds);
      else sources.set(variable, [feeds]);
    }
  }
  for (const places of needed) {
    for (const { variable } of places) {
      if (idle.delete(variable)) for (const feeds of sources.get(variable) ?? []) needed.push(feeds);
    }
  }
  return idle;
}

/** For each node of the proctype, in order, the variables that are live there: bit k stands for `tracked[k]`. */
export function liveVariables(
  proctype: Proctype,
  tracked: readonly Variable[],
  idle: ReadonlySet<Variable>,
  facts: Facts,
): bigint[] {
  const { nodes } = proctype;
  const bits = new Map(tracked.map((variable, index) => [variable, 1n << BigInt(index)]));
  const setOf = (places: readonly Place[]): bigint => {
    let set = 0n;
    for (const { variable } of places) set |= bits.get(variable) ?? 0n;
    return set;
  };
  const always = setOf(facts.provided.get(proctype)?.reads ?? []);
  const live = nodes.map(() => always);
  const kills = nodes.map(({ edges }, at) =>
    edges.map(({ instruction }) => {
      const { reads, feeds, writes, flow } = facts.effects[instruction.id];
      if (flow) {
        live[at] |= setOf(flow.uses);
        return ~setOf(flow.kills);
      }
      if (reads.length > 0) live[at] |= setOf(reads);
      if (writes.length === 0) return -1n;
      if (feeds.length > 0 && !idle.has(writes[0].variable)) live[at] |= setOf(feeds);
      // Any write to a hidden array counts: whoever hides one promises to fill what a step reads.
      return ~setOf(writes.filter(({ variable, type }) => variable.size === type.size || variable.hidden));
    }),
  );
  const base = nodes[0].id;
  for (let changed = true; changed;) {
    changed = false;
    for (let at = nodes.length - 1; at >= 0; at--) {
      const { edges } = nodes[at];
      let set = live[at];
      for (let k = 0; k < edges.length; k++) set |= live[edges[k].target.id - base] & kills[at][k];
      changed ||= set !== live[at];
      live[at] = set;
    }
  }
  return live;
}

/**
 * The hidden variables that no step leaves for a later one to read, so that they can be reset between steps. SPIN
 * leaves the others out of the state too, and then what it finds depends on the order of its search.
 */
export function scratchVariables(facts: Facts): Set<Variable> {
  const { program } = facts;
  const hidden = program.globals.variables.filter((variable) => variable.hidden && facts.written.has(variable));
  if (hidden.length === 0) return new Set();
  let carried = 0n;
  for (const proctype of new Set(program.nodes.map((node) => node.proctype))) {
    const live = liveVariables(proctype, hidden, new Set(), facts);
    const base = proctype.nodes[0].id;
    carried |= live[proctype.start!.id - base];
    const lapsing = lapsingNodes(proctype, facts);
    for (const node of proctype.nodes) {
      if (lapsing.has(node) || !(node.inDStep || neverBlocks(node.edges))) carried |= live[node.id - base];
      for (const { atomic, target, instruction } of node.edges) {
        if (!atomic || (facts.rendezvous && instruction.action.kind === "send")) carried |= live[target.id - base];
      }
    }
  }
  const scratch = new Set(hidden.filter((_, index) => !((carried >> BigInt(index)) & 1n)));
  for (const { reads } of [...facts.initializers.values(), facts.watches].flat()) {
    for (const { variable } of reads) scratch.delete(variable);
  }
  return scratch;
}
