/** A project file in, its checks out. A field that is unknown or of the wrong kind is an error at its line. */

import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { summarize, type Summary } from "@c2pml/report";
import { fail } from "@c2pml/source";
import { readJson, type JsonFile, type JsonPath } from "../input/json.ts";
import type { Check, CheckOptions, VerifyOptions } from "../options.ts";
import { orRejected } from "../refusal.ts";
import { mapPaths, seenFrom, under } from "../settings/paths.ts";
import { isRecord, oneOf } from "../settings/values.ts";
import { layered, verifyChecks } from "../verify.ts";
import { CHECK_FIELDS, OPTION_FIELDS, PROJECT_FIELDS, PROJECT_FILE, PROJECT_VERSION, type Fields } from "./schema.ts";

export interface WrittenCheck extends Partial<Omit<Check, "sources">> {
  readonly sources?: readonly string[];
  readonly harness?: string | readonly string[];
}

export interface WrittenProject extends Pick<WrittenCheck, "sources" | "options"> {
  readonly $schema?: string;
  readonly version: number;
  readonly checks: readonly WrittenCheck[];
}

export interface ProjectOptions extends VerifyOptions {
  /** Run only the checks whose names contain one of these. */
  readonly only?: readonly string[];
}

function fieldsAt<Shape>(json: JsonFile, path: JsonPath, value: unknown, fields: Fields): Shape {
  if (!isRecord(value)) return json.fail(path, "expected an object");
  const simplified = (name: string): string => name.replace(/[-_]|s$/g, "").toLowerCase();
  for (const [name, given] of Object.entries(value)) {
    if (!Object.hasOwn(fields, name)) {
      const meant = Object.keys(fields).find((known) => simplified(known) === simplified(name));
      const hint = meant ? `did you mean "${meant}"?` : `choose ${oneOf(Object.keys(fields))}`;
      json.fail([...path, name], `there is no field "${name}" here; ${hint}`);
    }
    const { kind } = fields[name];
    if (!kind.accepts(given)) json.fail([...path, name], `"${name}" must be ${kind.expected}`);
  }
  return value as Shape;
}

export function checksIn(file: string): Check[] {
  const json = readJson(file);
  const version = isRecord(json.value) ? json.value.version : undefined;
  if (typeof version === "number" && version > PROJECT_VERSION) {
    json.fail(["version"], `this file is for a newer c2pml; this one reads version ${PROJECT_VERSION}`);
  }
  const project = fieldsAt<WrittenProject>(json, [], json.value, PROJECT_FIELDS);
  for (const name of ["version", "checks"] as const) if (!project[name]) json.fail([], `"${name}" is missing`);
  const located = (path: string): string => under(dirname(file), path);
  const optionsAt = (path: JsonPath, value: unknown = {}): CheckOptions =>
    mapPaths(fieldsAt<CheckOptions>(json, [...path, "options"], value, OPTION_FIELDS), located);
  const common = optionsAt([], project.options);

  return project.checks.flatMap((value, index) => {
    const path = ["checks", index];
    const check = fieldsAt<WrittenCheck>(json, path, value, CHECK_FIELDS);
    const { sources = project.sources ?? [], name = sources[0], harness, expect, kind } = check;
    if (sources.length === 0) json.fail(path, 'this check has no "sources"');
    if (kind && expect !== "violated") json.fail([...path, "kind"], '"kind" needs "expect": "violated"');
    const options = layered(common, optionsAt(path, check.options));
    return [harness]
      .flat()
      .map((one) => ({ name, sources: sources.map(located), options: { ...options, harness: one }, expect, kind }));
  });
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Whether the path names a project, rather than a program or a model. */
export function isProject(path: string): boolean {
  return (
    path.endsWith(".json") ||
    (isFolder(path) && statSync(join(path, PROJECT_FILE), { throwIfNoEntry: false }) !== undefined)
  );
}

/** The nearest project file in the current folder or above it. */
function nearestProject(): string {
  for (let folder = resolve("."); ; folder = dirname(folder)) {
    if (isProject(folder) && isFolder(folder)) return seenFrom(".", join(folder, PROJECT_FILE));
    if (!basename(folder)) break;
  }
  return fail(undefined, `no file was given, and there is no ${PROJECT_FILE} here; 'c2pml init FILE.c' writes one`);
}

/** Runs the checks of project files, each named by its path or its folder. With none, the nearest one is run. */
export async function verifyProject(
  paths: string | readonly string[] = [],
  { only, ...options }: ProjectOptions = {},
): Promise<Summary> {
  const checks = await orRejected(() => {
    const named = [paths].flat().map((path) => (isFolder(path) ? join(path, PROJECT_FILE) : path));
    const all = (named.length > 0 ? named : [nearestProject()]).flatMap(checksIn);
    const unmatched = only?.find((part) => !all.some(({ name }) => name.includes(part)));
    if (unmatched !== undefined) fail(undefined, `no check has '${unmatched}' in its name`);
    return all.filter(({ name }) => only?.some((part) => name.includes(part)) ?? true);
  });
  return Array.isArray(checks) ? verifyChecks(checks, options) : summarize([checks]);
}
