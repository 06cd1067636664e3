/** Binary relations over the numbers below a size, as matrices of bits, with the operations that the axioms use. */

export class Relation {
  private readonly width: number;
  private readonly bits: number[];

  constructor(
    readonly size: number,
    pairs: Iterable<readonly [number, number]> = [],
  ) {
    this.width = Math.ceil(size / 32);
    this.bits = new Array(size * this.width).fill(0);
    for (const [from, to] of pairs) this.add(from, to);
  }

  static where(size: number, holds: (from: number, to: number) => boolean): Relation {
    const result = new Relation(size);
    for (let from = 0; from < size; from++) for (let to = 0; to < size; to++) if (holds(from, to)) result.add(from, to);
    return result;
  }

  has(from: number, to: number): boolean {
    return (this.bits[from * this.width + (to >> 5)] & (1 << to)) !== 0;
  }

  pairs(): [number, number][] {
    const pairs: [number, number][] = [];
    this.forEach((from, to) => pairs.push([from, to]));
    return pairs;
  }

  /** `a ∪ b` */
  or(other: Relation): Relation {
    return this.combine(other, (a, b) => a | b);
  }

  /** `a ∩ b` */
  and(other: Relation): Relation {
    return this.combine(other, (a, b) => a & b);
  }

  /** `a \ b` */
  without(other: Relation): Relation {
    return this.combine(other, (a, b) => a & ~b);
  }

  /** `a ; b` */
  seq(other: Relation): Relation {
    const result = new Relation(this.size);
    this.forEach((from, via) => result.addRow(from, other, via));
    return result;
  }

  /** `a⁻¹` */
  inverse(): Relation {
    const result = new Relation(this.size);
    this.forEach((from, to) => result.add(to, from));
    return result;
  }

  /** `a?` */
  maybe(): Relation {
    const result = this.or(this);
    for (let at = 0; at < this.size; at++) result.add(at, at);
    return result;
  }

  /** `a⁺` */
  plus(): Relation {
    const result = this.or(this);
    for (let via = 0; via < this.size; via++)
      for (let from = 0; from < this.size; from++) if (result.has(from, via)) result.addRow(from, result, via);
    return result;
  }

  /** `a*` */
  star(): Relation {
    return this.plus().maybe();
  }

  isEmpty(): boolean {
    return this.bits.every((word) => word === 0);
  }

  isIrreflexive(): boolean {
    for (let at = 0; at < this.size; at++) if (this.has(at, at)) return false;
    return true;
  }

  isAcyclic(): boolean {
    return this.plus().isIrreflexive();
  }

  private add(from: number, to: number): void {
    this.bits[from * this.width + (to >> 5)] |= 1 << to;
  }

  private addRow(row: number, other: Relation, otherRow: number): void {
    const { width, bits } = this;
    for (let word = 0; word < width; word++) bits[row * width + word] |= other.bits[otherRow * width + word];
  }

  private forEach(visit: (from: number, to: number) => void): void {
    const { width, bits } = this;
    for (let at = 0; at < bits.length; at++)
      for (let rest = bits[at]; rest !== 0; rest &= rest - 1)
        visit(Math.floor(at / width), (at % width) * 32 + 31 - Math.clz32(rest & -rest));
  }

  private combine(other: Relation, operator: (a: number, b: number) => number): Relation {
    const result = new Relation(this.size);
    for (let at = 0; at < this.bits.length; at++) result.bits[at] = operator(this.bits[at], other.bits[at]);
    return result;
  }
}
