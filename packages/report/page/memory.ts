/** Replays the effects of a trace up to a step, which gives every object and variable that the run has met so far. */

import { cellOf } from "../src/narration.ts";
import type { Binding, Effect, TraceStep } from "../src/result.ts";

export interface Field extends Binding {
  /** The step that wrote it last, or -1 if it is known only from a read. */
  readonly step: number;
  /** The last step that read or wrote it. */
  used: number;
  /** Its last read, which under a weak memory model need not have seen this value. */
  read?: { readonly step: number; readonly value: string };
  readonly buffered?: boolean;
}

export interface Box {
  readonly name: string;
  readonly fields: Map<string, Field>;
  /** The step that changed it last, and the last that used it in any way. */
  step: number;
  used: number;
  freed?: boolean;
}

export interface Thread {
  readonly variables: Map<string, Field>;
  readonly buffer: Field[];
  /** Each with the step that took it. */
  readonly locks: Map<string, number>;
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
    if (!memory.threads.has(thread)) memory.threads.set(thread, { variables: new Map(), buffer: [], locks: new Map() });
    for (const effect of effects) apply(effect, memory, memory.threads.get(thread)!, step);
  }
  return memory;
}

function use({ objects }: Memory, name: string, step: number): Box {
  const box = objects.get(name) ?? objects.set(name, { name, fields: new Map(), step: -1, used: step }).get(name)!;
  box.used = step;
  return box;
}

function fieldOf(name: string, { value, pointsTo }: Binding, step: number, read?: Field["read"]): Field {
  return { name, value, pointsTo, step, used: step, read };
}

const memberOf = ({ member }: { readonly member: string }): string => (member[0] === "." ? member.slice(1) : member);

function apply(effect: Effect, memory: Memory, thread: Thread, step: number): void {
  if ("pointsTo" in effect && effect.pointsTo !== undefined) use(memory, effect.pointsTo, step);

  switch (effect.kind) {
    case "assign":
      thread.variables.set(effect.name, fieldOf(effect.name, effect, step));
      break;
    case "buffer":
      thread.buffer.push({ ...fieldOf(cellOf(effect), effect, step), buffered: true });
      break;
    case "flush":
    case "write": {
      // It is overwritten already.
      if (effect.before !== undefined) break;
      const waiting = effect.kind === "flush" ? thread.buffer.findIndex(({ name }) => name === cellOf(effect)) : -1;
      if (waiting >= 0) thread.buffer.splice(waiting, 1);
      const [box, name] = [use(memory, effect.object, step), memberOf(effect)];
      box.step = step;
      box.fields.set(name, fieldOf(name, effect, step, box.fields.get(name)?.read));
      break;
    }
    case "read":
    case "stale": {
      const [{ fields }, name] = [use(memory, effect.object, step), memberOf(effect)];
      const own = thread.buffer.findLast((entry) => entry.name === cellOf(effect));
      // A read is how the run comes to know a first value, or one that was written as a part of something larger.
      const isNews = effect.kind === "read" ? fields.get(name)?.value !== effect.value : !fields.has(name);
      if (!own && isNews) fields.set(name, fieldOf(name, effect, -1));
      const field = own ?? fields.get(name)!;
      field.used = step;
      field.read = { step, value: effect.value };
      break;
    }
    case "allocate":
      memory.objects.set(effect.object, { name: effect.object, fields: new Map(), step, used: step });
      break;
    case "free":
      Object.assign(use(memory, effect.object, step), { freed: true, step });
      break;
    case "lock":
      thread.locks.set(effect.name, step);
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
