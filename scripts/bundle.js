/**
 * Builds what ships: the library, the command and the search's worker as one file each in `dist/lib`, and the bundled
 * C headers in `dist/runtime`. `OUT=folder` builds there instead.
 *
 * The files are CommonJS, because Node starts that sooner than a module, and V8 can cache its compiled code. Each is
 * renamed into place, so that a build never breaks a run or another build that is under way.
 */

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { build } from "esbuild";
import { buildPage } from "../packages/report/page/build.js";
import { plainLoops } from "./plain-loops.js";

const root = resolve(import.meta.dirname, "..");
const out = resolve(process.env.OUT ?? join(root, "dist"));
const manifest = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));

const entryPoints = Object.entries({
  cli: "packages/c2pml/src/cli/launch.ts",
  command: "packages/c2pml/src/cli/main.ts",
  index: "packages/c2pml/src/index.ts",
  worker: "packages/checker/src/worker.ts",
})
  .map(([name, path]) => ({ in: join(root, path), out: name }))
  .filter((entry) => fs.existsSync(entry.in));

function install(path, contents, mode = 0o644) {
  if (fs.existsSync(path) && fs.readFileSync(path).equals(Buffer.from(contents))) return;
  const draft = `${path}.${process.pid}.tmp`;
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(draft, contents, { mode });
  fs.renameSync(draft, path);
}

function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.endsWith(".tmp"))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)));
}

function mirror(from, to) {
  const wanted = new Set(filesUnder(from));
  for (const name of wanted) install(join(to, name), fs.readFileSync(join(from, name)));
  for (const name of filesUnder(to)) if (!wanted.has(name)) fs.rmSync(join(to, name), { force: true });
}

/** What the launcher takes: one function, in ASCII, which is the quickest to read, under a line with its hash. */
function launchable(text) {
  const ascii = text.replace(/[^\0-\x7f]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const hash = createHash("sha256").update(ascii).digest("hex");
  return `// ${hash}\n(function (require, __filename, __dirname) {${ascii}\n});\n`;
}

/** The package does not say that its modules can be left out, and one that is not used fills tables when it loads. */
const pruneJsonc = {
  name: "prune-jsonc",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/impl\// }, ({ path, resolveDir }) =>
      resolveDir.includes("jsonc-parser")
        ? { path: join(resolveDir, path.replace(/(\.js)?$/, ".js")), sideEffects: false }
        : undefined,
    );
  },
};

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints,
  outdir: join(out, "lib"),
  write: false,
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20.19",
  mainFields: ["module", "main"],
  external: Object.keys(manifest.dependencies),
  plugins: [pruneJsonc, plainLoops],
  // A script that is compiled from a cache has no `import()`.
  supported: { "dynamic-import": false },
  inject: [join(root, "scripts/import-meta.js")],
  define: {
    "import.meta.url": "bundleUrl",
    "import.meta.dirname": "__dirname",
    "import.meta.filename": "__filename",
  },
}).catch(() => process.exit(1));

install(join(out, "lib/package.json"), `{ "type": "commonjs" }\n`);
install(join(out, "c2pml.schema.json"), fs.readFileSync(join(root, "packages/c2pml/c2pml.schema.json")));
for (const { name, text } of await buildPage()) install(join(out, "page", name), text);
mirror(join(root, "packages/frontend/runtime"), join(out, "runtime"));
for (const { path, text } of outputFiles) {
  const name = basename(path);
  install(path, name === "command.js" ? launchable(text) : text, name === "cli.js" ? 0o755 : 0o644);
}

if (relative(root, out).startsWith("..") && !fs.existsSync(join(out, "node_modules"))) {
  fs.symlinkSync(join(root, "node_modules"), join(out, "node_modules"), "junction");
}

// The first run of each kind writes the launcher's cache, which holds only the functions that it has called.
const warmUps = [[join(root, "scripts/warm-up.json")], [join(root, "scripts/bench/filter-lock.pml"), "-DTHREADS=2"]];
for (const words of warmUps) {
  spawnSync(process.execPath, [join(out, "lib/cli.js"), "verify", ...words], { stdio: "ignore", timeout: 20_000 });
}
