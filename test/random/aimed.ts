/**
 * Programs that are aimed at one reduction. The seeds go round the scenes. In the first round each scene stands alone,
 * so that nothing can hide what it is to show. After that it is mixed with another, or with random statements.
 */

import type { Dice } from "./dice.ts";
import { listOutcomes, type Listed } from "./endings.ts";
import { Generator, worker } from "./programs.ts";
import { SCENES, collect, start, type Scene } from "./scenes.ts";

export const AIMS = Object.entries(SCENES).flatMap(([reduction, scenes]) =>
  Object.entries(scenes).map(([name, make]) => ({ reduction, name, make })),
);

export const aimOf = (seed: number): (typeof AIMS)[number] => AIMS.at((seed - 1) % AIMS.length)!;

function mixed(scene: Scene, generator: Generator, dice: Dice): Scene {
  const other = dice.pick(...AIMS).make(dice);
  const fits = !other.main && !other.before && dice.oneIn(2);
  const workers = scene.workers.map((own, index) => {
    const added = fits ? (other.workers.at(index) ?? "") : generator.statement();
    return dice.pick(`${own}\n  ${added}`, `${added}\n  ${own}`);
  });
  return { ...scene, workers, after: (scene.after ?? "") + ((fits && other.after) || "") };
}

function written(scene: Scene, generator: Generator): string {
  const { workers, before = "", main, after = "" } = scene;
  const steps = main ? [main] : [...workers.map((_, at) => start(at, at, at)), ...workers.map((_, at) => collect(at))];
  const code = workers.map((body, index) => worker(index, [body]));
  return generator.assemble(code, 3, [before, ...steps, after].filter(Boolean));
}

export function aimedProgram(seed: number, dice: Dice): { program: Listed; options: Scene["options"] } {
  // A mixture is often too large for the explorer. The last attempt is the scene alone.
  for (let attempts = seed > AIMS.length ? 3 : 0; attempts >= 0; attempts--) {
    const [generator, scene] = [new Generator(dice), aimOf(seed).make(dice)];
    const program =
      attempts > 0
        ? listOutcomes(written(mixed(scene, generator, dice), generator), dice)
        : listOutcomes(written(scene, generator), dice, 30_000);
    if (program) return { program, options: scene.options };
  }
  throw new Error(`the scene '${aimOf(seed).name}' is too large for the explorer`);
}
