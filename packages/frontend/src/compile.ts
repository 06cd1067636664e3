/**
 * C files in, one program of the core IR out.
 *
 *     preprocess ─ repair tokens ─ tree-sitter ─ declare each file ─ lower what is wanted, and what that reaches
 *
 * All files are declared before any body is lowered, so every call knows the definition that it goes to.
 */

import { resolve, sep } from "node:path";
import type { Global, Procedure, Program } from "@c2pml/ir";
import { preprocessFile, type PreprocessOptions } from "@c2pml/preprocessor";
import { DiagnosticError, fail, placeOf, type SourceFile, type Span } from "@c2pml/source";
import type { Fallible } from "./builtins/refusals.ts";
import type { Dialect } from "./dialect.ts";
import { conditionProcedure } from "./link/atoms.ts";
import { constructorsProcedure, entryProcedure } from "./link/entry.ts";
import { addInterruptions } from "./link/interruptions.ts";
import { Linker, type Definition } from "./link/linker.ts";
import { Reach } from "./link/reach.ts";
import { globalOf, procedureOf } from "./link/references.ts";
import { settleSeeds } from "./link/seeds.ts";
import type { MemoryOptions } from "./memory.ts";
import { BUNDLED_HEADERS } from "./runtime.ts";
import { tooDeep } from "./syntax/pieces.ts";
import { withoutUnused } from "./syntax/unused.ts";
import { systemOf, withFittingHeaders } from "./system-headers.ts";
import { Unsupported } from "./unsupported.ts";

export interface FileOptions extends Omit<PreprocessOptions, "language" | "bundledDirectory" | "system" | "read"> {
  /** Where the system's headers are, if not in the usual folders. */
  readonly standardDirectories?: readonly string[];
  readonly dialect?: Dialect;
}

export interface CompileOptions extends FileOptions, MemoryOptions, Pick<PreprocessOptions, "read"> {
  /** Replaces the common options for one file. */
  readonly optionsFor?: (file: SourceFile) => FileOptions | undefined;
  /** glibc's own headers are read, in place of the bundled ones. */
  readonly systemHeaders?: boolean;
  readonly checkOverflow?: boolean;
  /** These may fail for want of resources. */
  readonly fail?: readonly Fallible[];
  /** C expressions over globals, each of which becomes one of `Program.conditions`. */
  readonly conditions?: readonly Span[];
}

export function compile(files: readonly SourceFile[], options: CompileOptions = {}): Program {
  return withFittingHeaders(files, options, (fitting) => linkOrFail(files, fitting));
}

function linkOrFail(files: readonly SourceFile[], options: CompileOptions): Program {
  try {
    return link(files, options);
  } catch (error) {
    if (error instanceof Unsupported) fail(error.span, error.message);
    // Nesting is counted as it is read, but types and initializers can also chain through any number of declarations.
    if (error instanceof RangeError && error.message.includes("call stack"))
      throw new DiagnosticError([{ file: files[0].path, message: tooDeep() }]);
    throw error;
  }
}

function link(files: readonly SourceFile[], options: CompileOptions): Program {
  const linker = new Linker(options.checkOverflow ?? false, options, options.fail);
  const systemDirectories = new Set(["/usr/include", "/usr/lib/gcc"]);
  const compiled = files.map((file) => {
    if (/\.(cpp|cc|cxx|c\+\+|hpp)$/i.test(file.path))
      throw new DiagnosticError([{ file: file.path, message: "this is a C++ file, and c2pml takes only C" }]);
    const own = { ...options, ...options.optionsFor?.(file) };
    const system = options.systemHeaders ? systemOf(own) : undefined;
    for (const directory of [own.systemDirectories, own.lateDirectories, system?.directories].flatMap(
      (list) => list ?? [],
    ))
      systemDirectories.add(resolve(directory));
    const preprocessed = preprocessFile(file, { ...own, system, language: "c", bundledDirectory: BUNDLED_HEADERS });
    // A formula may name what the file itself does not.
    const tokens = options.conditions?.length ? preprocessed.tokens : withoutUnused(preprocessed.tokens);
    return { preprocessed, unit: linker.addFile(tokens, false, own.dialect) };
  });
  for (const { unit } of compiled) unit.linked = true;

  const reach = new Reach(linker);
  const isOwn = ownership(files, [...systemDirectories]);
  const own = [...linker.defined].map(({ definition }) => definition!).filter(isOwn);
  // Errors in an initializer count even if nothing uses the object.
  for (const definition of own) if (definition.kind === "object") globalOf(definition.cx, definition, definition.span);
  reach.add(own.flatMap((definition) => (definition.kind === "function" ? [procedureOf(linker, definition)] : [])));

  const conditions = (options.conditions ?? []).map((span) => conditionProcedure(linker, compiled, span));
  const main = linker.fromProgram("main");
  const constructors = constructorsProcedure(linker);
  reach.add([constructors]);
  // What the entry does after `main` depends on what the program has needed of the library.
  const entry = main?.kind === "function" ? entryProcedure(main, constructors) : undefined;
  reach.add([entry, ...conditions]);
  const threadEpilogue = libraryHook(linker, "__c2pml_thread_epilogue");
  reach.add([threadEpilogue]);
  linker.padding.settle(reach.procedures, linker.types);
  settleSeeds([...reach.procedures]);
  addInterruptions(linker, reach);
  return {
    globals: inOrderOfText(linker, reach.globals),
    procedures: [...reach.procedures],
    entry,
    threadEpilogue,
    conditions,
  };
}

/** What a system header defines is lowered only if it is used: there can be thousands of such functions. */
function ownership(
  files: readonly SourceFile[],
  systemDirectories: readonly string[],
): (definition: Definition) => boolean {
  const holds = (directory: string, path: string): boolean => resolve(path).startsWith(directory + sep);
  const foreign = systemDirectories.filter((directory) => !files.some(({ path }) => holds(directory, path)));
  const verdicts = new Map<string, boolean>();
  return ({ name, span, cx }) => {
    if (cx.unit.library || span.file.bundled) return false;
    if (name === "main") return true;
    const path = span.file.markers ? placeOf(span).file : span.file.path;
    if (!verdicts.has(path)) verdicts.set(path, !foreign.some((directory) => holds(directory, path)));
    return verdicts.get(path)!;
  };
}

function libraryHook(linker: Linker, name: string): Procedure | undefined {
  const definition = linker.ifLoaded(name);
  return definition?.kind === "function" ? procedureOf(linker, definition) : undefined;
}

/** Those with a name at file scope come first. */
function inOrderOfText(linker: Linker, globals: ReadonlySet<Global>): Global[] {
  const named = [...linker.defined].flatMap(({ definition }) =>
    definition?.kind === "object" && definition.global && globals.has(definition.global) ? [definition.global] : [],
  );
  return [...new Set([...named, ...globals])];
}
