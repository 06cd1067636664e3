/** Gives each C operand of an `asm` statement the place that its constraint asks for, and reads the operands of instructions. */

import * as ir from "@c2pml/ir";
import { read, write } from "../lower/access.ts";
import { assignablePlace } from "../lower/assignments.ts";
import { valueOf, type Place } from "../lower/context.ts";
import { lowerOperand } from "../lower/expressions.ts";
import { describe } from "../syntax/describe.ts";
import { isInMemory, type AsmOperand } from "../syntax/tree.ts";
import { INT, isOpaque, isScalar, sizeOf, spell, unqualified, type Type } from "../types/types.ts";
import { apply, asSigned, conditionOf, widthOf } from "./bits.ts";
import type { Machine, Memory, Operand, Register } from "./machine.ts";
import { refuse } from "./template.ts";

export interface Bound {
  readonly name?: string;
  readonly bits: number;
  readonly text: string;
  /** Absent for a flag. */
  readonly operand?: Operand;
  /** Hands an output over to C. */
  readonly deliver?: () => void;
}

const NAMED = new Map<string, Register>();
for (const [name, ...parts] of [
  ...[..."abcd"].map((x) => [`r${x}x`, `e${x}x`, `${x}x`, `${x}l`, `${x}h`]),
  ...["si", "di", "bp", "sp"].map((x) => [`r${x}`, `e${x}`, x, `${x}l`]),
  ...[8, 9, 10, 11, 12, 13, 14, 15].map((x) => [`r${x}`, `r${x}d`, `r${x}w`, `r${x}b`]),
])
  for (const [index, part] of [name, ...parts].entries())
    NAMED.set(part, { kind: "register", name: `%${name}`, bits: Math.max(64 >> index, 8), high: index === 4 });

export function namedRegister(name: string): Register | undefined {
  return NAMED.get(name.replace(/^%/, "").toLowerCase());
}

const FIXED: Readonly<Record<string, string>> = { a: "%rax", b: "%rbx", c: "%rcx", d: "%rdx", S: "%rsi", D: "%rdi" };

/** Of several alternatives the first is taken, and a register where there is a choice. */
function registerFor(constraint: string, index: number): string | undefined {
  const letters = constraint.split(",")[0];
  return /[rqQRlgXp]/.test(letters) ? `%${index}` : FIXED[/[abcdSD]/.exec(letters)?.[0] ?? ""];
}

function scalarFor({ cx }: Machine, type: Type): ir.ScalarType {
  if (!isScalar(type) || isOpaque(type) || sizeOf(type) > 8)
    refuse(`a '${spell(type)}' in a register is not supported`);
  const scalar = cx.linker.types.scalar(type);
  return ir.isFloating(scalar) ? ir.integerType(scalar.bits, false) : scalar;
}

function bindMemory(machine: Machine, { name, value }: AsmOperand): Bound {
  const place = lowerOperand(machine.cx, value);
  if (place.kind !== "memory" || place.parts) refuse(`'${describe(value)}' has no address`);
  const { type, text } = place;
  const address = fixed(machine, place.address);
  return { name, text, bits: sizeOf(type) * 8, operand: { kind: "memory", address, text, type } };
}

function assign({ cx, span }: Machine, place: Place, type: Type, value: ir.Expression): void {
  // `write` would take over the temporary, which another output may need.
  if (place.kind === "local") cx.code.assign(place.local, value, span);
  else write(cx, place, valueOf(type, ir.cast(value, cx.linker.types.scalar(type))), span);
}

function bindOutput(machine: Machine, given: AsmOperand, index: number): Bound {
  const { cx, span } = machine;
  const { name, constraint, value } = given;
  if (isInMemory(constraint)) return bindMemory(machine, given);
  const found = assignablePlace(cx, value);
  const place = found.kind === "memory" ? { ...found, address: fixed(machine, found.address) } : found;
  const type = scalarFor(machine, place.type);
  const common = { name, text: describe(value), bits: widthOf({ type }) };
  const condition = constraint.startsWith("=@cc") && conditionOf(constraint.slice(4));
  if (condition && place.type.kind !== "floating")
    return { ...common, deliver: () => assign(machine, place, INT, condition(machine.flag)) };
  const register = !constraint.includes("@") && registerFor(constraint, index);
  if (!register) refuse(`the constraint '${constraint}' is not supported`);
  const operand: Register = { kind: "register", name: register, bits: common.bits, type };
  if (constraint.includes("+")) give(machine, operand, ir.cast(read(cx, place, span).expression, type));
  return {
    ...common,
    operand,
    deliver: () => assign(machine, place, unqualified(place.type), machine.read(operand, type)),
  };
}

/** The value as it is before any output is written. */
function fixed({ cx, span }: Machine, value: ir.Expression): ir.Expression {
  return ir.somePart(value, ({ kind }) => kind === "variable") ? cx.code.save(value, span) : value;
}

function give(machine: Machine, { name }: Register, given: ir.Expression): void {
  const value = fixed(machine, given);
  // gcc sets a register to a constant by writing its low 32 bits, which clears the rest.
  const isWhole = value.kind === "constant" && value.value >= 0n && widthOf(value) === 32;
  machine.registers.set(name, { value, known: isWhole ? 64 : widthOf(value) });
}

function bindInput(machine: Machine, given: AsmOperand, index: number, outputs: readonly Bound[]): Bound {
  const { cx } = machine;
  const { name, constraint, value } = given;
  if (isInMemory(constraint)) return bindMemory(machine, given);
  const [, number, label] = /^%?(?:(\d+)|\[(\w+)\])/.exec(constraint) ?? [];
  const matched = (label ? outputs.find((output) => output.name === label) : outputs[Number(number)])?.operand;
  if (matched?.kind === "memory") return { ...bindMemory(machine, given), operand: matched };
  const { type: declared, expression } = cx.code.order.expression(() => read(cx, lowerOperand(cx, value), value.span));
  const type = scalarFor(machine, declared);
  const common = { name, text: describe(value), bits: widthOf({ type }) };
  const register = matched?.kind === "register" ? matched.name : label ? undefined : registerFor(constraint, index);
  // What is no constant here may be one where gcc has inlined the function.
  if (
    !matched &&
    declared.kind !== "floating" &&
    /[inegZI-O]/.test(constraint) &&
    (!register || expression.kind === "constant")
  )
    return { ...common, operand: { kind: "immediate", value: asSigned(fixed(machine, expression)) } };
  if (!register) refuse(`the constraint '${constraint}' is not supported`);
  const operand: Register = { kind: "register", name: register, bits: common.bits, type };
  give(machine, operand, ir.cast(expression, type));
  return { ...common, operand };
}

/** Evaluates the operands, outputs first, and fills the registers. */
export function bind(machine: Machine, outputs: readonly AsmOperand[], inputs: readonly AsmOperand[]): Bound[] {
  const bound = outputs.map((output, index) => bindOutput(machine, output, index));
  return [...bound, ...inputs.map((input, index) => bindInput(machine, input, outputs.length + index, bound))];
}

const MODIFIERS: Readonly<Record<string, number>> = { b: 8, h: 8, w: 16, k: 32, q: 64 };

function displace(memory: Memory, index: ir.Expression, scale = 1): Memory {
  if (ir.isConstant(index, 0n)) return memory;
  return { kind: "memory", text: memory.text, address: ir.offset(memory.address, index, scale, ir.VOID_POINTER) };
}

export class OperandReader {
  constructor(
    private readonly machine: Machine,
    private readonly bound: readonly Bound[],
  ) {}

  read(text: string): Operand {
    const named = text.startsWith("%") && namedRegister(text);
    if (named) return named;
    if (text.startsWith("$")) return { kind: "immediate", value: this.number(text.slice(1)) };
    const [, before, modifier, index] = /^(?:(.+)\+)?@([bhwkqaH]?)(\d+)$/.exec(text) ?? [];
    const operand = index ? this.bound[Number(index)]?.operand : undefined;
    if (operand?.kind === "memory") return displace(operand, apply("+", this.number(before), modifier === "H" ? 8 : 0));
    if (!operand || before || modifier === "H") return this.address(text);
    if (modifier === "a") return this.address(`(@${index})`);
    if (operand.kind === "immediate" || !modifier) return operand;
    return { ...operand, bits: MODIFIERS[modifier], high: modifier === "h" };
  }

  /** `displacement(base, index, scale)`, as a number. */
  private sum(text: string): ir.Expression {
    const { displacement, base, index, scale } = this.parts(text);
    const start = apply("+", base ? ir.cast(base, ir.LONG) : ir.constant(0, ir.LONG), displacement);
    return index ? apply("+", start, apply("*", ir.cast(index, ir.LONG), scale)) : start;
  }

  private address(text: string): Memory {
    const { displacement, base, index, scale } = this.parts(text);
    const pointer = /\(@\D?(\d+)/.exec(text)?.[1];
    const name = pointer ? `*${this.bound[Number(pointer)].text}` : text.replaceAll("@", "%");
    if (base?.type.kind !== "pointer")
      return { kind: "memory", text: name, address: ir.cast(this.sum(text), ir.VOID_POINTER) };
    const start = displace({ kind: "memory", text: name, address: base }, displacement);
    return index ? displace(start, ir.cast(index, ir.LONG), scale) : start;
  }

  private parts(text: string): {
    displacement: ir.Expression;
    base?: ir.Expression;
    index?: ir.Expression;
    scale: number;
  } {
    const [, displacement, base, index, scale = "1"] =
      /^([^(]*)\(([^,]*)(?:,([^,]+)(?:,([1248]))?)?\)$/.exec(text) ?? unknown(text);
    const [first, second] = [base, index].map((part) => {
      if (!part) return undefined;
      const operand = this.read(part);
      if (operand.kind !== "register" || operand.bits < 32) unknown(text);
      const { value } = this.machine.contents(operand.name);
      const type = operand.bits === 32 ? ir.UNSIGNED : value.type.kind === "pointer" ? value.type : ir.LONG;
      return this.machine.read(operand, type);
    });
    return { displacement: this.number(displacement), base: first, index: second, scale: Number(scale) };
  }

  private number(text: string | undefined): ir.Expression {
    if (!text) return ir.constant(0, ir.LONG);
    const operand = this.bound[Number(/^@[cP](\d+)$/.exec(text)?.[1])]?.operand;
    if (operand?.kind === "immediate") return ir.cast(operand.value, ir.LONG);
    const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? unknown(text);
    return ir.constant(BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n), ir.LONG);
  }
}

function unknown(text: string): never {
  refuse(`the operand '${text.replaceAll("@", "%")}' is not supported`);
}
