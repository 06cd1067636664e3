/** Runs whole commands and measures them from outside: the time from start to exit, and the peak of resident memory. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");
export const SCRATCH = mkdtempSync(join(tmpdir(), "c2pml-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));

export const CLI = join(process.env.OUT ?? join(ROOT, "dist"), "lib/cli.js");

// With this set, Node reads certificates for 60 ms before it runs any script.
delete process.env.NODE_EXTRA_CA_CERTS;

export interface Cost {
  readonly seconds: number;
  readonly bytes: number;
}

export interface Measured extends Cost {
  readonly verdict: string;
  readonly states?: number;
}

function timed(command: readonly string[], limitSeconds: number): Cost & { stdout: string; status: number | null } {
  const record = join(SCRATCH, "peak");
  const words = ["-q", "-f", "%M", "-o", record, "timeout", "--foreground", String(limitSeconds), ...command];
  const start = performance.now();
  const { stdout, status, error } = spawnSync("time", words, { cwd: SCRATCH, encoding: "utf8", maxBuffer: 2 ** 30 });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`the benchmark needs GNU time, from the package 'time': ${error.message}`);
  return { seconds, bytes: Number(readFileSync(record, "utf8")) * 1024, stdout, status };
}

/** A short command is run five times, and the median counts. */
function typical<Run extends Cost>(run: () => Run): Run {
  const first = run();
  if (first.seconds > 2) return first;
  return [first, run(), run(), run(), run()].sort((a, b) => a.seconds - b.seconds)[2];
}

export function translate(words: readonly string[], model: string): Cost {
  const run = typical(() => timed([process.execPath, CLI, "translate", ...words, "-o", model], 300));
  if (run.status !== 0) throw new Error(`translate ${words.join(" ")} exited with ${run.status}`);
  return run;
}

/** The time that each tool takes to print a formula's automaton. */
export function automatonSeconds(formula: string): { readonly own: number; readonly peer: number } {
  const secondsOf = (...command: string[]): number => {
    const { status, seconds } = typical(() => timed(command, 300));
    if (status !== 0) throw new Error(`${command.join(" ")} exited with ${status}`);
    return seconds;
  };
  return { own: secondsOf(process.execPath, CLI, "graph", "--ltl", formula), peer: secondsOf("spin", "-f", formula) };
}

export function verify(words: readonly string[], limitSeconds = 600, executable = CLI, once = false): Measured {
  const command = [process.execPath, executable, "verify", ...words, "--json"];
  const { stdout, ...cost } = once ? timed(command, limitSeconds) : typical(() => timed(command, limitSeconds));
  if (!stdout) return { ...cost, verdict: "unfinished" };
  const report = JSON.parse(stdout) as { verdict: string; passed?: boolean; stats?: { states: number } };
  const verdict = report.passed === undefined ? report.verdict : report.passed ? "as expected" : "not as expected";
  return { ...cost, verdict, states: report.stats?.states };
}

export interface SpinRun {
  readonly macros?: readonly string[];
  readonly compile?: readonly string[];
  readonly search?: readonly string[];
  readonly limitSeconds?: number;
}

/** `spin -a`, `gcc -O2` and `pan` together, for safety alone. The memory is the verifier's. */
export function spin(model: string, run: SpinRun = {}): Measured & { readonly compileSeconds: number } {
  const { macros = [], compile = [], search = [], limitSeconds = 600 } = run;
  const failed = { verdict: "error", seconds: NaN, bytes: NaN, compileSeconds: NaN };
  const generated = timed(["spin", ...macros, `-E-I${dirname(model)}`, "-a", model], 60);
  if (generated.status === 127) throw new Error("the benchmark needs SPIN, from the package 'spin'");
  if (generated.status !== 0) return failed;
  const flags = ["-O2", "-w", "-DSAFETY", "-DNOCLAIM", "-DMEMLIM=16000", ...compile];
  const compiled = timed(["gcc", ...flags, "-o", "pan", "pan.c"], 600);
  if (compiled.status !== 0) return failed;
  const { stdout, bytes, seconds, status } = timed(["./pan", "-n", ...search], limitSeconds);
  rmSync(join(SCRATCH, `${basename(model)}.trail`), { force: true });

  // A wrong `xr` or `xs` stops the reduced search, which says nothing about the model.
  if (stdout.includes("partial order reduction invalid"))
    return spin(model, { ...run, compile: [...compile, "-DNOREDUCE"] });

  const cut = status !== 0 || /depth too small|out of memory|reached -DMEMLIM|VECTORSZ/.test(stdout);
  const violated = /errors: [1-9]/.test(stdout) && !stdout.includes("VECTORSZ");
  const stored = /([\d.e+]+) states, stored/.exec(stdout);
  return {
    verdict: violated ? "violated" : cut ? "unfinished" : "verified",
    states: stored ? Number(stored[1]) : undefined,
    seconds: generated.seconds + compiled.seconds + seconds,
    compileSeconds: compiled.seconds,
    bytes,
  };
}
