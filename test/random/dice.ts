/** Seeded choices for the generators, and which seeds a test run takes. */

export class Dice {
  constructor(private state: number) {}

  /** From 0 up to, not including, `count`. */
  below(count: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % count;
  }

  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(...items: Item[]): Item {
    return items[this.below(items.length)];
  }

  some<Item>(low: number, high: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index));
  }
}

/** `SEEDS=1000` asks for more than the usual few, and `FIRST_SEED` for other ones. */
export function seeds(usual: number): number[] {
  const first = Number(process.env.FIRST_SEED ?? 1);
  return Array.from({ length: Number(process.env.SEEDS ?? usual) }, (_, index) => first + index);
}

/** What a test counts over all of its seeds holds only for these. */
export const areUsualSeeds = !process.env.SEEDS && !process.env.FIRST_SEED;
