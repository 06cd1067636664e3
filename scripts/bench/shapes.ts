/** Programs, formulas and models that can be made of any size, each large in one way. */

export interface Shape {
  /** The smaller of the two sizes that the benchmark compares. The other is ten times that. */
  readonly size: number;
  readonly what: string;
  readonly text: (size: number) => string;
  readonly isPromela?: boolean;
  readonly options?: (size: number) => string[];
}

const HEAD = ["assert", "pthread", "stdio", "stdlib", "string"].map((name) => `#include <${name}.h>\n`).join("");
const LOCK = "pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;";

const each = (count: number, piece: (index: number) => string, separator = "\n"): string =>
  Array.from({ length: count }, (_, index) => piece(index)).join(separator);

const locked = (work: string): string => `pthread_mutex_lock(&lock);\n${work}\npthread_mutex_unlock(&lock);`;

/** Each thread does the work, with its number in `arg`. Then `main` asserts the claim. */
function threads(count: number, declarations: string, work: string, claim: string): string {
  return `${HEAD}${LOCK}\n${declarations}
void *work(void *arg) {\n${work}\nreturn arg;\n}
int main(void) {
  pthread_t threads[${count}];
  for (long i = 0; i < ${count}; i++) pthread_create(&threads[i], NULL, work, (void *)i);
  for (long i = 0; i < ${count}; i++) pthread_join(threads[i], NULL);
  assert(${claim});
}\n`;
}

const twice = (declarations: string, work: string, claim: string): string =>
  threads(2, declarations, locked(work), claim);

const shape = (size: number, what: string, text: Shape["text"], more?: Partial<Shape>): Shape => ({
  size,
  what,
  text,
  ...more,
});

const model = (size: number, what: string, text: Shape["text"]): Shape => shape(size, what, text, { isPromela: true });

/** The program is a counter that goes round so many values. */
const formula = (size: number, what: string, text: (size: number) => string): Shape =>
  shape(size, what, (n) => `int x;\nint main(void) { for (;;) x = (x + 1) % ${n}; }\n`, {
    options: (n) => ["--ltl", text(n)],
  });

const assuming = (count: number, assumption: (index: number) => string): string =>
  `(${each(count, (i) => `(${assumption(i)})`, " && ")}) -> []<> (x < 1)`;

export const SHAPES: Readonly<Record<string, Shape>> = {
  lines: shape(200, "statements", (n) =>
    twice(
      "unsigned g[8], runs;",
      `${each(n, (i) => `g[${i % 8}] += g[${(i + 3) % 8}] + ${i};`)}\nruns++;`,
      "runs == 2 && (g[0] | 1)",
    ),
  ),
  branches: shape(200, "`if` statements", (n) =>
    twice("int x, y;", `${each(n, (i) => `if (x == ${i}) y++;`)}\nx++;`, "y == 2"),
  ),
  switch: shape(200, "cases of a `switch`", (n) =>
    twice("int x;", `switch (x) {\n${each(n, (i) => `case ${i}: x = ${i + 1}; break;`)}\n}`, "x == 2"),
  ),
  locals: shape(200, "local variables", (n) =>
    twice(
      "int x; volatile int one = 1;",
      `int v0 = x;\n${each(n, (i) => `int v${i + 1} = v${i} + one;`)}\nx = v${n};`,
      `x == ${2 * n}`,
    ),
  ),
  globals: shape(200, "global variables", (n) =>
    twice(
      each(n, (i) => `int g${i};`),
      each(n, (i) => `g${i}++;`),
      `g${n - 1} == 2`,
    ),
  ),
  functions: shape(200, "functions", (n) =>
    twice(
      `int x;\n${each(n, (i) => `void f${i}(int *p) { if (*p >= 0) ++*p; }`)}`,
      each(n, (i) => `f${i}(&x);`),
      `x == ${2 * n}`,
    ),
  ),
  depth: shape(100, "calls in a chain", (n) =>
    twice(
      `int x;\nvoid f0(void) {}\n${each(n, (i) => `void f${i + 1}(void) { x++; f${i}(); }`)}`,
      `f${n}();`,
      `x == ${2 * n}`,
    ),
  ),
  layers: shape(10, "layers that each call the next from two places", (n) => {
    const layer = (i: number): string => `void f${i + 1}(int k) { if (x & 1) f${i}(k + 1); else f${i}(k + 2); }`;
    return twice(`int x;\nvoid f0(int k) { x += k > 0; }\n${each(n, layer)}`, `f${n}(0);`, "x == 2");
  }),
  recursion: shape(20, "levels of recursion", (n) =>
    twice("int x;\nint down(int k) { return k ? 1 + down(k - 1) : 0; }", `x += down(${n});`, `x == ${2 * n}`),
  ),
  fields: shape(100, "fields of a struct that is copied", (n) =>
    twice(`struct {\n${each(n, (i) => `int f${i};`)}\n} p, q;`, `p.f${n - 1}++; q = p; p = q;`, `q.f${n - 1} == 2`),
  ),
  fill: shape(1000, "elements that a loop writes", (n) =>
    twice(`int slot[${n}];`, `for (int i = 0; i < ${n}; i++) slot[i] += i;`, `slot[${n - 1}] == ${2 * (n - 1)}`),
  ),
  memcpy: shape(1000, "bytes copied to the heap", (n) =>
    twice(
      `char from[${n}]; int x;`,
      `char *p = malloc(${n}); from[${n - 1}]++; memcpy(p, from, ${n}); x += p[${n - 1}]; free(p);`,
      "x == 3",
    ),
  ),
  heap: shape(
    200,
    "nodes of a list",
    (n) => `${HEAD}struct node { int value; struct node *next; } *head;
int main(void) {
  for (int i = 0; i < ${n}; i++) { struct node *p = malloc(sizeof *p); p->value = 1; p->next = head; head = p; }
  int sum = 0;
  while (head) { struct node *p = head; head = p->next; sum += p->value; free(p); }
  assert(sum == ${n});
}\n`,
  ),
  strings: shape(20, "calls of `strcmp`", (n) =>
    twice(
      'char word[16] = "key1"; int x;',
      each(n, (i) => `if (!strcmp(word, "key${i}")) x++;`),
      "x == 2",
    ),
  ),
  snprintf: shape(4, "calls of `snprintf`", (n) =>
    twice(
      "char line[32]; int x;",
      each(n, (i) => `snprintf(line, sizeof line, "item %d: %s", x++ + ${i}, "ok");`),
      "line[0] == 'i'",
    ),
  ),
  trace: shape(
    3000,
    "rounds of a loop before a failure",
    (n) => `${HEAD}int x;\nint main(void) {\n  for (int i = 0; i < ${n}; i++) x++;\n  assert(x != ${n});\n}\n`,
  ),
  threads: shape(10, "threads that count under a lock", (n) => threads(n, "int x;", locked("x++;"), `x == ${n}`)),
  "threads-apart": shape(10, "threads with an element each", (n) =>
    threads(n, `int slot[${n}];`, "slot[(long)arg] = 1;", `slot[0] && slot[${n - 1}]`),
  ),
  "threads-racy": shape(10, "threads that count without a lock", (n) => threads(n, "int x;", "x++;", `x == ${n}`)),
  iterations: shape(500, "rounds in which two threads take a lock", (n) =>
    threads(2, "int x;", `for (int i = 0; i < ${n}; i++) {\n${locked("x++;")}\n}`, `x == ${2 * n}`),
  ),
  "ltl-responses": formula(10, "response properties", (n) =>
    each(n, (i) => `([] (x == ${i} -> <> (x == ${(i + 1) % n})))`, " && "),
  ),
  "ltl-fairness": formula(12, "assumptions of weak fairness", (n) => assuming(n, (i) => `[]<> (x == ${i})`)),
  "ltl-strong": formula(6, "assumptions of strong fairness", (n) =>
    assuming(n, (i) => `[]<> (x == ${i}) -> []<> (x >= ${i})`),
  ),
  "pml-lines": model(
    2000,
    "statements of Promela",
    (n) => `int x;\nactive proctype p() {\n${each(n, () => "x++;")}\nassert(x == ${n})\n}\n`,
  ),
  "pml-options": model(
    500,
    "options of a Promela loop",
    (n) =>
      `int x;\nactive [2] proctype p() {\nend: do\n${each(n, (i) => `:: atomic { x == ${i} -> x = ${(i + 1) % n} }`)}\nod\n}\n`,
  ),
  "pml-variables": model(
    1000,
    "Promela variables",
    (n) =>
      `${each(n + 1, (i) => `byte v${i};`)}\nactive proctype p() {\n${each(n, (i) => `v${i + 1} = v${i} + 1;`)}\nassert(v${n} == ${n % 256})\n}\n`,
  ),
  "pml-processes": model(
    20,
    "processes in a token ring",
    (n) =>
      `chan c[${n}] = [1] of { bit };\n${each(n, (i) => `active proctype p${i}() { ${i ? "" : "c[0]!1; "}end: do :: c[${i}]?_ -> c[${(i + 1) % n}]!1 od }`)}\n`,
  ),
};
