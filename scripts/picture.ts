/** Takes the README's picture of the HTML page, from the built product. */

import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type * as Library from "../packages/c2pml/src/index.ts";
import { launchChromium } from "../test/support/browser.ts";

process.chdir(resolve(import.meta.dirname, ".."));
const library = createRequire(import.meta.url)(join(process.cwd(), "dist/lib/index.js")) as typeof Library;

const result = await library.verify("harnesses/michael-scott/two-lock-queue.c", {
  harness: "(E|E)DD",
  define: ["NO_TAIL_LOCK"],
});
if (result.verdict !== "violated") throw new Error(`the queue without its tail lock is ${result.verdict}`);

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
await page.setContent(library.formatReport(result, "html"));
// The time differs from run to run, and the picture should change only when the page does.
await page.addStyleTag({ content: ".facts > :last-child { display: none }" });
await page.locator(".why .chip").nth(1).click();
await page.mouse.move(0, 0);
writeFileSync("docs/page.png", await page.screenshot());
await browser.close();
