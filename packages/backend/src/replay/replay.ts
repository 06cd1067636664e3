/**
 * Tells a counterexample by running it again, on the interpreter and on the program as it was given: nothing inlined,
 * sliced or merged. The model's run only says whose turn it is and how each choice falls. So what the user reads is a run
 * of their program, and a failure that the translation made up is found out.
 */

import * as ir from "@c2pml/ir";
import type { Program } from "@c2pml/ir";
import { conditionsOf, type Temporal } from "../checks/temporal.ts";
import type { Config } from "../config.ts";
import { brokenAxiom } from "../memory-models/c11/replay-axioms.ts";
import { makeAsynchronous } from "../threads/async.ts";
import { noteSource } from "../trace/cues.ts";
import type { Story } from "../trace/story.ts";
import { brokenFormula, livelock } from "./cycles.ts";
import { Collision, Director, Divergence, Mishap } from "./director.ts";
import { collision, deadlock, fault, leak, mishap, race, type Ending } from "./endings.ts";
import { lessonsOf } from "./lessons.ts";
import { narrate } from "./narrator.ts";
import { noProgress } from "./progress.ts";
import type { Script } from "./script.ts";
import { Stage } from "./stage.ts";

/** Throws if the program does not fail. */
export function replay(source: Program, config: Config, script: Script, temporal?: Temporal): Story {
  const program = ir.copyProgram(source, noteSource);
  if (config.async?.length) makeAsynchronous(program, config.async);
  const { memory, free = "checked", checks, unjudged, formula } = config;
  const ignore: ir.ViolationKind[] = [];
  if (script.finding.kind !== "uninitialized-read") ignore.push("uninitialized-read");
  if (unjudged) ignore.push("not-linearizable");
  const keepsGraph = !!memory.readsOlder || script.finding.kind === "data-race";
  const stage = new Stage(program, { memory, free, ignore, keepsGraph });
  const director = new Director(stage, script);

  const play = (): Ending => {
    switch (script.finding.kind) {
      case "deadlock":
        return deadlock(director, script);
      case "data-race":
        return race(director, script);
      case "memory-leak":
        return leak(director, script);
      case "livelock":
        return livelock(director, script);
      case "not-lock-free":
      case "not-obstruction-free":
        return noProgress(director, script);
      case "ltl": {
        const conditions = new Map(conditionsOf(formula!).map((atom, index) => [atom, program.conditions[index]]));
        return brokenFormula(director, script, { formula: formula!, conditions, threadAtoms: temporal!.threadAtoms });
      }
      default:
        return fault(director, script);
    }
  };
  let ending: Ending;
  try {
    ending = play();
  } catch (error) {
    if (error instanceof Collision) ending = collision(stage);
    else if (error instanceof Mishap) ending = mishap(director, script, error);
    else throw error;
  }
  const { recorder, cast } = stage;
  const broken = recorder?.lags.size && brokenAxiom(recorder.graph);
  if (broken) throw new Divergence(`it breaks the axiom of ${broken}`);
  const style = { repeated: script.repeated, showsUnwritten: checks.has("uninit") };
  return narrate({ ...ending, ...(recorder && lessonsOf(recorder, ending.journal)) }, cast, style);
}
