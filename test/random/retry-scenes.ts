/** The scenes for the reductions of loops that retry. They apply from three threads on. */

import type { Dice } from "./dice.ts";
import { see } from "./programs.ts";
import type { Scene, Scenes } from "./scenes.ts";

const crowded = (reader: string, writer: string, more: Partial<Scene> = {}): Scene => ({
  workers: [`{ ${reader} }`, `{ ${writer} }`, ""],
  ...more,
});

const GROWS = "x = 1; y = 1; x = 2; y = 2;";

/** Loads `x` into `a`, runs `between`, and runs `then` if `x` still holds that, or else tries again. */
function rechecking(dice: Dice, between: string, then: string): string {
  return dice.pick(
    `for (;;) { int a = x; ${between} if (a != x) continue; ${then} break; }`,
    `while (1) { int a = x; ${between} if (a == x) { ${then} break; } }`,
    `do { int a = x; ${between} if (a != x) continue; ${then} break; } while (1);`,
  );
}

const SNAPSHOT = "int b = y;";
const SEE_BOTH = see("a") + see("b");

export const earlyTests: Scenes = {
  "a value is only compared": (dice) =>
    crowded(`int h = x, t = y; ${see("x")} if (t ${dice.pick("==", "!=")} h) ${see("1")} else ${see("y")}`, GROWS),
  "it is compared again where it is equal": (dice) =>
    crowded(`int h = x, t = y; ${see("x")} if (t == h) ${see(dice.pick("y == t", "t != x"))}`, GROWS),
  "the test comes in a loop": (dice) =>
    crowded(`int h = x, t = y; while (x == 0); ${see(`t ${dice.pick("==", "!=")} h`)}`, GROWS),
  "it is compared again where it differs": (dice) =>
    crowded(`int h = x, t = y; ${see("x")} if (t != h) ${see(dice.pick("y == t", "t != y"))} ${see("h")}`, GROWS),
  "the other value changes before the test": (dice) =>
    crowded(
      `int h = x, t = y; ${see("x")} ${dice.pick("h = 2 - h;", "if (x) h = 2 - h;")} ${see("t == h")} ${see("h")}`,
      GROWS,
    ),
};

export const retries: Scenes = {
  "a round changes memory or not": (dice) =>
    crowded(
      `for (;;) { int a = x, b = y, e = 0; if (a != x) continue; if (a == 2) { ${SEE_BOTH} break; }
        ${dice.pick("atomic_compare_exchange_strong(&a0, &e, 1 + b);", "if (!a0) a0 = 1 + b;")} }`,
      GROWS,
      { after: see("a0") },
    ),
  "a round leaves a value for the next": (dice) =>
    crowded(
      `int kept = 0; for (;;) { int a = x, b = y; if (a != x) continue; if (a == 2) break;
        ${dice.pick("kept = b + 1;", "if (b) kept = 1;")} } ${see("kept")}`,
      GROWS,
    ),
  "a flag says whether a value was left": (dice) =>
    crowded(
      `int kept = 0, has; for (;;) { int a = x, b = y; if (a != x) continue;
        if (a == 2) { has = 1; break; } if (b == 1) { has = kept = 0; break; } kept = a + 1; }
      if (${dice.pick("has", "has == 1")}) ${see("kept")}`,
      GROWS,
    ),
  "a round loads after it has changed memory": (dice) =>
    crowded(
      `for (;;) { int a = x, b = y; if (a != x) continue; if (a == 2) break; if (b) a0 = ${dice.between(1, 2)}; 
        if (y == 2 && a == 0) { r = 5; break; } }`,
      GROWS,
      { after: see("a0") },
    ),
};

export const rereads: Scenes = {
  "the place only grows": (dice) => crowded(rechecking(dice, SNAPSHOT, SEE_BOTH), GROWS),
  "a jump leads back": (dice) => {
    const label = `again${dice.below(1000)}`;
    return crowded(`int a, b; ${label}: a = x; b = y; if (a != x) goto ${label}; ${SEE_BOTH}`, GROWS);
  },
  "two loads lie between": (dice) =>
    crowded(rechecking(dice, "int b = y, c = g0;", SEE_BOTH + see("c")), "x = 1; y = 1; g0 = 1; y = 2; x = 2;"),
  "a sequence lock": (dice) =>
    crowded(
      rechecking(dice, "if (a & 1) continue; int b = y, c = g0;", SEE_BOTH + see("c")),
      `x = 1; y = 1; ${dice.pick("g0 = 1; x = 2;", "x = 2; g0 = 1;")}`,
    ),
  "a value comes back": (dice) =>
    crowded(rechecking(dice, SNAPSHOT, SEE_BOTH), `x = 1; ${dice.pick("", "x = 2;")} y = 1; y = 0; x = 0;`),
  "a pointer comes back": (dice) =>
    crowded(
      `for (;;) { struct node *n = posted; int b = n->value; if (n != posted) continue; ${see("b")} break; }`,
      `struct node *old = posted; posted = make(${dice.between(1, 2)}); old->value = 0; old->value = 1; posted = old;`,
      { before: "posted = make(1);" },
    ),
  "a failed test is noticed": (dice) =>
    crowded(
      `int failed = 0; for (;;) { int a = x, b = y; if (a != x) { ${dice.pick("failed = 1; continue;", "failed = 1; break;")} }
        ${see("b")} break; } ${see("failed")}`,
      GROWS,
    ),
  "a failed test leaves the loop": (dice) =>
    crowded(
      `for (;;) { int a = x, b = y; if (a != x) { r = 7; break; } if (b == ${dice.between(1, 2)}) break; if (a == 2) break; }`,
      GROWS,
    ),
  "what lies between decides an address": (dice) =>
    crowded(
      rechecking(dice, "int b = y, *to = cells + 3 * (b > a), c = *to;", see("c")),
      "x = 1; y = 1; cells[0] = 1;",
    ),
  "the object is freed": (dice) =>
    crowded(
      `for (;;) { struct node *n = posted; int b = n->value; if (n != posted) continue; ${see("b")} break; }`,
      `struct node *old = posted; old->value = 3; posted = make(${dice.between(1, 2)}); free(old);`,
      { before: "posted = make(1);" },
    ),
};
