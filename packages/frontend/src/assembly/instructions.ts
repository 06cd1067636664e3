/** The table of instructions, but for jumps. Operands come in AT&T's order: the source first. */

import * as ir from "@c2pml/ir";
import type { FunctionDefinition } from "../link/linker.ts";
import { callDefinition } from "../lower/calls.ts";
import { integerValue, valueOf, type Value } from "../lower/context.ts";
import { UNSIGNED } from "../types/types.ts";
import { NO_FLAGS, apply, asSigned, asUnsigned, bitOf, compare, conditionOf } from "./bits.ts";
import { flagsOfLogic, flagsOfResult, resized, sum, widthOf, word, type Flags } from "./bits.ts";
import { compareExchange, compareExchangePair } from "./exchanges.ts";
import type { Machine, Operand, Register } from "./machine.ts";
import { namedRegister, type OperandReader } from "./operands.ts";
import { SUFFIXES, refuse, type Instruction } from "./template.ts";

interface Use {
  readonly machine: Machine;
  /** The first operand and the last, which may be the same. */
  readonly source: Operand;
  readonly target: Operand;
  readonly count: number;
  /** As wide as the instruction works. */
  readonly type: ir.ScalarType;
  readonly locked: boolean;
}

interface Meaning {
  /** The numbers of operands that it can have. */
  readonly counts: readonly number[];
  readonly lockable?: boolean;
  /** Its first operand says nothing about its width. */
  readonly counted?: boolean;
  run(use: Use): void;
}

type Computation = (old: ir.Expression, operand: ir.Expression, machine: Machine) => [ir.Expression, Flags];

function isSame(first: Operand, second: Operand): boolean {
  return (
    first.kind === "register" && second.kind === "register" && first.name === second.name && first.high === second.high
  );
}

/** `target = target op source`. One that `cancels` gives the same for a register and itself, whatever that holds. */
function update(count: number, compute: Computation, cancels = false): Meaning {
  const run = ({ machine, source, target, type, locked }: Use): void => {
    if (cancels && isSame(source, target)) machine.write(target, ir.constant(0, type));
    const operand = count === 2 ? machine.read(source, type) : ir.constant(1, type);
    machine.modify(target, type, locked, (old) => {
      const [result, flags] = compute(old, operand, machine);
      machine.setFlags(flags);
      return result;
    });
  };
  return { counts: [count], lockable: true, run };
}

/** Sets the flags as the computation would, and writes nothing. */
function trial(compute: Computation): Meaning {
  const run = ({ machine, source, target, type }: Use): void =>
    machine.setFlags(compute(machine.read(target, type), machine.read(source, type), machine)[1]);
  return { counts: [2], run };
}

function logic(operator: "&" | "|" | "^"): Computation {
  return (old, operand) => [apply(operator, old, operand), flagsOfLogic(apply(operator, old, operand))];
}

function step(operator: "+" | "-"): Computation {
  return (old, one) => {
    const [result, flags] = sum(operator, old, one);
    delete flags.carry;
    return [result, flags];
  };
}

/** Whole registers change places or are copied whatever they hold, which is how one is saved and restored. */
function areWhole(use: Use): use is Use & { source: Register; target: Register } {
  return use.source.kind === "register" && use.target.kind === "register" && widthOf(use) === 64;
}

function move(use: Use): void {
  const { machine, source, target, type } = use;
  if (areWhole(use)) machine.registers.set(use.target.name, machine.contents(use.source.name));
  else machine.write(target, machine.read(source, type));
}

function exchange(use: Use): void {
  const { machine, type } = use;
  if (areWhole(use)) {
    const [first, second] = [use.source, use.target].map(({ name }) => machine.contents(name));
    machine.registers.set(use.source.name, second).set(use.target.name, first);
    return;
  }
  const [register, other] = use.source.kind === "memory" ? [use.target, use.source] : [use.source, use.target];
  const value = machine.read(register, type);
  machine.modify(other, type, use.locked || other.kind === "memory", (old) => (machine.write(register, old), value));
}

function exchangeAndAdd({ machine, source, target, type, locked }: Use): void {
  const amount = machine.read(source, type);
  machine.modify(target, type, locked, (old) => {
    const [result, flags] = sum("+", old, amount);
    machine.setFlags(flags);
    machine.write(source, old);
    return result;
  });
}

/** The flags are followed only for a constant count, and the overflow flag not at all. */
function shift(compute: (old: ir.Expression, count: ir.Expression) => [ir.Expression, Flags]): Meaning {
  const run = ({ machine, source, target, count, type }: Use): void => {
    const given = count === 1 ? ir.constant(1) : ir.cast(machine.read(source, ir.BYTE), ir.INT);
    const places = apply("&", given, widthOf({ type }) === 64 ? 63 : 31);
    machine.modify(target, type, false, (old) => {
      const [result, flags] = compute(asUnsigned(old), places);
      if (places.kind !== "constant" || places.value >= widthOf(old)) machine.setFlags(NO_FLAGS);
      else if (places.value > 0n) machine.setFlags({ ...flags, overflow: undefined });
      return result;
    });
  };
  return { counts: [1, 2], counted: true, run };
}

function shifted(result: ir.Expression, carry: ir.Expression): [ir.Expression, Flags] {
  return [result, { ...flagsOfResult(result), carry }];
}

const shiftLeft = shift((old, count) =>
  shifted(apply("<<", old, count), bitOf(old, apply("-", ir.constant(widthOf(old)), count))),
);

function rotate(left: boolean): Meaning {
  return shift((old, count) => {
    const [forth, back] = [count, ir.unary("-", count)].map((places) => apply("&", places, widthOf(old) - 1));
    const result = apply("|", apply("<<", old, left ? forth : back), apply(">>", old, left ? back : forth));
    return [result, { carry: bitOf(result, left ? 0 : widthOf(old) - 1) }];
  });
}

/** A bit number in a register reaches past the operand in memory, in both directions. */
function bitTest(change?: (old: ir.Expression, mask: ir.Expression) => ir.Expression): Meaning {
  const run = ({ machine, source, target, type, locked }: Use): void => {
    const bits = widthOf({ type });
    const number = machine.read(source, word(bits, true));
    const index = machine.keep(apply("&", ir.cast(number, ir.INT), bits - 1));
    const place =
      target.kind === "memory" && source.kind === "register"
        ? {
            ...target,
            address: ir.offset(target.address, apply(">>", number, Math.log2(bits)), bits / 8, ir.pointerTo(type)),
          }
        : target;
    const test = (old: ir.Expression): void =>
      machine.setFlags({ carry: bitOf(old, index), sign: undefined, overflow: undefined, parity: undefined });
    if (!change) return test(machine.read(place, type));
    machine.modify(
      place,
      type,
      locked,
      (old) => (test(old), change(old, apply("<<", ir.constant(1, word(bits)), index))),
    );
  };
  return { counts: [2], lockable: !!change, run };
}

function ones(machine: Machine, value: ir.Expression): ir.Expression {
  const all = (1n << BigInt(widthOf(value))) - 1n;
  let counts = asUnsigned(value);
  for (let span = 1; span < widthOf(value); span *= 2) {
    const mask = all / ((1n << BigInt(span)) + 1n);
    counts = machine.keep(apply("+", apply("&", counts, mask), apply("&", apply(">>", counts, span), mask)));
  }
  return counts;
}

/** `bsf` and `bsr` leave their target as it is if no bit is set. */
function scan(lowest: boolean): Meaning {
  const run = ({ machine, source, target, type }: Use): void => {
    const value = asUnsigned(machine.read(source, type));
    let below = lowest ? apply("^", value, apply("-", value, 1)) : value;
    for (let span = 1; !lowest && span < widthOf(value); span *= 2)
      below = machine.keep(apply("|", below, apply(">>", below, span)));
    const isSet = target.kind === "register" && machine.has(target);
    const old: ir.Expression = isSet ? machine.read(target, value.type) : { kind: "indeterminate", type: value.type };
    machine.write(target, ir.select(value, apply("-", ones(machine, below), 1), old));
    machine.setFlags({ ...NO_FLAGS, zero: compare("==", value, ir.constant(0)) });
  };
  return { counts: [2], run };
}

function countOnes({ machine, source, target, type }: Use): void {
  const value = machine.read(source, type);
  machine.write(target, ones(machine, value));
  machine.setFlags({ ...flagsOfLogic(ir.constant(1)), zero: compare("==", value, ir.constant(0)) });
}

function swapBytes({ machine, target, type }: Use): void {
  const bytes = ir.sizeOf(type);
  machine.modify(target, word(bytes * 8), false, (old) =>
    Array.from({ length: bytes }, (_, index) =>
      apply("<<", apply("&", apply(">>", old, 8 * index), 255), 8 * (bytes - 1 - index)),
    ).reduce((all, byte) => apply("|", all, byte)),
  );
}

function library({ cx, span }: Machine, name: string, ...values: Value[]): ir.Expression {
  return callDefinition(cx, cx.linker.fromLibrary(name) as FunctionDefinition, values, span).expression;
}

function readCounter(machine: Machine): void {
  const ticks = library(machine, "__rdtsc");
  machine.write(namedRegister("eax")!, ir.cast(ticks, ir.UNSIGNED));
  machine.write(namedRegister("edx")!, ir.cast(apply(">>", ticks, 32), ir.UNSIGNED));
}

/** `cpuid` also serves as a fence, and then often has no leaf. */
function identify(machine: Machine): void {
  const registers = ["eax", "ebx", "ecx", "edx"].map((name) => namedRegister(name)!);
  const leaf = machine.has(registers[0]) ? machine.read(registers[0], ir.UNSIGNED) : ir.constant(0, ir.UNSIGNED);
  machine.fence("seq_cst");
  for (const [index, register] of registers.entries())
    machine.write(register, library(machine, "__c2pml_cpuid", valueOf(UNSIGNED, leaf), integerValue(index)));
}

const WITHOUT_OPERANDS = new Map<string, (machine: Machine) => void>([
  ...["nop", "pause", "yield", "isb"].map((name) => [name, (): void => {}] as const),
  ["mfence", (machine) => machine.fence("seq_cst")],
  ["sfence", (machine) => machine.fence("release")],
  ["lfence", (machine) => machine.fence("acquire")],
  ["clc", (machine) => machine.setFlags({ carry: ir.constant(0) })],
  ["stc", (machine) => machine.setFlags({ carry: ir.constant(1) })],
  ["ud2", ({ cx, span }) => cx.code.check(ir.constant(0), "assertion", "the instruction 'ud2' is reached", span)],
  ["cpuid", identify],
  ["rdtsc", readCounter],
  [
    "rdtscp",
    (machine) => (readCounter(machine), machine.write(namedRegister("ecx")!, library(machine, "__c2pml_processor"))),
  ],
]);

/** Each may have a suffix for its width. */
const SIZED = new Map<string, Meaning>(
  Object.entries({
    mov: { counts: [2], run: move },
    movabs: { counts: [2], run: move },
    xchg: { counts: [2], lockable: true, run: exchange },
    xadd: { counts: [2], lockable: true, run: exchangeAndAdd },
    cmpxchg: {
      counts: [2],
      lockable: true,
      run: ({ machine, source, target, type, locked }) => compareExchange(machine, source, target, type, locked),
    },
    add: update(2, (old, operand) => sum("+", old, operand)),
    adc: update(2, (old, operand, { flag }) => sum("+", old, operand, flag("carry"))),
    sub: update(2, (old, operand) => sum("-", old, operand), true),
    sbb: update(2, (old, operand, { flag }) => sum("-", old, operand, flag("carry")), true),
    and: update(2, logic("&")),
    or: update(2, logic("|")),
    xor: update(2, logic("^"), true),
    inc: update(1, step("+")),
    dec: update(1, step("-")),
    neg: update(1, (old) => sum("-", ir.constant(0, old.type), old)),
    not: update(1, (old) => [apply("^", old, -1), {}]),
    imul: { ...update(2, (old, operand) => [apply("*", old, operand), NO_FLAGS]), lockable: false },
    cmp: trial((old, operand) => sum("-", old, operand)),
    test: trial(logic("&")),
    shl: shiftLeft,
    sal: shiftLeft,
    shr: shift((old, count) => shifted(apply(">>", old, count), bitOf(old, apply("-", count, 1)))),
    sar: shift((old, count) => shifted(apply(">>", asSigned(old), count), bitOf(old, apply("-", count, 1)))),
    rol: rotate(true),
    ror: rotate(false),
    bt: bitTest(),
    bts: bitTest((old, mask) => apply("|", old, mask)),
    btr: bitTest((old, mask) => apply("&", old, apply("^", mask, -1))),
    btc: bitTest((old, mask) => apply("^", old, mask)),
    bsf: scan(true),
    bsr: scan(false),
    popcnt: { counts: [2], run: countOnes },
    bswap: { counts: [1], run: swapBytes },
  } satisfies Record<string, Meaning>),
);

/** The instructions whose names have a part that varies, or whose suffix is no width. */
function byPattern(name: string): Meaning | undefined {
  const [, kind, code] = /^(set|cmov)(.+)$/.exec(name) ?? [];
  const holds = kind ? conditionOf(code) : undefined;
  if (holds && kind === "set")
    return { counts: [1], run: ({ machine, target }) => machine.write(target, ir.cast(holds(machine.flag), ir.BYTE)) };
  if (holds)
    return {
      counts: [2],
      run: ({ machine, source, target, type }) =>
        machine.write(target, ir.select(holds(machine.flag), machine.read(source, type), machine.read(target, type))),
    };
  const [, extension, from] = /^mov([sz])([bwlx])$/.exec(name) ?? [];
  if (extension)
    return {
      counts: [2],
      counted: true,
      run: ({ machine, source, target, type }) => {
        const bits = SUFFIXES[from] ?? (source.kind === "register" ? source.bits : refuse(`'${name}' needs a width`));
        machine.write(target, ir.cast(machine.read(source, word(bits, extension === "s")), type));
      },
    };
  const bytes = /^cmpxchg(8|16)b$/.exec(name)?.[1];
  if (!bytes) return undefined;
  return {
    counts: [1],
    lockable: true,
    run: ({ machine, target, locked }) => compareExchangePair(machine, target, 4 * Number(bytes), locked),
  };
}

/** A locked instruction that changes nothing on the stack, which is a cheaper `mfence`. */
function isFence({ mnemonic, locked, operands }: Instruction): boolean {
  return locked && /^(add|or)[bwlq]? \$0(x0+)?,(-?\w+)?\(%[er]sp\)$/i.test(`${mnemonic} ${operands.join()}`);
}

export function execute(machine: Machine, reader: OperandReader, instruction: Instruction): void {
  const { mnemonic, locked, operands: texts } = instruction;
  if (isFence(instruction)) {
    machine.setFlags(NO_FLAGS);
    return machine.fence("seq_cst");
  }
  if (!locked && texts.length === 0 && WITHOUT_OPERANDS.has(mnemonic)) return WITHOUT_OPERANDS.get(mnemonic)!(machine);
  if (!locked && /^prefetch(w|nta|t[012])?$/.test(mnemonic)) return;
  if (!locked && texts.length === 2 && /^lea[wlq]?$/.test(mnemonic)) return loadAddress(machine, reader, texts);

  const find = (name: string): Meaning | undefined => SIZED.get(name) ?? byPattern(name);
  const suffix = find(mnemonic) ? undefined : SUFFIXES[mnemonic.at(-1)!];
  const meaning = find(suffix ? mnemonic.slice(0, -1) : mnemonic);
  if (!meaning || (locked && !meaning.lockable))
    refuse(`the instruction '${locked ? "lock " : ""}${mnemonic}' is not supported`);
  if (!meaning.counts.includes(texts.length))
    refuse(
      `the instruction '${mnemonic}' is not supported with ${texts.length} operand${texts.length === 1 ? "" : "s"}`,
    );
  const operands = texts.map((text) => reader.read(text));
  const sizing = meaning.counted ? operands.slice(-1) : operands;
  // With neither a suffix nor a register, the assembler takes 32 bits.
  const bits = suffix ?? sizing.findLast((operand) => operand.kind === "register")?.bits ?? 32;
  const type = machine.typeFor(bits, operands);
  meaning.run({ machine, source: operands[0], target: operands.at(-1)!, count: operands.length, type, locked });
}

function loadAddress(machine: Machine, reader: OperandReader, [from, to]: readonly string[]): void {
  const [source, target] = [reader.read(from), reader.read(to)];
  if (source.kind !== "memory" || target.kind !== "register") refuse("'lea' needs an address and a register");
  machine.write(target, target.bits === 64 ? source.address : resized(source.address, word(target.bits)));
}
