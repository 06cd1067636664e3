/** Code for the expressions that ask about channels, processes and the system, and for `run`. */

import type { Value } from "../model/program.ts";
import { channelQuery, poll } from "./channels.ts";
import { Header, Register } from "./layout.ts";
import { processQuery, remoteQuery, spawn, withoutProgress } from "./processes.ts";
import { read, type Query, type Site } from "./unit.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

export function compileQuery(value: Query, site: Site): Code {
  switch (value.kind) {
    case "system":
      return compileSystem(value, site);
    case "channel":
      return channelQuery(value, site);
    case "poll":
      return w.ne(poll(value, site), w.ZERO);
    case "process":
      return processQuery(value, site);
    case "run":
      return spawn(value, site);
    case "at":
    case "remote":
      return remoteQuery(value, site);
  }
}

function compileSystem({ name }: Value & { kind: "system" }, { unit, pid }: Site): Code {
  switch (name) {
    case "_pid":
      return pid;
    case "_last":
      return w.load8(w.ZERO, unit.layout.state + Header.last);
    case "_nr_pr":
      // SPIN's verifier counts the claim among the processes, although it has no pid.
      return unit.plan.program.claim ? w.add(unit.processCount, w.ONE) : unit.processCount;
    case "timeout":
      return read(Register.timeout);
    case "np_":
      return withoutProgress(unit);
  }
}
