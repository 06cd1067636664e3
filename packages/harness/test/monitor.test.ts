import {
  INT,
  VOID,
  allStatements,
  constant,
  interpret,
  pointerTo,
  temporary,
  validate,
  type Observe,
  type Procedure,
  type Program,
  type ScalarType,
  type Statement,
} from "@c2pml/ir";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { applyHarness, parseHarness, type HarnessOptions } from "../src/index.ts";
import { MONITOR_FULL } from "../src/monitor/computed.ts";

const span = { file: { path: "stub.c", text: "" }, start: 0, end: 0 };
const site = { span, statement: span };

function stub(name: string, result: ScalarType | undefined, ...parameters: ScalarType[]): Procedure {
  return {
    name,
    span,
    origin: "user",
    signature: { kind: "function", result: result ?? VOID, parameters, variadic: false },
    parameters: parameters.map((type) => temporary(type)),
    result,
    body: [{ kind: "return", site, value: result && constant(0) }],
  };
}

const library: Program = {
  globals: [],
  conditions: [],
  procedures: [stub("put", undefined, INT), stub("take", INT, pointerTo(INT)), stub("pop", INT), stub("key", INT, INT)],
};

type Kind = "queue" | "stack" | "set";
const container = { E: "put", D: "take", O: "pop" };
const OPERATIONS = { queue: container, stack: container, set: { A: "key", R: "key", C: "key" } };
const CALLS = {
  queue: ["E", "E", "E1", "E0", "D", "D", "O"],
  stack: ["E", "E", "E7", "D", "O"],
  set: ["A1", "A2", "R1", "R2", "C1", "C2"],
};

interface Call {
  index: number;
  letter: string;
  value: number;
  start: number;
  end: number;
  result: number[];
}

/** The specifications once more, written without any of the product's code. */
function perform(kind: Kind, items: number[], { letter, value }: Call): [number[], number[]] {
  const present = items.includes(value);
  if (letter === "E") return [[], kind === "queue" ? [...items, value] : [value, ...items]];
  if (letter === "D") return [items.length > 0 ? [1, items[0]] : [0, 0], items.slice(1)];
  if (letter === "O") return [[items[0] ?? 0], items.slice(1)];
  if (letter === "A") return [[+!present], [...items, value]];
  return [[+present], letter === "R" ? items.filter((item) => item !== value) : items];
}

/** Tries every order of the history up to `now`. A call that has not ended may give anything, or be left out. */
function isLinearizable(kind: Kind, calls: Call[], now: number, items: number[] = []): boolean {
  if (calls.every(({ end }) => end > now)) return true;
  return calls.some((call) => {
    if (call.start > now || calls.some(({ end }) => end < call.start)) return false;
    const [result, next] = perform(kind, items, call);
    const others = calls.filter((other) => other !== call);
    return (call.end > now || result.join() === call.result.join()) && isLinearizable(kind, others, now, next);
  });
}

/** A random history of a correct implementation, in which now and then a result is replaced. */
function historyOf(kind: Kind, harness: string, random: () => number): Call[] {
  const { prefix, threads, suffix } = parseHarness(harness);
  let fresh = 0;
  const calls: Call[] = [];
  const phases = [[prefix], threads, [suffix]].map((lanes) =>
    lanes.map((lane) =>
      lane.flatMap(({ letter, values }) => {
        const value = values.length > 0 ? Number(values[0]) : letter === "E" ? ++fresh : 0;
        const call = { index: calls.length, letter, value, start: 0, end: 0, result: [] };
        calls.push(call);
        return (["start", "effect", "end"] as const).map((moment): [Call, typeof moment] => [call, moment]);
      }),
    ),
  );
  let [time, items] = [0, [] as number[]];
  for (const lanes of phases)
    for (let busy; (busy = lanes.filter((lane) => lane.length > 0)).length > 0;) {
      const [call, moment] = busy[random() % busy.length].shift()!;
      if (moment !== "effect") call[moment] = ++time;
      else {
        [call.result, items] = perform(kind, items, call);
        if (random() % 4 > 0 || call.letter === "E") continue;
        const wrong = kind === "set" ? random() % 2 : [0, 1, 2, 3, -1, 258][random() % 6];
        call.result = call.letter === "D" ? [+(wrong !== 0), wrong] : [wrong];
      }
    }
  return calls;
}

/** Runs just the monitor's code on a history, and gives the time at which it stops, with the reason. */
function monitored(program: Program, calls: Call[]): { time: number; reason?: string } {
  const observes = program.procedures.flatMap(({ body }) => allStatements(body)).filter((it) => it.kind === "observe");
  const events: Statement[][] = [];
  for (const observe of observes as Observe[]) {
    const call = calls[observe.call.index];
    const results = observe.result.flatMap((result, at): Statement[] =>
      result.kind === "variable"
        ? [{ kind: "assign", site, target: result.local, value: constant(call.result[at]) }]
        : [],
    );
    const tick: Statement = { kind: "print", site, stream: "stdout", pieces: ["."] };
    events[observe.edge === "call" ? call.start : call.end] = [tick, ...results, observe];
  }
  const monitors = program.procedures.filter(({ origin }) => origin === "monitor");
  const entry = { ...stub("replay", undefined), body: [...events.flat(), { kind: "return", site } as const] };
  const { outcome, stdout } = interpret({ ...program, procedures: [...monitors, entry], entry });
  if (outcome.kind === "finished") return { time: Infinity };
  const reason =
    outcome.kind === "violation" ? outcome.violation : outcome.kind === "limit" ? outcome.message : outcome.kind;
  return { time: stdout.length, reason };
}

function harnesses(kind: Kind): fc.Arbitrary<string> {
  const calls = (minLength: number) => fc.array(fc.constantFrom(...CALLS[kind]), { minLength, maxLength: 2 });
  return fc
    .tuple(calls(0), fc.array(calls(1), { minLength: 2, maxLength: 3 }), calls(0))
    .map(
      ([before, threads, after]) =>
        `${before.join("")}(${threads.map((it) => it.join("")).join("|")})${after.join("")}`,
    );
}

function generator(seed: number): () => number {
  return () => (seed = (Math.imul(seed, 1103515245) + 12345) >>> 0) >>> 12;
}

function build(kind: Kind, harness: string, monitorSize?: HarnessOptions["monitorSize"]): Program {
  const program = applyHarness(library, { harness, operations: OPERATIONS[kind], specification: kind, monitorSize });
  expect(validate(program)).toEqual([]);
  return program;
}

/** Gives how many of the histories were not linearizable. */
function compare(kind: Kind, harness: string, program: Program, seed: number, histories: number): number {
  const random = generator(seed);
  let violations = 0;
  for (let round = 0; round < histories; round++) {
    const calls = historyOf(kind, harness, random);
    const ends = calls.map(({ end }) => end).sort((a, b) => a - b);
    const time = ends.find((now) => !isLinearizable(kind, calls, now));
    expect(monitored(program, calls)).toEqual(time ? { time, reason: "not-linearizable" } : { time: Infinity });
    if (time) violations++;
  }
  return violations;
}

describe.each([
  { form: "monitor_table", size: { states: 1e6, configurations: 0 } },
  { form: "monitor_set", size: { states: 0, configurations: 1000 } },
  { form: "monitor_set", size: { states: 0, configurations: 1000, isCompared: true } },
])("$form, $size", ({ form, size }) => {
  test.each<Kind>(["queue", "stack", "set"])("stops a %s's history exactly where brute force does", (kind) => {
    let violations = 0;
    fc.assert(
      fc.property(harnesses(kind), fc.nat(), (harness, seed) => {
        const program = build(kind, harness, size);
        expect(program.globals.map(({ name }) => name)).toContain(form);
        violations += compare(kind, harness, program, seed, 20);
      }),
      { seed: 1, numRuns: 30 },
    );
    expect(violations).toBeGreaterThan(60);
    expect(violations).toBeLessThan(540);
  });
});

test("configurations wider than 31 bits work", () => {
  const harness = "EE|EE|D|D|D|D|O";
  const program = build("queue", harness, { states: 0, configurations: 20_000 });
  expect(program.globals.at(-1)!.type).toMatchObject({ bits: 64 });
  expect(compare("queue", harness, program, 1, 6)).toBeGreaterThan(0);
});

test("a monitor that runs out of room meets a limit, and never blames the program", () => {
  const program = build("queue", "E|E|E", { states: 0, configurations: 2 });
  const calls = [0, 1, 2].map((index) => ({
    index,
    letter: "E",
    value: 0,
    start: index + 1,
    end: index + 4,
    result: [],
  }));
  expect(monitored(program, calls)).toEqual({ time: 4, reason: MONITOR_FULL });
});
