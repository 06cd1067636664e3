/**
 * Gives a library a main program. For `E(E|D)`:
 *
 *     harness() { initialize(&queue); E; first = spawn(thread1); second = spawn(thread2); join(first); join(second); }
 *     thread1() { E; }
 *     thread2() { D; }
 *
 * where each call stands between two `observe` statements, whose bodies step the linearizability monitor. A thread makes
 * a run of like calls in a loop:
 *
 *     EEE   ⟶   for (round = 0; round < 3; round++) enqueue(&queue, 1 + round);
 */

import {
  arithmeticType,
  binary,
  cast,
  code,
  Code,
  constant,
  equals,
  INT,
  plus,
  procedureAddress,
  siteAt,
  temporary,
  variable,
  type Expression,
  type HarnessCall,
  type Observe,
  type Program,
  type Statement,
} from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { Caller, numbers } from "./caller.ts";
import { judgeFor, type Judge, type MonitorSize } from "./judge.ts";
import { parseHarness } from "./notation.ts";
import { Bindings, type BindingOptions, type SpecificationName } from "./operations.ts";
import { planOf, type PlannedCall } from "./plan.ts";
import { runsOf, stepsOf } from "./runs.ts";
import { inserts } from "./specifications/container.ts";

export interface HarnessOptions extends BindingOptions {
  readonly harness: string;
  /** Whether a thread may make a run of like calls in a loop. That pays where the calls will be inlined. */
  readonly loops?: boolean;
  /** After a search has met a limit `ofMonitor`, the next try takes `largerMonitor` of this. */
  readonly monitorSize?: MonitorSize;
  /** One call precedes another only if its return happens before the other's start. */
  readonly byHappensBefore?: boolean;
}

/** More threads may be alike, which can be told only from calls that are written out. */
const MOST_LOOPING = 2;

const FIRST_SIZE: MonitorSize = { states: 4000, configurations: 16 };

/**
 * For a search that compares the monitor's sets. It pays nothing for room that they do not use, and saves more states
 * than a large table does.
 */
export function comparedMonitor(most = Infinity): MonitorSize {
  return { ...FIRST_SIZE, configurations: Math.max(FIRST_SIZE.configurations, Math.min(4096, most)), isCompared: true };
}

export function largerMonitor(size: MonitorSize = FIRST_SIZE): MonitorSize {
  return { ...size, states: size.isCompared ? size.states : 100_000, configurations: size.configurations * 4 };
}

/** The given program is left as it is, and shares its procedures with the new one. */
export function applyHarness(program: Program, options: HarnessOptions): Program {
  const harness = parseHarness(options.harness);
  const bindings = new Bindings(program, options);
  const plan = planOf(harness, bindings);
  const caller = new Caller(program, plan);
  const judge = judgeFor(
    options.reference ?? bindings.specification,
    program,
    plan,
    caller,
    options.byHappensBefore ? "happens-before" : (options.monitorSize ?? FIRST_SIZE),
  );
  const writeRun = (out: Code, run: readonly PlannedCall[]): void => {
    const calls = run.map((call) => describe(call, bindings.specification));
    const [first] = run;
    const values = numbers(first.operation, first.values);
    if (run.length === 1) return out.add(...observed(first, values, { call: calls[0] }, caller, judge));
    const span = spanOf(run);
    const loop = repeated(span, run.length, (round) => {
      const given = stepsOf(run).map((step, index) => (step ? countingUp(values[index], round) : values[index]));
      return observed({ ...first, span }, given, { call: calls[0], calls, round: [round, ...given] }, caller, judge);
    });
    out.add(...loop);
  };
  const writeCalls = (out: Code, calls: readonly PlannedCall[]): void => {
    for (const call of calls) writeRun(out, [call]);
  };

  const threads = plan.lanes.slice(1).map((calls, index, { length }) => {
    const out = new Code(siteAt(spanOf(calls)));
    if (!options.loops || options.byHappensBefore || length > MOST_LOOPING) writeCalls(out, calls);
    else for (const run of runsOf(calls)) writeRun(out, run);
    return out.procedure("harness", `thread${index + 1}`);
  });
  const main = new Code(siteAt(plan.span));
  caller.initialize(main);
  writeCalls(main, plan.lanes[0].slice(0, plan.prefixLength));
  const handles = threads.map((thread) => {
    const target = temporary(INT, "thread");
    main.place({ kind: "spawn", target, callee: procedureAddress(thread), arguments: [] });
    return variable(target);
  });
  for (const thread of handles) main.place({ kind: "join", thread });
  writeCalls(main, plan.lanes[0].slice(plan.prefixLength));
  caller.checkInvariant(main);
  main.place({ kind: "exit", scope: "program" });
  const entry = main.procedure("harness", "harness");

  return {
    ...program,
    globals: [...program.globals, ...caller.globals, ...judge.globals],
    procedures: [...program.procedures, ...judge.procedures, ...threads, entry],
    entry,
  };
}

/** The test comes last, so that the first call starts as it would without a loop. */
function repeated(span: Span, rounds: number, body: (round: Expression) => Statement[]): Statement[] {
  const round = variable({ ...temporary(INT, "round"), range: { lo: 0n, hi: BigInt(rounds) } });
  const statements = code(siteAt(span), (out) => {
    out.assign(round.local, constant(0));
    out.loop((leaveIf) => {
      out.add(...body(round));
      out.assign(round.local, plus(round, 1));
      leaveIf(equals(round, rounds));
    });
  });
  return statements.map((statement) => (statement.kind === "loop" ? { ...statement, rounds } : statement));
}

/** The value may be a pointer that stands for a number. */
function countingUp(first: Expression, round: Expression): Expression {
  const type = arithmeticType(first.type);
  return cast(binary("+", cast(round, type), cast(first, type)), first.type);
}

function spanOf(calls: readonly PlannedCall[]): Span {
  return { ...calls[0].span, end: calls.at(-1)!.span.end };
}

function describe({ index, lane, operation, values }: PlannedCall, specification: SpecificationName): HarnessCall {
  const mayBeEmpty = (specification === "queue" || specification === "stack") && !inserts(operation);
  return { index, thread: lane, text: `${operation.procedure.name}(${values.join(", ")})`, mayBeEmpty };
}

/** A wrong result is the function's fault, so the return has the function's place. */
function observed(
  planned: PlannedCall,
  values: readonly Expression[],
  which: Pick<Observe, "call" | "calls" | "round">,
  caller: Caller,
  judge: Judge,
): Statement[] {
  const { operation, span } = planned;
  const [start, end] = [new Code(siteAt(span)), new Code(siteAt(operation.procedure.span))];
  start.place({
    kind: "observe",
    edge: "call",
    ...which,
    result: [],
    precedents: judge.precedents,
    body: start.block(() => judge.onCall(start, planned)),
  });
  const result = caller.call(start, operation, values);
  end.place({
    kind: "observe",
    edge: "return",
    ...which,
    result,
    body: end.block(() => judge.onReturn(end, planned, result)),
  });
  return [...start.statements, ...end.statements];
}
