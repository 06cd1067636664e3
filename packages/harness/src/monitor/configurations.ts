/**
 * A configuration is one explanation of the history so far: a node of the sequential graph, and for each call under
 * way whether it has taken effect, and with which result. It is one integer:
 *
 *     | lane 2: result, done | lane 1: result, done | lane 0: result, done | node | derived |
 *
 * A node is the index of its first step in one list, where a 0 ends its steps. A step has the shape of a
 * configuration, with the next node and one lane filled in, so taking it is `configuration & ~node | step`. That always
 * makes the number greater. The lowest bit is scratch room for the monitors.
 */

import type { Operation } from "../operations.ts";
import type { Plan } from "../plan.ts";
import type { Alphabet } from "./alphabet.ts";
import type { Graph } from "./graph.ts";

export interface LaneField {
  /** The position of its `done` bit; the result's code lies just above. */
  readonly shift: number;
  readonly bits: number;
  /** How many codes its calls have, the one for impossible results included. */
  readonly codes: number;
}

export interface Configurations {
  /** How many bits a configuration has, and how many of the lowest are the node and the scratch bit. */
  readonly bits: number;
  readonly nodeBits: number;
  readonly lanes: readonly LaneField[];
  readonly steps: readonly bigint[];
  /** In ascending order. */
  readonly initial: readonly number[];
}

export function bitsFor(largest: number): number {
  return 32 - Math.clz32(largest);
}

export function configurationsOf(
  plan: Plan,
  graph: Graph,
  alphabets: ReadonlyMap<Operation, Alphabet>,
): Configurations {
  const starts = [0];
  for (const edges of graph.nodes) starts.push(starts.at(-1)! + edges.length + 1);
  const nodeBits = 1 + bitsFor(starts.at(-1)!);
  let bits = nodeBits;
  const lanes = plan.lanes.map((calls): LaneField => {
    const largest = Math.max(0, ...calls.map(({ operation }) => alphabets.get(operation)!.size));
    // No configuration holds the code of an impossible result, so that need not fit.
    const field = {
      shift: bits,
      bits: calls.length > 0 ? 1 + bitsFor(Math.max(largest - 1, 0)) : 0,
      codes: largest + 1,
    };
    bits += field.bits;
    return field;
  });
  const steps = graph.nodes.flatMap((edges) => [
    ...edges.map(({ call, result, target }) => {
      const field = 2 * alphabets.get(call.operation)!.codeOf(result) + 1;
      return (BigInt(field) << BigInt(lanes[call.lane].shift)) | BigInt(2 * starts[target]);
    }),
    0n,
  ]);
  return { bits, nodeBits, lanes, steps, initial: graph.initial.map((node) => 2 * starts[node]).sort((a, b) => a - b) };
}
