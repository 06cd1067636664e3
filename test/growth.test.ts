/** Programs that are large in one way. The benchmark times them; here they must be right, and take few states. */

import { expect, test } from "vitest";
import type { VerifyOptions } from "../packages/c2pml/src/index.ts";
import { SHAPES } from "../scripts/bench/shapes.ts";
import { library } from "./support/product.ts";

const verify = (text: string, options: VerifyOptions = {}) =>
  library.verify({ path: "large.c", text }, { threads: 1, ...options });

test.each([
  ["threads", 40],
  ["threads-apart", 70],
  ["depth", 300],
])("%s of size %i is verified in few states", async (name, size) => {
  expect(await verify(SHAPES[name].text(size), { maxStates: 20_000 })).toMatchObject({ verdict: "verified" });
});

test("a lost update is found among 30 threads", async () => {
  expect(await verify(SHAPES["threads-racy"].text(30), { maxStates: 400_000 })).toMatchObject({ verdict: "violated" });
});

test("the search among more threads than a model can have ends soon, and says why", async () => {
  expect(await verify(SHAPES.threads.text(130))).toMatchObject({ reason: expect.stringContaining("table of threads") });
});

/** Its nodes point to earlier slots and to later ones. */
const SORTED_LIST = `#include <stdlib.h>
struct node { int key; struct node *next; } *head;
volatile int count = 36;
int main(void) {
  for (int i = 0; i < count; i++) {
    struct node *node = malloc(sizeof *node), **place = &head;
    node->key = i * 17 % 41;
    while (*place && (*place)->key < node->key) place = &(*place)->next;
    node->next = *place;
    *place = node;
  }
  LAST;
}`;

test.each([
  ["", undefined],
  ["head->next = head->next->next", "memory-leak"],
])("in a large heap, with '%s' at the end, just what is lost counts as lost", async (last, kind) => {
  const result = await verify(SORTED_LIST.replace("LAST", last), { check: ["leaks"] });
  expect(result).toMatchObject(kind ? { violation: { kind } } : { verdict: "verified" });
});
