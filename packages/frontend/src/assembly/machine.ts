/**
 * The processor while one `asm` statement is lowered. A register is no variable of the model: it holds an expression, in
 * the type that its value came in, so a pointer stays a pointer and a flag that nothing reads costs nothing. Bits that
 * the statement has not been given and has not set may be moved about, but to use them is an error.
 */

import * as ir from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import type { Context } from "../lower/context.ts";
import { sizeOf, type Type } from "../types/types.ts";
import { apply, resized, widthOf, word, type Flag, type Flags } from "./bits.ts";
import { refuse } from "./template.ts";

export interface Register {
  readonly kind: "register";
  /** `rax`, or `%3` for one that the compiler would pick. */
  readonly name: string;
  readonly bits: number;
  /** Bits 8 to 15, as in `%ah`. */
  readonly high?: boolean;
  /** The type of the C operand that it stands for. */
  readonly type?: ir.ScalarType;
}

export interface Memory {
  readonly kind: "memory";
  readonly address: ir.Expression;
  readonly text: string;
  /** What C says is there. The instruction alone decides how many bytes it touches. */
  readonly type?: Type;
}

export type Operand = Register | Memory | { readonly kind: "immediate"; readonly value: ir.Expression };

export interface Contents {
  /** Nothing that it reads changes before the next label. */
  readonly value: ir.Expression;
  /** How many of the low bits are known. Those beyond the value's own are zero. */
  readonly known: number;
}

export class Machine {
  /** The flags too. */
  registers = new Map<string, Contents>();

  constructor(
    readonly cx: Context,
    readonly span: Span,
  ) {}

  /** Two registers have the same object here only if they are equal. */
  contents(name: string): Contents {
    if (!this.registers.has(name)) this.registers.set(name, { value: ir.constant(0), known: 0 });
    return this.registers.get(name)!;
  }

  has({ name, bits, high }: Register): boolean {
    return this.contents(name).known >= (high ? 16 : bits);
  }

  /** A load acquires. */
  read(operand: Operand, type: ir.ScalarType): ir.Expression {
    if (operand.kind === "immediate") return ir.cast(operand.value, type);
    if (operand.kind === "memory") return this.cx.code.load(type, operand.address, operand.text, this.span, "acquire");
    const { name, high } = operand;
    const { value, known } = this.contents(name);
    if (!this.has({ ...operand, bits: widthOf({ type }) }))
      refuse(`'${name}' ${known ? `has a value only in its low ${known} bits` : "is used before it has a value"}`);
    return resized(high ? apply(">>", resized(value, ir.UNSIGNED), 8) : value, type);
  }

  /** A store releases. Writing 32 bits of a register clears the rest, and writing fewer leaves it. */
  write(operand: Operand, given: ir.Expression): void {
    if (operand.kind === "immediate") refuse("a constant cannot be written to");
    if (operand.kind === "memory")
      return this.cx.code.store(operand.address, given, operand.text, this.span, "release");
    const { name, high } = operand;
    const [value, bits, old] = [this.keep(given), widthOf(given), this.contents(name)];
    if (high && old.known < 8) refuse(`'${name}' is used before it has a value`);
    if (bits >= 32 || (!high && widthOf(old.value) <= bits) || (!high && old.known <= bits))
      return void this.registers.set(name, { value, known: bits >= 32 ? 64 : Math.max(bits, old.known) });
    const [type, shift] = [word(Math.max(32, widthOf(old.value))), high ? 8 : 0];
    const rest = apply("&", resized(old.value, type), ~(((1n << BigInt(bits)) - 1n) << BigInt(shift)));
    const merged = apply("|", rest, apply("<<", resized(value, type), shift));
    this.registers.set(name, { value: this.keep(merged), known: Math.max(old.known, 16) });
  }

  keep(value: ir.Expression): ir.Expression {
    return this.cx.code.simple(value, this.span);
  }

  readonly flag = (name: Flag): ir.Expression => {
    const { value, known } = this.contents(name);
    return known ? value : refuse(`the ${name} flag is used where it has no defined value`);
  };

  setFlags(flags: Flags): void {
    for (const [name, value] of Object.entries(flags))
      if (value) this.registers.set(name, { value, known: 32 });
      else this.registers.delete(name);
  }

  /** The type to work in: what C has in memory if that fits, or else what it has in a register. */
  typeFor(bits: number, operands: readonly Operand[]): ir.ScalarType {
    const inMemory = operands.map((operand) =>
      operand.kind === "memory" && operand.type && sizeOf(operand.type) * 8 === bits
        ? this.cx.linker.types.of(operand.type)
        : undefined,
    );
    const inRegisters = operands.map((operand) => (operand.kind === "register" ? operand.type : undefined));
    const fits = (type: ir.Type | undefined): type is ir.ScalarType =>
      !!type && ir.isScalar(type) && type !== ir.BOOL && widthOf({ type }) === bits;
    return [...inMemory, ...inRegisters].find(fits) ?? word(bits);
  }

  fence(order: ir.MemoryOrder): void {
    this.cx.code.emit({ kind: "fence", site: this.cx.code.site(this.span), order });
  }

  /** One step and a full fence. A store buffer is drained by the update itself. */
  locked(lower: () => void, mayFail = false): void {
    const { tracksOrder } = this.cx.linker.memory;
    if (tracksOrder) this.fence("seq_cst");
    const failure = mayFail ? "seq_cst" : undefined;
    this.cx.code.atomically(this.span, { form: "update", order: "seq_cst", failure }, lower);
    if (tracksOrder) this.fence("seq_cst");
  }

  /** Reads and then writes an operand, which for memory is two steps unless it is locked. */
  modify(operand: Operand, type: ir.ScalarType, locked: boolean, change: (old: ir.Expression) => ir.Expression): void {
    if (!locked) return this.write(operand, ir.cast(change(this.read(operand, type)), type));
    if (operand.kind !== "memory") refuse("'lock' needs an operand in memory");
    const { code } = this.cx;
    const { address, text } = operand;
    this.locked(() => {
      const old = code.load(type, address, text, this.span, "seq_cst");
      code.store(address, ir.cast(change(old), type), text, this.span, "seq_cst");
    });
  }
}
