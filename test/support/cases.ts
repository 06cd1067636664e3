/**
 * The cases under fixtures/. Each states its runs in comments:
 *
 *     // run: OPTIONS => VERDICT [KIND | KIND/OTHER-KIND] [@here]
 *
 * With `@here`, the violation or the first diagnostic must point at a line that has the comment `here`. A
 * `// slow run:` counts only with `C2PML_ALL_CASES=1`.
 */

import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Command } from "commander";
import { addSettings, settingsOf } from "../../packages/c2pml/src/cli/flags.ts";
import { respelled } from "../../packages/c2pml/src/cli/spelling.ts";
import type { CheckOptions } from "../../packages/c2pml/src/index.ts";
import { wordsOf } from "../../packages/c2pml/src/input/build/words.ts";
import { mapPaths, under } from "../../packages/c2pml/src/settings/paths.ts";
import { SETTING_NAMES } from "../../packages/c2pml/src/settings/table.ts";
import { ROOT, textOf } from "./product.ts";

export interface Case {
  readonly title: string;
  readonly sources: readonly string[];
  readonly options: CheckOptions;
  readonly verdict: string;
  readonly kinds?: readonly string[];
  readonly lines?: readonly number[];
}

/** The options and the further files of a command line. */
export function parseFlags(flags: string): { options: CheckOptions; files: string[] } {
  const command = addSettings(new Command().argument("[files...]").exitOverride(), SETTING_NAMES);
  command.parse(respelled(wordsOf(flags)), { from: "user" });
  return { options: settingsOf(command.opts()), files: command.args };
}

function casesIn(name: string): Case[] {
  const path = join(ROOT, "fixtures", name);
  const text = textOf(path);
  const marked = text.split("\n").flatMap((line, index) => (/(\/\/|\/\*) here\b/.test(line) ? index + 1 : []));
  const beside = (file: string): string => under(dirname(path), file);
  const runs = process.env.C2PML_ALL_CASES ? /^\/\/ (?:slow )?run:(.*)=>(.*)$/gm : /^\/\/ run:(.*)=>(.*)$/gm;
  return [...text.matchAll(runs)].map(([, flags, expectation]) => {
    const { options, files } = parseFlags(flags);
    const [verdict, ...details] = expectation.trim().split(/\s+/);
    return {
      title: `${name} ${flags.trim()}`.trim(),
      sources: [path, ...files.map(beside)],
      options: mapPaths(options, beside),
      verdict,
      kinds: details.find((word) => word !== "@here")?.split("/"),
      lines: details.includes("@here") ? marked : undefined,
    };
  });
}

export const CASES: readonly Case[] = readdirSync(join(ROOT, "fixtures"), { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(c|i|pml)$/.test(name))
  .sort()
  .flatMap(casesIn);

export const isC = ({ sources }: Case): boolean => !sources[0].endsWith(".pml");

/** Like every sample, it is all of them with `C2PML_ALL_CASES=1`. */
export function everyNth(step: number, cases: readonly Case[], first = 0): Case[] {
  return cases.filter((_, index) => process.env.C2PML_ALL_CASES || index % step === first);
}

/** One run of each file: the first of some files, the second of others, and so on. Each `turn` takes other ones. */
export function onePerFile(cases: readonly Case[], turn = 0): Case[] {
  if (process.env.C2PML_ALL_CASES) return [...cases];
  return [...new Set(cases.map(({ sources }) => sources[0]))].map((file) => {
    const runs = cases.filter(({ sources }) => sources[0] === file);
    return runs[(basename(file).length + turn) % runs.length];
  });
}
