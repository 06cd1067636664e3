/** Turns what the back end is asked for into what its passes go by. Whether a reduction is on is decided here alone. */

import { seesSteps } from "./checks/temporal.ts";
import type { MemoryModel } from "./memory-models/memory-model.ts";
import { MEMORY_MODELS } from "./memory-models/models.ts";
import type { ModelOptions } from "./options.ts";
import type { Property, Reduction } from "./pass.ts";

export interface Config extends ModelOptions {
  readonly memory: MemoryModel;
  readonly needs: ReadonlySet<Property>;
  /** It keeps all that is needed, and the model of memory allows it. */
  isSound(reduction: Reduction): boolean;
  /** The user has not turned it off. */
  isWanted(reduction: Reduction): boolean;
  uses(reduction: Reduction): boolean;
}

export function configure(options: ModelOptions): Config {
  const { formula, checks, free, simulation, without } = options;
  const memory = MEMORY_MODELS[options.memoryModel ?? "sc"];
  const countsSteps = !!formula && seesSteps(formula);
  // A formula that sees steps must see the same ones whatever else is asked, and a call as a process would add some.
  const calls = countsSteps ? "inline" : options.calls;
  const asked: Record<Property, boolean> = {
    liveness: !!formula || checks.has("livelock") || !!options.guarantee,
    steps: countsSteps,
    races: checks.has("races"),
    reuse: free === "reuse",
    source: calls === "process",
    "each-run": !!simulation,
  };
  const needs = (Object.keys(asked) as Property[]).filter((property) => asked[property]);
  const isSound = ({ name, keeps }: Reduction): boolean =>
    memory.allows.includes(name) && needs.every((property) => keeps.includes(property));
  const isWanted = ({ name, defines }: Reduction): boolean =>
    (!!defines && asked[defines]) || (without !== "all" && !without?.includes(name));
  const uses = (reduction: Reduction): boolean => isWanted(reduction) && isSound(reduction);
  return { ...options, calls, memory, needs: new Set(needs), isSound, isWanted, uses };
}
