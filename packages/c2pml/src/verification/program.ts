/** C files and the user's options in; out come the program, under a harness if there is one, and its LTL formula. */

import { conditionsOf, MEMORY_MODELS, type BoundReached, type ModelOptions } from "@c2pml/backend";
import { compile } from "@c2pml/frontend";
import { allHarnesses, applyHarness, comparedMonitor, harnessLetters, largerMonitor } from "@c2pml/harness";
import type { HarnessOptions, MonitorSize } from "@c2pml/harness";
import type { Program } from "@c2pml/ir";
import { parseFormulaOverText } from "@c2pml/promela";
import type { Warning } from "@c2pml/report";
import { fail, readSource } from "@c2pml/source";
import { readBuild } from "../input/build/database.ts";
import type { Input } from "../input/input.ts";
import type { CheckOptions, ModelingOptions } from "../options.ts";
import { flagOf, GUARANTEES, namesIn } from "../settings/table.ts";
import { checksOn } from "./goal.ts";
import { reductionsOff } from "./searcher.ts";

/** How many readings of a history the linearizability monitor may keep at once. */
const LARGEST_MONITOR = 4096;

interface Harnessed {
  readonly program: Program;
  /** The program with a larger monitor, if this bound is the monitor's and it can grow. */
  readonly enlarged?: (bound: BoundReached) => Harnessed | undefined;
}

/** Everything that the back end needs. */
export interface Subject extends Harnessed {
  readonly options: ModelOptions;
  readonly maxBound?: number;
}

/** The files compiled once, to be put under any number of harnesses. */
export interface Compiled extends Pick<Subject, "program">, Pick<ModelOptions, "formula"> {
  readonly reference?: Program;
  /** What was not followed of the build. */
  readonly warnings: readonly Warning[];
}

export function compileInput(input: Input, options: ModelingOptions, { marksOrders = false } = {}): Compiled {
  const formula = options.ltl === undefined ? undefined : parseFormulaOverText({ path: "--ltl", text: options.ltl });
  const build = options.compileCommands === undefined ? undefined : readBuild(options.compileCommands, input);
  const program = compile(input.files, {
    ...input.preprocessing,
    checkOverflow: checksOn(options).has("overflow"),
    fail: options.fail,
    buffersStores: MEMORY_MODELS[options.memoryModel ?? "sc"].isWeak,
    tracksOrder: checksOn(options).has("races"),
    readsOlder: readsOlder(options),
    relaxesVolatile: options.volatile === "relaxed",
    marksOrders,
    conditions: formula && conditionsOf(formula),
    optionsFor: (file) => build?.optionsFor(file),
  });
  return { program, formula, reference: referenceOf(input, options), warnings: build?.warnings() ?? [] };
}

function readsOlder({ memoryModel = "sc" }: ModelingOptions): boolean {
  return !!MEMORY_MODELS[memoryModel].readsOlder;
}

/** It is a program of its own, since its functions have the names of those under test. */
function referenceOf({ preprocessing }: Input, { reference }: ModelingOptions): Program | undefined {
  if (reference === undefined) return undefined;
  return compile([preprocessing.read?.(reference) ?? readSource(reference)], preprocessing);
}

function bindingsOf(
  { reference }: Compiled,
  { op, init, spec, invariant }: ModelingOptions,
): Omit<HarnessOptions, "harness"> {
  return { operations: op, initializer: init, specification: spec, reference, invariant };
}

export function guaranteesOf({ check = [] }: ModelingOptions): (typeof GUARANTEES)[number][] {
  return GUARANTEES.filter((name) => check.includes(name));
}

function underHarness(
  compiled: Compiled,
  options: ModelingOptions,
  loops: boolean,
  monitorSize?: MonitorSize,
): Harnessed {
  const [{ program }, { harness }] = [compiled, options];
  if (harness === undefined) {
    const stray = namesIn("Harness").find((name) => (options as CheckOptions)[name] !== undefined);
    const [guarantee] = guaranteesOf(options);
    if (guarantee) fail(undefined, `--check ${guarantee} is about the calls of a harness, and needs --harness`);
    return stray ? fail(undefined, `${flagOf(stray)} describes a harness, and needs --harness`) : { program };
  }
  const larger = largerMonitor(monitorSize);
  return {
    program: applyHarness(program, {
      ...bindingsOf(compiled, options),
      harness,
      loops,
      monitorSize,
      byHappensBefore: readsOlder(options),
    }),
    enlarged: ({ ofMonitor }) =>
      ofMonitor && larger.configurations <= (options.maxBound ?? LARGEST_MONITOR)
        ? underHarness(compiled, options, loops, larger)
        : undefined,
  };
}

/** The monitor to start with, if every search that has one will use `antichains`. */
export function monitorToCompare(options: CheckOptions): MonitorSize | undefined {
  const { engine, bitstate, swarm, seed, preemptions, ltl, without = [], maxBound } = options;
  const isBreadthFirst = engine !== "spin" && !bitstate && !swarm && seed === undefined && preemptions === undefined;
  const isSafety = ltl === undefined && !checksOn(options).has("livelock");
  const isWanted = !without.includes("all") && !without.includes("antichains");
  return isBreadthFirst && isSafety && isWanted ? comparedMonitor(maxBound) : undefined;
}

export function subjectOf(
  compiled: Compiled,
  options: ModelingOptions & Pick<CheckOptions, "preemptions">,
  defaults: Pick<ModelOptions, "calls" | "simulation">,
  monitorSize?: MonitorSize,
): Subject {
  const { formula } = compiled;
  const { calls = defaults.calls, atomicity, async, free, memoryModel, maxBound } = options;
  const without = reductionsOff(options.without);
  // A loop adds a step or two of its own, which a formula could count.
  const loops = calls === "inline" && !formula && !defaults.simulation && without !== "all";
  return {
    ...underHarness(compiled, options, loops, monitorSize),
    options: {
      ...{ ...defaults, calls, atomicity, async, free, memoryModel, formula },
      without,
      checks: checksOn(options),
      countsPreemptions: options.preemptions !== undefined,
      guarantee: defaults.simulation ? undefined : guaranteesOf(options).at(-1),
    },
    maxBound,
  };
}

export function harnessesUpTo(maxCalls: number, compiled: Compiled, options: ModelingOptions): string[] {
  return allHarnesses(harnessLetters(compiled.program, bindingsOf(compiled, options)), maxCalls, options.serial);
}
