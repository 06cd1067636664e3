/**
 * Splits a model into named parts, and gives each a fingerprint that is equal exactly if the structure is. The parser
 * has dropped comments and layout already. Here the order of the parts goes, and so do the names of a process's own
 * variables and labels, which are numbered by their first use.
 */

import { printModel, type Model, type Proctype, type Statement, type Unit } from "@c2pml/promela";
import { placeOf } from "@c2pml/source";
import type { TextLine } from "./align.ts";
import { nodesOf, type Node } from "./tree.ts";
import type { PartChange } from "./types.ts";

export interface Part {
  readonly kind: PartChange["kind"];
  readonly name: string;
  readonly fingerprint: string;
  readonly units: readonly Unit[];
}

/** The parts by their kind and name. */
export function partsOf(model: Model): Map<string, Part> {
  const pinned = pinnedNames(model);
  const parts = new Map<string, Part>();
  const add = (kind: Part["kind"], name: string, fingerprint: string, units: readonly Unit[]): void => {
    const known = parts.get(`${kind} ${name}`) ?? { fingerprint: "", units: [] };
    parts.set(`${kind} ${name}`, {
      kind,
      name,
      fingerprint: known.fingerprint + fingerprint,
      units: [...known.units, ...units],
    });
  };
  for (const unit of model.units) {
    if (unit.kind === "comment") continue;
    add(...identityOf(unit), unit.kind === "proctype" ? processFingerprint(unit, pinned) : fingerprintOf(unit), [unit]);
  }

  // The order of the active processes decides their pids, which is a change only if the model looks at pids.
  const active = model.units.filter((unit): unit is Proctype => unit.kind === "proctype" && unit.active !== undefined);
  if (active.length > 1 && nodesOf(model.units).some(dependsOnPids)) {
    const headings = active.map((unit) => ({ ...unit, body: [] }));
    add("start order", "of the active processes", active.map(({ name }) => name).join(), headings);
  }
  return parts;
}

function identityOf(unit: Exclude<Unit, { kind: "comment" }>): [Part["kind"], string] {
  switch (unit.kind) {
    case "proctype":
      return ["function", unit.name];
    case "inline":
      return ["inline", unit.name];
    case "typedef":
      return ["type", unit.name];
    case "mtype":
      return ["type", unit.subtype ? `mtype:${unit.subtype}` : "mtype"];
    case "declaration":
      return ["variable", unit.name];
    case "ltl":
    case "never":
    case "trace":
    case "notrace":
      return ["property", unit.name ?? unit.kind];
  }
}

function dependsOnPids(node: Node): boolean {
  if (node.kind === "reference") return node.name === "_pid" || node.name === "_last";
  if (node.kind === "builtin") return ["enabled", "pc_value", "get_priority"].includes(node.name);
  return node.kind === "setPriority" || ("pid" in node && node.pid !== undefined);
}

/** The names that mean something outside the process that declares them: to an `inline`, a claim, or as a global. */
function pinnedNames({ units }: Model): Set<string> {
  const names = new Set<string>();
  for (const unit of units) {
    if (unit.kind === "declaration") names.add(unit.name);
    if (unit.kind === "mtype") for (const name of unit.names) names.add(name);
    const nodes = nodesOf(unit);
    for (const node of nodes) {
      if (node.kind === "remoteLabel") names.add(node.label);
      if (node.kind === "remoteVariable") names.add(node.variable.name);
      if (unit.kind !== "inline") continue;
      for (const name of [...namesUsedBy(node), ...namesDeclaredBy(node)])
        if (!unit.parameters.includes(name)) names.add(name);
    }
  }
  return names;
}

function namesUsedBy(node: Node): string[] {
  return node.kind === "reference" ? [node.name] : node.kind === "goto" ? [node.label] : [];
}

function namesDeclaredBy(node: Node): string[] {
  const labels = "labels" in node ? (node.labels ?? []) : [];
  return node.kind === "declaration" ? [node.name, ...labels] : [...labels];
}

function processFingerprint(process: Proctype, pinned: ReadonlySet<string>): string {
  // Declarations that open the body and read no variable can stand in any order.
  const isMovable = (statement: Statement): boolean =>
    statement.kind === "declaration" &&
    !statement.labels?.length &&
    nodesOf(statement).every(({ kind }) => kind !== "reference" && kind !== "run");
  const opening = process.body.findIndex((statement) => !isMovable(statement));
  const declarations = opening < 0 ? process.body : process.body.slice(0, opening);
  const rest = { ...process, body: process.body.slice(declarations.length) };

  const nodes = [...nodesOf(rest), ...declarations];
  const own = new Set(nodes.flatMap(namesDeclaredBy).filter((name) => !pinned.has(name)));
  const numbers = new Map<string, string>();
  for (const name of nodes.flatMap((node) => [...namesDeclaredBy(node), ...namesUsedBy(node)])) {
    if (own.has(name) && !numbers.has(name)) numbers.set(name, `#${numbers.size}`);
  }
  const sorted = declarations.map((declaration) => fingerprintOf(declaration, numbers)).sort();
  return sorted.join() + fingerprintOf(rest, numbers);
}

function fingerprintOf(tree: object, numbers: ReadonlyMap<string, string> = new Map()): string {
  // How a label starts is what makes it an end, progress or accept label.
  const label = (name: string): string =>
    (/^(?:end|progress|accept)/.exec(name)?.[0] ?? "") + (numbers.get(name) ?? name);
  const copy = (part: unknown, isField = false): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map((item) => copy(item));
    const { kind } = part as Node;
    const renames = kind === "declaration" || (kind === "reference" && !isField);
    return Object.entries(part as Record<string, unknown>).flatMap(([key, value]) => {
      if (value === undefined || key === "span" || key === "spelling") return [];
      if (key === "labels") return [key, ...(value as string[]).map(label)];
      if (key === "label" && kind === "goto") return [key, label(value as string)];
      return [key, key === "name" && renames ? (numbers.get(value as string) ?? value) : copy(value, key === "field")];
    });
  };
  return JSON.stringify(copy(tree));
}

/** The part as the printer lays it out. With `numbered`, each line has the line in the file that it came from. */
export function linesOf(part: Part | undefined, numbered: boolean): TextLine[] {
  return (part?.units ?? []).flatMap((unit) => {
    const { text, offsets } = printModel({ units: [unit] });
    const texts = text.trimEnd().split("\n");
    if (part?.kind === "start order") return [{ text: texts[0].replace(/ \{.*/, "") }];

    const printed = { path: "", text };
    const origins = new Map([[1, unit.span]]);
    for (const [{ span }, start] of offsets) {
      const { line } = placeOf({ file: printed, start, end: start });
      if (!origins.has(line)) origins.set(line, span);
    }
    return texts.map((line, index) => {
      const span = numbered ? origins.get(index + 1) : undefined;
      return { text: line, line: span && placeOf(span).line };
    });
  });
}

/** One more temporary renumbers all later ones, and those lines have not changed for a reader. */
export function withoutTemporaries(text: string): string {
  return text.replace(/\btmp_\d+\b/g, "tmp");
}
