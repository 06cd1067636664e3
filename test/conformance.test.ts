/**
 * The library's models against glibc. Each program in fixtures/conformance prints what some calls return, and must print
 * the same under `c2pml simulate` as when gcc compiles it. So it prints nothing that depends on a schedule, an address or
 * the clock.
 */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, Sandbox } from "./support/product.ts";
import { has } from "./support/tools.ts";

const FOLDER = join(ROOT, "fixtures/conformance");
const programs = readdirSync(FOLDER).filter((name) => name.endsWith(".c"));

test.skipIf(!has("gcc")).each(programs)("%s prints what it prints with glibc", async (name) => {
  const sandbox = new Sandbox();
  const source = `-D_GNU_SOURCE '${join(FOLDER, name)}'`;
  // Without -fno-builtin, gcc would answer many of the calls itself.
  const native = await sandbox.run(`gcc -w -fno-builtin -pthread ${source} -o program -latomic && ./program`);
  expect(native).toMatchObject({ status: 0, stdout: expect.stringMatching(/./) });
  expect(await sandbox.run(`c2pml simulate ${source}`)).toMatchObject({ status: 0, stdout: native.stdout });
});
