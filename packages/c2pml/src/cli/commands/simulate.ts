/** `c2pml simulate`: the program's output goes where the program sends it, and all that c2pml says to standard error. */

import { formatViolation } from "@c2pml/report";
import { harmless } from "@c2pml/source";
import type { Command } from "commander";
import type { SimulateOptions } from "../../options.ts";
import * as values from "../../settings/values.ts";
import { simulate } from "../../simulation/simulate.ts";
import { userControl } from "../control.ts";
import { addExamples, addSettings, MODELING, option, settingsOf, type SettingFlags } from "../flags.ts";
import { accepted, addDisplayFlags, EXIT, textOptions, warn, type DisplayFlags } from "../outcome.ts";
import { stderr, stdout } from "../terminal.ts";

interface SimulateFlags extends SettingFlags, DisplayFlags, Pick<SimulateOptions, "maxSteps"> {}

async function run(files: string[], flags: SimulateFlags): Promise<void> {
  const controller = new AbortController();
  const onOutput: SimulateOptions["onOutput"] = (bytes, stream) => {
    (stream === "stdout" ? stdout : stderr).write(bytes);
    if (stdout.closed) controller.abort();
  };
  const { signal } = userControl(controller);
  const options = { ...settingsOf(flags), maxSteps: flags.maxSteps, signal, ...(!flags.json && { onOutput }) };
  const result = accepted(await simulate(files, options));
  if (result.verdict === "inconclusive" && stdout.closed) return;
  process.exitCode = result.verdict === "ended" ? EXIT.verified : EXIT[result.verdict];
  if (!flags.json) warn(result.warnings ?? []);
  if (flags.json) stdout.write(`${JSON.stringify(result)}\n`);
  else if (result.verdict === "inconclusive") stderr.write(harmless(`c2pml: ${result.reason}\n`));
  else if (result.verdict === "violated") {
    const trace = formatViolation(result.violation, textOptions(flags, stderr));
    stderr.write(`${trace}\nviolated (${result.violation.kind}) with --seed ${result.seed}\n`);
  }
}

export function addSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .summary("make one run, and show what the program prints")
    .description("Make one run, and show what the program prints. The same seed gives the same run.")
    .argument("<files...>", "C files or one Promela model; - is standard input");
  addSettings(command, [...MODELING.filter((name) => name !== "ltl"), "timeout", "seed"]).addOption(
    option("maxSteps", {
      flags: "--max-steps <n>",
      kind: values.integer(1),
      description: "stop after this many steps of the model",
    }).helpGroup("Search:"),
  );
  addDisplayFlags(command).action(run);
  addExamples(command, "simulate counter.c --seed 7", "simulate protocol.pml --max-steps 1000").addHelpText(
    "after",
    "\nExit code: 0 the run ended, 1 it met a violation, 2 error, 3 it was stopped.",
  );
}
