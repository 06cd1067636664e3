/** The text of a command in, its words out, with each `@file` replaced by the words in that file. */

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { readHeader } from "@c2pml/source";

/** A command that cannot be followed, and the word of it that is to blame. */
export class Unfollowable extends Error {
  constructor(
    readonly word: string,
    message: string,
  ) {
    super(message);
  }
}

/** As many as gcc reads. */
const MOST_RESPONSE_FILES = 2000;

/** `unescaped` gives what a backslash and the character after it stand for, within this quote or none. */
function split(text: string, unescaped: (character: string, quote: string) => string | undefined): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    const escaped = character === "\\" ? unescaped(text.charAt(at + 1), quote) : undefined;
    if (escaped !== undefined) {
      if (escaped) word = (word ?? "") + escaped;
      at++;
    } else if (quote ? character === quote : character === '"' || character === "'") {
      quote = quote ? "" : character;
      word ??= "";
    } else if (quote || !/\s/.test(character)) word = (word ?? "") + character;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

/** Splits as a shell would, without expanding anything. */
export function wordsOf(command: string): string[] {
  return split(command, (character, quote) => {
    if (quote === "'" || (quote && !/["\\$`\n]/.test(character))) return undefined;
    return character === "\n" ? "" : character;
  });
}

function textAt(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? readHeader(path).text : undefined;
  } catch {
    return undefined;
  }
}

/** As in gcc, a backslash in such a file escapes within any quotes, and every name is relative to the working folder. */
export function withResponseFiles(words: readonly string[], directory: string): string[] {
  let count = 0;
  const expand = (word: string, open: readonly string[], outermost: string): string[] => {
    if (!word.startsWith("@")) return [word];
    const refuse = (fault: string): never => {
      throw new Unfollowable(outermost, `the response file '${word.slice(1)}' ${fault}`);
    };
    const path = resolve(directory, word.slice(1));
    if (open.includes(path)) refuse("includes itself");
    if (++count > MOST_RESPONSE_FILES) refuse(`comes after ${MOST_RESPONSE_FILES} others`);
    const text = textAt(path) ?? refuse("cannot be read; the build may have to run first");
    return split(text, (character) => character).flatMap((inner) => expand(inner, [...open, path], outermost));
  };
  return words.flatMap((word) => expand(word, [], word));
}
