import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { wordsOf } from "../src/input/build/words.ts";
import { projectSchema } from "../src/project/schema.ts";
import { validate } from "../src/settings/table.ts";
import { bytesOf } from "../src/settings/values.ts";

test("the committed schema is the one that `npm run update` writes", () => {
  expect(JSON.parse(readFileSync(new URL("../c2pml.schema.json", import.meta.url), "utf8"))).toEqual(projectSchema());
});

test.each([
  { memorymodel: "tso" },
  { memoryModel: "arm" },
  { check: "races" },
  { timeout: -1 },
  { shard: "3/2" },
  { op: { PP: "push" } },
])("the library refuses %j", (options) => expect(() => validate(options)).toThrow(Object.keys(options)[0]));

test("sizes are in powers of 1,024", () => {
  expect(["2G", "1.5 MiB", "64kb", "100", "much"].map(bytesOf)).toEqual([2 ** 31, 3 * 2 ** 19, 2 ** 16, 100, NaN]);
});

test("a compiler's command is split as a shell splits it", () => {
  const words = ["cc", '-DNAME="a b"', "-I", "my dir", "-DPATH=a\\b", 'say "x"'];
  expect(wordsOf(String.raw`cc -DNAME=\"a\ b\"  -I 'my dir' "-DPATH=a\b" "say \"x\""`)).toEqual(words);
});
