/**
 * Writes a library model: how to call it, its sizes, its heaps, and a proctype for each function. A harness and its
 * monitor come after all of that, and take only the names that are left.
 */

import * as ir from "@c2pml/ir";
import type { Global, Procedure, Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { printModel } from "@c2pml/promela";
import { fail } from "@c2pml/source";
import { callOrder } from "../analysis/calls.ts";
import { HELPERS } from "../cells/context.ts";
import { STORAGE } from "../cells/storage.ts";
import { Globals, number, typeFor } from "../emit/globals.ts";
import { declared, idling, lockingInline, parameterNames } from "../emit/model.ts";
import { Scope } from "../emit/names.ts";
import { BodyWriter, OWN_NAMES, type Surroundings } from "../emit/statements.ts";
import type { Fact, Pass, Unit } from "../pass.ts";
import { countUses } from "../simplify/dead-code.ts";
import { WORDS } from "../words/lower.ts";
import { heading, monitorComment } from "./heading.ts";
import { HEAPS } from "./heaps.ts";
import { Polisher } from "./lines.ts";
import { LOWERING } from "./lower.ts";
import { ORDER_NAMES } from "./order.ts";
import { Outliner } from "./outlines.ts";
import { harnessOf, isOutside, printedOf } from "./parts.ts";

type Line = promela.Statement;

export interface LibraryText {
  readonly text: string;
  /** What each statement of the model came from, by where it starts in the text. */
  readonly origins: ReadonlyMap<number, Statement>;
  /** Where more of an address than its order decides something. */
  readonly dependsOnLayoutAt?: ir.Site;
}

export const LIBRARY_TEXT: Fact<LibraryText> = { name: "the library model" };
/** The names of the external functions that the model does without. */
export const LEFT_OUT: Fact<readonly string[]> = { name: "the functions that are left out" };

export const emitLibrary: Pass = {
  name: "emit-library",
  summary: "writes the Promela",
  run: (unit) => unit.set(LIBRARY_TEXT, new LibraryWriter(unit).write()),
};

const CHANNEL = "chan any_reply = [0] of { int };  /* Unused: SPIN takes no send unless it knows of such a channel. */";

const SKIP: Line = { kind: "condition", expression: { kind: "number", value: 1, spelling: "skip" } };

class LibraryWriter implements Surroundings {
  readonly globals: Globals;
  readonly replyWidth = 1;
  private readonly scope = new Scope();
  private readonly origins = new Map<Line, readonly Statement[]>();
  private readonly outliner = new Outliner(this.origins, this.scope);
  private readonly locks = new Set<"lock" | "unlock">();
  private readonly parameterNames = new Map<Procedure, string[]>();
  private readonly words: Global[];

  constructor(private readonly unit: Unit) {
    const [{ placements }, { variables, declared }] = [unit.get(STORAGE), unit.get(WORDS)];
    this.words = declared.flatMap((global) =>
      placements.get(global)!.users ? variables.ofGlobal(global).words : (variables.globals.get(global)?.words ?? []),
    );
    const stores = unit.program.procedures
      .flatMap(({ body }) => ir.allStatements(body))
      .filter((store) => store.kind === "store");
    const written = new Set([
      ...stores.map(({ address }) => (address as ir.Cell).global),
      ...this.words.filter((word) => placements.get(word)!.users),
    ]);
    const avoided = [
      ...Object.values(OWN_NAMES),
      ...ORDER_NAMES,
      "the_slot",
      "any_reply",
      ...parameterNames(unit.get(HELPERS).comments),
    ];
    this.scope.reserve(...avoided);
    this.globals = new Globals(
      placements,
      variables.ranges,
      written,
      this.scope,
      avoided.filter((name) => name.startsWith("the_")),
    );
  }

  nameOf(procedure: Procedure): string {
    return this.scope.name(procedure, procedure.name, this.isHelper(procedure) ? "inline" : "proctype");
  }

  isCalled(procedure: Procedure): boolean {
    return this.unit.get(WORDS).called.has(procedure);
  }

  lockInline(kind: "lock" | "unlock"): string {
    this.locks.add(kind);
    return this.scope.name(kind, kind, "inline");
  }

  record(line: Line, statements: readonly Statement[]): void {
    this.origins.set(line, statements);
  }

  private isHelper(procedure: Procedure): boolean {
    return this.unit.get(HELPERS).has(procedure);
  }

  write(): LibraryText {
    const { unit } = this;
    const { signatures, makers, dependsOnLayoutAt } = unit.get(LOWERING);
    const [heaps, { placements }] = [unit.get(HEAPS), unit.get(STORAGE)];
    const procedures = printedOf(unit.program);
    const [own, outside] = [procedures.filter((each) => !isOutside(each)), procedures.filter(isOutside)];
    const ownGlobals = mentionedBy(own);
    const harness = harnessOf(unit.program);
    const isOwn = (word: Global): boolean => ownGlobals.has(word) || !!placements.get(word)!.users;
    for (const procedure of [...makers.values(), ...signatures.keys(), ...own]) this.nameOf(procedure);
    if (own.some(({ body }) => ir.someStatement(body, (part) => part.kind === "primitive" || part.kind === "check")))
      for (const kind of ["lock", "unlock"] as const) this.scope.name(kind, kind, "inline");

    const units = this.part(own, this.words.filter(isOwn));
    const first = units.find((each) => each.kind === "declaration" && each.length);
    if (first && heaps.all.some(({ global }) => !global))
      Object.assign(first, { comment: "A pointer is the number of a slot. Slot 0 is null, and is never valid." });
    if (harness) {
      const theirs = mentionedBy(outside);
      const globals = this.words.filter((word) => !isOwn(word) && theirs.has(word));
      const isJudged = globals.some(({ name }) => name.startsWith("monitor_"));
      const monitor = outside.some(({ origin }) => origin === "monitor") ? "computed" : isJudged ? "tabled" : undefined;
      units.push({ kind: "comment", text: monitorComment(monitor) }, ...this.part(outside, globals));
    }
    const [late] = this.globals.lateValues;
    if (late) fail(unit.site.span, `a library model cannot give '${late.global.name}' so many initial values`);

    const text = heading({
      functions: [...signatures].map(([procedure, signature]) => ({
        name: this.nameOf(procedure),
        parameters: this.parameterNames.get(procedure)!,
        signature,
      })),
      heaps: [...makers].map(([heap, maker]) => ({ heap, maker: this.nameOf(maker) })),
      numbersThreads: [...signatures.values()].some(({ self }) => self),
      hasOneLayout: !!dependsOnLayoutAt,
      leftOut: unit.find(LEFT_OUT) ?? [],
    });
    const paragraphs = [
      printModel({ units: [{ kind: "comment", text }] }).text.trimEnd(),
      heaps.macros.lines.join("\n"),
      CHANNEL,
    ];
    const head = paragraphs.map((paragraph) => paragraph && `${paragraph}\n\n`).join("");
    const body = printModel({ units });
    const placed = [...body.offsets].filter(([line]) => this.origins.has(line));
    return {
      text: head + body.text,
      dependsOnLayoutAt,
      origins: new Map(placed.map(([line, offset]) => [head.length + offset, this.origins.get(line)![0]])),
    };
  }

  private part(procedures: readonly Procedure[], words: readonly Global[]): promela.Unit[] {
    const { globals, scope, locks } = this;
    const known = { typedefs: globals.typedefs.length, locks: new Set(locks), outlines: this.outliner.inlines.length };
    for (const procedure of procedures) this.nameOf(procedure);
    globals.declare(words, undefined, scope);
    const helpers = procedures.filter((procedure) => this.isHelper(procedure));
    const byName = helpers.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const ordered = callOrder({ ...this.unit.program, procedures: byName }).flat();
    const inlines = ordered.filter((helper) => helpers.includes(helper)).flatMap((helper) => this.inline(helper));
    const proctypes = procedures
      .filter((procedure) => !this.isHelper(procedure))
      .map((procedure) => this.proctype(procedure));
    const locking = (["lock", "unlock"] as const)
      .filter((kind) => locks.has(kind) && !known.locks.has(kind))
      .map((kind) => lockingInline(kind, this.lockInline(kind)))
      .map((inline): promela.Inline => ({ ...inline, body: [{ kind: "atomic", body: inline.body }] }));
    return [
      ...globals.typedefs.slice(known.typedefs),
      ...globals.declarationsOf(undefined),
      ...inlines.filter(({ kind }) => kind === "declaration"),
      ...inlines.filter(({ kind }) => kind === "inline"),
      ...locking,
      ...this.outliner.inlines.slice(known.outlines),
      ...proctypes,
    ];
  }

  private body(
    procedure: Procedure,
    scope: Scope,
  ): { writer: BodyWriter; lines: Line[]; locals: promela.Declaration[] } {
    const isHelper = this.isHelper(procedure);
    const writer = new BodyWriter(procedure, scope, new Scope(scope), this, isHelper);
    // Labels are named while the body is written, and must not take the name of a local that comes later.
    const targets = ir.allStatements(procedure.body).flatMap((statement) => ir.targetOf(statement) ?? []);
    if (!isHelper) for (const local of [...procedure.parameters, ...targets]) writer.nameOf(local);
    const polisher = new Polisher(this.origins, countUses(procedure.body));
    const lines = polisher.block(writer.write(), isHelper || isOutside(procedure) ? "all" : undefined);
    const locals = [...writer.locals].filter(
      (local) => !procedure.parameters.includes(local) && !polisher.dropped.has(local),
    );
    return {
      writer,
      lines,
      locals: locals.map((local) => declared(writer.nameOf(local), typeFor(local.range!, isHelper ? "byte" : "bit"))),
    };
  }

  /** Each is one step, so that a driver can call it. */
  private inline(helper: Procedure): promela.Unit[] {
    for (const parameter of helper.parameters) this.scope.alias(parameter, parameter.name);
    const { lines, locals } = this.body(helper, this.scope);
    const parameters = [...helper.parameters.map(({ name }) => name), ...(helper.result ? [OWN_NAMES.result] : [])];
    // The assertion of an allocator stands first, and its comment then serves for the whole.
    const comment = this.unit.get(HELPERS).comments.get(helper) || lines[0]?.comment;
    if (comment === lines[0]?.comment) Object.assign(lines[0], { comment: undefined });
    return [
      ...locals.map((local): promela.Unit => ({ ...local, visibility: "hidden" })),
      { kind: "inline", name: this.nameOf(helper), parameters, body: [{ kind: "atomic", body: lines }], comment },
    ];
  }

  private proctype(procedure: Procedure): promela.Proctype {
    const { writer, lines, locals } = this.body(procedure, new Scope(this.scope));
    const variables = [...writer.locals].filter(({ temporary }) => !temporary).map((local) => writer.nameOf(local));
    const has = (name: ir.Primitive["name"]): boolean =>
      ir.someStatement(procedure.body, (part) => part.kind === "primitive" && part.name === name);
    const reply: Line = {
      ...declared(OWN_NAMES.reply, "chan"),
      initial: { kind: "channel", capacity: number(0), fields: ["int"] },
    };
    const parking: Line[] = [
      { kind: "goto", label: OWN_NAMES.done },
      {
        ...idling(OWN_NAMES.parked),
        comment: "The thread has stopped for good. Others that are blocked now are no deadlock.",
      },
    ];
    const parameters = procedure.parameters.map((local) => declared(writer.nameOf(local), typeFor(local.range!)));
    this.parameterNames.set(
      procedure,
      parameters.map(({ name }) => name),
    );
    return {
      kind: "proctype",
      name: this.nameOf(procedure),
      active: procedure === harnessOf(this.unit.program) ? number(1) : undefined,
      parameters: [...(this.isCalled(procedure) ? [declared(OWN_NAMES.caller, "chan")] : []), ...parameters],
      body: [
        ...(has("receive") ? [reply] : []),
        ...locals,
        ...(lines.length > 0 ? this.outliner.block(lines, new Set(variables)) : [SKIP]),
        ...(has("park") ? parking : []),
        ...(has("park") || writer.returnsEarly ? [{ ...SKIP, labels: [OWN_NAMES.done] }] : []),
      ],
    };
  }
}

function mentionedBy(procedures: readonly Procedure[]): Set<Global> {
  const mentioned = new Set<Global>();
  for (const operand of procedures.flatMap(({ body }) => ir.allStatements(body)).flatMap(ir.operandsOf))
    ir.forEachPart(operand, (part) => part.kind === "cell" && mentioned.add(part.global));
  return mentioned;
}
