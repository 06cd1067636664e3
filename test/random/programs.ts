/**
 * Small random concurrent C programs, made of the idioms that reductions reason about and of near misses of them.
 * Each thread folds what it reads into a number, and `main` folds those into one outcome, on which it runs `CHECK`.
 */

import type { Dice } from "./dice.ts";

const HEADERS = ["assert", "pthread", "semaphore", "stdatomic", "stdlib"].map((name) => `#include <${name}.h>`);

/** A program has those of these lines that it uses, found by the name before the colon. */
const DECLARATIONS = `
  node: struct node { int value; struct node *next; };
  account: struct account { pthread_mutex_t mutex; int value; };
  __VERIFIER_nondet_bool: _Bool __VERIFIER_nondet_bool(void);
  g0: int g0;
  g1: int g1;
  guarded0: int guarded0;
  guarded1: int guarded1;
  a0: atomic_int a0;
  a1: atomic_int a1;
  cells: int cells[3];
  own: _Thread_local int own;
  alias: int *_Atomic alias;
  m0: pthread_mutex_t m0 = PTHREAD_MUTEX_INITIALIZER;
  m1: pthread_mutex_t m1 = PTHREAD_MUTEX_INITIALIZER;
  rw: pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;
  spin: atomic_flag spin = ATOMIC_FLAG_INIT;
  semaphore: sem_t semaphore;
  accounts: struct account accounts[2];
  box: struct account *box;
  list: struct node *list;
  top: struct node *_Atomic top;
  mailbox: struct node *_Atomic mailbox;
  ready: int ready;
  changed: pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
  flag: atomic_int flag;
  seen: int seen[4];
  x: int x;
  y: int y;
  ticket: atomic_int ticket;
  total: atomic_uint total;
  unread: atomic_int unread;
  word: union { int whole; short halves[2]; } word;
  mutexes: pthread_mutex_t mutexes[2];
  leader: pthread_t leader;
  posted: struct node *posted;
  inner: int *inner;
  make: static struct node *make(int value) { struct node *n = malloc(sizeof *n); n->value = value; n->next = NULL; return n; }
  bump: static int bump(int *p) { int old = *p; *p = old + 1; return old; }
  twice: static int twice(int *p) { int first = *p; return first != *p; }
  deep: static int deep(int *p, int n) { if (n == 0) return *p; *p = n; return deep(p, n - 1) + 1; }
  enter: static void enter(pthread_mutex_t *m) { pthread_mutex_lock(m); }
  leave: static void leave(pthread_mutex_t *m) { pthread_mutex_unlock(m); }
  child: static void *child(void *p) { *(int *)p += 1; return NULL; }`
  .trim()
  .split(/\n */)
  .map((line) => line.split(/: (.*)/));

export const see = (value: string): string => `r = r * 3 + (${value});`;
export const locked = (mutex: string, body: string): string =>
  `pthread_mutex_lock(&${mutex}); ${body} pthread_mutex_unlock(&${mutex});`;

export class Generator {
  /** A careful program touches plain variables only under their locks, but for its slips. */
  private readonly careful: boolean;
  private readonly idioms: (() => string)[];
  private slips: number;

  constructor(private readonly dice: Dice) {
    this.careful = dice.oneIn(2);
    this.slips = dice.pick(0, 1, 1, 2);
    const all = [
      ...[
        this.atomic,
        this.section,
        this.section,
        this.account,
        this.otherLock,
        this.listed,
        this.stacked,
        this.mailed,
      ],
      ...[this.private, this.indexed, ...(this.careful ? [] : [this.plain, this.plain, this.aliased])],
    ];
    // Few idioms in one program make its threads meet.
    this.idioms = dice.some(1, 3, () => dice.pick(...all).bind(this));
  }

  private slip(): boolean {
    return this.dice.oneIn(3) && this.slips-- > 0;
  }

  private value(): string {
    return this.dice.pick("1", "2", "id + 1", "(r & 1) + 1");
  }

  private access(place: string): string {
    return this.dice.pick(
      see(place),
      see(place),
      `${place} = ${this.value()};`,
      `${place}++;`,
      `${place} = 3; ${place} = ${this.value()};`,
      `if (${place} == 0) ${place} = ${this.value()};`,
      see(`${this.dice.pick("bump", "twice", "(r & 1 ? bump : twice)")}(&${place})`),
      this.dice.oneIn(3) ? see(`deep(&${place}, 1)`) : `${place} += 2;`,
    );
  }

  private plain(): string {
    return this.access(this.dice.pick("g0", "g0", "g1"));
  }

  private indexed(): string {
    if (this.careful) return this.access(this.slip() ? "cells[1]" : "cells[id % 3]");
    return this.access(`cells[${this.dice.pick("id % 3", "(id + 1) % 3", "r & 1", "0", this.slip() ? "r & 3" : "2")}]`);
  }

  private aliased(): string {
    return this.dice.pick(
      `alias = &${this.dice.pick("g0", "g1", "guarded0", "cells[1]")};`,
      `{ int *p = alias; if (p) { ${this.access("(*p)")} } }`,
      this.slip() ? `{ int local = 1; alias = &local; ${see("local")} alias = NULL; }` : this.plain(),
    );
  }

  private atomic(): string {
    const { dice } = this;
    const place = dice.pick("a0", "a0", "a1");
    const order = dice.pick("relaxed", "release", "seq_cst");
    return dice.pick(
      see(place),
      `atomic_store_explicit(&${place}, ${this.value()}, memory_order_${order}); ${see(dice.pick("a0", "a1"))}`,
      `${place} = ${place} + 1;`,
      see(`atomic_fetch_add(&${place}, 1)`),
      see(`atomic_exchange(&${place}, ${this.value()})`),
      `{ int e = 0; ${see(`atomic_compare_exchange_${dice.pick("weak", "strong")}(&${place}, &e, id + 1)`)} }`,
      `{ int e = ${place}; while (!atomic_compare_exchange_weak(&${place}, &e, e * 2 + 1)) {} }`,
    );
  }

  private section(): string {
    const { dice } = this;
    const which = dice.pick(0, 0, 1);
    const [mutex, place] = [`m${which}`, `guarded${which}`];
    const body = this.access(place) + (dice.oneIn(3) ? dice.pick(this.access(place), this.atomic()) : "");
    if (this.slip())
      return dice.pick(
        body,
        locked(`m${1 - which}`, body),
        locked(mutex, body) + this.access(place),
        locked("m1", locked("m0", body)),
        `{ int held = r & 1; if (held) enter(&${mutex}); ${body} if (held) leave(&${mutex}); }`,
        `{ pthread_mutex_t *m = id & 1 ? &m0 : &m1; ${locked("*m", body)} }`,
        `if (pthread_mutex_trylock(&${mutex})) r++; ${body} leave(&${mutex});`,
      );
    return dice.pick(
      locked(mutex, body),
      locked(mutex, body),
      `enter(&${mutex}); ${body} leave(&${mutex});`,
      locked("m0", locked("m1", body)),
      `enter(&m0); ${this.access("guarded0")} enter(&m1); leave(&m0); ${this.access("guarded1")} leave(&m1);`,
      `if (pthread_mutex_trylock(&${mutex}) == 0) { ${body} leave(&${mutex}); } else { ${see("2")} }`,
    );
  }

  private account(): string {
    const choose = (): string => this.dice.pick("&accounts[id & 1]", "&accounts[0]", "&accounts[r & 1]", "box");
    const moved = this.slip() ? `a = ${choose()};` : "";
    const body = `${moved} ${this.access("a->value")}`;
    return `{ struct account *a = ${choose()}, *held = a; enter(&a->mutex); ${body} leave(&held->mutex); }`;
  }

  private otherLock(): string {
    const body = this.access("g1");
    if (this.careful === this.dice.oneIn(8))
      return this.dice.pick(
        `while (atomic_flag_test_and_set(&spin)) {} ${body} atomic_flag_clear(&spin);`,
        `sem_wait(&semaphore); ${body} sem_post(&semaphore);`,
      );
    const reads = this.dice.oneIn(2);
    const inside = reads && !this.slip() ? see("twice(&g1) + g1") : body;
    return `pthread_rwlock_${reads ? "rd" : "wr"}lock(&rw); ${inside} pthread_rwlock_unlock(&rw);`;
  }

  /** Makes a node `n` and publishes it, now and then before it is ready. */
  private publish(publication: string): string {
    const value = this.value();
    if (!this.slip()) return `{ struct node *n = make(${value}); ${publication} }`;
    return this.dice.pick(
      `{ struct node *n = make(0); ${publication} n->value = ${value}; }`,
      `{ struct node *n = make(0), *copy = n; copy->value = 3; ${publication} ${see("copy->value")} }`,
      `{ struct node *n = malloc(sizeof *n); n->next = NULL; ${publication} n->value = ${value}; }`,
    );
  }

  private consume(): string {
    return `if (n) { ${see("n->value")} ${this.slip() ? this.dice.pick("", "n->value = 0;") : "free(n);"} }`;
  }

  private listed(): string {
    const peek = `if (n) { ${this.access("n->value")} }`;
    return this.dice.pick(
      () => this.publish(locked("m0", "n->next = list; list = n;")),
      () => this.publish(locked("m0", "n->next = list; list = n;")),
      () => `{ struct node *n; ${locked("m0", "n = list; if (n) list = n->next;")} ${this.consume()} }`,
      () => `{ struct node *n; ${this.slip() ? locked("m0", "n = list;") + peek : locked("m0", `n = list; ${peek}`)} }`,
    )();
  }

  private stacked(): string {
    const push = "n->next = top; while (!atomic_compare_exchange_strong(&top, &n->next, n)) {}";
    return this.dice.pick(
      () => this.publish(this.slip() ? "n->next = top; top = n;" : push),
      () => this.publish(push),
      () =>
        `for (struct node *n = top; n; n = n->next) { ${this.careful ? see("n->value") : this.access("n->value")} }`,
    )();
  }

  private mailed(): string {
    return this.dice.pick(
      () => this.publish(this.slip() ? "mailbox = n;" : "free(atomic_exchange(&mailbox, n));"),
      () => `{ struct node *n = ${this.slip() ? "mailbox" : "atomic_exchange(&mailbox, NULL)"}; ${this.consume()} }`,
    )();
  }

  private private(): string {
    const access = this.access("local");
    const [first, second] = this.slip() ? [access, ""] : ["", access];
    return this.dice.pick(
      this.access("own") + see("own"),
      `{ int local = r & 1; ${access} ${see("local")} }`,
      `{ struct node *n = make(1); ${this.access("n->value")} ${this.consume()} }`,
      `{ int local = 0; pthread_t t; pthread_create(&t, NULL, child, &local); ${first} pthread_join(t, NULL); ${second} }`,
    );
  }

  statement(): string {
    const { dice } = this;
    const idiom = (): string => dice.pick(...this.idioms)();
    if (dice.oneIn(8)) return `for (int i = 0; i < 2; i++) { ${idiom()} }`;
    if (!dice.oneIn(5)) return idiom();
    return `if (${dice.pick("r & 1", "id == 0", "a0", "__VERIFIER_nondet_bool()")}) { ${idiom()} } else { ${idiom()} }`;
  }

  /** A statement that waits, and the one that lets it go on. */
  private handshake(): [string, string] {
    if (this.dice.oneIn(2)) return ["while (!flag) {}", "atomic_store_explicit(&flag, 1, memory_order_release);"];
    const wake = `pthread_cond_${this.slip() ? "signal" : "broadcast"}(&changed);`;
    return [
      locked("m0", `${this.slip() ? "if" : "while"} (!ready) pthread_cond_wait(&changed, &m0); ${see("ready")}`),
      this.slip() ? `ready = 1; ${wake}` : locked("m0", `ready = 1; ${wake}`),
    ];
  }

  program(): string {
    const { dice } = this;
    const alike = dice.oneIn(3);
    const count = dice.pick(2, 2, 3);
    const bodies = dice.some(alike ? 1 : count, alike ? 1 : count, () =>
      dice.some(1, 5 - count, () => this.statement()),
    );
    const meanwhile = dice.oneIn(4) ? [this.statement()] : [];
    if (dice.oneIn(5)) {
      const [wait, wake] = this.handshake();
      for (const [body, added] of [
        [bodies[0], wait],
        [bodies.at(1) ?? meanwhile, wake],
      ] as const)
        body.splice(dice.between(0, body.length), 0, added);
    }
    const anonymous = alike && dice.oneIn(2);
    const returns = anonymous || dice.oneIn(2);
    const workers = bodies.map((body, index) =>
      worker(index, returns ? body : [...body, "seen[id] = r; return NULL;"]),
    );
    const create = (index: string, code: number): string =>
      `pthread_create(&threads[${index}], NULL, worker${code}, (void *)(long)${anonymous ? 0 : index});`;
    const combine = anonymous && dice.oneIn(2) ? "outcome" : "outcome * 31";
    const join = (index: string | number): string =>
      `{ void *result; pthread_join(threads[${index}], &result); outcome = ${combine} + ${returns ? "(long)result" : `seen[${index}]`}; }`;
    const starts = alike
      ? [`for (int i = 0; i < ${count}; i++) ${create("i", 0)}`]
      : bodies.map((_, index) => create(String(index), index));
    const ends = dice.oneIn(2)
      ? [`for (int i = 0; i < ${count}; i++) ${join("i")}`]
      : Array.from({ length: this.slip() ? count - 1 : count }, (_, index) => join(index));
    if (!alike && dice.oneIn(4)) starts.splice(1, 0, this.statement());
    if (ends.length > 1 && dice.oneIn(3)) ends.splice(1, 0, this.statement());
    const steps = [...(dice.oneIn(4) ? [this.statement()] : []), ...starts, ...meanwhile, ...ends];
    return this.assemble(workers, count, steps);
  }

  /** `main` takes the steps, with room for `count` threads. */
  assemble(workers: readonly string[], count: number, steps: readonly string[]): string {
    const used = (text: string) => uses([...workers, ...steps].join(), text.match(/\w+/)![0]);
    const finals = [
      "g0",
      "g1",
      "guarded0",
      "guarded1",
      "a0",
      "a1",
      "cells[0]",
      "cells[1]",
      "accounts[0].value",
      "box->value",
    ];
    const observed = ["r", ...finals.filter((place) => used(place) && !this.dice.oneIn(3))];
    const main = block("int main(void)", [
      `pthread_t threads[${count}]; int id = 3; unsigned r = 0, outcome = 0;`,
      ...["box = calloc(1, sizeof *box);"].filter(used),
      ...(used("semaphore") ? [`sem_init(&semaphore, 0, ${this.dice.pick(1, 1, 2)});`] : []),
      ...steps,
      ...observed.map((place) => `outcome = outcome * 7 + ${place};`),
      "CHECK(outcome);",
    ]);
    let text = [...workers, main].join("\n");
    for (const [name, declaration] of DECLARATIONS.toReversed()) if (uses(text, name)) text = `${declaration}\n${text}`;
    return [...HEADERS, text, ""].join("\n");
  }
}

function uses(text: string, name: string): boolean {
  return new RegExp(`\\b${name}\\b`).test(text);
}

function block(heading: string, lines: readonly string[]): string {
  return [`${heading} {`, ...lines.map((line) => `  ${line}`), "}"].join("\n");
}

export function worker(index: number, body: readonly string[]): string {
  const lines = ["int id = (int)(long)argument; unsigned r = 0;", ...body, "return (void *)(long)r;"];
  return block(`static void *worker${index}(void *argument)`, lines);
}

export function randomProgram(dice: Dice): string {
  return new Generator(dice).program();
}
