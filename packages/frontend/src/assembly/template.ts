/**
 * The text of an `asm` statement in, its labels and instructions out. A mention of an operand becomes `@`, its modifier
 * and its number:
 *
 *     "1: lock; add%z0 %k[n], %0; jz 1b"  ⟶  label 1.0;  lock addl @k1, @0;  jz 1.0
 */

/** The statement cannot be modelled. The message goes on from "inline assembly: ". */
export class Refusal extends Error {}

export function refuse(message: string): never {
  throw new Refusal(message);
}

export interface Instruction {
  readonly mnemonic: string;
  readonly locked: boolean;
  readonly operands: readonly string[];
}

export type Line = Instruction | { readonly label: string };

export const SUFFIXES: Readonly<Record<string, number>> = { b: 8, w: 16, l: 32, q: 64 };

/** What `%` can name, in the order of their numbers. Labels have no size. */
export type Mentionable = readonly { readonly name?: string; readonly bits?: number }[];

/** Carries out gcc's part: the `%` sequences, and the choice of AT&T's syntax in `{att|intel}`. */
export function expand(template: string, operands: Mentionable): string {
  return template
    .replace(/%.|\{([^|}]*)[^}]*\}/gs, (all, first: string | undefined) => first ?? all)
    .replace(
      /%(?:([%={|}])|([a-zA-Z]?)(?:(\d+)|\[(\w+)\]))/g,
      (all, sign?: string, ...parts: (string | undefined)[]) => {
        if (sign) return sign === "=" ? "_" : sign;
        const [modifier, number, name] = parts;
        const index = number ? Number(number) : operands.findIndex((operand) => operand.name === name);
        const { bits } = operands[index] ?? refuse(`there is no operand '${all}'`);
        if (modifier !== "z") return `@${modifier}${index}`;
        return Object.keys(SUFFIXES).find((suffix) => SUFFIXES[suffix] === bits) ?? refuse(`'${all}' has no suffix`);
      },
    );
}

/** Instructions that old assemblers lacked, and that headers therefore spell in bytes. */
const ENCODED: Readonly<Record<string, string>> = {
  "243,144": "pause",
  "15,49": "rdtsc",
  "15,1,249": "rdtscp",
  "15,162": "cpuid",
  "15,174,240": "mfence",
};

export function parseLines(text: string): Line[] {
  const lines: Line[] = [];
  let prefix = "";
  for (const piece of text.replace(/\/\*.*?\*\/|#[^\n]*/gs, " ").split(/[;\n]/)) {
    let rest = piece.trim();
    for (let head; (head = /^(?:([\w.$]+)\s*:|(lock|rep[ez]?)\b)\s*/i.exec(rest)); rest = rest.slice(head[0].length))
      if (head[1]) lines.push({ label: head[1] });
      else prefix += head[2].toLowerCase();
    if (!rest || /^\.(p2|b)?align\b/.test(rest)) continue;
    const [word] = /^\S[\w.]*/.exec(rest)!;
    const list = rest.slice(word.length).replace(/\s+/g, "");
    const operands = list ? list.split(/,(?![^(]*\))/) : [];
    const encoded = word === ".byte" ? ENCODED[operands.map(Number).join()] : undefined;
    const mnemonic = encoded ?? word.toLowerCase();
    const locked = prefix === "lock";
    if (prefix && !locked && mnemonic !== "nop") refuse(`the instruction '${prefix} ${mnemonic}' is not supported`);
    lines.push({ mnemonic, locked, operands: encoded ? [] : operands });
    prefix = "";
  }
  if (prefix) refuse(`no instruction follows '${prefix}'`);
  return withDistinctLabels(lines);
}

/** A number may label several places. `1b` is the last one before, and `1f` the next. */
function withDistinctLabels(lines: readonly Line[]): Line[] {
  const counts = new Map<string, number>();
  return lines.map((line) => {
    if ("label" in line) {
      const count = counts.get(line.label) ?? 0;
      counts.set(line.label, count + 1);
      if (/^\d+$/.test(line.label)) return { label: `${line.label}.${count}` };
      return count ? refuse(`the label '${line.label}' is defined twice`) : line;
    }
    const [, number, direction] = /^(\d+)([bf])$/.exec(line.operands[0] ?? "") ?? [];
    if (!number) return line;
    return { ...line, operands: [`${number}.${(counts.get(number) ?? 0) - Number(direction === "b")}`] };
  });
}
