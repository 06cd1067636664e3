/**
 * Lists every harness of up to so many calls, smallest first, and each only once whatever the order of its threads.
 *
 * None has calls that run alone, because those add no run: `E(E|D)D` behaves as `ED|E|D` does when its first thread
 * happens to make one call before the others start and one after they end.
 */

import type { Program } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { Caller } from "./caller.ts";
import { parseHarness } from "./notation.ts";
import { Bindings, DEFAULT_NAMES, type BindingOptions } from "./operations.ts";
import { planOf } from "./plan.ts";
import { inserts } from "./specifications/container.ts";
import { Sandbox } from "./specifications/sandbox.ts";

export interface HarnessLetter {
  readonly letter: string;
  /** It takes a key, so it matters which calls have the same one. */
  readonly keyed?: boolean;
  /** It puts an item in, or takes one out and waits while there is none. */
  readonly role?: "gives" | "waits";
}

const MAX_HARNESSES = 200_000;

export function harnessLetters(program: Program, options: BindingOptions): HarnessLetter[] {
  const bindings = new Bindings(program, options);
  const letters = bindings.boundLetters.length > 0 ? bindings.boundLetters : Object.keys(DEFAULT_NAMES);
  const operations = letters.map((letter) => bindings.operation(letter, undefined));
  if (bindings.specification !== "queue" && bindings.specification !== "stack") {
    const keyed = bindings.specification === "set" || operations.filter(inserts).length > 1;
    return letters.map((letter, index) => ({ letter, keyed: keyed && inserts(operations[index]) }));
  }
  const plan = planOf(parseHarness(letters.join("")), bindings);
  const sandbox = new Sandbox(program, plan, new Caller(program, plan));
  return plan.calls.map(({ letter, operation }) => {
    if (inserts(operation)) return { letter, role: "gives" };
    return sandbox.waits(operation) ? { letter, role: "waits" } : { letter };
  });
}

interface Choice extends HarnessLetter {
  readonly text: string;
}

type Thread = readonly Choice[];

/** Keys are 1 and 2, which gives equal, smaller and greater ones. The letters of each of the `serial` stay in one thread. */
export function allHarnesses(
  letters: readonly HarnessLetter[],
  maxCalls: number,
  serial: readonly string[] = [],
): string[] {
  for (const group of serial) {
    const stray = [...group].find((letter) => !letters.some((each) => each.letter === letter));
    if (stray)
      fail(
        undefined,
        `--serial ${group}: ${stray} is none of the letters ${letters.map(({ letter }) => letter).join(", ")}`,
      );
  }
  const uses = (thread: Thread, group: string): boolean => thread.some(({ letter }) => group.includes(letter));
  const mayJoin = (thread: Thread, others: readonly Thread[]): boolean =>
    !serial.some((group) => uses(thread, group) && others.some((other) => uses(other, group)));
  // A harness of one thread adds nothing to one that splits its calls, if they may be split.
  const mustStayWhole = (thread: Thread): boolean =>
    serial.some((group) => thread.every(({ letter }) => group.includes(letter)));
  const choices = letters.flatMap((each) =>
    (each.keyed ? ["1", "2"] : [""]).map((key) => ({ ...each, text: each.letter + key })),
  );
  const threadsByLength: Thread[][] = [[[]]];
  const harnesses: string[] = [];

  /** Adds threads that are no longer than `length`, and of that length none before number `first`. */
  function* extend(
    threads: readonly Thread[],
    calls: number,
    length: number,
    first: number,
  ): Iterable<readonly Thread[]> {
    if (calls === 0) yield threads;
    if (calls === 0 || length === 0) return;
    if (length <= calls)
      for (let index = first; index < threadsByLength[length].length; index++)
        if (mayJoin(threadsByLength[length][index], threads))
          yield* extend([...threads, threadsByLength[length][index]], calls - length, length, index);
    yield* extend(threads, calls, length - 1, 0);
  }

  for (let calls = 1; calls <= maxCalls; calls++) {
    threadsByLength.push(threadsByLength[calls - 1].flatMap((thread) => choices.map((choice) => [...thread, choice])));
    const whole = calls > 1 ? threadsByLength[calls].filter(mustStayWhole).map((thread) => [thread]) : [];
    const found: (readonly Thread[])[] = whole.filter((threads) => !canStall(threads));
    for (const threads of extend([], calls, Math.max(1, calls - 1), 0)) {
      if (!canStall(threads)) found.push(threads);
      if (harnesses.length + found.length > MAX_HARNESSES)
        fail(undefined, `--harness-all ${maxCalls} is over ${MAX_HARNESSES} harnesses; the most here is ${calls - 1}`);
    }
    for (const threads of found.sort((a, b) => a.length - b.length)) {
      const text = threads.map((thread) => thread.map((choice) => choice.text).join("")).join("|");
      if (text.includes("1") || !text.includes("2")) harnesses.push(text);
    }
  }
  return harnesses;
}

/** Whether even a correct structure can leave a thread waiting for an item for ever. */
function canStall(threads: readonly Thread[]): boolean {
  if (!threads.some((thread) => thread.some(({ role }) => role === "waits"))) return false;
  const from = (rest: readonly Thread[], items: number): boolean => {
    const movers = [...rest.keys()].filter((at) => rest[at].length > 0 && (items > 0 || rest[at][0].role !== "waits"));
    if (movers.length === 0) return rest.some((thread) => thread.length > 0);
    return movers.some((at) =>
      from(rest.with(at, rest[at].slice(1)), rest[at][0].role === "gives" ? items + 1 : Math.max(0, items - 1)),
    );
  };
  return from(threads, 0);
}
