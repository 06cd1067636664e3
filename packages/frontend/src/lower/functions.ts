/** A function's definition in, the body of its procedure out. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { FunctionDefinition } from "../link/linker.ts";
import type { ParsedBody } from "../syntax/parse.ts";
import { isVariablyModified } from "../types/types.ts";
import { Unsupported } from "../unsupported.ts";
import { Scope, derived } from "./context.ts";
import { defineParameter } from "./declarations.ts";
import { adjustParameter } from "./declarators.ts";
import { resolveTypeName } from "./specifiers.ts";
import { lowerItems, lowerReturn } from "./statements.ts";
import { tidy } from "./tidy.ts";

export function lowerFunction(definition: FunctionDefinition, procedure: ir.Procedure): ir.Statement[] {
  try {
    return lowerBody(definition, procedure, definition.parse());
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return [{ kind: "unsupported", site: { span: error.span, statement: error.span }, message: error.message }];
  }
}

function lowerBody(definition: FunctionDefinition, procedure: ir.Procedure, parsed: ParsedBody): ir.Statement[] {
  const { name, type, span } = definition;
  if (
    !type.prototyped &&
    type.parameters.some((parameter) => parameter.kind === "floating" && parameter.core === ir.FLOAT)
  )
    throw new Unsupported(span, "an old-style definition with a 'float' parameter is not supported");
  const locals = [...procedure.parameters];
  const resultAddress = type.result.kind === "record" ? ir.variable(locals.shift()!) : undefined;
  const variadicArguments = type.variadic ? ir.variable(locals.pop()!) : undefined;
  const cx = derived(definition.cx, "run", span, {
    body: parsed,
    name,
    result: type.result,
    resultAddress,
    variadicArguments,
  });
  cx.scope = new Scope(cx.scope);
  const { code } = cx;
  if (/^__VERIFIER_atomic_(?!begin$|end$)/.test(name)) {
    code.emit({ kind: "section", site: code.site(span), edge: "begin" });
    code.lifetimes.untilFunctionEnds((site) => ({ kind: "section", site, edge: "end" }));
  }
  for (const [index, parameter] of definition.parameters.entries()) {
    const declared = type.parameters[index];
    // The lengths in its type are computed on entry.
    const own = isVariablyModified(declared) ? adjustParameter(resolveTypeName(cx, parameter)) : declared;
    defineParameter(cx, parameter.declarator.name, own, locals[index]);
  }
  const { items, span: whole } = parsed.block;
  lowerItems(cx, items);
  const end: Span = (code.statement = { ...whole, start: whole.end - 1 });
  lowerReturn(cx, name === "main" ? { kind: "number", text: "0", span: end } : undefined, end);
  for (const { label, span } of code.labels.values())
    if (!code.lifetimes.isPlaced(label)) fail(span, `the label '${label.name}' is not defined`);
  return tidy(code.lifetimes.finish());
}
