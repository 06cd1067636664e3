/**
 * The library's models against glibc. Each program in fixtures/conformance prints what some calls return, and must print
 * the same under `c2pml simulate` as when gcc compiles it. So it prints nothing that depends on a schedule, an address or
 * the clock. One with a line `// limited:` calls a model that tries only some answers, and so ends as inconclusive.
 */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, Sandbox, textOf } from "./support/product.ts";
import { has } from "./support/tools.ts";

const FOLDER = join(ROOT, "fixtures/conformance");
const programs = readdirSync(FOLDER).filter((name) => name.endsWith(".c"));

test.skipIf(!has("gcc")).each(programs)("%s prints what it prints with glibc", async (name) => {
  const sandbox = new Sandbox();
  const source = `-D_GNU_SOURCE '${join(FOLDER, name)}'`;
  // Without -fno-builtin, gcc would answer many of the calls itself.
  const native = await sandbox.run(`gcc -w -fno-builtin -pthread ${source} -o program -latomic -lm && ./program`);
  expect(native).toMatchObject({ status: 0, stdout: expect.stringMatching(/./) });
  const status = textOf(join(FOLDER, name)).includes("\n// limited:") ? 3 : 0;
  expect(await sandbox.run(`c2pml simulate ${source}`)).toMatchObject({ status, stdout: native.stdout });
});

const EXEMPT = [
  // They end the program, or are refused.
  ...["_Exit", "_exit", "quick_exit", "err", "errx", "pthread_mutexattr_setrobust"],
  // glibc lacks the paper's lock, and links the others by other names.
  ...["lock", "unlock", "pthread_yield", "errno"],
];

test.skipIf(!has("gcc", "nm"))("every modelled function is called by some program", async () => {
  const flags = "-w -fno-builtin -D_GNU_SOURCE -D__NO_CTYPE";
  const symbols = await new Sandbox().run(`gcc ${flags} -c '${FOLDER}'/*.c && nm -u *.o`);
  expect(symbols).toMatchObject({ status: 0 });
  const used = new Set(symbols.stdout.match(/\w+$/gm));
  const index = JSON.parse(textOf("packages/frontend/runtime/lib/index.json")) as Record<string, string[]>;
  const modelled = Object.values(index).flat();
  expect(modelled.filter((name) => !name.startsWith("__") && !EXEMPT.includes(name) && !used.has(name))).toEqual([]);
});
