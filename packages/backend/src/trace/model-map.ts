/** The source map: finds the statement behind each place in the model's text, and tells what a run came to. */

import * as ir from "@c2pml/ir";
import type { Procedure, Program, Site, Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { placesBound } from "../bounds.ts";
import { limitName } from "../cells/lower.ts";
import { noteOf } from "../cells/notes.ts";
import { VIOLATIONS } from "../checks/progress.ts";
import type { Temporal } from "../checks/temporal.ts";
import type { Config } from "../config.ts";
import type { Emitted, Origin } from "../emit/model.ts";
import type { Layout } from "../layout/layout.ts";
import { Divergence } from "../replay/director.ts";
import { replay } from "../replay/replay.ts";
import type { Script } from "../replay/script.ts";
import { isAssertion } from "../simplify/tidy.ts";
import type { PrintedWords } from "../words/lower.ts";
import { fromWords } from "../words/variables.ts";
import { isUsersOwn, neverRun, plainSite, type Coverage } from "./coverage.ts";
import { cuesGivenBy, pathOf } from "./cues.ts";
import { ScriptReader } from "./script-reader.ts";
import type { SourceMap, Unreached } from "./source-map.ts";
import type { BoundReached, Finding, ModelPosition, ModelProcess, ModelRun, Story } from "./story.ts";

export interface MapParts {
  /** The program as it was given, and what was asked. */
  readonly source: Program;
  readonly config: Config;
  readonly temporal?: Temporal;
  readonly layout: Layout;
  /** The operators whose results depend on the order that is chosen for objects. */
  readonly reordered: ReadonlySet<string>;
  readonly emitted: Emitted;
  readonly offsets: ReadonlyMap<promela.Statement, number>;
  readonly called: ReadonlySet<Procedure>;
  /** What one of these threads never reached, another may have reached in its place. */
  readonly ordered: readonly Procedure[];
  readonly coverage: Coverage;
  readonly entry: Procedure;
}

const STANDSTILLS: Partial<Record<string, Finding>> = {
  ltl: { kind: "ltl", message: "a run violates the formula" },
  livelock: { kind: "livelock", message: "a thread runs for ever although every thread is scheduled fairly" },
  deadlock: { kind: "deadlock", message: "every thread that has not ended is blocked" },
};

export class ModelMap implements SourceMap {
  private readonly origins = new Map<number, Origin>();

  constructor(readonly parts: MapParts) {
    for (const [line, origin] of parts.emitted.origins) this.origins.set(parts.offsets.get(line)!, origin);
  }

  get hasBounds(): boolean {
    return [...this.origins.values()].some(({ statements }) => statements[0].kind === "limit");
  }

  /** The line of the proctype and, if that calls an inline that was made from statements too, the line in there. */
  originsAt({ span, inlinedAt }: ModelPosition): [Origin | undefined, Origin | undefined] {
    return inlinedAt
      ? [this.origins.get(inlinedAt.start), this.origins.get(span.start)]
      : [this.origins.get(span.start), undefined];
  }

  siteAt(position: ModelPosition): Site | undefined {
    const [origin] = this.originsAt(position);
    return origin && plainSite(origin.statements[0].site);
  }

  printed(position: ModelPosition, values: readonly number[]): ReturnType<SourceMap["printed"]> {
    const statement = this.originsAt(position)[0]?.statements[0];
    return statement?.kind === "print" && !noteOf(statement)
      ? { stream: statement.stream, text: printedBy(statement, values) }
      : undefined;
  }

  classify(run: ModelRun): (Finding & { readonly outcome: "violation" }) | BoundReached {
    const failed = this.failedIn(run);
    const site = failed && this.siteAt(run.position!);
    if (failed?.kind === "limit") {
      const { size = 0, next } = failed.bound ?? {};
      const { reason: description, ofMonitor } = failed;
      return { outcome: "bound", name: limitName(failed), description, size, next, site, ofMonitor };
    }
    const finding =
      failed?.kind === "check" ? { kind: failed.violation, message: failed.message, site } : this.standstill(run);
    if (!finding) throw new Error(`the generated model has an error of its own: ${run.message}`);
    return { outcome: "violation", ...finding };
  }

  tell(run: ModelRun): Story | BoundReached {
    const { source, config, temporal } = this.parts;
    const finding = this.classify(run);
    if (finding.outcome === "bound") return finding;
    if (run.isTail) return { ...finding, events: [], waiting: [] };
    try {
      return replay(source, config, this.scriptOf(run, finding), temporal);
    } catch (error) {
      // A pointer can be put together from the bytes of several, and where that leads depends on where the objects lie.
      const mayHelp = this.parts.layout.regions.some(({ exposed, placed }) => exposed && !placed);
      if (!(error instanceof Divergence) || !mayHelp) throw error;
      return { outcome: "bound", description: "the addresses of the objects", ...placesBound(config) };
    }
  }

  unreached(never: readonly ModelPosition[], byProcess: Parameters<SourceMap["unreached"]>[1]): Unreached[] {
    const startsOf = (positions: readonly ModelPosition[]): Set<number> =>
      new Set(positions.filter(({ inlinedAt }) => !inlinedAt).map(({ span }) => span.start));
    const proctypes = new Set(this.parts.emitted.proctypes.values());
    const lines = [...this.origins].filter(([, { procedure }]) => proctypes.has(procedure));
    // An inline has run if its first statement has.
    const firstsOfInlines = [
      ...ir.groupBy(
        never.filter(({ inlinedAt }) => inlinedAt),
        ({ inlinedAt }) => inlinedAt!.start,
      ),
    ];
    const idle = new Set([
      ...startsOf(never),
      ...firstsOfInlines.filter(([start]) => this.origins.get(start)?.statements.length === 2).map(([start]) => start),
    ]);
    const overall = this.parts.coverage.unreached(
      lines.map(([start, { statements }]) => [statements[0], !idle.has(start)]),
    );
    const roots = this.roots();
    const perThread = byProcess.flatMap(({ process, positions }) => {
      const [root, missed] = [this.procedureOf(process), startsOf(positions)];
      if (!root || !roots.includes(root) || this.parts.ordered.includes(root)) return [];
      const namesakes = roots.filter(({ name }) => name === root.name);
      const thread =
        namesakes.length > 1 ? `${root.name}[${namesakes.indexOf(root)}]` : `${root.name} (process ${process.pid})`;
      const assertions = lines.filter(
        ([, { procedure, statements }]) =>
          procedure === root && isAssertion(statements[0]) && isUsersOwn(statements[0]),
      );
      return neverRun(assertions.map(([start, { statements }]) => [statements[0], !missed.has(start)]))
        .filter(({ site }) => !overall.some((known) => known.site.statement === site.statement))
        .map((unreached) => ({ ...unreached, thread }));
    });
    return [...overall, ...perThread];
  }

  private procedureOf({ proctype }: ModelProcess): Procedure | undefined {
    return this.parts.emitted.proctypes.get(proctype);
  }

  private roots(): Procedure[] {
    return [...this.parts.emitted.proctypes.values()].filter(
      (procedure) => procedure !== this.parts.entry && !this.parts.called.has(procedure),
    );
  }

  /** Nothing for a process that has stopped, flushes buffers, or waits for its callee. */
  private standingAt(process: ModelProcess, position: ModelPosition): Statement | undefined {
    const from = (position.inlinedAt ?? position.span).start;
    const ahead = [...this.origins]
      .filter(([start, { procedure }]) => start >= from && procedure === this.procedureOf(process))
      .sort(([a], [b]) => a - b);
    const statement = ahead
      .map(([, { statements }]) => statements[0])
      .find(({ site }) => site.origin !== "clearing" && site.origin !== "formula");
    return statement?.site.origin === "buffer" || (statement?.kind === "primitive" && statement.name === "receive")
      ? undefined
      : statement;
  }

  private standstill({ kind }: ModelRun): Finding | undefined {
    const { guarantee } = this.parts.config;
    if (kind !== "livelock" || !guarantee) return STANDSTILLS[kind];
    const message =
      guarantee === "lock-freedom"
        ? "threads take steps for ever, and no call returns"
        : "a call that runs alone never returns";
    return { kind: VIOLATIONS[guarantee], message };
  }

  private failedIn({ kind, position }: ModelRun): Statement | undefined {
    const [outer, inner] = position && kind === "assertion" ? this.originsAt(position) : [];
    return (inner ?? outer)?.statements[0];
  }

  private scriptOf(run: ModelRun, finding: Finding): Script {
    const { emitted, offsets, entry, layout, reordered } = this.parts;
    const inner = finding.kind === "ltl" && new Set([...withinSteps(emitted.model)].map((line) => offsets.get(line)));
    const reader = new ScriptReader(
      {
        originsAt: (position) => this.originsAt(position),
        opensStep: inner ? (offset) => !inner.has(offset) : undefined,
      },
      [...emitted.proctypes].find(([, procedure]) => procedure === entry)![0],
    );
    const { directions } = reader.read(run.steps.slice(0, run.cycleStart));
    const cycle = run.cycleStart === undefined ? undefined : reader.read(run.steps.slice(run.cycleStart));
    const standing = run.waiting.flatMap(({ process, position }) => {
      const [thread, statement] = [reader.threadOf(process), this.standingAt(process, position)];
      return thread && statement ? [[thread, plainSite(statement.site)] as const] : [];
    });
    const [failed, last] = [this.failedIn(run), run.steps.at(-1)?.process];
    const note = failed && noteOf(failed);
    const failure = failed && {
      thread: reader.threadOf(last!)!,
      path: failed.site.source && reader.pathIn(last!, failed.site.source),
      behind: reader.behindIn(last!),
      leaking: note?.kind === "leak" ? note.family : undefined,
    };
    // An older value that was never written fails within its load.
    if (failure?.behind && failure.path && finding.kind === "uninitialized-read")
      directions.push({
        kind: "operation",
        thread: failure.thread,
        path: failure.path,
        behind: failure.behind,
        lines: [],
      });
    const cues = new Set([...this.origins.values()].flatMap(({ statements }) => statements.flatMap(cuesGivenBy)));
    const cued = [...cues].flatMap(({ statement: { site } }) => (site.source ? [pathOf(site.source)] : []));
    const namesakes = [...ir.groupBy(this.roots(), ({ name }) => name)];
    return {
      ...{ directions, cycle, finding, failure, layout, reordered, lastLines: reader.lines, length: run.steps.length },
      cued: ir.groupBy(cued, (path) => path.at(-1)!),
      standing: new Map(standing),
      repeated: new Set(namesakes.flatMap(([name, roots]) => (roots.length > 1 ? name : []))),
    };
  }
}

/** The lines of a model that go on with a step that another has begun. */
function withinSteps({ units }: promela.Model): Set<promela.Statement> {
  const inner = new Set<promela.Statement>();
  const visit = (lines: promela.Sequence, isAtomic: boolean, hasBegun: boolean): void =>
    lines.forEach((line, index) => {
      const goesOn = hasBegun || (isAtomic && index > 0);
      if (goesOn) inner.add(line);
      if ("options" in line) for (const option of line.options) visit(option, isAtomic, goesOn);
      else if (line.kind === "atomic") visit(line.body, true, goesOn);
    });
  for (const unit of units) if (unit.kind === "proctype") visit(unit.body, false, false);
  return inner;
}

/** The text that C would print, from the values that a `printf` of the model has. */
function printedBy({ pieces }: ir.Print, words: readonly number[]): string {
  let at = 0;
  const texts = pieces.map((piece: string | PrintedWords) => {
    if (typeof piece === "string") return piece;
    return piece.words
      ? ir.formatValue(piece.format, fromWords(words.slice(at, (at += piece.words)), !!piece.signed))
      : "";
  });
  return texts.join("");
}
