/**
 * Memory as numbered blocks of bytes. An address holds the block's number in its upper half and the offset, counted
 * from far inside the range, in its lower half. So a pointer is a plain integer that survives any cast, and one
 * that strays still names its block. Numbers are never used twice. A copy shares each block until one side writes it.
 */

import { sizeOf, type ScalarType } from "../types.ts";
import { Fault } from "./outcome.ts";
import { bitsOf, unknownOf, valueOf, type Value } from "./values.ts";

export interface Block {
  readonly storage: "static" | "heap" | "stack";
  readonly bytes: Uint8Array;
  /** For each byte, the bits that were never written. */
  readonly unknown: Uint8Array;
  /** It has been freed, and can still be accessed. */
  readonly spare?: boolean;
  /** The one memory that may write it in place. */
  readonly owner?: object;
}

/** These two are odd on purpose: no pair of ordinary `int`s should look like an address. */
const ORIGIN = 0x5a300000;
const FIRST_DYNAMIC = 0x3571;

const LARGEST_BLOCK = 2 ** 28;
const FREED: Block = { storage: "heap", bytes: new Uint8Array(), unknown: new Uint8Array() };

export function blockAddress(block: number): bigint {
  return (BigInt(block) << 32n) + BigInt(ORIGIN);
}

export function blockNumber(address: bigint): number {
  return Number(address >> 32n);
}

/** Whether a word could be the lower half of an address in or near a block. */
export function looksLikeOffset(word: number): boolean {
  return word >= ORIGIN - 0x10000 && word <= ORIGIN + LARGEST_BLOCK;
}

/** Pointer arithmetic that would reach another block stops at the edge of this one's range. */
export function displace(base: bigint, bytes: bigint): bigint {
  const address = base + bytes;
  const block = base >> 32n;
  const isInteger = block === 0n || block >= 1n << 31n;
  return isInteger || address >> 32n === block ? address : block << 32n;
}

export function newBlock(storage: Block["storage"], size: number, known: boolean, owner?: object): Block {
  if (size > LARGEST_BLOCK) throw new Fault("limit", `an object of ${size} bytes is too large`);
  return { storage, bytes: new Uint8Array(size), unknown: new Uint8Array(size).fill(known ? 0 : 0xff), owner };
}

export function writeBytes(bytes: Uint8Array, offset: number, size: number, bits: bigint): void {
  for (let at = 0, word = 0; at < size; at++, word >>>= 8) {
    if (at % 4 === 0) word = Number(BigInt.asUintN(32, bits >> BigInt(8 * at)));
    bytes[offset + at] = word;
  }
}

export function readBytes(bytes: Uint8Array, offset: number, size: number): bigint {
  let bits = 0n;
  for (let at = size - 1, word = 0; at >= 0; at--) {
    word = word * 256 + bytes[offset + at];
    if (at % 4 !== 0) continue;
    bits = (bits << 32n) + BigInt(word);
    word = 0;
  }
  return bits;
}

/** Another address for a block, below 2³², and the range of numbers that count as pointers into or near it. */
export interface Placement {
  readonly address: bigint;
  readonly from: bigint;
  readonly to: bigint;
}

/** The blocks that exist before the program starts, which have the numbers from 1 to `count`. */
export interface Statics {
  readonly count: number;
  initial(block: number): Block | undefined;
}

export class Memory {
  private token = {};

  constructor(
    private readonly statics: Statics,
    /** Holds a static block only once it has been written. */
    readonly blocks = new Map<number, Block>(),
    private last = Math.max(statics.count, FIRST_DYNAMIC),
    private placed: readonly (Placement & { readonly block: bigint })[] = [],
  ) {}

  /** From now on, no block that exists changes in place. */
  freeze(): void {
    this.token = {};
  }

  copy(): Memory {
    this.freeze();
    return new Memory(this.statics, new Map(this.blocks), this.last, this.placed);
  }

  /** From now on the block can be reached at that address too, and what was placed there before cannot. */
  place(block: bigint, placement: Placement): bigint {
    this.placed = [...this.placed.filter(({ address }) => address !== placement.address), { ...placement, block }];
    return placement.address;
  }

  /** The number of the block that an address points into or near, and the offset in it. */
  locate(address: bigint): [block: number, offset: number] {
    const placed = this.placed.find(({ from, to }) => from <= address && address < to);
    if (placed) return [blockNumber(placed.block), Number(address - placed.address)];
    return [blockNumber(address), Number(address & 0xffffffffn) - ORIGIN];
  }

  blockAt(number: number): Block | undefined {
    const block = this.blocks.get(number) ?? this.statics.initial(number);
    return block === FREED ? undefined : block;
  }

  /** Whether the number is that of a block, dead or alive, on the heap or a stack. */
  isDynamic(block: number): boolean {
    return block > Math.max(this.statics.count, FIRST_DYNAMIC) && block <= this.last;
  }

  isAddress(bits: bigint): boolean {
    const block = blockNumber(bits);
    return block > 0 && block <= this.last && looksLikeOffset(Number(bits & 0xffffffffn));
  }

  allocate(storage: "heap" | "stack", size: number, zeroed: boolean): bigint {
    this.blocks.set(++this.last, newBlock(storage, size, zeroed, this.token));
    return blockAddress(this.last);
  }

  /** Hands out a spare block again. It holds what it held, unless it is to be zeroed. */
  reuse(address: bigint, size: number, zeroed: boolean): bigint {
    const [number] = this.locate(address);
    const [old, block] = [this.blocks.get(number), newBlock("heap", size, true, this.token)];
    if (!old?.spare) throw new Error("a block that is in use cannot be handed out again");
    if (!zeroed) copyContents(old, block);
    this.blocks.set(number, block);
    return address;
  }

  /** Gives a block that has just been allocated as much as fits of the heap block, if any, that `realloc` was given. */
  takeOver(address: bigint, old: bigint): void {
    if (old !== 0n) copyContents(this.freeable(old, "heap"), this.blocks.get(this.locate(address)[0])!);
  }

  /** A block that is kept as a `spare` can be accessed, and handed out again. */
  free(address: bigint, storage: "heap" | "stack", spare = false): void {
    if (address === 0n) return;
    const [block, [number]] = [this.freeable(address, storage), this.locate(address)];
    if (storage === "heap") this.blocks.set(number, spare ? { ...block, spare } : FREED);
    else this.blocks.delete(number);
  }

  /** Gives a static block its first contents again. */
  reset(address: bigint): void {
    this.blocks.delete(this.locate(address)[0]);
  }

  load(address: bigint, type: ScalarType): Value {
    const size = sizeOf(type);
    const [number, offset] = this.locate(address);
    const { bytes, unknown } = this.accessible(number, offset, size);
    return valueOf(readBytes(bytes, offset, size), readBytes(unknown, offset, size), type);
  }

  store(address: bigint, type: ScalarType, value: Value): void {
    const size = sizeOf(type);
    const [number, offset] = this.locate(address);
    let block = this.accessible(number, offset, size);
    if (block.owner !== this.token) {
      block = { ...block, bytes: block.bytes.slice(), unknown: block.unknown.slice(), owner: this.token };
      this.blocks.set(number, block);
    }
    writeBytes(block.bytes, offset, size, bitsOf(value));
    writeBytes(block.unknown, offset, size, unknownOf(value));
  }

  private freeable(address: bigint, storage: "heap" | "stack"): Block {
    const [number, offset] = this.locate(address);
    const block = offset === 0 ? this.blocks.get(number) : undefined;
    if (block === FREED || block?.spare) throw new Fault("double-free", "the block has been freed before");
    if (block?.storage !== storage) throw new Fault("invalid-free", `this is not the start of a ${storage} block`);
    return block;
  }

  private accessible(number: number, offset: number, size: number): Block {
    if (number === 0) throw new Fault("null-dereference", "the pointer is null");
    const block = this.blocks.get(number) ?? this.statics.initial(number);
    if (block === FREED) throw new Fault("use-after-free", "the block was freed");
    if (!block && this.isDynamic(number)) throw new Fault("use-after-free", "the variable's lifetime has ended");
    if (!block) throw new Fault("out-of-bounds", "the pointer points to no object");
    if (offset < 0 || offset + size > block.bytes.length)
      throw new Fault("out-of-bounds", `offset ${offset} is outside an object of ${block.bytes.length} bytes`);
    return block;
  }
}

function copyContents(from: Block, to: Block): void {
  to.bytes.set(from.bytes.subarray(0, to.bytes.length));
  to.unknown.set(from.unknown.subarray(0, to.bytes.length));
}
