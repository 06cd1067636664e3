/**
 * Fingerprints of C as the front end lowered it, without places and without the names of local variables. Equal ones
 * mean equal code, so whatever differs in its model came from elsewhere, or is only a name.
 */

import type { Global, Procedure, Program, RecordType } from "@c2pml/ir";

/** These quote the source, or say where it is. */
const QUOTATIONS = new Set(["site", "span", "text", "message"]);

export function codeFingerprint(thing: Procedure | Global): string {
  const numbers = new Map<object, number>();
  return JSON.stringify(thing, (key, value: unknown) => {
    if (QUOTATIONS.has(key)) return undefined;
    if (typeof value === "bigint") return String(value);
    if (typeof value !== "object" || value === null) return value;
    if (key === "procedure" || key === "global") return (value as Procedure | Global).name;
    if ("fields" in value) return (value as RecordType).fields.map(({ name, offset }) => `${name}@${offset}`).join();
    const isUnnamed = "temporary" in value || ("written" in value && !value.written);
    if (!isUnnamed) return value;
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return { ...value, name: numbers.get(value) };
  });
}

export function programFingerprint({ globals, procedures }: Program): string {
  return [...globals, ...procedures].map(codeFingerprint).sort().join("\n");
}
