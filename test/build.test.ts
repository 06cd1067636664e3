/** What `-p` says and refuses. The flags that it follows are compared with gcc in the package's own tests. */

import { describe, expect, test } from "vitest";
import type { CheckOptions } from "../packages/c2pml/src/index.ts";
import { library, Sandbox } from "./support/product.ts";

const EMPTY = "int main(void) { return 0; }";
const FAILS = "#include <assert.h>\nint main(void) { assert(0); }";

function project(commands: string | string[], files: Record<string, string> = {}, file = "a.c"): Sandbox {
  const entries = [commands].flat().map((command) => ({ directory: ".", file, command: `${command} -c ${file}` }));
  return new Sandbox({ "a.c": EMPTY, ...files, "compile_commands.json": JSON.stringify(entries, undefined, 1) });
}

async function verify(box: Sandbox, options: CheckOptions = {}) {
  const result = await library.verify(box.path("a.c"), { compileCommands: box.folder, ...options });
  return { ...result, said: (result.warnings ?? []).map(({ message }) => message).join("\n") };
}

describe("a command", () => {
  test.each([
    "/usr/bin/cc -O2 -g3 -Wall -Werror=format -pedantic -std=gnu11 -fPIC -fvisibility=hidden -MD -MT a.o -MF a.d -o a.o",
    "CCACHE_DIR=/c ccache x86_64-linux-gnu-gcc-12 -march=native -flto=auto -fcommon --param ssp-buffer-size=4 -Wl,-z,now",
    "clang-17 --target=x86_64-unknown-linux-gnu -fcolor-diagnostics -Xclang -fno-pch-timestamp -Qunused-arguments",
    "g++ -x c -m32 -m64 -funsigned-char -fsigned-char -undef",
  ])("that changes nothing is passed in silence: %s", async (command) => {
    expect(await verify(project(command))).toMatchObject({ verdict: "verified", said: "" });
  });

  test.each([
    ["gcc -fnew-in-gcc-99", "-fnew-in-gcc-99 is not followed"],
    ["gcc -Wp,-remap", "-remap is not followed"],
    ["clang -Xclang -load", "-load is not followed"],
    ["gcc -specs=hardened", "-specs=hardened is not followed"],
    ["gcc -Wl,--wrap=malloc", "--wrap=malloc is not followed"],
    ["gcc `pkg-config --cflags x`", "`pkg-config is not followed"],
    ["gcc -Ofast", "stores that race"],
    ["gcc --sysroot=/opt/root", "--sysroot=/opt/root was taken for glibc"],
    ["clang -include-pch all.pch", "all.pch cannot be read"],
    ["GCC_EXEC_PREFIX=/x gcc", "GCC_EXEC_PREFIX"],
    ["tcc", "tcc, is not known"],
    ["x86_64-linux-musl-gcc", "another C library"],
  ])("that is not followed in full gets a warning: %s", async (command, warning) => {
    expect(await verify(project(command))).toMatchObject({
      verdict: "verified",
      said: expect.stringContaining(warning),
    });
  });

  test.each([
    ...["-m32", "-funsigned-char", "-funsigned-bitfields", "-fshort-wchar", "-fpack-struct=2", "-mms-bitfields"],
    ...["--target=aarch64-linux-gnu", "-target x86_64-w64-mingw32", "-arch arm64", "-x c++", "-march=armv8-a", "-I-"],
  ])("with %s is refused at its line", async (flag) => {
    const diagnostic = { message: expect.stringContaining(flag), file: expect.stringMatching(/json$/), line: 5 };
    expect(await verify(project(`gcc ${flag}`))).toMatchObject({ diagnostics: [diagnostic] });
  });

  test.each([
    ["ccache /opt/bin/arm-none-eabi-gcc", "another target"],
    ["x86_64-w64-mingw32-gcc-posix", "another target"],
    ["x86_64-linux-gnux32-gcc", "another target"],
    ["avr-gcc", "another target"],
    ["cl.exe", "another target"],
    ["c++", "another language"],
    ["gcc @m32.rsp", "-m32"],
    ["gcc --unsigned-char", "sign of char"],
    ["gcc @missing.rsp", "'missing.rsp' cannot be read"],
    ["gcc @loop.rsp", "includes itself"],
    ["gcc -include missing.h", "'missing.h' of -include"],
    ["gcc -D1x", "names no macro"],
  ])("is refused: %s", async (command, message) => {
    const box = project(command, { "m32.rsp": "-m32", "loop.rsp": "-Wall @./loop.rsp" });
    expect(await verify(box)).toMatchObject({ diagnostics: [{ message: expect.stringContaining(message), line: 5 }] });
  });
});

test("a macro that the flags leave open gets a warning where it is used, until the user settles it", async () => {
  const box = project("gcc -march=native", { "a.c": `#include "a.h"\n${EMPTY}`, "a.h": "\n#ifdef __AVX2__\n#endif" });
  expect((await verify(box)).said).toMatch(/-march=native may change the macro __AVX2__, which .*a\.h:2 uses/);
  expect((await verify(box, { undefine: ["__AVX2__"] })).said).toBe("");
});

test.each([
  ["-ffast-math", "double load;", true],
  ["-mfma", "float load;", true],
  ["-mfma -ffp-contract=off", "float load;", false],
  ["-ffast-math", "#include <stdlib.h>", false],
])("other rounding under %s in a program with `%s` gets a warning: %s", async (flags, text, warns) => {
  const { said } = await verify(project(`gcc ${flags}`, { "a.c": `${text}\n${EMPTY}` }));
  expect(/may change what is computed/.test(said)).toBe(warns);
});

test("the build's NDEBUG leaves the assertions on, and the user's does not", async () => {
  const box = project("gcc -O3 -DNDEBUG", { "a.c": FAILS });
  expect(await verify(box)).toMatchObject({
    verdict: "violated",
    said: expect.stringContaining("NDEBUG was left out"),
  });
  expect(await verify(box, { define: ["NDEBUG"] })).toMatchObject({ verdict: "verified", said: "" });
  const configured = project("gcc -include config.h", { "a.c": FAILS, "config.h": "#define NDEBUG 1" });
  expect((await verify(configured)).said).toContain("config.h:1 defines NDEBUG");
});

test("a choice among commands is told", async () => {
  expect((await verify(project(["gcc -g", "gcc -Wall"]))).said).toBe("");
  expect((await verify(project(["gcc -DA", "gcc -DB"]))).said).toMatch(/2 commands .* only number 1/);
  expect((await verify(project(["gcc -m32", "gcc"]))).said).toMatch(/2 commands .* only number 2/);
  expect((await verify(project("g++ -std=c++17", {}, "b.cpp"))).said).toMatch(
    /^the build has no command .*b\.cpp was followed$/,
  );
});

test("-nostdinc hides the bundled headers, unless a folder that they stand for is named", async () => {
  expect((await verify(project("gcc -nostdinc", { "a.c": FAILS }))).verdict).toBe("error");
  expect((await verify(project("gcc -nostdinc -isystem /usr/include", { "a.c": FAILS }))).verdict).toBe("violated");
});

test("the folders of a sysroot come after the bundled headers", async () => {
  const box = project("gcc --sysroot=root -isystem root/usr/include -I=/opt", {
    "a.c": `#include <one.h>\n#include <two.h>\n${FAILS}`,
    ...{ "root/usr/include/assert.h": "#error", "root/usr/include/one.h": "", "root/opt/two.h": "" },
  });
  expect((await verify(box)).verdict).toBe("violated");
});

test.each([
  ["-fshort-enums", [], "enum e { A, B = 300 }; int main(void) { return 1 / (sizeof(enum e) - 2); }", "violated"],
  [
    "-fshort-enums -fno-short-enums",
    [],
    "enum e { A }; int main(void) { return 1 / (sizeof(enum e) - 1); }",
    "verified",
  ],
  ["-ftrapv", [], "int x = 2147483647; int main(void) { x++; }", "violated"],
  ["-ftrapv -fwrapv", ["overflow"], "int x = 2147483647; int main(void) { x++; }", "verified"],
  ["-fwrapv -fno-wrapv", ["overflow"], "int x = 2147483647; int main(void) { x++; }", "violated"],
  ["-fwrapv", ["overflow"], "int x = -2147483647 - 1, y = -1; int main(void) { x /= y; }", "violated"],
] as const)("%s is modelled (%#)", async (flags, check, text, verdict) => {
  expect(await verify(project(`gcc ${flags}`, { "a.c": text }), { check })).toMatchObject({ verdict, said: "" });
});

test("every command repeats a warning", async () => {
  const box = project("gcc -fodd");
  const runs = await Promise.all(["verify", "translate", "simulate"].map((name) => box.run(`c2pml ${name} a.c -p .`)));
  for (const { status, stdout, stderr } of runs) {
    expect(status).toBe(0);
    expect(stdout + stderr).toContain("warning: the build's -fodd is not followed");
  }
  expect(await box.json("c2pml verify a.c -p .")).toMatchObject({ verdict: "verified", warnings: [{ kind: "build" }] });
});
