/**
 * Which constants may be the memory order of which operations. A program that is compiled with `marksOrders` prints each
 * order where it is used, and is never run. Its constants are followed from there back through variables, calls and
 * memory, with no regard for control flow.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Global, Local, Procedure, Program, Site, Statement } from "@c2pml/ir";

/** The order with which a compare-and-swap fails is that of a load. */
export type OrderedOperation = "load" | "store" | "both";

export interface OrderUse {
  readonly site: Site;
  readonly operation: OrderedOperation;
  readonly constants: ReadonlySet<bigint>;
}

/** No text of C starts like this. */
const MARK = "\u0100";

export function orderMark(operation: OrderedOperation, value: Expression, site: Site): Statement {
  return { kind: "print", stream: "stderr", pieces: [MARK + operation, { value, format: "%d" }], site };
}

/** A procedure stands for its result, and a global for what is stored in it at an offset that is not known. */
type Holder = Local | Global | Part | Procedure | "memory";

/** What a global has at one offset, or at any. */
interface Part {
  readonly offset?: bigint;
}

function offsetOf(address: Expression): bigint | undefined {
  if (address.kind === "global") return 0n;
  if (address.kind !== "offset" || address.index.kind !== "constant") return undefined;
  const base = offsetOf(address.base);
  return base === undefined ? undefined : base + address.index.value * BigInt(address.scale);
}

function partsOf(expressions: readonly Expression[]): Expression[] {
  const parts: Expression[] = [];
  for (const expression of expressions) ir.forEachPart(expression, (part) => parts.push(part));
  return parts;
}

/** The procedures and globals that a run may come to use. */
export function reachableIn({ entry, threadEpilogue }: Program): { procedures: Procedure[]; globals: Global[] } {
  const reached = new Set<Procedure | Global>([entry ?? [], threadEpilogue ?? []].flat());
  for (const thing of reached) {
    const used =
      "body" in thing ? ir.allStatements(thing.body).flatMap(ir.operandsOf) : thing.initial.map(({ value }) => value);
    for (const part of partsOf(used)) {
      if (part.kind === "global") reached.add(part.global);
      if (part.kind === "procedure") reached.add(part.procedure);
    }
  }
  const all = [...reached];
  return { procedures: all.filter((thing) => "body" in thing), globals: all.filter((thing) => "initial" in thing) };
}

export function orderUses(program: Program): OrderUse[] {
  const { procedures, globals } = reachableIn(program);
  const sources = new Map<Holder, (Holder | bigint)[]>();
  const flows = (holder: Holder | undefined, from: readonly (Holder | bigint)[]): void =>
    void (holder && ir.remembered(sources, holder, () => []).push(...from));
  const within = (value: Expression): (Holder | bigint)[] =>
    partsOf([value]).flatMap<Holder | bigint>((part) =>
      part.kind === "constant" ? part.value : part.kind === "variable" ? part.local : [],
    );
  const parts = new Map<Global, Map<bigint | undefined, Part>>();
  const partOf = (global: Global, offset?: bigint): Part =>
    ir.remembered(
      ir.remembered(parts, global, () => new Map()),
      offset,
      () => {
        const part = { offset };
        flows(part, [global]);
        if (offset !== undefined) flows(partOf(global), [part]);
        return part;
      },
    );
  const placeAt = (address: Expression, isStore: boolean): Holder => {
    const [global, offset] = [partsOf([address]).find((part) => part.kind === "global")?.global, offsetOf(address)];
    return !global ? "memory" : isStore && offset === undefined ? global : partOf(global, offset);
  };

  for (const global of globals) {
    flows("memory", [partOf(global)]);
    for (const { offset, value } of global.initial) flows(partOf(global, BigInt(offset)), within(value));
  }
  const marks: [site: Site, operation: OrderedOperation, value: Expression][] = [];
  for (const procedure of procedures)
    ir.forEachStatement(procedure.body, (statement) => {
      if (statement.kind === "assign") flows(statement.target, within(statement.value));
      if (statement.kind === "load") flows(statement.target, [placeAt(statement.address, false)]);
      if (statement.kind === "store") flows(placeAt(statement.address, true), within(statement.value));
      if (statement.kind === "return" && statement.value) flows(procedure, within(statement.value));
      if (statement.kind === "call" || statement.kind === "spawn")
        for (const callee of statement.callee.kind === "procedure" ? [statement.callee.procedure] : procedures) {
          statement.arguments.forEach((argument, at) => flows(callee.parameters[at], within(argument)));
          flows(statement.target, [callee]);
        }
      const [first, second] = statement.kind === "print" ? statement.pieces : [];
      if (typeof first === "string" && first.startsWith(MARK) && typeof second === "object")
        marks.push([statement.site, first.slice(MARK.length) as OrderedOperation, second.value]);
    });

  return marks.map(([site, operation, value]) => {
    const reached = new Set(within(value));
    for (const from of reached) if (typeof from !== "bigint") sources.get(from)?.forEach((next) => reached.add(next));
    return { site, operation, constants: new Set([...reached].filter((from) => typeof from === "bigint")) };
  });
}
