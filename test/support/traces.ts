/** Reads a counterexample of C as a sceptical user would, knowing nothing but the trace and the model of memory. */

import type { Violation } from "../../packages/c2pml/src/index.ts";
import { untrueOrders } from "../c11/traces.ts";

const squeezed = (text: string): string => text.replace(/\s/g, "");

/** What does not add up in it. */
export function untruths(violation: Violation, model = "sc"): string[] {
  return [
    ...(model === "c11" ? [] : untrueValues(violation, model)),
    ...(model === "c11" || (model === "sc" && violation.lessons) ? untrueOrders(violation) : []),
    ...(endsWell(violation) ? [] : ["the last step is not the failing one"]),
  ];
}

function untrueValues(violation: Violation, model: string): string[] {
  const found: string[] = [];
  const memory = new Map<string, Map<string, string>>();
  const buffers = new Map<string, { object: string; member: string; value: string }[]>();
  const started = new Set(violation.trace.slice(0, 1).map(({ thread }) => thread));
  const dead = new Set<string>();
  const cellsOf = (object: string) => memory.get(object) ?? memory.set(object, new Map()).get(object)!;

  violation.trace.forEach(({ thread, effects }, index) => {
    const complain = (what: string): unknown => found.push(`step ${index + 1}: ${what}`);
    const buffer = buffers.get(thread) ?? buffers.set(thread, []).get(thread)!;
    if (!started.has(thread)) complain(`${thread} has not been started`);
    for (const effect of effects) {
      if (effect.kind === "spawn") started.add(effect.thread);
      if (["spawn", "lock", "unlock"].includes(effect.kind) && buffer.length > 0) complain("the buffer is not empty");
      if (effect.kind === "allocate") for (const known of [memory, dead]) known.delete(effect.object);
      if (effect.kind === "free" && dead.has(effect.object)) complain(`${effect.object} is freed twice`);
      if (effect.kind === "free") dead.add(effect.object);
      if (!("member" in effect)) continue;
      const { kind, object, member, value } = effect;
      const isSame = (entry: (typeof buffer)[number]): boolean => entry.object === object && entry.member === member;
      const ahead = model === "pso" ? buffer.filter(isSame) : buffer;
      if (kind === "buffer") {
        if (model === "sc") complain("there is a store buffer");
        buffer.push(effect);
      } else if (kind === "flush") {
        if (!ahead[0] || !isSame(ahead[0]) || ahead[0].value !== value) complain(`${effect.name} leaves out of turn`);
        else buffer.splice(buffer.indexOf(ahead[0]), 1);
        cellsOf(object).set(member, value);
      } else if (kind === "write") {
        if (ahead.length > 0 && effects[0].kind !== "flush") complain(`${effect.name} overtakes a buffered store`);
        cellsOf(object).set(member, value);
      } else {
        const own = buffer.findLast(isSame);
        const last = own?.value ?? cellsOf(object).get(member) ?? value;
        if (last !== value) complain(`${effect.name} is read as ${value}, and was last ${last}`);
        if (!own) cellsOf(object).set(member, value);
        const isMissed = [...buffers.values()].some((other) => other !== buffer && other.some(isSame));
        if (kind === "stale" && !isMissed) complain(`${effect.name} misses no store`);
      }
    }
  });
  return found;
}

function endsWell({ kind, trace, cycle, waiting, file, line, column, source, length }: Violation): boolean {
  const last = trace.at(-1);
  if (cycle) return cycle.starving.every((thread) => waiting.some((place) => place.thread === thread));
  if (kind === "deadlock") return waiting.some((place) => place.file === file && place.line <= line!);
  if (kind === "not-linearizable") return last?.effects[0]?.kind === "return";
  if (kind === "memory-leak")
    return trace.some((step) => step.line <= line! && step.effects.some((effect) => effect.kind === "allocate"));
  if (line === undefined) return kind === "ltl" && trace.length === 0;
  const faulty = squeezed(source!.slice(column! - 1, column! - 1 + length!));
  return last?.file === file && (last.line === line || (last.line < line && squeezed(last.statement).includes(faulty)));
}
