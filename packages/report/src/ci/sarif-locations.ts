/** Places in, SARIF's locations out, complete as GitHub's code scanning requires them, and their fingerprints. */

import { isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Sarif from "sarif";
import { isOption } from "../wording.ts";

export interface Region {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly length?: number;
  /** Gives the length where that is absent. */
  readonly statement?: string;
}

export type InFile = Region & { readonly file: string };

/** The harness, a formula and standard input are in no file. */
export function isInFile<Place extends Region>(place: Place): place is Place & InFile {
  return place.file !== undefined && !isOption(place.file) && !/^<.*>$/.test(place.file);
}

const HASHED_CHARACTERS = 100;

/**
 * The hash by which GitHub follows an alert from commit to commit: a polynomial over the characters from the start of
 * the line, without blanks, and the number of lines up to this one that have the same. Its upload action warns of any other.
 */
function lineHash(lines: readonly string[], line: number): string {
  const dense = lines.map((text) => text.replace(/[ \t]/g, ""));
  const whole = `${dense.join("\n")}\uffff`;
  let start = 0;
  const windows = dense.slice(0, line).map(({ length }) => {
    start += length + 1;
    return whole.slice(start - length - 1, start - length - 1 + HASHED_CHARACTERS);
  });
  const own = windows[windows.length - 1];
  let hash = 0n;
  for (let at = 0; at < HASHED_CHARACTERS; at++)
    hash = BigInt.asUintN(64, hash * 37n + BigInt(own.charCodeAt(at) || 0));
  return `${hash.toString(16)}:${windows.filter((other) => other === own).length}`;
}

export class Locator {
  private readonly lines = new Map<string, string[] | undefined>();

  constructor(
    private readonly root: string,
    private readonly textOf?: (file: string) => string | undefined,
  ) {}

  /** A region ends with its first line, and what is about a whole file stands at its start. */
  locate({ file, line, column, length, statement }: InFile): Sarif.Location {
    const path = relative(this.root, resolve(this.root, file));
    const artifactLocation =
      isAbsolute(path) || path.startsWith(`..${sep}`)
        ? { uri: pathToFileURL(resolve(this.root, file)).href }
        : { uri: path.split(sep).map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" };
    const [startLine, startColumn] = [line || 1, column || 1];
    const lineEnd = (this.linesOf(file)?.[startLine - 1]?.length ?? Infinity) + 1;
    const end = column ? startColumn + (length ?? statement?.length ?? 1) : lineEnd;
    const endColumn = Math.max(Number.isFinite(end) ? Math.min(end, lineEnd) : 0, startColumn + 1);
    return {
      physicalLocation: { artifactLocation, region: { startLine, startColumn, endLine: startLine, endColumn } },
    };
  }

  /** Where the file cannot be read, `otherwise` is hashed in place of its text. */
  fingerprint({ file, line }: InFile, otherwise: string): string {
    const lines = this.linesOf(file);
    return lines ? lineHash(lines, line || 1) : lineHash([otherwise], 1);
  }

  private linesOf(file: string): string[] | undefined {
    if (!this.lines.has(file)) this.lines.set(file, this.textOf?.(file)?.split(/\r\n?|\n/));
    return this.lines.get(file);
  }
}
