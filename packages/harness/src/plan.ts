/**
 * A harness with its letters bound and its values filled in. Calls stand in lanes: lane 0 holds what runs alone,
 * before and after, and each thread is one further lane.
 */

import type { Type } from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Harness, WrittenCall } from "./notation.ts";
import { checkRanges, type Bindings, type Initializer, type Operation } from "./operations.ts";

export interface PlannedCall {
  readonly index: number;
  readonly lane: number;
  readonly letter: string;
  readonly operation: Operation;
  readonly values: readonly bigint[];
  readonly span: Span;
}

export interface Plan {
  readonly initializer?: Initializer;
  readonly invariant?: Operation;
  /** From left to right. */
  readonly calls: readonly PlannedCall[];
  readonly lanes: readonly (readonly PlannedCall[])[];
  /** How many calls of lane 0 come before the threads. */
  readonly prefixLength: number;
  readonly span: Span;
}

export function planOf({ prefix, threads, suffix, span }: Harness, bindings: Bindings): Plan {
  const calls: PlannedCall[] = [];
  let fresh = 0n;

  function add({ letter, values: written, span }: WrittenCall, lane: number): void {
    const operation = bindings.operation(letter, span);
    const wanted = operation.values.length;
    if (written.length > wanted)
      fail(
        span,
        `'${operation.procedure.name}' takes ${["no number", "one number"].at(wanted) ?? `${wanted} numbers`}`,
      );
    const values = operation.values.map((_, index) => written.at(index) ?? ++fresh);
    checkRanges(operation, values, span);
    calls.push({ index: calls.length, lane, letter, operation, values, span });
  }

  for (const call of prefix) add(call, 0);
  threads.forEach((thread, index) => thread.forEach((call) => add(call, index + 1)));
  for (const call of suffix) add(call, 0);
  const lanes = Array.from({ length: threads.length + 1 }, (_, lane) => calls.filter((call) => call.lane === lane));
  const { initializer, invariant } = bindings;
  return { initializer, invariant, calls, lanes, prefixLength: prefix.length, span };
}

/** The call that a lane makes next, if it may start once each lane has made so many. */
export function nextCall(plan: Plan, made: readonly number[], lane: number): PlannedCall | undefined {
  const { lanes, prefixLength } = plan;
  const ready =
    lane > 0
      ? made[0] >= prefixLength
      : made[0] < prefixLength || lanes.every((calls, other) => other === 0 || made[other] === calls.length);
  return ready ? lanes[lane].at(made[lane]) : undefined;
}

export function operationsOf({ calls }: Plan): Operation[] {
  return [...new Set(calls.map(({ operation }) => operation))];
}

/** The type of the shared object, on which all the functions that take one must agree. */
export function objectTypeOf(plan: Plan): Type | undefined {
  const users = [...operationsOf(plan), plan.initializer?.operation, plan.invariant].filter(
    (user) => user !== undefined,
  );
  const [first, ...others] = users.filter(({ object }) => object);
  const other = others.find(({ object }) => !isSame(object!, first.object!));
  if (other)
    fail(
      other.procedure.span,
      `'${other.procedure.name}' and '${first.procedure.name}' take different structs, so they cannot share one object`,
    );
  return first?.object;
}

function isSame(left: Type, right: Type): boolean {
  return left.kind === "pointer" && right.kind === "pointer" ? left.target === right.target : left === right;
}
