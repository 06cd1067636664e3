/**
 * A random program as a library, with one random driver written twice: in C and in Promela. The driver asserts of its
 * outcome what subjects.ts does, so that a run too many and a run too few each change the verdict.
 */

import { compile } from "@c2pml/frontend";
import { Dice } from "./dice.ts";
import { explore } from "./explorer.ts";
import { randomProgram } from "./programs.ts";

export interface Driven {
  readonly library: string;
  readonly inC: string;
  /** It includes `library.pml`. */
  readonly inPromela: string;
}

/** The workers become external functions, and so do the start and the end of `main`. */
function asLibrary(program: string): string {
  const [before, main] = program.split("int main(void) {\n");
  const lines = (pattern: RegExp): string =>
    main
      .split("\n")
      .filter((line) => pattern.test(line))
      .join("\n");
  return [
    before
      .replace(
        /static void \*(worker\d)\(void \*argument\) \{\n\s*int id = \(int\)\(long\)argument;/g,
        "unsigned $1(int id) {",
      )
      .replaceAll("return (void *)(long)r;", "return r;")
      .replaceAll("seen[id] = r; return NULL;", ""),
    `void set_up(void) {\n${lines(/^ {2}(box = calloc|sem_init)/)}\n}`,
    `unsigned observe(unsigned outcome) {\n  unsigned r = 0;\n${lines(/^ {2}outcome = outcome \* 7/)}\n  return outcome;\n}\n`,
  ].join("\n");
}

type Call = readonly [name: string, id: number];

function driverInC(threads: readonly Call[][], check: string): string {
  const calls = (own: readonly Call[]): string => own.map(([name, id]) => `r = r * 5 + ${name}(${id});`).join(" ");
  const each = (write: (at: number) => string): string => threads.map((_, at) => write(at)).join("\n");
  return `static unsigned results[3];
${each((at) => `static void *client${at}(void *unused) { unsigned r = 0; ${calls(threads[at])} results[${at}] = r; return 0; }`)}
int main(void) {
  pthread_t threads[3]; unsigned outcome = 0;
  set_up();
${each((at) => `  pthread_create(&threads[${at}], 0, client${at}, 0);`)}
${each((at) => `  pthread_join(threads[${at}], 0); outcome = outcome * 31 + results[${at}];`)}
  outcome = observe(outcome);
  ${check}
}\n`;
}

function driverInPromela(threads: readonly Call[][], check: string): string {
  const calls = (own: readonly Call[]): string =>
    own.map(([name, id]) => `run ${name}(reply, ${id}); reply ? got; r = r * 5 + got;`).join(" ");
  const each = (write: (at: number) => string): string => threads.map((_, at) => write(at)).join("\n");
  return `#include "library.pml"
int results[3]; byte finished;
${each((at) => `proctype client${at}() { chan reply = [0] of { int }; int got, r; ${calls(threads[at])} results[${at}] = r; finished++ }`)}
init {
  chan reply = [0] of { int }; int outcome;
  run set_up(reply); reply ? _;
  atomic { ${threads.map((_, at) => `run client${at}()`).join("; ")} };
  finished == ${threads.length};
${each((at) => `  outcome = outcome * 31 + results[${at}];`)}
  run observe(reply, outcome); reply ? outcome;
  ${check}
}\n`;
}

export function randomDriven(seed: number): Driven {
  for (const dice = new Dice(seed); ;) {
    const library = asLibrary(randomProgram(dice));
    const workers = library.match(/worker\d/g)!;
    const threads = dice.some(2, 2, (id) =>
      dice.some(1, dice.oneIn(3) ? 2 : 1, (): Call => [workers[(id + dice.below(2)) % workers.length], id]),
    );
    const reporting = driverInC(threads, "static unsigned reported; if (outcome) reported = outcome;");
    const found = explore(compile([{ path: "random.c", text: library + reporting }], {}), 3000, dice);
    // A driver cannot tell that a result was never written.
    if (!found || found.outcomes.length > 100 || found.violations.has("uninitialized-read")) continue;
    const outcomes = found.outcomes.map((outcome) => Number(outcome) | 0);
    if (found.violations.size === 0 && outcomes.length === 1 && !dice.oneIn(8)) continue;
    const asksForRare = found.violations.size === 0 && outcomes.length > 1 && dice.oneIn(2);
    const test = (outcome: string): string =>
      asksForRare
        ? `${outcome} != ${outcomes[0]}`
        : outcomes.map((one) => `${outcome} == ${one}`).join(" || ") || outcome;
    return {
      library,
      inC: library + driverInC(threads, `assert(${test("(int)outcome")});`),
      inPromela: driverInPromela(threads, `assert(${test("outcome")})`),
    };
  }
}
