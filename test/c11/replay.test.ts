/** A replay is led through litmus tests at random, with no regard for the axioms. It must judge each run as the oracle does. */

import { compile } from "@c2pml/frontend";
import { expect, test } from "vitest";
import { brokenAxiom } from "../../packages/backend/src/memory-models/c11/replay-axioms.ts";
import { writesReadBy, type Event } from "../../packages/backend/src/memory-models/c11/replay-graph.ts";
import { remedyForLag, remedyForRace } from "../../packages/backend/src/memory-models/c11/replay-remedies.ts";
import { SC } from "../../packages/backend/src/memory-models/sc/model.ts";
import { Stage } from "../../packages/backend/src/replay/stage.ts";
import { Dice, seeds } from "../random/dice.ts";
import { judge, type Graph } from "./axioms.ts";
import { CLASSICS } from "./classics.ts";
import { randomLitmus } from "./generator.ts";
import { litmusSource, parseLitmus, type Litmus } from "./litmus.ts";

const RUNS = 25;

function randomRun(program: ReturnType<typeof compile>, dice: Dice): Stage {
  const stage = new Stage(program, { memory: SC, free: "checked", ignore: ["assertion"], keepsGraph: true });
  const { machine, recorder } = stage;
  const isAtomic = (thread: number): boolean => {
    const operation = stage.next(thread);
    return !!operation && "address" in operation && "order" in operation && operation.order !== "plain";
  };
  // The threads are all started first, and none is joined.
  while (stage.next(1)!.kind !== "join") stage.step(1);
  for (let turns = 0; turns < 20 && machine.running().length > 1 && !recorder!.graph.race; turns++) {
    const thread = dice.pick(...machine.running().filter((number) => number !== 1));
    while (stage.next(thread) && !isAtomic(thread)) stage.step(thread, { value: dice.below(2) });
    const access = stage.next(thread);
    if (!access || !("address" in access)) continue;
    const writes = recorder!.graph.events.filter(
      (event) => event.kind === "write" && (recorder!.entries.get(event) as { text?: string }).text === access.text,
    );
    stage.step(thread, { behind: dice.between(0, writes.length) });
    while (machine.isIndivisible(thread)) stage.step(thread);
  }
  return stage;
}

function graphOf(all: readonly Event[], orders = new Map<Event, Event["order"]>()): Graph & { own: Event[] } {
  const isShared = ({ order, bytes: [byte], thread }: Event): boolean =>
    order !== "plain" ||
    all.some((other) => other.bytes[0] === byte && other.thread !== thread && other.thread * thread > 0);
  const places = [...new Set(all.filter(isShared).flatMap(({ bytes }) => bytes[0] ?? []))];
  const own = all.filter(({ kind, bytes }) => kind === "mark" || kind === "fence" || places.includes(bytes[0]));
  const indexOf = (event: Event | undefined, byte = event!.bytes[0]): number =>
    event ? own.indexOf(event) : own.length + places.indexOf(byte);
  const orderOf = (event: Event): Event["order"] => {
    const partner = event.updates ?? own.find(({ updates }) => updates === event) ?? event;
    return orders.get(event) ?? orders.get(partner) ?? event.order;
  };
  return {
    own,
    events: [
      ...own.map((event) => ({
        ...{
          kind: event.kind === "mark" ? ("fence" as const) : event.kind,
          order: orderOf(event),
          thread: event.thread,
        },
        location: event.bytes[0] && places.indexOf(event.bytes[0]),
      })),
      ...places.map((_, location) => ({ kind: "write" as const, order: "plain" as const, location })),
    ],
    rf: own.flatMap((read, at) => (read.sources ? [[indexOf(writesReadBy(read)[0], read.bytes[0]), at] as const] : [])),
    mo: places.flatMap((byte) =>
      byte.versions.slice(1).map(({ write }, at) => [indexOf(byte.versions[at].write, byte), indexOf(write)] as const),
    ),
    rmw: own.flatMap(({ updates }, at) => (updates ? [[indexOf(updates), at] as const] : [])),
    handovers: own.flatMap(({ follows = [] }, at) => follows.map((earlier) => [indexOf(earlier), at] as const)),
  };
}

/** Gives what was wrong with the runs. */
function judgeRuns(litmus: Litmus, dice: Dice): string[] {
  const text = litmusSource(litmus, []);
  const program = compile([{ path: "litmus.c", text }], {});
  return Array.from({ length: RUNS }, () => {
    const { graph, lags } = randomRun(program, dice).recorder!;
    const [broken, expected] = [brokenAxiom(graph), judge(graphOf(graph.events))];
    // Plain accesses that race need not be coherent.
    if (!graph.race) expect(broken, text).toBe(expected.broken[0]);
    if (expected.broken.length > 0) return expected.broken[0];
    const mended = (needs: ReturnType<typeof remedyForRace>["needs"]) =>
      judge(graphOf(graph.events, new Map(needs.map(({ event, order }) => [event, order]))));
    if (graph.race) {
      const race = graph.race.map((event) => graphOf(graph.events).own.indexOf(event));
      expect(expected.races(), text).toContainEqual(race);
      const { needs } = remedyForRace(graph, graph.race);
      if (needs.length > 0) expect(mended(needs).races(), text).not.toContainEqual(race);
      return "race";
    }
    expect(expected.races(), text).toEqual([]);
    const remedies = [...lags].map(([event, newer]) => remedyForLag(graph, event, newer));
    for (const { needs } of remedies) if (needs.length > 0) expect(mended(needs).broken, text).not.toEqual([]);
    // Just what an interleaving can do needs no remedy.
    if (expected.isAllowedUnder("sc"))
      expect(
        remedies.flatMap(({ needs }) => needs),
        text,
      ).toEqual([]);
    return expected.isAllowedUnder("sc") ? "sc" : "weak";
  });
}

test("a replay refuses just the graphs that break the axioms, finds the races, and its remedies work", () => {
  const tests = [...CLASSICS.map(({ text }) => parseLitmus(text)), ...seeds(15).map(randomLitmus)];
  const found = new Set(tests.flatMap((litmus, at) => judgeRuns(litmus, new Dice(at))));
  expect(found).toEqual(new Set(["sc", "weak", "race", "coherence", "atomicity", "seq_cst"]));
});
