/** The built product, as end-to-end tests use it. `npm test` builds it; `OUT` names a copy that was built elsewhere. */

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import type * as Library from "../../packages/c2pml/src/index.ts";

export const ROOT = resolve(import.meta.dirname, "../..");
export const LIB = join(process.env.OUT ?? join(ROOT, "dist"), "lib");
export const CLI = join(LIB, "cli.js");

/** Coverage is measured on the sources, so `npm run coverage` takes the library from there. */
export const library: typeof Library = process.env.C2PML_FROM_SOURCE
  ? await import("../../packages/c2pml/src/index.ts")
  : createRequire(import.meta.url)(join(LIB, "index.js"));

export const fixture = (name: string): string => join(ROOT, "fixtures/cases", name);
export const textOf = (path: string): string => readFileSync(resolve(ROOT, path), "utf8");

export interface Exit {
  readonly status: number | string;
  readonly stdout: string;
  readonly stderr: string;
}

/** A folder that lasts for one test, in which `c2pml` is on the path. */
export class Sandbox {
  private readonly home = realpathSync(mkdtempSync(join(tmpdir(), "c2pml-test-")));
  readonly folder = join(this.home, "work");
  readonly env: NodeJS.ProcessEnv = {
    ...process.env,
    ...{ PATH: `${this.home}:${process.env.PATH}`, NO_COLOR: undefined, FORCE_COLOR: undefined },
    // Reading certificates takes a third of a short run.
    NODE_EXTRA_CA_CERTS: undefined,
    ...{
      GIT_CONFIG_GLOBAL: "/dev/null",
      GIT_AUTHOR_NAME: "Test",
      GIT_COMMITTER_NAME: "Test",
      EMAIL: "test@example.org",
    },
  };

  constructor(files: Readonly<Record<string, string | Uint8Array>> = {}) {
    onTestFinished(() => rmSync(this.home, { recursive: true, force: true }));
    writeFileSync(join(this.home, "c2pml"), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
    mkdirSync(this.folder);
    for (const [name, contents] of Object.entries(files)) this.write(name, contents);
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, contents: string | Uint8Array): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  /** Replaces a piece of a file, which must be there. */
  edit(name: string, from: string, to: string): void {
    if (!this.read(name).includes(from)) throw new Error(`${name} does not hold:\n${from}`);
    this.write(
      name,
      this.read(name).replace(from, () => to),
    );
  }

  /** Runs a line of shell. */
  run(line: string, timeout = 100_000): Promise<Exit> {
    return new Promise((done) => {
      const options = { cwd: this.folder, env: this.env, timeout, maxBuffer: 2 ** 28 };
      const child = execFile("bash", ["-o", "pipefail", "-c", line], options, (error, stdout, stderr) =>
        done({ status: error ? (error.signal ?? error.code!) : 0, stdout, stderr }),
      );
      child.stdin!.end();
    });
  }

  /** Runs a line with `--json` added, and gives what it printed, with its exit code as `status`. */
  async json(line: string) {
    const { status, stdout } = await this.run(`${line} --json`);
    return { ...JSON.parse(stdout), status };
  }
}
