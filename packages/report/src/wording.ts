/** Numbers, places and lists as every output spells them. Nothing here needs Node, so the HTML page shares it. */

import type { Check, Stats } from "./result.ts";

/** `toLocaleString` would load the locale data, which takes longer than a small search. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(seconds: number): string {
  return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
}

export function size(bytes: number): string {
  if (bytes >= 2 ** 30) return `${(bytes / 2 ** 30).toFixed(1)} GB`;
  return bytes >= 2 ** 20 ? `${Math.round(bytes / 2 ** 20)} MB` : `${Math.ceil(bytes / 1024)} kB`;
}

export function figures({ states, transitions, memoryBytes, seconds }: Stats): string {
  return [counted(states, "state"), counted(transitions, "transition"), size(memoryBytes), duration(seconds)].join(
    ", ",
  );
}

export function listed(items: readonly string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** `file:line:column`, as far as it is known. */
export function located({ file, line, column }: { file?: string; line?: number; column?: number }): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** What comes from the command line, such as the harness, has its option for a file. */
export function isOption(file: string): boolean {
  return file.startsWith("--");
}

/** Gives `file:line`, without the folders wherever the base name alone tells the files apart. */
export function shortPlaces(places: readonly { file: string }[]): (place: { file: string; line: number }) => string {
  const baseOf = (file: string): string => file.replace(/^.*[\\/]/, "");
  const bases = [...new Set(places.map(({ file }) => file))].map(baseOf);
  return ({ file, line }) => {
    if (isOption(file)) return "";
    const base = baseOf(file);
    return `${bases.indexOf(base) === bases.lastIndexOf(base) ? base : file}:${line}`;
  };
}

const CHECK_NAMES: Record<Check, string> = {
  uninit: "uninitialized reads",
  livelock: "livelock",
  races: "data races",
  leaks: "memory leaks",
  overflow: "signed overflow",
  deadlock: "deadlock",
  linearizability: "linearizability",
  claims: "the model's claims",
};

export function notChecked(checks: readonly Check[]): string {
  const optional = checks.filter((check) => ["livelock", "races", "leaks", "overflow"].includes(check));
  const option = optional.length === 4 ? "all" : optional.join(",");
  return listed(checks.map((check) => CHECK_NAMES[check])) + (option && ` (see --check ${option})`);
}

/** Control characters, and the invisible ones that reorder or break a line. Text, as it is slow to compile and seldom used. */
const UNPRINTABLE = String.raw`[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]`;
const ESCAPES: Partial<Record<string, string>> = { "\n": "\\n", "\t": "\\t", "\r": "\\r" };

/** Users' text on one line, with whatever a terminal or an XML parser would act on spelled as in C. */
export function printable(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return text.replace(new RegExp(UNPRINTABLE, "gu"), (character) => {
    const code = character.charCodeAt(0).toString(16);
    return ESCAPES[character] ?? (code.length > 2 ? `\\u${code.padStart(4, "0")}` : `\\x${code.padStart(2, "0")}`);
  });
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** For XML and HTML, between tags or in double quotes. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]);
}
