#!/usr/bin/env node
/**
 * The executable. Most runs are so short that loading is a good part of them, so it runs the bundled command,
 * `command.js`, from the code that V8 compiled on an earlier run of the same kind. That cache lies beside the bundle,
 * and is written again when the bundle or Node has changed, if the folder allows it.
 */

import { accessSync, constants, fstatSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";

/** Node's modules that take milliseconds to load, and that most runs do not use. */
const RARELY_USED = new Set(["node:child_process", "node:crypto", "node:worker_threads", "node:os"]);

const filename = join(__dirname, "command.js");
const text = readFileSync(filename, "latin1");
const kind = process.argv.some((word) => word.endsWith(".pml")) ? "promela" : "c";
const cachePath = join(__dirname, `${kind}.cache`);

/** V8 compares only the length of the source, so a cache starts with the bundle's first line, which is its hash. */
const stamp = Buffer.from(text.slice(0, text.indexOf("\n")));

function readCache(): Buffer | undefined {
  try {
    const bytes = readFileSync(cachePath);
    return bytes.subarray(0, stamp.length).equals(stamp) ? bytes.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** A cache holds the functions that have run, so only a run that came to a verdict makes a good one. */
function writeCache(exitCode: number): void {
  if (process.argv[2] !== "verify" || exitCode > 1 || process.argv.some((word) => /^(-h|--help)$/.test(word))) return;
  const draft = `${cachePath}.${process.pid}.tmp`;
  try {
    accessSync(__dirname, constants.W_OK);
    writeFileSync(draft, Buffer.concat([stamp, script.createCachedData()]));
    renameSync(draft, cachePath);
  } catch {
    rmSync(draft, { force: true });
  }
}

function requireWhenUsed(name: string): unknown {
  const load = (): Record<PropertyKey, unknown> => module.require(name) as Record<PropertyKey, unknown>;
  return RARELY_USED.has(name) ? new Proxy({}, { get: (_, key) => load()[key] }) : load();
}

/**
 * On Node 20, optimizing code that will run for only a few milliseconds more takes a third of a short run's time.
 * Changing a flag voids the cached code of Node's own modules, so those that the run will need are loaded before.
 */
function tuneEngine(): void {
  const needed = kind === "c" ? ["node:module", "node:os"] : [];
  if (fstatSync(1).isCharacterDevice() || fstatSync(2).isCharacterDevice()) needed.push("node:tty");
  for (const name of needed) process.getBuiltinModule(name);
  setFlagsFromString("--interrupt-budget=1000000");
}

/** Without this, each WebAssembly memory reserves 10 GB of addresses. It can be given only when Node starts. */
const SMALL_RESERVATIONS = "--disable-wasm-trap-handler";

function lacksAddresses(): boolean {
  if (process.platform !== "linux" || process.execArgv.includes(SMALL_RESERVATIONS)) return false;
  try {
    return /^Max address space +\d/m.test(readFileSync("/proc/self/limits", "latin1"));
  } catch {
    return false;
  }
}

function startAgain(): void {
  const { spawn } = process.getBuiltinModule("node:child_process");
  const words = [SMALL_RESERVATIONS, ...process.execArgv, ...process.argv.slice(1)];
  // Otherwise the C library reserves 64 MB for each thread.
  const env = { MALLOC_ARENA_MAX: "1", ...process.env };
  const child = spawn(process.execPath, words, { stdio: "inherit", env });
  const signals = ["SIGINT", "SIGTERM"] as const;
  // A Ctrl-C reaches the child from the terminal, and a second one would end it without its figures.
  for (const signal of signals) process.on(signal, () => signal === "SIGTERM" && child.kill(signal));
  child.on("exit", (code, signal) => {
    for (const each of signals) process.removeAllListeners(each);
    if (signal) process.kill(process.pid, signal);
    process.exitCode = code ?? 70;
  });
}

if (process.versions.v8.startsWith("11.3.")) tuneEngine();
const cachedData = readCache();
const script = new Script(text, { filename, cachedData });
if (lacksAddresses()) startAgain();
else {
  if (!cachedData || script.cachedDataRejected) process.on("exit", writeCache);
  (script.runInThisContext() as (...context: unknown[]) => void)(requireWhenUsed, filename, __dirname);
}
