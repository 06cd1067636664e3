/**
 * Executes a run again from the initial state, on a machine that records every statement and forgets nothing, and
 * gives a counterexample only if the run really ends in a failure, a deadlock or a cycle.
 */

import type { Model } from "@c2pml/promela";
import { planSearch, type Plan, type Question } from "../analysis/plan.ts";
import { Stepped } from "../compile/entries.ts";
import { CLAIM_PID } from "../compile/layout.ts";
import { Failure, type Machine } from "../compile/machine.ts";
import type { Counterexample } from "../interface.ts";
import { END } from "../model/program.ts";
import { Recorder } from "./recorder.ts";
import { fromSchedule, toSchedule, type Move, type Run } from "./run.ts";

/** The counterexample that had this `schedule`, or undefined if the schedule does not lead to one in this model. */
export function replay(
  model: Model,
  question: Omit<Question, "without">,
  schedule: readonly number[],
): Counterexample | undefined {
  const parsed = fromSchedule(schedule);
  try {
    return parsed && replayRun(planSearch(model, { ...question, without: parsed.without }), parsed.run);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** A record of this many statements is made in a few milliseconds. */
const SHORT_RUN_STEPS = 20_000;

class LongRun extends Error {}

/**
 * Throws a `Failure` if the run needs more processes than there can be.
 *
 * A long run to a failing assertion is recorded only when its `steps` are read. Where the assertion is a bound of a
 * generated model they never are, and there can be many millions.
 */
export function replayRun(plan: Plan, run: Run): Counterexample | undefined {
  const schedule = toSchedule(run, plan.reductions);
  const recorded = (maxSteps: number): Counterexample | undefined => new Replayer(plan, maxSteps).judge(run);
  let counterexample: Counterexample | undefined;
  try {
    counterexample = recorded(run.cycleStart === undefined ? SHORT_RUN_STEPS : Infinity);
  } catch (error) {
    if (!(error instanceof LongRun)) throw error;
    const ending = recorded(0);
    if (ending?.kind !== "assertion") counterexample = recorded(Infinity);
    else {
      let steps: Counterexample["steps"] | undefined;
      return {
        ...ending,
        schedule,
        get steps() {
          return (steps ??= recorded(Infinity)!.steps);
        },
      };
    }
  }
  return counterexample && { ...counterexample, schedule };
}

export class Replayer {
  readonly recorder: Recorder;
  private readonly machine: Machine;
  private choices: readonly number[] = [];
  private chosen = 0;
  private strayed = false;

  /** With no steps allowed it records none. Otherwise it throws a `LongRun` when it has too many. */
  constructor(
    private readonly plan: Plan,
    private readonly maxSteps = Infinity,
  ) {
    const choose = (count: number): number => {
      const choice = this.choices[this.chosen++] ?? -1;
      this.strayed ||= choice >= Math.abs(count) || (count < 0 && choice < 0);
      return this.strayed ? (count < 0 ? 0 : -1) : choice;
    };
    this.recorder = new Recorder(plan, "search", choose, maxSteps > 0);
    this.machine = this.recorder.machine;
  }

  judge(run: Run): Counterexample | undefined {
    try {
      return this.follow(run);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.recorder.failed(error);
    }
  }

  private follow({ moves, cycleStart }: Run): Counterexample | undefined {
    const { machine, recorder, plan } = this;
    machine.entries.initialize();
    recorder.hasStarted = true;
    let cycle: { state: Uint8Array; step: number; accepts: boolean } | undefined;
    for (const [at, move] of moves.entries()) {
      if (at === cycleStart) cycle = { state: this.liveState(), step: recorder.steps.length, accepts: false };
      if (cycle) cycle.accepts ||= machine.isAccepting();
      if (!this.take(move)) return undefined;
      if (recorder.steps.length > this.maxSteps) throw new LongRun();
    }
    const { claim } = plan.program;
    if (cycle) {
      const isLivelock = plan.question.property.kind === "progress";
      const isTrap = isLivelock && machine.exclusive >= 0;
      if (!(cycle.accepts || isTrap) || Buffer.compare(cycle.state, this.liveState()) !== 0) return undefined;
      const message = isLivelock
        ? "the run can go on for ever without progress"
        : "the property does not hold on a run that goes on like this for ever";
      const position = isLivelock ? recorder.steps.at(cycle.step)?.position : claim?.position;
      return { ...recorder.conclude(isLivelock ? "livelock" : "ltl", message, position), cycleStart: cycle.step };
    }
    if (!claim) return this.isDeadlocked() ? recorder.deadlocked() : undefined;
    const isOver = machine.nodeAt(machine.layout.claimFrame).marks & END;
    return isOver
      ? recorder.conclude("ltl", "the property does not hold on this run, however it goes on", claim.position)
      : undefined;
  }

  /** Gives false if the move cannot be made. */
  take({ pid, timeout, choices }: Move): boolean {
    const { machine } = this;
    const { claim } = this.plan.program;
    const exists = pid === CLAIM_PID ? claim !== undefined : pid < machine.processCount;
    if (!exists || (machine.exclusive >= 0 && machine.exclusive !== pid)) return false;
    this.choices = choices;
    this.chosen = 0;
    const stepped = machine.entries.step(pid, timeout);
    if (pid === CLAIM_PID && stepped === Stepped.paused)
      throw new Failure("model-error", "an atomic sequence of the claim does not end", claim?.position);
    return stepped !== Stepped.blocked && !this.strayed;
  }

  private isDeadlocked(): boolean {
    const pids = Array.from({ length: this.machine.processCount }, (_, pid) => pid);
    const moves = [0, 1].some((timeout) => pids.some((pid) => this.take({ pid, timeout, choices: [] })));
    return !moves && !this.machine.isValidEnd();
  }

  /** The state as a search would have stored it. */
  private liveState(): Uint8Array {
    const { machine } = this;
    const saved = machine.save();
    for (let pid = 0; pid < machine.processCount; pid++) machine.entries.forget(machine.frameOf(pid));
    if (this.plan.program.claim) machine.entries.forget(machine.layout.claimFrame);
    const state = machine.bytes.slice(machine.layout.state, machine.frameOf(machine.processCount));
    machine.restore(saved);
    return state;
  }
}
