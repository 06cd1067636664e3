/** A machine that writes down every statement that it executes, and makes a counterexample of that record. */

import type { Plan } from "../analysis/plan.ts";
import { Machine, type Failure } from "../compile/machine.ts";
import type { Host, Mode } from "../compile/unit.ts";
import type { Counterexample, FailureKind, Position, Process, Step, Write } from "../interface.ts";
import { END, type Instruction } from "../model/program.ts";
import { isWritten } from "../model/scope.ts";
import { cellAt, readCell, writeCell } from "../model/types.ts";
import { CLAIM_PID, Register } from "../compile/layout.ts";
import { printedBy } from "./printf.ts";

interface OpenStep extends Step {
  readonly writes: Write[];
  printed?: Step["printed"];
}

export class Recorder {
  readonly machine: Machine;
  readonly steps: OpenStep[] = [];
  /** False until the initial state has been set up. */
  hasStarted = false;
  /** Called for each edge that SPIN takes as one transition, written or not. */
  onTransition?: (instruction: Instruction, pid: number) => void;
  private readonly processes = new Map<string, Process>();

  /** Unless it is `traced`, it writes down no step, and runs at full speed. */
  constructor(plan: Plan, purpose: Mode["purpose"], choose: Host["choose"], traced = true) {
    this.machine = new Machine(
      plan,
      { purpose, traced },
      {
        choose,
        begin: (instruction, pid, inDStep) => this.begin(instruction, pid, inDStep),
        write: (variable, address, value) => this.write(variable, address, value),
        print: (instruction) => this.print(instruction),
      },
    );
  }

  /** The pid of the process that is running, or that ran last. */
  private get pid(): number {
    return this.machine.words[Register.pid / 4];
  }

  private process(pid: number, proctype: string): Process {
    const key = `${pid} ${proctype}`;
    if (!this.processes.has(key)) this.processes.set(key, { pid, proctype });
    return this.processes.get(key)!;
  }

  private begin(id: number, pid: number, inDStep: number): void {
    const instruction = this.machine.plan.program.instructions[id];
    const { action, position, proctype } = instruction;
    if (!inDStep) this.onTransition?.(instruction, pid);
    if (action.kind === "exit" || action.kind === "join") return;
    const step = { process: this.process(pid, proctype.name), position, writes: [] };
    const run = "value" in action && action.value.kind === "run" ? action.value : undefined;
    this.steps.push(run ? { ...step, started: this.process(this.machine.processCount, run.proctype.name) } : step);
  }

  private print(id: number): void {
    const { machine, steps } = this;
    const { subroutine, position } = machine.plan.program.instructions[id];
    if (subroutine) steps.push({ process: steps.at(-1)!.process, position: machine.withinCall(position), writes: [] });
    steps.at(-1)!.printed = printedBy(machine, id);
  }

  private write(id: number, address: number, value: number): void {
    const { machine, pid } = this;
    const { layout, view } = machine;
    const variable = machine.plan.program.variables[id];
    const frame = !variable.owner ? 0 : pid === CLAIM_PID ? layout.claimFrame : machine.frameOf(pid);
    const { name, type } = cellAt(variable, address - frame - layout.addresses[id]);
    const before = readCell(view, address, type);
    writeCell(view, address, type, value);
    if (pid === CLAIM_PID) return;
    this.steps
      .at(-1)!
      .writes.push({ variable: name, global: !variable.owner, before, after: readCell(view, address, type) });
  }

  /** The record of a run whose last step failed. A limit of the checker's own is thrown on. */
  failed(failure: Failure): Counterexample {
    const { kind, message, position } = failure;
    if (kind === "processes") throw failure;
    const { steps } = this;
    const waiting = this.waiting();
    const failing = waiting.find(({ process }) => process.pid === this.pid);
    if (!failing || !position || !this.hasStarted) return this.conclude(kind, message, position);
    // A guard fails before its statement has begun.
    if (steps.at(-1)?.position !== position) steps.push({ process: failing.process, position, writes: [] });
    const moved = waiting.map((entry) => (entry === failing ? { ...entry, position, validEnd: false } : entry));
    return this.conclude(kind, message, position, moved);
  }

  deadlocked(): Counterexample {
    const stuck = this.waiting().filter(({ validEnd }) => !validEnd);
    const message =
      stuck.length === 1 ? "a process is blocked for ever" : `${stuck.length} processes are blocked for ever`;
    return this.conclude("deadlock", message, stuck.at(-1)?.position);
  }

  conclude(kind: FailureKind, message: string, position?: Position, waiting = this.waiting()): Counterexample {
    return { kind, message, steps: this.steps, waiting, ...(position && isWritten(position) ? { position } : {}) };
  }

  private waiting(): Counterexample["waiting"] {
    return Array.from({ length: this.machine.processCount }, (_, pid) => this.machine.nodeOf(pid)).flatMap(
      ({ proctype, marks, edges, position }, pid) =>
        edges[0].instruction.action.kind === "exit"
          ? []
          : { process: this.process(pid, proctype.name), position, validEnd: (marks & END) !== 0 },
    );
  }
}
