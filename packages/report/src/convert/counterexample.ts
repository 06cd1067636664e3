/** The checker's findings about a hand-written model become results, told in the model's own names. */

import type { Counterexample, Position, Process, SearchResult, Step } from "@c2pml/checker";
import type { Model } from "@c2pml/promela";
import type { Effect, TraceStep, Unreached, Violation } from "../result.ts";
import { byThread, lasso } from "./cycle.ts";
import { excerpt, quotePromela, remembering } from "./quote.ts";
import { valueNames } from "./value-names.ts";

/** With the `model`, values are shown as `mtype` names and truth values. `property` names the claim that was checked. */
export function violationFromCounterexample(found: Counterexample, model?: Model, property?: string): Violation {
  const { kind, message, position, steps, cycleStart } = found;
  const nameOf = processNames([...steps, ...found.waiting].map(({ process }) => process).concat(startedBy(steps)));
  const show = valueNames(model);
  const quoted = remembering(quotePromela);

  const effectsOf = ({ process, writes, printed, started }: Step): Effect[] => {
    const effects = writes
      .filter(({ variable, before, after }) => before !== after && !variable.startsWith("_visited"))
      .map(({ variable: name, global, after }): Effect => {
        const value = show(name, global ? undefined : process.proctype, after);
        const [, object, member] = /^(\w*)\.?(.*)$/s.exec(name)!;
        return global ? { kind: "write", name, value, object, member } : { kind: "assign", name, value };
      });
    if (printed) effects.push({ kind: "print", stream: "stdout", text: printed.text });
    if (started) effects.push({ kind: "spawn", thread: nameOf(started) });
    return effects;
  };

  const trace: TraceStep[] = [];
  let start: number | undefined;
  steps.forEach((step, index) => {
    const told = { thread: nameOf(step.process), ...quoted(step.position.span), effects: effectsOf(step) };
    // A `for` takes several steps to count and to test, which are one to its reader.
    const last = index === cycleStart ? undefined : trace.at(-1);
    const continues =
      last?.thread === told.thread &&
      last.line === told.line &&
      last.column === told.column &&
      /^for\b/.test(told.statement);
    if (index === cycleStart) start = trace.length;
    if (continues) trace[trace.length - 1] = { ...last, effects: [...last.effects, ...told.effects] };
    else trace.push(told);
  });
  const waiting = found.waiting
    .filter(({ validEnd }) => !validEnd)
    .map(({ process, position }) => ({ thread: nameOf(process), ...quotePromela(position.span) }));
  // In a cycle without progress, no process that runs makes any. A claim's cycle does not say whom it wrongs.
  const starving = (cycle: readonly TraceStep[]): string[] => (kind === "livelock" ? [...byThread(cycle).keys()] : []);
  return {
    kind,
    message,
    ...(position && excerpt(position.span)),
    ...(kind === "ltl" && property !== undefined && { property }),
    trace,
    ...(cycleStart !== undefined && lasso(trace, start ?? trace.length, starving)),
    waiting,
  };
}

/** The statements that nothing executed, then the assertions that one process never reached although others did. */
export function unreachedFromSearch(search: Extract<SearchResult, { verdict: "verified" }>): Unreached[] {
  const describe = ({ span }: Position): Unreached => {
    const quoted = quotePromela(span);
    return { ...quoted, assertion: /^assert\b/.test(quoted.statement) };
  };
  const keyOf = ({ span, inlinedAt }: Position): string => `${span.file.path}:${span.start}:${inlinedAt?.start}`;
  const never = new Set(search.unreached.map(keyOf));
  const byProcess = search.unreachedByProcess.flatMap(({ process, positions }) =>
    positions
      .filter((position) => !never.has(keyOf(position)))
      .map((position) => ({ ...describe(position), thread: `${process.proctype}[${process.pid}]` }))
      .filter(({ assertion }) => assertion),
  );
  const all = [...search.unreached.map(describe), ...byProcess];
  return [...new Map(all.map((entry) => [JSON.stringify(entry), entry])).values()];
}

function startedBy(steps: readonly Step[]): Process[] {
  return steps.flatMap(({ started }) => started ?? []);
}

/** A process goes by its proctype, and where that is not enough by its pid too, as in a remote reference. */
function processNames(processes: readonly Process[]): (process: Process) => string {
  const pids = new Map<string, Set<number>>();
  for (const { proctype, pid } of processes) pids.set(proctype, (pids.get(proctype) ?? new Set<number>()).add(pid));
  return ({ proctype, pid }) => (pids.get(proctype)!.size > 1 ? `${proctype}[${pid}]` : proctype);
}
