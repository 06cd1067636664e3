/**
 * Tells a counterexample by running it again, on the interpreter and on the program as it was given: nothing inlined,
 * sliced or merged. The model's run only says whose turn it is and how each choice falls. So what the user reads is a run
 * of their program, and a failure that the translation made up is found out.
 */

import * as ir from "@c2pml/ir";
import type { Program } from "@c2pml/ir";
import { conditionsOf, type Temporal } from "../checks/temporal.ts";
import type { Config } from "../config.ts";
import { makeAsynchronous } from "../threads/async.ts";
import { noteSource } from "../trace/cues.ts";
import type { Story } from "../trace/story.ts";
import { brokenFormula, livelock } from "./cycles.ts";
import { Director, Mishap } from "./director.ts";
import { deadlock, fault, leak, mishap, race, type Ending } from "./endings.ts";
import { narrate } from "./narrator.ts";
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
  const director = new Director(new Stage(program, { memory, free, ignore }), script);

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
    if (!(error instanceof Mishap)) throw error;
    ending = mishap(director, script, error);
  }
  return narrate(ending, director.stage.cast, { repeated: script.repeated, showsUnwritten: checks.has("uninit") });
}
