/**
 * SPIN copies names into C, where any of them may be a macro, a type or a variable of the verifier or of the platform.
 * So every name that SPIN is given gets a number, and keeps its start, which is what makes a label `end` or `accept`:
 *
 *     byte linux; end: printf("x")   ⟶   byte linux_c0; end_c1: printf("")
 *
 * A verifier prints nothing, so formats are emptied, and comments too. No line moves.
 */

import { KEYWORDS } from "@c2pml/promela";

const PREDEFINED = new Set(["_", "_last", "_nr_pr", "_p", "_pid", "_priority", "STDIN"]);

/** SPIN joins names in buffers of a fixed size. */
const KEPT_LETTERS = 24;

/** A string, a comment, the `in` of a `for`, or a word. */
const TOKEN = /"(?:[^"\\]|\\.)*"|\/\*[^]*?\*\/| in (?=[A-Za-z_])|\b[A-Za-z_]\w*/g;

export class Names {
  private readonly given = new Map<string, string>();

  /** What SPIN calls it. */
  of(name: string): string {
    if (KEYWORDS.has(name) || PREDEFINED.has(name)) return name;
    if (!this.given.has(name)) this.given.set(name, `${name.slice(0, KEPT_LETTERS)}_c${this.given.size}`);
    return this.given.get(name)!;
  }

  disguise(text: string): string {
    return text.replace(TOKEN, (token) => {
      if (token.startsWith('"')) return '""';
      if (token.startsWith("/")) return token.replace(/[^\n]/g, " ");
      return token.startsWith(" ") ? token : this.of(token);
    });
  }

  /** For SPIN's messages. */
  reveal(text: string): string {
    const written = new Map([...this.given].map(([name, disguised]) => [disguised, name]));
    return text.replace(/\w+/g, (word) => written.get(word) ?? word);
  }
}
