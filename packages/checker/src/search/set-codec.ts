/**
 * A codec for a model with a set of explanations. The first word of a key is the set's number, and the set's own
 * variables never reach a key: they are filled in as a state is loaded, and put back before it is encoded.
 */

import type { Explanations } from "../analysis/explanations.ts";
import type { Machine } from "../compile/machine.ts";
import type { SharedWords } from "./arena.ts";
import { PAUSED, type Batch } from "./batch.ts";
import { Codec } from "./codec.ts";
import { SetField, Sets, type SharedSets } from "./sets.ts";

/** Where a variable lies, and the bytes of one element. */
interface Cells {
  readonly address: number;
  readonly bytes: number;
}

export class SetCodec extends Codec {
  readonly sets: Sets;
  private readonly size: Cells;
  private readonly columns: readonly Cells[];
  private readonly capacity: number;
  private readonly view: DataView;
  private readonly numberAt: number;
  private readonly variables: Uint8Array;
  /** The set that the machine was last seen to have. */
  private readonly record: Int32Array;
  private loadedSet = 0;

  constructor(machine: Machine, { size, columns }: Explanations, registry?: SharedWords, shared?: SharedSets) {
    super(machine, registry);
    const { addresses, state, setNumber, setEnd } = machine.layout;
    [this.size, ...this.columns] = [size, ...columns].map(({ id, type }) => ({
      address: addresses[id],
      bytes: type.size,
    }));
    this.capacity = columns[0].length ?? 1;
    this.view = machine.view;
    this.numberAt = setNumber;
    this.variables = machine.bytes.subarray(this.size.address, state + setEnd);
    this.record = new Int32Array(SetField.members + this.capacity * columns.length);
    this.sets = new Sets(columns.length, shared);
    for (let bit = 0; bit < 32; bit++) this.learn(8 * (setNumber - state) + bit);
    this.read(false);
    this.sets.numberOf(this.record);
  }

  override load(words: Int32Array, start: number, width: number): void {
    super.load(words, start, width);
    const set = this.view.getInt32(this.numberAt, true);
    if (set === this.loadedSet) return;
    const rows = this.sets.wordsWith(this.loadedSet)[this.loadedSet + SetField.rows];
    this.loadedSet = set;
    this.write(rows);
  }

  override save(batch: Batch, flags: number, source: number): void {
    if (this.read((flags & PAUSED) !== 0)) {
      this.view.setInt32(this.numberAt, this.sets.numberOf(this.record), true);
      this.write(this.record[SetField.rows]);
    }
    super.save(batch, flags, source);
  }

  override undo(): void {
    this.variables.fill(0);
    this.write(0);
    super.undo();
  }

  /** Fills `record` from the machine, and gives whether that differs from the loaded set. */
  private read(isPaused: boolean): boolean {
    const { record, columns, loadedSet } = this;
    const size = this.get(this.size, 0);
    const rows = isPaused ? this.capacity : size;
    record[SetField.size] = size;
    record[SetField.rows] = rows;
    const words = this.sets.wordsWith(loadedSet);
    let difference = (size ^ words[loadedSet + SetField.size]) | (rows ^ words[loadedSet + SetField.rows]);
    for (let row = 0, at = SetField.members as number; row < rows; row++)
      for (let column = 0; column < columns.length; column++, at++) {
        record[at] = this.get(columns[column], row);
        if (difference === 0) difference = record[at] ^ words[loadedSet + at];
      }
    return difference !== 0;
  }

  /** Puts the loaded set over one with so many rows. */
  private write(oldRows: number): void {
    const { columns, loadedSet } = this;
    const words = this.sets.wordsWith(loadedSet);
    const rows = words[loadedSet + SetField.rows];
    this.set(this.size, 0, words[loadedSet + SetField.size]);
    for (let row = 0, at = loadedSet + SetField.members; row < rows || row < oldRows; row++)
      for (let column = 0; column < columns.length; column++, at++)
        this.set(columns[column], row, row < rows ? words[at] : 0);
  }

  private get({ address, bytes }: Cells, index: number): number {
    const { view } = this;
    const at = address + index * bytes;
    return bytes === 4 ? view.getInt32(at, true) : bytes === 2 ? view.getUint16(at, true) : view.getUint8(at);
  }

  private set({ address, bytes }: Cells, index: number, value: number): void {
    const at = address + index * bytes;
    if (bytes === 4) this.view.setInt32(at, value, true);
    else if (bytes === 2) this.view.setUint16(at, value, true);
    else this.view.setUint8(at, value);
  }
}
