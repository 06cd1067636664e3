/**
 * The bundled headers have what concurrent code needs, and glibc's have the rest. The two do not mix, so a program is
 * read with one set or the other. The models fit both.
 */

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { PreprocessOptions } from "@c2pml/preprocessor";
import { DiagnosticError, fail, type SourceFile } from "@c2pml/source";
import { GLIBC_OVERRIDES } from "./runtime.ts";
import type { CompileOptions, FileOptions } from "./compile.ts";

const USUAL_DIRECTORIES = ["/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include"];

/** Only glibc for x86-64 has both. */
function hasGlibc({ standardDirectories = USUAL_DIRECTORIES }: FileOptions): boolean {
  return ["gnu/stubs-64.h", "sys/io.h"].every((name) =>
    standardDirectories.some((path) => existsSync(join(path, name))),
  );
}

export function systemOf(options: FileOptions): PreprocessOptions["system"] {
  const directories = options.standardDirectories ?? USUAL_DIRECTORIES;
  if (!hasGlibc(options))
    fail(undefined, `--system-headers needs the headers of glibc for x86-64, and ${directories.at(-1)} lacks them`);
  return { overrides: GLIBC_OVERRIDES, directories };
}

function namesGlibc(options: FileOptions): boolean {
  const { includeDirectories, systemDirectories, lateDirectories, standardDirectories = USUAL_DIRECTORIES } = options;
  const named = [includeDirectories, systemDirectories, lateDirectories].flatMap((list) => list ?? []);
  return named.some((path) => resolve(path) === resolve(standardDirectories.at(-1)!));
}

/** The errors that a gap in the bundled headers is likely to cause, and so are worth a second reading. */
const GAP =
  /not one of the bundled headers|^'_*[A-Z]\w+' is not declared|unknown type name|has no member|incomplete type/;

/**
 * Tries the bundled headers first. If they fail, and a flag names glibc's folder, then its headers are meant. Otherwise
 * the error only says that they would help, since they could bring in an installed copy of the code under test.
 */
export function withFittingHeaders<T>(
  files: readonly SourceFile[],
  options: CompileOptions,
  compile: (options: CompileOptions) => T,
): T {
  const withSystem = (): T => compile({ ...options, systemHeaders: true });
  try {
    return compile(options);
  } catch (error) {
    if (!(error instanceof DiagnosticError) || options.systemHeaders) throw error;
    const each = files.map((file) => ({ ...options, ...options.optionsFor?.(file) }));
    if (!each.every(hasGlibc)) throw error;
    if (each.some(namesGlibc)) return withSystem();
    const [first, ...others] = error.diagnostics;
    if (!GAP.test(first.message) || !getsPast(error, withSystem)) throw error;
    const message = `${first.message.replace(/; (name its folder|did you mean).*/, "")}; --system-headers has it`;
    throw new DiagnosticError([{ ...first, message }, ...others]);
  }
}

function getsPast({ diagnostics: [first] }: DiagnosticError, compile: () => unknown): boolean {
  try {
    compile();
    return true;
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    const [{ file, line = 0 }] = error.diagnostics;
    return file !== first.file || line > (first.line ?? 0);
  }
}
