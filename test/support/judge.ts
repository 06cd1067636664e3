/** Runs cases as tests. */

import { expect, test } from "vitest";
import type { CheckOptions } from "../../packages/c2pml/src/index.ts";
import type { Case } from "./cases.ts";
import { library } from "./product.ts";
import { has } from "./tools.ts";
import { untruths } from "./traces.ts";

export const hasHeaders = has(
  "/usr/include/ck_pr.h",
  "/usr/include/x86_64-linux-gnu/urcu.h",
  "/usr/include/atomic_ops.h",
);
export const hasSpin = has("spin", "gcc");

async function judge(
  { sources, options, verdict, kinds, lines }: Case,
  more: CheckOptions = {},
  skip?: () => void,
): Promise<void> {
  const result = await library.verify(sources, { ...options, ...more, timeout: 100 });
  if (more.maxStates && result.verdict === "inconclusive" && result.cause === "states") skip?.();
  const finding =
    "violation" in result ? result.violation : "diagnostics" in result ? result.diagnostics[0] : undefined;
  expect(result.verdict, finding?.message ?? ("reason" in result ? result.reason : "")).toBe(verdict);
  if (kinds) expect(kinds).toContain(result.verdict === "violated" && result.violation.kind);
  if (result.verdict === "violated" && !sources[0].endsWith(".pml"))
    expect(untruths(result.violation, options.memoryModel)).toEqual([]);
  if (lines) {
    expect(finding?.file).toBe(sources[0]);
    expect(lines).toContain(finding?.line);
  }
}

export function run(cases: readonly Case[], more?: CheckOptions): void {
  for (const each of cases) {
    const { idirafter, engine } = each.options;
    test.skipIf((idirafter && !hasHeaders) || (engine === "spin" && !hasSpin))(each.title, ({ skip }) =>
      judge(each, more, skip),
    );
  }
}
