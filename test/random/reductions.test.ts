import { describe, expect, test } from "vitest";
import { REDUCTIONS } from "../../packages/backend/src/options.ts";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library } from "../support/product.ts";
import { AIMS, aimOf, aimedProgram } from "./aimed.ts";
import { Dice, areUsualSeeds, seeds } from "./dice.ts";
import { endingOf, listOutcomes, type Ending, type Listed } from "./endings.ts";
import { expectFirings } from "./firings.ts";
import { randomProgram } from "./programs.ts";

/** The explorer knows nothing of these, so `-O0` is the only judge. */
const STRICTER: VerifyOptions[] = [{ check: ["races"] }, { check: ["leaks"] }, { memoryModel: "tso" }];

/** For each reduction, the programs that were searched without it, and whether that made a difference. */
const tried = new Map<string, boolean[]>(REDUCTIONS.map((name) => [name, []]));

/** Checks that each variant ends as `-O0` does, and that this ends as the explorer does. Gives the variants' endings. */
async function agree(program: Listed, options: VerifyOptions | undefined, variants: VerifyOptions[]) {
  const { text, outcomes, violations } = program;
  const context = (more: VerifyOptions) => `with ${JSON.stringify({ ...options, ...more })}:\n${text}`;
  const run = async (more: VerifyOptions): Promise<Ending> => {
    const ending = await endingOf(text, { ...options, ...more });
    if (!options && ending.kind) expect([...violations], context(more)).toContain(ending.kind);
    return ending;
  };
  const { found } = await run({ without: ["all"] });
  const explored = violations.size > 0 ? { verdict: "violated" } : { verdict: "verified", outcomes };
  if (!options) expect(found, context({ without: ["all"] })).toEqual(explored);
  else if (violations.size > 0 && !options.free) expect(found, context({ without: ["all"] })).toEqual(explored);

  const endings: Ending[] = [];
  for (const variant of variants) {
    endings.push(await run(variant));
    expect(endings.at(-1)!.found, context(variant)).toEqual(found);
  }
  return endings;
}

/** Also tries the program without each of the reductions, and notes which of them fired. */
async function compare(program: Listed, options: VerifyOptions | undefined, names: string[], more: VerifyOptions[]) {
  const [usual, ...others] = await agree(program, options, [
    {},
    ...names.map((name) => ({ without: [name] })),
    ...more,
  ]);
  const model = async (...without: string[]) => {
    const result = await library.translate(
      { path: "random.c", text: program.text },
      { ...options, calls: "inline", without },
    );
    if (result.verdict !== "translated") throw new Error(JSON.stringify(result));
    return result.text;
  };
  let usualModel: string | undefined;
  for (const [at, name] of names.entries())
    tried.get(name)!.push(others[at].states !== usual.states || (usualModel ??= await model()) !== (await model(name)));
}

describe("the same final states, whatever the reductions", () => {
  const aimed = seeds(AIMS.length + 2).map((seed) => [seed, aimOf(seed).reduction, aimOf(seed).name] as const);

  test.each(aimed)("aimed program %i, at %s: %s", async (seed, reduction) => {
    const dice = new Dice(seed);
    const { program, options } = aimedProgram(seed, dice);
    if (seed <= AIMS.length) return compare(program, options, [reduction], []);
    const some = {
      without: REDUCTIONS.filter(() => dice.oneIn(3)),
      calls: dice.pick("inline", "inline", "process"),
    } as const;
    await compare(program, options, [reduction], [some]);
    await agree(program, { ...dice.pick(...STRICTER), ...options }, [{}]);
  });

  test.each(seeds(2))("program %i", async (seed) => {
    for (const dice = new Dice(seed); ;) {
      const program = listOutcomes(randomProgram(dice), dice);
      // Where every run ends alike, losing one goes unnoticed.
      if (!program || (program.violations.size === 0 && program.outcomes.length === 1 && !dice.oneIn(8))) continue;
      await compare(program, undefined, [...REDUCTIONS], [{ calls: "process" }]);
      for (const options of STRICTER) await agree(program, options, [{}]);
      return;
    }
  });

  test.runIf(areUsualSeeds)("every reduction has fired", ({ annotate }) => expectFirings(tried, annotate));
});
