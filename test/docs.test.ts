/**
 * Runs the manual. In a `console` block, each `$` line is run and what follows must be its output, times and memory
 * aside; a `diff` block is applied to the file that it names. `npm run update` writes the output into the pages.
 */

import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { LIB, ROOT, Sandbox, textOf } from "./support/product.ts";
import { has } from "./support/tools.ts";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const WITH_COMMANDS = PAGES.filter((page) => textOf(page).includes("```console"));
const COMMANDS = ["verify", "translate", "simulate", "diff", "graph", "init", "replay", "merge"];

const withoutFigures = (text: string): string => text.replace(/[\d.,]+ (s|[kMG]B)\b/g, "#").replace(/ +/g, " ");

function clone(): Sandbox {
  const box = new Sandbox();
  for (const folder of ["examples", "harnesses"]) cpSync(join(ROOT, folder), box.path(folder), { recursive: true });
  box.env.PARALLEL_HOME = box.folder;
  return box;
}

/** The page as it would be with the true output of its commands. */
async function performed(page: string): Promise<string> {
  const box = clone();
  let folder = ".";
  let result = "";
  for (const piece of textOf(page).split(/^(```(?:console|diff)\n[^]*?^```\n)/m)) {
    if (piece.startsWith("```diff")) {
      const [, header, ...lines] = piece.split("\n").slice(0, -2);
      const side = (sign: string): string =>
        lines.flatMap((line) => (line[0] === sign ? [] : line.slice(1))).join("\n");
      box.edit(join(folder, header.slice("--- ".length)), side("+"), side("-"));
    }
    if (!piece.startsWith("```console")) {
      result += piece;
      continue;
    }
    result += "```console\n";
    for (const [, line, shown] of piece.matchAll(/^\$ (.*)\n([^]*?)(?=^\$ |^```)/gm)) {
      const { stdout, status } = await box.run(`cd ${folder}; exec 2>&1; ${line}`);
      expect([0, 1, 3], `${line}\n${stdout}`).toContain(status);
      folder = /\bcd (\S+)$/.exec(line)?.[1] ?? folder;
      result += `$ ${line}\n${withoutFigures(stdout) === withoutFigures(shown) ? shown : stdout}`;
    }
    result += "```\n";
  }
  return result;
}

for (const page of WITH_COMMANDS) {
  test.skipIf(textOf(page).includes("$ parallel") && !has("parallel"))(
    `${page} shows what its commands print`,
    async () => {
      await expect(await performed(page)).toMatchFileSnapshot(join(ROOT, page));
    },
  );
}

test("the library's example runs", async () => {
  const box = clone();
  box.write("example.mjs", /^```js\n([^]*?)^```/m.exec(textOf("docs/api.md"))![1]);
  mkdirSync(box.path("node_modules"));
  symlinkSync(LIB, box.path("node_modules/c2pml"));
  expect((await box.run("node example.mjs")).stdout).toMatch(/^not-linearizable[^]*proctype|^not-linearizable[^]*init/);
});

test("the reference has every option, and the commands in the manual use no others", async () => {
  const flagsIn = (text: string): string[] => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];
  const helps = await Promise.all(
    COMMANDS.map(async (name) => (await new Sandbox().run(`c2pml ${name} --help`)).stdout),
  );
  const known = new Map(COMMANDS.map((name, index) => [name, flagsIn(helps[index])]));
  const reference = flagsIn(textOf("docs/cli.md").replace("-idirafter", "--idirafter"));
  expect([...known.values()].flat().filter((flag) => !reference.includes(flag))).toEqual([]);

  const used = new RegExp(`\\bc2pml (${COMMANDS.join("|")})\\b((?:\\\\\\n|"[^"\\n]*"|(?!c2pml )[^\\n\`'|;])*)`, "g");
  const unknown = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(used)].flatMap(([line, name, words]) =>
      flagsIn(words).some((flag) => !known.get(name)!.includes(flag)) ? `${page}: ${line}` : [],
    ),
  );
  expect(unknown).toEqual([]);
});

test("every link leads to a file, and the README lists every page", () => {
  const linksOf = (page: string): string[] =>
    [
      ...textOf(page)
        .replace(/```[^]*?```|`.*?`/g, "")
        .matchAll(/\]\((?!https?:|#)([^)#]+)/g),
    ].map(([, link]) => relative(ROOT, join(ROOT, dirname(page), link)));
  expect(PAGES.flatMap(linksOf).filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  expect(linksOf("README.md")).toEqual(expect.arrayContaining(PAGES.slice(1)));
});
