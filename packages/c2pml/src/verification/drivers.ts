/**
 * Tells the counterexample of a hand-written driver with the C behind the library model that it includes. A model names
 * no files, so the C is looked for, and is taken only if translating it gives that very model.
 */

import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { generateLibrary } from "@c2pml/backend";
import type { Counterexample, Position, Step } from "@c2pml/checker";
import type { Statement } from "@c2pml/ir";
import { DiagnosticError, placeOf, type SourceFile, type Span } from "@c2pml/source";
import { disk, readInput } from "../input/input.ts";
import type { CheckOptions } from "../options.ts";
import { compileInput, subjectOf } from "./program.ts";

type Origins = ReadonlyMap<number, Statement>;

const MOST_ATTEMPTS = 24;

function sourcesIn(folder: string): SourceFile[] {
  try {
    return readdirSync(folder)
      .filter((name) => name.endsWith(".c"))
      .sort()
      .flatMap((name) => disk.header(join(folder, name)) ?? []);
  } catch {
    return [];
  }
}

/** Each file that names one of the model's functions, and all of them together; then each with a macro that it tests. */
function attemptsFor(model: SourceFile, folders: readonly string[]): { files: SourceFile[]; macro?: string }[] {
  const names = [...model.text.matchAll(/^proctype (\w+?)_?\(/gm)].map(([, name]) => name);
  const countIn = ({ text }: SourceFile): number => names.filter((name) => text.includes(name)).length;
  const files = [...new Set(folders.map((folder) => join(folder)))]
    .flatMap(sourcesIn)
    .filter(countIn)
    .sort((a, b) => countIn(b) - countIn(a));
  const withoutMain = files.filter(({ text }) => !/\bmain\s*\(/.test(text));
  const groups = [...withoutMain.map((file) => [file]), ...(withoutMain.length > 1 ? [withoutMain] : [])];
  const tested = ({ text }: SourceFile): string[] =>
    [...text.matchAll(/^\s*#\s*(?:ifn?def|(?:el)?if\s*!?\s*defined\b)\W*(\w+)/gm)].map(([, name]) => name);
  return [
    ...groups.map((group) => ({ files: group })),
    ...groups.flatMap((group) => [...new Set(group.flatMap(tested))].map((macro) => ({ files: group, macro }))),
  ].slice(0, MOST_ATTEMPTS);
}

function originsOf(
  model: SourceFile,
  driver: SourceFile,
  { include = [], idirafter, systemHeaders, define = [], undefine }: CheckOptions,
): Origins | undefined {
  for (const { files, macro } of attemptsFor(model, [dirname(model.path), dirname(driver.path), ...include])) {
    const options = { include, idirafter, systemHeaders, undefine, define: macro ? [...define, macro] : define };
    try {
      const subject = subjectOf(compileInput(readInput(files, options), options), options, { calls: "process" });
      const made = generateLibrary(subject.program, subject.options);
      if (made.text === model.text) return made.origins;
    } catch (error) {
      if (!(error instanceof DiagnosticError)) throw error;
    }
  }
  return undefined;
}

export interface Retold {
  /** The steps of the library stand at their C statements, and those of one statement are one. */
  readonly counterexample: Counterexample;
  /** For each step that stands in C, in order, the lines of the model that it is made of. */
  readonly modelLines: readonly (readonly number[])[];
  readonly sources: ReadonlySet<string>;
}

/** Nothing if the model's C is not at hand. */
export function retold(
  found: Counterexample,
  model: SourceFile,
  driver: SourceFile,
  options: CheckOptions,
): Retold | undefined {
  const origins = originsOf(model, driver, options);
  if (!origins) return undefined;
  const originAt = ({ file, start }: Span): Statement | undefined =>
    file.path === model.path ? origins.get(start) : undefined;
  const siteOf = ({ span, inlinedAt }: Position): Statement["site"] | undefined => originAt(inlinedAt ?? span)?.site;
  const inC = (position: Position, part: "span" | "statement"): Position => {
    const site = siteOf(position);
    return site ? { span: site[part] } : position;
  };

  const steps: Step[] = [];
  const modelLines: number[][] = [];
  const sources = new Set<string>();
  let { cycleStart } = found;
  found.steps.forEach((step, index) => {
    const [position, last] = [inC(step.position, "statement"), steps.at(-1)];
    if (index === found.cycleStart) cycleStart = steps.length;
    if (position === step.position) {
      // An inline of the library, such as an allocator, is one step of the driver that calls it.
      const { span, inlinedAt } = position;
      const isInline = inlinedAt && span.file.path === model.path && inlinedAt.file.path !== model.path;
      const isSame = isInline && last?.process.pid === step.process.pid && last.position.span === inlinedAt;
      if (isSame && index !== found.cycleStart)
        steps[steps.length - 1] = { ...last, writes: [...last.writes, ...step.writes] };
      else steps.push(isInline ? { ...step, position: { span: inlinedAt } } : step);
      return;
    }
    const goesOn =
      last?.process.pid === step.process.pid && last.position.span === position.span && index !== found.cycleStart;
    if (goesOn && !last.printed && !last.started)
      steps[steps.length - 1] = { ...step, position, writes: [...last.writes, ...step.writes] };
    else {
      steps.push({ ...step, position });
      modelLines.push([]);
    }
    const [{ line }, lines] = [placeOf(step.position.span), modelLines.at(-1)!];
    if (!lines.includes(line)) lines.push(line);
    sources.add(placeOf(position.span).file);
  });
  if (found.cycleStart === found.steps.length) cycleStart = steps.length;

  const { position } = found;
  const failed = position && originAt(position.span);
  const meaning =
    failed?.kind === "check"
      ? failed.message
      : failed?.kind === "limit"
        ? `no fault of the program, but a bound of the model: ${failed.reason}`
        : undefined;
  const message = meaning
    ? `${meaning} (${model.path}:${placeOf(position!.span).line}: ${found.message})`
    : found.message;
  const waiting = found.waiting.map((one) => ({ ...one, position: inC(one.position, "statement") }));
  const counterexample = { ...found, message, steps, cycleStart, waiting, position: position && inC(position, "span") };
  return { counterexample, modelLines, sources };
}
