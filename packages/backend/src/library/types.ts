/** What the C types of a library say of the objects that its callers have to make. */

import * as ir from "@c2pml/ir";
import type { Expression, Local, Program, Type } from "@c2pml/ir";
import type { Leaf } from "../analysis/leaves.ts";
import { typeName } from "../layout/layout.ts";

/** The same for types that are the same. It is also what the model calls the type. */
export function keyOf(type: Type): string {
  if (type.kind === "pointer") return `${keyOf(type.target)}_pointer`;
  if (type.kind === "array") return `${keyOf(type.element)}_${type.length}`;
  if (type.kind === "integer" && !type.signed && !type.floating && type.bits > 1) return `unsigned_${typeName(type)}`;
  return type.kind === "void" || type.kind === "function" ? type.kind : typeName(type);
}

/** Padding, and the insides of the C library's types, are nothing that a caller reads or writes. */
export function isHidden({ path, type }: Leaf): boolean {
  return path.some((name) => name.startsWith("__")) || (!type && path.at(-1) === "padding");
}

const targetOf = ({ type }: Expression | Local): Type | undefined =>
  type.kind === "pointer" ? type.target : undefined;

/** Which pointers lead into arrays. A wrong guess costs nothing but a failed check of the bounds. */
export function indexing({ procedures }: Program): { hasType(type: Type): boolean; hasLocal(local: Local): boolean } {
  const all = procedures.flatMap(({ body }) => ir.allStatements(body));
  const locals = new Set<Local>();
  const types = new Set<string>();
  for (const statement of all)
    for (const operand of ir.operandsOf(statement))
      ir.forEachPart(operand, (part) => {
        if (part.kind !== "offset" || part.base.kind !== "variable") return;
        const [target, { index }] = [targetOf(part.base)!, part];
        const isElement = index.kind === "constant" ? target.kind !== "record" : part.scale === ir.sizeOf(target);
        if (!isElement) return;
        locals.add(part.base.local);
        if (!statement.site.span.file.bundled) types.add(keyOf(target));
      });
  const sources = new Map<Local, Local[]>();
  const flow = (value: Expression | undefined, to: Local): void => {
    if (value?.kind === "variable") ir.remembered(sources, to, () => []).push(value.local);
  };
  for (const statement of all) {
    if (statement.kind === "assign") flow(statement.value, statement.target);
    else if ("arguments" in statement)
      ir.calleeOf(statement)?.parameters.forEach((parameter, at) => flow(statement.arguments[at], parameter));
    else if (statement.kind === "store" && statement.value.kind === "variable") {
      const target = targetOf(statement.value);
      if (target && types.has(keyOf(target))) locals.add(statement.value.local);
    }
  }
  const isWhole = (local: Local, from: Local): boolean =>
    targetOf(local)?.kind === "record" && targetOf(local) !== targetOf(from);
  for (const local of locals)
    for (const source of sources.get(local) ?? []) if (!isWhole(source, local)) locals.add(source);
  return { hasType: (type) => types.has(keyOf(type)) || type === CHAR, hasLocal: (local) => locals.has(local) };
}

export const CHAR = ir.integerType(8, true);

/** What the library takes a `void *` to point to, where it has not allocated that itself. */
export function typesBehindVoid({ procedures }: Program): Type[] {
  const found = new Map<string, Type>();
  for (const { body, origin } of procedures) {
    const all = origin === "user" ? ir.allStatements(body) : [];
    const isOwn = (local: Local): boolean =>
      all.some((made) => (made.kind === "allocate" || made.kind === "call") && made.target === local);
    const note = (value: Expression | undefined, type: Type | undefined): void => {
      const isVoid = value?.kind === "variable" && targetOf(value)?.kind === "void" && !isOwn(value.local);
      if (isVoid && type && type.kind !== "void" && type.kind !== "function" && ir.sizeOf(type) > 0)
        found.set(keyOf(type), type);
    };
    for (const statement of all) {
      const callee = ir.calleeOf(statement);
      if (statement.kind === "assign") note(statement.value, targetOf(statement.target));
      else if (statement.kind === "load") note(statement.address, statement.target.type);
      else if (statement.kind === "store") note(statement.address, statement.value.type);
      else if (statement.kind === "call" && callee)
        statement.arguments.forEach((value, at) =>
          note(
            value,
            callee.traits?.includes("acts-for-user") ? CHAR : callee.parameters[at] && targetOf(callee.parameters[at]),
          ),
        );
    }
  }
  return [...found.values()];
}
