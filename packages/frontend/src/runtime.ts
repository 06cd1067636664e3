/** Finds the bundled headers and library. They lie beside this file's folder, in the sources and in the bundle alike. */

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { preprocessFile, type Token } from "@c2pml/preprocessor";

const RUNTIME = fileURLToPath(new URL("../runtime/", import.meta.url));

export const BUNDLED_HEADERS = join(RUNTIME, "include");

/** What stands before glibc's own headers, when those are read. */
export const GLIBC_OVERRIDES = join(RUNTIME, "over-glibc");

let files: Map<string, string> | undefined;

/** The library file that defines a name. */
export function libraryFileOf(name: string): string | undefined {
  if (!files) {
    const index = JSON.parse(readFileSync(join(RUNTIME, "lib/index.json"), "utf8")) as Record<string, string[]>;
    files = new Map(Object.entries(index).flatMap(([file, names]) => names.map((name) => [name, file])));
  }
  return files.get(name);
}

let functions: Set<string> | undefined;

/** Whether the C library has a function of this name, modelled or not. glibc links a few of them by other names. */
export function isLibraryFunction(name: string): boolean {
  functions ??= new Set([
    ...readFileSync(join(RUNTIME, "glibc-functions.txt"), "utf8").split(/\s/),
    ...readdirSync(BUNDLED_HEADERS, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".h"))
      .flatMap((file) => readFileSync(join(BUNDLED_HEADERS, file), "utf8").match(/^\w.*/gm) ?? [])
      .flatMap((line) => line.match(/\w+(?=\()/g) ?? []),
  ]);
  return functions.has(name);
}

/** The user's macros and directories have no say in the library. */
export function preprocessLibrary(file: string): Token[] {
  const path = join(RUNTIME, "lib", file);
  const source = { path, text: readFileSync(path, "utf8"), bundled: true };
  return preprocessFile(source, { language: "c", bundledDirectory: BUNDLED_HEADERS }).tokens;
}
