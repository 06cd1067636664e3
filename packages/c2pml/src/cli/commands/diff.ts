/** `c2pml diff`: two files, a file against a git revision, or the seven arguments that git gives a diff driver. */

import { formatDiff } from "@c2pml/diff";
import { fail, formatDiagnostic, harmless } from "@c2pml/source";
import type { Command } from "commander";
import { diff, type Version } from "../../diff.ts";
import * as values from "../../settings/values.ts";
import { userControl } from "../control.ts";
import { addColor, addExamples, addSettings, MODELING, option, settingsOf, type SettingFlags } from "../flags.ts";
import { isFromGit, isUnmerged, versionsFromGit } from "../git-driver.ts";
import { accepted } from "../outcome.ts";
import { stdout } from "../terminal.ts";

interface DiffFlags extends SettingFlags {
  readonly git?: string;
  readonly verify?: boolean;
  readonly format?: "text" | "unified" | "markdown" | "json";
  readonly json?: boolean;
  readonly color?: boolean;
}

function versionsOf(files: readonly string[], revision: string | undefined): [Version, Version] {
  if (revision !== undefined) return [{ revision, sources: files }, files];
  if (isFromGit(files)) return versionsFromGit(files);
  if (files.length !== 2) fail(undefined, "diff takes two files, OLD and NEW, or --git REV and the files to compare");
  return [files[0], files[1]];
}

async function run(files: string[], flags: DiffFlags): Promise<void> {
  if (isUnmerged(files) && flags.git === undefined) return stdout.write(harmless(`* Unmerged path ${files[0]}\n`));
  const { harnesses, verify, json, format = "text" } = flags;
  const options = { ...settingsOf(flags), ...userControl(), harnesses, verify };
  const [before, after] = versionsOf(files, flags.git);
  const answer = await diff(before, after, options);
  // Git gives up on the whole diff when its driver fails.
  if (isFromGit(files) && "diagnostics" in answer) {
    return stdout.write(
      `${files[0]}: the models cannot be compared\n${answer.diagnostics.map(formatDiagnostic).join("\n")}\n`,
    );
  }
  const changes = accepted(answer);
  if (json || format === "json") stdout.write(`${JSON.stringify(changes)}\n`);
  else stdout.write(formatDiff(changes, { format, color: stdout.color(flags.color) }));
  process.exitCode = changes.same || isFromGit(files) ? 0 : 1;
}

export function addDiff(program: Command): void {
  const command = program
    .command("diff")
    .summary("show what changed between two models")
    .description("Show what changed between two models, in C terms. With --harness, also how the verdicts moved.")
    .usage("[options] OLD NEW | --git REV FILE...")
    .argument("<files...>", "C or Promela on either side")
    .addOption(
      option("git", {
        flags: "--git <rev>",
        kind: values.text,
        description: "compare the files with themselves, and their headers, in this revision",
      }).helpGroup("Input:"),
    );
  addSettings(command, [...MODELING, "fair", "engine", "threads", "maxMemory", "timeout"], { harnesses: true })
    .option("--verify", "verify both sides although there is no harness")
    .addOption(
      option("format", {
        flags: "--format <name>",
        kind: values.choice("text", "unified", "markdown", "json"),
        description: "text (default), unified, markdown or json",
      }),
    )
    .option("--json", "the same as --format json");
  addColor(command).action(run);
  addExamples(
    command,
    "diff old.pml new.pml",
    'diff --git HEAD queue.c --harness "EE|DD"',
    "diff --git origin/main queue.c --format markdown",
  ).addHelpText("after", "\nExit code: 0 same, 1 different, 2 error.");
}
