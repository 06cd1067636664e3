/**
 * The places in the user's text where a memory order is written, or could be, and how each reads with another order:
 *
 *     memory_order_release   ⟶   memory_order_relaxed
 *     atomic_load(p)         ⟶   atomic_load_explicit(p, memory_order_acquire)
 *     count++                ⟶   atomic_fetch_add_explicit(&count, 1, memory_order_relaxed)
 */

import * as ir from "@c2pml/ir";
import type { Order } from "@c2pml/report";
import { textOf, type SourceFile, type Span } from "@c2pml/source";

export interface Spot {
  readonly span: Span;
  readonly kind: "name" | "call" | "operator";
  /** As they are written. A compare-and-swap without any has two. */
  readonly orders: readonly (Order | "consume")[];
  /** What comes before an order's name here. */
  readonly prefix: "memory_order_" | "__ATOMIC_";
  /** They replace only pieces of the span, so one spot may lie within another. */
  edits(names: readonly string[]): Edit[];
}

export type Edit = readonly [start: number, end: number, text: string];

export function spelled({ prefix }: Spot, order: string): string {
  return prefix + (prefix === "__ATOMIC_" ? order.toUpperCase() : order);
}

export function edited(text: string, edits: readonly Edit[]): string {
  let [result, done] = ["", 0];
  for (const [start, end, replacement] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(done, start) + replacement;
    done = end;
  }
  return result + text.slice(done);
}

const NO_CODE = /\/\*[^]*?\*\/|\/\/.*|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'/g;
/** Here a name is tested or defined, and not used. */
const ABOUT_NAMES = /^[ \t]*#[ \t]*(?:(?:if|elif|undef|error|warning|pragma)(?:\\\n|.)*|define[ \t]+\w+)/gm;
const NAME =
  /(?<!(?:\bcase|[=!]=|<=?|>=?)\s*)\b(memory_order_|__ATOMIC_)(relaxed|consume|acquire|release|acq_rel|seq_cst)\b(?!\s*(?:[=<>]|!=))/gi;
const IMPLICIT_CALL =
  /\batomic_(?:load|store|exchange|fetch_(?:add|sub|and|or|xor)|compare_exchange_(?:weak|strong)|flag_(?:test_and_set|clear))(?=\s*\()/g;

export function writtenSpots(file: SourceFile): Spot[] {
  const filled =
    (filler: string) =>
    (text: string): string =>
      text.replace(/[^\n]/g, filler);
  // What comes before a directive, such as the `>` of an `#include`, does not stand next to what follows it.
  const code = file.text.replace(NO_CODE, filled(" ")).replace(ABOUT_NAMES, filled(";"));
  const names = [...code.matchAll(NAME)].flatMap(({ 0: name, 1: prefix, 2: order, index: start }): Spot[] => {
    const end = start + name.length;
    const spot: Spot = {
      ...{ span: { file, start, end }, kind: "name", orders: [order.toLowerCase() as Order] },
      prefix: prefix.startsWith("_") ? "__ATOMIC_" : "memory_order_",
      edits: ([other]) => [[start, end, other]],
    };
    return spelled(spot, spot.orders[0]) === name ? [spot] : [];
  });
  const calls = [...code.matchAll(IMPLICIT_CALL)].flatMap(({ 0: name, index: start }): Spot[] => {
    const [end, close] = [start + name.length, closingOf(code, start)];
    if (close === undefined) return [];
    const orders: Order[] = name.includes("compare") ? ["seq_cst", "seq_cst"] : ["seq_cst"];
    const edits = (others: readonly string[]): Edit[] => [
      [end, end, "_explicit"],
      [close, close + 1, `, ${others.join(", ")})`],
    ];
    return [{ span: { file, start, end: close + 1 }, kind: "call", orders, prefix: "memory_order_", edits }];
  });
  return [...names, ...calls];
}

function closingOf(code: string, start: number): number | undefined {
  for (let at = start, depth = 0; at < code.length; at++) {
    if (code[at] === "(") depth++;
    if (code[at] === ")" && --depth === 0) return at;
  }
  return undefined;
}

const FETCHES: Partial<Record<string, string>> = { "+": "add", "-": "sub", "&": "and", "|": "or", "^": "xor" };

/**
 * The reads, assignments and updates of atomic objects that are written with operators. Those that no call can stand for
 * are `fixed`: what a macro's body does, `*=`, arithmetic on a pointer, most assignments whose value is used.
 */
export function operatorSpots(
  procedures: readonly ir.Procedure[],
  prefix: Spot["prefix"],
): { spots: Spot[]; fixed: Span[] } {
  const found = new Map<string, Spot | Span>();
  const visit = (statement: ir.Statement): void => {
    const isUpdate = statement.kind === "atomic" && statement.form === "update";
    const access = isUpdate ? statement.body.find(({ kind }) => kind === "load") : statement;
    if (!isUpdate) for (const block of ir.blocksOf(statement)) block.forEach(visit);
    if ((access?.kind !== "load" && access?.kind !== "store") || access.order !== "seq_cst") return;
    const { span } = statement.site;
    if (span.file.bundled) return;
    const rewrite = isUpdate ? updating(statement.site, access as ir.Load) : plainly(access);
    const call = (name: string): string =>
      prefix === "memory_order_" ? `atomic_${name}_explicit(` : `__atomic_${name}${name.includes("_") ? "" : "_n"}(`;
    const spot = rewrite && { span, kind: "operator" as const, orders: ["seq_cst" as const], prefix };
    found.set(
      `${span.file.path} ${span.start} ${span.end}`,
      spot ? { ...spot, edits: ([name]) => rewrite(call, name) } : span,
    );
  };
  for (const { body, origin } of procedures) if (origin === "user") body.forEach(visit);
  const all = [...found.values()];
  return { spots: all.filter((one) => "edits" in one), fixed: all.filter((one) => "file" in one) };
}

type Rewrite = (call: (name: string) => string, order: string) => Edit[];

/** The offset at which the text goes on after naming the place, if it starts by that. */
function afterPlace({ file }: Span, start: number, place: string): number | undefined {
  const pattern = [...place.replace(/\s/g, "")].map((character) => character.replace(/[^\w]/, "\\$&")).join("\\s*");
  const matcher = new RegExp(pattern, "y");
  matcher.lastIndex = start;
  return matcher.test(file.text) ? matcher.lastIndex : undefined;
}

/** Turns what stands from `start` up to the end of `lead`, and the place after it, into the start of a call. */
function opening({ file }: Span, start: number, lead: number, text: string): Edit {
  return file.text[lead] === "*" ? [start, lead + 1, text] : [start, lead, `${text}&`];
}

/** It is a statement of its own, and not what is returned, or the condition of a `for`. */
function isUnused({ span, statement }: ir.Site): boolean {
  const { file, start, end } = span;
  const isWhole =
    textOf(statement).replace(/\s*;$/, "") === textOf(span) && /^\s*;/.test(file.text.slice(end, end + 80));
  return isWhole && !/\b(?:return|for\s*\([^;]*;)\s*$/.test(file.text.slice(Math.max(0, start - 200), start));
}

function plainly({ kind, site, text }: ir.Load | ir.Store): Rewrite | undefined {
  const { span } = site;
  const { start, end } = span;
  const after = afterPlace(span, start, text);
  if (after === undefined) return undefined;
  const closing = (order: string): Edit => [end, end, `, ${order})`];
  if (kind === "load")
    return after === end ? (call, order) => [opening(span, start, start, call("load")), closing(order)] : undefined;
  const sign = /^\s*=\s*/.exec(span.file.text.slice(after, end));
  if (!sign || !isUnused(site)) return undefined;
  return (call, order) => [
    opening(span, start, start, call("store")),
    [after, after + sign[0].length, ", "],
    closing(order),
  ];
}

function updating(site: ir.Site, { text, target: { type } }: ir.Load): Rewrite | undefined {
  const { span } = site;
  const { start, end } = span;
  const [before = "", step] = /^(?:([-+])\1\s*)/.exec(textOf(span)) ?? [];
  const after = afterPlace(span, start + before.length, text);
  if (after === undefined || type.kind !== "integer" || type.floating || type.bits < 8) return undefined;
  const [sign, operator = step, isStep] = /^\s*(?:([-+&|^])(?:(\1)|=\s*))?/.exec(span.file.text.slice(after, end))!;
  if (!operator) return undefined;
  // A call gives the value before. The one after is one more, unless a narrow type wraps.
  const givesNew = !isStep && !isUnused(site);
  if (givesNew && (!step || type.bits < 32)) return undefined;
  return (call, order) => [
    opening(span, start, start + before.length, (givesNew ? "(" : "") + call(`fetch_${FETCHES[operator]!}`)),
    [after, after + sign.length, step || isStep ? ", 1" : ", "],
    [end, end, `, ${order})${givesNew ? ` ${step} 1)` : ""}`],
  ];
}
