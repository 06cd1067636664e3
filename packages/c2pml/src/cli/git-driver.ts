/** The arguments that git gives a diff driver, and the two versions that they stand for. */

import type { Version } from "../diff.ts";
import { revisionsOfBlobs } from "../input/git.ts";
import { disk } from "../input/input.ts";

/** `path old-file old-hash old-mode new-file new-hash new-mode`, and for a renamed file its new path and a header. */
export function isFromGit(files: readonly string[]): boolean {
  return (files.length === 7 || files.length === 9) && [files[3], files[6]].every((mode) => /^(\d{6}|\.)$/.test(mode));
}

/** For a path with a conflict, git passes nothing else. */
export function isUnmerged(files: readonly string[]): boolean {
  return files.length === 1 && process.env.GIT_DIFF_PATH_COUNTER !== undefined;
}

/** How many of the last words are git's. They are paths, even if they look like options. */
export function countFromGit(words: readonly string[]): number {
  return (
    [9, 7, 1].find((count) => count <= words.length && [isFromGit, isUnmerged].some((is) => is(words.slice(-count)))) ??
    0
  );
}

/** Git's temporary copy goes by the file's own path, and has the headers of the commit that it is from. */
export function versionsFromGit(files: readonly string[]): [Version, Version] {
  const [before, after] = [
    { path: files[0], copy: files[1], hash: files[2] },
    { path: files[7] ?? files[0], copy: files[4], hash: files[5] },
  ];
  const revisions = revisionsOfBlobs(before, after);
  const [older, newer] = [before, after].map(({ path, copy }, side): Version => {
    if (copy === "/dev/null") return [];
    const [source, revision] = [{ path, text: disk.header(copy)?.text ?? "" }, revisions[side]];
    return revision ? { revision, sources: source } : source;
  });
  return [older, newer];
}
