/**
 * Compares two models part by part. The models decide whether a part changed. When both sides are C, the C says how:
 * a function is shown as its own source, and its operations come from the IR, which also has the memory orders that a
 * sequentially consistent model leaves out.
 */

import type { Procedure, Program } from "@c2pml/ir";
import type { Model } from "@c2pml/promela";
import { SCHEMA, type Result } from "@c2pml/report";
import { hunksOf } from "./align.ts";
import { localNames, operationsOfC } from "./c-operations.ts";
import { outlineOf, withoutLayout } from "./c-outline.ts";
import { codeFingerprint, programFingerprint } from "./c-structure.ts";
import { concurrencyChanges, type Operations } from "./concurrency.ts";
import { globalNames, operationsOfPromela } from "./promela-operations.ts";
import { linesOf, partsOf, withoutTemporaries, type Part } from "./structure.ts";
import type { ConcurrencyChange, Diff, DiffLine, Outcome, PartChange, VerdictChange } from "./types.ts";

export interface DiffSide {
  readonly name: string;
  /** For C, the parsed text of its translation with a process for each function. */
  readonly model: Model;
  /** For C, what the front end made of it, before any pass. */
  readonly program?: Program;
  /** The same runs in the same order on both sides. */
  readonly results?: readonly Result[];
}

/** One part on one side. A function of a C side may have no part, if nothing calls it. */
interface Version {
  readonly part?: Part;
  readonly procedure?: Procedure;
  readonly globals: ReadonlySet<string>;
  /** The model is the user's own file, so its line numbers mean something. */
  readonly numbered: boolean;
}

const KIND_ORDER: readonly Part["kind"][] = ["function", "inline", "type", "variable", "property", "start order"];

interface Change {
  readonly part: PartChange;
  readonly concurrency: readonly ConcurrencyChange[];
  /** It is a function of the user's C. */
  readonly isOwn: boolean;
  /** Its C differs, perhaps through a macro or a type. */
  readonly edited: boolean;
}

export function diffModels(before: DiffSide, after: DiffSide): Diff {
  const changes = changesBetween(before, after).sort(
    (first, second) => KIND_ORDER.indexOf(first.part.kind) - KIND_ORDER.indexOf(second.part.kind),
  );
  return {
    schema: SCHEMA,
    same: changes.length === 0,
    before: before.name,
    after: after.name,
    concurrency: changes.flatMap(({ concurrency }) => concurrency),
    verdicts: verdictChanges(before.results ?? [], after.results ?? []),
    parts: changes.map(({ part }) => part),
  };
}

function changesBetween(before: DiffSide, after: DiffSide): Change[] {
  const inC = before.program !== undefined && after.program !== undefined;
  if (inC && programFingerprint(before.program) === programFingerprint(after.program)) return [];

  const [old, now] = [before, after].map((side) => versionsOf(side, inC));
  const pairs = [...new Set([...now.keys, ...old.keys])].map((key) => [old.at(key), now.at(key)]);
  const sameModels = pairs.every(([first, second]) => first.part?.fingerprint === second.part?.fingerprint);
  const changes = pairs.flatMap(([first, second]) => compare(first, second, inC, sameModels) ?? []);

  // Once the user's C explains the change, what follows from it in the rest of the model's code is noise.
  const explained =
    changes.some(({ part }) => part.language === "c") &&
    changes.every(({ part, isOwn }) => !isOwn || part.hunks.length > 0);
  const follows = ({ part, isOwn, edited }: Change): boolean =>
    isOwn ? !edited : part.kind === "function" || part.kind === "inline";
  return changes.filter((change) => !(explained && follows(change)));
}

function versionsOf({ model, program }: DiffSide, inC: boolean): { keys: string[]; at: (key: string) => Version } {
  const parts = partsOf(model);
  const procedures = new Map<string, Procedure>();
  for (const procedure of inC ? program!.procedures : []) {
    if (procedure.origin !== "user") continue;
    // A proctype may lack the underscores around its function's name, or gain one where Promela reserves the name. A
    // second static function of one name gets a number.
    const stem = procedure.name.replace(/^_+|_+$/g, "");
    let key = parts.has(`function ${stem}_`) ? `function ${stem}_` : `function ${stem}`;
    for (let count = 2; procedures.has(key); count++) key = `function ${stem}_${count}`;
    procedures.set(key, procedure);
  }
  const common = { globals: globalNames(model), numbered: !program };
  return {
    keys: [...procedures.keys(), ...parts.keys()],
    at: (key) => ({ ...common, part: parts.get(key), procedure: procedures.get(key) }),
  };
}

function compare(old: Version, now: Version, inC: boolean, sameModels: boolean): Change | undefined {
  const [oldCode, newCode] = [old, now].map(({ procedure }) => procedure && codeFingerprint(procedure));
  const edited = oldCode !== newCode;
  // A function without a proctype is inlined somewhere, or is never called.
  const sameModel = old.part || now.part ? old.part?.fingerprint === now.part?.fingerprint : sameModels || !edited;
  const exists = ({ part, procedure }: Version): boolean => part !== undefined || procedure !== undefined;
  if (sameModel && exists(old) !== exists(now)) return undefined;

  const name = (now.procedure ?? old.procedure ?? now.part ?? old.part)!.name;
  const [before, after] = [old, now].map((version) => operationsOf(version, inC, sameModel));
  const concurrency = inC && !edited ? [] : concurrencyChanges(name, before, after);
  if (sameModel && concurrency.length === 0) return undefined;

  const source = edited ? sourceHunks(old.procedure, now.procedure) : [];
  const part: PartChange = {
    kind: (now.part ?? old.part)?.kind ?? "function",
    name,
    change: !exists(old) ? "added" : !exists(now) ? "removed" : "changed",
    ...(source.length > 0 ? { language: "c", hunks: source } : { language: "promela", hunks: modelHunks(old, now) }),
  };
  return { part, concurrency, isOwn: (old.procedure ?? now.procedure) !== undefined, edited };
}

function operationsOf({ part, procedure, globals, numbered }: Version, inC: boolean, sameModel: boolean): Operations {
  if (procedure) {
    // Where the models are the same, any difference in the names of variables is a renaming.
    const locals = sameModel ? localNames(procedure) : new Set<string>();
    const recognize = (target: string): string =>
      withoutLayout(target).replace(/(?<!(?:\.|- >) )\b\w+/g, (name) => (locals.has(name) ? "_" : name));
    return { list: operationsOfC(procedure), recognize };
  }
  const bodies =
    inC || sameModel
      ? []
      : (part?.units ?? []).flatMap((unit) =>
          part?.kind !== "property" && part?.kind !== "start order" && "body" in unit ? unit.body : [],
        );
  return { list: operationsOfPromela(bodies, globals, numbered), recognize: (target) => target };
}

function sourceHunks(old: Procedure | undefined, now: Procedure | undefined): DiffLine[][] {
  const [before, after] = [old, now].map((procedure) => (procedure ? outlineOf(procedure) : []));
  return before && after ? hunksOf(before, after, withoutLayout) : [];
}

function modelHunks(old: Version, now: Version): DiffLine[][] {
  const [before, after] = [old, now].map(({ part, numbered }) => linesOf(part, numbered));
  const loose = hunksOf(before, after, (text) =>
    withoutTemporaries(text)
      .trim()
      .replace(/(?:;| ->)$/, ""),
  );
  return loose.length > 0 ? loose : hunksOf(before, after, (text) => text);
}

function verdictChanges(before: readonly Result[], after: readonly Result[]): VerdictChange[] {
  const outcomeOf = (result: Result): Outcome => ({
    verdict: result.verdict,
    ...(result.verdict === "violated" && { kind: result.violation.kind }),
    ...(result.verdict !== "error" && { states: result.stats.states }),
  });
  return after.slice(0, before.length).map((result, index) => ({
    ...(result.harness !== undefined && { harness: result.harness }),
    before: outcomeOf(before[index]),
    after: outcomeOf(result),
  }));
}
