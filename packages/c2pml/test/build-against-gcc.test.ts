/** What is made of a command's flags, against what gcc makes of them. */

import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { preprocessFile } from "@c2pml/preprocessor";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { has } from "../../../test/support/tools.ts";
import { warningOf } from "../src/input/build/caveats.ts";
import { follow } from "../src/input/build/command.ts";
import { Unfollowable, wordsOf } from "../src/input/build/words.ts";

const bundledDirectory = join(import.meta.dirname, "../../frontend/runtime/include");
const directory = mkdtempSync(join(tmpdir(), "c2pml-test-"));
afterAll(() => rmSync(directory, { recursive: true }));

function gcc(words: string[], env = {}) {
  const options = { cwd: directory, env: { ...process.env, ...env }, encoding: "utf8" } as const;
  const { status, stdout } = spawnSync("gcc", words, options);
  return status === 0 ? stdout : undefined;
}

function ours(words: string[], text: string) {
  const refuse = (fault: Error): never => {
    throw fault;
  };
  const { options, caveats } = follow({ words, directory, refuse });
  const file = { path: join(directory, "src/main.c"), text };
  const { tokens } = preprocessFile(file, { ...options, language: "c", bundledDirectory });
  return { text: tokens.map(({ text }) => text).join(" "), caveats };
}

// The macros that are followed are those of gcc 12, and each release adds some.
const isOracle = has("gcc") && /^12\b/.test(gcc(["-dumpversion"])!) && gcc(["-dumpmachine"])!.startsWith("x86_64");

describe.skipIf(!isOracle)("predefined macros", () => {
  const macrosOf = (flags: string[]) => {
    const text = gcc(["-fPIE", ...flags, "-dM", "-E", "-xc", "/dev/null"]);
    return text
      ? new Map([...text.matchAll(/^#define (\w+) (.*)$/gm)].map(([, name, value]) => [name, value]))
      : undefined;
  };
  const plain = isOracle ? macrosOf([])! : new Map<string, string>();
  /** They describe floating-point formats or the assembler, and are never predefined here; or they come from glibc. */
  const LEFT_OUT = /^__(FLT|DBL|LDBL|DEC|GCC_HAVE_DWARF2|GCC_IEC|STDC_IEC|STDC_ISO)|^_STDC_PREDEF_H/;

  /** The macros that these flags change, in gcc or here, and that then differ without a warning; nothing if gcc refuses them. */
  function silentDifferences(flags: string[]): string[] | undefined {
    const theirs = macrosOf(flags);
    if (!theirs) return undefined;
    const set = follow({ words: ["gcc", ...flags], directory, refuse: expect.unreachable }).options.macros!;
    const changed = [...plain.keys(), ...theirs.keys()].filter((name) => plain.get(name) !== theirs.get(name));
    const names = [...new Set([...changed, ...set.map(({ name }) => name)])].filter((name) => !LEFT_OUT.test(name));
    const probe = names.map((name) => `#ifdef ${name}\n${name}\n#else\nundefined\n#endif\n@@`).join("\n");
    const { text, caveats } = ours(["gcc", ...flags], probe.replaceAll("@@", ";"));
    const values = text.split(";").map((value) => value.replaceAll(" ", ""));
    const isWarned = (name: string) =>
      caveats.some((caveat) => warningOf(caveat, [{ path: "a.c", text: name }], new Set()).length > 0);
    return names
      .filter((name, at) => values[at] !== (theirs.get(name)?.replaceAll(" ", "") ?? "undefined") && !isWarned(name))
      .map((name) => `${flags.join(" ")}: ${name}`);
  }

  const FOLLOWED = wordsOf(`
    -ansi -std=c89 -std=gnu89 -std=iso9899:199409 -std=c99 -std=gnu99 --std=c11 -std=gnu17 -std=c2x -O -O0 -O2 -Os -Og
    --optimize=3 -fno-inline -pthread -posix -fpic -fPIC -fpie -fno-pie -fopenmp -fno-openmp -fsanitize=thread
    -fsanitize=address,undefined -fno-sanitize=all -ffreestanding -fhosted -fgnu89-inline -fstack-protector
    -fstack-protector-strong -fno-stack-protector -fcf-protection -fcf-protection=return -fexceptions -ffast-math
    -mcmodel=large -march=x86-64-v2 -march=x86-64-v4 -march=haswell -march=cascadelake -march=znver3 -march=native -mcx16
    -msse4 -mno-sse4 -mno-sse2 -mno-popcnt -mno-xsave -mavx2 -mno-avx -mabm -maes -mavx512vbmi -mgeneral-regs-only -mrtm`);

  test("are gcc's under each flag that is followed, and none of those gets a warning by itself", () => {
    expect(FOLLOWED.flatMap((flag) => silentDifferences([flag]) ?? `gcc refuses ${flag}`)).toEqual([]);
    expect(ours(["gcc", ...FOLLOWED], "").caveats.filter((caveat) => typeof caveat === "string")).toEqual([]);
  });

  test("are gcc's under flags that override one another", () => {
    const flags = fc.array(fc.constantFrom(...FOLLOWED), { minLength: 2, maxLength: 9, size: "max" });
    const property = fc.property(flags, (flags) => void expect(silentDifferences(flags) ?? []).toEqual([]));
    fc.assert(property, { seed: 1, numRuns: process.env.C2PML_ALL_CASES ? 400 : 25 });
  });

  test("are changed in silence by no flag that gcc lists", () => {
    const listed = ["common", "optimizers", "c", "target"].flatMap(
      (group) => gcc([`--help=${group}`])!.match(/(?<=^ {2})-[fm][\w.-]+(?=\s)/gm) ?? [],
    );
    const flags = [...new Set(listed)].flatMap((flag) => [flag, flag.replace(/^-[fm]/, "$&no-")]);
    const quiet = flags.filter((flag) => {
      try {
        return ours(["gcc", flag], "").caveats.every((caveat) => typeof caveat !== "string");
      } catch (error) {
        if (error instanceof Unfollowable) return false;
        throw error;
      }
    });
    expect(quiet.length).toBeGreaterThan(600);
    const tried = quiet.filter((_, at) => process.env.C2PML_ALL_CASES || at % 47 === 0);
    expect(tried.flatMap((flag) => silentDifferences([flag]) ?? [])).toEqual([]);
  }, 200_000);
});

describe.skipIf(!has("gcc"))("headers and macros of the command", () => {
  const chain = (name: string) => `in_${name}\n#include_next <x.h>\n`;
  const main = '#include "x.h"\n;\n#include <x.h>\n; A B C F(2)\n';
  const files = {
    ...Object.fromEntries(["a", "b", "c", "d", "p/e", "p/f"].map((name) => [`${name}/x.h`, chain(name.at(-1)!)])),
    "z/x.h": "end",
    "src/main.c": main,
    "src/first.h": "beside_the_source",
    "b/first.h": "#pragma once\nfirst_in_b A B\n#define C from_first",
    "here.h": "in_the_working_folder\n#undef B\n#define B from_here",
    "b/here.h": "not_in_the_working_folder",
    "outer.rsp": `-I b\n'-DA=two words' @sub/inner.rsp "-DF(x)=x + \\"s\\""`,
    "sub/inner.rsp": String.raw`-DB=a\ b '-DC=\'c\'' @last.rsp`,
    "last.rsp": "-iquote c",
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }

  const PIECES = [
    ...["-Ib", "-I c", "-I./b/", "-iquote c", "-iquoted", "-isystem b", "-isystemd", "-idirafter c", "-idirafter d"],
    ...["--include-directory=d", "--include-directory-after b", "-I/usr/include", "-nostdinc", "@outer.rsp"],
    ...["-iprefix p/ -iwithprefix e", "--include-prefix=p/ -iwithprefixbefore f", "-Wp,-Id"],
    ...["-Ib -include first.h", "-iquote b -imacros first.h", "--include=here.h", "--imacros here.h"],
    ...["-DA", "-D A=1", "-UA", "--define-macro=B=2", "--undefine-macro B", "'-DF(x)=x*x'", "-DC="],
    ...["-Wp,-DA=wp,-UB", "-Wp,-MD,deps.d,-DC=3", "-Xpreprocessor -D -Xpreprocessor B=x", "-MD -MT -DA=no -MF deps.d"],
  ];

  function compare(pieces: string[], env: Record<string, string> = {}) {
    const flags = wordsOf(`-Ia -w ${pieces.join(" ")} -idirafter z`);
    const variables = Object.entries(env).map((pair) => pair.join("="));
    const { text, caveats } = ours(["env", ...variables, "ccache", "gcc", ...flags], main);
    expect(text.replaceAll(" ", "")).toBe(gcc([...flags, "-E", "-P", "src/main.c"], env)?.replace(/\s/g, ""));
    expect(caveats).toEqual([]);
  }

  test("are gcc's for each spelling", () => PIECES.forEach((piece) => compare([piece])));

  test("are gcc's in any order, and with the variables that name folders", () => {
    const pieces = fc.array(fc.constantFrom(...PIECES), { minLength: 2, maxLength: 7, size: "max" });
    const env = fc.constantFrom<Record<string, string>>({}, { CPATH: "d:c" }, { C_INCLUDE_PATH: "c" });
    fc.assert(fc.property(pieces, env, compare), { seed: 1, numRuns: process.env.C2PML_ALL_CASES ? 400 : 40 });
  }, 200_000);
});
