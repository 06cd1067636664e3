import { describe, expect, test } from "vitest";
import { CASES } from "./support/cases.ts";
import { run } from "./support/judge.ts";

test("the cases are found", () => expect(CASES.length).toBeGreaterThan(500));

describe("as written", () => run(CASES));
