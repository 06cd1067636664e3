/** The user's files, read and ready for either front end, with a record of every header that they go on to include. */

import { statSync } from "node:fs";
import type { MacroOption, PreprocessOptions } from "@c2pml/preprocessor";
import { decodeSource, fail, failInFile, readHeader, readSource, type SourceFile } from "@c2pml/source";
import type { InputOptions, Source } from "../options.ts";

/** Where files come from: the disk, or a git revision. */
export interface Folder {
  /** A file that the user named. */
  source(path: string): SourceFile;
  /** A file that another may include; nothing if there is none. */
  header(path: string): SourceFile | undefined;
}

export type Preprocessing = Pick<PreprocessOptions, "macros" | "includeDirectories" | "lateDirectories" | "read"> &
  Pick<InputOptions, "systemHeaders">;

export interface Input {
  readonly language: "c" | "promela";
  /** At least one, and exactly one for Promela. */
  readonly files: readonly SourceFile[];
  readonly preprocessing: Preprocessing;
  /** The files and, once they have been preprocessed, their headers. */
  readonly read: ReadonlyMap<string, SourceFile>;
}

export const disk: Folder = {
  source: readSource,
  header(path) {
    try {
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? true) return undefined;
    } catch {
      return undefined;
    }
    return readHeader(path);
  },
};

export function pathOf(source: Source): string {
  return typeof source === "string" ? source : source.path;
}

export function macroOf(definition: string): MacroOption {
  const [name, ...value] = definition.split("=");
  return { name, value: value.length > 0 ? value.join("=") : "1" };
}

/** The name decides. Where it says nothing, as for a pipe, only Promela declares processes. */
function languageOf({ path, text }: SourceFile): Input["language"] {
  if (/\.(pml|prm|prom|promela)$/i.test(path)) return "promela";
  if (/\.[chi]$/i.test(path)) return "c";
  return /^[ \t]*(?:(?:active\b.*?)?\bproctype\s+\w+\s*\(|init\s*\{)/m.test(text) ? "promela" : "c";
}

function isSource(source: unknown): boolean {
  const { path, text } = (source ?? {}) as Record<string, unknown>;
  return typeof source === "string" || (typeof path === "string" && typeof text === "string");
}

export function listOf(sources: Source | readonly Source[]): readonly Source[] {
  const list = [sources].flat();
  if (!list.every(isSource)) fail(undefined, "a source must be a path, or an object with a path and a text");
  return list;
}

export function readInput(sources: Source | readonly Source[], options: InputOptions, folder = disk): Input {
  const files = listOf(sources).map((source) =>
    typeof source === "string" ? folder.source(source) : decodeSource(source.path, Buffer.from(source.text)),
  );
  if (files.length === 0) fail(undefined, "no file was given");
  const repeated = files.find((file, index) => files.findIndex(({ path }) => path === file.path) < index);
  if (repeated) failInFile(repeated.path, "this file is given twice");
  const model = files.find((file) => (options.language ?? languageOf(file)) === "promela");
  if (model && files.length > 1) failInFile(model.path, "a Promela model must be the only file");

  const read = new Map(files.map((file) => [file.path, file]));
  const preprocessing: Preprocessing = {
    macros: [...(options.undefine ?? []).map((name) => ({ name })), ...(options.define ?? []).map(macroOf)],
    includeDirectories: options.include,
    lateDirectories: options.idirafter,
    systemHeaders: options.systemHeaders,
    read(path) {
      const file = folder.header(path);
      if (file) read.set(path, file);
      return file;
    },
  };
  return { language: model ? "promela" : "c", files, preprocessing, read };
}
