/** Code for one simple statement: the guard that says whether it can run, and its effect. */

import { fail, textOf } from "@c2pml/source";
import { isUnconditional } from "../analysis/facts.ts";
import type { Action, Edge, Instruction, Node, Proctype, Reception } from "../model/program.ts";
import { capacityOf, channelAt, checkFieldCount, isFull, loadField, poll, removeMessage, send } from "./channels.ts";
import { FrameField, Header } from "./layout.ts";
import { exit, mayExit, setPriority } from "./processes.ts";
import { subroutineOf } from "./subroutines.ts";
import { write, type Site, type Unit } from "./unit.ts";
import { compileValue, storePlace } from "./values.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

/** A site with two more locals, for the addresses of a channel and of a message in it. */
export interface ActionSite extends Site {
  readonly channel: number;
  readonly message: number;
}

function findChannel({ channel }: Pick<Reception, "channel">, site: ActionSite): Code {
  return w.set(site.channel, channelAt(compileValue(channel, site), site));
}

/** Absent if the statement can always run, and for `else`. A send's guard leaves the channel in its local. */
export function compileGuard({ action, proctype }: Instruction, site: ActionSite): Code | undefined {
  switch (action.kind) {
    case "condition":
      return isUnconditional(action) ? undefined : compileValue(action.value, site);
    case "send":
      return [findChannel(action, site), w.not(isFull(w.get(site.channel)))];
    case "receive":
      return poll(action, site);
    case "exit":
      return proctype.role === "process" ? mayExit(site) : w.ZERO;
    default:
      return undefined;
  }
}

export function compileEffect(instruction: Instruction, from: Node, site: ActionSite): Code {
  const { unit, pid } = site;
  const { id, proctype } = instruction;
  const effect = compileAction(instruction, site);
  if (proctype.role !== "process") return effect;
  const begun = unit.mode.traced ? [w.call(unit.host.begin, w.int(id), pid, w.int(+from.inDStep)), effect] : effect;
  return unit.plan.uses.has("_last") ? [begun, w.store8(w.ZERO, unit.layout.state + Header.last, pid)] : begun;
}

function compileAction({ id, action, proctype, position, subroutine }: Instruction, site: ActionSite): Code {
  const { unit } = site;
  const [channel, message] = [w.get(site.channel), w.get(site.message)];
  switch (action.kind) {
    case "evaluate":
      return w.drop(compileValue(action.value, site));
    case "assert": {
      const describe = (): string => `${textOf(position.span).replace(/\s+/g, " ")} failed`;
      const fault = unit.fault(proctype.role === "never" ? "ltl" : "assertion", position, describe);
      return w.when(w.not(compileValue(action.value, site)), unit.raise(w.int(fault)));
    }
    case "assign":
      return storePlace(action.target, compileValue(action.value, site), site);
    case "print": {
      const prints = proctype.role === "process" && (unit.mode.traced || unit.mode.purpose === "simulation");
      if (!prints && !unit.plan.effects[id].mayFail) return w.NOTHING;
      const values = action.values.map((value, at) => write(unit.message + 4 * at, compileValue(value, site)));
      return prints ? [values, w.call(unit.host.print, w.int(id))] : values;
    }
    case "call": {
      const routine = subroutineOf(action.callee, unit, (part, inner) =>
        part.action.kind === "condition"
          ? compileValue(part.action.value, inner)
          : compileAction(part, { ...site, ...inner }),
      );
      const values = action.values.map((value) => compileValue(value, site));
      if (subroutine) return w.call(routine, values);
      return [values, write(unit.openCall, w.int(id + 1)), w.call(routine), write(unit.openCall, w.ZERO)];
    }
    case "send":
      return [findChannel(action, site), w.set(site.message, send(action, channel, site)), notify(action, site)];
    case "receive":
      return [
        findChannel(action, site),
        w.set(site.message, poll(action, site)),
        action.copy
          ? checkBuffered(site)
          : [checkFieldCount(channel, action.patterns.length, site), notify(action, site)],
        action.patterns.map(({ target }, at) =>
          target ? storePlace(target, loadField(message, at, unit), site) : w.NOTHING,
        ),
        action.copy ? w.NOTHING : removeMessage(channel, message, unit),
      ];
    case "setPriority":
      return setPriority(action, site);
    case "exit":
      return exit(proctype, site);
    case "condition":
    case "else":
    case "jump":
    case "join":
      return w.NOTHING;
  }
}

function checkBuffered({ unit, position, channel }: ActionSite): Code {
  return w.when(
    w.not(capacityOf(w.get(channel))),
    unit.fail("model-error", position, "a rendezvous cannot leave its message in the channel"),
  );
}

type Event = Action & { kind: "send" | "receive" };

/** Moves the model's `trace` or `notrace` block on, if it speaks of this kind of event on this channel. */
function notify(action: Event, site: ActionSite): Code {
  const { unit, position } = site;
  const { trace } = unit.plan.program;
  if (!trace) return w.NOTHING;
  const routine = unit.once(action.kind, 3, false, 1, () => followEvent(trace, action.kind, unit));
  const message =
    trace.role === "trace" ? "the trace block does not allow this event" : "this event completes the notrace block";
  const fault = unit.fault("model-error", position, () => message);
  return w.call(routine, compileValue(action.channel, site), w.get(site.message), w.int(fault));
}

function followEvent(trace: Proctype, kind: Event["kind"], unit: Unit): Code {
  const [channel, message, fault] = [w.get(0), w.get(1), w.get(2)];
  const frame = w.int(unit.layout.traceFrame);
  const site: Site = { unit, position: trace.position, pid: w.ZERO, frame, temporary: 3 };
  const end = trace.nodes.find(({ edges }) => edges[0]?.instruction.action.kind === "exit");
  const eventsOf = (edges: readonly Edge[]): (Edge & { event: Event })[] =>
    edges.flatMap((edge) => {
      const { action, position } = edge.instruction;
      if (action.kind === "send" || action.kind === "receive")
        return action.kind === kind ? [{ ...edge, event: action }] : [];
      return action.kind === "exit"
        ? []
        : fail(position.span, `only sends and receives can be in a ${trace.role} block`);
    });
  const onChannel = ({ event }: { event: Event }): Code => w.eq(channel, compileValue(event.channel, site));
  const matches = ({ event }: { event: Event }): Code => {
    const wanted =
      event.kind === "send"
        ? event.values.map((value) => (value.kind === "load" ? undefined : value))
        : event.patterns.map(({ equals }) => equals);
    return wanted.reduce<Code>(
      (all, value, at) => (value ? w.and(all, w.eq(loadField(message, at, unit), compileValue(value, site))) : all),
      onChannel({ event }),
    );
  };
  // Once a notrace block has missed an event it can never match, which a node outside its own stands for.
  const moveTo = (id: number): Code => [w.store32(frame, FrameField.node, w.int(id)), w.give()];
  const missed = trace.role === "trace" ? unit.raise(fault) : moveTo(0);
  const atNodes = trace.nodes.map((node) => [
    eventsOf(node.edges).map((edge) =>
      w.when(
        matches(edge),
        trace.role === "notrace" && edge.target === end ? unit.raise(fault) : moveTo(edge.target.id),
      ),
    ),
    missed,
  ]);
  const inScope = eventsOf(trace.nodes.flatMap(({ edges }) => edges))
    .map(onChannel)
    .reduce(w.or, w.ZERO);
  return w.when(inScope, w.cases(unit.nodeWithin(frame, trace), [...atNodes, w.give()]));
}
