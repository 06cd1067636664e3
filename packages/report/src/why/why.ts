/**
 * Says in up to three sentences why a run fails. Each states only what the trace shows. Which of the trace's facts
 * are told is a judgement, which never bears on the verdict.
 */

import { relatedStep } from "../abridge.ts";
import { cellOf } from "../narration.ts";
import type { TraceStep, Violation } from "../result.ts";
import { unexplainedCall } from "../timeline.ts";
import { interference } from "./interference.ts";
import { Scene } from "./scene.ts";
import { code, isSame, say, stepsIn, when, who, type Sentence } from "./sentence.ts";
import { cycling, deadlock, stopped } from "./stuck.ts";
import type { Touch } from "./touches.ts";
import { race, reordering } from "./weak.ts";

const MOST_SENTENCES = 3;
const MOST_READS = 3;

export function explain(violation: Violation): Sentence[] {
  return violation.trace.length === 0 ? [] : sentencesOf(new Scene(violation)).slice(0, MOST_SENTENCES);
}

function sentencesOf(scene: Scene): Sentence[] {
  const { kind, related, cycle } = scene.violation;
  if (kind === "data-race") return race(scene);
  if (related && (kind === "not-lock-free" || kind === "not-obstruction-free")) return stopped(scene);
  if (cycle) return cycling(scene);
  if (kind === "deadlock") return deadlock(scene);

  const weak = reordering(scene);
  if (related) return [...weak, ...lifetime(scene, weak.length > 0)];
  const cause = weak.length > 0 ? weak : interference(scene, [scene.end.thread]);
  const outcome = outcomeOf(scene, stepsIn(cause));
  const signal = cause.length > 0 ? undefined : interruption(scene);
  if (signal) return [signal, ...outcome];
  return cause.length > 0 ? [...cause, ...outcome] : [...outcome, ...company(scene)];
}

/** An object is used or freed after its end. */
function lifetime(scene: Scene, briefly: boolean): Sentence[] {
  const { violation, end, touches } = scene;
  const { trace, related, kind } = violation;
  const step = relatedStep(violation);
  const freeing = trace[step]?.effects.find(
    (effect) => effect.kind === "free" && related?.message.includes(` ${effect.object} `),
  );
  if (freeing?.kind !== "free") return [];
  const object = code(freeing.object);
  const ends =
    freeing.storage === "heap"
      ? say`${who(trace[step])} frees ${object} in ${{ step }}`
      : say`${object} goes out of scope in ${{ step }}`;
  const fails = say`${kind === "double-free" ? "frees it again" : "uses it"} in ${when(end)}`;
  const plainly = say`${ends}, and ${who(end)} ${fails}.`;
  if (briefly) return [plainly];

  const read = touches.findLast(
    ({ writes, thread, access }) => !writes && thread === end.thread && access.pointsTo === freeing.object,
  );
  if (!read) return [...interference(scene, [end.thread, trace[step].thread]), plainly];
  const stored = read.source;
  if (stored && stored.step > step) {
    const cause = interference(scene, [end.thread]);
    if (stepsIn(cause).includes(stored.step)) return [...cause, plainly];
    return [
      say`${ends}, yet ${who(stored)} ${scene.does(stored)}.`,
      say`${who(end)} reads that pointer in ${when(read)}, and ${fails}.`,
    ];
  }
  if (read.step > step) {
    return [
      say`${ends}, but ${scene.cell(read)} still points to it in ${when(read)}.`,
      say`${who(end)} reads that pointer, and ${fails}.`,
    ];
  }
  return [
    say`${who(read)} takes a pointer to ${object} from ${scene.cell(read)} in ${when(read)}.`,
    say`${ends}, before ${who(end)} ${fails}.`,
  ];
}

/** What the failing thread found, and where that came from. `told` are the steps that have been cited. */
function outcomeOf(scene: Scene, told: readonly number[]): Sentence[] {
  const { violation, end, touches } = scene;
  const call = unexplainedCall(violation);
  const reads = decisiveReads(scene);
  const read = reads.at(-1);
  const before = reads.slice(0, -1).map((other) => say`${scene.cell(other)} as ${code(other.access.value)}`);
  const finds =
    read &&
    !told.includes(read.step) &&
    (before.length > 0
      ? say`reads ${before[0]}${before.length > 1 && say`, ${before[1]}`} and ${scene.cell(read)} as ${code(read.access.value)} in ${when(read)}`
      : say`${scene.does(read)}${originOf(read, told)}`);
  if (call) {
    const result = call.result !== undefined && say` ${code(call.result)}`;
    const returns = say`returns${result} in ${{ step: call.end! }}`;
    return [say`${code(call.call)} in ${who(call)} ${finds && say`${finds}, and `}${returns}.`];
  }
  if (violation.kind === "memory-leak") return [say`The last pointer to the block is lost in ${when(end)}.`];
  if (violation.kind === "ltl") {
    const write = touches.findLast(({ writes, step }) => writes && step === end.step);
    const deed = write ? scene.does(write) : say`is at ${scene.at(violation.trace[end.step])} in ${when(end)}`;
    return [say`${who(end)} ${deed}, and from there the property cannot hold.`];
  }
  if (finds) return [say`${told.length > 0 && "In the end, "}${who(end)} ${finds}.`];
  return read ? [] : lastSetting(scene);
}

function originOf(read: Touch, told: readonly number[]): Sentence {
  const { source } = read;
  if (!source || told.includes(source.step)) return [];
  return say`, which ${isSame(source, read) ? "it" : who(source)} stored in ${when(source)}`;
}

/** The reads of the failing statement, or else the one that gave it a variable. For a call, its last. */
function decisiveReads({ violation: { kind, trace }, touches, end }: Scene): Touch[] {
  const start = trace.findLastIndex(({ thread, effects }) => thread === end.thread && effects[0]?.kind === "call");
  const reads = touches.filter(({ writes, thread, step }) => !writes && thread === end.thread && step > start);
  if (kind === "not-linearizable") return reads.slice(-1);
  if (kind === "uninitialized-read") return reads.filter(({ access }) => access.value === "unwritten").slice(-1);

  const named = namesIn(trace[end.step]);
  const assigns = ({ effects }: TraceStep): boolean =>
    effects.some((effect) => effect.kind === "assign" && named.has(effect.name));
  const step =
    reads.at(-1)?.step === end.step
      ? end.step
      : trace.findLastIndex((own) => own.thread === end.thread && assigns(own));
  const found = reads.filter((read) => read.step === step);
  if (kind === "null-dereference") return found.filter(({ access }) => access.value === "NULL").slice(-1);
  const values = found.filter(({ access }, index) => access.pointsTo === undefined || index === found.length - 1);
  return values.slice(-MOST_READS);
}

function namesIn({ statement }: TraceStep): Set<string> {
  return new Set(statement.match(/(?<![\w.]|->)[a-z_]\w*/gi));
}

/** Where a variable that the failing statement names was last set. */
function lastSetting({ violation: { trace }, end, showsReads }: Scene): Sentence[] {
  const named = namesIn(trace[end.step]);
  for (let step = end.step - 1; step >= 0; step--) {
    const { thread, effects } = trace[step];
    for (const effect of effects.toReversed()) {
      const isOwn = effect.kind === "assign" && thread === end.thread && named.has(effect.name);
      const isShared = effect.kind === "write" && !showsReads && named.has(effect.object);
      if (!isOwn && !isShared) continue;
      const name = "member" in effect ? cellOf(effect) : effect.name;
      const fails = say`${thread !== end.thread && say`${who(end)} `}fails in ${when(end)}`;
      return [say`${{ thread }} sets ${code(name)} to ${code(effect.value)} in ${{ step }}, and ${fails}.`];
    }
  }
  return [];
}

/** The last handler that was started, and the statement that it cut into, if it did. */
function interruption({ violation: { trace } }: Scene): Sentence | undefined {
  const depthOf = (step: TraceStep | undefined): number => step?.handler?.depth ?? 0;
  const before = (step: number): TraceStep | undefined =>
    trace.findLast(({ thread }, index) => index < step && thread === trace[step].thread);
  const step = trace.findLastIndex((own, index) => !!own.handler && depthOf(own) > depthOf(before(index)));
  if (step < 0) return undefined;
  const { thread, handler } = trace[step];
  const left = before(step);
  const resumed = trace.slice(step).find((own) => own.thread === thread && depthOf(own) < handler!.depth);
  const isSplit = left && resumed?.file === left.file && resumed.line === left.line && resumed.column === left.column;
  const where = isSplit && say`, in the middle of ${code(left.statement)}`;
  return say`${code(handler!.signal)} interrupts ${{ thread }} in ${{ step }}${where}.`;
}

/** With no better cause to name: which thread was cut off last, or that threads play no part. */
function company(scene: Scene): Sentence[] {
  const { violation, end } = scene;
  const { trace, history = [] } = violation;
  const cut = violation.waiting
    .flatMap(({ thread }) => (thread === end.thread ? [] : (scene.nextOf(thread) ?? [])))
    .map((place) => ({ place, step: scene.lastStepOf(place.thread) }))
    .sort((first, second) => second.step - first.step)
    .at(0);
  if (cut && cut.step >= 0) {
    return [say`${who(cut.place)} takes no step after ${when(cut)}, and is still at ${scene.at(cut.place)}.`];
  }
  const isSerial = history.every((call, index) => index === 0 || (history[index - 1].end ?? Infinity) < call.start);
  if (history.length > 1 && isSerial) return [say`No two calls overlap in this run.`];
  if (cut) return [say`${who(cut.place)} has not taken a step by then.`];
  const isAlone = trace.every(({ thread }) => thread === end.thread);
  return isAlone ? [say`Only ${who(end)} has run, so no switch between threads plays a part.`] : [];
}
