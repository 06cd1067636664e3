/**
 * Cues tie a run of the model to the program as it was given. Each operation whose moment or outcome can matter has one,
 * and one line of the model gives it, once each time that the operation runs. They travel in three stages:
 *
 * 1. `noteSource`: a statement of the first copy knows which one it was copied from, and inlining adds the calls.
 * 2. `markCues`: when the steps are fixed, the statement gets its cue, which all that it is lowered to inherits.
 * 3. `anchorCues`: when all that is useless has been dropped, one of those that are left is to give the cue.
 *
 * An operation of which nothing is left has no cue, and needs none: nothing in the model depends on it.
 *
 *     x = *p;   ⟶   check(p != 0); x = mem[p];   of which the second gives the cue of the load
 */

import * as ir from "@c2pml/ir";
import type { Procedure, Program, Role, Source, Statement } from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import { isGhostAccess } from "../analysis/movers.ts";
import type { Values } from "../analysis/values.ts";
import type { NotedSite } from "../cells/notes.ts";
import type { Pass } from "../pass.ts";

export const cues: Pass = {
  name: "cues",
  summary: "marks the operations that a replay must be told of",
  preserves: [VALUES],
  run: (unit) => markCues(unit.program, unit.get(VALUES)),
  remark: ({ site }: { readonly site: NotedSite }) => site.cue && `cue: ${site.cue.kind}`,
};

export const anchors: Pass = {
  name: "anchors",
  summary: "picks the one statement that tells a replay of each operation",
  run: ({ program }) => program.procedures.forEach(anchorCues),
  remark: (statement) => cuesGivenBy(statement).map(({ kind }) => `gives the cue: ${kind}`)[0],
};

export interface Cue {
  readonly kind:
    | Exclude<Role, "program-end" | "rehearsal" | "flush">
    /** The operation is made. */
    | "operation"
    /** A process starts that stands for a call, or for a thread's store buffer. */
    | "call"
    | "flusher"
    | "exit";
  /** As it was when the steps were fixed. */
  readonly statement: Statement;
}

const CUED = new Set<Statement["kind"]>([
  ...(["load", "store", "await", "acquire", "release", "allocate", "free"] as const),
  ...(["choose", "spawn", "observe", "section"] as const),
]);
const SOURCED = new Set<Statement["kind"]>([...CUED, "call", "join", "exit", "loop", "label"]);

export function noteSource(copy: Statement, original: Statement): void {
  if (SOURCED.has(copy.kind)) setSite(copy, { ...copy.site, source: original });
}

/** The calls that lead to a statement, the outermost first, and then the statement. */
export function pathOf(source: Source): Statement[] {
  const path = flattened(source);
  // The model calls what runs as a thread ends from the thread's exit, where the program has left all its calls.
  return path.slice(path.slice(0, -1).findLastIndex(({ kind }) => kind !== "call") + 1);
}

function flattened(source: Source): Statement[] {
  return "kind" in source ? [source] : source.flatMap(flattened);
}

function markCues({ procedures }: Program, values: Values): void {
  for (const { body } of procedures)
    ir.forEachStatement(body, (statement) => {
      const kind = cueKindOf(statement, values);
      if (kind) setSite(statement, { ...statement.site, cue: { kind, statement } });
    });
}

function cueKindOf(statement: Statement, values: Values): Cue["kind"] | undefined {
  const { role, source, thread, origin } = statement.site;
  if (statement.kind === "yield" || role === "rehearsal" || role === "flush") return undefined;
  if (role && role !== "program-end") return role;
  if (statement.kind === "spawn" && origin === "buffer" && thread) return "flusher";
  if (!source) return undefined;
  if (statement.kind === "probe") return statement.purpose === "access" ? "operation" : undefined;
  if (statement.kind === "call") return ir.calleeOf(statement)!.origin === "monitor" ? undefined : "call";
  if (statement.kind === "exit") return "exit";
  if (!CUED.has(statement.kind) || isGhostAccess(statement, values)) return undefined;
  return ir.innermost(source).kind === statement.kind || statement.kind === "spawn" ? "operation" : undefined;
}

const SILENT = new Set<Statement["kind"]>(["label", "goto", "loop", "yield", "return"]);

/** The one that decides something gives the cue, or else the last: by then the operation has waited and been checked. */
function anchorCues({ body }: Procedure): void {
  const visit = (block: readonly Statement[], given: ReadonlySet<Cue>): void => {
    const anchors = new Map<Cue, Statement>();
    for (const statement of block) {
      const { cue } = statement.site as NotedSite;
      if (!cue || given.has(cue) || SILENT.has(statement.kind)) continue;
      const known = anchors.get(cue)?.kind;
      if (known !== "choose" && known !== "spawn") anchors.set(cue, statement);
    }
    for (const [cue, anchor] of anchors) if (!waitsInside(anchor)) setSite(anchor, { ...anchor.site, gives: [cue] });
    for (const statement of block) {
      const { cue } = statement.site as NotedSite;
      const isDone = cue && (given.has(cue) || anchors.get(cue) !== statement || !waitsInside(statement));
      for (const inner of ir.blocksOf(statement)) visit(inner, isDone ? new Set([cue]) : NONE);
    }
  };
  visit(body, NONE);
}

const NONE: ReadonlySet<Cue> = new Set();

function waitsInside(statement: Statement): boolean {
  return statement.kind === "if" && ir.someStatement([statement], ({ kind }) => kind === "yield");
}

export function cuesGivenBy({ site }: { readonly site: NotedSite }): readonly Cue[] {
  return site.gives ?? [];
}

/** A statement gets no line of its own, so the one that runs next gives its cues. */
export function handOver(from: Statement, to: Statement): void {
  const cues = cuesGivenBy(from);
  if (cues.length > 0) setSite(to, { ...to.site, gives: [...cues, ...cuesGivenBy(to)] });
}

/** In place, since the analyses know a statement by its identity. */
function setSite(statement: Statement, site: NotedSite): void {
  Object.assign(statement, { site });
}
