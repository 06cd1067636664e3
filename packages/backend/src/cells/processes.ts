/**
 * Starting and stopping processes. SPIN removes a process only after all that were started later, so those that have
 * finished could pile up. Where a program starts many, a new one waits until the last has gone, if that one is finished.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Code, Expression, Global, Program } from "@c2pml/ir";
import { invocationsIn } from "../analysis/calls.ts";
import { between } from "../analysis/interval.ts";
import { boundOf } from "../bounds.ts";
import type { Fact } from "../pass.ts";
import type { Context } from "./context.ts";
import { cell } from "./storage.ts";

const builtin = (name: string, lo: number): Expression =>
  ir.variable({ name, type: ir.INT, temporary: false, builtin: true, range: between(lo, 255) });

export const OWN_PID = builtin("_pid", 0);
const PROCESS_COUNT = builtin("_nr_pr", 1);

const MOST_PROCESSES = 250;
/** So few cannot pile up to any effect. */
const FEW = 8;

/** The globals through which one process stops others. */
export interface Switches {
  /** No process moves once this is set. */
  halted?: Global;
  /** The run has been dropped, so a formula says nothing about it. */
  cut?: Global;
  /** A thread has just gone back to an older value. A run in which that keeps happening is not fair. */
  stale?: Global;
  /** The process, counted from 1, that has an atomic section open. No other moves. */
  sectionOwner?: Global;
}

export const SWITCHES: Fact<Switches> = { name: "the switches" };

export class Processes {
  readonly switches: Switches = {};
  readonly bound: Bound;
  private readonly mayOverflow: boolean;
  private readonly waits: "never" | "for-callee" | "for-any";
  private claims?: Global;
  private finished?: Global;
  private sectionDepth?: Global;

  /** With `halts`, ending the program or dropping a run stops every thread, and not just the one that does so. */
  constructor(
    program: Program,
    private readonly context: Context,
    private readonly halts: boolean,
    threads: number,
  ) {
    const { often, options } = context;
    const invocations = program.procedures.flatMap((caller) =>
      invocationsIn(caller)
        .filter((call) => ir.calleeOf(call)!.origin !== "monitor")
        .map((call) => ({ call, runs: often.ofStatement(call, caller) })),
    );
    const runsOf = (kind: string): number =>
      invocations.reduce((sum, { call, runs }) => sum + (call.kind === kind ? runs : 0), 0);
    const total = 2 + runsOf("call") + runsOf("spawn");
    const most = Math.min(total, MOST_PROCESSES);
    const expected = 2 + Math.min(runsOf("spawn"), 3 * threads) + (runsOf("call") > 0 ? 8 + 4 * threads : 0);
    this.bound = boundOf(options, "processes", options.simulation ? most : expected, most, 4);
    this.mayOverflow = total > this.bound.size;
    const pile = runsOf("call") + (runsOf("spawn") === Infinity ? Infinity : 0);
    this.waits = pile <= FEW ? "never" : runsOf("spawn") === 0 ? "for-callee" : "for-any";
    if (this.waits === "for-any")
      this.finished = context.storage.add("finished", ir.BOOL, [this.bound.size], {
        comment: "The processes that only wait to be removed.",
      });
  }

  /** The number that the next process will have. */
  get nextPid(): Expression {
    this.claims ??= this.context.storage.add("claims", ir.BOOL, [], {
      comment: "SPIN counts a never claim in _nr_pr.",
    });
    return ir.binary("-", PROCESS_COUNT, ir.cast(cell(this.claims), ir.INT));
  }

  /** What the first process does first, if any other part has asked for `nextPid`. */
  setUp(out: Code): void {
    if (this.claims) out.store(cell(this.claims), ir.cast(ir.binary(">", PROCESS_COUNT, ir.plus(OWN_PID, 1)), ir.BOOL));
  }

  beforeStart(out: Code): void {
    if (this.waits === "for-callee") out.primitive("wait", ir.equals(this.nextPid, ir.plus(OWN_PID, 1)));
    if (this.finished) out.primitive("wait", ir.not(cell(this.finished, ir.plus(this.nextPid, -1))));
    if (this.mayOverflow)
      out.limit(
        ir.binary("<", this.nextPid, ir.constant(this.bound.size)),
        "the number of processes, one for each thread and open call",
        this.bound,
      );
    if (this.finished) out.store(cell(this.finished, this.nextPid), ir.constant(0, ir.BOOL));
  }

  beforeEnd(out: Code): void {
    if (this.finished) out.store(cell(this.finished, OWN_PID), ir.constant(1, ir.BOOL));
  }

  /** The other threads may go on: whatever they do, they could have done before this step. */
  stop(reason: "exit" | "cut", out: Code): void {
    const { switches, context } = this;
    const set = (name: "halted" | "cut", comment: string): void =>
      out.store(
        cell((switches[name] ??= context.storage.add(name, ir.BOOL, [], { comment }))),
        ir.constant(1, ir.BOOL),
      );
    if (reason === "cut" && context.options.formula)
      set("cut", "An assumption has failed, so this run does not count.");
    if (this.halts) set("halted", "The program is over.");
    out.primitive("park");
  }

  /** The step has gone back to an older value, which no thread does for ever. */
  excuse(out: Code): void {
    if (!this.context.options.formula) return out.place({ kind: "yield", progress: true });
    const comment = "A thread has just gone back to an older value.";
    const stale = cell((this.switches.stale ??= this.context.storage.add("stale", ir.BOOL, [], { comment })));
    out.store(stale, ir.constant(1, ir.BOOL));
    out.place({ kind: "yield" });
    out.store(stale, ir.constant(0, ir.BOOL));
  }

  section(edge: "begin" | "end", out: Code): void {
    const { storage } = this.context;
    const owner = cell(
      (this.switches.sectionOwner ??= storage.add("section_owner", ir.BYTE, [], {
        comment: "Only this process, counted from 1, may move.",
      })),
    );
    const depth = cell((this.sectionDepth ??= storage.add("section_depth", ir.BYTE)));
    if (edge === "begin") {
      out.store(owner, ir.cast(ir.plus(OWN_PID, 1), ir.BYTE));
      return out.store(depth, ir.plus(depth, 1));
    }
    out.if(depth, () => out.store(depth, ir.plus(depth, -1)));
    out.if(ir.not(depth), () => out.store(owner, ir.constant(0, ir.BYTE)));
  }
}
