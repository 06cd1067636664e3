/**
 * For each reduction of the translator, scenes in which it applies, and near misses in which applying it would lose an
 * outcome, add one, or hide a bug. Chance alone seldom writes these: symmetry has half a dozen conditions, and a
 * program must fail exactly one of them to show whether that one is checked.
 */

import type { Reduction } from "../../packages/backend/src/options.ts";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import type { Dice } from "./dice.ts";
import { locked, see } from "./programs.ts";
import { earlyTests, rereads, retries } from "./retry-scenes.ts";

export interface Scene {
  /** The code of `worker0`, `worker1` and so on. */
  readonly workers: readonly string[];
  /** What `main` does, if that is not to start each worker once and to join them. */
  readonly main?: string;
  readonly before?: string;
  readonly after?: string;
  /** The options under which the scene is a near miss. */
  readonly options?: VerifyOptions;
}

export type Scenes = Record<string, (dice: Dice) => Scene>;

export const start = (thread: string | number, worker = 0, argument: string | number = 0): string =>
  `pthread_create(&threads[${thread}], NULL, worker${worker}, (void *)(long)(${argument}));`;
export const collect = (thread: string | number): string =>
  `{ void *result; pthread_join(threads[${thread}], &result); outcome = outcome * 31 + (long)result; }`;
const join = (thread: string | number): string => `pthread_join(threads[${thread}], NULL);`;
const each = (count: number, body: string): string => `for (int i = 0; i < ${count}; i++) { ${body} }`;

/** Leaves a value behind that only a thread that runs in between can see. */
const flicker = (place: string, dice: Dice): string =>
  `${place} = 1; ${place} = ${dice.pick("2", "0", `${place} + 1`)};`;
/** The code runs beside a thread that changes `x`. */
const besideWriter = (code: string): Scene => ({ workers: [`{ ${code} }`, "x = 1; x = 2;"] });
/** Is 2, which no analysis can tell. */
const TWO = "(ticket += 2, ticket -= 2, (ticket & 1) + 2)";

const propagation: Scenes = {
  "a copy outlives its original": (dice) =>
    besideWriter(
      dice.pick(
        `int a = x, b = a; a = x; ${see("b")} ${see("a")}`,
        `int a = x, b = x, old = a; a = b; b = old; ${see("a")} ${see("b")}`,
        `int i = x, *p = &cells[i]; i = x; *p = 1; ${see("cells[i]")}`,
      ),
    ),
  "two paths know different values": (dice) =>
    besideWriter(
      dice.pick(
        `int k = 1; if (x) k = 2; ${see("k")}`,
        `int *p = &cells[0]; if (x) p = &cells[1]; *p = 1; ${see("cells[0]")}`,
        `int k = 0; ${each(2, `${see("k")} if (x) k = 1;`)}`,
      ),
    ),
};

const promotion: Scenes = {
  "the address is kept in another local object": (dice) =>
    besideWriter(
      `int local = 0; ${dice.pick("int *to[2] = {&local, &y};", "struct { int *to[1]; } held = {{&local}}; int **to = held.to;")}
      *to[0] = x; ${see("local")}`,
    ),
  "parts overlap": (dice) =>
    besideWriter(
      `union { int whole; ${dice.pick("short parts[2]", "char parts[4]")}; } u; u.whole = 1; u.parts[1] = x; ${see("u.whole % 7")}`,
    ),
  "a pointer outlives the object": (dice) =>
    besideWriter(`int *p; { int local = x; p = &local; ${see("*p")} } if (x == ${dice.below(3)}) ${see("*p")}`),
  "a child has the address": (dice) => ({
    workers: [
      `{ int local = 0, pair[2] = {1, x}; pthread_t t; pthread_create(&t, NULL, child, &local);
      ${dice.pick("local += 2;", see("local"))} pthread_join(t, NULL); ${see("local + pair[1]")} }`,
    ],
  }),
};

const specialization: Scenes = {
  "threads share their code and not their arguments": (dice) => ({
    workers: [`${see("x")} x = id + 1;`],
    main: `${each(2, start("i", 0, dice.pick("i", "1 - i", "2 * i")))} ${each(2, collect("i"))} ${see("x")}`,
  }),
  "the loop's test has an effect": (dice) => ({
    workers: [`${see("x")} y += id;`],
    main: `for (int i = 0; x++, i < 2; i++) ${start("i", 0, dice.pick("x", "i + y"))} ${each(2, collect("i"))} ${see("x + y")}`,
  }),
};

const merging: Scenes = {
  "only writes conflict": (dice) => ({
    workers: ["x = 1; y = 1;", dice.pick("x = 2; y = 2;", "x = 2; y = 2; x = 3;")],
    after: see("x") + see("y"),
  }),
  "an access follows a release": (dice) => ({
    workers: [`${locked("m0", "y = 1;")} ${dice.pick(see("x"), "x = 2;")}`, locked("m0", `${see("y")} x = 1;`)],
    after: see("x"),
  }),
  "threads without a fixed number share their code": (dice) => ({
    workers: [dice.pick("x++;", "x = x * 2 + 1;")],
    main: `int n = ${TWO}; for (int i = 0; i < n; i++) ${start("i")} ${each(2, join("i"))} ${see("x")}`,
  }),
  "locks are taken in both orders": (dice) => ({
    workers: [locked("m0", locked("m1", "x++;")), locked("m1", dice.pick("", "y++;") + locked("m0", "x++;"))],
  }),
  "an object is freed between two accesses": (dice) => ({
    before: "posted = make(1);",
    workers: [
      `{ struct node *n = posted; x = 1; ${dice.pick(see("n->value"), "n->value = 2;")} }`,
      "if (x) free(posted);",
    ],
  }),
};

/** The code runs beside a thread that reads `x` under the lock. */
const besideReader = (code: string, mutex = "m0"): Scene => ({ workers: [`{ ${code} }`, locked(mutex, see("x"))] });

const locks: Scenes = {
  "every access holds the lock": (dice) => besideReader(locked("m0", flicker("x", dice))),
  "the lock is held on one path": (dice) => ({
    workers: [
      `{ int held = y; if (held) enter(&m0); ${flicker("x", dice)} if (held) leave(&m0); }`,
      `${locked("m0", see("x"))} y = 1;`,
    ],
  }),
  "the lock has been released": (dice) => besideReader(locked("m0", "y++;") + flicker("x", dice)),
  "the lock is one of an array": (dice) =>
    besideReader(`int k = ${TWO} - 1; ${locked("mutexes[k]", flicker("x", dice))}`, "mutexes[0]"),
  "the lock is one of several from one allocation": (dice) => ({
    before: `static struct account *made[2]; for (int i = 0, n = ${TWO}; i < n; i++) made[i] = calloc(1, sizeof **made);`,
    workers: [flicker("x", dice), see("x")].map(
      (code) => `{ struct account *a = argument; ${locked("a->mutex", code)} }`,
    ),
    main: `${start(0, 0, "made[0]")} ${start(1, 1, "made[1]")} ${each(2, collect("i"))}`.replaceAll(
      "(long)(made",
      "(made",
    ),
  }),
};

const READ_POSTED = `{ struct node *n = posted; if (n) ${see("n->value + 1")} }`;
const fresh = (code: string): string => `{ struct node *n = malloc(sizeof *n); n->value = 4; n->value = 5; ${code} }`;

const unpublished: Scenes = {
  "the object changes once it is published": (dice) => ({
    workers: [fresh(`posted = n; ${flicker("n->value", dice)}`), READ_POSTED],
  }),
  "the address of a part is published": (dice) => ({
    workers: [
      `{ int *n = calloc(2, sizeof *n); n[1] = 4; inner = ${dice.pick("&n[1]", "n + 1")}; ${flicker("n[1]", dice)} }`,
      `{ int *p = inner; if (p) ${see("*p")} }`,
    ],
  }),
  "the object is published on one path": (dice) => ({
    workers: [
      fresh(`${dice.pick("if (x) posted = n;", "if (!x) y = 1; else posted = n;")} ${flicker("n->value", dice)}`),
      `x = 1; ${READ_POSTED}`,
    ],
  }),
  "the address overtakes the contents": (dice) => ({
    workers: [`{ struct node *n = calloc(1, sizeof *n); n->value = ${dice.between(1, 2)}; posted = n; }`, READ_POSTED],
    options: { memoryModel: "pso" },
  }),
  "a stale pointer reaches the new object": (dice) => ({
    before: "posted = make(7);",
    workers: [`free(posted); { struct node *n = malloc(sizeof *n); ${flicker("n->value", dice)} }`, READ_POSTED],
    options: { free: "reuse" },
  }),
};

const deadVariables: Scenes = {
  "a value is read on one path, or in the next round": (dice) =>
    besideWriter(
      dice.pick(
        `int kept = x, spent = x; if (spent) y = 1; if (x == 2) ${see("kept")}`,
        `int last = 0; ${each(2, `int now = x; if (x == 2) ${see("last")} last = now;`)}`,
      ),
    ),
};

const slicing: Scenes = {
  "a value reaches the outcome through memory": (dice) => ({
    workers: [`unread = x; y = x; unread++;`, `x = ${dice.between(1, 2)}; cells[y] = 1; unread = y;`],
    after: see("cells[0]"),
  }),
  "a store is read in part": (dice) =>
    besideWriter(
      `unread = x; ${dice.pick(`word.whole = x << 16; ${see("word.halves[1]")}`, `word.halves[1] = x; ${see("word.whole >> 16")}`)}`,
    ),
  "a store is read by realloc": (dice) =>
    besideWriter(
      `int *p = calloc(2, sizeof *p); unread = p[1] = x; p = realloc(p, ${dice.between(2, 3)} * sizeof *p); ${see("p[1]")}`,
    ),
  "an access that nothing needs is out of bounds": (dice) =>
    besideWriter(`int *spare = calloc(3, sizeof *spare); ${dice.pick("spare[x + 1] = 1;", "y = spare[x + 1];")}`),
  "a store that nothing reads is a fence": (dice) => ({
    workers: [`x = 1; unread = ${dice.between(1, 2)}; ${see("y")}`, `y = 1; unread = 1; ${see("x")}`],
    options: { memoryModel: dice.pick("tso", "pso") },
  }),
  "accesses that nothing needs race": (dice) => ({
    workers: ["x = 1;", dice.pick("x = 2;", "y = x;")],
    options: { check: ["races"] },
  }),
  "a store that nothing reads keeps a block": (dice) => ({
    workers: [`if (x) posted = make(${dice.between(1, 2)});`, "x = 1;"],
    options: { check: ["leaks"] },
  }),
  "a store that nothing reads loses a block": (dice) => ({
    before: "posted = make(1);",
    workers: [`if (x) posted = ${dice.pick("NULL", "make(2)")};`, "x = 1;"],
    options: { check: ["leaks"] },
  }),
};

const fixedSlots: Scenes = {
  "threads allocate in either order": (dice) => ({
    workers: [1, 2].map((value) => `{ struct node *n = make(${value}); n->next = posted; posted = n; }`),
    after: `for (struct node *n = posted; n; n = n->next) ${see(dice.pick("n->value", "n->value + (n == posted)"))}`,
  }),
  "a loop allocates and frees": (dice) => ({
    workers: [
      each(2, `free(atomic_exchange(&mailbox, make(${dice.pick("i", "x")} + 1)));`),
      `x = 1; { struct node *n = atomic_exchange(&mailbox, make(0)); if (n) ${see("n->value")} }`,
    ],
  }),
  "one site has several blocks at once": (dice) => ({
    workers: [
      `{ struct node *last = posted; for (int i = 0, n = ${TWO}; i < n; i++) {
        struct node *n = make(x + i); n->next = last; last = n; }
      ${see("last->value")} ${see(dice.pick("last->next->value", "last->next == last"))} }`,
      "x = 1; posted = make(2);",
    ],
  }),
  "a block is reused at another site": (dice) => ({
    before: "posted = make(1);",
    workers: [
      "free(posted);",
      `{ struct node *n = ${dice.pick("make(2)", "calloc(1, sizeof *n)")}; ${see("n == posted")} }`,
    ],
    options: { free: "reuse" },
  }),
};

const RETRY = `{ int e = 0; while (!atomic_compare_exchange_strong(&ticket, &e, e + 1)) {} ${see("e")} }`;
/** Tells a thread how many were before it. */
const queueUp = (dice: Dice): string => dice.pick(see("ticket++"), RETRY);
/** A sum does not tell which thread saw what, so the outcome is the same for every renaming of the threads. */
const REPORT = "total += 1u << 2 * (r % 13);";
const START_ALL = each(3, start("i"));
const JOIN_ALL = each(3, join("i"));
const crowd = (code: string, main: string): Scene => ({ workers: [code], main, after: see("total") });

const symmetry: Scenes = {
  "the arguments differ": (dice) =>
    crowd(
      `${see("ticket++")} total += r * (id + 2);`,
      each(3, start("i", 0, dice.pick("i == 0", "i == 2"))) + JOIN_ALL,
    ),
  "a result is used": (dice) =>
    crowd(
      `${queueUp(dice)} total += r;`,
      `void *last; ${START_ALL} ${join(0)} ${join(1)} pthread_join(threads[2], &last); ${see("(long)last")}`,
    ),
  "main acts between the starts": (dice) =>
    crowd(
      `{ int i = 0; do ${see("i ? ticket++ : x")} while (++i < 2); } if (r < 3) y = r + 1;`,
      `${start(0)} x = ${dice.between(1, 2)}; ${start(1)} ${start(2)} ${JOIN_ALL} ${see("y")}`,
    ),
  "main looks between the joins": (dice) =>
    crowd(queueUp(dice), `${START_ALL} ${join(2)} ${see("ticket")} ${join(1)} ${join(0)}`),
  "one thread is joined": (dice) => crowd(queueUp(dice), `${START_ALL} ${join(dice.between(1, 2))} ${see("ticket")}`),
  "the threads are alike": (dice) => crowd(see(dice.pick("ticket++", "ticket ^= 1")) + REPORT, START_ALL + JOIN_ALL),
  "alike threads retry": (dice) =>
    crowd(`${RETRY} ${dice.pick("if (r == 1) x = 1;", "x = r;")}`, START_ALL + JOIN_ALL + see("x")),
  "alike threads lose updates": (dice) => crowd(dice.pick("x++;", "x = x * 2 + 1;"), START_ALL + JOIN_ALL + see("x")),
  "some alike threads get nowhere": (dice) =>
    crowd(
      `if (__VERIFIER_nondet_bool()) return NULL; ticket += ${dice.between(1, 2)};`,
      START_ALL + JOIN_ALL + see("ticket"),
    ),
  "alike threads wait for each other": (dice) =>
    crowd(
      dice.pick("sem_wait(&semaphore); x++; sem_post(&semaphore);", `${locked("m0", see("x++"))} y = r;`),
      START_ALL + JOIN_ALL + see("x + y"),
    ),
  "a thread knows which it is": (dice) =>
    crowd(
      `${see("ticket++")} if (pthread_equal(pthread_self(), leader)) x = r + 1;`,
      `${START_ALL} leader = threads[${dice.below(3)}]; ${JOIN_ALL} ${see("x")}`,
    ),
};

export const SCENES: Record<Reduction, Scenes> = {
  propagation,
  promotion,
  specialization,
  merging,
  locks,
  unpublished,
  "dead-variables": deadVariables,
  slicing,
  "fixed-slots": fixedSlots,
  symmetry,
  "early-tests": earlyTests,
  retries,
  rereads,
};
