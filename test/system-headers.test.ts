/** Programs that need more of the C library's headers than are bundled. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { CheckOptions } from "../packages/c2pml/src/index.ts";
import { library, ROOT, Sandbox } from "./support/product.ts";
import { has } from "./support/tools.ts";

const PROGRAM = `#include <sys/socket.h>
#include <assert.h>
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdarg.h>
#include <string.h>
static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static atomic_int cleaned;
static struct sockaddr peer;
static void clean(void *arg) { cleaned++; }
static void fill(int count, ...) {
  va_list rest;
  va_start(rest, count);
  memcpy(peer.sa_data, va_arg(rest, char *), count);
}
static void *work(void *arg) {
  pthread_cleanup_push(clean, 0);
  pthread_mutex_lock(&mutex);
  pthread_mutex_lock(&mutex);
  errno = EINTR;
  fill(2, "a");
  pthread_exit(0);
  pthread_cleanup_pop(0);
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  JOIN;
  assert(cleaned && isalpha(peer.sa_data[0]) && !errno);
}
`;
const JOIN = "JOIN=pthread_join(thread, 0)";

const verify = (text: string, { define = [], ...options }: CheckOptions = {}) =>
  library.verify({ path: "a.c", text }, { ...options, define: ["_GNU_SOURCE", ...define] });

describe.skipIf(!has("/usr/include/x86_64-linux-gnu/gnu/stubs-64.h"))("glibc's headers", () => {
  test("fit the models, also in an optimized and fortified build", async () => {
    const define = [JOIN, "__OPTIMIZE__", "_FORTIFY_SOURCE=2"];
    expect(await verify(PROGRAM, { systemHeaders: true, define })).toMatchObject({ verdict: "verified" });
  });

  test("are read if a flag names their folder and the bundled ones fail", async () => {
    const { violation } = (await verify(PROGRAM, { idirafter: ["/usr/include"], define: ["JOIN"] })) as {
      violation?: object;
    };
    expect(violation).toMatchObject({
      kind: "assertion",
      line: 32,
      message: expect.stringContaining("assert(cleaned"),
    });
  });

  test("give some functions other symbols, and a stub in another file serves all the same", async () => {
    const text = "#include <sys/statvfs.h>\nint main(void) { return statvfs(0, 0); }";
    const options = { systemHeaders: true, define: ["_FILE_OFFSET_BITS=64"] };
    const stubs = { path: "stubs.c", text: "int statvfs() { return 0; }" };
    expect(await library.verify([{ path: "a.c", text }, stubs], options)).toMatchObject({ verdict: "verified" });
  });

  test.each([
    ["#include <sys/socket.h>", true],
    ["#include <errno.h>\nint code = EDOTDOT;", true],
    ["#include <sys/sockets.h>", false],
    ["#include <errno.h>\nint code = EDOTDOTDOT;", false],
  ])("are recommended where they help: %s", async (text, helps) => {
    const result = await verify(`${text}\nint main(void) {}`);
    expect(result.verdict === "error" && result.diagnostics[0].message.endsWith("; --system-headers has it")).toBe(
      helps,
    );
    expect(result.verdict).toBe("error");
  });

  const folder = join(ROOT, "fixtures/conformance");
  const programs = readdirSync(folder).filter((name) => name.endsWith(".c"));
  test.skipIf(!process.env.C2PML_ALL_CASES).each(programs)("change nothing that %s prints", async (name) => {
    const run = async (flags: string) => {
      const { status, stdout } = await new Sandbox().run(
        `c2pml simulate -D_GNU_SOURCE ${flags} '${join(folder, name)}'`,
      );
      return { status, stdout };
    };
    expect(await run("--system-headers -D_FILE_OFFSET_BITS=64")).toEqual(await run(""));
  });
});
