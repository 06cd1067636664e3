/**
 * The words of one command in, the options with which its file is compiled out. Each flag is followed as gcc follows
 * it, or is known to change nothing, or is refused. What is left becomes a warning.
 */

import type { FileOptions } from "@c2pml/frontend";
import type { Caveat } from "./caveats.ts";
import { checkLanguage, compilerCaveats, invocationOf, variableCaveats } from "./compiler.ts";
import { dialectOf } from "./dialect.ts";
import { Flags, spell } from "./flags.ts";
import { isInert } from "./inert.ts";
import { macrosOf } from "./macros.ts";
import { directoriesOf, prefixHeadersOf } from "./search.ts";
import type { Unfollowable } from "./words.ts";

export interface Command {
  readonly words: readonly string[];
  /** Where it runs. */
  readonly directory: string;
  /** Reports a fault at its place in the database. */
  readonly refuse: (fault: Unfollowable) => never;
}

export interface Followed {
  readonly options: FileOptions;
  readonly caveats: readonly Caveat[];
}

/** Throws an `Unfollowable`. The language of a command that is `borrowed` is that of another file, and does not count. */
export function follow({ words, directory, refuse }: Command, borrowed = false): Followed {
  const invocation = invocationOf(words);
  const flags = new Flags(invocation.arguments, directory);
  const caveats = [...compilerCaveats(invocation, flags), ...variableCaveats(invocation)];
  if (borrowed) flags.all(/^(?:-x$|--driver-mode=)/);
  else checkLanguage(invocation, flags);
  const options = {
    dialect: dialectOf(flags),
    ...macrosOf(flags, caveats),
    ...directoriesOf(flags, invocation, directory, caveats),
    prefixHeaders: prefixHeadersOf(flags, directory, caveats, refuse),
  };
  const unknown = flags.rest().filter((flag) => !isInert(flag));
  caveats.push(...unknown.map((flag) => `the build's ${spell(flag)} is not followed, and may change the program`));
  return { options, caveats };
}
