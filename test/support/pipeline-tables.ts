/** The manual's tables of passes and of reductions, as Markdown, by the name of their place in a page. */

import { relative } from "node:path";
import { MEMORY_MODELS } from "../../packages/backend/src/memory-models/models.ts";
import type { Property, Reduction } from "../../packages/backend/src/pass.ts";
import { PIPELINE } from "../../packages/backend/src/pipeline.ts";
import { BACKEND, DECLARED, fileOf } from "./pipeline.ts";

/** What makes `configure` need each property. */
const NEEDED_BY: Record<Property, string> = {
  liveness: "`--ltl`, `--check livelock`",
  steps: "a formula that sees steps",
  races: "`--check races`",
  reuse: "`--free reuse`",
  source: "`--calls process`",
  "each-run": "`simulate`",
};

function table(heads: string[], rows: string[][]): string {
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function offWith({ name, keeps }: Reduction): string[] {
  return [
    ...Object.entries(NEEDED_BY).flatMap(([property, cause]) => (keeps.includes(property as Property) ? [] : cause)),
    ...Object.entries(MEMORY_MODELS).flatMap(([model, { allows }]) =>
      allows.includes(name) ? [] : `\`--memory-model ${model}\``,
    ),
  ];
}

export const TABLES: Record<string, string> = {
  passes: table(
    ["Pass", "What it does", "Leads to"],
    PIPELINE.map((pass) => [
      `[\`${pass.name}\`](../packages/backend/src/${relative(BACKEND, fileOf(pass))})`,
      pass.summary,
      pass.to ? `**${pass.to}**` : "",
    ]),
  ),
  reductions: table(
    ["Name", "What it does"],
    DECLARED.map(({ reduction }) => [`\`${reduction.name}\``, reduction.summary]),
  ),
  off: table(
    ["Name", "Is off with"],
    DECLARED.map(({ reduction }) => [
      `\`${reduction.name}\``,
      (offWith(reduction).join(", ") || "nothing") +
        (reduction.defines ? `; stays on even under \`-O0\` with ${NEEDED_BY[reduction.defines]}` : ""),
    ]),
  ),
};
