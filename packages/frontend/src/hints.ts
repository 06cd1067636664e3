/** What to try when a name is not declared: the header that has it, or a declared name that is spelled almost alike. */

import { preprocessFile } from "@c2pml/preprocessor";
import { PREDECLARED_TYPES } from "./link/predeclared.ts";
import { BUNDLED_HEADERS } from "./runtime.ts";
import { parseFile } from "./syntax/parse.ts";

/** Those that others include come first. */
const HEADERS =
  "stddef stdint limits stdarg errno stdlib stdio string inttypes time unistd stdatomic pthread semaphore threads";

export function hintFor(name: string, declared: Iterable<string>): string {
  const likely = /^pthread_/i.test(name) ? ["pthread"] : HEADERS.split(" ");
  const header = likely.find((header) => provides(header, name));
  if (header) return `; it needs #include <${header}.h>`;
  const similar = [...declared].find((other) => other !== name && areAlike(name.toLowerCase(), other.toLowerCase()));
  return similar ? `; did you mean '${similar}'?` : "";
}

function provides(header: string, name: string): boolean {
  const file = { path: "<hint>", text: `#include <${header}.h>` };
  const preprocessed = preprocessFile(file, { language: "c", bundledDirectory: BUNDLED_HEADERS });
  if (preprocessed.expand({ ...file, text: `#ifdef ${name}\n1\n#endif` }).length > 0) return true;
  return parseFile(preprocessed.tokens, PREDECLARED_TYPES, hintFor).names.has(name);
}

/** Whether one letter added, dropped or changed, or two swapped, makes one the other. */
function areAlike(a: string, b: string): boolean {
  if (Math.min(a.length, b.length) < 3) return false;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const rest = (skipA: number, skipB: number): boolean => a.slice(same + skipA) === b.slice(same + skipB);
  return rest(1, 0) || rest(0, 1) || rest(1, 1) || (rest(2, 2) && a[same] === b[same + 1] && a[same + 1] === b[same]);
}
