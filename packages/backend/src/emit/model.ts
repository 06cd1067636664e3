/**
 * Puts the model together: typedefs, globals, inlines, a proctype for each procedure, and the property.
 *
 *     main() { atomic { x = 1; check(x); } }   ⟶   bit x; active proctype main() { atomic { x = 1; assert(x) } }
 */

import * as ir from "@c2pml/ir";
import type { Global, Local, Procedure, Program, Site, Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { printModel, type PrintedModel } from "@c2pml/promela";
import { callOrder } from "../analysis/calls.ts";
import type { Interval } from "../analysis/interval.ts";
import { HELPERS } from "../cells/context.ts";
import { OWN_PID, type Switches } from "../cells/processes.ts";
import { cell, lengthsOf, type Placement } from "../cells/storage.ts";
import { CLAIM } from "../checks/claim.ts";
import { atomsOf, mapAtoms } from "../checks/formulas.ts";
import { PLAN } from "../layout/plan.ts";
import type { Fact, Pass } from "../pass.ts";
import { completes } from "../simplify/tidy.ts";
import { WORDS } from "../words/lower.ts";
import { expressionOf } from "./expressions.ts";
import { Globals, number, typeFor } from "./globals.ts";
import { Scope } from "./names.ts";
import { BodyWriter, OWN_NAMES, reference, type Surroundings } from "./statements.ts";

export const MODEL: Fact<PrintedModel & { readonly emitted: Emitted }> = { name: "the model" };

export const emit: Pass = {
  name: "emit",
  summary: "writes the Promela",
  run(unit) {
    const [{ storage }, { variables, declared, called, switches }] = [unit.get(PLAN), unit.get(WORDS)];
    const globals = declared.flatMap((global) => variables.globals.get(global)?.words ?? []);
    const emitted = new ModelWriter({
      ...{ program: unit.program, called, switches, ranges: variables.ranges },
      placements: new Map(globals.map((word) => [word, storage.placements.get(word)!])),
      helpers: unit.get(HELPERS).comments,
      subroutines: unit.get(HELPERS).subroutines,
      formula: unit.find(CLAIM),
      heading: "Generated from C by c2pml. Each atomic block is one step of a thread.",
    }).write();
    unit.set(MODEL, { ...printModel(emitted.model), emitted });
  },
};

/** A program that is ready to be printed. */
interface Finished {
  readonly program: Program;
  /** In the order of their declarations. */
  readonly placements: ReadonlyMap<Global, Placement>;
  readonly ranges: ReadonlyMap<Global, Interval>;
  readonly helpers: ReadonlyMap<Procedure, string>;
  readonly subroutines: ReadonlySet<Procedure>;
  readonly called: ReadonlySet<Procedure>;
  readonly switches: Switches;
  readonly formula?: promela.Formula<ir.Expression>;
  readonly heading: string;
}

/** What a line of the model came from. */
export interface Origin {
  readonly statements: readonly Statement[];
  readonly procedure: Procedure;
}

export interface Emitted {
  readonly model: promela.Model;
  readonly origins: ReadonlyMap<promela.Statement, Origin>;
  readonly proctypes: ReadonlyMap<string, Procedure>;
  readonly globals: Globals;
  readonly localNames: ReadonlyMap<Local, string>;
}

type Line = promela.Statement;

/** SPIN reads these as operators anywhere in a formula. */
const FORMULA_WORDS = "U V W X always eventually until weakuntil stronguntil release implies equivalent next".split(
  " ",
);

const test = (expression: promela.Expression): Line => ({ kind: "condition", expression });
const compare = (left: string, right: promela.Expression): promela.Expression => ({
  kind: "binary",
  operator: "==",
  left: reference(left),
  right,
});

/** Waits until nothing else can move, and then idles, so that the threads that are left blocked are no deadlock. */
export const idling = (...labels: string[]): Line => ({
  kind: "do",
  labels: [...labels, "progress_idle"],
  options: [[test(reference("timeout"))]],
});

class ModelWriter implements Surroundings {
  readonly globals: Globals;
  readonly replyWidth: number;
  private readonly scope = new Scope();
  private readonly used: Global[];
  private readonly origins = new Map<Line, Origin>();
  private readonly localNames = new Map<Local, string>();
  private readonly lockInlines = new Map<"lock" | "unlock", string>();
  private readonly usedLockInlines = new Set<"lock" | "unlock">();
  private current!: Procedure;

  constructor(private readonly finished: Finished) {
    const { program, placements, ranges, switches, formula } = finished;
    const all = program.procedures.flatMap(({ body }) => ir.allStatements(body));
    const mentioned = new Set<Global | undefined>([switches.halted, switches.sectionOwner]);
    for (const operand of [...all.flatMap(ir.operandsOf), ...(formula ? atomsOf(formula) : [])])
      ir.forEachPart(operand, (part) => part.kind === "cell" && mentioned.add(part.global));
    this.used = [...placements.keys()].filter((global) => mentioned.has(global));
    const written = new Set(
      all.flatMap((store) => (store.kind === "store" ? [(store.address as ir.Cell).global] : [])),
    );
    const avoided = [
      ...Object.values(OWN_NAMES),
      "the_slot",
      ...parameterNames(finished.helpers),
      "property",
      "watch_halt",
      ...(formula ? FORMULA_WORDS : []),
    ];
    this.scope.reserve(...avoided);
    this.globals = new Globals(
      placements,
      ranges,
      written,
      this.scope,
      avoided.filter((name) => name.startsWith("the_") || FORMULA_WORDS.includes(name)),
    );
    this.replyWidth = all.reduce(
      (width, send) => Math.max(width, send.kind === "primitive" && send.name === "send" ? send.operands.length : 1),
      1,
    );
  }

  nameOf(procedure: Procedure): string {
    const name = procedure === this.finished.program.entry && procedure.origin === "library" ? "main" : procedure.name;
    return this.scope.name(procedure, name, this.finished.helpers.has(procedure) ? "inline" : "proctype");
  }

  isCalled(procedure: Procedure): boolean {
    return this.finished.called.has(procedure);
  }

  lockInline(kind: "lock" | "unlock"): string {
    this.usedLockInlines.add(kind);
    return this.lockInlines.get(kind)!;
  }

  record(line: Line, statements: readonly Statement[]): void {
    this.origins.set(line, { statements, procedure: this.current });
  }

  write(): Emitted {
    const { program, helpers, heading, formula, switches } = this.finished;
    const entry = program.entry!;
    const { scope, globals } = this;
    const processes = [
      ...program.procedures.filter((procedure) => !helpers.has(procedure) && procedure !== entry),
      entry,
    ];
    for (const procedure of [entry, ...processes]) this.nameOf(procedure);
    globals.declare(this.used, undefined, scope);
    const hasLocks = program.procedures.some(({ body }) =>
      ir.someStatement(
        body,
        (part) =>
          (part.kind === "check" && part.violation === "lock-misuse") ||
          (part.kind === "primitive" && part.name === "wait"),
      ),
    );
    for (const kind of hasLocks ? (["lock", "unlock"] as const) : [])
      this.lockInlines.set(kind, scope.name(kind, kind, "inline"));

    const ordered = callOrder(program)
      .flat()
      .filter((procedure) => helpers.has(procedure));
    const inlines = ordered.flatMap((helper) => this.inline(helper));
    const scopes = new Map(processes.map((procedure) => [procedure, new Scope(scope)]));
    for (const [procedure, own] of scopes) globals.declare(this.used, procedure, own);
    const proctypes = processes.map((procedure) => this.proctype(procedure, scopes.get(procedure)!));
    const units: promela.Unit[] = [
      { kind: "comment", text: heading },
      ...globals.typedefs,
      ...globals.declarationsOf(undefined),
      ...inlines.filter(({ kind }) => kind === "declaration"),
      ...[...this.lockInlines.keys()]
        .filter((kind) => this.usedLockInlines.has(kind))
        .map((kind) => lockingInline(kind, this.lockInlines.get(kind)!)),
      ...inlines.filter(({ kind }) => kind === "inline"),
      ...(switches.halted ? [this.watchdog(switches.halted)] : []),
      ...proctypes,
      ...(formula
        ? [{ kind: "ltl", name: "property", formula: mapAtoms(formula, (atom) => this.expression(atom)) } as const]
        : []),
    ];
    return {
      model: { units },
      origins: this.origins,
      proctypes: new Map(processes.map((procedure) => [this.nameOf(procedure), procedure])),
      globals,
      localNames: this.localNames,
    };
  }

  private expression(expression: ir.Expression): promela.Expression {
    return expressionOf(expression, this.globals, ({ name }) => name);
  }

  /** Its body, and the declarations of its locals other than the parameters. */
  private body(
    procedure: Procedure,
    scope: Scope,
  ): { writer: BodyWriter; lines: Line[]; locals: promela.Declaration[] } {
    this.current = procedure;
    const isHelper = this.finished.helpers.has(procedure);
    const labels = new Scope(scope);
    const writer = new BodyWriter(procedure, scope, labels, this, isHelper);
    // Labels are named while the body is written, and must not take the name of a local that comes later.
    if (!isHelper) {
      procedure.parameters.forEach((local) => writer.nameOf(local));
      const all = ir.allStatements(procedure.body);
      for (const target of all.map(ir.targetOf)) if (target) writer.nameOf(target);
    }
    const lines = writer.write();
    for (const local of writer.locals) this.localNames.set(local, writer.nameOf(local));
    const locals = [...writer.locals].filter((local) => !procedure.parameters.includes(local));
    return {
      writer,
      lines,
      locals: locals.map((local) => declared(writer.nameOf(local), typeFor(local.range!, isHelper ? "byte" : "bit"))),
    };
  }

  private inline(helper: Procedure): promela.Unit[] {
    const name = this.nameOf(helper);
    for (const parameter of helper.parameters) this.scope.alias(parameter, parameter.name);
    const { lines, locals } = this.body(helper, this.scope);
    const parameters = [
      ...helper.parameters.map((parameter) => parameter.name),
      ...(helper.result ? [OWN_NAMES.result] : []),
    ];
    const scratch = locals.map((local): promela.Unit => ({ ...local, visibility: "hidden" }));
    const [comment, isSubroutine] = [this.finished.helpers.get(helper), this.finished.subroutines.has(helper)];
    return [...scratch, { kind: "inline", name, parameters, body: lines, comment, isSubroutine }];
  }

  private proctype(procedure: Procedure, scope: Scope): promela.Proctype {
    const { program, helpers, switches } = this.finished;
    const isEntry = procedure === program.entry;
    if (isEntry) this.addLateValues(procedure);
    const { writer, lines, locals } = this.body(procedure, scope);
    const reaches = (found: (statement: Statement) => boolean, { body }: Procedure): boolean =>
      ir.someStatement(
        body,
        (part) =>
          found(part) ||
          (part.kind === "call" && helpers.has(ir.calleeOf(part)!) && reaches(found, ir.calleeOf(part)!)),
      );
    const has = (name: ir.Primitive["name"]): boolean =>
      reaches((part) => part.kind === "primitive" && part.name === name, procedure);
    const fields = Array.from({ length: this.replyWidth }, () => "int");
    const reply: Line[] = has("receive")
      ? [{ ...declared(OWN_NAMES.reply, "chan"), initial: { kind: "channel", capacity: number(0), fields } }]
      : [];
    const last = procedure.body.at(-1);
    const passesParking =
      has("park") &&
      (completes(procedure.body.flatMap((step) => (step.kind === "atomic" ? step.body : [step]))) ||
        !last ||
        ir.someStatement([last], ({ kind }) => kind === "return"));
    const ending: Line[] = [
      ...(passesParking ? [{ kind: "goto", label: OWN_NAMES.done } as const] : []),
      ...(has("park")
        ? [
            {
              ...idling(OWN_NAMES.parked),
              comment: "The thread has stopped for good. Others that are blocked now are no deadlock.",
            },
          ]
        : []),
      ...(passesParking || writer.returnsEarly
        ? [{ ...test({ kind: "number", value: 1, spelling: "skip" }), labels: [OWN_NAMES.done] }]
        : []),
    ];
    const owner = switches.sectionOwner && cell(switches.sectionOwner);
    const mayMove = ir.and(
      ...(switches.halted ? [ir.not(cell(switches.halted))] : []),
      ...(owner ? [ir.or(ir.not(owner), ir.equals(owner, ir.plus(OWN_PID, 1)))] : []),
    );
    return {
      kind: "proctype",
      name: this.nameOf(procedure),
      active: isEntry ? number(1) : undefined,
      parameters: [
        ...(this.isCalled(procedure) ? [declared(OWN_NAMES.caller, "chan")] : []),
        ...procedure.parameters.map((local) => declared(writer.nameOf(local), typeFor(local.range!))),
      ],
      provided: mayMove.kind === "constant" ? undefined : this.expression(mayMove),
      body: [
        ...reply,
        ...this.globals.declarationsOf(procedure),
        ...locals,
        ...(lines.length > 0 ? lines : [test({ kind: "number", value: 1, spelling: "skip" })]),
        ...ending,
      ],
    };
  }

  private addLateValues(entry: Procedure): void {
    const site: Site = { span: entry.span, statement: entry.span, origin: "entry" };
    const stores = this.globals.lateValues.map(({ global, position, value }): Statement => {
      const [, inner] = lengthsOf(global);
      const indices = inner ? [Math.floor(position / inner), position % inner] : [position];
      return {
        kind: "store",
        address: cell(global, ...indices.map((index) => ir.constant(index))),
        value: ir.constant(value),
        order: "plain",
        text: "",
        site,
      };
    });
    if (stores.length > 0) entry.body.unshift({ kind: "atomic", form: "step", body: stores, site });
  }

  private watchdog(halted: Global): promela.Proctype {
    const body = [{ ...test(this.expression(cell(halted))), labels: ["end_running"] }, idling()];
    return {
      kind: "proctype",
      name: "watch_halt",
      active: number(1),
      parameters: [],
      body,
      comment: "When the program is over, the threads that are left are no deadlock.",
    };
  }
}

/** SPIN puts an inline's arguments wherever the names of its parameters stand, so nothing else may have those. */
export function parameterNames(helpers: ReadonlyMap<Procedure, string>): string[] {
  const names = [...helpers.keys()].flatMap(({ parameters }) => parameters.map(({ name }) => name));
  return names.filter((name) => name.startsWith("the_"));
}

export function lockingInline(kind: "lock" | "unlock", name: string): promela.Inline {
  const { lock, owner } = OWN_NAMES;
  const set = (value: promela.Expression): Line => ({ kind: "assign", target: reference(lock), value });
  const body: Line[] =
    kind === "lock"
      ? [test(compare(lock, number(0))), set(reference(owner))]
      : [{ kind: "assert", expression: compare(lock, reference(owner)) }, set(number(0))];
  const comment =
    kind === "lock"
      ? "Waits until the lock is free, and takes it in the same step."
      : "Only its owner may release a lock.";
  return { kind: "inline", name, parameters: [lock, owner], body, comment };
}

export function declared(name: string, type: string): promela.Declaration {
  return { kind: "declaration", type, name };
}
