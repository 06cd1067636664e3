/** The fields of `c2pml.json`, and the JSON Schema that is made from them. */

import type { ViolationKind } from "@c2pml/report";
import { SETTING_NAMES, SETTINGS, type Setting } from "../settings/table.ts";
import * as values from "../settings/values.ts";

export const PROJECT_FILE = "c2pml.json";
export const PROJECT_VERSION = 1;

export type Fields = Readonly<Record<string, Pick<Setting, "kind" | "description">>>;

const KINDS = Object.keys({
  ...{ assertion: 0, deadlock: 0, "null-dereference": 0, "use-after-free": 0, "double-free": 0, "invalid-free": 0 },
  ...{
    "out-of-bounds": 0,
    "division-by-zero": 0,
    "lock-misuse": 0,
    "uninitialized-read": 0,
    "not-linearizable": 0,
    "not-lock-free": 0,
    "not-obstruction-free": 0,
  },
  ...{ ltl: 0, livelock: 0, "data-race": 0, "memory-leak": 0, "signed-overflow": 0, "model-error": 0 },
} satisfies Record<ViolationKind, 0>);

/** An object or a list whose insides are tested on their own, so that an error points into it. */
function nested(expected: string, schema: object, accepts: (value: unknown) => boolean): values.ValueKind {
  return { ...values.text, expected, schema, accepts };
}

const options = nested("an object", { $ref: "#/definitions/options" }, values.isRecord);
const sources = values.listOf(values.text);
const harnesses = values.listOf(values.text);

/** A shard belongs to one job of a scheduler, and a harness to one check. */
export const OPTION_FIELDS: Fields = Object.fromEntries(
  SETTING_NAMES.filter((name) => name !== "shard" && name !== "harness").map((name) => [name, SETTINGS[name]]),
);

export const CHECK_FIELDS: Fields = {
  name: { kind: values.text, description: "what reports call this check; by default its first source" },
  sources: { kind: sources, description: "the C files, or one Promela model, relative to this file" },
  harness: {
    kind: nested(
      "a harness or a list of them",
      { anyOf: [values.text.schema, { ...harnesses.schema, minItems: 1 }] },
      (value) => values.text.accepts(value) || (harnesses.accepts(value) && (value as unknown[]).length > 0),
    ),
    description: "the calls to test in place of main; a list makes one check of each",
  },
  options: { kind: options, description: "options of this check, on top of the project's" },
  expect: { kind: values.choice("verified", "violated"), description: "the verdict that passes; verified by default" },
  kind: { kind: values.choice(...KINDS), description: "the kind of violation that is expected" },
};

export const PROJECT_FIELDS: Fields = {
  $schema: { kind: values.text, description: "where an editor finds this schema" },
  version: {
    kind: nested(String(PROJECT_VERSION), { const: PROJECT_VERSION }, (value) => value === PROJECT_VERSION),
    description: "the version of this format",
  },
  sources: { kind: sources, description: "the sources of every check that names none" },
  options: { kind: options, description: "options of every check" },
  checks: {
    kind: nested(
      "a list of at least one check",
      { type: "array", minItems: 1, items: { $ref: "#/definitions/check" } },
      (value) => Array.isArray(value) && value.length > 0,
    ),
    description: "the verifications that c2pml verify runs, in order",
  },
};

function objectSchema(fields: Fields): object {
  const properties = Object.entries(fields).map(([name, { kind, description }]): [string, object] => [
    name,
    "$ref" in kind.schema ? { description, allOf: [kind.schema] } : { description, ...kind.schema },
  ]);
  return { type: "object", additionalProperties: false, properties: Object.fromEntries(properties) };
}

export function projectSchema(): object {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "c2pml project",
    required: ["version", "checks"],
    ...objectSchema(PROJECT_FIELDS),
    definitions: { check: objectSchema(CHECK_FIELDS), options: objectSchema(OPTION_FIELDS) },
  };
}
