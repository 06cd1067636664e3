/** What attributes, `#pragma weak` and assembler labels say about a symbol: its other names, and whether it may be missing. */

import type { Context } from "../lower/context.ts";
import { stringText } from "../lower/literals.ts";
import { hasAttribute } from "../lower/specifiers.ts";
import { isLibraryFunction } from "../runtime.ts";
import type { Attribute } from "../syntax/tree.ts";
import { Unsupported } from "../unsupported.ts";
import type { Entity } from "./linker.ts";

export function textOf(attributes: readonly Attribute[], ...names: string[]): string | undefined {
  const argument = attributes.find(({ name, argument }) => names.includes(name) && argument)?.argument;
  return argument?.kind === "string" ? stringText(argument.parts, argument.span) : undefined;
}

/** The sections whose contents the C runtime calls. */
const CALLED_SECTION = /^\.((pre)?init|fini)(_array)?\b|^\.[cd]tors\b/;

/** Those that act even if nothing names the symbol are errors at once. */
export function checkAttributes(cx: Context, attributes: readonly Attribute[]): void {
  for (const attribute of attributes) {
    const { name, span, argument } = attribute;
    const section = textOf([attribute], "section") ?? "";
    if (CALLED_SECTION.test(section))
      throw new Unsupported(span, `the section '${section}' is not supported; use 'constructor' or 'destructor'`);
    if (name !== "copy") continue;
    const source = argument?.kind === "name" ? cx.scope.lookUp(argument.name) : undefined;
    const copied = source?.kind === "entity" && source.type.kind === "function" ? source.entity.attributes : undefined;
    if (!copied?.every(({ name }) => ["weak", "alias", "asm"].includes(name)))
      throw new Unsupported(span, "the attribute 'copy' is not supported, unless it copies only hints of a function");
  }
}

const REFUSED = ["ifunc", "naked", "interrupt", "symver", "noinit", "persistent"];

/** The options of `optimize` that change what C means. */
const MEANINGFUL_OPTION =
  /wrapv|trapv|strict-overflow|pack-struct|short-enums|fast|unsafe-math|finite-math|single-prec/;

/** Why a use of the symbol cannot be modelled. */
export function refusalOf({ name: symbol, attributes }: Entity): string | undefined {
  if (attributes.length === 0) return undefined;
  if (hasAttribute(attributes, "register")) return `the global register variable '${symbol}' is not supported`;
  const refused = attributes.find(
    (attribute) => REFUSED.includes(attribute.name) || MEANINGFUL_OPTION.test(textOf([attribute], "optimize") ?? ""),
  );
  return refused && `'${symbol}' has the attribute '${refused.name}', which is not supported`;
}

/** Where its aliases lead. A definition of its own comes first, as it does for a weak alias. */
export function aliased(entity: Entity): Entity {
  const seen = new Set<Entity>();
  let last = entity;
  for (; !last.definition && last.alias && !seen.has(last); last = last.alias) seen.add(last);
  return last;
}

/** The name of its model in the library. glibc gives `fscanf` the symbol `__isoc99_fscanf`. */
export function libraryNameOf(entity: Entity): string {
  const { name, declaredAs } = aliased(entity);
  return declaredAs && /^(__(isoc\d+|xpg|posix)_(\w+)|(\w+)64)$/.exec(name)?.includes(declaredAs) ? declaredAs : name;
}

/** Whether the C library or the linker has the symbol, modelled or not, so that a weak reference to it is not null. */
export function isProvided(entity: Entity): boolean {
  const name = libraryNameOf(entity);
  return !!aliased(entity).inCLibrary || /^__(start|stop)_/.test(name) || isLibraryFunction(name);
}
