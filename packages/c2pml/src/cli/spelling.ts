/**
 * Two spellings that users know from elsewhere are not of commander's kind, and are rewritten before it sees them:
 * a compiler's `-idirafter`, and `translate --check`, which asks whether a model is up to date unless checks are named.
 * What git passes to its diff driver is set off from the options.
 */

import { CHECKS } from "../settings/table.ts";
import { countFromGit } from "./git-driver.ts";

function namesChecks(word = ""): boolean {
  return word.split(",").some((name) => name === "all" || CHECKS.some((check) => check === name));
}

export function respelled(given: readonly string[]): string[] {
  const fromGit = given[0] === "diff" && !given.includes("--") ? countFromGit(given.slice(1)) : 0;
  const words = fromGit > 0 ? given.toSpliced(-fromGit, 0, "--") : given;
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  return words.map((word, at) => {
    if (at >= end) return word;
    if (word === "--check" && words[0] === "translate" && !namesChecks(words[at + 1])) return "--up-to-date";
    return word.replace(/^-idirafter(.*)/s, (_, folder: string) => `--idirafter${folder && `=${folder}`}`);
  });
}
