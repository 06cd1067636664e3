/** Source files in, tokens out. Each file starts afresh from the predefined macros and the `-D` and `-U` options. */

import { join } from "node:path";
import { fail, type SourceFile } from "@c2pml/source";
import { readBundled } from "./headers.ts";
import type { Macros } from "./macro.ts";
import type { MacroOption, PreprocessOptions } from "./options.ts";
import { Reader } from "./reader.ts";
import type { Token } from "./token.ts";

export interface PreprocessedFile {
  readonly tokens: Token[];
  /** The headers that it read, without the bundled ones. */
  readonly headers: readonly SourceFile[];
  /** Preprocesses more text, such as an atom of a formula, with the macros as they stand at the end of the file. */
  expand(snippet: SourceFile): Token[];
}

interface Prelude {
  readonly macros?: Macros;
  readonly tokens: readonly Token[];
}

const preludes = new Map<SourceFile, Prelude>();

/** What `c2pml/predefined.h` leaves behind. No option changes it, so it is read once. */
function preludeOf({ language, bundledDirectory }: PreprocessOptions): Prelude {
  const file = language === "c" && bundledDirectory && readBundled(join(bundledDirectory, "c2pml/predefined.h"));
  if (!file) return { tokens: [] };
  let prelude = preludes.get(file);
  if (!prelude) {
    const reader = new Reader(file.path, { language, bundledDirectory });
    prelude = { tokens: reader.read(file), macros: reader.macros };
    preludes.set(file, prelude);
  }
  return prelude;
}

function standardMacros({ macros }: Prelude): Macros {
  return new Map([...(macros ?? [])].filter(([name]) => /^__(?:STDC|C2PML)_/.test(name)));
}

function directiveFor({ name, value }: MacroOption): SourceFile {
  if (!/^[A-Za-z_$][\w$]*(?:\(.*\))?$/.test(name)) fail(undefined, `'${name}' cannot be the name of a macro`);
  const text = value === undefined ? `#undef ${name}` : `#define ${name} ${value.replace(/[\r\n]/g, " ")}`;
  return { path: "<command line>", text };
}

export function preprocessFile(file: SourceFile, options: PreprocessOptions): PreprocessedFile {
  const prelude = preludeOf(options);
  const reader = new Reader(file.path, options, options.onlyStandardMacros ? standardMacros(prelude) : prelude.macros);
  for (const macro of options.macros ?? []) reader.read(directiveFor(macro));
  const tokens = [...prelude.tokens];
  for (const header of options.prefixHeaders ?? []) reader.readPrefix(header, tokens);
  reader.read(file, tokens);
  return { tokens, headers: reader.headers.userFiles(), expand: (snippet) => reader.read(snippet) };
}

export function preprocess(files: readonly SourceFile[], options: PreprocessOptions): Token[][] {
  return files.map((file) => preprocessFile(file, options).tokens);
}
