/** Takes out the tokens that may stand anywhere: `__extension__`, `#pragma pack` and `#pragma weak`, whose effects it records. */

import type { Token } from "@c2pml/preprocessor";
import { fail, pace, type Span } from "@c2pml/source";

/** The names that are weak, each with what it is an alias of, if anything. */
export type WeakNames = Map<string, { readonly span: Span; readonly target?: string }>;

export function withoutPragmas(all: readonly Token[]): { tokens: Token[]; packs: Map<Token, number>; weak: WeakNames } {
  const weak: WeakNames = new Map();
  const tokens: Token[] = [];
  const packs = new Map<Token, number>();
  const saved: { pack: number; name?: string }[] = [];
  let pack = 0;

  const obey = (words: readonly Token[]): void => {
    const number = words.find(({ kind }) => kind === "number");
    const [action, name] = words.filter(({ kind }) => kind === "identifier").map(({ text }) => text);
    if (action === "push") saved.push({ pack, name });
    else if (action === "pop") {
      const index = saved.findLastIndex((entry) => name === undefined || entry.name === name);
      pack = saved.splice(index)[0]?.pack ?? pack;
    } else if (!action) pack = 0;
    if (!number) return;
    pack = Number(number.text);
    if (![0, 1, 2, 4, 8, 16].includes(pack)) fail(number.span, "#pragma pack takes 1, 2, 4, 8 or 16");
  };

  for (let index = 0; index < all.length; index++) {
    pace();
    const token = all[index];
    if (token.text === "__c2pml_pragma_pack") {
      const start = index + 1;
      while (index < all.length && all[index].text !== ")") index++;
      obey(all.slice(start, index));
    } else if (token.text === "__c2pml_pragma_weak") {
      const start = index + 1;
      while (index < all.length && all[index].text !== ";") index++;
      const [name, , target] = all.slice(start, index);
      if (name) weak.set(name.text, { span: name.span, target: target?.text });
    } else if (pack && (token.text === "struct" || token.text === "union")) {
      // A macro may give the same token object more than once.
      const copy = { ...token };
      packs.set(copy, pack);
      tokens.push(copy);
    } else if (token.text !== "__extension__") tokens.push(token);
  }
  return { tokens, packs, weak };
}
