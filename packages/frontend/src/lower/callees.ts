/** Evaluates the operands of a call, and finds what it goes to: a builtin, a definition, the library or a pointer. */

import { fail, type Span } from "@c2pml/source";
import { functionBuiltin, specialForm } from "../builtins/index.ts";
import { namedStream } from "../builtins/printing.ts";
import type { FunctionDefinition } from "../link/linker.ts";
import { missingFunction, passOver } from "../link/missing.ts";
import { aliased, libraryNameOf, refusalOf } from "../link/symbols.ts";
import type { Expression, ExpressionOf } from "../syntax/tree.ts";
import { INT, VOID_POINTER, isScalar, passedAs, spell } from "../types/types.ts";
import type { FunctionType, Type } from "../types/types.ts";
import { callDefinition, emitCall } from "./calls.ts";
import { standIn, unsupported } from "./context.ts";
import type { Context, Place, Value } from "./context.ts";
import { convert, promoteArgument } from "./conversions.ts";
import { lowerValue } from "./expressions.ts";
import { accessed } from "./places.ts";
import { chosen } from "./selection.ts";
import { convertArgument } from "./transparent-unions.ts";

export function lowerCall(cx: Context, node: ExpressionOf<"call">, used: boolean): Place | Value {
  const outer = cx.measured;
  cx.measured = undefined;
  const result = dispatch(cx, node, used);
  cx.measured = outer;
  if (!used && result.kind === "value") cx.code.forget(result.expression);
  return result;
}

function dispatch(cx: Context, node: ExpressionOf<"call">, used: boolean): Place | Value {
  const { span } = node;
  const callee = chosen(cx, node.callee);
  const binding = callee.kind === "name" ? cx.scope.lookUp(callee.name) : undefined;
  if (callee.kind === "name" && (!binding || (binding.kind === "entity" && binding.type.kind === "function")))
    return callByName(cx, node, callee.name, binding?.type as FunctionType | undefined, used);

  const operand = operandsOf(cx, node);
  const pointer = operand(() => lowerValue(cx, callee));
  const type = pointer.type.kind === "pointer" ? pointer.type.target : pointer.type;
  if (type.kind !== "function") fail(callee.span, `'${spell(pointer.type)}' is not a function, so it cannot be called`);
  checkCount(type, node, "the function");
  const values = lowerArguments(node.arguments, (argument) => operand(() => lowerValue(cx, argument)));
  const known = pointer.expression.kind === "procedure" && cx.linker.definitions.get(pointer.expression.procedure);
  if (known) return callDeclared(cx, known, type, values, span);
  const parameters = type.prototyped ? type.parameters : values.map((value) => promoteArgument(cx, value, span).type);
  return emitCall(cx, pointer.expression, { ...type, parameters }, values, span);
}

/** The way to lower the callee and each argument. They may interleave, and a sequence point follows them all. */
function operandsOf({ code: { order } }: Context, node: Expression): (lower: () => Value) => Value {
  const before = order.sequenced(() => order.here());
  return (lower) => {
    const part = before(() => order.operand(node));
    const value = part(lower);
    return value.type.kind === "record" ? { ...value, part } : value;
  };
}

/** The usual order is gcc's, from the last to the first. */
function lowerArguments(nodes: readonly Expression[], lower: (node: Expression) => Value): Value[] {
  return nodes.toReversed().map(lower).reverse();
}

function checkCount(type: FunctionType, { arguments: given, span }: ExpressionOf<"call">, name: string): void {
  const wanted = type.parameters.length;
  if (!type.prototyped || given.length === wanted || (type.variadic && given.length > wanted)) return;
  const count = `${type.variadic ? "at least " : ""}${wanted} argument${wanted === 1 ? "" : "s"}`;
  fail(span, `${name} takes ${count}, not ${given.length}`);
}

function callByName(
  cx: Context,
  node: ExpressionOf<"call">,
  spelled: string,
  declared: FunctionType | undefined,
  used: boolean,
): Place | Value {
  const { span } = node;
  const binding = cx.scope.lookUp(spelled);
  const entity = binding?.kind === "entity" ? binding.entity : cx.linker.entity(cx.unit, spelled);
  const refusal = refusalOf(entity);
  if (refusal) return passOver(cx, span, refusal, declared?.result ?? INT);
  const written = libraryNameOf(entity);
  const name = written.replace(/^__builtin_/, "");
  // SV-COMP programs define `reach_error` themselves, and the call is still where the error is.
  const own = aliased(entity).definition !== undefined && written !== "reach_error";
  const form = !own && specialForm(written);
  if (form) return form(cx, node);

  if (declared) checkCount(declared, node, `'${spelled}'`);
  const builtin = own ? undefined : (functionBuiltin(written) ?? functionBuiltin(name));
  const nodes = node.arguments.map((argument, index) =>
    index === 0 && !own && USES_FIRST.test(name) ? accessed(argument) : argument,
  );
  // Printing knows `stdout` and `stderr` by name, so they are loaded only if the library gets the call.
  const waits = (argument: Expression): boolean => builtin !== undefined && namedStream(cx, argument) !== undefined;
  const operand = operandsOf(cx, node);
  let values = lowerArguments(nodes, (argument) =>
    waits(argument) ? standIn(cx, VOID_POINTER) : operand(() => lowerValue(cx, argument)),
  );
  const result = cx.code.order.call(() =>
    builtin?.({ cx, name: written, values, nodes, span, used, declared, measured: cx.measured }),
  );
  if (result) return asDeclared(cx, result, declared, span);
  values = values.map((value, index) => (waits(nodes[index]) ? lowerValue(cx, nodes[index]) : value));
  if (cx.mode !== "run" && declared)
    return emitCall(cx, standIn(cx, declared).expression, { ...declared, parameters: [], variadic: false }, [], span);

  const definition = cx.linker.resolve(entity) ?? cx.linker.resolve(cx.linker.entity(cx.unit, name));
  if (definition?.kind === "function") return callDeclared(cx, definition, declared, values, span);
  const returned = declared?.result ?? INT;
  if (UNSUPPORTED_FUNCTIONS.test(written)) return passOver(cx, span, `'${written}' is not supported`, returned);
  if (declared?.prototyped) return missingFunction(cx, entity, declared, span);
  const parameters = values.map((value) => promoteArgument(cx, value, span).type);
  const type = {
    kind: "function",
    qualifiers: 0,
    result: returned,
    parameters,
    variadic: false,
    prototyped: true,
  } as const;
  return missingFunction(cx, entity, type, span);
}

/** The functions that surely access what their first argument points to. */
const USES_FIRST =
  /^(__atomic_(?!.*lock_free)|__sync_|pthread_(create|once|mutex|cond|rwlock|spin|barrier)|sem_|mtx_|cnd_|thrd_create$|(un)?lock$)/;

const UNSUPPORTED_FUNCTIONS =
  /^__(builtin|atomic|sync)_|^_*((sig)?(set|long)jmp|v?fork|(get|set|make|swap)context|signal|sigaction|mmap)$/;

function asDeclared(cx: Context, result: Value, declared: FunctionType | undefined, span: Span): Value {
  if (!declared) return result;
  if (result.type.kind === "void") return declared.result.kind === "void" ? result : standIn(cx, declared.result);
  return convert(cx, result, declared.result, span);
}

/** The declaration that the caller sees may differ from the definition, or be missing. */
function callDeclared(
  cx: Context,
  definition: FunctionDefinition,
  declared: FunctionType | undefined,
  values: readonly Value[],
  span: Span,
): Value {
  const { type, name } = definition;
  const seen = declared?.prototyped ? declared.parameters : [];
  const passed = values.map((value, index) => (seen[index] ? convertArgument(cx, value, seen[index], span) : value));
  const agree = (from: Type | undefined, to: Type): boolean =>
    from !== undefined &&
    (isScalar(from)
      ? isScalar(to) && (from.kind === "floating") === (to.kind === "floating")
      : cx.linker.types.of(from) === cx.linker.types.of(to));
  const results =
    !declared || [declared.result.kind, type.result.kind].includes("void") || agree(type.result, declared.result);
  if (results && type.parameters.every((parameter, index) => agree(passed[index]?.type, passedAs(parameter))))
    return asDeclared(cx, callDefinition(cx, definition, passed, span), declared, span);
  return unsupported(cx, span, `this call does not match the definition of '${name}'`, declared?.result ?? type.result);
}
