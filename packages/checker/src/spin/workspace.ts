/** A temporary folder and the programs that run in it. Neither outlives the search, however that ends. */

import { fail } from "@c2pml/source";
import { spawn, type ChildProcess } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { residentBytesOf } from "../limits/system.ts";

export interface Outcome {
  readonly succeeded: boolean;
  /** Standard output and standard error, as they came. */
  readonly output: string;
  readonly signal: NodeJS.Signals | null;
}

const HOW_TO_INSTALL =
  "install SPIN and a C compiler ('apt install spin gcc', or 'brew install spin'), or leave out --engine spin";

export class Workspace {
  private readonly folder: string;
  private child: ChildProcess | undefined;

  constructor() {
    try {
      this.folder = mkdtempSync(join(tmpdir(), "c2pml-spin-"));
    } catch (error) {
      fail(undefined, `cannot make a temporary folder for SPIN: ${(error as Error).message}`);
    }
    process.once("exit", this.dispose);
  }

  readonly dispose = (): void => {
    process.off("exit", this.dispose);
    this.kill();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  };

  write(name: string, text: string): void {
    try {
      writeFileSync(join(this.folder, name), text);
    } catch (error) {
      fail(undefined, `cannot write a temporary file for SPIN: ${(error as Error).message}`);
    }
  }

  read(name: string): string {
    return readFileSync(join(this.folder, name), "utf8");
  }

  /** Of the program that is running, with those that it has started. */
  get residentBytes(): number {
    return this.child?.pid === undefined ? 0 : residentBytesOf(this.child.pid);
  }

  /** Runs a program to its end, or until `stop` aborts. `onOutput` gets all that it has printed so far. */
  run(
    command: string,
    args: readonly string[],
    stop: AbortSignal,
    onOutput?: (text: string) => void,
  ): Promise<Outcome> {
    return new Promise<Outcome>((resolve, reject) => {
      const env = { ...process.env, TMPDIR: this.folder, LC_ALL: "C" };
      // A group of its own, so that the programs that a compiler starts can be ended with it.
      const child = spawn(command, args, { cwd: this.folder, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
      this.child = child;
      stop.addEventListener("abort", this.kill);
      if (stop.aborted) this.kill();
      let output = "";
      for (const stream of [child.stdout, child.stderr]) {
        stream.setEncoding("utf8").on("data", (text: string) => {
          output += text;
          onOutput?.(output);
        });
      }
      child.on("error", reject);
      child.on("close", (code, signal) => resolve({ succeeded: code === 0, output, signal }));
    })
      .catch(({ code, message }: NodeJS.ErrnoException) =>
        fail(
          undefined,
          code === "ENOENT" ? `'${command}' was not found; ${HOW_TO_INSTALL}` : `cannot run '${command}': ${message}`,
        ),
      )
      .finally(() => {
        this.child = undefined;
        stop.removeEventListener("abort", this.kill);
      });
  }

  private readonly kill = (): void => {
    if (this.child?.pid === undefined) return;
    try {
      process.kill(-this.child.pid, "SIGKILL");
    } catch {
      // It has ended by itself.
    }
  };
}
