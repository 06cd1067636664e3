/** The command beside an earlier release of itself. The runs take turns, so that a busy machine slows all alike. */

import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { CLI, ROOT, SCRATCH } from "./measure.ts";

export const RELEASE = "a2707f1";

/** Gives its executable. It is built from its own packages, with the dependencies that are installed here. */
export function buildRelease(): string {
  const folder = join(SCRATCH, RELEASE);
  const [installed, linked] = [ROOT, folder].map((root) => join(root, "node_modules"));
  mkdirSync(join(linked, "@c2pml"), { recursive: true });
  execFileSync("git", ["archive", "--output", `${folder}.tar`, RELEASE], { cwd: ROOT });
  execFileSync("tar", ["-xf", `${folder}.tar`], { cwd: folder });
  for (const name of readdirSync(installed))
    if (name !== "@c2pml") symlinkSync(join(installed, name), join(linked, name));
  for (const name of readdirSync(join(folder, "packages")))
    symlinkSync(join(folder, "packages", name), join(linked, "@c2pml", name));
  const env = { ...process.env, OUT: join(folder, "dist") };
  execFileSync(process.execPath, ["scripts/bundle.js"], { cwd: folder, env });
  return join(env.OUT, "lib/cli.js");
}

function secondsOf(words: readonly string[]): number {
  const start = performance.now();
  const { status } = spawnSync(process.execPath, words, { cwd: SCRATCH, stdio: "ignore" });
  if (status !== 0) throw new Error(`node ${words.join(" ")} exited with ${status}`);
  return (performance.now() - start) / 1000;
}

/** Median seconds of `node -e 0`, of the release and of today's command. */
export interface Race {
  readonly node: number;
  readonly before: number;
  readonly now: number;
}

export function race(release: string, words: readonly string[], rounds: number): Race {
  const runners = [
    ["-e", "0"],
    [release, ...words],
    [CLI, ...words],
  ];
  const results = Array.from({ length: rounds }, () => runners.map(secondsOf));
  const [node, before, now] = runners.map(
    (_, at) => results.map((round) => round[at]).sort((a, b) => a - b)[rounds >> 1],
  );
  return { node, before, now };
}
