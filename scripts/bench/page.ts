/** How long the HTML page takes to open a trace of 10,000 steps, and to move in it. The clock is the browser's own. */

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../../test/support/browser.ts";
import { CLI, SCRATCH } from "./measure.ts";
import { count, milliseconds, table } from "./table.ts";

const STEPS = 10_000;
const MOVES = 200;

/** The threads take turns, so that the search is small and the trace is long. */
const PROGRAM = `#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
struct node { int value; struct node *next; } *list;
sem_t turn[4];
int total;
void *work(void *argument) {
  long me = (long)argument;
  for (int round = 0; round < 10; round++) {
    sem_wait(&turn[me]);
    struct node *node = malloc(sizeof *node);
    node->next = list;
    list = node;
    for (int i = 0; i < 81; i++)
      node->value = total++;
    sem_post(&turn[(me + 1) % 4]);
  }
  return 0;
}
int main(void) {
  pthread_t threads[4];
  for (long k = 0; k < 4; k++) sem_init(&turn[k], 0, k == 0);
  for (long k = 0; k < 4; k++) pthread_create(&threads[k], 0, work, (void *)k);
  for (long k = 0; k < 4; k++) pthread_join(threads[k], 0);
  assert(total == 0);
}
`;

const DRAWN = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))";

/** A script for the page that gives the milliseconds of each move. A move starts with a frame, so it waits for none. */
const timing = (move: string): string => `(async () => {
  const [times, slider] = [[], document.querySelector("input")];
  const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  for (let k = 1; k <= ${MOVES}; k++) {
    await new Promise(requestAnimationFrame);
    const [start, before] = [performance.now(), slider.value];
    ${move};
    await new Promise((done) => setTimeout(done));
    times.push(performance.now() - start);
    if (slider.value === before) throw new Error("the page did not move");
  }
  return times;
})()`;

export async function reportPage(): Promise<string> {
  const [source, file] = [join(SCRATCH, "turns.c"), join(SCRATCH, "turns.html")];
  writeFileSync(source, PROGRAM);
  const { status } = spawnSync(process.execPath, [CLI, "verify", source, "--html", file], { stdio: "ignore" });
  if (status !== 1) throw new Error(`verify exited with ${status}, where it should find a violation`);

  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    const loads: number[] = [];
    for (let round = 0; round < 5; round++) {
      await page.goto("about:blank");
      await page.goto(pathToFileURL(file).href);
      loads.push(await page.evaluate<number>(DRAWN));
    }
    const steps = Number(await page.getByRole("slider").inputValue());
    if (steps < STEPS) throw new Error(`the trace has only ${steps} steps`);
    await page.getByRole("button", { name: "Key steps only" }).click();
    const back = await page.evaluate<number[]>(timing(`press("ArrowLeft")`));
    const jumps = await page.evaluate<number[]>(
      timing(`slider.value = 1 + ((k * 3571) % ${steps}); slider.dispatchEvent(new Event("input"))`),
    );

    const row = (what: string, times: number[], target: string): string[] => {
      const sorted = times.toSorted((first, second) => first - second);
      return [what, ...[sorted[sorted.length >> 1], sorted.at(-1)!].map((time) => milliseconds(time / 1000)), target];
    };
    return table(
      [`${count(steps)} steps, Chromium ${browser.version()}`, "median", "slowest", "target"],
      [
        row("open the page", loads, "1,000 ms"),
        row("one step back", back, "50 ms"),
        row("jump to a far step", jumps, ""),
      ],
    );
  } finally {
    await browser.close();
  }
}
