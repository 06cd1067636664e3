import { describe, expect, test } from "vitest";
import type { Order, OrderChange, VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library, Sandbox } from "../support/product.ts";

const C11 = { memoryModel: "c11", threads: 1 } as const;

/** Two threads, and what `main` does after both. */
const program = (declarations: string, first: string, second: string, end = ""): string => `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
${declarations}
void *first(void *unused) {
  ${first}
  return 0;
}
void *second(void *unused) {
  ${second}
  return 0;
}
int main(void) {
  pthread_t t, u;
  pthread_create(&t, 0, first, 0), pthread_create(&u, 0, second, 0);
  pthread_join(t, 0), pthread_join(u, 0);
  ${end}
}
`;

async function suggested(text: string, options: VerifyOptions = {}) {
  const result = await library.verify({ path: "test.c", text }, { ...C11, ...options, suggestOrders: true });
  if (result.verdict !== "verified" && result.verdict !== "violated") throw new Error(JSON.stringify(result));
  const brief = ({ line, from, to }: OrderChange): string => `${line}: ${from} to ${to}`;
  const added = result.patch?.split("\n").flatMap((line) => (/^\+(?!\+\+)/.test(line) ? line.slice(1).trim() : []));
  return { ...result, changes: result.orders?.map(brief), added };
}

const BELOW: Record<Order, Order[]> = {
  relaxed: [],
  acquire: ["relaxed"],
  release: ["relaxed"],
  acq_rel: ["acquire", "release"],
  seq_cst: ["acq_rel"],
};

describe("for a violation", () => {
  test("each order that is suggested is needed, and all together mend it", async () => {
    const text = program(
      "atomic_int x, y; int a, b;",
      "atomic_store_explicit(&x, 1, memory_order_relaxed);\natomic_thread_fence(memory_order_release);\na = atomic_load_explicit(&y, memory_order_relaxed);",
      "atomic_store_explicit(&y, 1, memory_order_seq_cst);\nb = atomic_load_explicit(&x, memory_order_acquire);",
      "assert(a || b);",
    );
    const { orders = [] } = await suggested(text);
    const verdictWith = async (changes: readonly OrderChange[]): Promise<string> => {
      const lines = text.split("\n");
      for (const { line, column, from, to } of changes)
        lines[line - 1] = lines[line - 1].slice(0, column - 1) + lines[line - 1].slice(column - 1).replace(from, to);
      return (await library.verify({ path: "test.c", text: lines.join("\n") }, C11)).verdict;
    };
    expect(orders).not.toEqual([]);
    expect(await verdictWith(orders)).toBe("verified");
    for (const [at, change] of orders.entries())
      for (const to of BELOW[change.to]) expect(await verdictWith(orders.with(at, { ...change, to }))).toBe("violated");
  });

  test("an order is changed where it is written: in a macro, at the call of a wrapper", async () => {
    const { changes } = await suggested(
      program(
        "int data; atomic_int flag;\n#define PUBLISH __ATOMIC_RELAXED\nint get(atomic_int *p, memory_order o) { return atomic_load_explicit(p, o); }",
        "data = 1; get(&flag, memory_order_relaxed); __atomic_store_n(&flag, 1, PUBLISH);",
        "if (get(&flag, memory_order_relaxed)) assert(data);",
      ),
    );
    expect(changes).toEqual(["5: relaxed to release", "12: relaxed to acquire"]);
  });

  test("it is found in a macro's default after an #include, and in a field of a global", async () => {
    const { changes } = await suggested(
      program(
        "#ifndef PUT\n#define PUT memory_order_relaxed\n#endif\nstruct { int put, get; } by = { PUT,\nmemory_order_relaxed };\nint data; atomic_int flag;",
        "data = 1; atomic_store_explicit(&flag, 1, by.put);",
        "if (atomic_load_explicit(&flag, by.get)) assert(data);",
      ),
    );
    expect(changes).toEqual(["5: relaxed to release", "8: relaxed to acquire"]);
  });

  test("the patch applies, also to a header, and an order from the command line is named as that", async () => {
    const box = new Sandbox({
      "orders.h": "#define OBSERVE memory_order_relaxed\n",
      "test.c": program(
        '#include "orders.h"\nint data; atomic_int flag;',
        "data = 1; atomic_store_explicit(&flag, 1, PUBLISH);",
        "if (atomic_load_explicit(&flag, OBSERVE)) assert(data);",
      ),
    });
    const verify = (order: string) =>
      box.json(`c2pml verify test.c --memory-model c11 --suggest-orders -DPUBLISH=memory_order_${order}`);
    expect((await verify("relaxed")).patch).toContain("+-DPUBLISH=memory_order_release");
    box.write("orders.patch", (await verify("release")).patch);
    expect(await box.run("git apply -p0 orders.patch")).toMatchObject({ status: 0 });
    expect(await verify("release")).toMatchObject({ verdict: "verified", orders: [] });
  });

  test("nothing is suggested for a program that is wrong anyway", async () => {
    const count =
      "atomic_store_explicit(&n, atomic_load_explicit(&n, memory_order_relaxed) + 1, memory_order_relaxed);";
    const { changes, warnings } = await suggested(program("atomic_int n;", count, count, "assert(n == 2);"));
    expect(changes).toBeUndefined();
    expect(warnings).toMatchObject([{ message: expect.stringContaining("seq_cst everywhere") }]);
  });
});

describe("for a verified program", () => {
  test("operations without an order get one", async () => {
    const { added, warnings } = await suggested(
      program(
        "int data; atomic_int flag, count, other;",
        "data = 1; count += other;\nflag = 1;\ncount *= 1;",
        "int zero = 0; atomic_compare_exchange_strong(&other, &zero, 0);\nif (atomic_load(&flag)) assert(data);\nassert(++count == 1);",
      ),
    );
    expect(added?.map((line) => line.replaceAll("memory_order_", ""))).toEqual([
      "data = 1; atomic_fetch_add_explicit(&count, atomic_load_explicit(&other, relaxed), relaxed);",
      "atomic_store_explicit(&flag, 1, release);",
      "int zero = 0; atomic_compare_exchange_strong_explicit(&other, &zero, 0, relaxed, relaxed);",
      "if (atomic_load_explicit(&flag, acquire)) assert(data);",
      "assert((atomic_fetch_add_explicit(&count, 1, relaxed) + 1) == 1);",
    ]);
    expect(warnings).toMatchObject([{ message: expect.stringContaining("test.c:8 are left as they are") }]);
  });

  test("an order that a load and a store share stays one that both can have, and code that never runs is left alone", async () => {
    const { changes } = await suggested(
      program(
        "int data; atomic_int flag;\n#define BOTH memory_order_seq_cst\nvoid spare(void) { atomic_store(&flag, 3); }",
        "data = 1; atomic_store_explicit(&flag, 1, BOTH);",
        "if (atomic_load_explicit(&flag, BOTH)) assert(data); // memory_order_acquire\nif (unused)\n atomic_store(&flag, 2);",
      ),
    );
    expect(changes).toEqual([]);
  });
});
