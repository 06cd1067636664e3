/** Files as they were in a git revision. A header that lies outside the repository, or that git ignores, is today's. */

import { spawnSync } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { decodeSource, fail, failInFile, type SourceFile } from "@c2pml/source";
import { disk, type Folder } from "./input.ts";

function git(folder: string, ...words: readonly string[]): Buffer | undefined {
  const { status, stdout, error } = spawnSync("git", ["-C", folder, ...words], { maxBuffer: 2 ** 28 });
  if (error) fail(undefined, `git cannot be run: ${error.message}`);
  return status === 0 ? stdout : undefined;
}

/** Resolves the links in as much of the path as still exists. */
function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

function existingFolder(path: string): string {
  return existsSync(dirname(path)) ? dirname(path) : existingFolder(dirname(path));
}

/** The repository is the one that holds `anchor`. */
export function revisionFolder(revision: string, anchor: string): Folder {
  const root = git(existingFolder(resolve(anchor)), "rev-parse", "--show-toplevel")
    ?.toString()
    .trimEnd();
  if (!root) return failInFile(anchor, "this file is in no git repository");
  const tree = git(root, "rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{tree}`)
    ?.toString()
    .trim();
  if (!tree) return fail(undefined, `git knows no revision '${revision}'`);
  const listed = new Set(git(root, "ls-tree", "-r", "-z", "--name-only", tree)?.toString().split("\0"));

  const nameOf = (path: string): string => relative(root, realPath(resolve(path))).replaceAll(sep, "/");
  const committed = (path: string): SourceFile | undefined => {
    const bytes = listed.has(nameOf(path)) ? git(root, "cat-file", "blob", `${tree}:${nameOf(path)}`) : undefined;
    return bytes && decodeSource(path, bytes);
  };
  const untracked = (path: string): boolean =>
    nameOf(path).startsWith("../") || git(root, "check-ignore", "--quiet", "--", nameOf(path)) !== undefined;
  return {
    source: (path) => committed(path) ?? failInFile(path, `this file is not in revision '${revision}'`),
    header: (path) => committed(path) ?? (existsSync(path) && untracked(path) ? disk.header(path) : undefined),
  };
}

interface Blob {
  readonly path: string;
  readonly hash: string;
}

/**
 * The commits that two versions of a file are from, which git does not tell a diff driver. They are a commit that made
 * the one of the other, and its parent; or else `HEAD`, or the latest that held the version. What was never committed
 * has none. Paths are from the top of the repository, where git runs a driver.
 */
export function revisionsOfBlobs(before: Blob, after: Blob): [string | undefined, string | undefined] {
  const holding =
    ({ path, hash }: Blob) =>
    (revision: string): boolean =>
      git(".", "rev-parse", "--verify", "--quiet", `${revision}:${path}`)?.toString().trim() === hash;
  const isStored = ({ hash }: Blob): boolean => /^[\da-f]+$/.test(hash) && !/^0+$/.test(hash);
  const changing = (blob: Blob): string[] => {
    const log = [
      "--literal-pathspecs",
      "log",
      "--all",
      "-n",
      "20",
      "--format=%H",
      `--find-object=${blob.hash}`,
      "--",
      blob.path,
    ];
    return (
      (isStored(blob) &&
        git(".", ...log)
          ?.toString()
          .match(/\w+/g)) ||
      []
    );
  };
  const made = changing(after).filter(holding(after));
  const step = made.find((commit) => holding(before)(`${commit}^`));
  if (step) return [`${step}^`, step];
  const latest = (blob: Blob): string | undefined =>
    isStored(blob)
      ? ["HEAD", ...changing(blob).flatMap((commit) => [`${commit}^`, commit])].find(holding(blob))
      : undefined;
  return [latest(before), latest(after)];
}
