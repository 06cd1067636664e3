/** Takes `__attribute__((…))` and `[[…]]` out of the token stream, and keeps the few that change what a program does. */

import { Unsupported } from "../unsupported.ts";
import { expressionAside } from "./repair-expressions.ts";
import type { Stream } from "./stream.ts";
import type { Attribute } from "./tree.ts";

/** All of gcc 12's that bear on what a program does. Its others guide warnings, optimization or the calling convention. */
const KEPT = new Set(
  `aligned packed mode vector_size transparent_union scalar_storage_order ms_struct cleanup constructor destructor
   weak weakref alias copy section optimize ifunc naked interrupt symver noinit persistent`.split(/\s+/),
);

/** These change a type, for gcc's own use, in a later gcc or in clang. */
const REFUSED = new Set(
  "signed_bool_precision vector_mask hardbool ext_vector_type matrix_type address_space randomize_layout".split(" "),
);

export function atAttribute(stream: Stream, ahead = 0): boolean {
  const { text } = stream.peek(ahead);
  return text === "__attribute__" || text === "__attribute" || (text === "[" && stream.peek(ahead + 1).text === "[");
}

export function attributes(stream: Stream, kept: Attribute[]): void {
  while (atAttribute(stream)) {
    const [open, close] = stream.text === "[" ? "[]" : "()";
    if (open === "(") stream.next();
    stream.expect(open);
    stream.expect(open);
    do if (stream.peek().kind === "identifier") attribute(stream, kept);
    while (stream.accept(","));
    stream.expect(close);
    stream.expect(close);
  }
}

function attribute(stream: Stream, kept: Attribute[]): void {
  let { text, span } = stream.next();
  if (stream.accept("::") || (stream.accept(":") && stream.accept(":"))) ({ text, span } = stream.next());
  const name = text.replace(/^__(.*)__$/, "$1");
  if (REFUSED.has(name)) throw new Unsupported(span, `the attribute '${name}' is not supported`);
  if (!KEPT.has(name)) {
    if (stream.text === "(") stream.skipGroup("(", ")");
  } else if (stream.accept("(")) {
    do kept.push({ name, span, argument: stream.text === ")" ? undefined : expressionAside(stream) });
    while (stream.accept(","));
    stream.expect(")");
  } else kept.push({ name, span });
}
