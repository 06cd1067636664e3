/** Rewrites the list of glibc's public functions, by which an error tells a missing model from a missing file. */

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";

const libraries = ["libc.so.6", "libm.so.6"].map((name) => `/lib/x86_64-linux-gnu/${name}`);
const symbols = execFileSync("nm", ["-D", "--defined-only", ...libraries], { encoding: "utf8" });
const names = [...new Set(symbols.match(/(?<= [TWi] )[a-z]\w*(?=@@GLIBC_2)/g))].sort();
const text = `${names.join(" ")} `.replace(/(.{1,120}) /g, "$1\n");
writeFileSync(new URL("../packages/frontend/runtime/glibc-functions.txt", import.meta.url), text);
