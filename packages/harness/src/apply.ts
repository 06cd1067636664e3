/**
 * Gives a library a main program. For `E(E|D)`:
 *
 *     harness() { initialize(&queue); E; first = spawn(thread1); second = spawn(thread2); join(first); join(second); }
 *     thread1() { E; }
 *     thread2() { D; }
 *
 * where each call stands between two `observe` statements, whose bodies step the linearizability monitor.
 */

import {
  Code,
  INT,
  procedureAddress,
  siteAt,
  temporary,
  variable,
  type HarnessCall,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { Caller, numbers } from "./caller.ts";
import { judgeFor, type Judge, type MonitorSize } from "./judge.ts";
import { parseHarness } from "./notation.ts";
import { Bindings, type BindingOptions, type SpecificationName } from "./operations.ts";
import { planOf, type PlannedCall } from "./plan.ts";
import { inserts } from "./specifications/container.ts";

export interface HarnessOptions extends BindingOptions {
  readonly harness: string;
  /** After a search has met a limit `ofMonitor`, the next try takes `largerMonitor` of this. */
  readonly monitorSize?: MonitorSize;
}

const FIRST_SIZE: MonitorSize = { states: 4000, configurations: 16 };

export function largerMonitor({ configurations }: MonitorSize = FIRST_SIZE): MonitorSize {
  return { states: 100_000, configurations: configurations * 4 };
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
    options.monitorSize ?? FIRST_SIZE,
  );
  const writeCalls = (out: Code, calls: readonly PlannedCall[]): void => {
    for (const call of calls) out.add(...observed(call, describe(call, bindings.specification), caller, judge));
  };

  const threads = plan.lanes.slice(1).map((calls, index) => {
    const out = new Code(siteAt({ ...calls[0].span, end: calls.at(-1)!.span.end }));
    writeCalls(out, calls);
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

function describe({ index, lane, operation, values }: PlannedCall, specification: SpecificationName): HarnessCall {
  const mayBeEmpty = (specification === "queue" || specification === "stack") && !inserts(operation);
  return { index, thread: lane, text: `${operation.procedure.name}(${values.join(", ")})`, mayBeEmpty };
}

/** A wrong result is the function's fault, so the return has the function's place. */
function observed(planned: PlannedCall, call: HarnessCall, caller: Caller, judge: Judge): Statement[] {
  const { operation, values, span } = planned;
  const [start, end] = [new Code(siteAt(span)), new Code(siteAt(operation.procedure.span))];
  start.place({
    kind: "observe",
    edge: "call",
    call,
    result: [],
    body: start.block(() => judge.onCall(start, planned)),
  });
  const result = caller.call(start, operation, numbers(operation, values));
  end.place({
    kind: "observe",
    edge: "return",
    call,
    result,
    body: end.block(() => judge.onReturn(end, planned, result)),
  });
  return [...start.statements, ...end.statements];
}
