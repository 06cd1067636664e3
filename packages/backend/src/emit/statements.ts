/** Writes the body of one procedure as Promela, keeping its structure: `if` and `do`, and a `goto` only where C needs one. */

import * as ir from "@c2pml/ir";
import { isSame, type Label, type Local, type Procedure, type Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { noteOf } from "../cells/notes.ts";
import { survivesAsArgument } from "../polish/arguments.ts";
import { isVisible } from "../polish/shape.ts";
import { handOver } from "../trace/cues.ts";
import { expressionOf } from "./expressions.ts";
import { number, type Globals } from "./globals.ts";
import type { Scope } from "./names.ts";
import { formatFor, quoted } from "./text.ts";

type Line = promela.Statement;

/** What the model as a whole gives to each body, and learns from it. */
export interface Surroundings {
  readonly globals: Globals;
  /** The words of a message on a return channel. */
  readonly replyWidth: number;
  nameOf(procedure: Procedure): string;
  isCalled(procedure: Procedure): boolean;
  /** The name of the inline that takes or releases a lock. */
  lockInline(kind: "lock" | "unlock"): string;
  /** The line is what these statements became. */
  record(line: Line, statements: readonly Statement[]): void;
}

/** The names that every process may use. The parameters of inlines must be like no other name, since SPIN pastes text. */
export const OWN_NAMES = {
  caller: "caller",
  reply: "reply",
  done: "done",
  parked: "parked",
  result: "the_result",
  lock: "the_lock",
  owner: "the_owner",
};

const UNQUOTED = new Set<ir.Origin | undefined>(["clearing", "return", "roots"]);

/** SPIN cannot merge a longer row of assignments. */
const LONGEST_ROW = 120;

export const reference = (name: string): promela.Reference => ({ kind: "reference", name });
const condition = (expression: promela.Expression): Line => ({ kind: "condition", expression });
const skip = (): Line => condition({ kind: "number", value: 1, spelling: "skip" });

export class BodyWriter {
  readonly locals = new Set<Local>();
  returnsEarly = false;
  private readonly breaks = new Set<Statement>();
  private readonly targets = new Set<Label>();
  private readonly weights = new Map<ir.Site["statement"], number>();
  private lastQuoted?: ir.Site["statement"];

  constructor(
    private readonly procedure: Procedure,
    private readonly scope: Scope,
    private readonly labels: Scope,
    private readonly model: Surroundings,
    private readonly isHelper: boolean,
  ) {
    this.findBreaks(procedure.body, new Set());
    ir.forEachStatement(procedure.body, (statement) => {
      const { kind, site } = statement;
      if (statement.kind === "goto" && !this.breaks.has(statement)) this.targets.add(statement.label);
      if (kind !== "label" && kind !== "goto" && kind !== "atomic" && kind !== "loop")
        this.weights.set(site.statement, (this.weights.get(site.statement) ?? 0) + 1);
    });
  }

  nameOf(local: Local): string {
    this.locals.add(local);
    return this.scope.name(
      local,
      this.isHelper && !this.procedure.parameters.includes(local) ? `${this.procedure.name}_${local.name}` : local.name,
      this.isHelper ? "global" : "local",
    );
  }

  write(): Line[] {
    return this.block(this.procedure.body, true);
  }

  private findBreaks(block: readonly Statement[], exits: ReadonlySet<Label>): void {
    block.forEach((statement, index) => {
      if (statement.kind === "goto" && exits.has(statement.label)) this.breaks.add(statement);
      if (statement.kind === "loop") {
        const after = new Set<Label>();
        for (let at = index + 1; block[at]?.kind === "label"; at++) after.add((block[at] as ir.Mark).label);
        this.findBreaks(statement.body, after);
      } else for (const inner of ir.blocksOf(statement)) this.findBreaks(inner, exits);
    });
  }

  private of(expression: ir.Expression): promela.Expression {
    return expressionOf(expression, this.model.globals, (local) => this.nameOf(local));
  }

  /** `isLast` says that the procedure ends after the block. */
  private block(statements: readonly Statement[], isLast: boolean): Line[] {
    const lines: Line[] = [];
    let labels: string[] = [];
    let row = 0;
    const push = (line: Line): void => {
      // SPIN rejects a cycle of jumps alone, and one of a single `skip`.
      const padding = labels.length > 0 && (line.kind === "goto" || line.kind === "break") ? [skip(), skip()] : [];
      if (labels.length > 0)
        Object.assign(padding[0] ?? line, { labels: [...labels, ...((padding[0] ?? line).labels ?? [])] });
      row =
        line.kind === "assign"
          ? row + 1
          : line.kind === "inlineCall"
            ? row + 20
            : line.kind === "if" || line.kind === "do"
              ? 0
              : row;
      if (row > LONGEST_ROW && labels.length === 0) [row] = [0, padding.push({ kind: "if", options: [[skip()]] })];
      labels = [];
      lines.push(...padding, line);
    };
    for (let index = 0; index < statements.length; index++) {
      const statement = statements[index];
      if (statement.kind === "label") {
        if (this.targets.has(statement.label))
          labels.push(this.labels.name(statement.label, statement.label.name, "label"));
      } else if (statement.kind === "yield") {
        if (statement.progress) push(skip());
        if (statement.progress)
          push({ ...skip(), labels: [`progress_${this.labels.name(statement, "spurious", "label")}`] });
      } else {
        const taken = [statement, ...this.companions(statement, statements, index)];
        index += taken.length - 1;
        const comment = this.commentOn(statement);
        const written = this.statement(taken, isLast && index === statements.length - 1);
        if (written.length > 0 && comment) Object.assign(written[0], { comment });
        written.forEach(push);
      }
    }
    if (labels.length > 0) push(skip());
    return lines;
  }

  /** The statements after this one that go into the same line. */
  private companions(statement: Statement, statements: readonly Statement[], index: number): Statement[] {
    if (statement.kind === "primitive" && statement.name === "receive") {
      let end = index + 1;
      while ((statements[end] as ir.Primitive | undefined)?.name === "received") end++;
      return statements.slice(index + 1, end);
    }
    const next = statements[index + 1];
    const kind = noteOf(statement)?.kind;
    if ((kind !== "lock" && kind !== "unlock") || next?.kind !== "store" || noteOf(next)?.kind !== kind) return [];
    const [test] = ir.operandsOf(statement);
    const isWhole =
      statement.kind !== "store" &&
      statement.kind !== "if" &&
      test.kind === "binary" &&
      test.operator === "==" &&
      isSame(test.left, next.address) &&
      [test, next.value].every(survivesAsArgument);
    return isWhole &&
      (kind === "lock"
        ? statement.kind === "primitive"
        : statement.kind === "check" && statement.violation === "lock-misuse")
      ? [next]
      : [];
  }

  private commentOn(statement: Statement): string | undefined {
    const { site, kind } = statement;
    if (kind === "limit") return `Not a fault of the program, but a bound of the model: ${statement.reason}.`;
    const isOwn =
      this.isHelper ||
      kind === "atomic" ||
      kind === "loop" ||
      site.statement === this.procedure.span ||
      site.statement.file.bundled;
    if (isOwn || site.statement === this.lastQuoted || UNQUOTED.has(site.origin)) return undefined;
    this.lastQuoted = site.statement;
    const isObvious =
      this.weights.get(site.statement)! <= 2 && !(kind === "check" && statement.condition.kind === "constant");
    const text = isObvious ? "" : quoted(site);
    return /\W/.test(text) ? text : undefined;
  }

  private statement(taken: readonly Statement[], isLast: boolean): Line[] {
    const [statement] = taken;
    if (statement.kind === "atomic") {
      const body = this.block(statement.body, isLast);
      const [only] = body;
      const isSimple = body.length === 1 && !only.labels && !["if", "do", "inlineCall", "select"].includes(only.kind);
      return body.length === 0 || isSimple ? body : [{ kind: "atomic", body: unlabelledFirst(body) }];
    }
    if (statement.kind === "if") return [{ kind: "if", options: this.options(statement, isLast) }];
    if (statement.kind === "loop") return [this.loop(statement)];
    const line =
      taken.length > 1 && statement.kind !== "primitive" ? this.locking("unlock", taken) : this.simple(taken, isLast);
    if (line) this.model.record(line, taken);
    return line ? [line] : [];
  }

  private guard(test: ir.Expression, statement: Statement): Line {
    const line = condition(this.of(test));
    this.model.record(line, [statement]);
    return line;
  }

  private otherwise(statement: Statement): Line {
    const line: Line = { kind: "else" };
    this.model.record(line, [statement]);
    return line;
  }

  /** Tests of one value against different constants exclude each other, so they can be the options of one `if`. */
  private options(statement: ir.If, isLast: boolean, seen: readonly ir.Binary[] = []): Line[][] {
    const { condition: test, then, otherwise } = statement;
    if (then.length === 0 && otherwise.length > 0 && seen.length === 0)
      return this.options({ ...statement, condition: ir.not(test), then: otherwise, otherwise: [] }, isLast);
    const first = [this.guard(test, statement), ...this.block(then, isLast)];
    const [next, further] = otherwise;
    const cases = [...seen, test, next?.kind === "if" && !further ? next.condition : test];
    const isCase = (part: ir.Expression, index: number): part is ir.Binary =>
      part.kind === "binary" &&
      part.operator === "==" &&
      part.right.kind === "constant" &&
      isSame(part.left, (cases[0] as ir.Binary).left) &&
      cases.slice(0, index).every((other) => !isSame(other, part));
    if (!cases.every(isCase)) return [first, [this.otherwise(statement), ...this.block(otherwise, isLast)]];
    handOver(statement, next);
    return [first, ...this.options(next as ir.If, isLast, cases.slice(0, -1))];
  }

  private loop({ body }: ir.Loop): Line {
    const [first, ...rest] = body;
    if (first?.kind === "yield" && first.idle)
      return { kind: "do", labels: ["end_idle"], options: [this.block(rest, false)] };
    const test = first?.kind === "atomic" && first.body.length === 1 ? first.body[0] : first;
    const isExit = test?.kind === "if" && test.otherwise.length === 0 && this.breaks.has(test.then.at(-1)!);
    // As an option of the loop the exit is outside its step's braces, which only what no process can notice may be.
    if (isExit && (test === first || !test.then.some(isVisible))) {
      const goesOn = this.guard(ir.not(test.condition), test);
      return {
        kind: "do",
        options: [
          [goesOn, ...this.block(rest, false)],
          [this.otherwise(test), ...this.block(test.then, false)],
        ],
      };
    }
    const lines = this.block(body, false);
    return {
      kind: "do",
      options: [lines.length > 0 && lines[0].kind !== "goto" ? unlabelledFirst(lines) : [skip(), skip(), ...lines]],
    };
  }

  private locking(kind: "lock" | "unlock", [test, store]: readonly Statement[]): Line {
    const { address, value } = store as ir.Store;
    const owner = kind === "lock" ? value : ((test as ir.Check).condition as ir.Binary).right;
    return { kind: "inlineCall", name: this.model.lockInline(kind), arguments: [this.of(address), this.of(owner)] };
  }

  private simple(taken: readonly Statement[], isLast: boolean): Line | undefined {
    const [statement] = taken;
    const assign = (target: ir.Expression, value: ir.Expression): Line => ({
      kind: "assign",
      target: this.of(target) as promela.Reference,
      value: this.of(value),
    });
    switch (statement.kind) {
      case "assign":
        return assign(ir.variable(statement.target), statement.value);
      case "store":
        return assign(statement.address, statement.value);
      case "check":
      case "limit": {
        const { condition: test } = statement;
        const expression =
          test.kind === "constant"
            ? ({ kind: "number", value: Number(test.value !== 0n), spelling: test.value ? "true" : "false" } as const)
            : this.of(test);
        return { kind: "assert", expression };
      }
      case "print":
        return {
          kind: "printf",
          format: formatFor(statement),
          arguments: ir.operandsOf(statement).map((value) => this.of(value)),
        };
      case "choose":
        return this.choice(statement);
      case "call": {
        const operands = [...statement.arguments, ...(statement.target ? [ir.variable(statement.target)] : [])];
        return {
          kind: "inlineCall",
          name: this.model.nameOf(ir.calleeOf(statement)!),
          arguments: operands.map((value) => this.of(value)),
        };
      }
      case "spawn": {
        const callee = ir.calleeOf(statement)!;
        const passed = [
          ...(this.model.isCalled(callee) ? [reference(OWN_NAMES.reply)] : []),
          ...statement.arguments.map((value) => this.of(value)),
        ];
        return condition({ kind: "run", proctype: this.model.nameOf(callee), arguments: passed });
      }
      case "goto":
        return this.breaks.has(statement)
          ? { kind: "break" }
          : { kind: "goto", label: this.labels.name(statement.label, statement.label.name, "label") };
      case "return":
        if (this.isHelper)
          return (
            statement.value && { kind: "assign", target: reference(OWN_NAMES.result), value: this.of(statement.value) }
          );
        this.returnsEarly ||= !isLast;
        return isLast ? undefined : { kind: "goto", label: OWN_NAMES.done };
      case "primitive":
        return this.primitive(statement, taken);
      default:
        throw new Error(`Promela has no statement of kind ${statement.kind}`);
    }
  }

  private choice(statement: ir.Choose): Line {
    const target = (): promela.Reference => reference(this.nameOf(statement.target));
    if (statement.count > 40)
      return { kind: "select", variable: target(), from: number(0), to: number(statement.count - 1) };
    const options = Array.from({ length: statement.count }, (_, value): Line[] => [
      { kind: "assign", target: target(), value: number(value) },
    ]);
    for (const [line] of options) this.model.record(line, [statement]);
    return { kind: "if", options };
  }

  private primitive({ name, operands }: ir.Primitive, taken: readonly Statement[]): Line {
    const message = (words: readonly (ir.Expression | undefined)[], filler: promela.Expression): promela.Expression[] =>
      Array.from({ length: this.model.replyWidth }, (_, index) => (words[index] ? this.of(words[index]) : filler));
    switch (name) {
      case "wait":
        return taken.length > 1 ? this.locking("lock", taken) : condition(this.of(operands[0]));
      case "park":
        return { kind: "goto", label: OWN_NAMES.parked };
      case "send":
        return { kind: "send", channel: reference(OWN_NAMES.caller), arguments: message(operands, number(0)) };
      default: {
        const targets = taken.map(ir.targetOf).map((target) => target && ir.variable(target));
        return { kind: "receive", channel: reference(OWN_NAMES.reply), arguments: message(targets, reference("_")) };
      }
    }
  }
}

/** A label on the first statement of a block or an option would stand for the state before the block. */
function unlabelledFirst(lines: Line[]): Line[] {
  return lines[0].labels ? [skip(), ...lines] : lines;
}
