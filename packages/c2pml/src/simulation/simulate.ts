/** One run of a C program or a Promela model, chosen by a seed, with what it prints. */

import {
  Cutoff,
  Limits,
  simulate as run,
  type Counterexample,
  type SimulateOptions as RunOptions,
  type SimulateResult,
} from "@c2pml/checker";
import type { Model } from "@c2pml/promela";
import {
  SCHEMA,
  violationFromCounterexample,
  violationFromStory,
  type Rejected,
  type Violation,
  type Warning,
} from "@c2pml/report";
import { readInput, type Input } from "../input/input.ts";
import type { SimulateOptions, Source } from "../options.ts";
import { orRejected } from "../refusal.ts";
import { checkOptions } from "../settings/conflicts.ts";
import { readModel } from "../verification/promela.ts";
import { Transcript, type Stream } from "./transcript.ts";

type Ending =
  | { readonly verdict: "ended" }
  | { readonly verdict: "violated"; readonly violation: Violation }
  | { readonly verdict: "inconclusive"; readonly reason: string };

export type Simulation = Ending & {
  readonly schema: typeof SCHEMA;
  readonly seed: number;
  readonly steps: number;
  /** What was not followed of the build. */
  readonly warnings?: readonly Warning[];
  /** What the program printed, unless `onOutput` took it. */
  readonly stdout: string;
  readonly stderr: string;
};

type Outcome = [ending: Ending, steps: number, warnings?: readonly Warning[]];

/** A failure of C is told by running it again from the start, which takes memory for each step. */
const LONGEST_REPLAY = 500_000;

type Runner = (model: Model, onPrint: RunOptions["onPrint"]) => Promise<SimulateResult>;

function endingOf(
  result: SimulateResult,
  options: SimulateOptions,
  violation: (found: Counterexample) => Violation,
): Ending {
  if (result.outcome === "ended") return { verdict: "ended" };
  if (result.outcome === "violated") return { verdict: "violated", violation: violation(result.counterexample) };
  return stopped(result.cause, result.steps, options);
}

type Cause = Extract<SimulateResult, { outcome: "stopped" }>["cause"] | "memory";

function stopped(cause: Cause, steps: number, { maxSteps, timeout }: SimulateOptions): Ending {
  const reasons = {
    memory: "the run needs more memory than the system allows",
    steps: `the run was stopped after ${maxSteps ?? steps} steps; raise --max-steps`,
    time: `the run was stopped after ${timeout} s; raise --timeout`,
    interrupted: "the run was interrupted",
    processes: "the run needs more than Promela's 255 processes",
  };
  return { verdict: "inconclusive", reason: reasons[cause] };
}

/** For a limit that is met before the run, or in telling it. */
function cutShort(error: unknown, options: SimulateOptions): Outcome {
  if (!(error instanceof Cutoff)) throw error;
  const cause = error.cause === "time" || error.cause === "interrupted" ? error.cause : "memory";
  return [stopped(cause, 0, options), 0];
}

async function runPromela(
  input: Input,
  options: SimulateOptions,
  runner: Runner,
  transcript: Transcript,
  limits: Limits,
): Promise<Outcome> {
  const model = limits.hold(() => readModel(input, options));
  const result = await runner(model, (_, { text }) => transcript.print("stdout", Buffer.from(text).toString("latin1")));
  return [endingOf(result, options, (found) => violationFromCounterexample(found, model)), result.steps];
}

async function runC(
  input: Input,
  options: SimulateOptions,
  runner: Runner,
  transcript: Transcript,
  limits: Limits,
): Promise<Outcome> {
  const { compileInput, subjectOf } = await import("../verification/program.ts");
  const { GrowingModel } = await import("../verification/growing-model.ts");
  const compiled = limits.pace(() => compileInput(input, options));
  const subject = limits.hold(() => subjectOf(compiled, options, { calls: "inline", simulation: true }));
  const growing = new GrowingModel(subject);
  const { result, found: story } = await growing.explore((model) => {
    transcript.restart();
    return runner(model, (position, { values }) => {
      const printed = growing.generated.sourceMap.printed(position, values);
      if (printed) transcript.print(printed.stream, printed.text);
    });
  }, limits);
  const { doubt } = growing;
  if (doubt && !story) return [{ verdict: "inconclusive", reason: doubt.reason }, result.steps, compiled.warnings];
  const { text } = growing.generated;
  const tell = (): Violation => limits.hold(() => violationFromStory(story!, text));
  return [endingOf(result, options, tell), result.steps, compiled.warnings];
}

/** The same seed gives the same run. One run that ends well says nothing about the others. */
export function simulate(
  sources: Source | readonly Source[],
  options: SimulateOptions = {},
): Promise<Simulation | Rejected> {
  return orRejected(async (): Promise<Simulation> => {
    checkOptions(options, ["maxSteps", "onOutput"]);
    const { seed = 1, maxSteps, timeout, signal, onOutput } = options;
    const limits = new Limits({ timeoutSeconds: timeout });
    const runner: Runner = (model, onPrint) =>
      run(model, {
        seed,
        maxSteps,
        timeoutSeconds: limits.secondsLeft,
        signal,
        onPrint,
        wholeUpTo: input.language === "c" ? LONGEST_REPLAY : 0,
      });
    const kept: Record<Stream, Uint8Array[]> = { stdout: [], stderr: [] };
    const transcript = new Transcript(onOutput ?? ((bytes, stream) => kept[stream].push(bytes)));
    const input = readInput(sources, options);
    const ticking = setInterval(() => transcript.tick(), 100);
    try {
      const [ending, steps, warnings = []] = await (input.language === "c" ? runC : runPromela)(
        input,
        options,
        runner,
        transcript,
        limits,
      ).catch((error: unknown) => cutShort(error, options));
      transcript.flush();
      const [stdout, stderr] = [kept.stdout, kept.stderr].map((pieces) => Buffer.concat(pieces).toString());
      return { schema: SCHEMA, ...ending, seed, steps, stdout, stderr, ...(warnings.length > 0 && { warnings }) };
    } finally {
      clearInterval(ticking);
    }
  });
}
