/** Debian's headers of Concurrency Kit, liburcu and libatomic_ops: each that gcc compiles on its own is taken too. */

import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { allStatements } from "@c2pml/ir";
import { describe, expect, test } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { compile } from "../src/index.ts";
import { scratchFolder } from "./support.ts";

const PACKAGES = {
  "libck-dev": "/usr/include/ck_pr.h",
  "liburcu-dev": "/usr/include/x86_64-linux-gnu/urcu.h",
  "libatomic-ops-dev": "/usr/include/atomic_ops.h",
};
const DIRECTORIES = ["/usr/include", "/usr/include/x86_64-linux-gnu"];
/** Those for x86-64 come in through the others. The rest are many, and are tried with `C2PML_ALL_CASES=1`. */
const FOR_ONE_PROCESSOR = /\/(gcc|sysdeps|arch|uatomic)\//;
const folder = scratchFolder();

const including = (header: string): string => `#include "${header}"\n`;

function compilesUnderGcc(header: string): boolean {
  writeFileSync(join(folder, "header.c"), including(header));
  return spawnSync("gcc", ["-w", "-fsyntax-only", "header.c"], { cwd: folder }).status === 0;
}

function complaintAbout(header: string): string[] {
  try {
    compile([{ path: "header.c", text: including(header) }], { lateDirectories: DIRECTORIES });
    return [];
  } catch (error) {
    return compilesUnderGcc(header) ? [`${header}: ${(error as Error).message}`] : [];
  }
}

describe.each(Object.entries(PACKAGES))("%s", (name, first) => {
  test.skipIf(!has("gcc", "dpkg", first))("has no header that only gcc takes", () => {
    const headers = execFileSync("dpkg", ["-L", name], { encoding: "utf8" }).match(/^.*\.h$/gm)!;
    expect(headers).toContain(first);
    const tried = headers.filter((header) => process.env.C2PML_ALL_CASES || !FOR_ONE_PROCESSOR.test(header));
    expect(tried.flatMap(complaintAbout)).toEqual([]);
  });
});

// A file beside a header makes that the program's own, and then all its functions are lowered, called or not.
test.skipIf(!has(...Object.values(PACKAGES))).each([
  ["ck_pr.h", ""],
  ["urcu/uatomic.h", ""],
  ["atomic_ops.h", "#define AO_DISABLE_GCC_ATOMICS\n#define AO_CMPXCHG16B_AVAILABLE\n"],
])("all the assembly of %s is modelled", (header, macros) => {
  const file = { path: "/usr/include/x86_64-linux-gnu/header.c", text: macros + including(header) };
  const { procedures } = compile([file], { lateDirectories: DIRECTORIES });
  const statements = procedures.flatMap(({ body }) => allStatements(body));
  expect(statements.filter(({ kind }) => kind === "atomic").length).toBeGreaterThan(20);
  expect(statements.flatMap((statement) => (statement.kind === "unsupported" ? statement.message : []))).toEqual([]);
});
