import { pace } from "@c2pml/source";
import { describe, expect, test } from "vitest";
import { Limits } from "../src/index.ts";

const cutBy = (cause: string) => expect.objectContaining({ cause });
const someMemory = () => new Limits({ maxMemoryBytes: process.memoryUsage.rss() + 2 ** 26 });

/** Neither ever ends by itself. */
function spin(): never {
  for (;;) pace();
}
function hoard(): never {
  for (const kept = []; ; pace(100)) kept.push(new Array(100).fill(0));
}

describe.each(["hold", "holdOnce", "pace"] as const)("%s", (way) => {
  test("ends work at the deadline", () => {
    expect(() => new Limits({ timeoutSeconds: 0.01 })[way](spin)).toThrow(cutBy("time"));
  });

  test("ends work that takes too much memory, and serves again afterwards", () => {
    expect(() => someMemory()[way](hoard)).toThrow(cutBy("memory"));
    expect(someMemory()[way](() => 7)).toBe(7);
  });

  test("lets the work's own error through", () => {
    expect(() => new Limits()[way](() => JSON.parse("{"))).toThrow(SyntaxError);
  });
});

test("a string that cannot be so long is a lack of memory", () => {
  expect(() => new Limits().hold(() => "x".repeat(2 ** 31))).toThrow(cutBy("memory"));
});
