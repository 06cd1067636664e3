/** The command line. It parses the words, calls the library, and turns whatever is thrown into a message and a code. */

import { DiagnosticError, formatDiagnostic, harmless, type Diagnostic } from "@c2pml/source";
import { Command, CommanderError } from "commander";
import { rejected } from "../refusal.ts";
import { VERSION } from "../version.ts";
import { addDiff } from "./commands/diff.ts";
import { addGraph } from "./commands/graph.ts";
import { addInit } from "./commands/init.ts";
import { addSimulate } from "./commands/simulate.ts";
import { addTranslate } from "./commands/translate.ts";
import { addMerge, addReplay, addVerify } from "./commands/verify.ts";
import { addExamples } from "./flags.ts";
import { EXIT } from "./outcome.ts";
import { respelled } from "./spelling.ts";
import { clearStatus, stderr, stdout } from "./terminal.ts";

const words = process.argv.slice(2);
const wantsJson = words.includes("--json") || /(^| )--format[ =]json( |$)/.test(words.join(" "));

const COMMANDS: Readonly<Record<string, (program: Command) => void>> = {
  verify: addVerify,
  translate: addTranslate,
  simulate: addSimulate,
  diff: addDiff,
  graph: addGraph,
  init: addInit,
  replay: addReplay,
  merge: addMerge,
};

function buildProgram(): Command {
  const program = new Command("c2pml")
    .description("Finds the bugs in concurrent C, or shows that a bounded test has none.")
    .version(VERSION, "-V, --version", "print the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand("help [command]", "show the options of a command")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: () => undefined,
      getOutHelpWidth: () => Math.min(stdout.width ?? 120, 120),
    });
  // Describing a command's options takes time, so the others are left out where the words name one.
  for (const add of Object.hasOwn(COMMANDS, words[0]) ? [COMMANDS[words[0]]] : Object.values(COMMANDS)) add(program);
  return addExamples(
    program,
    "verify counter.c                    every interleaving of a program's threads",
    'verify queue.c --harness "EE|DD"    two enqueues beside two dequeues: is it a queue?',
    "translate counter.c -o counter.pml  a model that SPIN can check",
  );
}

function complain(diagnostics: readonly Diagnostic[], exitCode: number): void {
  process.exitCode = exitCode;
  if (wantsJson && !stdout.closed) stdout.write(`${JSON.stringify(rejected(diagnostics))}\n`);
  else stderr.write(`${diagnostics.map(formatDiagnostic).join("\n")}\n`);
}

function usageError({ code, message, exitCode }: CommanderError): void {
  if (exitCode === 0) return;
  if (code === "commander.help") return void (process.exitCode = EXIT.error);
  const isFile = code === "commander.unknownCommand" && /\.\w+$/.test(words[0]);
  const hint = isFile ? `; try 'c2pml verify ${words[0]}'` : "";
  complain([{ message: message.replace(/^error: /, "").replace("\n", " ") + hint }], EXIT.error);
}

function handle(error: unknown): void {
  if (error instanceof CommanderError) return usageError(error);
  if (error instanceof DiagnosticError) return complain(error.diagnostics, EXIT.error);
  const detail = error instanceof Error ? error : new Error(String(error));
  const advice = "This is a fault in c2pml, not in your program. C2PML_DEBUG=1 shows where, for a bug report.";
  complain([{ message: `internal error: ${detail.message}\n${advice}` }], EXIT.fault);
  if (process.env.C2PML_DEBUG) stderr.write(harmless(`${detail.stack}\n`));
}

// Left to Node, a fault outside the chain of promises would exit 1, which says that the program has a violation.
process.on("uncaughtException", (error) => {
  handle(error);
  process.exit();
});

/** Left to itself, Node would wait for the engine to optimize code that will not run again, and take its heap apart. */
function leave(): void {
  clearStatus();
  if (stdout.isFlushed && stderr.isFlushed) process.exit();
}

void buildProgram().parseAsync(respelled(words), { from: "user" }).catch(handle).finally(leave);
