/**
 * One C function while it is being lowered: where in its text the lowering is, its labels, and the lifetimes and the
 * order of what it evaluates. Each statement gets its site from these, and is written by the core's builder.
 */

import * as ir from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { Lifetimes } from "./lifetimes.ts";
import { Sequencing } from "./sequencing.ts";

export type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** With more conditions than this in a row, the `if`s follow each other instead of nesting. */
export const MOST_NESTED = 16;

/** Where `break`, `continue` and `case` belong. */
export interface Enclosing {
  readonly break?: ir.Label;
  readonly continue?: ir.Label;
  readonly cases?: Case[];
}

export interface Case {
  readonly label: ir.Label;
  readonly span: Span;
  /** Absent for `default`. */
  readonly range?: readonly [bigint, bigint];
}

export class Code {
  enclosing: Enclosing = {};
  readonly lifetimes = new Lifetimes(this);
  readonly order = new Sequencing();
  /** The labels that the user wrote, each with its first mention. */
  readonly labels = new Map<string, { readonly label: ir.Label; readonly span: Span }>();
  /** The heap blocks whose type the first conversion of their pointer may still tell. */
  readonly untypedBlocks = new Map<ir.Expression, Mutable<ir.Allocate>>();
  private readonly targeted = new Set<ir.Label>();
  private readonly out: ir.Code;

  /** `statement` is the full expression or declaration that is being lowered. */
  constructor(public statement: Span) {
    this.out = new ir.Code(ir.siteAt(statement));
  }

  get statements(): ir.Statement[] {
    return this.out.statements;
  }

  /** Whether control may come here twice in one call: in a loop, or after a label. */
  get mayRepeat(): boolean {
    return this.lifetimes.inLoop || this.labels.size > 0;
  }

  site(span: Span, statement = this.statement): ir.EvaluatedSite {
    return { span, statement, evaluation: this.order.current };
  }

  private at(span: Span): ir.Code {
    this.out.site = this.site(span);
    return this.out;
  }

  emit(statement: ir.Statement): void {
    this.out.add(statement);
  }

  append(statements: readonly ir.Statement[]): void {
    for (const statement of statements) this.out.add(statement);
  }

  /** The statements that `lower` writes, kept apart, and its result. */
  capture<Result>(lower: () => Result): [ir.Statement[], Result] {
    let result!: Result;
    return [this.out.block(() => (result = lower())), result];
  }

  block(lower: () => unknown): ir.Statement[] {
    return this.out.block(lower);
  }

  assign(target: ir.Local, value: ir.Expression, span: Span): void {
    this.at(span).assign(target, value);
  }

  /** Assigns a value that has no other use, so that `t = *p; x = t;` can be `x = *p;`. */
  move(target: ir.Local, value: ir.Expression, span: Span): void {
    const source = this.sourceOf(value);
    if (source) source.target = target;
    else this.assign(target, value, span);
  }

  /** Nothing uses the value, so the call that gave it needs no target. */
  forget(value: ir.Expression): void {
    const source = this.sourceOf(value);
    if (source?.kind === "call") source.target = undefined;
  }

  /** The last statement, if the value is the temporary that it has just written. */
  private sourceOf(value: ir.Expression): { kind: string; target?: ir.Local } | undefined {
    const last = this.statements.at(-1);
    if (!last || last.kind === "assign" || last.kind === "await") return undefined;
    return value.kind === "variable" && value.local.temporary && ir.targetOf(last) === value.local ? last : undefined;
  }

  /** A new temporary that keeps the value as it is now. */
  save(value: ir.Expression, span: Span, hint?: string): ir.Variable {
    return this.at(span).let(hint, value);
  }

  /** The value in a form that is cheap to repeat. */
  simple(value: ir.Expression, span: Span): ir.Expression {
    const bare = value.kind === "cast" ? value.operand : value;
    return ir.childrenOf(bare).length === 0 ? value : this.save(value, span);
  }

  load(
    type: ir.ScalarType,
    address: ir.Expression,
    text: string,
    span: Span,
    order: ir.MemoryOrder = "plain",
  ): ir.Variable {
    return this.at(span).load(ir.temporary(type), address, text, order);
  }

  store(address: ir.Expression, value: ir.Expression, text: string, span: Span, order: ir.MemoryOrder = "plain"): void {
    this.out.store(address, value, this.site(span), text, order);
  }

  check(condition: ir.Expression, violation: ir.ViolationKind, message: string, span: Span): void {
    this.at(span).check(condition, violation, message);
  }

  choose(count: number, span: Span, spurious = false): ir.Variable {
    return this.at(span).choose(count, spurious);
  }

  branch(condition: ir.Expression, then: ir.Statement[], otherwise: ir.Statement[], span: Span): void {
    this.at(span).branch(condition, then, otherwise);
  }

  when(condition: ir.Expression, span: Span, lower: () => unknown): void {
    this.branch(condition, this.block(lower), [], span);
  }

  atomically<Result>(span: Span, form: ir.AtomicForm, lower: () => Result): Result {
    let result!: Result;
    this.out.atomic(() => (result = lower()), this.site(span), form);
    return result;
  }

  /** A loop whose body is given the label to leave it by. */
  loop(span: Span, lower: (exit: ir.Label) => void): void {
    const exit = ir.hiddenLabel("break");
    this.at(span).forever(() => this.lifetimes.repeating(() => lower(exit)));
    this.markIfTargeted(exit, span);
  }

  /** Runs `lower` for each index from 0 up to `count`. */
  countUpTo(count: ir.Expression, span: Span, lower: (index: ir.Expression) => void): void {
    const limit = count.kind === "constant" && count.value < 2n ** 31n ? ir.cast(count, ir.INT) : count;
    const index = this.save(ir.constant(0, limit.type), span, "index");
    this.loop(span, (exit) => {
      this.when(ir.binary(">=", index, limit), span, () => this.goto(exit, span));
      lower(index);
      this.assign(index.local, ir.binary("+", index, ir.constant(1, limit.type)), span);
    });
  }

  goto(label: ir.Label, span: Span): void {
    this.targeted.add(label);
    this.leave({ kind: "goto", site: this.site(span), label });
  }

  leave(jump: ir.Goto | ir.Return): void {
    this.lifetimes.noteJump(jump);
    this.emit(jump);
  }

  mark(label: ir.Label, span: Span): void {
    this.lifetimes.noteLabel(label);
    this.at(span).label(label);
  }

  markIfTargeted(label: ir.Label, span: Span): void {
    if (this.targeted.has(label)) this.mark(label, span);
  }

  writtenLabel(name: string, span: Span): ir.Label {
    // A label declared with `__label__` has a number after its name.
    if (!this.labels.has(name)) this.labels.set(name, { label: { name: name.split(" ")[0], written: true }, span });
    return this.labels.get(name)!.label;
  }
}
