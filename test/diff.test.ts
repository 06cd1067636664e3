import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fixture, library, Sandbox, textOf } from "./support/product.ts";
import { has } from "./support/tools.ts";

const QUEUE = textOf(fixture("linear/two-lock-queue.c"));
const UNLOCKED = QUEUE.replace(/^ *(un)?lock\(&queue->tail_lock\);\n/gm, "");

describe("diff", () => {
  test.each(["", '--harness "E|D"'])(
    "a comment, a moved function and a new file name are no change %s",
    async (words) => {
      const [enqueue] = /^void enqueue[^]*?^}\n/m.exec(QUEUE)!;
      const box = new Sandbox({ "old.c": QUEUE, "new.c": `/* Moved. */\n${QUEUE.replace(enqueue, "")}\n${enqueue}` });
      expect(await box.json(`c2pml diff old.c new.c ${words}`)).toMatchObject({ status: 0, same: true, parts: [] });
    },
  );

  test("names the changed access, and the verdict that flipped", async () => {
    const box = new Sandbox({ "old.c": QUEUE, "new.c": UNLOCKED });
    const { status, stdout } = await box.run('c2pml diff old.c new.c --harness "(E|E)DD"');
    expect(status).toBe(1);
    expect(stdout).toMatch(/enqueue.*tail_lock/);
    expect(stdout).toMatch(/verified.*violated/);
  });

  test("compares libraries that have no main", async () => {
    const box = new Sandbox({
      "old.c": QUEUE,
      "new.c": QUEUE.replace("node->value = value", "node->value = value + 1"),
    });
    expect(await box.json("c2pml diff old.c new.c")).toMatchObject({ status: 1, parts: [{ name: "new_node" }] });
  });

  test("C and its own translation are the same", async () => {
    const box = new Sandbox({ "queue.c": QUEUE });
    await box.run('c2pml translate queue.c --harness "EE|DD" -o queue.pml');
    const { status, verdicts } = await box.json('c2pml diff queue.pml queue.c --harness "EE|DD"');
    expect([status, verdicts]).toMatchObject([
      0,
      [{ before: { verdict: "verified" }, after: { verdict: "verified" } }],
    ]);
  });
});

describe.skipIf(!has("git"))("diff with git", () => {
  async function changedHeader(): Promise<Sandbox> {
    const main = '#include <assert.h>\n#include "n.h"\nint x;\nint main(void) { x = N; assert(x < 2); }\n';
    const box = new Sandbox({ "src/main.c": main, "src/n.h": "#define N 1\n", "m.pml": "byte x;\ninit { x = 1 }\n" });
    await box.run("git init -q && git add . && git commit -qm first");
    box.edit("src/n.h", "1", "2");
    return box;
  }

  test("--git takes the headers from the revision too", async () => {
    const box = await changedHeader();
    const verdicts = [{ before: { verdict: "verified" }, after: { verdict: "violated" } }];
    expect(await box.json("cd src; c2pml diff --git HEAD main.c --verify")).toMatchObject({ status: 1, verdicts });
    expect(await box.json("c2pml diff --git HEAD m.pml")).toMatchObject({ status: 0 });
    expect(await box.json("c2pml diff --git nowhere m.pml")).toMatchObject({ status: 2 });
  });

  test("serves as a diff driver, for changed and for new files", async () => {
    const box = await changedHeader();
    box.edit("m.pml", "x = 1", "x = 7");
    box.write("new.pml", "active proctype fresh() { skip }\n");
    box.write(".gitattributes", "*.pml diff=c2pml\n");
    const { status, stdout } = await box.run(
      "git add . && git -c diff.c2pml.command='c2pml diff' diff HEAD -- '*.pml'",
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/x = 7[^]*fresh/)]);
    expect(stdout).not.toContain("diff --git");
  });

  const DRIVEN = "git -c diff.c2pml.command='c2pml diff'";

  test("as a driver, takes a name like an option and a path with a conflict", async () => {
    const box = new Sandbox({ "-d.pml": "byte x;\ninit { x = 1 }\n", ".gitattributes": "*.pml diff=c2pml\n" });
    await box.run("git init -q -b one && git add . && git commit -qm first && git branch two");
    box.edit("-d.pml", "x = 1", "x = 7");
    expect(await box.run(`${DRIVEN} diff`)).toMatchObject({ status: 0, stdout: expect.stringContaining("x = 7") });
    await box.run("git commit -qam second && git checkout -q two");
    box.edit("-d.pml", "x = 1", "x = 8");
    await box.run("git commit -qam third && git merge one");
    expect(await box.run(`${DRIVEN} diff --cached`)).toMatchObject({ status: 0, stdout: "* Unmerged path -d.pml\n" });
  });

  test("as a driver, reads each version with the headers of its commit", async () => {
    const model = '#include "n.h"\nbyte x, y;\ninit { x = N; y = 1 }\n';
    const box = new Sandbox({ "m.pml": model, "n.h": "#define N 11\n", ".gitattributes": "*.pml diff=c2pml\n" });
    await box.run("git init -q && git add . && git commit -qm first");
    box.edit("n.h", "11", "22");
    box.edit("m.pml", "y = 1", "y = 2");
    expect((await box.run(`${DRIVEN} diff m.pml`)).stdout).toMatch(/x = 11[^]*x = 22/);
    await box.run("git commit -qam second");
    box.edit("n.h", "22", "33");
    expect((await box.run(`${DRIVEN} show --ext-diff m.pml`)).stdout).toMatch(/x = 11[^]*x = 22/);
  });
});

test("changing one statement changes only that function's part of the model", async () => {
  const variable = fc.constantFrom("a", "b", "c");
  const statement = fc
    .tuple(variable, variable, fc.integer({ min: 0, max: 3 }), fc.integer({ min: 0, max: 3 }))
    .map(([x, y, n, form]) =>
      [`${x} = ${n};`, `${x} = ${y};`, `if (${y} == ${n}) ${x} = 1;`, `${x} = (${x} + ${y}) % 4;`].at(form)!,
    );
  const body = fc.array(statement, { minLength: 1, maxLength: 3 });
  // Each thread reads and writes every variable, so that no change alters what is shared.
  const program = (bodies: string[][]): string =>
    [
      "#include <assert.h>\n#include <pthread.h>\nint a, b, c;",
      ...bodies.map(
        (statements, at) => `void *f${at}(void *p) { ${statements.join(" ")} a = b + 1 & 3; b = c; c = a; return 0; }`,
      ),
      `int main(void) { pthread_t t; ${bodies.map((_, at) => `pthread_create(&t, 0, f${at}, 0);`).join(" ")}`,
      "assert(a + b + c < 99); }",
    ].join("\n");
  const outsideF0 = async (bodies: string[][]): Promise<string> => {
    const translated = await library.translate({ path: "p.c", text: program(bodies) });
    const text = translated.verdict === "translated" ? translated.text : "";
    expect(text).toMatch(/^proctype f0\b/m);
    return text.replace(/^proctype f0\b[^]*?^}/m, "").replace(/^(bit|bool|byte|short|int|unsigned) (\w+).*$/gm, "$2");
  };
  await fc.assert(
    fc.asyncProperty(body, body, statement, async (first, second, replacement) => {
      expect(await outsideF0([first.with(0, replacement), second])).toBe(await outsideF0([first, second]));
    }),
    { seed: 7, numRuns: 15 },
  );
});
