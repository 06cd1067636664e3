/**
 * Writes a function that a harness can call around one that it cannot, for the user to paste and edit:
 *
 *     void put(struct map *map, const struct entry *entry);
 *       ⟶   void put_wrapper(struct map *map, int value) { struct entry *entry = calloc(…); entry->key = value; put(map, entry); }
 */

import { sizeOf, type Procedure, type Type } from "@c2pml/ir";

interface Parameter {
  readonly name: string;
  readonly type: Type;
  readonly declaration: string;
}

/** `fits` says for each parameter whether a harness can pass it as it is. */
export function wrapperFor(procedure: Procedure, fits: readonly boolean[]): string {
  const { name, signature } = procedure;
  const parameters = parametersOf(procedure);
  const [kept, built] = [true, false].map((wanted) => parameters.filter((_, index) => fits[index] === wanted));
  const number = kept.find(({ type }) => type.kind === "integer")?.name;
  const value = number ?? (parameters.some((parameter) => parameter.name === "value") ? "number" : "value");
  const own = kept.map(({ declaration }) => declaration);
  // The shared object stays first, and the place for a result last.
  if (!number && built.length > 0) own.splice(Number(fits[0] && kept[0].type.kind === "pointer"), 0, `int ${value}`);

  const call = `${name}(${parameters.map((parameter) => parameter.name).join(", ")})`;
  const [result, ending] = endingWith(call, signature.result);
  const body = [...built.flatMap((parameter) => setUp(parameter, value)), ...ending];
  const heading = `${result} ${name}_wrapper(${own.join(", ") || "void"}) {`;
  const needsHeap = body.some((line) => line.includes("calloc("));
  return [...(needsHeap ? ["#include <stdlib.h>"] : []), heading, ...body.map((line) => `  ${line}`), "}"].join("\n");
}

/** The core has no qualifiers, so only the text tells that the last parameter can receive nothing. */
export function endsInConstant(procedure: Procedure): boolean {
  return /^[^*]*\bconst\b[^*]*\*[^*]*$/.test(parametersOf(procedure).at(-1)?.declaration ?? "");
}

function setUp({ name, type, declaration }: Parameter, value: string): string[] {
  const writable = declaration.replace(/\b(const|restrict|register)\s+/g, "").replace(/(\w+)\s*\[[^\]]*\]$/, "*$1");
  if (type.kind === "record") return [`${writable} = {0};`, ...filling(`${name}.`, type, value)];
  if (type.kind !== "pointer") return [`${writable} = ${value};`];
  const { target } = type;
  if (target.kind === "function") return [`${writable} = 0; /* a function of yours */`];
  if (target.kind === "integer" && target.bits === 8)
    return [`${writable} = calloc(2, 1);`, `${name}[0] = '0' + ${value};`];
  const made = `${writable} = calloc(1, sizeof *${name});`;
  return [made, ...(target.kind === "integer" ? [`*${name} = ${value};`] : filling(`${name}->`, target, value))];
}

function firstNumberIn(type: Type): string | undefined {
  return type.kind === "record"
    ? type.fields.find((field) => field.name && field.type.kind === "integer")?.name
    : undefined;
}

function filling(through: string, type: Type, value: string): string[] {
  const member = firstNumberIn(type);
  return member ? [`${through}${member} = ${value};`] : [];
}

/** The wrapper's result type, and its last lines. */
function endingWith(call: string, result: Type): [string, string[]] {
  if (result.kind === "void") return ["void", [`${call};`]];
  const member = firstNumberIn(result.kind === "pointer" ? result.target : result);
  if (result.kind === "record") return member ? ["long", [`return ${call}.${member};`]] : ["void", [`${call};`]];
  if (member) return ["long", [`__auto_type result = ${call};`, `return result ? result->${member} : 0;`]];
  if (result.kind === "pointer") return ["int", [`return ${call} != 0;`]];
  return [sizeOf(result) > 4 ? "long" : "int", [`return ${call};`]];
}

/** As the user wrote them, with their own names for the types, unless a macro made the function. */
function parametersOf({ span, parameters, signature }: Procedure): Parameter[] {
  const written = writtenAfter(span.file.text, span.end);
  const named = parameters.slice(Number(signature.result.kind === "record"));
  return signature.parameters.map((type, index) => {
    const name = named[index].temporary ? `argument${index + 1}` : named[index].name;
    const isWritten = new RegExp(String.raw`\w.*\b${name}\b`).test(written[index] ?? "");
    return { name, type, declaration: isWritten ? written[index] : `${spelled(type)}${name}` };
  });
}

function writtenAfter(text: string, start: number): string[] {
  const pieces = [""];
  let depth = 0;
  for (const token of text.slice(start, start + 2000).match(/\/\*[^]*?\*\/|\/\/.*|\s+|[^]/g) ?? []) {
    if (/^(\s|\/[*/])/.test(token)) pieces[pieces.length - 1] += " ";
    else if (token === "(" && depth++ === 0) continue;
    else if (depth === 0 || (token === ")" && --depth === 0)) break;
    else if (token === "," && depth === 1) pieces.push("");
    else pieces[pieces.length - 1] += token;
  }
  return pieces.map((piece) => piece.replace(/ +/g, " ").trim());
}

function spelled(type: Type): string {
  if (type.kind === "pointer") return `${type.target.kind === "function" ? "void " : spelled(type.target)}*`;
  if (type.kind === "record") return `${type.union ? "union" : "struct"} ${type.name} `;
  if (type.kind === "integer" && type.floating) return `${type.floating.name} `;
  if (type.kind === "integer")
    return `${{ 1: "_Bool", 8: "char", 16: "short", 32: "int", 64: "long", 128: "__int128" }[type.bits]} `;
  return type.kind === "opaque" ? `${type.name} ` : "void ";
}
