/** An error in the user's input is data with a place. Stages throw it; only the library API catches it. */

import { lineAt, placeOf, type Place, type Span } from "./file.ts";

export interface Diagnostic {
  readonly message: string;
  /** Absent when the fault is in no file, such as a bad option. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The text of that line. */
  readonly source?: string;
  /** How a thread gets there: each function, the outermost first, with the place in it that leads on. */
  readonly callChain?: readonly (Place & { readonly function: string })[];
  /** The other places that have the same error. */
  readonly alsoAt?: readonly Place[];
  readonly missing?: Missing;
}

/** Something that the program uses and nothing defines. */
export interface Missing {
  readonly kind: "function" | "variable";
  readonly name: string;
  /** It belongs to the C library, and has no model. */
  readonly library: boolean;
  /** A definition in C that does nothing. */
  readonly stub: string;
}

export class DiagnosticError extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n"));
  }
}

export function diagnosticAt(span: Span | undefined, message: string): Diagnostic {
  return span ? { message, ...placeOf(span), source: lineAt(span) } : { message };
}

export function fail(span: Span | undefined, message: string): never {
  throw new DiagnosticError([diagnosticAt(span, message)]);
}

/** For a fault of the file as a whole. */
export function failInFile(file: string, message: string): never {
  throw new DiagnosticError([{ file, message }]);
}

/**
 * Text that a terminal shows and does not obey. Each control or direction-changing character but tab and newline
 * becomes one visible character, so columns stay where they were.
 */
export function harmless(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (character) =>
    character < " " ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : "\ufffd",
  );
}

const SHOWN_WIDTH = 160;
const LONGEST_MESSAGE = 2000;

/** The source line, clipped around the column if it is long, with a caret under the column. */
function excerpt(source: string, column: number): string {
  const start = Math.max(0, Math.min(column - 1 - SHOWN_WIDTH / 2, source.length - SHOWN_WIDTH));
  const end = start + SHOWN_WIDTH;
  const before = (start > 0 ? "…" : "") + source.slice(start, column - 1);
  const after = source.slice(column - 1, end) + (end < source.length ? "…" : "");
  const indent = before
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uff00-\uff60]/g, "  ")
    .replace(/[^\t]/g, " ");
  return `${before}${after}\n${indent}^`;
}

const MOST_PLACES = 3;

function notes({ callChain = [], alsoAt = [], missing }: Diagnostic): string[] {
  const at = ({ file, line }: Place): string => `${file}:${line}`;
  const more = alsoAt.length > MOST_PLACES ? ` and ${alsoAt.length - MOST_PLACES} more` : "";
  return [
    callChain.length > 1 && `  reached by: ${callChain.map((call) => `${call.function} (${at(call)})`).join(" → ")}`,
    alsoAt.length > 0 && `  also at: ${alsoAt.slice(0, MOST_PLACES).map(at).join(", ")}${more}`,
    missing &&
      `  ${missing.library ? "define it yourself, starting from" : "add its file, or paste"} this stub:\n    ${missing.stub}`,
  ].filter((note) => typeof note === "string");
}

/** `file:line:column: error: message`, then the source line, a caret, and what else is known. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { message, file, line, column, source } = diagnostic;
  const place = [file ?? "c2pml", line, column].filter((part) => part !== undefined).join(":");
  const heading = `${place}: error: ${message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message}`;
  const shown = source === undefined || column === undefined ? [] : [excerpt(source, column)];
  return harmless([heading, ...shown, ...notes(diagnostic)].join("\n"));
}
