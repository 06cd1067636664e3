/**
 * Each pass by itself. `fixtures/passes/NAME/` holds tiny C files, and beside each a `.diff` of the core before and
 * after the pass, which `npm run update` rewrites. Comments in the C say how it is translated:
 *
 *     // options: --check races
 *     // seen after: yields       for a pass that only finds a fact: the pass in which that shows,
 *     // against: -DNEAR_MISS     and further options under which it does not, for the left side of the diff
 *
 * Where a pass refuses its input, the right side is the error.
 */

import { existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { printProgram } from "@c2pml/ir";
import { DiagnosticError } from "@c2pml/source";
import { structuredPatch } from "diff";
import { format, resolveConfig } from "prettier";
import { describe, expect, test } from "vitest";
import { MODEL } from "../packages/backend/src/emit/model.ts";
import { validating } from "../packages/backend/src/invariants.ts";
import { REDUCTIONS } from "../packages/backend/src/options.ts";
import type { Pass } from "../packages/backend/src/pass.ts";
import { PIPELINE, runPipeline } from "../packages/backend/src/pipeline.ts";
import { repeatedChecks } from "../packages/backend/src/polish/repeated-checks.ts";
import { parseFlags } from "./support/cases.ts";
import { TABLES } from "./support/pipeline-tables.ts";
import { DECLARED, fileOf } from "./support/pipeline.ts";
import { ROOT, textOf } from "./support/product.ts";
import { subjectFor } from "./support/subjects.ts";

const FOLDER = join(ROOT, "fixtures/passes");

/** The core before the pass first runs, and after it. The last pass gives Promela. */
function around(path: string, flags: string, wanted: Pass): [string, string] {
  const { program, options } = subjectFor({ title: path, sources: [path], options: parseFlags(flags).options });
  const [previous, validate] = [PIPELINE[PIPELINE.indexOf(wanted) - 1], validating()];
  let [before, after] = [previous ? "" : printProgram(program), ""];
  try {
    runPipeline(program, options, (pass, unit, level, applied) => {
      validate(pass, unit, level, applied);
      if (pass === previous) before ||= printProgram(unit.program);
      if (pass !== wanted) return false;
      after = unit.find(MODEL)?.text ?? printProgram(unit.program, (one) => (applied ? pass.remark?.(one, unit) : ""));
      return true;
    });
  } catch (error) {
    if (!(error instanceof DiagnosticError) || before === "") throw error;
    after = before + error.diagnostics.map(({ message }) => `error: ${message.replaceAll(`${ROOT}/`, "")}\n`).join("");
  }
  return [before, after];
}

function changeBy(pass: Pass, path: string): string {
  const said = (key: string): string | undefined => new RegExp(`^// ${key}: (.*)$`, "m").exec(textOf(path))?.[1];
  const [flags, against] = [said("options") ?? "", said("against")];
  const seen = PIPELINE.find(({ name }) => name === (said("seen after") ?? pass.name))!;
  expect(seen === pass || (!!seen && !!against), "`seen after` names a pass, and needs `against`").toBe(true);
  const [before, after] = around(path, flags, seen);
  const left = against ? around(path, `${flags} ${against}`, seen)[1] : before;
  const { hunks } = structuredPatch("", "", left, after, "", "", { context: 2 });
  return hunks.map(({ lines }) => `@@\n${lines.map((line) => `${line.trimEnd()}\n`).join("")}`).join("");
}

describe.each(PIPELINE.map((pass) => [pass.name, pass] as const))("%s", (name, pass) => {
  const folder = join(FOLDER, name);
  const inputs = existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith(".c")) : [];

  test(`has inputs in ${relative(ROOT, folder)}`, () => expect(inputs).not.toEqual([]));

  test.each(inputs)("changes %s as expected", async (input) => {
    const change = changeBy(pass, join(folder, input));
    expect(change, "the pass leaves this input as it is").not.toBe("");
    await expect(change).toMatchFileSnapshot(join(folder, input.replace(/c$/, "diff")));
  });

  test("is in a file that opens with its rewrite", () => {
    expect(/^\/\*\*[^]*?\*\//.exec(textOf(fileOf(pass)))?.[0]).toContain("⟶");
  });
});

test("the passes have names of their own, and every folder is that of a pass", () => {
  expect(readdirSync(FOLDER).sort()).toEqual(PIPELINE.map(({ name }) => name).sort());
});

test("every reduction is declared by one pass", () => {
  expect(DECLARED.map(({ reduction }) => reduction.name).sort()).toEqual([...REDUCTIONS].sort());
});

test.each([
  ["docs/architecture.md", ["passes"]],
  ["docs/reductions.md", ["reductions", "off"]],
])("%s has the tables that the pipeline gives", async (page, names) => {
  const filepath = join(ROOT, page);
  let text = textOf(filepath);
  for (const name of names) {
    const place = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`);
    expect(text).toMatch(place);
    text = text.replace(place, () => `\n\n${TABLES[name]}\n\n`);
  }
  await expect(await format(text, { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(filepath);
});

test("the manual's example of a pass is the real one", () => {
  const shown = [...textOf("docs/architecture.md").matchAll(/^```(?:ts|c|udiff)\n([^]*?)^```/gm)].map(
    ([, text]) => text,
  );
  const files = [
    fileOf(repeatedChecks),
    ...["c", "diff"].map((end) => join(FOLDER, `repeated-checks/two-accesses.${end}`)),
  ];
  const isQuoted = (file: string): boolean =>
    shown.some((text) => text.split("\n\n").every((part) => textOf(file).includes(part)));
  expect(files.filter((file) => !isQuoted(file))).toEqual([]);
});
