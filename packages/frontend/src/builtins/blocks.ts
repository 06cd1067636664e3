/**
 * `memcpy`, `memmove`, `memset` and `memcmp` on whole objects go scalar by scalar, like a struct assignment, because
 * the library's byte loops would turn the objects into bytes for the whole model.
 */

import * as ir from "@c2pml/ir";
import { MOST_UNROLLED, copyObject, countLeaves, elementOf, fillObject, forEachLeaf } from "../lower/aggregates.ts";
import type { Located } from "../lower/aggregates.ts";
import { NOTHING, valueOf, type Value } from "../lower/context.ts";
import { pointeeOf } from "../lower/conversions.ts";
import { constantOf } from "../lower/expressions.ts";
import { describe, describeTarget } from "../syntax/describe.ts";
import { isDense, withPadding } from "../types/leaves.ts";
import { INT, UNSIGNED_LONG, VOID_POINTER } from "../types/types.ts";
import { checkBlocks } from "./bounds.ts";
import { argument, given, type Builtins, type Call } from "./builtin.ts";

/** `count` objects of one type at each of the pointers. */
interface Blocks {
  readonly element: ir.Type;
  readonly count: ir.Expression;
  readonly starts: readonly Located[];
}

/** `size / unit`, if the size is seen to be a multiple of the unit. */
function quotient(size: ir.Expression, unit: bigint): ir.Expression | undefined {
  if (size.kind === "constant") return size.value % unit === 0n ? ir.constant(size.value / unit, size.type) : undefined;
  if (size.kind !== "binary" || size.operator !== "*") return undefined;
  const [left, right] = [quotient(size.left, unit), quotient(size.right, unit)];
  return right ? ir.binary("*", size.left, right) : left && ir.binary("*", left, size.right);
}

function findBlocks(call: Call, pointers: readonly number[], sizeIndex: number): Blocks | undefined {
  const { cx, nodes } = call;
  if (pointers.some((index) => given(call, index).type.kind !== "pointer")) return undefined;
  const size = argument(call, sizeIndex, UNSIGNED_LONG);
  const measured = call.measured && innermost(cx.linker.types.of(call.measured));
  const sizeNode = nodes[sizeIndex];
  const isSum = sizeNode.kind === "binary" && sizeNode.operator === "+";
  const seen = pointers.flatMap((index) => pointeeOf(given(call, index)) ?? []).map((type) => cx.linker.types.of(type));
  const candidates = (seen.length > 0 || !measured ? seen : [measured]).map(innermost);
  for (const element of candidates.toSorted((a, b) => ir.sizeOf(b) - ir.sizeOf(a))) {
    const unit = ir.sizeOf(element);
    if (unit === 0 || element.kind === "void" || element.kind === "function") continue;
    const count = unit === 1 && size.kind !== "constant" ? undefined : quotient(size, BigInt(unit));
    if (!count) continue;
    const single = ir.isConstant(count, 1n);
    // Padding may be skipped, so the bytes must surely be such objects, and not a header with data after it.
    const certain =
      candidates.every((other) => other === element) && !isSum && (measured ? measured === element : single);
    if (!certain && !isDense(element)) continue;
    const starts = pointers.map((index) => ({
      address: ir.cast(given(call, index).expression, ir.VOID_POINTER),
      text: single ? describeTarget(nodes[index]) : describe(nodes[index]).replace(/^&/, ""),
    }));
    return { element, count, starts };
  }
  return undefined;
}

function innermost(type: ir.Type): ir.Type {
  return type.kind === "array" ? innermost(type.element) : type;
}

/** Gives `visit` all the objects as one type, or each in turn if their number is known only at run time. */
function forEach(
  { cx, span }: Call,
  { element, count, starts }: Blocks,
  visit: (type: ir.Type, at: readonly Located[]) => void,
): void {
  if (count.kind !== "constant")
    cx.code.countUpTo(count, span, (index) =>
      visit(
        element,
        starts.map((start) => elementOf(start, index, element)),
      ),
    );
  else visit(count.value === 1n ? element : { kind: "array", element, length: Number(count.value) }, starts);
}

/** Lowers the call on whole objects, if that is what it works on and `takes` their type, and gives its first pointer. */
function onBlocks(
  call: Call,
  pointers: readonly number[],
  sizeIndex: number,
  lower: (blocks: Blocks) => void,
  takes: (element: ir.Type) => boolean = () => true,
): Value | undefined {
  const { code, linker } = call.cx;
  checkBlocks(call, pointers, sizeIndex);
  const found = findBlocks(call, pointers, sizeIndex);
  const taken = found && takes(found.element) ? found : undefined;
  for (const index of pointers) {
    const type = pointeeOf(given(call, index));
    if (type && innermost(linker.types.of(type)) !== taken?.element) linker.padding.expose(type);
  }
  if (!taken) return undefined;
  const { element } = taken;
  if (isDense(element)) lower(taken);
  else {
    const [whole, members] = [withPadding(element), element].map((element) =>
      code.block(() => lower({ ...taken, element })),
    );
    code.branch(linker.padding.matters(element), whole, members, call.span);
  }
  return valueOf(VOID_POINTER, taken.starts[0].address);
}

/** Two rows of objects overlap if one starts inside the other. A copy onto itself passes, as gcc's own code makes those. */
function copy(call: Call): Value | undefined {
  const { cx, span } = call;
  return onBlocks(call, [0, 1], 2, ({ element, count, starts }) => {
    const copyOne = (index: ir.Expression): void => {
      const [to, from] = starts.map((start) => (ir.isConstant(count, 1n) ? start : elementOf(start, index, element)));
      copyObject(cx, element, to, from, span);
      const apart = ir.and(
        ir.binary("!=", to.address, starts[1].address),
        ir.binary("!=", from.address, starts[0].address),
      );
      cx.code.check(ir.or(ir.not(index), apart), "assertion", "the source and the destination of a copy overlap", span);
    };
    if (count.kind !== "constant" || (count.value > 1n && Number(count.value) * countLeaves(element) > MOST_UNROLLED))
      cx.code.countUpTo(count, span, copyOne);
    else for (let index = 0; index < count.value; index++) copyOne(ir.constant(index));
  });
}

/** Each object is read whole before it is written, and where the target lies higher the last one goes first. */
function move({ cx, span }: Call, { element, count, starts }: Blocks): void {
  const moveOne = (at: readonly Located[]): void => {
    const held: [Located, ir.Expression][] = [];
    forEachLeaf(cx, element, at, span, (type, [to, from]) =>
      held.push([to, cx.code.load(type, from.address, from.text, span)]),
    );
    for (const [{ address, text }, value] of held) cx.code.store(address, value, text, span);
  };
  if (ir.isConstant(count, 1n)) return moveOne(starts);
  cx.code.countUpTo(count, span, (step) => {
    const fromEnd = ir.binary("-", ir.binary("-", ir.cast(count, step.type), ir.constant(1, step.type)), step);
    const index = cx.code.save(ir.select(ir.binary(">", starts[0].address, starts[1].address), fromEnd, step), span);
    moveOne(starts.map((start) => elementOf(start, index, element)));
  });
}

function fill(call: Call, byte: bigint | undefined, sizeIndex: number): Value | undefined {
  const lower = (blocks: Blocks): void =>
    forEach(call, blocks, (type, [object]) => fillObject(call.cx, type, object, byte! & 255n, call.span));
  return onBlocks(call, [0], sizeIndex, lower, () => byte !== undefined);
}

/** The first byte that differs decides, and in a little-endian scalar that is the lowest. The rest is read all the same. */
function compare(call: Call): Value | undefined {
  const { cx, span } = call;
  const { code } = cx;
  const result = ir.temporary(ir.INT, "order");
  const lower = (blocks: Blocks): void => {
    code.assign(result, ir.constant(0), span);
    forEach(call, blocks, (whole, objects) =>
      forEachLeaf(cx, whole, objects, span, (type, leaves) => {
        const [a, b] = leaves.map(({ address, text }) => code.load(type, address, text, span));
        code.when(ir.not(ir.variable(result)), span, () =>
          code.when(ir.binary("!=", a, b), span, () => code.assign(result, byteOrder(a, b), span)),
        );
      }),
    );
  };
  return onBlocks(call, [0, 1], 2, lower) && valueOf(INT, ir.variable(result));
}

function byteOrder(a: ir.Expression, b: ir.Expression): ir.Expression {
  // Addresses have no fixed bytes in the model, so any order of them will do.
  if (a.type.kind === "pointer") return ir.select(ir.binary("<", a, b), ir.constant(-1), ir.constant(1));
  let order: ir.Expression | undefined;
  for (let shift = (ir.sizeOf(a.type) - 1) * 8; shift >= 0; shift -= 8) {
    const [x, y] = [a, b].map((value) => ir.cast(ir.cast(ir.binary(">>", value, ir.constant(shift)), ir.BYTE), ir.INT));
    const difference = ir.binary("-", x, y);
    order = order ? ir.select(difference, difference, order) : difference;
  }
  return order!;
}

export const BLOCKS: Builtins = {
  memcpy: copy,
  memmove: (call) =>
    onBlocks(
      call,
      [0, 1],
      2,
      (blocks) => move(call, blocks),
      (element) => countLeaves(withPadding(element)) <= MOST_UNROLLED,
    ),
  memset: (call) => fill(call, constantOf(given(call, 1)), 2),
  bzero: (call) => fill(call, 0n, 1) && NOTHING,
  memcmp: compare,
  bcmp: compare,
  bcopy: (call) => void checkBlocks(call, [0, 1], 2),
};
