/** The `chromium` on the path, for the tests of the HTML page, its benchmark and its picture. */

import { spawnSync } from "node:child_process";
import { chromium, type Browser } from "playwright-core";

const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

export function launchChromium(): Promise<Browser> {
  const executablePath = spawnSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).stdout.trim();
  if (!executablePath) throw new Error("this needs Chromium, from the package 'chromium'");
  // Scroll bars take room, which the page has to allow for.
  return chromium.launch({ executablePath, args: FLAGS, ignoreDefaultArgs: ["--hide-scrollbars"] });
}
