/**
 * Results as SARIF 2.1.0, for code scanning. A violation is a result whose code flow has one thread flow per thread;
 * `executionOrder` gives the interleaving. What kept a run from a verdict is a notification of the invocation.
 */

import type * as Sarif from "sarif";
import { abridge, shownSteps } from "../abridge.ts";
import { byThread } from "../convert/cycle.ts";
import { cycleSentence } from "../ending.ts";
import { narrator, sentenceOf } from "../narration.ts";
import type { Result, Summary, Violated, Violation } from "../result.ts";
import { expectationOf, outcomeOf, runsOf, titleOf, unreachedInAll, wentAsExpected } from "../summary.ts";
import { printable } from "../wording.ts";
import { isInFile, Locator, type InFile, type Region } from "./sarif-locations.ts";
import { rulesFor, type RuleId } from "./sarif-rules.ts";

/** GitHub shows no more steps or related places of one result than these, and refuses a file with more results. */
const MAX_STEPS = 1000;
const MAX_RELATED = 99;
const MAX_RESULTS = 25_000;

interface SarifOptions {
  readonly version: string;
  /** Paths under it are written relative to it. The current folder by default. */
  readonly root?: string;
  /** The file that a run verified, where a violation that has no line of its own is shown. */
  readonly sourceOf?: (run: Result) => string | undefined;
  readonly textOf?: (file: string) => string | undefined;
}

export function formatSarif(report: Result | Summary, tool: SarifOptions): string {
  const runs = runsOf(report);
  const locator = new Locator(tool.root ?? process.cwd(), tool.textOf);
  const results = [
    ...runs.flatMap((run) =>
      run.verdict === "violated" && !wentAsExpected(run) ? [resultOf(run, locator, tool.sourceOf?.(run))] : [],
    ),
    ...unreachedInAll(runs)
      .filter(({ assertion }) => assertion)
      .map((entry): Sarif.Result => {
        const text = `${entry.thread ? `${entry.thread} never reaches` : "No run reaches"} ${entry.statement}`;
        return { ...alert("unreached-assertion", message(text), firstInFile([entry]), locator), level: "warning" };
      }),
  ].slice(0, MAX_RESULTS);
  const rules = rulesFor(results);
  const invocation = {
    executionSuccessful: runs.every(({ verdict }) => verdict !== "error"),
    toolExecutionNotifications: runs.flatMap((run) => notificationsOf(run, locator)),
  };
  const log: Sarif.Log = {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "c2pml", version: tool.version, rules } },
        columnKind: "utf16CodeUnits",
        invocations: [invocation],
        results,
      },
    ],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

/** SARIF reads `{0}` as a placeholder and `[a](b)` as a link, and C is full of both. */
function message(text: string): Sarif.Message {
  return { text: printable(text).replace(/[{}]/g, "$&$&").replaceAll("](", "] (") };
}

function titled(run: Result, text: string): Sarif.Message {
  return message(titleOf(run) ? `${titleOf(run)}: ${text}` : text);
}

/** GitHub refuses the whole file for one result without a location, so a name stands in where there is no file. */
function firstInFile(places: readonly Region[]): InFile {
  return places.find(isInFile) ?? { ...places.find(({ file }) => file?.startsWith("<")), file: "unnamed-input" };
}

function alert(ruleId: RuleId, said: Sarif.Message, place: InFile, locator: Locator): Sarif.Result {
  return {
    ruleId,
    message: said,
    locations: [locator.locate(place)],
    partialFingerprints: { primaryLocationLineHash: locator.fingerprint(place, said.text!) },
  };
}

function resultOf(run: Violated, locator: Locator, source: string | undefined): Sarif.Result {
  const { violation, fences = [] } = run;
  const { kind, related, trace, waiting } = violation;
  const others = [
    ...(related ? [{ ...related, message: `${related.message}, in ${related.thread}` }] : []),
    ...(kind === "deadlock" ? waiting.map((place) => ({ ...place, message: `${place.thread} is blocked here` })) : []),
    ...fences.map((fence) => ({ ...fence, message: "a sequentially consistent fence is needed after this line" })),
  ];
  const place = firstInFile([violation, ...trace.toReversed(), ...waiting, { file: source }]);
  const said = titled(run, [violation.message, cycleSentence(violation) ?? []].flat().join(". "));
  return {
    ...alert(kind, said, place, locator),
    level: "error",
    relatedLocations: others
      .filter(isInFile)
      .slice(0, MAX_RELATED)
      .map((other, id) => ({ id, ...locator.locate(other), message: message(other.message) })),
    codeFlows: trace.length > 0 ? [{ threadFlows: threadFlowsOf(violation, place, locator) }] : [],
  };
}

/** A step that is in no file, as those of a harness are, stands at its thread's next step if it is a call, else at its last. */
function threadFlowsOf(violation: Violation, fallback: InFile, locator: Locator): Sarif.ThreadFlow[] {
  const phrasesAt = narrator(violation);
  const steps = shownSteps(abridge(violation, MAX_STEPS)).map((index) => ({ ...violation.trace[index], index }));
  return [...byThread(steps)].map(([thread, own]) => ({
    id: thread,
    message: message(thread),
    locations: own.map((step, at) => {
      const effects = sentenceOf(phrasesAt(step.index));
      const text = `${step.index + 1}. ${thread}: ${step.statement}${effects && ` — ${effects}`}`;
      const [last, next] = [own.slice(0, at + 1).findLast(isInFile), own.slice(at).find(isInFile)];
      const place = step.effects.some(({ kind }) => kind === "call") ? (next ?? last) : (last ?? next);
      return {
        executionOrder: step.index + 1,
        importance: effects ? "important" : "unimportant",
        location: { ...locator.locate(place ?? fallback), message: message(text) },
      };
    }),
  }));
}

function notificationsOf(run: Result, locator: Locator): Sarif.Notification[] {
  const notes: Sarif.Notification[] = (run.warnings ?? []).map((warning) => ({
    level: "warning",
    message: titled(run, warning.message),
  }));
  if (run.verdict === "inconclusive")
    notes.push({ level: "warning", message: titled(run, `inconclusive: ${run.reason}`) });
  for (const diagnostic of run.verdict === "error" ? run.diagnostics : []) {
    const locations = isInFile(diagnostic) ? [locator.locate(diagnostic)] : undefined;
    notes.push({ level: "error", message: titled(run, diagnostic.message), locations });
  }
  if (run.expected && !wentAsExpected(run)) {
    notes.push({ level: "error", message: titled(run, `${outcomeOf(run)}, but ${expectationOf(run)} was expected`) });
  }
  return notes;
}
