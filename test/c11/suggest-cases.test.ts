/** `--suggest-orders` on every case under `c11`, with `C2PML_ALL_CASES=1`. Each answer is applied and searched again. */

import { expect, test } from "vitest";
import { CASES } from "../support/cases.ts";
import { library, Sandbox, textOf } from "../support/product.ts";

const BELOW: Record<string, string[]> = {
  relaxed: [],
  consume: ["relaxed"],
  acquire: ["relaxed"],
  release: ["relaxed"],
  acq_rel: ["acquire", "release", "relaxed"],
  seq_cst: ["acq_rel", "acquire", "release", "relaxed"],
};
const ORDER = /(?<=memory_order_|__ATOMIC_)(relaxed|consume|acquire|release|acq_rel|seq_cst)\b/gi;

/** The text with one order weaker, in every way. With `before`, only the orders that differ from those there. */
function* weakenings(text: string, before?: string): Generator<[string, string]> {
  const old = before === undefined ? [] : [...before.matchAll(ORDER)];
  for (const [at, { 0: name, index }] of [...text.matchAll(ORDER)].entries()) {
    if (old[at]?.[0] === name) continue;
    const line = text.slice(0, index).split("\n").length;
    for (const order of BELOW[name.toLowerCase()]) {
      const spelled = name === name.toLowerCase() ? order : order.toUpperCase();
      yield [`${order} in line ${line}`, text.slice(0, index) + spelled + text.slice(index + name.length)];
    }
  }
}

const cases = CASES.filter(({ options, verdict }) => options.memoryModel === "c11" && verdict !== "error");

test.runIf(process.env.C2PML_ALL_CASES).for(cases)("$title", { timeout: 1_200_000 }, async (each, { skip }) => {
  const { define = [], ...options } = each.options;
  const verify = (text: string, suggestOrders = false) =>
    library.verify({ path: "case.c", text }, { ...options, threads: 1, suggestOrders });
  const original =
    define.map((one) => `#define ${one.includes("=") ? one.replace("=", " ") : `${one} 1`}\n`).join("") +
    textOf(each.sources[0]);
  const result = await verify(original, true);
  if (result.verdict !== "verified" && result.verdict !== "violated") throw new Error(JSON.stringify(result));
  if (!result.orders) {
    expect(
      (await verify(original.replace(ORDER, (name) => (/[a-z]/.test(name) ? "seq_cst" : "SEQ_CST")))).verdict,
    ).toBe("violated");
    return skip("no orders mend it");
  }

  const box = new Sandbox({ "case.c": original, "orders.patch": result.patch! });
  if (result.patch) expect(await box.run("git apply -p0 orders.patch")).toMatchObject({ status: 0 });
  const mended = box.read("case.c");
  expect((await verify(mended)).verdict).toBe("verified");

  const isCompared = mended.match(ORDER)?.length === original.match(ORDER)?.length;
  const changed = new Set(result.orders.map(({ line }) => `${line}`));
  for (const [change, text] of weakenings(mended, isCompared ? original : undefined)) {
    if (!changed.has(change.split(" ").at(-1)!)) continue;
    expect.soft((await verify(text)).verdict, change).not.toBe("verified");
  }
});
