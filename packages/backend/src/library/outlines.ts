/**
 * States a long function of the C library once, as an inline. Calls whose lines differ only in the places that they name
 * share one. An inline is pasted as text, so the model means what it meant:
 *
 *     atomic { waiters = q_mem[q].c_waiters; … }   ⟶   pthread_cond_signal(q_mem[q].c_waiters, q_mem[q].c_mutex)
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { printExpression } from "@c2pml/promela";
import type { Scope } from "../emit/names.ts";
import { reference } from "../emit/statements.ts";

type Line = promela.Statement;

const FEWEST_LINES = 7;
const MOST_PARAMETERS = 10;
const PREFIX = "its_";

export class Outliner {
  private readonly byText = new Map<string, promela.Inline>();

  constructor(
    private readonly origins: Map<Line, readonly Statement[]>,
    private readonly scope: Scope,
  ) {}

  get inlines(): promela.Inline[] {
    return [...this.byText.values()];
  }

  /** `variables` are the user's locals. The library's own are used by name. */
  block(lines: readonly Line[], variables: ReadonlySet<string>): Line[] {
    const result: Line[] = [];
    for (let at = 0; at < lines.length;) {
      const [line, site] = [lines[at], this.callOf(lines[at])];
      let end = at + 1;
      while (site && end < lines.length && this.callOf(lines[end])?.span === site.span) end++;
      const call = site && this.outline(lines.slice(at, end), site, variables);
      if (call) result.push(call);
      else if (site || !("options" in line)) result.push(...lines.slice(at, end));
      else {
        const options = line.options.map(([guard, ...rest]) => [guard, ...this.block(rest, variables)]);
        result.push({ ...line, options });
      }
      at = end;
    }
    return result;
  }

  /** The site of the call of the library that the whole line belongs to. */
  private callOf(line: Line): ir.Site | undefined {
    const sites = linesIn(line).flatMap((part) => this.origins.get(part)?.map(({ site }) => site) ?? []);
    const isOwn = ({ span, origin }: ir.Site): boolean => span === sites[0].span && origin === sites[0].origin;
    return sites.length > 0 && ir.hasTrait(sites[0], "synchronizes") && sites.every(isOwn) ? sites[0] : undefined;
  }

  private outline(lines: readonly Line[], site: ir.Site, variables: ReadonlySet<string>): Line | undefined {
    const all = lines.flatMap(linesIn);
    const hasJumps = all.some(({ kind, labels }) => kind === "goto" || labels?.length) || lines.some(breaksOut);
    if (all.length < FEWEST_LINES || hasJumps) return undefined;

    const places = new Map<string, promela.Reference>();
    const abstracted = (nameOf: (at: number) => string): readonly Line[] =>
      mapReferences(lines, (place) => {
        const text = printExpression(place);
        // SPIN garbles the arrow of a conditional expression in an argument.
        if ((!place.field && !variables.has(text)) || text.includes("->")) return undefined;
        places.set(text, place);
        return reference(nameOf([...places.keys()].indexOf(text)));
      });
    const shape = abstracted(String).map((line, at) => (at === 0 ? { ...line, comment: undefined } : line));
    const messages = all
      .flatMap((line) => this.origins.get(line) ?? [])
      .map((part) => "message" in part && part.message);
    const key = JSON.stringify([shape, messages]);
    if (places.size > MOST_PARAMETERS || [key, ...places.keys()].some((text) => text.includes(PREFIX)))
      return undefined;

    const inline = ir.remembered(this.byText, key, (): promela.Inline => {
      const parameters = parametersFor([...places.values()]);
      const body = abstracted((at) => parameters[at]);
      body
        .flatMap(linesIn)
        .forEach((line, at) => this.origins.has(all[at]) && this.origins.set(line, this.origins.get(all[at])!));
      Object.assign(body[0], { comment: undefined });
      const name = this.scope.name(key, ir.libraryFunctionOf(site)!.name, "inline");
      return { kind: "inline", name, parameters, body };
    });
    const call: Line = {
      kind: "inlineCall",
      name: inline.name,
      arguments: [...places.values()],
      comment: lines[0].comment,
    };
    this.origins.set(call, all.map((line) => this.origins.get(line)).find(Boolean)!);
    return call;
  }
}

function parametersFor(places: readonly promela.Reference[]): string[] {
  const names = places.map(({ field }) => PREFIX + (field?.name.match(/[a-z]+/gi)?.at(-1) ?? "object"));
  return names.map((name, at) => (names.indexOf(name) < at ? `${name}_${at + 1}` : name));
}

const innerLines = (line: Line): readonly Line[] =>
  "options" in line ? line.options.flat() : line.kind === "atomic" ? line.body : [];

const linesIn = (line: Line): Line[] => [line, ...innerLines(line).flatMap(linesIn)];

const breaksOut = (line: Line): boolean =>
  line.kind === "break" || (line.kind !== "do" && innerLines(line).some(breaksOut));

/** A copy of the syntax, with some of its references replaced. */
function mapReferences<Syntax>(
  syntax: Syntax,
  replace: (place: promela.Reference) => promela.Reference | undefined,
): Syntax {
  const copy = (part: unknown, key?: string): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map((inner) => copy(inner));
    const isPlace = key !== "field" && "kind" in part && part.kind === "reference";
    const replaced = isPlace ? replace(part as promela.Reference) : undefined;
    return replaced ?? Object.fromEntries(Object.entries(part).map(([name, inner]) => [name, copy(inner, name)]));
  };
  return copy(syntax) as Syntax;
}
