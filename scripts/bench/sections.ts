/** What the benchmark measures. Each section gives a piece of Markdown. */

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { wordsOf } from "../../packages/c2pml/src/input/build/words.ts";
import { growth } from "./growth.ts";
import { ROOT, SCRATCH, automatonSeconds, spin, translate, verify, type Measured } from "./measure.ts";
import { reportPage } from "./page.ts";
import { paperModel } from "./paper-model.ts";
import { buildRelease, race, RELEASE, type Race } from "./release.ts";
import { count, figures, FIGURES, memory, milliseconds, table, time, times } from "./table.ts";

const FILTER_LOCK = join(import.meta.dirname, "filter-lock.pml");
const SPIN_EXAMPLES = "/usr/share/doc/spin/examples/Examples";

const fixture = (name: string): string => join(ROOT, "fixtures/cases", name);

function scratchFile(name: string, text: string): string {
  writeFileSync(join(SCRATCH, name), text);
  return join(SCRATCH, name);
}

/** The last number is the target: so many times faster than SPIN on the paper's model. */
const QUEUE_RUNS = [
  ["two-lock-queue.c", "EEEEE|DDDDD", 100],
  ["two-lock-queue.c", "EE|EE|DD|DD", 75],
  ["lock-free-queue.c", "EEEEE|DDDDD", 75],
  ["lock-free-queue.c", "E|E|E|D|D", 30],
  ["lock-free-queue.c", "EEEEEEEEEE|DDDDDDDDDD", 50],
  ["lock-free-queue.c", "EE|EE|DD|DD", 3],
] as const;

function queues(): string {
  const paper = spin(scratchFile("paper.pml", paperModel(5, 5)), { search: ["-w26"] });
  const rows = QUEUE_RUNS.map(([file, harness, target]) => {
    const words = [fixture(`linear/${file}`), "--harness", harness];
    const own = verify(words);
    const model = join(SCRATCH, "queue.pml");
    translate([...words, "--calls", "inline"], model);
    const peer = spin(model, { compile: ["-DVECTORSZ=16384"], search: ["-m100000"], limitSeconds: 120 });
    const bySpin = peer.verdict === "verified" ? `${time(peer.seconds)}, ${memory(peer.bytes)}` : peer.verdict;
    return [file, `\`${harness}\``, ...figures(own), times(paper.seconds / own.seconds), `${target}×`, bySpin];
  });
  const baseline = ["the paper's model, by SPIN", "`EEEEE|DDDDD`", ...figures(paper), "1×", "", ""];
  return table(["source", "harness", ...FIGURES, "speed", "target", "SPIN on c2pml's model"], [baseline, ...rows]);
}

function weakMemory(): string {
  const programs = [
    ["two-lock queue, `EEEEE|DDDDD`", fixture("linear/two-lock-queue.c"), "--harness", "EEEEE|DDDDD"],
    ["Dekker, `seq_cst` atomics only", fixture("weak/dekker.c"), "-DSTORE=memory_order_seq_cst", "-DLOAD=STORE"],
  ];
  const rows = programs.flatMap(([name, ...words]) =>
    ["sc", "tso"].map((model) => [name, model, ...figures(verify([...words, "--memory-model", model]))]),
  );
  return table(["program", "memory model", ...FIGURES], rows);
}

/** The words of each run that the cases in a folder state. */
function caseRuns(folder: string): string[][] {
  return readdirSync(folder).flatMap((name) =>
    [...readFileSync(join(folder, name), "utf8").matchAll(/^\/\/ run:(.*)=>/gm)].map(([, flags]) => [
      join(folder, name),
      ...wordsOf(flags),
    ]),
  );
}

/** Times are also given in units of Node's own start, which is measured alongside. */
function c11(): string {
  const folder = join(import.meta.dirname, "c11");
  const starts = Array.from({ length: 9 }, () => {
    const before = performance.now();
    spawnSync(process.execPath, ["-e", "0"]);
    return (performance.now() - before) / 1000;
  });
  const unit = starts.sort((a, b) => a - b)[4];
  const runs = readdirSync(folder).map(
    (name) => [name, verify([join(folder, name), "--memory-model", "c11"])] as const,
  );
  const total = runs.reduce((sum, [, { seconds }]) => sum + seconds, 0);
  const cases = caseRuns(fixture("c11"))
    .map((words) => verify(words, 60, undefined, true).seconds)
    .sort((a, b) => a - b);
  const timeOnly = (name: string, seconds: number): string[] => [
    name,
    "",
    "",
    time(seconds),
    "",
    times(seconds / unit),
  ];
  return table(
    ["program", ...FIGURES, "beside `node -e 0`"],
    [
      ...runs.map(([name, run]) => [name, ...figures(run), times(run.seconds / unit)]),
      timeOnly("all five", total),
      timeOnly(`the median of ${cases.length} cases`, cases[cases.length >> 1]),
      timeOnly("the slowest case", cases.at(-1)!),
    ],
  );
}

function shipped(): string {
  const folder = join(ROOT, "harnesses");
  const projects = readdirSync(folder).filter((name) => existsSync(join(folder, name, "c2pml.json")));
  return table(
    ["project", ...FIGURES],
    projects.map((name) => [name, ...figures(verify([join(folder, name)]))]),
  );
}

function filterLock(): string {
  const peers = {
    "`pan`, depth first": spin(FILTER_LOCK, { search: ["-w27", "-m30000000"] }),
    "`pan`, breadth first": spin(FILTER_LOCK, { compile: ["-DBFS"], search: ["-w27"] }),
  };
  const own = (threads: number): Measured => verify([FILTER_LOCK, "--threads", String(threads)]);
  const finished = Object.values(peers).filter(({ verdict }) => verdict === "verified");
  const best = Math.min(...finished.map(({ seconds }) => seconds));
  const runs = Object.entries({ ...peers, "c2pml, one thread": own(1), "c2pml, two threads": own(2) });
  return table(
    ["search", ...FIGURES, "speed"],
    runs.map(([name, run]) => [name, ...figures(run), times(best / run.seconds)]),
  );
}

function scaling(): string {
  const limits = ["--max-states 2000000", "--max-states 20000000", "--max-memory 256M"];
  const rows = limits.map((limit) => [
    `\`${limit}\``,
    ...figures(verify([FILTER_LOCK, "--threads", "1", ...limit.split(" ")])),
  ]);
  return table(["filter lock, one thread", ...FIGURES], rows);
}

/** Inputs that meet a limit in the front end, in the back end, in SPIN's compiler and among many harnesses. */
function limits(): string {
  const written = (lines: number): string => {
    const path = join(SCRATCH, `limits-${lines}.c`);
    writeFileSync(path, longProgram(lines));
    return path;
  };
  const inputs = {
    "500,000 lines": [written(500_000)],
    "20,000 lines": [written(20_000)],
    "2,000 lines, SPIN": [written(2000), "--engine", "spin"],
    "`--harness-all 8`": [fixture("linear/lock-free-queue.c"), "--harness-all", "8"],
  };
  const rows = Object.entries(inputs).map(([name, words]) => [
    name,
    ...figures(verify([...words, "--timeout", "3", "--max-memory", "200M"])),
  ]);
  return table(["`--timeout 3 --max-memory 200M`", ...FIGURES], rows);
}

function spinExamples(): string {
  const names = readdirSync(SPIN_EXAMPLES, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".pml"),
  );
  const runs = names.sort().flatMap((name) => {
    const peer = spin(join(SPIN_EXAMPLES, name), { search: ["-m1000000"], limitSeconds: 20 });
    if (peer.verdict !== "verified" && peer.verdict !== "violated") return [];
    const own = verify([join(SPIN_EXAMPLES, name), "--no-claims"], 60);
    return { name, peer, own, speed: peer.seconds / own.seconds };
  });
  const answered = runs.filter(({ own, peer }) => own.verdict === peer.verdict).sort((a, b) => a.speed - b.speed);
  const others = runs.filter((run) => !answered.includes(run)).map(({ name, own }) => `${name} (${own.verdict})`);
  const rows = answered
    .slice(0, 5)
    .map(({ name, own, peer, speed }) => [name, time(own.seconds), time(peer.seconds), times(speed)]);
  return [
    `SPIN finishes ${runs.length} of its ${names.length} examples within 20 s. c2pml gives the same verdict on ${answered.length}, ` +
      `and is faster on ${answered.filter(({ speed }) => speed > 1).length} of those; ` +
      `the median is ${times(answered[answered.length >> 1].speed)}.` +
      (others.length > 0 ? ` The others: ${others.join(", ")}.` : ""),
    table(["smallest leads", "c2pml", "SPIN", "speed"], rows),
  ].join("\n\n");
}

/** Functions of ten lines, each with a loop, a branch and heap accesses, all of which main reaches. */
function longProgram(lines: number): string {
  const names = Array.from({ length: lines / 10 }, (_, index) => `step${index}`);
  const functions = names.map((name, index) =>
    [
      `static int ${name}(struct account *account, int amount)\n{`,
      `    for (int round = 0; round < 2; round++) {`,
      `        if (account->balance > ${index % 50}) account->balance -= amount;`,
      `        else account->balance += amount;`,
      `    }\n    account->history[${index % 4}] = amount;`,
      `    return account->balance % 7;\n}`,
    ].join("\n"),
  );
  return [
    "#include <assert.h>\n#include <stdlib.h>\nstruct account { int balance; int history[4]; };",
    ...functions,
    "int main(void)\n{\n    struct account *account = calloc(1, sizeof *account);\n    int last = 1;",
    ...names.map((name) => `    last = ${name}(account, last + 1);`),
    "    assert(last < 7);\n}\n",
  ].join("\n");
}

function translation(): string {
  const rows = [2000, 20_000].map((lines) => {
    const { seconds, bytes } = translate([scratchFile("long.c", longProgram(lines))], join(SCRATCH, "long.pml"));
    return [`\`translate\`, ${count(lines)} lines of C`, time(seconds), memory(bytes)];
  });
  const smallest = verify([scratchFile("empty.c", "int main(void) { return 0; }\n")]);
  const { compileSeconds } = spin(scratchFile("paper.pml", paperModel(1, 1)));
  const automaton = automatonSeconds("!((([]<> a) && ([]<> b)) -> (([]<> c) -> ([]<> d)))");
  return table(
    ["command", "time", "memory"],
    [
      ["`verify`, an empty `main`", time(smallest.seconds), memory(smallest.bytes)],
      ...rows,
      ["`gcc -O2` on SPIN's `pan.c`", time(compileSeconds), ""],
      ["`graph --ltl`, a fairness formula with four `[]<>`", time(automaton.own), ""],
      ["`spin -f`, the same formula", time(automaton.peer), ""],
    ],
  );
}

const SMALL_RUNS = [
  ["two-lock-queue.c", "EEEEE|DDDDD"],
  ["two-lock-queue.c", "EE|EE|DD|DD"],
  ["lock-free-queue.c", "EE|DD"],
  ["lock-free-queue.c", "EEEEE|DDDDD"],
  ["lock-free-queue.c", "EEEEEEEEEE|DDDDDDDDDD"],
] as const;

let builtRelease: string | undefined;
const releaseCommand = (): string => (builtRelease ??= buildRelease());

const GIGABYTE = 2 ** 30;

/** Each with its target, and a test of that against the release's figures. */
const LARGE_RUNS: readonly (readonly [string, string, (now: Measured, before: Measured) => boolean])[] = [
  ["E|E|E|D|D", "40,000 states", ({ states }) => states! <= 40_000],
  [
    "EE|EE|DD|DD",
    "400,000 states, a third of the time",
    (now, before) => now.states! <= 400_000 && now.seconds <= before.seconds / 3,
  ],
  ["EEE|EEE|DDD|DDD", "4 GB", ({ bytes }) => bytes <= 4 * GIGABYTE],
  ["E|E|E|E|D|D|D", "4 GB", ({ bytes }) => bytes <= 4 * GIGABYTE],
];

function largeHarnesses(): string {
  const rows = LARGE_RUNS.flatMap(([harness, target, isMet]) => {
    const words = [fixture("linear/lock-free-queue.c"), "--harness", harness, "--max-memory", "4G", "--timeout", "30"];
    const [before, now] = [verify(words, 60, releaseCommand()), verify(words, 60)];
    const outcome = now.verdict === "verified" && isMet(now, before) ? "met" : "missed";
    return [
      [`\`${harness}\``, `release ${RELEASE}`, ...figures(before), ""],
      ["", "c2pml", ...figures(now), `${target}: ${outcome}`],
    ];
  });
  return table(["harness", "command", ...FIGURES, "target"], rows);
}

function besideRelease(): string {
  const release = releaseCommand();
  const shareOf = ({ node, before, now }: Race): number => (now - node) / (before - node);
  const row = (name: string, run: Race, target: string, isMet: boolean): string[] => [
    name,
    ...[run.node, run.before, run.now].map(milliseconds),
    shareOf(run).toFixed(2),
    `${target}: ${isMet ? "met" : "missed"}`,
  ];
  const verifying = SMALL_RUNS.map(([file, harness]) => {
    const run = race(release, ["verify", join(ROOT, "harnesses/michael-scott", file), "--harness", harness], 11);
    return row(`\`verify\`, ${file}, \`${harness}\``, run, "a share of 0.5", shareOf(run) <= 0.5);
  });
  const translating = (lines: number, rounds: number): Race =>
    race(release, ["translate", scratchFile("long.c", longProgram(lines)), "-o", "long.pml"], rounds);
  const [short, long] = [translating(2000, 5), translating(20_000, 1)];
  const growth = long.now / short.now;
  return table(
    ["command", "`node -e 0`", `release ${RELEASE}`, "c2pml", "share", "target"],
    [
      ...verifying,
      row("`translate`, 2,000 lines", short, "0.5 s", short.now <= 0.5),
      row(`\`translate\`, 20,000 lines: ${times(growth)} as long`, long, "12×", growth <= 12),
    ],
  );
}

export const SECTIONS: Readonly<Record<string, () => string | Promise<string>>> = {
  queues,
  weak: weakMemory,
  c11,
  shipped,
  translation,
  release: besideRelease,
  large: largeHarnesses,
  page: reportPage,
  filter: filterLock,
  scaling,
  growth,
  limits,
  examples: spinExamples,
};
