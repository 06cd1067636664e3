/** Finds the user's code that a search never reached, including what the analyses had already shown to be dead. */

import * as ir from "@c2pml/ir";
import type { Program, Site, Statement } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { stops } from "../analysis/flow.ts";
import { dissect } from "../analysis/footprints.ts";
import type { Fact } from "../pass.ts";
import { isAssertion } from "../simplify/tidy.ts";
import type { Unreached } from "./source-map.ts";

/** The statements that the model adds for its own sake. */
export const BOOKKEEPING = new Set<ir.Origin | undefined>([
  "clearing",
  "return",
  "roots",
  "entry",
  "formula",
  "buffer",
  "symmetry",
  "retry",
]);

export function isUsersOwn({ site }: Statement): boolean {
  return site.origin === undefined && !site.statement.file.bundled;
}

/** No pass drops these as long as they can run, before the slicing. */
function isLandmark(statement: Statement): boolean {
  return (
    isUsersOwn(statement) &&
    (isAssertion(statement) ||
      (statement.kind === "store" && dissect(statement.address).base.kind === "global" && !isThreadLocal(statement)))
  );
}

function isThreadLocal({ address }: ir.Store): boolean {
  return ir.somePart(address, (part) => part.kind === "global" && part.global.storage === "thread");
}

export const COVERAGE: Fact<Coverage> = { name: "the code that has survived" };

export class Coverage {
  private readonly survivors = new Set<Span>();

  constructor(private readonly source: Program) {}

  noteSurvivors({ procedures }: Program): void {
    for (const { body } of procedures)
      ir.forEachStatement(body, (statement) => isLandmark(statement) && this.survivors.add(statement.site.statement));
  }

  /** Runs a later pass that drops only what cannot run, when stores are to cells and no longer look like landmarks. */
  pruning(program: Program, prune: () => void): void {
    const present = (): Set<Span> => {
      const spans = new Set<Span>();
      for (const { body } of program.procedures)
        ir.forEachStatement(body, (statement) => {
          if ((statement.kind === "store" || isAssertion(statement)) && isUsersOwn(statement))
            spans.add(statement.site.statement);
        });
      return spans;
    };
    const before = present();
    prune();
    const after = present();
    for (const span of before) if (!after.has(span)) this.survivors.delete(span);
  }

  /** `lines` are the statements of the model, each with whether it ran. */
  unreached(lines: readonly (readonly [Statement, boolean])[]): Unreached[] {
    const program = ir.copyProgram({ ...this.source, conditions: [] });
    const dropped = program.procedures
      .flatMap(({ body, origin }) => (origin === "user" ? ir.allStatements(body) : []))
      .filter((statement) => isLandmark(statement) && !this.survivors.has(statement.site.statement));
    const all = [
      ...lines.filter(([{ site }]) => !site.statement.file.bundled && !BOOKKEEPING.has(site.origin)),
      ...dropped.map((statement) => [statement, false] as const),
    ];
    return neverRun(all);
  }
}

/** `abort()` and its like are meant never to be reached. */
function isAlarm(statement: Statement): boolean {
  return statement.kind === "check" && stops(statement);
}

/** The C statements none of whose lines ran, in the order of the source. */
export function neverRun(lines: readonly (readonly [Statement, boolean])[]): Unreached[] {
  return [...ir.groupBy(lines, ([{ site }]) => site.statement).values()]
    .filter((own) => own.every(([, ran]) => !ran) && !own.some(([statement]) => isAlarm(statement)))
    .map((own) => ({
      site: plainSite(own[0][0].site),
      assertion: own.some(([statement]) => isAssertion(statement)),
    }))
    .sort(
      (a, b) =>
        byCodes(a.site.statement.file.path, b.site.statement.file.path) ||
        a.site.statement.start - b.site.statement.start,
    );
}

export function plainSite({ span, statement }: Site): Site {
  return { span, statement };
}

/** `localeCompare` would load the locale data, which takes longer than a small search. */
function byCodes(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
