/** `c2pml translate`: writes the model, or checks that a committed one is up to date. */

import { harmless, fail } from "@c2pml/source";
import { Option, type Command } from "commander";
import { disk } from "../../input/input.ts";
import type { TranslateOptions } from "../../options.ts";
import * as values from "../../settings/values.ts";
import { translate } from "../../translate.ts";
import { userControl } from "../control.ts";
import { checkOutput, writeOutput } from "../files.ts";
import { addExamples, addSettings, MODELING, option, settingsOf, type SettingFlags } from "../flags.ts";
import { accepted, EXIT, warn } from "../outcome.ts";
import { stderr } from "../terminal.ts";

interface TranslateFlags extends SettingFlags, Pick<TranslateOptions, "emit"> {
  readonly output?: string;
  readonly upToDate?: boolean;
}

/** The model is the one that `-o` or a `.pml` argument names, or else the one beside the first source. */
async function checkCommitted(
  files: readonly string[],
  flags: TranslateFlags,
  options: TranslateOptions,
): Promise<void> {
  const path = flags.output ?? files.find((file) => file.endsWith(".pml")) ?? files[0].replace(/(\.\w+)?$/, ".pml");
  const sources = files.filter((file) => file !== path);
  if (files.includes("-") && !flags.output) fail(undefined, "name the model to check with -o");
  const wanted = accepted(await translate(sources, options)).text.split("\n");
  const found = disk.header(path)?.text.split("\n");
  const differing = [...wanted, undefined].findIndex((line, at) => line !== found?.[at]);
  if (differing < 0) return;
  const fault = found ? `${path}:${differing + 1}: the model is out of date` : `${path}: the model does not exist`;
  stderr.write(harmless(`${fault}; write it with the same command, with -o ${path} and without --check\n`));
  process.exitCode = EXIT.violated;
}

export function addTranslate(program: Command): void {
  const command = program
    .command("translate")
    .summary("write the Promela model of a C program")
    .description(
      "Write the Promela model of a C program. SPIN can check it alone, and it is the same on every run. C with no main and no harness gives a library, for a driver in Promela to include.",
    )
    .argument("<files...>", "C files; - is standard input");
  addSettings(command, MODELING)
    .option("-o, --output <file>", "write the model here, not to standard output")
    .addOption(
      option("emit", {
        flags: "--emit <what>",
        kind: values.text,
        description: "promela (default); ir, the core that the C was lowered to; or after:PASS, the core after a pass",
      }),
    )
    .option("--up-to-date", "or --check with no names: write nothing, and exit 1 unless the file holds this model")
    // Fairness is no part of a model, but the flags of a verification should serve to translate it.
    .addOption(new Option("--fair").hideHelp())
    .action(async (files: string[], flags: TranslateFlags) => {
      const options = { ...settingsOf(flags), ...userControl(), emit: flags.emit };
      if (flags.upToDate) return checkCommitted(files, flags, options);
      checkOutput(flags.output, files);
      const { text, warnings } = accepted(await translate(files, options));
      writeOutput(flags.output ?? "-", text);
      warn(warnings);
    });
  addExamples(
    command,
    "translate counter.c",
    "translate queue.c -o queue.pml",
    'translate queue.c --harness "EE|DD" -o queue.pml',
    'translate queue.c --harness "EE|DD" -o queue.pml --check',
  );
}
