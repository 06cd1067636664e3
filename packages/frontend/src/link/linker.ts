/**
 * Joins the names of all files. An entity is what one name with linkage stands for, and at most one definition wins
 * it. The library has entities of its own, so a program may use any of its names for something else; a name that the
 * program leaves undefined is looked for there.
 */

import type * as ir from "@c2pml/ir";
import type { Token } from "@c2pml/preprocessor";
import type { Span } from "@c2pml/source";
import type { Fallible } from "../builtins/refusals.ts";
import type { Dialect } from "../dialect.ts";
import { hintFor } from "../hints.ts";
import { Scope, derived, type Context } from "../lower/context.ts";
import { lowerDeclaration } from "../lower/declarations.ts";
import { LOWERING } from "../lower/forms.ts";
import type { Flattened } from "../lower/initializers.ts";
import type { MemoryOptions } from "../memory.ts";
import { libraryFileOf, preprocessLibrary } from "../runtime.ts";
import { parseFile, type ParsedBody, type ParsedFile } from "../syntax/parse.ts";
import type { Attribute, TypeName } from "../syntax/tree.ts";
import { withoutUnused } from "../syntax/unused.ts";
import { CoreTypes } from "../types/core.ts";
import type { FunctionType, Type } from "../types/types.ts";
import { Padding } from "./padding.ts";
import { PREDECLARED_TYPES, predeclaredScope } from "./predeclared.ts";
import { Strings } from "./strings.ts";
import { aliased, libraryNameOf } from "./symbols.ts";

/** One preprocessed file. */
export interface Unit {
  readonly syntax: ParsedFile;
  readonly scope: Scope;
  readonly library: boolean;
  readonly dialect?: Dialect;
  /** The names that a bundled header has declared. */
  readonly bundledNames: Set<string>;
  /** The names that it has declared weak so far, and those that a pragma does. */
  readonly weakNames: Set<string>;
  /** Each with the name of its target, which may be declared later. */
  readonly aliases: [Entity, string][];
  /** All that it may refer to has been declared, so a name without a definition will stay so. */
  linked: boolean;
}

export interface Entity {
  readonly name: string;
  readonly attributes: Attribute[];
  definition?: Definition;
  /** The entity that it is another name for. */
  alias?: Entity;
  /** Its name in C, where an assembler label has given the symbol another. */
  declaredAs?: string;
  /** One of glibc's own headers declares it. */
  inCLibrary?: boolean;
  threadLocal?: boolean;
  /** Stands in for a function that has no definition, where its address is taken. */
  forwarder?: FunctionDefinition;
}

export type Definition = FunctionDefinition | ObjectDefinition;

interface Defined {
  readonly name: string;
  readonly span: Span;
  /** Where it was declared. */
  readonly cx: Context;
  /** Another definition may replace it: it is tentative, inline or weak. */
  readonly yields?: boolean;
}

export interface FunctionDefinition extends Defined {
  readonly kind: "function";
  readonly type: FunctionType;
  readonly parameters: readonly TypeName[];
  readonly parse: () => ParsedBody;
  /** The front end made it up, to give a builtin an address. */
  readonly synthetic?: boolean;
  procedure?: ir.Procedure;
}

export interface ObjectDefinition extends Defined {
  readonly kind: "object";
  type: Type;
  readonly storage: "static" | "thread";
  /** The greatest alignment that a declaration of it asks for. */
  aligned?: number;
  flat?: Flattened;
  global?: ir.Global;
  /** Why its initial contents cannot be modelled. */
  refusal?: ir.Unsupported;
}

export class Linker {
  readonly types = new CoreTypes();
  readonly strings = new Strings();
  readonly padding = new Padding();
  readonly definitions = new Map<ir.Procedure, FunctionDefinition>();
  /** Every entity that has a definition, in the order of the text. */
  readonly defined = new Set<Entity>();
  private readonly programEntities = new Map<string, Entity>();
  private readonly libraryEntities = new Map<string, Entity>();
  private readonly loaded = new Set<string>();

  constructor(
    readonly checkOverflow: boolean,
    readonly memory: MemoryOptions,
    readonly failing: readonly Fallible[] = [],
  ) {}

  /** Declares all that a file declares. Bodies and initializers wait until they are needed. */
  addFile(tokens: readonly Token[], library: boolean, dialect?: Dialect): Unit {
    const syntax = parseFile(tokens, PREDECLARED_TYPES, hintFor);
    const unit: Unit = {
      syntax,
      scope: new Scope(predeclaredScope()),
      library,
      dialect,
      bundledNames: new Set<string>(),
      weakNames: new Set(syntax.weak.keys()),
      aliases: [],
      linked: false,
    };
    for (const [position, declaration] of syntax.declarations.entries())
      lowerDeclaration(this.contextAt(unit, position, "constant", declaration.span), declaration);
    for (const [entity, target] of unit.aliases) entity.alias = this.entity(unit, target);
    for (const [name, { span, target }] of syntax.weak) {
      const entity = this.entity(unit, name);
      entity.attributes.push({ name: "weak", span });
      if (target) entity.alias = this.entity(unit, target);
    }
    return unit;
  }

  contextAt(unit: Unit, position: number, mode: Context["mode"], span: Span): Context {
    return derived({ lowering: LOWERING, linker: this, unit, position, scope: unit.scope }, mode, span);
  }

  /** What the name means in the file where no block hides it, declared or not. */
  entity(unit: Unit, name: string): Entity {
    const binding = unit.scope.names.get(name);
    return binding?.kind === "entity" ? binding.entity : this.external(unit, name);
  }

  external(unit: Unit, name: string): Entity {
    const entities = unit.library ? this.libraryEntities : this.programEntities;
    if (!entities.has(name)) entities.set(name, { name, attributes: [] });
    return entities.get(name)!;
  }

  isExternal(entity: Entity): boolean {
    return [this.programEntities, this.libraryEntities].some((entities) => entities.get(entity.name) === entity);
  }

  /** A stub for `open` also serves where glibc's header makes the call one of `open64`. */
  resolve(entity: Entity): Definition | undefined {
    const [{ definition, name: symbol }, name] = [aliased(entity), libraryNameOf(entity)];
    return definition ?? this.fromLibrary(name) ?? (name === symbol ? undefined : this.fromProgram(name));
  }

  fromProgram(name: string): Definition | undefined {
    const entity = this.programEntities.get(name);
    return entity && aliased(entity).definition;
  }

  fromLibrary(name: string): Definition | undefined {
    const file = libraryFileOf(name);
    if (file && !this.loaded.has(file)) {
      this.loaded.add(file);
      this.addFile(withoutUnused(preprocessLibrary(file)), true).linked = true;
    }
    return this.ifLoaded(name);
  }

  /** The library's function of that name, if the program has needed its file. */
  ifLoaded(name: string): Definition | undefined {
    return this.libraryEntities.get(name)?.definition;
  }
}
