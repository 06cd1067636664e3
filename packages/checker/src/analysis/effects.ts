/** What each statement reads and writes, found once and shared by every analysis. */

import type { Action, Place, Reception, Value } from "../model/program.ts";

export interface Effects {
  /** Reads that can decide where control goes, or whether the statement fails. */
  readonly reads: Place[];
  /** Reads whose value goes only into the assigned variable, or is only printed. */
  readonly feeds: Place[];
  readonly writes: Place[];
  /** The parts that look beyond variables: at channels, processes or the scheduler. */
  readonly queries: Value[];
  mayFail: boolean;
  /** Of a call: what it may read before it has written it, and what it is sure to write. */
  flow?: { readonly uses: readonly Place[]; readonly kills: readonly Place[] };
  seesPid: boolean;
}

function none(): Effects {
  return { reads: [], feeds: [], writes: [], queries: [], mayFail: false, seesPid: false };
}

export function effectsOfValue(value: Value): Effects {
  const effects = none();
  visit(value, effects, true);
  return effects;
}

export function effectsOf(action: Action): Effects {
  const effects = none();
  switch (action.kind) {
    case "condition":
    case "assert":
    case "evaluate":
      visit(action.value, effects, action.kind !== "evaluate");
      effects.mayFail ||= action.kind === "assert";
      break;
    case "assign":
      visit(action.value, effects, false);
      effects.writes.push(locate(action.target, effects));
      break;
    case "print":
      for (const value of action.values) visit(value, effects, false);
      break;
    case "call":
      for (const value of action.values) visit(value, effects, true);
      effects.mayFail = true;
      break;
    case "send":
      for (const value of [action.channel, ...action.values]) visit(value, effects, true);
      break;
    case "receive":
      visitReception(action, effects);
      for (const { target } of action.patterns) if (target) effects.writes.push(locate(target, effects));
      break;
    case "setPriority":
      for (const value of [action.pid, action.priority]) visit(value, effects, true);
      break;
    case "else":
    case "jump":
    case "join":
    case "exit":
      break;
  }
  return effects;
}

function locate(place: Place, effects: Effects): Place {
  for (const { value } of place.indices) {
    effects.mayFail = true;
    visit(value, effects, true);
  }
  return place;
}

function visitReception({ channel, patterns }: Reception, effects: Effects): void {
  visit(channel, effects, true);
  for (const { equals } of patterns) if (equals) visit(equals, effects, true);
}

function visit(value: Value, effects: Effects, decides: boolean): void {
  switch (value.kind) {
    case "constant":
      return;
    case "load":
      (decides ? effects.reads : effects.feeds).push(locate(value.place, effects));
      return;
    case "unary":
      return visit(value.operand, effects, decides);
    case "binary": {
      const { operator, left, right } = value;
      const mayFail = (operator === "/" || operator === "%") && (right.kind !== "constant" || right.value === 0);
      effects.mayFail ||= mayFail;
      visit(left, effects, decides || operator === "&&" || operator === "||");
      return visit(right, effects, decides || mayFail);
    }
    case "conditional":
      visit(value.condition, effects, true);
      visit(value.then, effects, decides);
      return visit(value.otherwise, effects, decides);
    case "system":
      if (value.name === "_pid") effects.seesPid = true;
      else effects.queries.push(value);
      return;
    case "channel":
      visit(value.channel, effects, true);
      break;
    case "poll":
      visitReception(value, effects);
      break;
    case "run":
      for (const argument of value.arguments) visit(argument, effects, true);
      break;
    case "process":
    case "at":
    case "remote":
      if (value.pid) visit(value.pid, effects, true);
      if (value.kind === "remote") locate(value.place(), effects);
      break;
  }
  effects.queries.push(value);
  effects.mayFail = true;
}
