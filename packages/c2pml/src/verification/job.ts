/** One set of sources, read and compiled once, and verified under any number of harnesses. */

import { Limits } from "@c2pml/checker";
import type { Result, Run } from "@c2pml/report";
import { fail } from "@c2pml/source";
import { listOf, readInput, type Folder, type Input } from "../input/input.ts";
import type { Source, VerifyOptions } from "../options.ts";
import { orRejected } from "../refusal.ts";
import { checkOptions } from "../settings/conflicts.ts";
import { evidence } from "./evidence.ts";
import { carryOut, cutShort, type Scene } from "./goal.ts";
import type { Compiled } from "./program.ts";
import { planPromela } from "./promela.ts";
import { limitsOf, Searcher, type Schedule } from "./searcher.ts";

interface Origin {
  readonly folder?: Folder;
  readonly schedules?: readonly Schedule[];
  /** Of the list that the job is a part of. */
  readonly deadline?: number;
}

export class Job {
  private read?: Input;
  private program?: Compiled;

  constructor(
    private readonly sources: Source | readonly Source[],
    private readonly options: VerifyOptions,
    private readonly origin: Origin = {},
  ) {}

  get input(): Input {
    return (this.read ??= readInput(this.sources, this.options, this.origin.folder));
  }

  /** The C front end is loaded only now, so that a Promela model does not wait for it. */
  async compiled(limits = new Limits()): Promise<Compiled> {
    const { compileInput } = await import("./program.ts");
    const { input, options } = this;
    return (this.program ??= limits.pace(() => compileInput(input, options)));
  }

  /** `labels` go into the result, and their harness replaces that of the options. */
  async verify(labels: Pick<Run, "name" | "harness" | "expected"> = {}): Promise<Result> {
    const { harness = this.options.harness } = labels;
    const options = { ...this.options, harness };
    const found = await orRejected(() => this.search(options, labels.name ?? labels.harness ?? ""));
    const { result, scene } = "result" in found ? found : { result: found, scene: undefined };
    const warnings = [...(this.program?.warnings ?? []), ...(result.warnings ?? [])];
    const { memoryModel = "sc" } = options;
    const labelled = {
      ...result,
      ...(warnings.length > 0 && { warnings }),
      ...labels,
      ...(harness !== undefined && { harness }),
      ...(memoryModel !== "sc" && result.verdict !== "error" && { memoryModel }),
    };
    if (this.read) {
      const { files, read } = this.read;
      const sources = listOf(this.sources).map((source, at) => (source === "-" ? files[at] : source));
      const { preemptions = options.preemptions, ...rest } = scene ?? {};
      evidence.set(labelled, { sources, options: { ...options, preemptions }, files: [...read.values()], ...rest });
    }
    return labelled;
  }

  private async search(options: VerifyOptions, task: string): Promise<{ result: Result; scene?: Scene }> {
    checkOptions(options);
    if (options.shard && !options.swarm)
      fail(undefined, "--shard splits a --swarm or a list of checks, not one search");
    const searcher = new Searcher(options, this.origin.schedules, limitsOf(options, this.origin.deadline));
    searcher.task = task;
    return this.pursue(options, searcher).catch((error: unknown) => ({ result: cutShort(error, searcher) }));
  }

  private async pursue(options: VerifyOptions, searcher: Searcher): Promise<{ result: Result; scene?: Scene }> {
    const [{ input }, { limits }] = [this, searcher];
    if (input.language === "promela")
      return carryOut(
        limits.hold(() => planPromela(input, options)),
        searcher,
      );

    const [{ monitorToCompare, subjectOf }, { planC }] = [await import("./program.ts"), await import("./c.ts")];
    const compiled = await this.compiled(limits);
    const subject = limits.hold(() => subjectOf(compiled, options, { calls: "inline" }, monitorToCompare(options)));
    const { result, scene } = await carryOut(planC(subject, options), searcher);
    if (options.suggestOrders && (result.verdict === "verified" || result.verdict === "violated")) {
      const { suggestOrders } = await import("../orders/suggest.ts");
      return { result: await suggestOrders(result, { input, subject }, options, searcher), scene };
    }
    if (result.verdict !== "violated" || !options.suggestFences) return { result, scene };
    const { suggestFences } = await import("./fences.ts");
    return { result: await suggestFences({ result, scene }, subject, options, searcher), scene };
  }
}
