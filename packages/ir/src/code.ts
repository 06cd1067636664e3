/** A short way for passes to write the statements that they add. */

import { addressOf, binary, cast, constant, not, offset, temporary, variable } from "./build.ts";
import type { Expression } from "./expressions.ts";
import type { Global, Label, Local } from "./program.ts";
import type { Bound, Primitive, Site, Statement, ViolationKind } from "./statements.ts";
import { INT, pointerTo, sizeOf, type ScalarType, type Type } from "./types.ts";

/** A zeroed global of the model's own, with these dimensions. */
export function ghost(name: string, element: ScalarType, site: Site, ...lengths: number[]): Global {
  const type = lengths.reduceRight<Type>((inner, length) => ({ kind: "array", element: inner, length }), element);
  return { name, type, span: site.span, storage: "ghost", initial: [] };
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

export class Code {
  statements: Statement[] = [];

  constructor(public site: Site) {}

  add(...statements: readonly Statement[]): void {
    for (const statement of statements) this.statements.push(statement);
  }

  /** What `write` adds, as a list of its own. */
  block(write?: () => void): Statement[] {
    const outer = this.statements;
    const inner: Statement[] = (this.statements = []);
    write?.();
    this.statements = outer;
    return inner;
  }

  assign(target: Local, value: Expression, site = this.site): void {
    this.add({ kind: "assign", target, value: cast(value, target.type), site });
  }

  /** The value as it is now, in a form that is cheap to repeat. */
  keep(value: Expression, name = "tmp"): Expression {
    if (value.kind === "constant") return value;
    const target = temporary(value.type, name);
    this.assign(target, value);
    return variable(target);
  }

  /** Loads an element of a ghost. */
  get(global: Global, ...indices: Expression[]): Expression {
    const target = temporary(elementTypeOf(global));
    const address = elementOf(global, ...indices);
    this.add({ kind: "load", target, address, order: "plain", text: global.name, site: this.site });
    return target.type.kind === "integer" && target.type.bits < 32 ? cast(variable(target), INT) : variable(target);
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

  store(address: Expression, value: Expression, site = this.site): void {
    this.add({ kind: "store", address, value, order: "plain", text: "", site });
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

  limit(condition: Expression, reason: string, bound: Bound): void {
    if (condition.kind !== "constant" || condition.value === 0n)
      this.add({ kind: "limit", condition, reason, bound, site: this.site });
  }

  primitive(name: Primitive["name"], ...operands: Expression[]): void {
    this.add({ kind: "primitive", name, operands, site: this.site });
  }

  if(condition: Expression, then: () => void, otherwise?: () => void): void {
    if (condition.kind === "constant") return (condition.value !== 0n ? then : otherwise)?.();
    this.add({ kind: "if", condition, then: this.block(then), otherwise: this.block(otherwise), site: this.site });
  }

  /** Tries the tests in order. The last arm needs none. */
  dispatch<Arm>(arms: readonly Arm[], test: (arm: Arm) => Expression, write: (arm: Arm) => void): void {
    const [first, ...rest] = arms;
    if (rest.length === 0) return write(first);
    this.if(
      test(first),
      () => write(first),
      () => this.dispatch(rest, test, write),
    );
  }

  atomic(write: () => void): void {
    this.add({ kind: "atomic", body: this.block(write), site: this.site });
  }

  /** `write` is given the way to leave the loop if a condition holds. */
  loop(write: (leaveIf: (condition: Expression) => void) => void): void {
    const label: Label = { name: "break", written: false };
    const { site } = this;
    const body = this.block(() =>
      write((condition) => this.if(condition, () => this.add({ kind: "goto", label, site }))),
    );
    this.add({ kind: "loop", body, site }, { kind: "label", label, site });
  }

  /** Counts from `from` up to, not including, `to`, and gives the counter. */
  count(
    from: Expression | number,
    to: Expression | number,
    write: (index: Expression, leaveIf: (condition: Expression) => void) => void,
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
}

/** The statements that `write` adds at a site. */
export function code(site: Site, write: (code: Code) => void): Statement[] {
  const writer = new Code(site);
  write(writer);
  return writer.statements;
}
