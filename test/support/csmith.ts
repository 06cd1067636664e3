/** Random C programs from csmith, each with the checksum that it prints when gcc compiles it. */

import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";

export const CSMITH_HEADERS = "/usr/include/csmith";

export interface Sample {
  readonly path: string;
  readonly output: string;
}

/** Pointers, structs, unions, bit-fields and 64-bit arithmetic are on by default. Gives nothing for a slow program. */
export function sample(seed: number, folder: string, flags: readonly string[] = []): Sample | undefined {
  const [path, binary] = [join(folder, `csmith-${seed}.c`), join(folder, "native")];
  execFileSync("csmith", ["--seed", String(seed), "--output", path, ...flags], { cwd: folder });
  execFileSync("gcc", ["-w", "-I", CSMITH_HEADERS, path, "-o", binary, "-lm"]);
  const { status, stdout } = spawnSync(binary, { timeout: 1000, encoding: "utf8" });
  return status === 0 ? { path, output: stdout } : undefined;
}
