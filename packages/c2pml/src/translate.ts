/** C in, the text of a Promela model out. */

import { LIBRARY_PASS_NAMES, PASS_NAMES, printAfter, printLibraryAfter } from "@c2pml/backend";
import type { Rejected, Warning } from "@c2pml/report";
import { fail, failInFile } from "@c2pml/source";
import { readInput } from "./input/input.ts";
import type { Source, TranslateOptions } from "./options.ts";
import { orRejected } from "./refusal.ts";
import { checkOptions } from "./settings/conflicts.ts";
import { oneOf } from "./settings/values.ts";

export interface Translated {
  readonly verdict: "translated";
  readonly text: string;
  readonly warnings: readonly Warning[];
}

function passToStopAfter({ emit = "promela" }: TranslateOptions): string | undefined {
  if (emit === "promela" || emit === "ir") return undefined;
  const name = /^after:(.*)$/s.exec(emit)?.[1];
  if (name === undefined) return fail(undefined, `--emit takes promela, ir or after:PASS, not '${emit}'`);
  return name;
}

/** The model is plain Promela that SPIN can check alone, and it is the same on every run. */
export function translate(
  sources: Source | readonly Source[],
  options: TranslateOptions = {},
): Promise<Translated | Rejected> {
  return orRejected(async (): Promise<Translated> => {
    checkOptions(options, ["emit"]);
    const pass = passToStopAfter(options);
    const input = readInput(sources, options);
    if (input.language === "promela") failInFile(input.files[0].path, "this is Promela already; translate takes C");
    const { compileInput, subjectOf } = await import("./verification/program.ts");
    const compiled = compileInput(input, options);
    const subject = subjectOf(compiled, options, { calls: "process" });
    if (options.emit === "ir") {
      const { printProgram } = await import("@c2pml/ir");
      return { verdict: "translated", text: printProgram(subject.program), warnings: compiled.warnings };
    }
    const { isLibrary, libraryModelOf } = await import("./verification/library.ts");
    if (pass !== undefined) {
      const [names, print] = isLibrary(subject) ? [LIBRARY_PASS_NAMES, printLibraryAfter] : [PASS_NAMES, printAfter];
      if (!names.includes(pass)) fail(undefined, `there is no pass '${pass}'; choose ${oneOf(names)}`);
      const text = print(pass, subject.program, subject.options);
      return { verdict: "translated", text, warnings: compiled.warnings };
    }
    const library = libraryModelOf(subject, options);
    if (library)
      return { verdict: "translated", text: library.text, warnings: [...compiled.warnings, ...library.warnings] };
    const { sizedModel } = await import("./verification/sizing.ts");
    const { growing, warnings, interrupted } = await sizedModel(subject, options);
    if (interrupted) fail(undefined, "the translation was interrupted");
    return { verdict: "translated", text: growing.generated.text, warnings: [...compiled.warnings, ...warnings] };
  });
}
