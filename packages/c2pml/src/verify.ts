/** Verification: of one program or model, of one program under several harnesses, and of any list of checks. */

import type { Limits } from "@c2pml/checker";
import { summarize, type Result, type Summary } from "@c2pml/report";
import { fail } from "@c2pml/source";
import type { Check, CheckOptions, Source, VerifyOptions } from "./options.ts";
import { isRejected, orRejected } from "./refusal.ts";
import { checkOptions } from "./settings/conflicts.ts";
import { identityOf, marked } from "./shards.ts";
import { cutShort } from "./verification/goal.ts";
import { Job } from "./verification/job.ts";
import { limitsOf, Searcher, shareOf } from "./verification/searcher.ts";

function textsOf(job: Job): string[] {
  return job.input.files.map(({ text }) => text);
}

/** Searches every interleaving of a C program, or of a Promela model. */
export async function verify(sources: Source | readonly Source[], options: VerifyOptions = {}): Promise<Result> {
  const job = new Job(sources, options);
  const result = await job.verify();
  return isRejected(result) ? result : marked(result, options.shard, () => [textsOf(job), identityOf(options)]);
}

/** Runs this shard's part of the list in order, until `last` says that one ends it. An interruption always does. */
async function inTurn(
  runs: readonly (() => Promise<Result>)[],
  shard: string | undefined,
  last: (result: Result) => boolean,
): Promise<Summary> {
  const results: Result[] = [];
  for (const index of shareOf(runs.length, shard)) {
    const result = await runs[index]();
    results.push(result);
    if (last(result) || (result.verdict === "inconclusive" && result.cause === "interrupted")) break;
  }
  return summarize(results);
}

async function orSummarized(work: () => Promise<Summary>): Promise<Summary> {
  const answer = await orRejected(work);
  return "runs" in answer ? answer : summarize([answer]);
}

async function everyHarness(job: Job, maxCalls: number, options: CheckOptions, limits: Limits): Promise<string[]> {
  if (!Number.isInteger(maxCalls) || maxCalls < 1) fail(undefined, "--harness-all takes a number of calls from 1");
  const { harnessesUpTo } = await import("./verification/program.ts");
  const compiled = await job.compiled(limits);
  return limits.hold(() => harnessesUpTo(maxCalls, compiled, options));
}

/**
 * Verifies a data structure under each of the harnesses. With `{ maxCalls }`, these are all the distinct harnesses of
 * up to that many calls, smallest first, and the first violation ends the work. The timeout is for all together.
 */
export function verifyHarnesses(
  sources: Source | readonly Source[],
  harnesses: readonly string[] | { readonly maxCalls: number },
  options: Omit<VerifyOptions, "harness"> = {},
): Promise<Summary> {
  return orSummarized(async () => {
    checkOptions(options);
    const searcher = new Searcher(options);
    const { limits } = searcher;
    const job = new Job(sources, { ...options, shard: undefined }, { deadline: limits.deadline });
    if (job.input.language !== "c") fail(undefined, "a harness tests C, and this is a Promela model");
    const exhaustive = "maxCalls" in harnesses;
    const isLast = (result: Result): boolean =>
      exhaustive && (result.verdict === "inconclusive" ? result.cause === "time" : result.verdict !== "verified");
    const tryEach = async (): Promise<Summary> => {
      await job.compiled(limits);
      const list = exhaustive ? await everyHarness(job, harnesses.maxCalls, options, limits) : harnesses;
      const runs = list.map((harness) => () => job.verify({ harness }));
      return inTurn(runs, options.shard, isLast);
    };
    const summary = await tryEach().catch((error: unknown) => summarize([cutShort(error, searcher)]));
    return marked(summary, options.shard, () => [textsOf(job), harnesses, identityOf(options)]);
  });
}

/** `over` wins, except that lists such as `define` and `check` are joined. */
export function layered<Options extends CheckOptions>(base: CheckOptions, over: Options): Options {
  const entries = Object.entries(over)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]: [string, unknown]) => {
      const below: unknown = base[name as keyof CheckOptions];
      return [name, Array.isArray(below) ? below.concat(value) : value] as const;
    });
  return { ...base, ...Object.fromEntries(entries) } as Options;
}

/**
 * Runs each check, and compares its verdict with the one that it expects. `options` apply on top of each check's own,
 * and their timeout is for all checks together.
 */
export function verifyChecks(checks: readonly Check[], options: VerifyOptions = {}): Promise<Summary> {
  return orSummarized(async () => {
    checkOptions(options);
    const { deadline } = limitsOf(options);
    const runs = checks.map(({ name, sources, options: own = {}, expect = "verified", kind }) => () => {
      const job = new Job(sources, { ...layered(own, options), shard: undefined }, { deadline });
      return job.verify({ name, expected: { verdict: expect, ...(kind && { kind }) } });
    });
    const summary = await inTurn(runs, options.shard, () => false);
    return marked(summary, options.shard, () => [
      checks.map(({ name, options: own = {}, expect, kind }) => [name, identityOf(own), expect, kind]),
      identityOf(options),
    ]);
  });
}
