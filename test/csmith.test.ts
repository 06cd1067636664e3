/** C that gcc runs, through the whole product. `npm run fuzz` tries many more of csmith's programs. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CSMITH_HEADERS, sample } from "./support/csmith.ts";
import { ROOT, Sandbox } from "./support/product.ts";
import { has } from "./support/tools.ts";

test.skipIf(!has("gcc", "csmith")).each([5, 6, 7])("csmith's program %i prints gcc's checksum", async (seed) => {
  const sandbox = new Sandbox();
  const { path, output } = sample(seed, sandbox.folder, ["--max-funcs", "3"])!;
  expect(await sandbox.run(`c2pml simulate '${path}' -I ${CSMITH_HEADERS}`)).toMatchObject({
    status: 0,
    stdout: output,
  });
});

test.skipIf(!has("gcc", "csmith")).each([2, 4])("so does its program %i with floating point", async (seed) => {
  const sandbox = new Sandbox();
  const flags = "--float --max-funcs 2 --max-block-depth 3 --max-array-dim 2 --max-array-len-per-dim 4";
  const { path, output } = sample(seed, sandbox.folder, flags.split(" "))!;
  expect(sandbox.read(`csmith-${seed}.c`)).toContain("func_float");
  expect(await sandbox.run(`c2pml simulate '${path}' -I ${CSMITH_HEADERS}`)).toMatchObject({
    status: 0,
    stdout: output,
  });
});

const language = join(ROOT, "fixtures/language");

test.each(readdirSync(language))("%s is verified", async (name) => {
  expect(await new Sandbox().json(`c2pml verify '${join(language, name)}'`)).toMatchObject({ verdict: "verified" });
});
