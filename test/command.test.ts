import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, fixture, ROOT, Sandbox, textOf } from "./support/product.ts";
import { has } from "./support/tools.ts";

const COUNTER = textOf("examples/counter.c");
const LARGE = `${join(ROOT, "scripts/bench/filter-lock.pml")} -DTHREADS=7`;
const ENDLESS = `#include <assert.h>
#include <stdlib.h>
struct node { struct node *next; } *list;
int main(void) { for (;;) { struct node *node = malloc(sizeof *node); node->next = list; list = node; assert(node->next != node); } }
`;
const asserting = (condition: string): string => `#include <assert.h>\nint main(void) { assert(${condition}); }\n`;

const sandbox = (files = {}): Sandbox =>
  new Sandbox({
    "counter.c": COUNTER,
    "fine.c": asserting("1"),
    "endless.c": ENDLESS,
    "fine.pml": "init { assert(true) }\n",
    ...files,
  });

describe("verify", () => {
  test.each([
    ["fine.c", 0, { verdict: "verified", checksOff: expect.arrayContaining(["races"]) }],
    ["counter.c", 1, { verdict: "violated", violation: { kind: "assertion", file: "counter.c", line: 19 } }],
    ["missing.c", 2, { verdict: "error", diagnostics: [{ file: "missing.c" }] }],
    [`${LARGE} --timeout 0.3`, 3, { cause: "time", reason: expect.stringContaining("--timeout") }],
    [`${LARGE} --max-states 500`, 3, { cause: "states", reason: expect.stringContaining("--max-states") }],
    [`${LARGE} --max-memory 100M`, 3, { cause: "memory", reason: expect.stringContaining("--max-memory") }],
    ["fine.pml --bitstate", 3, { cause: "bitstate", reason: expect.stringContaining("--bitstate") }],
    ["endless.c --max-bound 5", 3, { reason: expect.stringContaining("--max-bound") }],
  ])("%s exits %i", async (words, status, result) => {
    expect(await sandbox().json(`c2pml verify ${words}`)).toMatchObject({ schema: 1, status, ...result });
  });

  test.each([
    ["fine.c --frobnicate", "unknown option"],
    ["fine.c --calls both", "process or inline"],
    ["fine.c --check races,typos", "leaks"],
    ["fine.c --max-memory lots", "512M"],
    ["fine.c --without nothing", "no reduction 'nothing'"],
    ["fine.c --spec stack", "needs --harness"],
    ["fine.c --shard 1/2", "not one search"],
    ["fine.c --ltl true --ltl false", "join formulas"],
    ["fine.c --suggest-fences", "tso or pso"],
    ["fine.c fine.pml", "only file"],
    ["fine.c --html nowhere/page.html", "folder does not exist"],
    ["fine.c --junit fine.c", "not be overwritten"],
    ["fine.pml --memory-model tso", "applies to C"],
    ["fine.pml --ltl absent", "no claim 'absent'"],
    ["", "c2pml init"],
  ])("refuses %s, in JSON too", async (words, message) => {
    const diagnostics = [{ message: expect.stringContaining(message) }];
    expect(await sandbox().json(`c2pml verify ${words}`)).toMatchObject({ status: 2, verdict: "error", diagnostics });
  });

  test("an error goes to standard error, with its line and a caret", async () => {
    const { stdout, stderr } = await sandbox({ "bad.c": "int main(void)\n{\n\treturn nothing;\n}\n" }).run(
      "c2pml verify bad.c",
    );
    expect(stdout).toBe("");
    expect(stderr).toMatch(/^bad\.c:3:9: error: .*nothing.*\n {4}return nothing;\n {11}\^\n$/);
  });

  test("the later of -D and -U wins", async () => {
    const box = sandbox({ "x.c": `#ifdef X\n${asserting("0")}#else\n${asserting("1")}#endif\n` });
    expect((await box.run("c2pml verify x.c -DX -UX")).status).toBe(0);
    expect((await box.run("c2pml verify x.c -UX -DX")).status).toBe(1);
  });

  test("standard input may be C or Promela", async () => {
    expect(await sandbox().json("c2pml verify - < counter.c")).toMatchObject({
      violation: { file: "<stdin>", line: 19 },
    });
    expect(await sandbox().json("cat fine.pml | c2pml verify -")).toMatchObject({ verdict: "verified" });
  });

  test("an assertion is found even where a formula already holds", async () => {
    const box = sandbox({
      "late.c": `#include <assert.h>\nint done, x;\nint main(void) { done = 1; x = 1; x = 2; assert(!x); }`,
    });
    expect(await box.json('c2pml verify late.c --ltl "<> done"')).toMatchObject({ violation: { kind: "assertion" } });
  });

  test("a premise that never holds is named as it was written", async () => {
    const box = sandbox({ "idle.c": "int asked, told;\nint main(void) { told = 1; asked = 1; }" });
    const { warnings } = await box.json('c2pml verify idle.c --ltl "[] (asked == 2 -> <> told) && [] (asked -> told)"');
    expect(warnings).toEqual([{ kind: "vacuous", message: expect.stringMatching(/^asked == 2 never/) }]);
  });

  test("a long division is one step of a trace", async () => {
    const box = new Sandbox({
      "main.c": `#include <assert.h>
        unsigned long big = 1, small = 1;
        int main(void) { while (big < 1ul << 62) big *= 3; small += 6; long rest = big % small; assert(!rest); }`,
    });
    const { trace } = (await box.json("c2pml verify main.c")).violation;
    expect(trace.filter(({ statement }) => statement.includes("%"))).toHaveLength(1);
  });

  test("several harnesses make a table", async () => {
    const line = `c2pml verify ${fixture("linear/early-link.c")} --harness "E(E|D)" --harness "E|D"`;
    const { status, stdout } = await sandbox().run(line);
    expect(status).toBe(1);
    expect(stdout).toMatch(/E\(E\|D\) +verified +\d/);
    expect(stdout).toMatch(/E\|D +violated/);
  });

  test.each([
    "early-link",
    "missing-tail-lock",
    "reserved-slot-queue",
    "stack-as-queue",
    "stale-empty-queue",
    "trylock-queue",
  ])("--harness-all finds the fault of %s, and stops there", async (name) => {
    const { status, runs } = await sandbox().json(`c2pml verify ${fixture(`linear/${name}.c`)} --harness-all 5`);
    expect(status).toBe(1);
    expect(runs.findIndex(({ verdict }) => verdict !== "verified")).toBe(runs.length - 1);
  });

  test("Ctrl-C gives the figures so far", async () => {
    const child = spawn(process.execPath, [CLI, "verify", ...LARGE.split(" "), "--json"]);
    onTestFinished(() => void child.kill("SIGKILL"));
    const output = child.stdout.toArray();
    await setTimeout(4000);
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([3, null]);
    const { cause, stats } = JSON.parse((await output).join(""));
    expect(cause).toBe("interrupted");
    expect(stats.states).toBeGreaterThan(0);
  });

  test("without SPIN, --engine spin says how to get it", async () => {
    const { status, stderr } = await sandbox().run(
      `PATH=/nonexistent ${process.execPath} ${CLI} verify fine.pml --engine spin`,
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/install/i)]);
  });

  test("the reports are written beside the verdict", async () => {
    const box = sandbox();
    expect((await box.run("c2pml verify counter.c --html a.html --sarif a.sarif --junit a.xml")).status).toBe(1);
    expect(box.read("a.html")).toContain("proctype");
    expect(JSON.parse(box.read("a.sarif")).runs[0].results[0].ruleId).toBe("assertion");
    expect(box.read("a.xml")).toContain("<failure");
    expect(readdirSync(box.folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test("each file gets its own flags from compile_commands.json", async () => {
    const box = sandbox({
      "src/main.c":
        '#include <assert.h>\n#include "own.h"\nint other(void);\nint main(void) { assert(N + M + FIRST == other()); }',
      "src/other.c": "int other(void) { return N; }",
      "my include/own.h": "#define M 2",
      "build/first.h": "#define FIRST 4",
    });
    const directory = box.path("build");
    const commands = [
      { directory, file: "../src/main.c", command: 'cc -DN=1 -I "../my include" -include first.h -c ../src/main.c' },
      { directory, file: "../src/other.c", arguments: ["cc", "-D", "N=7", "-c", "../src/other.c"] },
    ];
    box.write("build/compile_commands.json", JSON.stringify(commands));
    expect(await box.json("c2pml verify src/*.c -p build")).toMatchObject({ verdict: "verified" });
    expect(await box.json("c2pml verify src/*.c -p build -DN=0")).toMatchObject({ verdict: "violated" });
  });
});

describe("the terminal", () => {
  test("colour is for terminals and for those who ask, unless NO_COLOR is set", async () => {
    const colored = async (line: string): Promise<boolean> => (await sandbox().run(line)).stdout.includes("\x1b[");
    expect(await colored("c2pml verify fine.pml")).toBe(false);
    expect(await colored("c2pml verify fine.pml --color")).toBe(true);
    expect(await colored("FORCE_COLOR=1 c2pml verify fine.pml")).toBe(true);
    expect(await colored("FORCE_COLOR=1 NO_COLOR=1 c2pml verify fine.pml")).toBe(false);
  });

  test.skipIf(!has("script"))("a long search shows its progress on a terminal, and wipes it", async () => {
    const { stdout } = await sandbox().run(
      `TERM=xterm NO_COLOR=1 script -qec "c2pml verify ${LARGE} --timeout 3" /dev/null`,
    );
    expect(stdout).toMatch(/searching: [\d,]+ states, \d+ MB/);
    expect(stdout.split("\r\x1b[K").at(-1)).toMatch(/^\s*inconclusive/);
  });

  test("a closed pipe is no error, and ends an endless simulation", async () => {
    const box = sandbox({ "yes.c": '#include <stdio.h>\nint main(void) { for (;;) puts("y"); }' });
    expect(await box.run("c2pml simulate yes.c | head -n 2")).toEqual({ status: 0, stdout: "y\ny\n", stderr: "" });
    expect(await box.run("c2pml translate counter.c | true")).toMatchObject({ status: 0 });
  });

  test.each(["verify", "translate", "simulate", "diff", "graph", "init", "replay", "merge"])(
    "%s --help has examples",
    async (name) => {
      expect(await sandbox().run(`c2pml ${name} --help`)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining("Examples:"),
      });
    },
  );
});

describe("translate", () => {
  test("the model has the program's verdict", async () => {
    const box = sandbox();
    expect((await box.run("c2pml translate counter.c -o counter.pml")).status).toBe(0);
    expect(await box.json("c2pml verify counter.pml")).toMatchObject({ violation: { kind: "assertion" } });
    expect(await box.json(`c2pml translate ${fixture("core/forty-objects.c")} | c2pml verify -`)).toMatchObject({
      status: 0,
    });
  });

  test("only a model that checks a bound is searched for its sizes", async () => {
    const box = sandbox({ "list.c": ENDLESS.replace("!= node", "== NULL") });
    expect(await box.run("c2pml translate counter.c")).toMatchObject({ status: 0, stderr: "" });
    expect((await box.run("c2pml translate list.c")).stderr).toContain("the program has a violation");
  });

  test("--check fails exactly when the model is out of date, and writes nothing", async () => {
    const box = sandbox();
    const check = async (): Promise<unknown> =>
      (await box.run("c2pml translate --check counter.c -o counter.pml")).status;
    expect(await check()).toBe(1);
    await box.run("c2pml translate counter.c -o counter.pml");
    const model = box.read("counter.pml");
    box.edit("counter.c", "int counter;", "// A comment.\nint counter;");
    expect(await check()).toBe(0);
    box.edit("counter.c", "counter++", "counter += 2");
    expect(await check()).toBe(1);
    expect(box.read("counter.pml")).toBe(model);
  });

  test("--check with names adds those checks to the model", async () => {
    const box = sandbox({ "race.c": COUNTER.replace("== 2", "> 0") });
    expect(await box.json("c2pml translate race.c | c2pml verify -")).toMatchObject({ status: 0 });
    expect(await box.json("c2pml translate race.c --check races | c2pml verify -")).toMatchObject({ status: 1 });
  });

  test("a failed translation leaves the old model as it was", async () => {
    const box = sandbox({ "bad.c": "int main( {", "old.pml": "old" });
    expect((await box.run("c2pml translate bad.c -o old.pml")).status).toBe(2);
    expect(box.read("old.pml")).toBe("old");
  });

  test("--emit after:PASS prints the core at that point, and lists the passes if there is none such", async () => {
    const box = sandbox();
    expect((await box.run("c2pml translate counter.c --emit after:yields")).stdout).toMatch(/level: stepped[^]*yield/);
    expect(await box.run("c2pml translate counter.c --emit after:yield")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/no pass 'yield'; choose copy, .* yields, /),
    });
  });

  test("--emit ir prints the core", async () => {
    expect((await sandbox().run("c2pml translate counter.c --emit ir")).stdout).toMatch(/work\(.*unused\)/);
  });
});

describe("simulate", () => {
  test("output comes once, however often the heap has to grow", async () => {
    const body =
      'for (int i = 0; i < 50; i++) { void **next = malloc(sizeof *next); *next = list; list = next; printf("%d é ", i); }';
    const box = sandbox({
      "grow.c": `#include <stdio.h>\n#include <stdlib.h>\nvoid *list;\nint main(void) { ${body} fputs("end", stderr); }`,
    });
    const stdout = Array.from({ length: 50 }, (_, index) => `${index} é `).join("");
    expect(await box.run("c2pml simulate grow.c")).toEqual({ status: 0, stdout, stderr: "end" });
  });

  test("the seed chooses the run", async () => {
    const box = sandbox({ "order.pml": 'active [6] proctype p() { printf("%d", _pid) }' });
    const [first, again, other] = await Promise.all(
      [1, 1, 2].map((seed) => box.json(`c2pml simulate order.pml --seed ${seed}`)),
    );
    expect(first).toEqual(again);
    expect(other.stdout).not.toBe(first.stdout);
  });

  test("a violation exits 1, and a limit 3", async () => {
    const box = sandbox({ "no.c": asserting("0"), "loop.pml": "byte x; init { do :: x++ od }" });
    expect(await box.run("c2pml simulate no.c")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("no.c:2"),
    });
    expect(await box.json("c2pml simulate loop.pml --max-steps 99")).toMatchObject({ status: 3, steps: 99 });
  });
});

describe("graph", () => {
  test("draws a function, as DOT and as SVG", async () => {
    const box = sandbox();
    expect((await box.run("c2pml graph counter.c --process work")).stdout).toMatch(/^digraph[^]*counter/);
    await box.run('c2pml graph --ltl "[] (request -> <> grant)" -o formula.svg');
    expect(box.read("formula.svg")).toMatch(/<svg[^]*grant/);
  });
});

describe("replay", () => {
  test("reproduces a violation from any folder, and says what has changed since", async () => {
    const box = sandbox({
      "main.c": `#include "n.h"\n${asserting("N == EXPECTED")}`,
      "n.h": "#define N 1\n",
      "out/.keep": "",
    });
    await box.run("c2pml verify main.c -DEXPECTED=2 --save-trace out/trace.json");
    expect(await box.json("cd out; c2pml replay trace.json")).toMatchObject({
      status: 1,
      replay: { changed: [], reproduced: true },
    });
    box.edit("n.h", "1", "2");
    const { status, stdout } = await box.run("c2pml replay out/trace.json");
    expect([status, stdout]).toEqual([0, expect.stringMatching(/n\.h has changed[^]*not reproduced/)]);
  });

  test("refuses a file that is no trace", async () => {
    expect(await sandbox({ "a.json": "{}" }).json("c2pml replay a.json")).toMatchObject({ status: 2 });
  });
});
