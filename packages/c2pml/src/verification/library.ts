/** Decides when the model for reading is a library model, and makes it. */

import { beyondLibraries, generateLibrary } from "@c2pml/backend";
import type { Warning } from "@c2pml/report";
import { DiagnosticError, fail, placeOf } from "@c2pml/source";
import type { ModelingOptions } from "../options.ts";
import type { Subject } from "./program.ts";

/** Whether there is neither a `main` nor a harness. Such a program has no other model to fall back on. */
export function isLibrary({ program, options }: Subject): boolean {
  const option = program.entry ? undefined : beyondLibraries(options);
  if (option)
    fail(undefined, `there is no function 'main', and a library model cannot follow ${option}; add --harness`);
  return !program.entry;
}

/** Nothing if the options, or the C, need the model that is made for one test. */
export function libraryModelOf(
  subject: Subject,
  { harness, without }: ModelingOptions,
): { readonly text: string; readonly warnings: readonly Warning[] } | undefined {
  const isAlone = isLibrary(subject);
  if (!isAlone && (harness === undefined || without?.length || beyondLibraries(subject.options))) return undefined;
  try {
    const { text, leftOut, dependsOnLayoutAt } = generateLibrary(subject.program, subject.options);
    const warnings = leftOut.map(({ name, reason: { file, line, message } }): Warning => ({
      kind: "other",
      message: `the model has no '${name}'; ${file}:${line}: ${message}`,
    }));
    if (dependsOnLayoutAt) {
      const { file, line } = placeOf(dependsOnLayoutAt.span);
      const message = `the bits of an address decide what happens at ${file}:${line}, and the model has one layout of memory`;
      warnings.push({ kind: "one-layout", message });
    }
    return { text, warnings };
  } catch (error) {
    if (isAlone || !(error instanceof DiagnosticError)) throw error;
    return undefined;
  }
}
