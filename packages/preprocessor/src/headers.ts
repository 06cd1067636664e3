/** The name in an `#include` in, the file out. The search order is gcc's, with the bundled headers as the system's. */

import { readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fail, readHeader, type SourceFile, type Span } from "@c2pml/source";
import { spell } from "./lexer.ts";
import type { PreprocessOptions } from "./options.ts";
import { checkToken } from "./output.ts";
import type { Token } from "./token.ts";

export interface HeaderName {
  readonly name: string;
  readonly angled: boolean;
  readonly span: Span;
}

export interface Header {
  readonly file: SourceFile;
  /** The place in the search path after the one where it was found, from which `#include_next` goes on. */
  readonly nextDirectory?: number;
}

/** The bundled files do not change while c2pml runs. */
const bundledFiles = new Map<string, SourceFile | undefined>();

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A name that is too long, or that leads through a file or a closed folder, names no header.
    return false;
  }
}

function readIfPresent(path: string): SourceFile | undefined {
  return isFile(path) ? readHeader(path) : undefined;
}

/** These are known to be plain UTF-8, and a run reads dozens of them. */
export function readBundled(path: string): SourceFile | undefined {
  if (!bundledFiles.has(path))
    bundledFiles.set(
      path,
      isFile(path) ? { path, text: readFileSync(path, "utf8").replaceAll("\r\n", "\n"), bundled: true } : undefined,
    );
  return bundledFiles.get(path);
}

interface Directory {
  readonly path: string;
  readonly bundled?: boolean;
  readonly quotedOnly?: boolean;
}

/** Where Linux has the headers of the C library and of the compiler, for which the bundled ones stand. */
const STANDARD_DIRECTORY =
  /^\/usr\/(?:local\/include|include(?:\/x86_64-linux-gnu)?|lib(?:64)?\/(?:gcc\/[^/]+|(?:llvm-\d+\/lib\/)?clang)\/[^/]+\/include)$/;

function namedStandardDirectories(options: Partial<PreprocessOptions>): string[] {
  const { quoteDirectories = [], includeDirectories = [], systemDirectories = [], lateDirectories = [] } = options;
  return [...quoteDirectories, ...includeDirectories, ...systemDirectories, ...lateDirectories].filter((path) =>
    STANDARD_DIRECTORY.test(resolve(path)),
  );
}

/** A folder that is named twice keeps its first place, except that a system folder keeps its place among those. */
function searchPath(options: PreprocessOptions): Directory[] {
  const { quoteDirectories = [], includeDirectories = [], systemDirectories = [], lateDirectories = [] } = options;
  const { bundledDirectory, noStandardDirectories } = options;
  const standard = namedStandardDirectories(options);
  const placed = new Set<string>();
  const place = (paths: readonly string[], among = placed): Directory[] =>
    paths.filter((path) => !among.has(resolve(path)) && among.add(resolve(path))).map((path) => ({ path }));
  const afterBundled = place([...((!noStandardDirectories && options.system?.directories) || []), ...standard]);
  const [system, late] = [place(systemDirectories), place(lateDirectories)];
  const quoted = place(quoteDirectories, new Set(placed));
  const hasBundled = bundledDirectory !== undefined && (!noStandardDirectories || standard.length > 0);
  const bundled = (path?: string): Directory[] => (hasBundled && path ? [{ path, bundled: true }] : []);
  return [
    ...quoted.map(({ path }) => ({ path, quotedOnly: true })),
    ...place(includeDirectories),
    ...system,
    ...bundled(options.system?.overrides ?? bundledDirectory),
    ...afterBundled,
    ...bundled(options.system && bundledDirectory),
    ...late,
  ];
}

export class Headers {
  private readonly directories: readonly Directory[];
  private readonly files = new Map<string, SourceFile | undefined>();

  constructor(private readonly options: PreprocessOptions) {
    this.directories = searchPath(options);
  }

  find({ name, angled }: HeaderName, from: Header, next: boolean): Header | undefined {
    if (next && from.nextDirectory !== undefined && !isAbsolute(name)) return this.search(name, from.nextDirectory);
    // The compiler's headers build on the system's.
    if (from.file.bundled && this.options.system)
      return this.search(
        name,
        this.directories.findIndex(({ bundled }) => bundled),
      );
    if (!angled || isAbsolute(name)) return this.findQuoted(name, dirname(from.file.path), from.file.bundled);
    return this.search(name, this.directories.filter(({ quotedOnly }) => quotedOnly).length);
  }

  /** Looks in `directory`, and then along the whole search path. */
  findQuoted(name: string, directory: string, bundled = false): Header | undefined {
    const file = this.read(isAbsolute(name) ? name : join(directory, name), bundled);
    if (file) return { file, nextDirectory: 0 };
    return isAbsolute(name) ? undefined : this.search(name, 0);
  }

  private search(name: string, start: number): Header | undefined {
    for (let index = start; index < this.directories.length; index++) {
      const { path, bundled } = this.directories[index];
      const file = this.read(join(path, name), bundled);
      if (file) return { file, nextDirectory: index + 1 };
    }
    return undefined;
  }

  /** The user's headers that were found. */
  userFiles(): SourceFile[] {
    return [...this.files.values()].filter((file) => file !== undefined);
  }

  private read(path: string, bundled = false): SourceFile | undefined {
    if (bundled) return readBundled(path);
    const key = resolve(path);
    if (!this.files.has(key)) this.files.set(key, (this.options.read ?? readIfPresent)(path));
    return this.files.get(key);
  }
}

/** Reads `"name"` or `<name>` from the tokens, expanding them first if they are neither. */
export function headerName(tokens: Token[], expand: (tokens: Token[]) => Token[], at: Span): HeaderName {
  const written = tokens[0]?.kind === "identifier" ? expand(tokens) : tokens;
  const match = /^(?:"([^"]+)"|<([^>]+)>)/.exec(spell(written));
  if (match) return { name: match[1] ?? match[2], angled: match[1] === undefined, span: written[0].span };
  written.forEach(checkToken);
  return fail(written[0]?.span ?? at, 'expected a header\'s name, as "name.h" or <name.h>');
}

const cppHeaders =
  /^(?:iostream|[fs]stream|string|vector|array|list|deque|queue|stack|(?:unordered_)?(?:map|set)|memory|atomic|thread|(?:shared_)?mutex|condition_variable|future|chrono|algorithm|functional|utility|optional|type_traits|new|c(?:assert|errno|limits|math|string|time|std[a-z]+)|bits\/stdc\+\+\.h)$/;

export function failMissing({ name, angled, span }: HeaderName, options: PreprocessOptions): never {
  if (angled && cppHeaders.test(name)) fail(span, `<${name}> is a C++ header; c2pml takes C, not C++`);
  if (options.noStandardDirectories) fail(span, `cannot find the header '${name}', and the build has -nostdinc`);
  const advice =
    angled && !options.system
      ? "it is not one of the bundled headers; name its folder with -I or -idirafter"
      : "name its folder with -I";
  fail(span, `cannot find the header '${name}': ${advice}`);
}
