/**
 * An initializer in, a flat list out of which expression goes where. Braces, elided braces and designators are resolved
 * here, and no expression is evaluated:
 *
 *     struct { int a[2], b; } s = { 1, 2, .b = x };  ⟶  .a[0] = 1, .a[1] = 2, .b = x
 */

import { fail, type Span } from "@c2pml/source";
import type { Designator, Expression, Initializer, InitializerList } from "../syntax/tree.ts";
import { findMember } from "../types/layout.ts";
import { arrayOf, isComplete, sizeOf, spell, type BitFieldPart, type Type } from "../types/types.ts";
import type { Context } from "./context.ts";
import { integerConstant, typeOf } from "./expressions.ts";
import { stringLiteral } from "./literals.ts";
import { resolveTypeName } from "./specifiers.ts";

interface Target {
  readonly type: Type;
  readonly offset: number;
  readonly path: string;
  readonly parts?: readonly BitFieldPart[];
}

export interface Entry extends Target {
  /** A number is a character of a string. */
  readonly value: Expression | number;
  readonly span: Span;
}

export interface Flattened {
  /** With the length that the initializer gives to an array. */
  readonly type: Type;
  /** In the order of the text, without those that a later one replaces. */
  readonly entries: readonly Entry[];
  /** More than the size of the type if a flexible array member is initialized. */
  readonly size: number;
}

/** An aggregate that is being filled, and which of its parts is next. */
interface Cursor {
  readonly whole: Target;
  index: number;
}

const MOST_ENTRIES = 1_000_000;
const BUCKET_BITS = 256;
const NEVER_RECORDS = new Set(["number", "character", "string", "binary", "logical", "update"]);

export function flatten(cx: Context, type: Type, initializer: Initializer): Flattened {
  if (type.kind !== "array" && !isComplete(type)) fail(initializer.span, `'${spell(type)}' is an incomplete type`);
  const flattener = new Flattener(cx);
  const root = { type, offset: 0, path: "" };
  if (type.kind === "array" && !flattener.takesWhole(root, initializer))
    fail(initializer.span, "an array needs braces around its initializer");
  flattener.fill(root, initializer);
  const { entries, end } = flattener;
  if (type.kind === "array" && type.length === undefined)
    type = arrayOf(type.element, Math.ceil(end / Math.max(sizeOf(type.element), 1)));
  return { type, entries: [...entries], size: Math.max(end, sizeOf(type)) };
}

/** The first bit, and the one after the last. */
function bitsOf({ type, offset, parts }: Target): [number, number] {
  if (!parts) return [offset * 8, (offset + sizeOf(type)) * 8];
  const start = (offset + parts[0].offset) * 8 + parts[0].shift;
  return [start, start + parts.reduce((sum, { width }) => sum + width, 0)];
}

function partAt({ whole: { type, offset, path }, index }: Cursor): Target | undefined {
  if (type.kind === "array") {
    if (typeof type.length === "number" && index >= type.length) return undefined;
    return { type: type.element, offset: offset + index * sizeOf(type.element), path: `${path}[${index}]` };
  }
  const member = type.kind === "record" ? type.record.layout!.members[index] : undefined;
  if (!member) return undefined;
  return {
    type: member.type,
    offset: offset + member.offset,
    path: member.name ? `${path}.${member.name}` : path,
    parts: member.parts,
  };
}

function isUnion({ type }: Target): boolean {
  return type.kind === "record" && type.record.union;
}

function step(cursor: Cursor): void {
  cursor.index = isUnion(cursor.whole) ? Infinity : cursor.index + 1;
}

class Flattener {
  readonly entries = new Set<Entry>();
  /** The entries by where they start, so that replacing one does not search them all. */
  private readonly buckets = new Map<number, Entry[]>();
  /** In bytes. */
  end = 0;
  private filledBits = 0;
  private readonly activeMembers = new Map<string, number>();

  constructor(private readonly cx: Context) {}

  /** Whether the initializer is for all of the target, and not for its first scalar. */
  takesWhole({ type }: Target, value: Initializer): boolean {
    if (value.kind === "list" || (type.kind !== "array" && type.kind !== "record")) return true;
    if (value.kind === "string") return type.kind === "array" && type.element.kind === "integer";
    if (NEVER_RECORDS.has(value.kind)) return false;
    const given = value.kind === "compound-literal" ? resolveTypeName(this.cx, value.type) : typeOf(this.cx, value);
    if (type.kind === "array") return value.kind === "compound-literal" && given.kind === "array";
    return given.kind === "record" && given.record === type.record;
  }

  fill(target: Target, value: Initializer): void {
    const { type } = target;
    this.clear(target);
    this.end = Math.max(this.end, Math.ceil(bitsOf(target)[1] / 8));
    const aggregate = type.kind === "array" || type.kind === "record";
    if (value.kind === "compound-literal" && aggregate && this.takesWhole(target, value))
      this.fill(target, value.initializer);
    else if (value.kind === "string" && type.kind === "array") this.fillString(target, value);
    else if (value.kind !== "list") this.add({ ...target, value, span: value.span });
    else if (value.items.length === 0) return;
    else {
      const [{ designators, value: first }] = value.items;
      const wholeString = type.kind === "array" && first.kind === "string" && this.takesWhole(target, first);
      if (designators.length === 0 && (!aggregate || wholeString)) this.fill(target, first);
      else this.fillList(target, value);
    }
  }

  private add(entry: Entry): void {
    if (this.entries.add(entry).size > MOST_ENTRIES)
      fail(entry.span, `an initializer may set at most ${MOST_ENTRIES} values`);
    const [start, end] = bitsOf(entry);
    const bucket = Math.floor(start / BUCKET_BITS);
    if (!this.buckets.get(bucket)?.push(entry)) this.buckets.set(bucket, [entry]);
    this.filledBits = Math.max(this.filledBits, end);
  }

  /** Forgets what earlier items put inside the target. */
  private clear(target: Target): void {
    const [start, end] = bitsOf(target);
    if (start >= this.filledBits) return;
    const first = Math.floor(start / BUCKET_BITS);
    const count = Math.ceil(end / BUCKET_BITS) - first;
    const keys =
      count > this.buckets.size ? this.buckets.keys() : Array.from({ length: count }, (_, index) => first + index);
    for (const key of keys)
      for (const entry of this.buckets.get(key) ?? []) {
        const [from, to] = bitsOf(entry);
        if (from >= start && to <= end) this.entries.delete(entry);
      }
  }

  private fillString(whole: Target, { parts, span }: Expression & { kind: "string" }): void {
    const { element, units } = stringLiteral(parts, span);
    for (const [index, value] of [...units, 0].entries()) {
      const target = partAt({ whole, index });
      if (!target) return;
      if (sizeOf(target.type) !== sizeOf(element)) fail(span, `this string cannot initialize '${spell(whole.type)}'`);
      this.add({ ...target, value, span });
      this.end = Math.max(this.end, target.offset + sizeOf(element));
    }
  }

  private fillList(whole: Target, { items }: InitializerList): void {
    let cursors: Cursor[] = [{ whole, index: 0 }];
    for (const { designators, value } of items)
      cursors =
        designators.length > 0 ? this.designate([{ whole, index: 0 }], designators, value) : this.next(cursors, value);
  }

  /** Gives the value to the next part that can take it. gcc ignores values that are too many. */
  private next(cursors: Cursor[], value: Initializer): Cursor[] {
    for (;;) {
      const cursor = cursors.at(-1)!;
      const target = this.enter(cursor);
      if (!target) {
        if (cursors.length === 1) return cursors;
        cursors.pop();
        step(cursors.at(-1)!);
      } else if (this.takesWhole(target, value)) {
        this.fill(target, value);
        step(cursor);
        return cursors;
      } else if (sizeOf(target.type) === 0 && isComplete(target.type)) {
        step(cursor);
        return cursors;
      } else cursors.push({ whole: target, index: 0 });
    }
  }

  /** The part at the cursor. Choosing another member of a union forgets the one before. */
  private enter(cursor: Cursor): Target | undefined {
    const target = partAt(cursor);
    if (target && isUnion(cursor.whole)) {
      const key = `${cursor.whole.offset} ${cursor.whole.path} ${sizeOf(cursor.whole.type)}`;
      if ((this.activeMembers.get(key) ?? cursor.index) !== cursor.index) this.clear(cursor.whole);
      this.activeMembers.set(key, cursor.index);
    }
    return target;
  }

  private designate(
    outer: readonly Cursor[],
    [designator, ...rest]: readonly Designator[],
    value: Initializer,
  ): Cursor[] {
    const { whole } = outer.at(-1)!;
    const proceed = (steps: Cursor[]): Cursor[] => {
      const cursors = [...outer.slice(0, -1).map((cursor) => ({ ...cursor })), ...steps];
      if (rest.length === 0) return this.next(cursors, value);
      return this.designate([...cursors, { whole: this.enter(cursors.at(-1)!)!, index: 0 }], rest, value);
    };
    if (designator.kind === "member") return proceed(this.pathTo(whole, designator.name, designator.span));

    if (whole.type.kind !== "array") fail(designator.span, `'${spell(whole.type)}' is not an array`);
    const [first, last] = [designator.first, designator.last ?? designator.first].map((bound) =>
      Number(integerConstant(this.cx, bound, "an index in an initializer")),
    );
    if (first < 0 || last < first || !partAt({ whole, index: last }))
      fail(designator.span, "this index is outside the array");
    if (last - first > MOST_ENTRIES) fail(designator.span, `an initializer may set at most ${MOST_ENTRIES} values`);
    for (let index = first; index < last; index++) proceed([{ whole, index }]);
    return proceed([{ whole, index: last }]);
  }

  private pathTo(whole: Target, name: string, span: Span): Cursor[] {
    const path = whole.type.kind === "record" && findMember(whole.type.record.layout!, name);
    if (!path) fail(span, `'${spell(whole.type)}' has no member '${name}'`);
    return path.map((member) => {
      const { members } = (whole.type as Type & { kind: "record" }).record.layout!;
      const cursor = { whole, index: members.indexOf(member) };
      whole = this.enter(cursor)!;
      return cursor;
    });
  }
}
