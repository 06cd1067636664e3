/** Plays a script that ends at some moment, and sees for itself that the program then fails as the model did. */

import * as ir from "@c2pml/ir";
import type { Site } from "@c2pml/ir";
import type { Event } from "../memory-models/c11/replay-graph.ts";
import type { Finding } from "../trace/story.ts";
import { Divergence, Mishap, type Director } from "./director.ts";
import type { Actor, Entry, Moment, Thing } from "./journal.ts";
import { lostBlocks } from "./leaks.ts";
import type { Script } from "./script.ts";
import { pointerIn, type Stage } from "./stage.ts";

/** A run of the program and what is wrong with it, before it is put into words. */
export interface Ending extends Finding {
  readonly journal: readonly Entry[];
  readonly waiting: readonly Moment[];
  /** The other access of a race, or the end of the object that is used. */
  readonly rival?: Entry;
  readonly dead?: Thing;
  /** The thread that has stopped in the middle of a call, and that another waits for. */
  readonly stopped?: Moment;
  /** An index into the journal. */
  readonly cycleStart?: number;
  readonly starving?: readonly Actor[];
}

export function asItStands(stage: Stage, finding: Finding): Ending {
  return { ...finding, journal: [...stage.journal], waiting: stage.waiting() };
}

/** It need not be the failure that the model met: another may come first, among the steps that the model left out. */
export function mishap({ stage }: Director, { finding }: Script, { thread, stop }: Mishap): Ending {
  const [site, operation] = [stage.siteOf(thread), stage.next(thread)!];
  stage.note(thread, { kind: "step" });
  const isExpected =
    finding.site?.span === site.span && (finding.kind === stop.violation || operation.kind !== "check");
  const found = isExpected ? finding : { kind: stop.violation, message: stop.message, site };
  const pointer = pointerIn(operation);
  const isLate = pointer && (found.kind === "use-after-free" || found.kind === "double-free");
  return {
    ...asItStands(stage, found),
    dead: isLate ? stage.objects.locate(ir.bitsOf(stage.evaluate(thread, pointer)))?.thing : undefined,
  };
}

/** The thread runs on until it throws its `Mishap`. */
export function fault(director: Director, { directions, failure, finding }: Script): never {
  const { stage } = director;
  const { thread } = failure!;
  director.follow(directions);
  director.release(thread);
  const strays = (): boolean => finding.kind === "out-of-bounds" && movesPointerAstray(stage, thread, finding.site!);
  if (director.runUntil(thread, strays)) throw new Divergence(`the program does not fail with ${finding.kind}`);
  throw new Mishap(thread, {
    kind: "violation",
    violation: "out-of-bounds",
    message: finding.message,
    span: finding.site!.span,
  });
}

/** C allows no pointer outside its object, though the interpreter minds only when one is used. */
function movesPointerAstray(stage: Stage, thread: number, { statement }: Site): boolean {
  const operation = stage.next(thread);
  if (!operation || stage.siteOf(thread).statement !== statement) return false;
  const strays = (part: ir.Expression): boolean => {
    if (part.kind !== "offset") return false;
    const [from, to] = [part.base, part].map((pointer) => ir.bitsOf(stage.evaluate(thread, pointer)));
    const place = stage.objects.locate(to);
    return from !== to && (!place || place.offset < 0 || place.offset > place.thing.size);
  };
  const operands = operation.kind === "jump" ? [operation.unless ?? []].flat() : ir.operandsOf(operation);
  return operands.some((operand) => ir.somePart(operand, strays));
}

/** The thread runs on until it throws its `Collision`, if that has not come sooner. */
export function race(director: Director, { directions, failure }: Script): never {
  const { thread, path, behind } = failure!;
  director.follow(directions);
  director.release(thread);
  for (let steps = 0; steps < director.patience && director.stage.next(thread); steps++)
    if (director.step(thread, { behind: path && director.isAt(thread, path) ? behind : 0 })) break;
  throw new Divergence("no two accesses race");
}

export function collision(stage: Stage): Ending {
  const { graph, entries } = stage.recorder!;
  const [earlier, later] = graph.race!;
  const [rival, own] = [entries.get(earlier)!, entries.get(later)!];
  const noun = ({ kind, order, updates }: Event, entry: Entry): string =>
    entry.kind === "free"
      ? "free"
      : entry.kind === "allocate"
        ? "allocation"
        : `${order === "plain" ? "" : "atomic "}${updates ? "update" : kind}`;
  const other = noun(earlier, rival);
  const place = "text" in own && !own.site.origin ? ` of ${own.text}` : "";
  const message = `this ${noun(later, own)}${place} races with ${/^a/.test(other) ? "an" : "a"} ${other} in another thread`;
  return { ...asItStands(stage, { kind: "data-race", message, site: own.site }), rival };
}

/** Looking for lost blocks after each operation tells when one was lost. A long run is not worth that. */
const MOST_SEARCHED_BLOCKS = 2_000_000;

class Lost extends Error {}

export function leak(director: Director, { directions, failure, finding }: Script): Ending {
  const { stage } = director;
  let [ending, searched, isOver] = [undefined as Ending | undefined, 0, false];
  const look = (thread: number, site: Site, withResults: boolean): void => {
    const lost = lostBlocks(stage, withResults).find((thing) => director.families.get(thing) === failure!.leaking);
    if (!lost) return;
    stage.note(thread, { kind: "step" }, site);
    ending = asItStands(stage, { ...finding, site: lost.allocated!.site });
    throw new Lost();
  };
  director.afterStep = (thread, site) => {
    if (isOver || (searched += stage.machine.memory.blocks.size) < MOST_SEARCHED_BLOCKS) look(thread, site, !isOver);
  };
  try {
    director.follow(directions);
    director.release(failure!.thread);
    isOver = true;
    look(failure!.thread, stage.journal.at(-1)!.site, false);
    for (const thread of [failure!.thread, ...stage.machine.running()]) {
      director.release(thread);
      director.runUntil(thread, () => false, director.patience / 100);
    }
  } catch (error) {
    if (!(error instanceof Lost)) throw error;
    return ending!;
  }
  throw new Divergence("no block is lost");
}

export function deadlock(director: Director, { directions, finding }: Script): Ending {
  const { stage } = director;
  director.follow(directions);
  if (!standStill(director) || stage.machine.running().length === 0)
    throw new Divergence("the threads are not all blocked");
  // A thread that waits to join another is stuck only because that one is.
  const running = stage.machine.running();
  const stuck = running.find((thread) => stage.next(thread)!.kind !== "join") ?? running[0];
  return asItStands(stage, { ...finding, site: stage.siteOf(stuck) });
}

/** Runs the threads until none can move, and tells whether that came about before one ended the program. */
export function standStill(director: Director): boolean {
  const { machine, buffers } = director.stage;
  director.turnTo(undefined);
  for (let before = -1; before < machine.steps;) {
    before = machine.steps;
    for (const thread of director.stage.actors.keys()) buffers?.drain(thread);
    const owner = machine.running().find((thread) => machine.isIndivisible(thread));
    for (const thread of owner ? [owner] : machine.running()) {
      director.release(thread);
      const stop = director.runUntil(thread, () => false);
      if (stop === "exited") return false;
      if (stop !== "blocked" && stop !== "finished") throw new Divergence(`thread ${thread} does not stop (${stop})`);
      if (machine.isIndivisible(thread)) return true;
    }
  }
  return true;
}
