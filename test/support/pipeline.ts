/** Where the passes and the reductions of the back end are declared. */

import { join } from "node:path";
import type { Pass } from "../../packages/backend/src/pass.ts";
import { PIPELINE } from "../../packages/backend/src/pipeline.ts";
import { ROOT, textOf } from "./product.ts";

export const BACKEND = join(ROOT, "packages/backend/src");

const IMPORTED = [...textOf(join(BACKEND, "pipeline.ts")).matchAll(/from "\.\/(.*\/.*)"/g)].map(([, path]) => {
  return { path: join(BACKEND, path), text: textOf(join(BACKEND, path)) };
});

/** A pass that the list repeats with `again` is in the file of the one that it repeats. */
export function fileOf({ name, run }: Pass): string {
  const declaration = new RegExp(`: Pass = \\{\\s+(?:name: |\\.\\.\\.again\\(\\w+, )"${name}"`);
  const found = IMPORTED.find(({ text }) => declaration.test(text));
  const first = PIPELINE.find((pass) => pass.run === run)!;
  if (!found && first.name === name) throw new Error(`no file that pipeline.ts imports declares ${name}`);
  return found?.path ?? fileOf(first);
}

export const DECLARED = PIPELINE.flatMap((pass) => (pass.reductions ?? []).map((reduction) => ({ reduction, pass })));
