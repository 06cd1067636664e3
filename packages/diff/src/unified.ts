/** The change of one text, as `patch -p0` reads it. */

import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";

export function unifiedDiff(path: string, before: string, after: string): string {
  return createTwoFilesPatch(path, path, before, after, undefined, undefined, {
    context: 1,
    headerOptions: FILE_HEADERS_ONLY,
  });
}
