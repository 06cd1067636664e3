/**
 * One random run of a model. It runs on a machine that records nothing, and keeps a copy of the state now and then. If
 * the run fails, its last stretch is run again from such a copy, with the same random numbers, on one that records.
 */

import type { Model } from "@c2pml/promela";
import { planSearch, type Plan } from "./analysis/plan.ts";
import { Stepped } from "./compile/entries.ts";
import { Register } from "./compile/layout.ts";
import { Failure, Machine } from "./compile/machine.ts";
import type { Counterexample, SimulateOptions, SimulateResult } from "./interface.ts";
import { Cutoff } from "./limits/cutoff.ts";
import { Budget } from "./search/budget.ts";
import { Random } from "./search/random.ts";
import { printedBy } from "./trace/printf.ts";
import { Recorder } from "./trace/recorder.ts";

/** The fewest statements between copies of the state, and the most that a counterexample holds. */
const STRETCH = 20_000;

interface Checkpoint {
  readonly memory: Uint8Array;
  readonly random: number;
  readonly steps: number;
}

/** Takes random steps on a machine whose choices come from the same generator. */
class Walker {
  private readonly order: number[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly random: Random,
  ) {}

  /** Gives false if the run has ended. Throws a `Failure` if a step fails or there is a deadlock. */
  step(): boolean {
    const { machine } = this;
    const { exclusive } = machine;
    if (exclusive >= 0) return machine.entries.step(exclusive, 0) !== Stepped.blocked;
    if (this.shuffled((pid) => machine.entries.step(pid, 0) !== Stepped.blocked)) return true;
    let isParked = false;
    if (machine.plan.uses.has("timeout")) {
      // A process in `do :: timeout od` can move for ever, but nothing happens any more.
      const state = (): Uint8Array => machine.save().subarray(Register.frames);
      const before = state();
      const changes = (pid: number): boolean => {
        const drawn = this.random.state;
        if (machine.entries.step(pid, 1) === Stepped.blocked) return false;
        isParked = true;
        return this.random.state !== drawn || Buffer.compare(before, state()) !== 0;
      };
      if (this.shuffled(changes)) return true;
    }
    if (isParked || machine.isValidEnd()) return false;
    throw new Failure("deadlock", "deadlock");
  }

  /** Tries the processes in a random order, until one succeeds. */
  private shuffled(attempt: (pid: number) => boolean): boolean {
    const { order } = this;
    const count = this.machine.processCount;
    for (let pid = 0; pid < count; pid++) order[pid] = pid;
    for (let left = count; left > 0; left--) {
      const at = left > 1 ? this.random.below(left) : 0;
      if (attempt(order[at])) return true;
      order[at] = order[left - 1];
    }
    return false;
  }
}

/** Claims are not followed. Throws a `DiagnosticError` if the model is not valid Promela, and a `Cutoff` if it is too large. */
export async function simulate(model: Model, options: SimulateOptions): Promise<SimulateResult> {
  const { seed, maxSteps = Infinity, onPrint } = options;
  const budget = new Budget(options);
  const plan = budget.limits.hold(() => planSearch(model, { property: { kind: "safety" }, without: "all" }));
  const random = new Random(seed);
  const machine: Machine = budget.limits.hold(
    () =>
      new Machine(
        plan,
        { purpose: "simulation", traced: false },
        {
          choose: (count) => random.below(count),
          print: (id) => onPrint(plan.program.instructions[id].position, printedBy(machine, id)),
        },
      ),
  );
  const walker = new Walker(machine, random);
  const statements = machine.words.subarray(Register.statements / 4);
  let [earlier, latest]: (Checkpoint | undefined)[] = [];
  let steps = 0;
  try {
    budget.check();
    machine.entries.initialize();
    for (;;) {
      steps += statements[0];
      statements[0] = 0;
      if (steps >= maxSteps) return { outcome: "stopped", cause: "steps", steps };
      if (budget.isDue()) await budget.takeTurn();
      // A large state is copied less often, so that copying stays a small part of the work.
      if (!latest || steps - latest.steps >= latest.memory.length / 16) {
        const checkpoint = { memory: machine.save(), random: random.state, steps };
        [earlier, latest] = [latest ?? checkpoint, checkpoint];
      }
      for (const end = Math.min(STRETCH, maxSteps - steps); statements[0] < end;) {
        if (!walker.step()) return { outcome: "ended", steps: steps + statements[0] };
      }
    }
  } catch (error) {
    steps += statements[0];
    if (error instanceof Cutoff)
      return { outcome: "stopped", cause: error.cause === "time" ? "time" : "interrupted", steps };
    if (!(error instanceof Failure)) throw error;
    if (error.kind === "processes") return { outcome: "stopped", cause: "processes", steps };
    return {
      outcome: "violated",
      counterexample: rerun(plan, seed, steps <= (options.wholeUpTo ?? 0) ? "whole" : earlier),
      steps,
    };
  }
}

/** With no checkpoint, it was the initial state that failed. */
function rerun(plan: Plan, seed: number, from: Checkpoint | "whole" | undefined): Counterexample {
  const [random, checkpoint] = [new Random(seed), from === "whole" ? undefined : from];
  const recorder = new Recorder(plan, "simulation", (count) => random.below(count));
  const walker = new Walker(recorder.machine, random);
  try {
    if (checkpoint) {
      recorder.machine.restore(checkpoint.memory);
      random.state = checkpoint.random;
      recorder.hasStarted = true;
    } else recorder.machine.entries.initialize();
    while (walker.step())
      if (checkpoint && recorder.steps.length > 2 * STRETCH) recorder.steps.splice(0, recorder.steps.length - STRETCH);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const counterexample = error.kind === "deadlock" ? recorder.deadlocked() : recorder.failed(error);
    return checkpoint
      ? { ...counterexample, steps: counterexample.steps.slice(-STRETCH), isTail: true }
      : counterexample;
  }
  throw new Error("a failing simulation did not replay");
}
