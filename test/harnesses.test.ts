import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { library, ROOT } from "./support/product.ts";

const FOLDER = join(ROOT, "harnesses");

const PROJECTS = readdirSync(FOLDER).filter((name) => existsSync(join(FOLDER, name, "c2pml.json")));
/** They take half of the time, and run only with `C2PML_ALL_CASES=1`. */
const SLOW = ["bakery", "chase-lev", "hazard-stack", "ticket-lock"];

test.each(PROJECTS.filter((name) => process.env.C2PML_ALL_CASES || !SLOW.includes(name)))(
  "every check of harnesses/%s has the verdict that it expects",
  async (name) => {
    const summary = await library.verifyProject(join(FOLDER, name), { timeout: 60 });
    expect(summary.passed, library.formatReport(summary)).toBe(true);
  },
);
