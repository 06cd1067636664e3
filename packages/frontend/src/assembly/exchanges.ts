/**
 * The compare-and-exchange instructions. Without `lock`, one that fails writes back what it read, as the processor does:
 *
 *     lock cmpxchg new, m  ⟶  atomic { old = m; if (old == eax) m = new; }  eax = old;
 *     cmpxchg new, m       ⟶  old = m; m = old == eax ? new : old;  eax = old;
 */

import * as ir from "@c2pml/ir";
import { loadScalars, memoryAt, storeScalars } from "../lower/access.ts";
import { leavesOf } from "../types/leaves.ts";
import { arrayOf, integerOfSize, sizeOf, unqualified, type Type } from "../types/types.ts";
import { apply, compare, resized, sum, widthOf, word } from "./bits.ts";
import type { Machine, Memory, Operand, Register } from "./machine.ts";
import { refuse } from "./template.ts";

function inMemory(operand: Operand): Memory {
  return operand.kind === "memory" ? operand : refuse("a compare-and-exchange needs an operand in memory");
}

/** The accumulator takes what was found. Where they were equal it is not written, so its upper half stays. */
function takeFound(machine: Machine, accumulator: Register, found: ir.Expression, equal: ir.Expression): void {
  const { value, known } = machine.contents(accumulator.name);
  if (widthOf(found) !== 32) machine.write(accumulator, found);
  else if (known < 64 || widthOf(value) < 64)
    machine.registers.set(accumulator.name, { value: found, known: Math.max(known, 32) });
  else machine.write(accumulator, ir.select(equal, value, resized(found, value.type)));
}

export function compareExchange(
  machine: Machine,
  source: Operand,
  target: Operand,
  type: ir.ScalarType,
  locked: boolean,
): void {
  const {
    cx: { code },
    span,
  } = machine;
  const { address, text } = inMemory(target);
  const accumulator: Register = { kind: "register", name: "%rax", bits: widthOf({ type }) };
  const [expected, desired] = [accumulator, source].map((operand) => machine.read(operand, type));
  let found!: ir.Expression;
  if (locked)
    machine.locked(() => {
      found = code.load(type, address, text, span, "seq_cst");
      code.when(compare("==", found, expected), span, () => code.store(address, desired, text, span, "seq_cst"));
    }, true);
  else machine.modify(target, type, false, (old) => ir.select(compare("==", (found = old), expected), desired, old));
  machine.setFlags(sum("-", expected, found)[1]);
  takeFound(machine, accumulator, found, machine.flag("zero"));
}

/** What C has there, if that is one integer or two halves. */
function pairType({ cx }: Machine, { type }: Memory, bits: number): Type {
  const leaves = type && sizeOf(type) * 4 === bits ? leavesOf(cx.linker.types.of(type)) : [];
  const fits =
    leaves.length > 0 && leaves.every((leaf) => widthOf(leaf) * leaves.length === 2 * bits && widthOf(leaf) >= bits);
  return fits ? unqualified(type!) : arrayOf(integerOfSize(bits, false), 2);
}

/** `cmpxchg8b` and `cmpxchg16b`, whose halves have `bits` each. */
export function compareExchangePair(machine: Machine, target: Operand, bits: number, locked: boolean): void {
  const { cx, span } = machine;
  const place = memoryAt(pairType(machine, inMemory(target), bits), inMemory(target));
  const types = leavesOf(cx.linker.types.of(place.type)).map(({ type }) => type);
  const [accumulators, sources] = [
    ["%rax", "%rdx"],
    ["%rbx", "%rcx"],
  ].map((names) => names.map((name): Register => ({ kind: "register", name, bits })));
  const scalarsIn = (pair: readonly Register[]): ir.Expression[] => {
    if (types.length === 2) return pair.map((half, index) => machine.read(half, types[index]));
    const [low, high] = pair.map((half) => ir.cast(machine.read(half, word(bits)), word(2 * bits)));
    return [ir.cast(apply("|", low, apply("<<", high, bits)), types[0])];
  };
  // To exchange a value for itself is the way to load both halves at once, and then any value will do.
  const onlyLoads = accumulators.every(
    (half, index) => !machine.has(half) && machine.contents(half.name) === machine.contents(sources[index].name),
  );
  const [expected, desired] = onlyLoads ? [] : [accumulators, sources].map(scalarsIn);
  let found!: ir.Expression[];
  let equal: ir.Expression | undefined;
  const exchange = (): void => {
    found = loadScalars(cx, place, span, locked ? "seq_cst" : "acquire", true);
    const store = (scalars: readonly ir.Expression[]): void =>
      storeScalars(cx, place, scalars, span, locked ? "seq_cst" : "release", true);
    if (onlyLoads) return locked ? undefined : store(found);
    const same = (equal = ir.and(...found.map((scalar, index) => compare("==", scalar, expected[index]))));
    if (locked) cx.code.when(same, span, () => store(desired));
    else store(found.map((scalar, index) => ir.select(same, ir.cast(desired[index], scalar.type), scalar)));
  };
  if (locked) machine.locked(exchange, true);
  else exchange();
  machine.setFlags({ zero: equal });
  const halves =
    types.length === 2 ? found : [found[0], apply(">>", found[0], bits)].map((half) => ir.cast(half, word(bits)));
  accumulators.forEach((half, index) => takeFound(machine, half, halves[index], equal ?? ir.constant(0)));
}
