/** Plays a script that goes on for ever or that breaks a formula, and evaluates the formula on what the program did. */

import * as ir from "@c2pml/ir";
import type { Machine, Procedure, Site } from "@c2pml/ir";
import type { Formula } from "@c2pml/promela";
import type { Span } from "@c2pml/source";
import { someFormula } from "../checks/formulas.ts";
import type { ThreadAtom } from "../checks/temporal.ts";
import { Divergence, type Director } from "./director.ts";
import { asItStands, standStill, type Ending } from "./endings.ts";
import { pointOfNoReturn, Valuation, type State } from "./formula.ts";
import type { Actor } from "./journal.ts";
import type { Script } from "./script.ts";
import type { Stage } from "./stage.ts";

export interface Property {
  readonly formula: Formula<Span>;
  readonly conditions: ReadonlyMap<Span, Procedure>;
  readonly threadAtoms: readonly (ThreadAtom & { readonly flag?: ir.Global })[];
}

export function livelock(director: Director, script: Script): Ending {
  director.follow(script.directions);
  const ending = goRound(director, script, () => {});
  const running = director.stage.machine.running().filter((thread) => script.cycle!.threads.has(thread));
  if (running.length === 0) throw new Divergence("no thread runs for ever");
  // The model may stand at bookkeeping of its own, such as the start of a harness call that it has put off.
  const standing = script.standing.get(running[0]);
  const own = ending.journal.slice(ending.cycleStart).filter(({ actor }) => actor.number === running[0]);
  const site = own.some((entry) => entry.site.statement === standing?.statement)
    ? standing
    : (own[0]?.site ?? standing);
  return { ...ending, site, starving: running.map((thread) => director.stage.actors.get(thread)!) };
}

export function brokenFormula(director: Director, script: Script, property: Property): Ending {
  const { stage } = director;
  const { formula } = property;
  const states: State[] = [];
  /** For each state, the run up to it. */
  const moments: (Pick<Ending, "waiting"> & { readonly length: number })[] = [];
  director.onState = () => {
    states.push(stateOf(director, property));
    moments.push({ waiting: stage.waiting(), length: stage.journal.length });
  };
  director.onState();
  director.follow(script.directions);
  let loop = states.length - 1;
  const ending = script.cycle
    ? goRound(director, script, () => (loop = states.length))
    : asItStands(stage, script.finding);
  // What `X` sees includes steps of the model's own, such as the removal of a process.
  if (someFormula(formula, ({ kind }) => kind === "next")) return ending;

  const valuation = new Valuation(states, Math.min(loop, states.length - 1));
  if (!valuation.isFalse(formula)) throw new Divergence("the formula holds");
  const last = pointOfNoReturn(formula, states);
  if (last !== undefined) {
    const journal = stage.journal.slice(0, moments[last].length);
    const culprit = journal.at(-1);
    const message = culprit ? "this step makes the formula false" : "the formula is false from the start";
    return { kind: "ltl", message, site: culprit?.site, journal, waiting: moments[last].waiting };
  }
  if (property.threadAtoms.length === 0 || !script.cycle) return ending;
  const missing = valuation.missing(formula);
  const named = property.threadAtoms.flatMap((atom) => (missing.includes(atom.span) && actorOf(stage, atom)) || []);
  return { ...ending, starving: ending.waiting.map(({ actor }) => actor).filter((actor) => named.includes(actor)) };
}

function actorOf({ cast }: Stage, { thread, index }: ThreadAtom): Actor | undefined {
  return thread === "main" ? cast[0] : cast.filter(({ name }) => name === thread)[index];
}

function stateOf({ stage, labels, lastToRun }: Director, { conditions, threadAtoms }: Property): State {
  const holding = new Set<Span>();
  for (const [atom, condition] of conditions) if (stage.machine.test(condition)) holding.add(atom);
  for (const atom of threadAtoms) {
    const number = actorOf(stage, atom)?.number;
    if (number && (atom.flag ? labels.get(number)?.has(atom.flag) : lastToRun === number)) holding.add(atom.span);
  }
  return holding;
}

/**
 * Goes round the cycle twice, and shows the first round that ends as it began. After the first, each thread stands just
 * behind the last thing that it does in a round; only what the model leaves out, such as a counter, can still differ.
 */
function goRound(director: Director, script: Script, beforeRound: () => void): Ending {
  const { stage } = director;
  const { directions, threads } = script.cycle!;
  const ends = director.exiting.size > 0;
  if (ends || (threads.size === 0 && directions.every(({ kind }) => kind === "state"))) {
    for (const thread of director.exiting) director.release(thread);
    const isOver = ends ? director.runUntil([...director.exiting][0], () => false) === "exited" : !standStill(director);
    const ending = asItStands(stage, script.finding);
    return { ...ending, cycleStart: stage.journal.length, ...(isOver && { waiting: [] }) };
  }
  for (const thread of stage.machine.running())
    if (!threads.has(thread)) catchUp(director, thread, script.standing.get(thread));
  const moves = new Set(
    directions.flatMap((direction) => ("path" in direction && direction.path ? direction.thread : [])),
  );
  const idlers = [...threads].filter((thread) => !moves.has(thread) && stage.next(thread));
  const loops = new Map(idlers.map((thread) => [thread, endlessLoopOf(stage.machine, thread, director.patience / 10)]));
  const goOnce = (): void => {
    for (const [thread, jump] of loops) {
      director.turnTo(thread);
      if (director.runUntil(thread, () => stage.next(thread) === jump)) throw new Divergence(`thread ${thread} stops`);
      stage.note(thread, { kind: "step" });
      director.step(thread);
    }
  };

  const round = (): Ending & { readonly recurs: boolean } => {
    const [cycleStart, before] = [stage.journal.length, signatureOf(stage)];
    beforeRound();
    director.follow(directions);
    goOnce();
    director.turnTo(undefined);
    return { ...asItStands(stage, script.finding), cycleStart, recurs: before === signatureOf(stage) };
  };
  director.turnTo(undefined);
  const [first, second] = [round(), round()];
  return first.recurs ? first : second;
}

function signatureOf({ machine, buffers }: Stage): string {
  return `${machine.fingerprint()} ${buffers?.all.map(({ address, value }) => `${address} ${ir.bitsOf(value)}`).join()}`;
}

/** Brings a thread that takes no more steps to where it stands in the model: to its end, or as near as is certain. */
export function catchUp(director: Director, thread: number, standing: Site | undefined): void {
  const { stage } = director;
  director.release(thread);
  const trial = stage.machine.copy({ port: undefined, print: undefined });
  const isThere = (machine: Machine): boolean =>
    machine.stackOf(thread).length === 0 ? !standing : stage.siteOf(thread, machine).statement === standing?.statement;
  for (let steps = 0; !isThere(trial); steps++)
    if (steps > director.patience || trial.stackOf(thread).length === 0 || trial.step(thread, stage.siteOf(thread)))
      return;
  director.runUntil(thread, () => isThere(stage.machine));
}

/** The backward jump of the outermost loop that a thread stays in, when nothing that it does there has a cue. */
function endlessLoopOf(machine: Machine, thread: number, patience: number): ir.Operation {
  const trial = machine.copy({ port: undefined, print: undefined });
  let outermost: { jump: ir.Operation; depth: number; target: number } | undefined;
  for (let steps = 0; steps < patience; steps++) {
    const frames = trial.stackOf(thread);
    const frame = frames.at(-1);
    const [jump, from] = [frame?.code.operations[frame.place], frame?.place];
    if (!jump || trial.step(thread, jump.site)) throw new Divergence(`thread ${thread} does not run for ever`);
    const [depth, target] = [frames.length, frame!.place];
    if (jump.kind !== "jump" || target > from! || steps < patience / 2) continue;
    if (!outermost || (depth - outermost.depth || target - outermost.target) < 0) outermost = { jump, depth, target };
  }
  if (!outermost) throw new Divergence(`thread ${thread} is in no loop`);
  return outermost.jump;
}
