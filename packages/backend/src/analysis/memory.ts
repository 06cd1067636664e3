/**
 * What memory may hold at any time. Each object remembers the values stored to it by the bytes that they went to, and a
 * load may see any of those that it overlaps. Order is ignored, so this holds under every schedule and memory model.
 */

import {
  groupBy,
  remembered,
  sizeOf,
  type Constant,
  type Expression,
  type InitialValue,
  type ScalarType,
} from "@c2pml/ir";
import { converted } from "./evaluate.ts";
import { rangeOf, ZERO } from "./interval.ts";
import { AT_START, coincides, covering, keyOfExtent, overlaps, type Extent } from "./offsets.ts";
import {
  allocationOf,
  DISGUISED,
  globalOf,
  joinValues,
  MIXED,
  NOTHING,
  numeric,
  UNWRITTEN,
  WILD,
  type MemoryObject,
  type Value,
} from "./value.ts";

/** A value that settles after a few changes, because it then grows by leaps. */
export class Summary<Reader> {
  value = NOTHING;
  readonly readers = new Set<Reader>();
  private changes = 0;

  constructor(readonly type: ScalarType) {}

  /** Whether that changed it. */
  include(value: Value): boolean {
    const grown = joinValues(this.value, value, this.changes > 3 ? this.type : undefined);
    if (grown === this.value) return false;
    if (grown.objects === this.value.objects || grown.offsets !== this.value.offsets) this.changes++;
    this.value = grown;
    return true;
  }
}

export interface Content extends Extent {
  readonly value: Value;
  readonly type: ScalarType;
}

interface Entry extends Extent {
  readonly summary: Summary<never>;
}

interface Contents<Reader> {
  readonly entries: Map<string, Entry>;
  readonly readers: Map<string, { readonly extent: Extent; readonly readers: Set<Reader> }>;
  /** The places, as keys, that start with a value of their own instead of zero. */
  readonly initialized: Set<string>;
}

export interface MemoryRules<Reader> {
  /** Fresh memory counts as unwritten, not just as zero. */
  readonly tracksUnwritten: boolean;
  /** Every address is a cell, and all cells of a global are one place. */
  readonly lowered: boolean;
  valueOf(constant: Expression): Value;
  /** What the reader saw has grown. */
  wake(reader: Reader): void;
}

export class Memory<Reader> {
  private readonly objects = new Map<MemoryObject, Contents<Reader>>();

  constructor(private readonly rules: MemoryRules<Reader>) {}

  load(object: MemoryObject, extent: Extent, type: ScalarType, reader?: Reader): Value {
    const [contents, key] = [this.contents(object), keyOfExtent(extent)];
    if (reader) watch(contents, key, extent, reader);
    let value = contents.initialized.has(key) ? NOTHING : this.initially(object);
    for (const entry of contents.entries.values()) {
      if (!overlaps(entry, extent)) continue;
      const [whole, { summary }] = [coincides(entry, extent), entry];
      value = joinValues(
        value,
        whole ? converted(summary.value, summary.type, type) : pieces(summary.value, extent, type),
      );
    }
    return value;
  }

  store(object: MemoryObject, extent: Extent, type: ScalarType, value: Value): void {
    const { entries, readers } = this.contents(object);
    const key = `${keyOfExtent(extent)}${type.kind === "pointer" ? "p" : `${type.signed}${type.bits}`}`;
    const { offsets, size } = extent;
    const { summary } = remembered(entries, key, () => ({ offsets, size, summary: new Summary<never>(type) }));
    if (!summary.include(value)) return;
    for (const watched of readers.values())
      if (overlaps(watched.extent, extent)) for (const reader of watched.readers) this.rules.wake(reader);
  }

  /** Whatever `from` may hold, `to` may hold in the same place. */
  copy(from: MemoryObject, to: MemoryObject, reader: Reader): void {
    watch(this.contents(from), keyOfExtent(WHOLE), WHOLE, reader);
    for (const content of this.contentsOf(from)) this.store(to, content, content.type, content.value);
  }

  contentsOf(object: MemoryObject): Content[] {
    const entries = [...this.contents(object).entries.values()];
    return entries.map(({ offsets, size, summary }) => ({ offsets, size, type: summary.type, value: summary.value }));
  }

  private initially(object: MemoryObject): Value {
    const unwritten = this.rules.tracksUnwritten && (allocationOf(object)?.contents ?? "zero") !== "zero";
    return numeric(ZERO, unwritten ? UNWRITTEN : 0);
  }

  private contents(object: MemoryObject): Contents<Reader> {
    const known = this.objects.get(object);
    if (known) return known;
    const contents: Contents<Reader> = { entries: new Map(), readers: new Map(), initialized: new Set() };
    this.objects.set(object, contents);
    const global = globalOf(object);
    if (!global) {
      for (const [offset, size] of allocationOf(object)?.written ?? []) contents.initialized.add(`${offset}/${size}`);
      return contents;
    }
    // The elements of a long array share their entries, and those of a lowered one all stand at its start.
    const period = global.type.kind === "array" && global.initial.length > 16 ? sizeOf(global.type.element) : Infinity;
    const placeOf = ({ offset, value: { type } }: InitialValue): number =>
      this.rules.lowered ? 0 : (offset % period) * 32 + (type.kind === "pointer" ? 0 : sizeOf(type));
    for (const group of groupBy(global.initial, placeOf).values()) {
      const { type } = group[0].value;
      const offsets = this.rules.lowered ? AT_START : covering(group.map(({ offset }) => offset));
      const extent = { offsets, size: sizeOf(type) };
      const values = withoutInner(group).map((value) => converted(this.rules.valueOf(value), value.type, type));
      this.store(
        object,
        extent,
        type,
        values.reduce((all, one) => joinValues(all, one)),
      );
      if (this.rules.lowered ? sizeOf(global.type) === extent.size : group.length === 1)
        contents.initialized.add(keyOfExtent(extent));
    }
    return contents;
  }
}

const WHOLE: Extent = { offsets: AT_START, size: Infinity };

function watch<Reader>({ readers }: Contents<Reader>, key: string, extent: Extent, reader: Reader): void {
  remembered(readers, key, () => ({ extent, readers: new Set<Reader>() })).readers.add(reader);
}

/** Of constants that all have one type, the least and the greatest say as much as all. */
function withoutInner(group: readonly InitialValue[]): Expression[] {
  const { type } = group[0].value;
  let [least, greatest] = [group[0].value as Constant, group[0].value as Constant];
  for (const { value } of group) {
    if (value.kind !== "constant" || value.type !== type) return group.map(({ value }) => value);
    if (value.value < least.value) least = value;
    else if (value.value > greatest.value) greatest = value;
  }
  return [least, greatest];
}

/** What a load may see of a value whose bytes it takes in part, or together with others. */
function pieces(stored: Value, { size }: Extent, type: ScalarType): Value {
  const isZero = stored.numbers.lo === 0n && stored.numbers.hi === 0n;
  if (stored.objects.length === 0) return numeric(isZero ? ZERO : rangeOf(type), stored.flags);
  return { ...stored, numbers: rangeOf(type), flags: stored.flags | MIXED | WILD | (size < 4 ? DISGUISED : 0) };
}
