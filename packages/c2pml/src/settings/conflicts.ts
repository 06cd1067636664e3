/** Options that are each well formed, but that name nothing or cannot be obeyed together. */

import { MEMORY_MODELS, REDUCTIONS as MODEL_REDUCTIONS } from "@c2pml/backend";
import { REDUCTIONS as SEARCH_REDUCTIONS } from "@c2pml/checker";
import { fail } from "@c2pml/source";
import type { CheckOptions } from "../options.ts";
import { validate } from "./table.ts";
import { oneOf } from "./values.ts";

export const REDUCTIONS: readonly string[] = [...new Set([...MODEL_REDUCTIONS, ...SEARCH_REDUCTIONS])];

/** `others` are the names that the entry point takes besides those of a check. */
export function checkOptions(options: CheckOptions, others?: readonly string[]): void {
  validate(options, others);
  const { without = [], ltl, noClaims, suggestFences, memoryModel = "sc", swarm, bitstate, engine } = options;
  const refuse = (message: string): never => fail(undefined, message);
  const unknown = without.find((name) => name !== "all" && !REDUCTIONS.includes(name));
  if (unknown) refuse(`there is no reduction '${unknown}'; choose ${oneOf([...REDUCTIONS, "all"])}`);
  if (ltl !== undefined && noClaims) refuse("--ltl and --no-claims contradict each other");
  const { readsOlder } = MEMORY_MODELS[memoryModel];
  if (options.suggestOrders && !readsOlder) refuse("--suggest-orders needs --memory-model c11");
  if (options.suggestOrders && (swarm || bitstate))
    refuse("--suggest-orders needs a complete search, to prove the orders");
  if (suggestFences && readsOlder) refuse("--suggest-fences is for tso and pso; under c11 there is --suggest-orders");
  if (suggestFences && memoryModel === "sc") refuse("--suggest-fences needs --memory-model tso or pso");
  if (suggestFences && (swarm || bitstate)) refuse("--suggest-fences needs a complete search, to prove the fences");
  if (options.reference !== undefined && (options.spec ?? "sequential") !== "sequential")
    refuse(`--reference is the specification; leave out --spec ${options.spec}`);
  if (options.preemptions !== undefined) {
    if (swarm || bitstate) refuse(`--preemptions needs an exact search; leave out --${swarm ? "swarm" : "bitstate"}`);
    if (engine === "spin") refuse("--preemptions runs on the bundled checker alone; leave out --engine spin");
    if (suggestFences || options.suggestOrders) refuse("a suggestion needs a complete search; leave out --preemptions");
  }
  if (swarm && engine === "spin") refuse("--swarm runs on the bundled checker alone; leave out --engine spin");
}
