import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { interpret, validate, type Program } from "@c2pml/ir";
import { DiagnosticError, placeOf, type SourceFile } from "@c2pml/source";
import { afterAll, expect } from "vitest";
import { compile, type CompileOptions } from "../src/index.ts";

export const FIXTURES = join(import.meta.dirname, "../../../fixtures");

type Sources = string | readonly (string | SourceFile)[];

/** The program, which keeps the invariants of the core. Texts become `1.c`, `2.c` and so on. */
export function compiled(sources: Sources, options?: CompileOptions): Program {
  const files = [sources]
    .flat()
    .map((text, index) => (typeof text === "string" ? { path: `${index + 1}.c`, text } : text));
  const program = compile(files, options);
  expect(validate(program)).toEqual([]);
  return program;
}

/** How one run ends, as `exited`, `out-of-bounds at 3` or `unsupported at 3: …`; or `1:5: …` for an error. */
export function ending(sources: Sources, options?: CompileOptions): string {
  try {
    const { outcome } = interpret(compiled(sources, options), { ignore: options?.checkOverflow ? [] : undefined });
    if (outcome.kind === "violation") return `${outcome.violation} at ${placeOf(outcome.span).line}`;
    return "message" in outcome ? `${outcome.kind} at ${placeOf(outcome.span).line}: ${outcome.message}` : outcome.kind;
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    const [{ line, column, message }] = error.diagnostics;
    return `${line}:${column}: ${message}`;
  }
}

/** What the program prints on its way to a normal end. */
export function output(sources: Sources, options?: CompileOptions): string {
  const { outcome, stdout } = interpret(compiled(sources, options));
  expect("span" in outcome ? { ...outcome, span: placeOf(outcome.span) } : outcome).toMatchObject({ kind: "exited" });
  return stdout;
}

/** A folder that lasts for the tests of one file. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "c2pml-test-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function nativeOutput(text: string, folder: string): string {
  execFileSync("gcc", ["-w", "-xc", "-", "-o", "native", "-latomic", "-lm"], {
    cwd: folder,
    input: text,
    stdio: "pipe",
  });
  return execFileSync(join(folder, "native"), { encoding: "latin1" });
}
