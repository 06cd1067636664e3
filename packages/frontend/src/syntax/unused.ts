/**
 * Drops the declarations of bundled headers that the file has no use for, which is most of them, before any time is
 * spent on them. Those headers are written plainly, so counting brackets is enough to find their declarations.
 */

import type { Token } from "@c2pml/preprocessor";
import { pace } from "@c2pml/source";
import { RESERVED } from "./keywords.ts";

interface Range {
  readonly start: number;
  readonly end: number;
}

export function withoutUnused(tokens: readonly Token[]): readonly Token[] {
  const kept = new Uint8Array(tokens.length);
  const mentioned = new Set<string>();
  const keep = ({ start, end }: Range): void => {
    kept.fill(1, start, end);
    for (let index = start; index < end; index++)
      if (tokens[index].kind === "identifier") mentioned.add(tokens[index].text);
  };

  const declaring = new Map<string, Range[]>();
  for (let start = 0, end; start < tokens.length; start = end) {
    const { file } = tokens[start].span;
    if (file.bundled && file.path.endsWith(".h")) {
      const declaration = scan(tokens, start);
      for (const name of declaration.names) declaring.set(name, [...(declaring.get(name) ?? []), declaration]);
      end = declaration.end;
    } else {
      for (end = start; tokens[end]?.span.file === file;) end++;
      keep({ start, end });
    }
  }
  for (const name of mentioned) declaring.get(name)?.forEach(keep);
  return tokens.filter((_, index) => {
    pace();
    return kept[index];
  });
}

/** The declaration that begins at `start`, with at least the names and tags that it declares. */
function scan(tokens: readonly Token[], start: number): Range & { names: string[] } {
  let names: string[] = [];
  let [braces, parentheses, isFunction, isEnum] = [0, 0, false, false];
  for (let index = start; index < tokens.length; index++) {
    const { kind, text } = tokens[index];
    if (text === "{") braces++;
    else if (text === "}") braces--;
    else if (text === "(") parentheses++;
    else if (text === ")") parentheses--;
    else if (text === "enum") isEnum = true;
    else if (kind === "identifier" && !isFunction && (braces === 0 || isEnum) && !RESERVED.has(text)) {
      isFunction = braces + parentheses === 0 && tokens[index + 1]?.text === "(" && tokens[index + 2]?.text !== "*";
      if (isFunction) names = [];
      names.push(text);
    }
    if (braces === 0 && (text === ";" || (text === "}" && isFunction))) return { start, end: index + 1, names };
  }
  return { start, end: tokens.length, names };
}
