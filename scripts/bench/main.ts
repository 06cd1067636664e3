/**
 * `npm run bench -- [section…] [--write]` measures the built command beside SPIN, and prints Markdown tables. With
 * `--write` they also replace those in docs/benchmark.md, each between the two comments that bear its name.
 */

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { format } from "prettier";
import { ROOT } from "./measure.ts";
import { SECTIONS } from "./sections.ts";

const PAGE = join(ROOT, "docs/benchmark.md");

function machine(): string {
  const version = (command: string, flag: string): string | undefined =>
    /\d+(\.\d+)+/.exec(execFileSync(command, [flag], { encoding: "utf8" }))?.[0];
  const hardware = `${cpus()[0].model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return `Measured on ${hardware}, with Node ${process.versions.node}, SPIN ${version("spin", "-V")} and gcc ${version("gcc", "-dumpfullversion")}.`;
}

async function record(name: string, text: string): Promise<void> {
  const between = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`);
  const page = readFileSync(PAGE, "utf8");
  if (!between.test(page)) throw new Error(`docs/benchmark.md has no place for '${name}'`);
  writeFileSync(
    PAGE,
    await format(
      page.replace(between, () => `\n\n${text}\n\n`),
      { filepath: PAGE },
    ),
  );
}

const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`There is no section '${unknown}'. Choose from: ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(2);
}

const chosen = Object.entries(SECTIONS).filter(([name]) => positionals.length === 0 || positionals.includes(name));
for (const [name, measure] of [["machine", machine] as const, ...chosen]) {
  console.log(`## ${name}\n`);
  const text = await measure();
  console.log(await format(text, { parser: "markdown" }));
  if (values.write) await record(name, text);
}
