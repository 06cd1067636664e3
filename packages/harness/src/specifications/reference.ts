/** The user's own sequential implementation as the specification: a call may do what the function of that name does there. */

import { truth, wrap, type Machine, type Program } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { Caller } from "../caller.ts";
import { counterpartOf, findInitializer, type Operation } from "../operations.ts";
import { operationsOf, type Plan } from "../plan.ts";
import { Sandbox } from "./sandbox.ts";
import { sequentialSpecification } from "./sequential.ts";
import type { Result, Specification } from "./specification.ts";

export function referenceSpecification(reference: Program, plan: Plan): Specification<Machine> {
  const counterparts = new Map(operationsOf(plan).map((operation) => [operation, counterpart(operation, reference)]));
  const calls = plan.calls.map((call) => ({ ...call, operation: counterparts.get(call.operation)! }));
  const initializer = findInitializer(reference, plan.initializer);
  const own: Plan = { ...plan, calls, initializer, invariant: undefined };
  const sequential = sequentialSpecification(new Sandbox(reference, own, new Caller(reference, own), "strict"));
  return {
    ...sequential,
    description: "on the reference",
    judged: (operation, results) => (hasStatus(operation) ? [truth(results[0]), results[1]] : results),
    apply: (before, call) =>
      sequential.apply(before, calls[call.index]).map(([result, after]) => [asGivenBy(call.operation, result), after]),
  };
}

/** The return value then says only whether the call succeeded. */
function hasStatus({ procedure, output }: Operation): boolean {
  return !!output && !!procedure.result;
}

function asGivenBy(operation: Operation, result: Result): Result {
  const type = operation.output ?? operation.procedure.result!;
  return result.map((value, index) => (index === 0 && hasStatus(operation) ? BigInt(value !== 0n) : wrap(value, type)));
}

function counterpart(operation: Operation, reference: Program): Operation {
  const { name, span } = operation.procedure;
  const found = counterpartOf(operation, reference) ?? fail(span, `the reference defines no function '${name}'`);
  const shapeOf = ({ procedure, values, output }: Operation): string =>
    `takes ${values.length} number${values.length === 1 ? "" : "s"}${output ? " and a place for a result" : ""}, and returns ${procedure.result ? "a value" : "nothing"}`;
  if (shapeOf(found) !== shapeOf(operation))
    fail(
      found.procedure.span,
      `the reference's '${name}' ${shapeOf(found)}, but the one under test ${shapeOf(operation)}`,
    );
  return found;
}
