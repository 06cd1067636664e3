/** What is not followed of a build becomes a warning: at once, or only if the program has text that it would change. */

import { placeOf, type SourceFile } from "@c2pml/source";

export type Caveat =
  | string
  | {
      readonly pattern: RegExp;
      /** `found` is the first text that matches, and `place` its file and line. */
      readonly message: (found: string, place: string) => string;
    };

/** `names` is a regular expression for macros that are left as they are, though `cause` may change them. */
export function unsettledMacros(cause: string, names: string): Caveat {
  return {
    pattern: new RegExp(String.raw`\b(?:${names})\b`, "g"),
    message: (name, place) => `${cause} may change the macro ${name}, which ${place} uses; settle it with -D or -U`,
  };
}

/** The build may not round each floating-point operation by itself, as the model does. */
export function otherRounding(cause: string): Caveat {
  return {
    pattern: /\b(?:float|double)(?=[ \t]+\w+[ \t]*[=;,)[(])/g,
    message: (type, place) => `${cause} may change what is computed with '${type}', which ${place} uses`,
  };
}

/** Comments and inactive lines count too, which errs toward a warning. `settled` are the user's own macros. */
export function warningOf(caveat: Caveat, files: readonly SourceFile[], settled: ReadonlySet<string>): string[] {
  if (typeof caveat === "string") return [caveat];
  for (const file of files) {
    for (const { 0: found, index } of file.text.matchAll(caveat.pattern)) {
      if (settled.has(found)) continue;
      const place = placeOf({ file, start: index, end: index });
      return [caveat.message(found, `${place.file}:${place.line}`)];
    }
  }
  return [];
}
