/**
 * Runs the user's functions one call at a time in the interpreter, through every choice that they make. A run that
 * waits, spins or breaks gives no ending. It need not be reported here, because the model holds the same run.
 */

import {
  Code,
  Machine,
  ghost,
  siteAt,
  temporary,
  variable,
  type Global,
  type Procedure,
  type Program,
} from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Caller } from "../caller.ts";
import type { Operation } from "../operations.ts";
import { operationsOf, type Plan } from "../plan.ts";
import type { Result } from "./specification.ts";

export interface Ending {
  readonly result: Result;
  readonly machine: Machine;
}

type Manner = "lenient" | "strict";

/** Between two looks at whether a call has come back to an earlier state. */
const STRETCH = 2000;
const MAX_STEPS = 20_000_000;
/** A call that counts its spurious failures never repeats a state, so it gets only this many. */
const MAX_SPURIOUS = 16;

export class Sandbox {
  /** The states that the initializer can leave. */
  readonly initial: readonly Machine[];
  private readonly drivers = new Map<Operation, { procedure: Procedure; cells: Global[] }>();

  /** Where no model holds the runs, a `strict` sandbox reports one that breaks as an error. */
  constructor(
    program: Program,
    plan: Plan,
    caller: Caller,
    private readonly manner: Manner = "lenient",
  ) {
    for (const operation of operationsOf(plan)) {
      const out = new Code(siteAt(operation.procedure.span));
      const parameters = operation.values.map((type) => temporary(type));
      const cells = caller.call(out, operation, parameters.map(variable)).map((result) => {
        const cell = ghost("result", result.type, siteAt(plan.span));
        out.set(cell, [], result);
        return cell;
      });
      this.drivers.set(operation, { procedure: out.procedure("harness", operation.procedure.name, parameters), cells });
    }
    const out = new Code(siteAt(plan.initializer?.operation.procedure.span ?? plan.span));
    caller.initialize(out);
    const setup = out.procedure("harness", "the initializer");
    const drivers = [...this.drivers.values()];
    const globals = [...program.globals, ...caller.globals, ...drivers.flatMap(({ cells }) => cells)];
    const procedures = [...program.procedures, setup, ...drivers.map(({ procedure }) => procedure)];
    // What these mean depends on options of the search, which meets them too.
    const ignore = ["signed-overflow", "uninitialized-read", "use-after-free", "limit"] as const;
    this.initial = explore(Machine.load({ ...program, globals, procedures }, { ignore }), 1, setup, [], manner).ended;
  }

  /** Leaves `before` as it is. A lane runs under the number of its thread, with that thread's own variables. */
  call(before: Machine, lane: number, operation: Operation, values: readonly bigint[]): Ending[] {
    const { procedure, cells } = this.drivers.get(operation)!;
    return explore(before.copy(), lane + 1, procedure, values, this.manner).ended.map((machine) => ({
      result: cells.map((cell) => machine.take(cell)),
      machine,
    }));
  }

  /** Whether a call without values, made first, waits or spins instead of returning or breaking. */
  waits(operation: Operation): boolean {
    const { procedure } = this.drivers.get(operation)!;
    return this.initial.some((machine) => {
      const { ended, broke } = explore(machine.copy(), 1, procedure, []);
      return ended.length === 0 && !broke;
    });
  }
}

function explore(
  start: Machine,
  thread: number,
  procedure: Procedure,
  values: readonly bigint[],
  manner: Manner = "lenient",
): { ended: Machine[]; broke: boolean } {
  const refuse = (why: string): never =>
    fail(procedure.span, `cannot learn what ${procedure.name} does when it runs alone: ${why}; try --spec none`);
  start.start(thread, procedure, values);
  const ended: Machine[] = [];
  const seen = new Set<string>();
  const queue = [{ machine: start, spurious: 0 }];
  let steps = 0;
  let broke = false;
  for (const { machine, spurious } of queue) {
    const before = machine.steps;
    const stop = machine.run(thread, STRETCH);
    steps += stop.kind === "choice" ? STRETCH / 10 : machine.steps - before;
    if (steps > MAX_STEPS) refuse("it neither returns nor waits");
    if (stop.kind === "limit") refuse(stop.message);
    if (machine.running().some((other) => other !== thread)) refuse("it starts a thread");
    if (manner === "strict" && (stop.kind === "violation" || stop.kind === "unsupported"))
      fail(stop.span, `the reference fails in ${procedure.name}: ${stop.message}`);
    broke ||= stop.kind === "violation";
    if (stop.kind === "finished") ended.push(machine);
    if (stop.kind !== "choice" && stop.kind !== "step-limit") continue;
    const known = seen.size;
    if (seen.add(machine.fingerprint()).size === known) continue;
    if (stop.kind !== "choice") {
      queue.push({ machine, spurious });
      continue;
    }
    for (let choice = 0; choice < stop.statement.count; choice++) {
      const used = spurious + Number(stop.statement.spurious && choice > 0);
      if (used > MAX_SPURIOUS) break;
      const branch = machine.copy();
      branch.choose(thread, choice);
      queue.push({ machine: branch, spurious: used });
    }
  }
  return { ended, broke };
}
