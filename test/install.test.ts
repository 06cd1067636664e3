/**
 * These install from the registry, so they run in CI, or with `C2PML_REQUIRE_TOOLS=1`. npm builds a git URL twice over,
 * which takes minutes, so that one also needs `C2PML_ALL_CASES=1`.
 */

import { expect, test } from "vitest";
import { fixture, ROOT, Sandbox, textOf } from "./support/product.ts";

const USER = `import { translate, verify, type Result } from "c2pml";

const result: Result = await verify("queue.c", { harness: "EE|DD" });
const translated = await translate("queue.c", { harness: "E|D" });
console.log(result.verdict, translated.verdict === "translated" && translated.text.includes("proctype"));

// @ts-expect-error The types know the options.
export const refused = () => verify("queue.c", { memoryModel: "arm" });
`;

test
  .runIf(process.env.C2PML_REQUIRE_TOOLS)
  .each([
    ["a packed file", `npm install "./$(npm pack -s --ignore-scripts "${ROOT}")"`],
    ...(process.env.C2PML_ALL_CASES ? [["a git URL", `npm install "git+file://${ROOT}"`]] : []),
  ])("installed from %s, the command and the typed library work", { timeout: 400_000 }, async (_, install) => {
  const box = new Sandbox({
    "package.json": '{ "private": true, "type": "module" }',
    "queue.c": textOf(fixture("linear/two-lock-queue.c")),
    "user.ts": USER,
  });
  for (const name of Object.keys(box.env)) if (/^(OUT|npm_config_local_prefix)$/.test(name)) delete box.env[name];
  box.env.NODE_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
  expect(await box.run(`${install} --prefer-offline --no-audit`, 360_000)).toMatchObject({ status: 0 });

  const command = "node_modules/.bin/c2pml";
  expect(await box.json(`${command} verify queue.c --harness "EEEEE|DDDDD" --html page.html`)).toMatchObject({
    status: 0,
  });
  expect(await box.run(`${command} graph --ltl "[] p" -o p.svg && ${command} init queue.c`)).toMatchObject({
    status: 0,
  });
  expect(JSON.parse(box.read(JSON.parse(box.read("c2pml.json")).$schema)).title).toBe("c2pml project");

  const compile = `${ROOT}/node_modules/.bin/tsc user.ts --strict --module nodenext --target es2022`;
  expect(await box.run(`${compile} && node user.js`)).toMatchObject({ status: 0, stdout: "verified true\n" });
});
