/** C in, the text of a Promela model out. */

import type { Rejected, Warning } from "@c2pml/report";
import { fail, failInFile } from "@c2pml/source";
import { readInput } from "./input/input.ts";
import type { Source, TranslateOptions } from "./options.ts";
import { orRejected } from "./refusal.ts";
import { checkOptions } from "./settings/conflicts.ts";

export interface Translated {
  readonly verdict: "translated";
  readonly text: string;
  readonly warnings: readonly Warning[];
}

/** The model is plain Promela that SPIN can check alone, and it is the same on every run. */
export function translate(
  sources: Source | readonly Source[],
  options: TranslateOptions = {},
): Promise<Translated | Rejected> {
  return orRejected(async (): Promise<Translated> => {
    checkOptions(options, ["emit"]);
    const input = readInput(sources, options);
    if (input.language === "promela") failInFile(input.files[0].path, "this is Promela already; translate takes C");
    const { compileInput, subjectOf } = await import("./verification/program.ts");
    const compiled = compileInput(input, options);
    const subject = subjectOf(compiled, options, { calls: "process" });
    if (options.emit === "ir") {
      const { printProgram } = await import("@c2pml/ir");
      return { verdict: "translated", text: printProgram(subject.program), warnings: compiled.warnings };
    }
    const { sizedModel } = await import("./verification/sizing.ts");
    const { growing, warnings, interrupted } = await sizedModel(subject, options);
    if (interrupted) fail(undefined, "the translation was interrupted");
    return { verdict: "translated", text: growing.generated.text, warnings: [...compiled.warnings, ...warnings] };
  });
}
