/**
 * WebAssembly instructions as nested expressions: `store32(a, 0, add(load32(a), int(1)))`. Values are 32-bit integers
 * unless a name says 64. Only numbers go in, never text of the model.
 */

/** What a branch aims at: the end of a block, or the start of a loop. */
export class Label {
  depth = 0;
}

export const OPENS = -1;
export const CLOSES = -2;

/** Bytes, in any nesting. A label stands for the distance to it, which is known only when the code is laid out. */
export type Code = number | Label | { readonly names: Label } | readonly Code[];

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

export const NOTHING: Code = [];
/** The commonest instructions are made once. */
const SMALL_INTS = Array.from({ length: 64 }, (_, value) => [0x41, value]);
const GETS = Array.from({ length: 16 }, (_, local) => [0x20, local]);
export const int = (value: number): Code => (value >= 0 && value < 64 ? SMALL_INTS[value] : [0x41, signed(value)]);
export const ZERO = int(0);
export const ONE = int(1);

export const get = (local: number): Code => GETS[local] ?? [0x20, unsigned(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
export const tee = (local: number, value: Code): Code => [value, 0x22, unsigned(local)];

const loader =
  (opcode: number) =>
  (address: Code, offset = 0): Code => [address, opcode, 0, unsigned(offset)];
export const load8 = loader(0x2d);
export const load16 = loader(0x2f);
export const loadSigned16 = loader(0x2e);
export const load32 = loader(0x28);
export const load64 = loader(0x29);

const storer =
  (opcode: number) =>
  (address: Code, offset: number, value: Code): Code => [address, value, opcode, 0, unsigned(offset)];
export const store8 = storer(0x3a);
export const store16 = storer(0x3b);
export const store32 = storer(0x36);
export const store64 = storer(0x37);

export const copy = (to: Code, from: Code, bytes: Code): Code => [to, from, bytes, 0xfc, 10, 0, 0];
export const clear = (address: Code, bytes: Code): Code => [address, ZERO, bytes, 0xfc, 11, 0];

const operator =
  (opcode: number) =>
  (left: Code, right: Code): Code => [left, right, opcode];
export const eq = operator(0x46);
export const ne = operator(0x47);
export const lt = operator(0x48);
export const below = operator(0x49);
export const gt = operator(0x4a);
export const le = operator(0x4c);
export const ge = operator(0x4e);
export const notBelow = operator(0x4f);
export const add = operator(0x6a);
export const sub = operator(0x6b);
export const mul = operator(0x6c);
export const div = operator(0x6d);
export const rem = operator(0x6f);
export const and = operator(0x71);
export const or = operator(0x72);
export const xor = operator(0x73);
export const shl = operator(0x74);
export const shr = operator(0x75);
export const shrUnsigned = operator(0x76);
export const and64 = operator(0x83);
export const xor64 = operator(0x85);
export const not = (value: Code): Code => [value, 0x45];
export const isZero64 = (value: Code): Code => [value, 0x50];
export const lowestBit = (value: Code): Code => [value, 0x68];
export const lowestBit64 = (value: Code): Code => [value, 0x7a, 0xa7];
export const lessOne64 = (value: Code): Code => [value, 0x42, 1, 0x7d];
export const drop = (value: Code): Code => [value, 0x1a];
export const increase = (local: number, amount: number): Code => set(local, add(get(local), int(amount)));

const VOID = 0x40;
export const I32 = 0x7f;
export const UNREACHABLE: Code = 0x00;
export const END: Code = [0x0b, CLOSES];
export const beginBlock = (label: Label): Code => [0x02, VOID, { names: label }];
export const beginLoop = (label: Label): Code => [0x03, VOID, { names: label }];
export const when = (condition: Code, ...then: Code[]): Code => [condition, 0x04, VOID, OPENS, then, END];
export const either = (condition: Code, then: Code, otherwise: Code): Code => when(condition, then, 0x05, otherwise);
export const pick = (test: Code, then: Code, otherwise: Code): Code => [
  test,
  0x04,
  I32,
  OPENS,
  then,
  0x05,
  otherwise,
  END,
];
export const jump = (label: Label): Code => [0x0c, label];
export const jumpIf = (condition: Code, label: Label): Code => [condition, 0x0d, label];
/** An index past the end goes to the last label. */
export const jumpTable = (index: Code, labels: readonly Label[]): Code => [
  index,
  0x0e,
  unsigned(labels.length - 1),
  labels,
];
export const give = (value: Code = NOTHING): Code => [value, 0x0f];

export function block(body: (exit: Label) => Code): Code {
  const exit = new Label();
  return [beginBlock(exit), body(exit), END];
}

export function repeatWhile(condition: Code, ...body: Code[]): Code {
  const again = new Label();
  return [beginLoop(again), when(condition, body, jump(again)), END];
}

/** Counts the local from `from` up to, not including, `to`. */
export function forRange(local: number, from: Code, to: Code, step: number, ...body: Code[]): Code {
  return [set(local, from), repeatWhile(lt(get(local), to), body, increase(local, step))];
}

/** Runs the case with that index, which must end in a jump or a return. */
export function cases(index: Code, bodies: readonly Code[]): Code {
  if (bodies.length === 1) return bodies;
  const labels = bodies.map(() => new Label());
  return [labels.toReversed().map(beginBlock), jumpTable(index, labels), bodies.map((body) => [END, body])];
}

export interface Routine {
  readonly index: number;
}

export const call = (routine: Routine, ...values: Code[]): Code => [values, 0x10, unsigned(routine.index)];
