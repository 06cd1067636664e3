/** Splits each variable into as many 32-bit words as the values that it can hold need: nearly always one. */

import * as ir from "@c2pml/ir";
import type { Global, Local } from "@c2pml/ir";
import { hull, isWithin, rangeOf, ZERO, type Interval } from "../analysis/interval.ts";
import type { Values } from "../analysis/values.ts";
import { initialize, initialValues, type Storage } from "../cells/storage.ts";

export const INT_RANGE = rangeOf(ir.INT);

export function wordCount(range: Interval): number {
  if (isWithin(range, INT_RANGE) || isWithin(range, rangeOf(ir.UNSIGNED))) return 1;
  return isWithin(range, rangeOf(ir.LONG)) || isWithin(range, rangeOf(ir.UNSIGNED_LONG)) ? 2 : 4;
}

export function wordOf(value: bigint, index: number): bigint {
  return BigInt.asIntN(32, value >> BigInt(32 * index));
}

/** The number that words stand for. */
export function fromWords(words: readonly number[], signed: boolean): bigint {
  const bits = words.reduceRight((all, word) => (all << 32n) | BigInt(word >>> 0), 0n);
  return signed ? BigInt.asIntN(32 * words.length, bits) : bits;
}

export interface Split<Word> {
  readonly words: readonly Word[];
  /** Of the whole, 0 included. */
  readonly range: Interval;
}

function wordRanges(range: Interval): Interval[] {
  const count = wordCount(range);
  return ir.numbered(count, (index) => {
    const own = { lo: range.lo >> BigInt(32 * index), hi: range.hi >> BigInt(32 * index) };
    return isWithin(own, INT_RANGE) ? own : INT_RANGE;
  });
}

const suffixOf = (index: number, count: number): string => (index === 0 ? "" : count === 2 ? "high" : `word${index}`);

export class Variables {
  /** What each word of a global can hold. That of a local has it in its own `range`. */
  readonly ranges = new Map<Global, Interval>();
  readonly globals = new Map<Global, Split<Global>>();
  private readonly locals = new Map<Local, Split<Local>>();

  constructor(
    private readonly values: Values,
    private readonly storage: Storage,
  ) {}

  ofLocal(local: Local): Split<Local> {
    return ir.remembered(this.locals, local, () => {
      if (local.builtin) return { words: [local], range: local.range! };
      const range = hull(ZERO, this.values.valueOfLocal(local).numbers);
      const words = wordRanges(range).map((own, index, { length }) => ({
        name: index > 0 ? `${local.name}_${suffixOf(index, length)}` : local.name,
        type: ir.INT,
        temporary: local.temporary,
        range: own,
      }));
      return { words, range };
    });
  }

  ofGlobal(global: Global): Split<Global> {
    return ir.remembered(this.globals, global, () => {
      const contents = this.values.contentsOf(this.values.objectOf(global));
      const range = contents.reduce((all, { value }) => hull(all, value.numbers), ZERO);
      const words = wordRanges(range).map((own, index, { length }) => {
        const word = this.storage.beside(global, suffixOf(index, length), ir.INT);
        this.storage.placements.set(word, this.storage.placements.get(global)!);
        this.ranges.set(word, own);
        for (const [position, value] of initialValues(global)) initialize(word, position, wordOf(value, index));
        return word;
      });
      return { words, range };
    });
  }
}
