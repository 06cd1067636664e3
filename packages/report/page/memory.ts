/** Replays the effects of a trace up to a step, which gives every object and variable that the run has met so far. */

import { cellOf } from "../src/narration.ts";
import type { Binding, Effect, TraceStep } from "../src/result.ts";

export interface Field extends Binding {
  /** The step that wrote it last. */
  readonly step: number;
  readonly buffered?: boolean;
}

export interface Box {
  readonly name: string;
  readonly fields: Map<string, Field>;
  /** The step that changed it last. */
  step: number;
  freed?: boolean;
}

export interface Thread {
  readonly variables: Map<string, Field>;
  readonly buffer: Field[];
  readonly locks: Set<string>;
}

export interface Memory {
  /** A scalar has one field, with an empty name. */
  readonly objects: Map<string, Box>;
  readonly threads: Map<string, Thread>;
}

export function memoryAfter(trace: readonly TraceStep[], last: number): Memory {
  const memory: Memory = { objects: new Map(), threads: new Map() };
  for (let step = 0; step <= last; step++) {
    const { thread, effects } = trace[step];
    if (!memory.threads.has(thread)) memory.threads.set(thread, { variables: new Map(), buffer: [], locks: new Set() });
    for (const effect of effects) apply(effect, memory, memory.threads.get(thread)!, step);
  }
  return memory;
}

function apply(effect: Effect, { objects }: Memory, thread: Thread, step: number): void {
  const boxOf = (name: string): Box => {
    if (!objects.has(name)) objects.set(name, { name, fields: new Map(), step });
    return objects.get(name)!;
  };
  if ("pointsTo" in effect && effect.pointsTo !== undefined) boxOf(effect.pointsTo);

  switch (effect.kind) {
    case "assign":
      thread.variables.set(effect.name, { ...effect, step });
      break;
    case "buffer":
      thread.buffer.push({ ...effect, name: cellOf(effect), step, buffered: true });
      break;
    case "flush":
    case "write": {
      // It is overwritten already.
      if (effect.before !== undefined) break;
      const waiting = effect.kind === "flush" ? thread.buffer.findIndex(({ name }) => name === cellOf(effect)) : -1;
      if (waiting >= 0) thread.buffer.splice(waiting, 1);
      const name = effect.member.replace(/^\./, "");
      Object.assign(boxOf(effect.object), { step }).fields.set(name, { ...effect, name, step });
      break;
    }
    case "read":
    case "stale": {
      // A read is how the run comes to know an initial value.
      const [{ fields }, name] = [boxOf(effect.object), effect.member.replace(/^\./, "")];
      if (!fields.has(name) && !thread.buffer.some((entry) => entry.name === cellOf(effect))) {
        fields.set(name, { ...effect, name, step: -1 });
      }
      break;
    }
    case "allocate":
      objects.set(effect.object, { name: effect.object, fields: new Map(), step });
      break;
    case "free":
      Object.assign(boxOf(effect.object), { freed: true, step });
      break;
    case "lock":
      thread.locks.add(effect.name);
      break;
    case "unlock":
      thread.locks.delete(effect.name);
      break;
    case "call":
    case "return":
      thread.variables.clear();
      break;
    default:
      break;
  }
}
