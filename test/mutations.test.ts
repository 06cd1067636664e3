/**
 * Damaged fixtures may get any verdict, but must never crash or hang the tool. `C2PML_MUTATIONS` says how many are
 * tried, and `C2PML_FIRST_MUTATION` from which seed. Those that fail are kept in the system's temporary folder.
 */

import { fork, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CASES } from "./support/cases.ts";
import { LIB, textOf } from "./support/product.ts";

const COUNT = Number(process.env.C2PML_MUTATIONS ?? 50);
const FIRST = Number(process.env.C2PML_FIRST_MUTATION ?? 0);
const HANG_MILLISECONDS = 30_000;

const ODD_TOKENS = "( ) { } [ ] ; , * & - ? : :: -> \" ' /* # \\ \0 0 -1 255 65536 2147483648 0x7fffffffffffffff".split(
  " ",
);
const SMALL_CASES = CASES.filter(({ options }) => !options.idirafter);

/** Most edits put a token in the place of one like it, so that the text often gets past the parser. */
function mutated(text: string, edits: readonly (readonly number[])[]): string {
  const tokens = text.replace(/^\/\/.*/gm, "").match(/\w+|\s+|[-+*/%&|<>=!]+|[^]/g)!;
  const places = [...tokens.keys()].filter((at) => tokens[at].trim());
  const sortOf = (token: string): number => [/^\d/, /^\w/, /^[-+*/%&|<>=!]/].findIndex((sort) => sort.test(token));
  for (const [kind, first, second] of edits) {
    const at = places[first % places.length];
    const pick = (choices: readonly string[]): string => choices[second % choices.length];
    const lines = tokens.join("").split("\n");
    if (kind % 8 === 0) tokens[at] = "";
    else if (kind % 8 === 1) tokens[at] = pick(ODD_TOKENS);
    else if (kind % 8 === 2) return lines.toSpliced(first % lines.length, 1).join("\n");
    else if (kind % 8 <= 4) return lines.toSpliced(first % lines.length, kind % 2, pick(lines)).join("\n");
    else tokens[at] = pick(tokens.filter((token) => token.trim() && sortOf(token) === sortOf(tokens[at])).concat("1"));
  }
  return tokens.join("");
}

test(`${COUNT} mutations of the fixtures neither crash nor hang`, { timeout: COUNT * 2000 + 60_000 }, async () => {
  const start = (): ChildProcess => fork(join(import.meta.dirname, "support/verifier.js"), [LIB], { execArgv: [] });
  const number = fc.noBias(fc.nat());
  const mutation = fc.tuple(number, fc.array(fc.tuple(number, number, number), { minLength: 1, maxLength: 2 }));
  const verdicts = new Set<string>();
  const faults: string[] = [];
  let child = start();
  for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
    const [[which, edits]] = fc.sample(mutation, { seed, numRuns: 1 });
    const { title, sources, options } = SMALL_CASES[which % SMALL_CASES.length];
    const text = mutated(textOf(sources[0]), edits);
    child.send([
      [{ path: sources[0], text }, ...sources.slice(1)],
      { ...options, timeout: 1, maxStates: 20_000, threads: 1 },
    ]);
    const watchdog = setTimeout(() => child.kill("SIGKILL"), HANG_MILLISECONDS);
    const answered = new AbortController();
    const [answer] = await Promise.race(["message", "exit"].map((event) => once(child, event, answered)));
    answered.abort();
    clearTimeout(watchdog);
    if (answer?.verdict) verdicts.add(answer.verdict);
    else {
      const kept = join(tmpdir(), `c2pml-mutation-${seed}${extname(sources[0])}`);
      writeFileSync(kept, text);
      faults.push(`${kept}, from ${title}: ${answer?.fault ?? "it hung or died"}`);
      if (!answer?.fault) child = start();
    }
  }
  child.kill();
  expect(faults.length, faults.join("\n\n")).toBe(0);
  expect([...verdicts]).toEqual(expect.arrayContaining(["verified", "violated", "error"]));
});
