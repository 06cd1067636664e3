/** A build's `compile_commands.json` in; out come the options of each source file, and the warnings that go with them. */

import { realpathSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { FileOptions } from "@c2pml/frontend";
import type { Warning } from "@c2pml/report";
import { failInFile, type SourceFile } from "@c2pml/source";
import { isRecord } from "../../settings/values.ts";
import type { Input } from "../input.ts";
import { readJson } from "../json.ts";
import { warningOf, type Caveat } from "./caveats.ts";
import { follow, type Command, type Followed } from "./command.ts";
import { Unfollowable, wordsOf } from "./words.ts";

interface Entry {
  readonly file: string;
  readonly command: () => Command;
}

function canonical(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

function readEntries(path: string): Entry[] {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const database = isFolder ? join(path, "compile_commands.json") : path;
  const json = readJson(database);
  const entries = Array.isArray(json.value) ? (json.value as unknown[]) : json.fail([], "expected a list of commands");
  if (entries.length === 0) failInFile(database, "this file holds no command");
  return entries.map((entry, index) => {
    const { directory, file, command, arguments: given } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
    if (
      typeof directory !== "string" ||
      typeof file !== "string" ||
      (typeof command !== "string" && !Array.isArray(given))
    ) {
      return json.fail([index], 'a command needs "directory", "file", and "arguments" or "command"');
    }
    const folder = resolve(dirname(database), directory);
    const refuse = ({ word, message }: Unfollowable): never =>
      json.fail(Array.isArray(given) ? [index, "arguments", given.indexOf(word)] : [index, "command"], message);
    const words = (): string[] => (Array.isArray(given) ? given.map(String) : wordsOf(command as string));
    return { file: canonical(resolve(folder, file)), command: () => ({ words: words(), directory: folder, refuse }) };
  });
}

/** A test written for c2pml is often no part of the build. As in clangd, it borrows from a neighbour, in C if it can. */
function nearest(entries: readonly Entry[], path: string): Entry {
  const inC = entries.filter(({ file }) => file.endsWith(".c"));
  const distance = ({ file }: Entry): number => relative(path, file).split(/[\\/]/).length;
  return (inC.length > 0 ? inC : entries).reduce((best, entry) => (distance(best) <= distance(entry) ? best : entry));
}

/** A file may be compiled several times, say for two targets. The first command that can be followed is. */
function commandFor({ path }: SourceFile, entries: readonly Entry[]): Followed {
  const wanted = canonical(path);
  const lender = entries.some(({ file }) => file === wanted) ? undefined : nearest(entries, wanted).file;
  const commands = entries.filter(({ file }) => file === (lender ?? wanted)).map((entry) => entry.command());
  const outcomes = commands.map((command) => {
    try {
      return follow(command, lender !== undefined);
    } catch (error) {
      if (error instanceof Unfollowable) return error;
      throw error;
    }
  });
  const index = outcomes.findIndex((outcome) => !(outcome instanceof Unfollowable));
  const chosen = outcomes[Math.max(index, 0)];
  if (chosen instanceof Unfollowable) return commands[0].refuse(chosen);

  const caveats = [...chosen.caveats];
  const listed = lender === undefined ? path : relative(".", lender);
  if (lender !== undefined) caveats.push(`the build has no command for ${path}, so that of ${listed} was followed`);
  if (new Set(outcomes.map((outcome) => JSON.stringify(outcome))).size > 1)
    caveats.push(
      `the build has ${commands.length} commands for ${listed}, which differ; only number ${index + 1} was followed`,
    );
  return { ...chosen, caveats };
}

const ASSERTIONS_KEPT =
  "the build's -DNDEBUG was left out, to keep the assertions on; give -DNDEBUG to verify the program as it is built";

const ASSERTIONS_OFF: Caveat = {
  pattern: /(?<=^[ \t]*#[ \t]*define[ \t]+)NDEBUG\b/gm,
  message: (_, place) => `${place} defines NDEBUG, which turns the assertions off`,
};

export interface Build {
  optionsFor(file: SourceFile): FileOptions;
  /** Some depend on the text of the headers, so ask once the files are compiled. */
  warnings(): Warning[];
}

/** The user's own options are applied last and searched first, so they win over the build's. */
export function readBuild(path: string, { preprocessing: own, read }: Input): Build {
  const entries = readEntries(path);
  const settled = new Set(own.macros?.map(({ name }) => name));
  const caveats: Caveat[] = [ASSERTIONS_OFF];
  return {
    optionsFor(file) {
      const { options, caveats: found } = commandFor(file, entries);
      const { macros = [], includeDirectories = [], lateDirectories = [] } = options;
      caveats.push(...found);
      if (macros.findLast(({ name }) => name === "NDEBUG")?.value !== undefined && !settled.has("NDEBUG"))
        caveats.push(ASSERTIONS_KEPT);
      return {
        ...options,
        macros: [...macros.filter(({ name }) => name !== "NDEBUG"), ...(own.macros ?? [])],
        includeDirectories: [...(own.includeDirectories ?? []), ...includeDirectories],
        lateDirectories: [...(own.lateDirectories ?? []), ...lateDirectories],
      };
    },
    warnings() {
      const messages = caveats.flatMap((caveat) => warningOf(caveat, [...read.values()], settled));
      return [...new Set(messages)].map((message) => ({ kind: "build", message }));
    },
  };
}
