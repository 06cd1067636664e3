/** Plays a script in which a call never returns, and finds the thread that has stopped and keeps it from returning. */

import * as ir from "@c2pml/ir";
import { catchUp, livelock } from "./cycles.ts";
import { Divergence, type Director } from "./director.ts";
import { asItStands, type Ending } from "./endings.ts";
import type { Actor, Entry } from "./journal.ts";
import type { Script } from "./script.ts";
import { pointerIn } from "./stage.ts";

export function noProgress(director: Director, script: Script): Ending {
  const { stage } = director;
  const ending = script.cycle ? livelock(director, script) : blocked(director, script);
  const stuck = ending.starving!;
  if (script.finding.kind === "not-obstruction-free" && stuck.length > 1) throw new Divergence("no thread runs alone");

  const { journal, waiting } = ending;
  const isInCall = (actor: Actor): boolean =>
    journal.findLast((entry) => entry.actor === actor && (entry.kind === "call" || entry.kind === "return"))?.kind ===
    "call";
  const stopped = waiting.filter(({ actor }) => !stuck.includes(actor) && isInCall(actor));
  const watched = script.cycle
    ? journal.slice(ending.cycleStart).filter((entry) => "offset" in entry)
    : [
        stage.objects.locate(
          ir.bitsOf(stage.evaluate(stuck[0].number, pointerIn(stage.next(stuck[0].number)!) ?? ir.constant(0))),
        ),
      ];
  const changesWatched = (entry: Entry): boolean =>
    (entry.kind === "write" || entry.kind === "lock") &&
    watched.some((place) => place?.thing === entry.thing && place.offset === entry.offset);
  const culprit = journal.findLast(
    (entry) => stopped.some(({ actor }) => actor === entry.actor) && changesWatched(entry),
  );
  // Threads that keep each other busy need none to have stopped.
  const other = stopped.find(({ actor }) => actor === culprit?.actor) ?? (stuck.length === 1 ? stopped[0] : undefined);
  return { ...ending, stopped: other, starving: script.cycle && stuck };
}

function blocked(director: Director, { directions, failure, finding, standing }: Script): Ending {
  const { stage } = director;
  const { thread } = failure!;
  director.follow(directions);
  for (const other of stage.machine.running())
    if (other !== thread && standing.has(other)) catchUp(director, other, standing.get(other));
  director.release(thread);
  if (director.runUntil(thread, () => false) !== "blocked")
    throw new Divergence(`thread ${thread} does not have to wait`);
  stage.note(thread, { kind: "step" });
  return { ...asItStands(stage, { ...finding, site: stage.siteOf(thread) }), starving: [stage.actors.get(thread)!] };
}
