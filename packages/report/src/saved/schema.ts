/**
 * Reads results back from JSON, which a user may have edited, cut short or mistaken for another file. Whatever passes
 * here can be rendered. Unknown fields are dropped, since a later c2pml may add some within the same schema.
 */

import { failInFile, type SourceFile } from "@c2pml/source";
import * as v from "valibot";
import { CAUSES, CHECKS, ORDERS, SCHEMA, VERDICTS, VIOLATION_KINDS, WARNING_KINDS, WEAK_MODELS } from "../result.ts";
import type { Effect, Result, Violated } from "../result.ts";

type Schema<Output> = v.GenericSchema<unknown, Output>;

function effect(count: Schema<number>): Schema<Effect> {
  const binding = { name: v.string(), value: v.string(), pointsTo: v.optional(v.string()) };
  const cell = { object: v.string(), member: v.string(), order: v.optional(v.picklist(ORDERS)) };
  const step = v.optional(count);
  return v.variant("kind", [
    v.object({ kind: v.literal("assign"), ...binding }),
    v.object({ kind: v.picklist(["read", "stale"]), ...binding, ...cell, missed: step, from: step }),
    v.object({
      kind: v.picklist(["write", "buffer", "flush"]),
      ...binding,
      ...cell,
      before: step,
      update: v.optional(v.boolean()),
    }),
    v.object({ kind: v.literal("fence"), order: v.picklist(ORDERS) }),
    v.object({ kind: v.picklist(["allocate", "free"]), object: v.string(), storage: v.picklist(["heap", "stack"]) }),
    v.object({ kind: v.picklist(["lock", "unlock"]), name: v.string() }),
    v.object({ kind: v.literal("order"), lower: v.string(), upper: v.string() }),
    v.object({ kind: v.literal("spawn"), thread: v.string() }),
    v.object({ kind: v.literal("print"), stream: v.picklist(["stdout", "stderr"]), text: v.string() }),
    v.object({ kind: v.picklist(["call", "return"]), call: v.string(), result: v.optional(v.string()) }),
  ]);
}

/** Built when asked for, so that a run that reads no JSON does not pay for them. */
export function resultSchemas(): { violated: Schema<Violated>; result: Schema<Result> } {
  const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
  const place = { file: v.string(), line: count, column: count };
  const quote = { ...place, statement: v.string() };
  const somewhere = v.partial(v.object({ ...place, source: v.string() })).entries;

  const thread = v.string();
  const call = v.object({
    thread,
    call: v.string(),
    start: count,
    end: v.optional(count),
    result: v.optional(v.string()),
  });
  const change = { from: v.picklist(ORDERS), to: v.picklist(ORDERS) };
  const lesson = v.object({
    kind: v.picklist(["race", "stale", "overtaken"]),
    step: count,
    other: count,
    needs: v.array(v.object({ step: count, ...change, onFailure: v.optional(v.boolean()) })),
  });
  const fields = v.object({
    kind: v.picklist(VIOLATION_KINDS),
    message: v.string(),
    ...somewhere,
    length: v.optional(count),
    property: v.optional(v.string()),
    related: v.optional(v.object({ thread, message: v.string(), ...place, source: v.string(), length: count })),
    lessons: v.optional(v.array(lesson)),
    trace: v.array(
      v.object({
        thread,
        ...quote,
        effects: v.array(effect(count)),
        modelLines: v.optional(v.array(count)),
        handler: v.optional(v.object({ signal: v.string(), depth: count })),
        cancelled: v.optional(v.boolean()),
      }),
    ),
    history: v.optional(v.array(call)),
    cycle: v.optional(v.object({ start: count, starving: v.array(thread) })),
    waiting: v.array(v.object({ thread, ...quote })),
  });
  const violation = v.pipe(
    fields,
    v.check(
      ({ trace, cycle, history = [], lessons = [] }) =>
        (cycle?.start ?? 0) <= trace.length &&
        [
          ...lessons.flatMap(({ step, other, needs }) => [step, other, ...needs.map((need) => need.step)]),
          ...trace.flatMap(({ effects }) => effects.map((one) => ("from" in one && one.from) || -1)),
        ].every((step) => step < trace.length) &&
        history.every(({ start, end = start }) => start <= end && end < trace.length),
      "it refers to a step that is not in the trace",
    ),
  );

  const run = {
    schema: v.literal(SCHEMA),
    name: v.optional(v.string()),
    harness: v.optional(v.string()),
    memoryModel: v.optional(v.picklist(WEAK_MODELS)),
    expected: v.optional(v.object({ verdict: v.picklist(VERDICTS), kind: v.optional(v.picklist(VIOLATION_KINDS)) })),
    warnings: v.optional(v.array(v.object({ kind: v.picklist(WARNING_KINDS), message: v.string() }))),
  };

  const stats = v.object({ states: v.number(), transitions: v.number(), seconds: v.number(), memoryBytes: v.number() });

  const suggestion = {
    orders: v.optional(v.array(v.object({ ...place, ...change, from: v.picklist([...ORDERS, "consume"]) }))),
    patch: v.optional(v.string()),
  };

  const violated = v.object({
    ...run,
    ...suggestion,
    verdict: v.literal("violated"),
    violation,
    fences: v.optional(v.array(v.object({ file: v.string(), line: count, statement: v.string() }))),
    stats,
  });

  const result = v.variant("verdict", [
    v.object({
      ...run,
      ...suggestion,
      verdict: v.literal("verified"),
      properties: v.optional(v.array(v.string())),
      checksOff: v.array(v.picklist(CHECKS)),
      unreached: v.array(v.object({ ...quote, assertion: v.boolean(), thread: v.optional(v.string()) })),
      stats,
    }),
    violated,
    v.object({
      ...run,
      verdict: v.literal("inconclusive"),
      cause: v.picklist(CAUSES),
      reason: v.string(),
      coverage: v.optional(v.number()),
      preemptions: v.optional(v.number()),
      stats,
    }),
    v.object({
      ...run,
      verdict: v.literal("error"),
      diagnostics: v.array(
        v.object({
          message: v.string(),
          ...somewhere,
          callChain: v.optional(v.array(v.object({ ...place, function: v.string() }))),
          alsoAt: v.optional(v.array(v.object(place))),
          missing: v.optional(
            v.object({
              kind: v.picklist(["function", "variable"]),
              name: v.string(),
              library: v.boolean(),
              stub: v.string(),
            }),
          ),
        }),
      ),
    }),
  ]);
  return { violated, result };
}

/** The runs in a file that `verify --json` wrote. */
export function parseResults(file: SourceFile): Result[] {
  const what = "a result of verify --json";
  const data = parseJson(file, what);
  const { result } = resultSchemas();
  return "runs" in data
    ? conform(file, what, v.object({ runs: v.array(result) }), data).runs
    : [conform(file, what, result, data)];
}

export function parseJson({ path, text }: SourceFile, what: string): object {
  try {
    return Object(JSON.parse(text)) as object;
  } catch {
    return failInFile(path, `this is not ${what}: it is not JSON, or it was cut short`);
  }
}

export function conform<Output>({ path }: SourceFile, what: string, schema: Schema<Output>, data: unknown): Output {
  const parsed = v.safeParse(schema, data, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  const fault =
    issue.kind === "validation" && issue.type === "check"
      ? issue.message
      : `expected ${issue.expected}, found ${issue.received}`;
  return failInFile(path, `this is not ${what}: at ${v.getDotPath(issue) ?? "the top"}, ${fault}`);
}
