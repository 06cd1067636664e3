/**
 * Builds and runs `pan` until its answer no longer depends on one of its limits. Its defaults are small, and it prints
 * `errors: 0` even when its depth limit cut the search, so each limit that it meets is raised and it is run again.
 */

import { fail } from "@c2pml/source";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { SearchOptions } from "../interface.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { mend } from "./mend.ts";
import { endingOf, figuresOf, type Figures } from "./output.ts";
import type { SpinInput } from "./input.ts";
import type { Workspace } from "./workspace.ts";

export const MODEL_FILE = "model.pml";

/** Optimizing `pan.c` takes about this long, so it is done only once a search has lasted as long without. */
const PATIENCE_MS = 2000;

/** From SPIN, or from a compiler. */
const OUT_OF_MEMORY = /not enough memory|out of memory|memory exhausted|Killed signal|failed to map segment/;

/** SPIN calls it an error that a value does not fit its variable, but goes on, and cuts it as we do. */
const COMPLAINT = /^spin: .*Error: (?!value .* truncated)/m;

export interface Verification {
  readonly ending: "complete" | "violation" | "memory" | "processes" | "stopped";
  readonly output: string;
}

/** `CC` may have arguments, and quotes round a word with spaces. A path in it is from the user's folder, not ours. */
function compilerWords(): string[] {
  const line = process.env.CC?.trim() || "gcc";
  const words = existsSync(line) ? [line] : line.match(/(?:"[^"]*"|'[^']*'|\S)+/g)!;
  return words
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"))
    .map((word) => (word.includes("/") && existsSync(word) ? resolve(word) : word));
}

export class Verifier {
  private depth = 100_000;
  private vectorBytes = 4096;
  private fairnessBytes = 4;
  private optimized = false;
  private reduced: boolean;
  private compiledWith = "";

  constructor(
    private readonly workspace: Workspace,
    private readonly input: SpinInput,
    private readonly options: SearchOptions & { readonly maxMemoryBytes: number },
    private readonly stop: AbortSignal,
  ) {
    this.reduced = input.allowsReduction && options.without !== "all";
  }

  async verify(onFigures: (figures: Figures) => void): Promise<Verification> {
    this.workspace.write(MODEL_FILE, this.input.text);
    // Without merging (-o3), a trail names every statement. Hiding variables (-o2) would put their names among C's.
    await this.build("spin", ["-Pcat", ...(this.reduced ? [] : ["-o1"]), "-o2", "-o3", "-a", MODEL_FILE]);
    if (!this.stop.aborted) mend(this.workspace);
    for (;;) {
      await this.compile();
      const verification = await this.attempt(onFigures);
      if (verification) return verification;
    }
  }

  private async build(command: string, args: readonly string[]): Promise<void> {
    const { succeeded, output, signal } = await this.workspace.run(command, args, this.stop);
    if (!this.stop.aborted && !succeeded && (signal === "SIGKILL" || OUT_OF_MEMORY.test(output)))
      throw new Cutoff("memory");
    if (!this.stop.aborted && (!succeeded || COMPLAINT.test(output))) this.refuse(command, output);
  }

  private refuse(command: string, output: string): never {
    const lines = output.trim().split("\n");
    const complaint = lines.find((line) => /error/i.test(line)) ?? lines[0];
    const [, line, message] = /^(?:spin: \S*:(\d+),? )?(?:.*?[Ee]rror: )?(.*)/.exec(complaint) ?? [];
    const span = line ? this.input.statementAt(Number(line))?.span : undefined;
    const who = command === "spin" || command === "./pan" ? "SPIN" : `'${command}', compiling SPIN's verifier,`;
    return fail(
      span,
      `${who} refuses this model: ${this.input.names.reveal(message).replace(/\s+/g, " ") || "it crashed"}`,
    );
  }

  private async compile(): Promise<void> {
    const { property, fair, bitstate, maxMemoryBytes } = this.options;
    const macros = [
      `VECTORSZ=${this.vectorBytes}`,
      `MEMLIM=${Math.max(1, Math.floor(maxMemoryBytes / 2 ** 20))}`,
      fair && property.kind !== "safety" ? `NFAIR=${this.fairnessBytes}` : "NOFAIR",
      ...(property.kind === "safety" ? ["SAFETY"] : []),
      ...(property.kind === "progress" ? ["NP"] : []),
      ...(this.reduced ? [] : ["NOREDUCE", "XUSAFE"]),
      ...(bitstate ? ["BITSTATE"] : []),
    ];
    const args = [this.optimized ? "-O2" : "-O0", "-w", "-fwrapv", ...macros.map((macro) => `-D${macro}`)];
    const [command, ...own] = compilerWords();
    if (args.join() !== this.compiledWith) await this.build(command, [...own, ...args, "-o", "pan", "pan.c"]);
    this.compiledWith = args.join();
  }

  private panArguments(): string[] {
    const { property, fair, bitstate, seed, maxMemoryBytes } = this.options;
    // A hash table grows as it fills, at 8 bytes a slot. A bit array is as large as it will be from the start.
    const memoryBits = Math.floor(Math.log2(maxMemoryBytes));
    const tableBits = bitstate ? Math.min(memoryBits + 2, 33) : Math.min(memoryBits - 6, this.optimized ? 24 : 19);
    const args = ["-b", `-m${this.depth}`, `-w${Math.max(tableBits, 10)}`];
    if (seed !== undefined) args.push(`-h${seed % 500}`);
    if (property.kind === "safety") return args;
    return [...args, "-E", property.kind === "progress" ? "-l" : "-a", ...(fair ? ["-f"] : [])];
  }

  /** Gives nothing if the search must be run again. */
  private async attempt(onFigures: (figures: Figures) => void): Promise<Verification | undefined> {
    if (this.stop.aborted) return { ending: "stopped", output: "" };
    const impatience = new AbortController();
    const timer = this.optimized ? undefined : setTimeout(() => impatience.abort(), PATIENCE_MS);
    const { output, signal } = await this.workspace
      .run("./pan", this.panArguments(), AbortSignal.any([this.stop, impatience.signal]), (text) =>
        onFigures(figuresOf(text)),
      )
      .finally(() => clearTimeout(timer));
    if (signal === "SIGKILL") {
      if (this.stop.aborted) return { ending: "stopped", output };
      // Nothing else ends it in this way but the system, when it is short of memory.
      if (!impatience.signal.aborted) return { ending: "memory", output };
      this.optimized = true;
      return undefined;
    }
    const ending = endingOf(output);
    switch (ending) {
      case "depth":
        this.depth *= 5;
        return this.depth < 2 ** 31 ? undefined : { ending: "memory", output };
      case "vector":
        this.vectorBytes *= 8;
        return this.vectorBytes < 2 ** 30 ? undefined : { ending: "memory", output };
      case "fairness":
        // A byte serves four processes, so this many serve all that there can be.
        if (this.fairnessBytes > 64) return { ending: "processes", output };
        this.fairnessBytes = 65;
        return undefined;
      case "reduction":
        if (!this.reduced) return this.refuse("./pan", output);
        this.reduced = false;
        return undefined;
      case "failure":
        return this.refuse("./pan", output);
      default:
        return { ending, output };
    }
  }
}
