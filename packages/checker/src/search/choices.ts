/**
 * Enumerates the ways through one step. A step is run from its beginning once for each way, with the choices that are
 * recorded here. Where that would repeat too much work, or never end, the step pauses instead: its state is stored,
 * and the rest of it is explored from there.
 */

/** A step pauses rather than branch into more ways than this. */
const MAX_WAYS = 256;

export class Choices {
  private readonly taken: number[] = [];
  private readonly counts: number[] = [];
  private length = 0;
  private depth = 0;
  private fuel = 0;

  choose(signed: number, fuel: number): number {
    const count = Math.abs(signed);
    const looped = fuel !== this.fuel;
    this.fuel = fuel;
    if (this.depth < this.length) return this.taken[this.depth++];
    if (
      signed > 0 &&
      this.depth > 0 &&
      (looped || this.counts.reduce((ways, n, at) => (at < this.depth ? ways * n : ways), count) > MAX_WAYS)
    )
      return -1;
    this.taken[this.length] = 0;
    this.counts[this.length] = count;
    this.depth = ++this.length;
    return 0;
  }

  /** Prepares the next way through the step, if there is one. */
  next(): boolean {
    this.depth = 0;
    while (this.length > 0 && ++this.taken[this.length - 1] === this.counts[this.length - 1]) this.length--;
    return this.length > 0;
  }

  reset(): void {
    this.length = this.depth = 0;
  }

  /** The choices of the way that was just run. */
  get made(): number[] {
    return this.taken.slice(0, this.depth);
  }
}
