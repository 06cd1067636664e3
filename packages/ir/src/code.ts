/** The one way to write statements of the core: the front end, the harness and the passes all use it. */

import type { Span } from "@c2pml/source";
import { addressOf, binary, cast, constant, not, offset, temporary, variable } from "./build.ts";
import type { Expression, Variable } from "./expressions.ts";
import type { Global, Label, Local, Procedure } from "./program.ts";
import type { AtomicForm, Bound, MemoryOrder, Primitive, Site, Statement, ViolationKind } from "./statements.ts";
import { INT, VOID, pointerTo, sizeOf, type ScalarType, type Type } from "./types.ts";

/** A zeroed global of the model's own, with these dimensions. */
export function ghost(name: string, element: ScalarType, site: Site, ...lengths: number[]): Global {
  const type = lengths.reduceRight<Type>((inner, length) => ({ kind: "array", element: inner, length }), element);
  return { name, type, span: site.span, storage: "ghost", initial: [] };
}

/** The same global, starting with these values. */
export function holding(values: readonly (number | bigint)[], global: Global): Global {
  const type = elementTypeOf(global);
  const initial = values.flatMap((value, index) =>
    value ? { offset: index * sizeOf(type), value: constant(value, type) } : [],
  );
  return { ...global, initial };
}

/** The site of code that no C statement stands around. */
export function siteAt(span: Span): Site {
  return { span, statement: span };
}

/** A label that the user did not write. */
export function hiddenLabel(name: string): Label {
  return { name, written: false };
}

/** The address of `global[i][j]…`. */
export function elementOf(global: Global, ...indices: Expression[]): Expression {
  let type = global.type;
  return indices.reduce((address, index) => {
    if (type.kind === "array") type = type.element;
    return offset(address, index, sizeOf(type), pointerTo(type));
  }, addressOf(global));
}

/** The scalars that a global is made of. */
export function elementTypeOf({ type }: { readonly type: Type }): ScalarType {
  return type.kind === "array" ? elementTypeOf({ type: type.element }) : (type as ScalarType);
}

export function plus(value: Expression, amount: number): Expression {
  return binary(amount < 0 ? "-" : "+", value, constant(Math.abs(amount), value.type));
}

export function equals(left: Expression, right: Expression | number): Expression {
  return binary("==", left, typeof right === "number" ? constant(right, left.type) : right);
}

export type Unplaced<Form = Statement> = Form extends unknown ? Omit<Form, "site"> : never;

/** Writes "if this holds, do `last` and leave the loop". */
type LeaveIf = (condition: Expression, last?: () => void) => void;

export class Code {
  statements: Statement[] = [];

  constructor(public site: Site) {}

  add(...statements: readonly Statement[]): void {
    for (const statement of statements) this.statements.push(statement);
  }

  /** Adds a statement of a form that has no method here. */
  place(statement: Unplaced): void {
    this.statements.push({ ...statement, site: this.site });
  }

  /** What `write` adds, as a list of its own. */
  block(write?: () => unknown): Statement[] {
    const outer = this.statements;
    const inner: Statement[] = (this.statements = []);
    write?.();
    this.statements = outer;
    return inner;
  }

  assign(target: Local, value: Expression, site = this.site): void {
    this.add({ kind: "assign", target, value: cast(value, target.type), site });
  }

  /** A new temporary that starts with the value. */
  let(name: string | undefined, value: Expression): Variable {
    const target = temporary(value.type, name);
    this.assign(target, value);
    return variable(target);
  }

  /** The value as it is now, in a form that is cheap to repeat. */
  keep(value: Expression, name = "tmp"): Expression {
    return value.kind === "constant" ? value : this.let(name, value);
  }

  /** `text` is what a trace calls the place. */
  load(target: Local, address: Expression, text: string, order: MemoryOrder = "plain"): Variable {
    this.add({ kind: "load", target, address, order, text, site: this.site });
    return variable(target);
  }

  /** Loads an element of a global into a temporary of its type. */
  read(name: string | undefined, global: Global, ...indices: Expression[]): Variable {
    return this.load(temporary(elementTypeOf(global), name), elementOf(global, ...indices), global.name);
  }

  /** Loads an element of a ghost, and promotes it. */
  get(global: Global, ...indices: Expression[]): Expression {
    const value = this.read(undefined, global, ...indices);
    return value.type.kind === "integer" && value.type.bits < 32 ? cast(value, INT) : value;
  }

  /** Stores to an element of a ghost. */
  set(global: Global, indices: readonly Expression[], value: Expression | number, site = this.site): void {
    const type = elementTypeOf(global);
    this.store(
      elementOf(global, ...indices),
      typeof value === "number" ? constant(value, type) : cast(value, type),
      site,
    );
  }

  store(address: Expression, value: Expression, site = this.site, text = "", order: MemoryOrder = "plain"): void {
    this.add({ kind: "store", address, value, order, text, site });
  }

  /** Blocks until an element of a ghost passes the test, and gives it. */
  await(global: Global, indices: readonly Expression[], test: (value: Expression) => Expression): Expression {
    const target = temporary(elementTypeOf(global));
    const [address, value] = [elementOf(global, ...indices), cast(variable(target), INT)];
    this.add({ kind: "await", target, address, condition: test(value), text: global.name, site: this.site });
    return value;
  }

  check(condition: Expression, violation: ViolationKind, message: string, site = this.site): void {
    if (condition.kind !== "constant" || condition.value === 0n)
      this.add({ kind: "check", condition, violation, message, site });
  }

  limit(condition: Expression, reason: string, bound?: Bound): void {
    if (condition.kind !== "constant" || condition.value === 0n)
      this.add({ kind: "limit", condition, reason, bound, site: this.site });
  }

  primitive(name: Primitive["name"], ...operands: Expression[]): void {
    this.add({ kind: "primitive", name, operands, site: this.site });
  }

  /** Any number from 0 up to, not including, `count`. */
  choose(count: number, spurious = false): Variable {
    const target = temporary(INT, spurious ? "spurious" : "choice");
    this.add({ kind: "choose", target, count, spurious, site: this.site });
    return variable(target);
  }

  /** An `if` whose arms are written already. It stays even if the condition is a constant. */
  branch(condition: Expression, then: Statement[], otherwise: Statement[]): void {
    this.add({ kind: "if", condition, then, otherwise, site: this.site });
  }

  if(condition: Expression, then: () => void, otherwise?: () => void): void {
    if (condition.kind === "constant") return (condition.value !== 0n ? then : otherwise)?.();
    this.branch(condition, this.block(then), this.block(otherwise));
  }

  /** Tries the tests in order. The last arm needs none. */
  dispatch<Arm>(arms: readonly Arm[], test: (arm: Arm) => Expression, write: (arm: Arm) => void): void {
    const first = arms[0];
    if (arms.length <= 1) return write(first);
    this.if(
      test(first),
      () => write(first),
      () => this.dispatch(arms.slice(1), test, write),
    );
  }

  atomic(write: () => void, site?: Site, form: AtomicForm = { form: "step" }): void {
    this.add({ kind: "atomic", ...form, body: this.block(write), site: site ?? this.site });
  }

  label(label: Label, site = this.site): void {
    this.add({ kind: "label", label, site });
  }

  /** A loop that only a jump can leave. */
  forever(write: () => void): void {
    const { site } = this;
    this.add({ kind: "loop", body: this.block(write), site });
  }

  /** `write` is given the way to leave the loop if a condition holds. */
  loop(write: (leaveIf: LeaveIf) => void): void {
    const label = hiddenLabel("break");
    const { site } = this;
    const leaveIf: LeaveIf = (condition, last) =>
      this.if(condition, () => {
        last?.();
        this.add({ kind: "goto", label, site });
      });
    this.forever(() => write(leaveIf));
    this.label(label, site);
  }

  /** Counts from `from` up to, not including, `to`, and gives the counter. */
  count(
    from: Expression | number,
    to: Expression | number,
    write: (index: Expression, leaveIf: LeaveIf) => void,
    name = "i",
  ): Expression {
    const counter = temporary(INT, name);
    const [first, end] = [from, to].map((limit) => (typeof limit === "number" ? constant(limit) : limit));
    this.assign(counter, first);
    this.loop((leaveIf) => {
      leaveIf(not(binary("<", variable(counter), end)));
      write(variable(counter), leaveIf);
      this.assign(counter, plus(variable(counter), 1));
    });
    return variable(counter);
  }

  /** Like `count` over constants, but one or two rounds are written out. */
  each(from: number, to: number, write: (index: Expression) => void): void {
    if (to - from > 2) this.count(from, to, write);
    else for (let index = from; index < to; index++) write(constant(index));
  }

  /** Ends what has been written, as a procedure that returns `value`. */
  procedure(origin: Procedure["origin"], name: string, parameters: Local[] = [], value?: Expression): Procedure {
    this.place({ kind: "return", value });
    const result = value?.type;
    const types = parameters.map(({ type }) => type);
    const signature = { kind: "function", result: result ?? VOID, parameters: types, variadic: false } as const;
    return { name, span: this.site.span, signature, origin, parameters, result, body: this.statements };
  }
}

/** The statements that `write` adds at a site. */
export function code(site: Site, write: (code: Code) => void): Statement[] {
  const writer = new Code(site);
  write(writer);
  return writer.statements;
}
