/** The HTML page in a real browser, opened from a file. All tests share one browser, and none may see an error or a request. */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { formatHtml, summarize, type Result } from "../packages/report/src/index.ts";
import { AWKWARD, awkward, longCount, lostItem, Script, store, VERIFIED } from "../packages/report/test/stories.ts";
import { launchChromium } from "./support/browser.ts";
import { parseFlags } from "./support/cases.ts";
import { LIB, library, ROOT } from "./support/product.ts";
import { has } from "./support/tools.ts";

const RUNS = {
  queue: 'fixtures/cases/linear/missing-tail-lock.c --harness "(E|E)DD"',
  fences: "examples/flags.c --memory-model tso --suggest-fences",
  orders: "examples/publish.c --memory-model c11 --suggest-orders",
  stale: "fixtures/cases/c11/hazard-pointer.c --memory-model c11 -DREADER_FENCE=memory_order_acq_rel",
  race: "fixtures/cases/c11/cas-failure-order.c --memory-model c11 -DON_FAILURE=memory_order_relaxed",
  stopped: 'fixtures/cases/progress/helping-queue.c --harness "E|E" -DWAIT --check lock-freedom',
};

const soon = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 20_000 });

type Story = { script: Script; result: Result };

/** Eight threads with long names make calls that fill a wide struct and a long list. */
function crowd(): Story {
  const script = new Script("crowd.c", `list = push(list, ${"a_long_argument, ".repeat(9)}0);\nassert(0);\n`);
  const push = script.file.text.split(";")[0];
  for (let k = 1; k <= 40; k++) {
    const [thread, node] = [`background_worker[${k % 8}]`, `node#${k}`];
    script.edge(thread, "call", k, `push(${k})`);
    script.run(thread, push, store("next", `${node}.next`, k > 1 ? `node#${k >> 1}` : "NULL"));
    script.run(thread, "list", store("field", `wide.field${k}`, `${k}`)).edge(thread, "return", k, `push(${k})`);
  }
  script.run("main", "assert(0)");
  return { script, result: script.violated({ kind: "assertion", message: "0", site: script.site("assert(0)") }) };
}

/** A handler runs between the read and the write of `pending++`. */
function interrupted(): Story {
  const script = new Script("signal.c", "pending++;\npending += 2;\nassert(pending == 3);\n");
  const access = (kind: "read" | "write", value: string) => store("pending", "pending", value, kind);
  script.run("main", "pending++", access("read", "0"));
  script.run("main", "pending += 2", access("read", "0"), access("write", "2"));
  script.run("main", "pending++", access("write", "1")).run("main", "assert(pending == 3)", access("read", "1"));
  const result = script.violated({ kind: "assertion", message: "pending is not 3" });
  const steps = result.violation.trace;
  const trace = steps.with(1, { ...steps[1], handler: { signal: "SIGINT", depth: 1 } });
  return { script, result: { ...result, violation: { ...result.violation, trace } } };
}

describe.skipIf(!has("chromium"))("the HTML page", () => {
  let [folder, browser, page] = [] as unknown as [string, Browser, Page];
  const troubles: string[] = [];
  const made = new Map<string, string>();
  let opened = 0;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "c2pml-page-"));
    browser = await launchChromium();
    page = await browser.newPage();
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => troubles.push(message.text()));
    page.on("request", (request) => request.isNavigationRequest() || troubles.push(request.url()));
  });
  beforeEach(() => page.setViewportSize({ width: 1400, height: 860 }));
  afterEach(() => expect(troubles.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser.close();
    rmSync(folder, { recursive: true });
  });

  async function load(html: string, hash = ""): Promise<void> {
    const path = join(folder, `${opened++}.html`);
    writeFileSync(path, html);
    await page.goto(pathToFileURL(path).href + hash);
  }
  function open({ script, result }: Story, others: Result[] = [], hash = ""): Promise<void> {
    const report = others.length > 0 ? summarize([...others, result]) : result;
    const models = [...others.map(() => undefined), script.model];
    return load(formatHtml(report, { sources: [script.file], models, assets: join(LIB, "../page") }), hash);
  }
  async function verify(line: string): Promise<void> {
    const { options, files } = parseFlags(line);
    if (!made.has(line))
      made.set(line, library.formatReport(await library.verify(join(ROOT, files[0]), options), "html"));
    await load(made.get(line)!);
  }
  /** The last of three runs is violated, and `verdict` is what the first was expected to be. */
  function openProject(verdict: "verified" | "violated"): Promise<void> {
    const { script, result } = lostItem();
    return open({ script, result: { ...result, name: "no lock", expected: { verdict: "violated" } } }, [
      { ...VERIFIED, name: "first", expected: { verdict }, checksOff: ["races"] },
      { ...VERIFIED, name: "second", expected: { verdict: "verified" } },
    ]);
  }

  const texts = (selector: string): Promise<string[]> => page.locator(selector).allTextContents();
  const step = async (): Promise<number> =>
    Number((await texts(".step[aria-current] .number")).join().replace(",", ""));
  const stepAfter = async (key: string): Promise<number> => {
    await page.keyboard.press(key);
    return step();
  };
  const goTo = (number: number): Promise<void> => page.getByRole("slider").fill(String(number));
  /** Whether nothing of each such element is cut off by the pane that it scrolls in. */
  const inView = (selector: string): Promise<boolean[]> =>
    page.$$eval(selector, (parts) =>
      parts.map((part) => {
        const [inner, outer] = [part, part.closest(".scroller")!].map((one) => one.getBoundingClientRect());
        return (
          inner.left >= outer.left &&
          inner.right <= outer.right &&
          inner.top >= outer.top &&
          inner.bottom <= outer.bottom
        );
      }),
    );
  /** Each note in the source, after the line that it stands under. */
  const notes = (kind: string): Promise<string[]> =>
    page.$$eval(`.note.${kind}`, (all) =>
      all.map((note) => `${note.parentElement!.querySelector("code")!.textContent.trim()} ⟵ ${note.textContent}`),
    );

  test("steps by keyboard, with the C and the Promela of the step marked", async () => {
    await open(lostItem());
    expect(await texts(".lanes .names .who")).toEqual(["main", "thread 1", "thread 2"]);
    await page.getByRole("button", { name: "Promela" }).click();
    const visited = [];
    for (const key of "ArrowRight ArrowLeft PageUp Home ArrowLeft PageDown ArrowDown ArrowRight".split(" ")) {
      visited.push(await stepAfter(key));
    }
    expect(visited).toEqual([21, 20, 12, 1, 1, 2, 3, 4]);
    expect(await texts(".source .marked")).toEqual(["4    queue->tail->next = node;"]);
    expect(await texts(".model .marked .number")).toEqual(["4"]);
  });

  test("leaves the keys to a pane that scrolls, to the chooser, and to a page that is taller than its window", async () => {
    await open(crowd(), [VERIFIED], "#run=2&step=1");
    for (const [pane, key, side] of [
      [".lanes", "PageDown", "scrollTop"],
      [".source", "ArrowRight", "scrollLeft"],
    ] as const) {
      await page.locator(`${pane} .scroller`).focus();
      expect(await stepAfter(key)).toBe(1);
      await soon(() => page.$eval(`${pane} .scroller`, (part, name) => part[name], side)).toBeGreaterThan(0);
    }
    await page.setViewportSize({ width: 700, height: 860 });
    await page.getByRole("button", { name: "Next" }).focus();
    expect([await stepAfter("PageDown"), await stepAfter("ArrowRight")]).toEqual([1, 2]);
    await page.getByLabel("Run", { exact: true }).press("ArrowUp");
    expect(await texts("h1")).toEqual(["No run has a violation"]);
  });

  test("opens with why the run fails, folded to the steps that it cites", async () => {
    await verify(RUNS.queue);
    expect((await texts(".why p"))[1]).toMatch(/^Before any thread has read that, thread\d overwrites it with node/);
    const cited = (await texts(".why .chip")).map(Number).sort((a, b) => a - b);
    expect((await texts(".step .number")).map(Number)).toEqual(cited);
    expect(await inView(".step")).not.toContain(false);
    await page.locator(".why .chip").first().click();
    expect(await texts(".source .marked code")).toEqual([expect.stringContaining("queue->tail->next = node")]);

    await page.locator(".fold button").first().click();
    expect((await texts(".step .number"))[0]).toBe("1");
    await page.getByRole("button", { name: "Key steps only" }).click();
    const steps = await texts(".step .card");
    expect(steps).toHaveLength(cited.at(-1)!);
    const [call, body] = ["= new_node(0)", "malloc"].map((text) => steps.findIndex((own) => own.includes(text)));
    expect(call).toBeLessThan(body);
  });

  test("draws the calls, and the heap as it is at each step", async () => {
    await open(lostItem());
    expect(await texts(".bar.fails")).toEqual(["dequeue() → empty"]);
    const arrowsTo = (object: string): Promise<number> => page.locator(`.arrow[data-to="${object}"]`).count();
    expect([await arrowsTo("node#2"), await arrowsTo("node#3")]).toEqual([0, 3]);
    await page.getByRole("button", { name: "enqueue(2)" }).click();
    expect(await texts(".object h3")).toEqual(["queue", "node#1", "node#2"]);
    expect([await arrowsTo("node#1"), await arrowsTo("node#2")]).toEqual([2, 2]);
  });

  test.for([1400, 700])("at %i px keeps many threads readable, and every pane at the step", async (width) => {
    await page.setViewportSize({ width, height: 860 });
    await open(crowd());
    for (const number of [158, 2, 87]) {
      await goTo(number);
      expect(await inView(".step[aria-current] .card, .memory .field.written")).toEqual([true, true]);
      const [cursor, names, pane] = await Promise.all(
        [".cursor", ".history .names", ".history .scroller"].map((part) => page.locator(part).boundingBox()),
      );
      expect(cursor!.x).toBeGreaterThanOrEqual(names!.x + names!.width - 1);
      expect(cursor!.x).toBeLessThan(pane!.x + pane!.width);
    }
    const faults = await page.evaluate(() => {
      const boxes = (selector: string) =>
        [...document.querySelectorAll(selector)].map((one) => one.getBoundingClientRect());
      const [names, objects] = [boxes(".lanes .names > *"), boxes(".memory .box")];
      const covers = (box: DOMRect, x: number, y: number) =>
        x > box.left + 1 && x < box.right - 1 && y > box.top + 1 && y < box.bottom - 1;
      const points = [...document.querySelectorAll<SVGPathElement>(".arrow path")].flatMap((path) =>
        Array.from({ length: 40 }, (_, at) =>
          path.getPointAtLength((at / 40) * path.getTotalLength()).matrixTransform(path.getScreenCTM()!),
        ),
      );
      return {
        hasArrows: points.length > 400,
        arrowsOverBoxes: points.filter(({ x, y }) => objects.some((box) => covers(box, x, y))).length,
        namesOverNames: names.filter(({ x, y }) => names.some((box) => covers(box, x, y + 5))).length,
        wrappedLines: boxes(".source .line").filter(({ height }) => height > 20).length,
        narrowPanes: boxes(".player .panel:not([hidden])").filter((box) => box.width < 600 || box.height < 100).length,
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
      };
    });
    expect(faults).toEqual({
      ...{ hasArrows: true, arrowsOverBoxes: 0, namesOverNames: 0 },
      ...{ wrappedLines: 0, narrowPanes: 0, overflow: 0 },
    });
  });

  test("shows every field and every object on request", async () => {
    await open(crowd());
    const fields = page.locator(".box", { hasText: "wide" }).locator(".field");
    expect(await fields.count()).toBe(12);
    await page.getByRole("button", { name: "28 more" }).press("Enter");
    expect(await fields.count()).toBe(40);
    expect(await texts(":focus")).toEqual(["show fewer"]);
    await page.getByRole("button", { name: "more objects" }).click();
    expect(await page.locator(".box.object").count()).toBe(41);
  });

  test("names the memory model, marks a read, and puts fences into the source", async () => {
    await verify(RUNS.fences);
    expect(await texts(".model-name")).toEqual(["TSO memory model"]);
    expect(await texts(".memory .field.read")).toEqual(["you_entered1"]);
    const fence = "⟵ + atomic_thread_fence(memory_order_seq_cst);";
    expect(await notes("mend")).toEqual([`yours = 1; ${fence}`, `mine = 1; ${fence}`]);
    await page.locator(".remedy .link").first().click();
    expect(await texts(".source .marked code")).toEqual(["    yours = 1;"]);
  });

  test("marks suggested orders in the source, also where the run is verified", async () => {
    await verify(RUNS.orders);
    expect(await notes("mend")).toEqual([expect.stringMatching(/atomic_load.* ⟵ acquire, not relaxed$/)]);
    expect(await texts("u.mend")).toEqual(["memory_order_relaxed"]);
    await verify(`${RUNS.race.replace("relaxed", "acquire")} --suggest-orders`);
    expect(await notes("mend")).toContainEqual(expect.stringMatching(/compare_exchange.* ⟵ \w+, not acq_rel$/));
  });

  test("under c11 ties a read to the store that it saw and to the one that it missed", async () => {
    await verify(RUNS.stale);
    await page.locator(".why .chip").nth(1).click();
    const [, saw, missed] = /stale: from step (\d+), misses step (\d+)/.exec((await texts("[aria-current] .card"))[0])!;
    const arc = (kind: string) => page.locator(`.arc.${kind}`).getAttribute("data-step");
    expect([await arc("saw"), await arc("missed")]).toEqual([saw, missed]);
    expect(await texts(".memory .field.read")).toEqual(["currentint#2read as int#1"]);
    expect(await texts(".phrase")).toContain("hazard is NULL (the first value)");
  });

  test("marks both accesses of a race, in the steps and in the source", async () => {
    await verify(RUNS.race);
    expect(await texts(".card.fails > code")).toEqual(["*mine = 5", "assert(*winner == 5)"]);
    expect(await texts("u")).toEqual(["*mine = 5", "*winner"]);
    expect(await page.locator(".arc.races").count()).toBe(1);
    expect(await texts(".remedy code")).toEqual(["acquire on failure, not relaxed"]);
  });

  test("tells the thread that has stopped from the one that waits, and goes round the cycle", async () => {
    await verify(RUNS.stopped);
    const [stopped, waiting] = await Promise.all(["stopped", "waits"].map((tag) => texts(`.who:has(+ .${tag})`)));
    expect(await texts(".fate strong")).toEqual([`${stopped[0]} has stopped at `, `${waiting[0]} spins for ever in `]);
    expect(await stepAfter("ArrowRight")).toBe(Number((await texts(".repeats .number"))[0]));
  });

  test("sets a signal handler's steps off, in the lane of the thread that it interrupts", async () => {
    await open(interrupted());
    expect(await texts(".lanes .names .who")).toEqual(["main"]);
    expect(await texts(".card:has(.signal) > :is(.signal, code)")).toEqual(["SIGINT handler", "pending += 2"]);
    const lefts = await page.$$eval(".card", (cards) => cards.map((card) => card.getBoundingClientRect().left));
    expect(lefts.map((left) => left > lefts[0])).toEqual([false, true, false, false]);
    expect((await texts(".why p"))[0]).toBe(
      "main reads pending as 0 in step 1, and then main's SIGINT handler sets it to 2 in step 2.",
    );
  });

  test("is red only if the project failed, and marks each run", async () => {
    await openProject("verified");
    expect(await page.title()).toBe("c2pml: passed");
    expect(await texts(".project.good > :not(nav)")).toEqual([
      "passed",
      "3 of 3 runs as expected",
      "2 verified, 1 violated",
    ]);
    expect(await texts(".runs .mark")).toEqual(Array(3).fill("✓ as expected"));
    await page.getByRole("cell", { name: "violated" }).click();
    await soon(() => texts(".heading.good .badge")).toEqual(["violated (not-linearizable), as expected"]);

    await openProject("violated");
    expect(await page.title()).toBe("c2pml: failed");
    expect(await texts(".bad .badge")).toEqual(["failed", "verified, but expected violated"]);
    expect((await texts("main")).join()).toContain("data races");
    await page.getByRole("link", { name: "Table of runs" }).click();
    await soon(() => texts(".runs .surprise .mark")).toEqual(["✗ expected violated"]);
  });

  test("keeps the focus on the chooser, and the run and the step in the URL", async () => {
    await openProject("verified");
    await page.getByLabel("Run", { exact: true }).focus();
    for (let run = 1; run <= 3; run++) await page.keyboard.press("ArrowDown");
    expect(await page.locator("select:focus").inputValue()).toContain("no lock");
    await page.getByRole("button", { name: "Back" }).click();
    await page.waitForURL(/#run=3&step=20$/);
    await page.reload();
    expect(await step()).toBe(20);
    await open(lostItem(), [], "#run=7&step=999");
    expect(await step()).toBe(21);
  });

  test("shows users' text as text", async () => {
    await open(awkward(), [{ ...VERIFIED, name: AWKWARD }]);
    for (const selector of ["h1", "option", ".why", ".source .marked", ".names", ".step", ".memory"]) {
      expect((await texts(selector)).join()).toContain(AWKWARD.slice(AWKWARD.indexOf("<")));
    }
    expect(await page.locator("#bold").count()).toBe(0);
  });

  test("builds only a part of a long trace", async () => {
    await open(longCount(5_000));
    expect([await stepAfter("ArrowLeft"), await stepAfter("Home")]).toEqual([10_000, 1]);
    expect(await page.locator(".step").count()).toBeLessThan(300);
  });

  const SIGHTS: Record<string, () => Promise<void>> = {
    "a failed project's table": async () => {
      await openProject("violated");
      await page.getByLabel("Run", { exact: true }).selectOption({ index: 0 });
    },
    "a stale read": async () => {
      await verify(RUNS.stale);
      await page.keyboard.press("ArrowLeft");
    },
    "a harness's cycle": () => verify(RUNS.stopped),
  };
  test.for(Object.keys(SIGHTS))("passes axe at both widths, light and dark: %s", async (name) => {
    await SIGHTS[name]();
    await page.evaluate(axe.source);
    for (const width of [1400, 700]) {
      for (const colorScheme of ["dark", "light"] as const) {
        await page.setViewportSize({ width, height: 860 });
        await page.emulateMedia({ colorScheme });
        // The colours change nothing but contrast.
        const rules = colorScheme === "dark" ? ["color-contrast", "link-in-text-block"] : undefined;
        const faults = await page.evaluate(async (runOnly) => {
          const options = { resultTypes: ["violations" as const], ...(runOnly && { runOnly }) };
          const { violations } = await (window as unknown as { axe: typeof axe }).axe.run(options);
          return violations.flatMap(({ id, nodes }) =>
            nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
          );
        }, rules);
        expect(faults, `${width} px, ${colorScheme}`).toEqual([]);
      }
    }
  });
});
