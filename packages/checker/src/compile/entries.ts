/** The routines that the host calls: to set up the initial state, to take one step, and to look at the watches. */

import { offersRendezvous } from "../analysis/merge.ts";
import type { Edge } from "../model/program.ts";
import { ControlCompiler, Outcome } from "./control.ts";
import { CLAIM_PID, FrameField, Header, NodeField, Register } from "./layout.ts";
import { forgetDead, forgetRoutine } from "./masks.ts";
import { OPTION_BYTES } from "./options.ts";
import { mayRun, placeFrame, spawn, startFrame } from "./processes.ts";
import { initializeStorage } from "./storage.ts";
import { frameOf, read, write, type Site, type Unit } from "./unit.ts";
import { compileValue } from "./values.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

/** The loop iterations that a step may take before it pauses. */
const FUEL = 4096;
/** Working out a set of explanations takes many, and a state with half a set can be compared with no other. */
const FUEL_FOR_SETS = 1 << 22;

/** What `step` gives. A blocked process has changed nothing, but a claim may have. After `paused` the state says that the process is in the middle of an atomic sequence. */
export enum Stepped {
  blocked = 0,
  done = 1,
  paused = 2,
}

export interface Entries {
  initialize(): void;
  step(pid: number, timeout: number): Stepped;
  /** Clears the dead variables of the frame. */
  forget(frame: number): void;
  /** Sets the flag of each watch that holds. */
  watch(): void;
  encode(): void;
  decode(width: number): void;
}

/** Gives the address of the watches' flags. */
export function compileEntries(unit: Unit): number {
  const { assembler, layout } = unit;
  const { proctypes, claim, watches } = unit.plan.program;
  const optionList = layout.allocate(OPTION_BYTES * mostOptions(unit));
  for (const proctype of claim ? [...proctypes, claim] : proctypes)
    new ControlCompiler(proctype, unit, optionList).compile();

  const site: Site = { unit, pid: w.ZERO, frame: w.ZERO, temporary: 0 };
  const initialScratch = layout.allocate(layout.scratch.size);
  const flags = layout.allocate(watches.length);
  const tests = watches.map((watch, at) => w.when(compileValue(watch, site), w.store8(w.ZERO, flags + at, w.ONE)));
  assembler.export("initialize", assembler.routine(0, false, 1, initialize(site, initialScratch)));
  assembler.export("step", assembler.routine(2, true, 4, step(unit, initialScratch)));
  assembler.export("watch", assembler.routine(0, false, 1, tests));
  assembler.export("forget", forgetRoutine(unit));
  return flags;
}

function mostOptions({ plan }: Unit): number {
  let [edges, sends, receives] = [0, 0, 0];
  const count = (among: readonly Edge[], kind: string): number =>
    among.filter(({ instruction }) => instruction.action.kind === kind).length;
  for (const node of plan.program.nodes) {
    edges = Math.max(edges, node.edges.length);
    if (plan.rendezvous) sends = Math.max(sends, count(node.edges, "send"));
    if (offersRendezvous(node, plan)) receives = Math.max(receives, count(node.edges, "receive"));
  }
  return edges + sends * receives * CLAIM_PID;
}

function initialize(site: Site, initialScratch: number): Code {
  const { layout, plan } = site.unit;
  const { globals, claim, trace, active } = plan.program;
  return [
    placeFrame(w.ZERO, w.int(layout.firstFrame)),
    initializeStorage(globals, layout.globalChannels, site),
    w.copy(w.int(initialScratch), w.int(layout.scratch.start), w.int(layout.scratch.size)),
    claim ? startFrame(claim, { ...site, frame: w.int(layout.claimFrame) }) : w.NOTHING,
    trace ? startFrame(trace, { ...site, frame: w.int(layout.traceFrame) }) : w.NOTHING,
    active.map((proctype) => w.drop(spawn({ proctype, arguments: [], priority: proctype.priority }, site))),
  ];
}

/** Runs the process until it rests, and then whichever process it hands a rendezvous message to. */
function step(unit: Unit, initialScratch: number): Code {
  const { layout, plan, assembler } = unit;
  const [pid, timeout, frame, first, outcome, word] = [0, 1, 2, 3, 4, 5];
  const exclusive = layout.state + Header.exclusive;
  const fuel = plan.explanations ? FUEL_FOR_SETS : FUEL;
  const isClaim = w.eq(w.get(pid), w.int(CLAIM_PID));
  const ended = (how: number): Code => w.eq(w.get(outcome), w.int(how));
  const node = w.load32(w.get(frame), FrameField.node);
  const hand = (again: w.Label): Code => [
    w.set(pid, w.and(read(Register.handshake), w.int(0xff))),
    write(Register.handshake, w.shrUnsigned(read(Register.handshake), w.int(8))),
    write(Register.fuel, w.sub(read(Register.fuel), w.ONE)),
    w.set(word, w.shl(w.shrUnsigned(w.get(pid), w.int(5)), w.int(2))),
    w.store32(w.get(word), Register.partners, w.or(w.load32(w.get(word), Register.partners), w.shl(w.ONE, w.get(pid)))),
    w.jump(again),
  ];
  const run = (again: w.Label): Code => [
    write(Register.pid, w.get(pid)),
    w.set(
      frame,
      plan.program.claim ? w.pick(isClaim, w.int(layout.claimFrame), frameOf(w.get(pid))) : frameOf(w.get(pid)),
    ),
    w.when(w.not(w.get(first)), w.set(first, w.add(node, w.ONE))),
    w.set(outcome, node),
    w.repeatWhile(
      w.ge(w.get(outcome), w.ZERO),
      w.set(
        outcome,
        assembler.callIndex(
          unit.nodeField(w.get(outcome), NodeField.code),
          unit.nodeField(w.get(outcome), NodeField.slot),
          w.get(frame),
        ),
      ),
    ),
    // To come back to its first node a step must go round a loop, which costs fuel.
    w.when(
      ended(Outcome.blocked),
      w.when(
        w.and(w.eq(w.add(node, w.ONE), w.get(first)), w.eq(read(Register.fuel), w.int(fuel))),
        w.give(w.int(Stepped.blocked)),
      ),
      plan.program.claim ? w.when(isClaim, w.give(w.int(Stepped.blocked))) : w.NOTHING,
    ),
    w.when(w.not(ended(Outcome.died)), forgetDead(w.get(frame), unit)),
    plan.rendezvous ? w.when(ended(Outcome.handed), hand(again)) : w.NOTHING,
  ];
  const again = new w.Label();
  const resets = layout.scratch.size > 0 && unit.mode.purpose === "search";
  return [
    write(Register.timeout, w.get(timeout)),
    write(Register.fuel, w.int(fuel)),
    w.either(
      w.load8(w.ZERO, exclusive),
      [w.store8(w.ZERO, exclusive, w.ZERO), w.set(first, w.int(-1))],
      w.when(w.not(isClaim), w.when(w.not(mayRun(w.get(pid), unit)), w.give(w.int(Stepped.blocked)))),
    ),
    [w.beginLoop(again), run(again), w.END],
    w.when(ended(Outcome.paused), w.store8(w.ZERO, exclusive, w.add(w.get(pid), w.ONE)), w.give(w.int(Stepped.paused))),
    resets ? w.copy(w.int(layout.scratch.start), w.int(initialScratch), w.int(layout.scratch.size)) : w.NOTHING,
    w.int(Stepped.done),
  ];
}
