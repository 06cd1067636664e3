/** Lays routines out as a WebAssembly module. Each becomes bytes when it is defined, so its tree is soon garbage. */

import { CLOSES, I32, int, Label, OPENS, unsigned, type Code, type Routine } from "./wasm.ts";

const I64 = 0x7e;

export class Assembler {
  private readonly types: number[] = [];
  private readonly imports: { readonly name: string; readonly type: number }[] = [];
  private readonly routines: { readonly type: number; start: number; end: number }[] = [];
  private readonly code = new Output();
  private readonly exports = new Map<string, Routine>();

  private typeOf(parameters: number, returns: boolean): number {
    const type = parameters * 2 + +returns;
    return this.types.includes(type) ? this.types.indexOf(type) : this.types.push(type) - 1;
  }

  /** Imports must all come before the first routine. */
  import(name: string, parameters: number, returns: boolean): Routine {
    const type = this.typeOf(parameters, returns);
    return { index: this.imports.push({ name, type }) - 1 };
  }

  declare(parameters: number, returns: boolean): Routine {
    return {
      index: this.imports.length + this.routines.push({ type: this.typeOf(parameters, returns), start: 0, end: 0 }) - 1,
    };
  }

  /** A routine's parameters are its first locals; then come `locals` more, and then one of 64 bits. */
  define(routine: Routine, locals: number, body: Code): Routine {
    const { code } = this;
    const place = this.routines[routine.index - this.imports.length];
    place.start = code.length;
    code.sized(() => code.write([2, unsigned(locals), I32, 1, I64, body, 0x0b]));
    place.end = code.length;
    return routine;
  }

  routine(parameters: number, returns: boolean, locals: number, ...body: Code[]): Routine {
    return this.define(this.declare(parameters, returns), locals, body);
  }

  /** Calls the routine whose index is computed. It must return a value. */
  callIndex(index: Code, ...values: Code[]): Code {
    return [values, index, 0x11, unsigned(this.typeOf(values.length, true)), 0];
  }

  export(name: string, routine: Routine): void {
    this.exports.set(name, routine);
  }

  /** The module imports its memory and its functions from `host`. */
  assemble(): Uint8Array<ArrayBuffer> {
    const out = new Output();
    const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
    const text = (name: string): Code => list([...Buffer.from(name)]);
    const section = (id: number, items: readonly Code[]): void => {
      out.write(id);
      out.sized(() => out.write(list(items)));
    };
    const { types, imports, routines, exports } = this;
    out.write([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
    section(
      1,
      types.map((type) => [0x60, list(Array<Code>(type >> 1).fill(I32)), type & 1 ? [1, I32] : 0]),
    );
    section(2, [
      [text("host"), text("memory"), 2, 0, 0],
      ...imports.map(({ name, type }) => [text("host"), text(name), 0, unsigned(type)]),
    ]);
    section(
      3,
      routines.map(({ type }) => unsigned(type)),
    );
    section(4, [[0x70, 0, unsigned(imports.length + routines.length)]]);
    section(
      7,
      [...exports].map(([name, { index }]) => [text(name), 0, unsigned(index)]),
    );
    section(9, [[0, int(imports.length), 0x0b, list(routines.map((_, at) => unsigned(imports.length + at)))]]);
    out.write(10);
    out.sized(() => {
      out.write(unsigned(routines.length));
      for (const { start, end } of routines) out.append(this.code.bytes.subarray(start, end));
    });
    return out.bytes.subarray(0, out.length);
  }
}

class Output {
  bytes = new Uint8Array(1 << 16);
  length = 0;
  private depth = 0;

  write(code: Code): void {
    if (Array.isArray(code)) {
      for (let at = 0; at < code.length; at++) {
        const part = code[at] as Code;
        if (typeof part === "number" && part >= 0 && this.length < this.bytes.length) this.bytes[this.length++] = part;
        else this.write(part);
      }
    } else if (code === OPENS) this.depth++;
    else if (code === CLOSES) this.depth--;
    else if (typeof code === "number") this.append([code]);
    else if (code instanceof Label) this.write(unsigned(this.depth - code.depth));
    else (code as { names: Label }).names.depth = ++this.depth;
  }

  append(bytes: ArrayLike<number>): void {
    if (this.length + bytes.length > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + bytes.length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Puts the size of what `fill` writes before it, padded to five bytes. */
  sized(fill: () => void): void {
    this.write([0, 0, 0, 0, 0]);
    const start = this.length;
    fill();
    const size = this.length - start;
    for (let at = 0; at < 5; at++) this.bytes[start - 5 + at] = ((size >>> (7 * at)) & 0x7f) | (at < 4 ? 0x80 : 0);
  }
}
