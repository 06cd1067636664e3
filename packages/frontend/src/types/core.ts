/** C's types in, the core's out. Records that several files declare alike become one object. */

import * as ir from "@c2pml/ir";
import { sizeOf, spell, unqualified, type Layout, type RecordDefinition, type Type } from "./types.ts";

export class CoreTypes {
  private readonly known = new Map<Type | RecordDefinition, ir.Type>();
  private readonly byLayout = new Map<string, ir.RecordType>();
  /** The first record of each name, which also stands for it in files where it is incomplete. */
  private readonly byName = new Map<string, ir.RecordType>();

  of(type: Type): ir.Type {
    if (type.kind === "integer") return type.core;
    if (type.kind === "record") return this.record(type.record);
    let core = this.known.get(type);
    if (!core) this.known.set(type, (core = this.convert(type)));
    return core;
  }

  /** What holds a value of the type. For a record that is its address, and for an opaque type a stand-in. */
  scalar(type: Type): ir.ScalarType {
    const core = this.of(type);
    if (ir.isScalar(core)) return core;
    return core.kind === "opaque" || core.kind === "void" ? ir.INT : ir.pointerTo(core);
  }

  pointerTo(type: Type): ir.PointerType {
    return ir.pointerTo(this.of(type));
  }

  private convert(type: Exclude<Type, { kind: "integer" | "record" }>): ir.Type {
    switch (type.kind) {
      case "void":
        return ir.VOID;
      case "floating":
        return type.core ?? { kind: "opaque", name: type.name, size: type.size };
      case "pointer":
        return this.pointerTo(type.target);
      case "array":
        return { kind: "array", element: this.of(type.element), length: sizeOf(type) ? (type.length as number) : 0 };
      case "function": {
        const parameters = type.parameters.map((parameter) => this.of(parameter));
        return { kind: "function", result: this.of(type.result), parameters, variadic: type.variadic };
      }
    }
  }

  private record(definition: RecordDefinition): ir.Type {
    const known = this.known.get(definition);
    if (known) return known;
    const { union, layout, name = "anonymous" } = definition;
    const fresh: ir.RecordType = { kind: "record", name, union, fields: [], size: 0 };
    const fullName = `${union} ${name}`;
    if (!this.byName.has(fullName)) this.byName.set(fullName, fresh);
    const first = this.byName.get(fullName)!;
    if (!layout) return first;

    const key = `${fullName} ${this.fingerprint(layout)}`;
    const shared = this.byLayout.get(key);
    const core = shared ?? (first.size === 0 && first.fields.length === 0 ? first : fresh);
    this.known.set(definition, core);
    if (shared) return shared;
    this.byLayout.set(key, core);
    core.size = layout.size;
    core.fields = this.fields(layout, union);
    return core;
  }

  /** Equal for layouts whose core fields are equal, whatever their pointers point to. */
  private fingerprint({ members, size }: Layout): string {
    const shape = (type: Type): string => {
      if (type.kind === "record") return `${type.record.name}{${this.fingerprint(type.record.layout!)}}`;
      return type.kind === "array" ? `${shape(type.element)}[${sizeOf(type)}]` : spell(unqualified(type));
    };
    const fields = members.map(({ name, offset, type, parts }) => [name, offset, shape(type), JSON.stringify(parts)]);
    return `${size} ${fields.join(";")}`;
  }

  private fields({ members }: Layout, union: boolean): ir.Field[] {
    const fields: ir.Field[] = [];
    for (const { name, type, offset, parts } of members) {
      if (!parts) fields.push({ name, type: this.of(type), offset });
      for (const [index, part] of parts?.entries() ?? []) {
        const last = fields.at(-1);
        if (!union && last?.offset === part.offset && last.type === part.unit) continue;
        fields.push({ name: index ? `${name}_${index}` : name, type: part.unit, offset: part.offset });
      }
    }
    return fields;
  }
}
