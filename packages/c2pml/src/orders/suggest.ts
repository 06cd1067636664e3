/** `--suggest-orders`: the weakest change of memory orders that mends a violation, or those that a verified program can spare. */

import { Cutoff } from "@c2pml/checker";
import type { Result, Verified, Violated, Warning } from "@c2pml/report";
import { DiagnosticError, placeOf, type Span } from "@c2pml/source";
import type { Input } from "../input/input.ts";
import type { CheckOptions } from "../options.ts";
import { planC } from "../verification/c.ts";
import { carryOut } from "../verification/goal.ts";
import { compileInput, subjectOf, type Subject } from "../verification/program.ts";
import type { Searcher } from "../verification/searcher.ts";
import { Descent } from "./descent.ts";
import { Editor, type Knob, type Setting } from "./editor.ts";

const MOST_PLACES = 4;

export async function suggestOrders(
  found: Verified | Violated,
  { input, subject }: { readonly input: Input; readonly subject: Subject },
  options: CheckOptions,
  searcher: Searcher,
): Promise<Verified | Violated> {
  const { limits } = searcher;
  const subjectFrom = (version: Input, marksOrders = false): Subject => {
    const compiled = limits.pace(() => compileInput(version, options, { marksOrders }));
    return limits.hold(() => subjectOf(compiled, options, { calls: "inline" }));
  };
  let editor: Editor | undefined, descent: Descent | undefined, doubt: string | undefined;
  let trials = 0;
  const verifies = async (setting: Setting): Promise<boolean> => {
    searcher.task = `trying other orders (${++trials})`;
    let result: Result;
    try {
      ({ result } = await carryOut(planC(subjectFrom(editor!.inputWith(setting)), options), searcher));
    } catch (error) {
      // The program may itself refuse an order, by a static assertion.
      if (error instanceof DiagnosticError) return false;
      throw error;
    }
    if (result.verdict !== "inconclusive") return result.verdict === "verified";
    doubt = result.reason;
    if (result.cause === "time" || result.cause === "interrupted") throw new Cutoff(result.cause);
    return false;
  };
  try {
    editor = new Editor(input, subject.program, (version) => subjectFrom(version, true).program);
    descent = new Descent(editor.knobs, verifies);
    if (found.verdict === "violated") await descent.mend();
    else await descent.weaken(editor.knobs.filter((knob) => hasRun(knob, found)));
  } catch (error) {
    if (!(error instanceof Cutoff)) throw error;
    doubt ??= searcher.explain(error).reason;
  }

  const best = descent?.best;
  const hopeless = editor?.fixed.length
    ? "no change of the orders that can be edited mends this"
    : "no change of orders mends this: it is violated with seq_cst everywhere";
  const messages = [
    ...(doubt === undefined ? [] : [`${best ? "weaker orders may do" : "no orders are suggested"}: ${doubt}`]),
    ...(best || doubt !== undefined ? [] : [hopeless]),
    ...(editor?.fixed.length
      ? [`the orders at ${placesOf(editor.fixed)} are left as they are; write them out by name`]
      : []),
  ];
  const warnings = [...(found.warnings ?? []), ...messages.map((message): Warning => ({ kind: "other", message }))];
  return {
    ...found,
    ...(best && { orders: editor!.changesIn(best), patch: editor!.patchFor(best) }),
    ...(warnings.length > 0 && { warnings }),
  };
}

/** A test says nothing about the order of an operation that it never makes. */
function hasRun({ spot, uses }: Knob, { unreached }: Verified): boolean {
  const isUnreached = (span: Span): boolean => {
    const { file, line } = placeOf(span);
    return unreached.some((place) => place.thread === undefined && place.file === file && place.line === line);
  };
  return !isUnreached(spot.span) && !uses.every(isUnreached);
}

function placesOf(spans: readonly Span[]): string {
  const places = [...new Set(spans.map(placeOf).map(({ file, line }) => `${file}:${line}`))];
  const more = places.length - MOST_PLACES;
  return places.slice(0, MOST_PLACES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
