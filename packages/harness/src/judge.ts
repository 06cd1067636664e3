/** From a specification to the code that checks each call against it: a table if that is small, else a computation. */

import type { Code, Expression, Global, Procedure, Program } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Caller } from "./caller.ts";
import { alphabetsOf } from "./monitor/alphabet.ts";
import { buildAutomaton } from "./monitor/automaton.ts";
import { ComputedMonitor } from "./monitor/computed.ts";
import { configurationsOf } from "./monitor/configurations.ts";
import { sequentialGraph } from "./monitor/graph.ts";
import { PartialOrderMonitor } from "./monitor/partial.ts";
import { tabledMonitor } from "./monitor/tabled.ts";
import type { SpecificationName } from "./operations.ts";
import type { Plan, PlannedCall } from "./plan.ts";
import { containerSpecification } from "./specifications/container.ts";
import { referenceSpecification } from "./specifications/reference.ts";
import { Sandbox } from "./specifications/sandbox.ts";
import { sequentialSpecification } from "./specifications/sequential.ts";
import { setSpecification } from "./specifications/set.ts";
import type { Specification } from "./specifications/specification.ts";

/** All that the calls of a run have in common, since one loop makes them all. */
type JudgedCall = Pick<PlannedCall, "index" | "lane" | "operation">;

export interface Judge {
  readonly globals: readonly Global[];
  readonly procedures: readonly Procedure[];
  /** Where it wants to be told, as a call starts, which calls happen before. */
  readonly precedents?: Global;
  onCall(out: Code, call: JudgedCall): void;
  onReturn(out: Code, call: JudgedCall, results: readonly Expression[]): void;
}

export interface MonitorSize {
  /** The most states that an automaton may have, before it is minimized, to be built ahead. */
  readonly states: number;
  /** The most configurations that a computed monitor holds. */
  readonly configurations: number;
  /** The search skips a state whose set contains that of another. */
  readonly isCompared?: boolean;
}

/** A program in the place of a name is a reference implementation. */
export function judgeFor(
  name: SpecificationName | Program,
  program: Program,
  plan: Plan,
  caller: Caller,
  size: MonitorSize | "happens-before",
): Judge {
  if (typeof name !== "string") return judgeBy(referenceSpecification(name, plan), plan, size);
  let sandbox: Sandbox | undefined;
  const getSandbox = (): Sandbox => (sandbox ??= new Sandbox(program, plan, caller));
  switch (name) {
    case "none":
      return { globals: [], procedures: [], onCall() {}, onReturn() {} };
    case "queue":
    case "stack":
      return judgeBy(containerSpecification(name, plan, getSandbox), plan, size);
    case "set":
      return judgeBy(setSpecification(plan), plan, size);
    case "sequential":
      return judgeBy(sequentialSpecification(getSandbox()), plan, size);
  }
}

function judgeBy<State>(specification: Specification<State>, plan: Plan, size: MonitorSize | "happens-before"): Judge {
  const graph = sequentialGraph(plan, specification);
  const alphabets = alphabetsOf(plan, graph);
  const returning =
    (
      onReturn: (out: Code, call: JudgedCall, code: Expression, require: (explained: Expression) => void) => void,
      what: (call: JudgedCall) => string,
    ): Judge["onReturn"] =>
    (out, call, results) => {
      const code = alphabets.get(call.operation)!.encode(specification.judged(call.operation, results));
      const message = `${what(call)} no order of the calls ${specification.description}`;
      onReturn(out, call, code, (condition) => out.check(condition, "not-linearizable", message));
    };
  if (size === "happens-before") {
    const partial = new PartialOrderMonitor(plan, graph, alphabets);
    const { globals, procedures, precedents } = partial;
    const onReturn = returning(partial.onReturn.bind(partial), () => "the results fit");
    return { globals, procedures, precedents, onCall: partial.onCall.bind(partial), onReturn };
  }
  const configurations = configurationsOf(plan, graph, alphabets);
  if (configurations.bits > 127)
    fail(plan.span, "too many threads to check linearizability; use fewer, or --spec none");
  const automaton = buildAutomaton(plan, configurations, size.states);
  const monitor = automaton
    ? tabledMonitor(automaton, plan.span)
    : new ComputedMonitor(configurations, size.configurations, !size.isCompared, plan.span);
  return {
    globals: monitor.globals,
    procedures: monitor.procedures,
    onCall: (out, { lane }) => monitor.onCall(out, lane),
    onReturn: returning(
      (out, { lane }, code, require) => monitor.onReturn(out, lane, code, require),
      ({ operation }) => `what ${operation.procedure.name} returns fits`,
    ),
  };
}
