/** Puts the steps of a violation into words. The text report, SARIF and the HTML page all tell a run with these phrases. */

import { relatedStep } from "./abridge.ts";
import type { Access, Effect, TraceStep, Violation } from "./result.ts";

export interface Phrase {
  readonly text: string;
  /** A change to shared memory, a detail, synchronization, or something that should catch the eye. */
  readonly tone: "shared" | "quiet" | "sync" | "alert";
  readonly aside?: string;
}

/** A `memset` or a large initializer would fill the screen. */
const MOST_PHRASES = 10;

export function cellOf({ object, member }: Access): string {
  return member === "" || /^[.[+]/.test(member) ? object + member : `${object}.${member}`;
}

/** Gives the phrases for the step at an index. */
export function narrator(violation: Violation): (index: number) => Phrase[] {
  const { kind, trace } = violation;
  const bufferedAt = bufferingSteps(trace);
  const originOf = (effect: Effect): string =>
    bufferedAt.has(effect) ? `step ${bufferedAt.get(effect)! + 1}` : "a buffer";
  const nameOf = accessNames(trace);
  const rival = kind === "data-race" ? relatedStep(violation) : -1;

  /** The load could as well have run earlier. */
  const isHarmless = (index: number): boolean => {
    const own = violation.lessons?.filter(({ kind: which, step }) => which === "stale" && step === index) ?? [];
    return own.length > 0 && own.every(({ needs }) => needs.length === 0);
  };

  const phraseOf = (effect: Effect, index: number): Phrase | undefined => {
    switch (effect.kind) {
      case "assign":
        return { text: `${effect.name} = ${effect.value}`, tone: "quiet" };
      case "read":
        return { text: `${nameOf(effect)} is ${effect.value}`, tone: "quiet" };
      case "stale":
        if (isHarmless(index))
          return {
            text: `${nameOf(effect)} is ${effect.value}`,
            tone: "quiet",
            aside: `as before ${originOf(effect)}`,
          };
        return {
          text: `${nameOf(effect)} is ${effect.value}`,
          tone: "alert",
          aside: `stale: ${effect.from === undefined ? "" : `from step ${effect.from + 1}, `}misses ${originOf(effect)}`,
        };
      case "fence":
        return { text: `${effect.order} fence`, tone: "sync" };
      case "write":
        if (effect.before !== undefined)
          return {
            text: `${nameOf(effect)} = ${effect.value}`,
            tone: "alert",
            aside: `goes before step ${effect.before + 1}`,
          };
        return { text: `${nameOf(effect)} = ${effect.value}`, tone: "shared", aside: replaced(effect, trace[index]) };
      case "buffer":
        return { text: `${nameOf(effect)} = ${effect.value}`, tone: "alert", aside: "buffered" };
      case "flush":
        return {
          text: `${nameOf(effect)} = ${effect.value} reaches memory`,
          tone: "shared",
          aside: `from ${originOf(effect)}`,
        };
      case "allocate":
        return effect.storage === "heap" ? { text: `allocates ${effect.object}`, tone: "sync" } : undefined;
      case "free":
        if (effect.storage === "heap") return { text: `frees ${effect.object}`, tone: "sync" };
        return kind === "use-after-free" ? { text: `${effect.object} goes out of scope`, tone: "sync" } : undefined;
      case "lock":
      case "unlock":
        return { text: `${effect.kind}s ${effect.name}`, tone: "sync" };
      case "order":
        return { text: `${effect.lower} lies below ${effect.upper}`, tone: "alert", aside: "assumed" };
      case "spawn":
        return { text: `starts ${effect.thread}`, tone: "sync" };
      case "print":
        return { text: `prints "${effect.text}"`, tone: "quiet" };
      case "call":
        return { text: "is called", tone: "sync" };
      case "return":
        return { text: effect.result === undefined ? "returns" : `returns ${effect.result}`, tone: "sync" };
    }
  };

  return (index) => {
    const phrases = worthTelling(trace[index].effects).flatMap((effect) => phraseOf(effect, index) ?? []);
    if (phrases.length > MOST_PHRASES) {
      phrases.splice(MOST_PHRASES - 1, Infinity, {
        text: `and ${phrases.length - MOST_PHRASES + 1} more`,
        tone: "quiet",
      });
    }
    if (index === rival)
      phrases.push({
        text: violation.lessons ? "makes the other access" : "is about to make the other access",
        tone: "alert",
      });
    else if (rival >= 0 && index === trace.length - 1)
      phrases.push({ text: `races with step ${rival + 1}`, tone: "alert" });
    return phrases;
  };
}

export function sentenceOf(phrases: readonly Phrase[]): string {
  return phrases.map(({ text, aside }) => (aside ? `${text} (${aside})` : text)).join(", ");
}

/** What an exchange found in the place that it wrote, unless a variable shows it. For `x++` that goes without saying. */
function replaced(write: Access, { statement, effects }: TraceStep): string | undefined {
  const read = effects.find((effect) => effect.kind === "read" && cellOf(effect) === cellOf(write)) as
    Access | undefined;
  if (!read || /\+\+|--|[-+]=|compare/.test(statement)) return undefined;
  return effects.some((effect) => effect.kind === "assign" && effect.value === read.value)
    ? undefined
    : `was ${read.value}`;
}

/** Leaves out a read that the step's other phrases show: it was copied, or overwritten, or only led to another place. */
function worthTelling(effects: readonly Effect[]): Effect[] {
  const [values, written, reached] = [new Set<string>(), new Set<string>(), new Set<string>()];

  for (const effect of effects) {
    if (effect.kind === "assign" || effect.kind === "write" || effect.kind === "buffer") values.add(effect.value);
    if (effect.kind === "write" || effect.kind === "buffer") written.add(cellOf(effect));
    if ("object" in effect) reached.add(effect.object);
    if (effect.kind === "lock" || effect.kind === "unlock") reached.add(effect.name.replace(/[.[].*/, ""));
  }
  return effects.filter((effect) => {
    if (effect.kind !== "read") return true;
    const leadsOn = effect.pointsTo !== undefined && effect.pointsTo !== effect.object && reached.has(effect.pointsTo);
    return !values.has(effect.value) && !written.has(cellOf(effect)) && !leadsOn;
  });
}

/** For a flush the step that buffered its store, and for a stale read that of the store it missed. */
function bufferingSteps(trace: readonly TraceStep[]): Map<Effect, number> {
  const buffered: { thread: string; cell: string; step: number }[] = [];
  const origins = new Map<Effect, number>();
  trace.forEach(({ thread, effects }, step) => {
    for (const effect of effects) {
      if (effect.kind === "buffer") buffered.push({ thread, cell: cellOf(effect), step });
      if (effect.kind === "stale" && effect.missed !== undefined) origins.set(effect, effect.missed);
      if (effect.kind !== "flush" && effect.kind !== "stale") continue;
      const flushes = effect.kind === "flush";
      const at = buffered.findIndex((entry) => entry.cell === cellOf(effect) && (entry.thread === thread) === flushes);
      if (at >= 0) origins.set(effect, buffered[at].step);
      if (at >= 0 && flushes) buffered.splice(at, 1);
    }
  });
  return origins;
}

/**
 * An access keeps the name that the statement gives it, if that can mean only one place. Otherwise it is told by the
 * place, `flag[1]` for `flag[me]` and `node#2.next` for `tail->next`, since a bug often lies in which one that was.
 */
export function accessNames(trace: readonly TraceStep[]): (access: Access) => string {
  const kindOf = (object: string): string => object.replace(/#\d+/, "");
  const objects = new Map<string, Set<string>>();
  for (const { effects } of trace) {
    for (const effect of effects) {
      if (!("object" in effect)) continue;
      objects.set(kindOf(effect.object), (objects.get(kindOf(effect.object)) ?? new Set<string>()).add(effect.object));
    }
  }
  return (access) => {
    const { name, object, member } = access;
    // A byte offset says less than the expression does.
    if (member.startsWith("+")) return name;
    if (member === "") return object.includes("#") && name.startsWith("*") ? `*${object}` : object;
    const through = `${kindOf(object)}->`;
    const isTheOnlyOne =
      objects.get(kindOf(object))!.size === 1 && name.startsWith(through + member.replace(/\[.*/, ""));
    return isTheOnlyOne && !member.startsWith("[") ? through + member : cellOf(access);
  };
}

/** The threads in the order in which they were started, which is also the order of their colours and lanes. */
export function threadsOf({ trace, waiting }: Violation): string[] {
  const threads = new Set<string>();
  for (const { thread, effects } of trace) {
    threads.add(thread);
    for (const effect of effects) if (effect.kind === "spawn") threads.add(effect.thread);
  }
  return [...new Set([...threads, ...waiting.map(({ thread }) => thread)])];
}
