/**
 * RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing sequential consistency in C/C++11", 2017) with the release
 * sequences of C++20, written as its definition reads. Nothing here comes from the product.
 */

import { Relation } from "./relation.ts";

export type Order = "plain" | "relaxed" | "acquire" | "release" | "acq_rel" | "seq_cst";

export interface Event {
  readonly kind: "read" | "write" | "fence";
  readonly order: Order;
  /** A fence has none. */
  readonly location?: number | string;
  /** The first value of a location has none, and comes before all that threads do. */
  readonly thread?: number | string;
  /** It is part of a read-modify-write, or of an attempt at one. */
  readonly isLocked?: boolean;
}

type Pairs = readonly (readonly [number, number])[];

/** The events of each thread stand in its program order. A read-modify-write is a read and a write, joined by `rmw`. */
export interface Graph {
  readonly events: readonly Event[];
  readonly rf: Pairs;
  /** Its transitive closure is meant. */
  readonly mo: Pairs;
  readonly rmw: Pairs;
  /** What else synchronises, such as the start of a thread. */
  readonly handovers?: Pairs;
}

export interface Judgement {
  /** The axioms of `c11` that the graph breaks. */
  readonly broken: readonly string[];
  /** The pairs of events that race. */
  races(): [number, number][];
  isAllowedUnder(model: "sc" | "tso"): boolean;
}

export function judge(graph: Graph): Judgement {
  const { events } = graph;
  const size = events.length;
  const between = (holds: (a: Event, b: Event) => boolean) =>
    Relation.where(size, (a, b) => holds(events[a], events[b]));
  /** `[set]` */
  const only = (holds: (event: Event) => boolean) =>
    new Relation(
      size,
      events.flatMap((event, at) => (holds(event) ? [[at, at] as const] : [])),
    );

  const fence = only(({ kind }) => kind === "fence");
  const atomicRead = only(({ kind, order }) => kind === "read" && order !== "plain");
  const atomicWrite = only(({ kind, order }) => kind === "write" && order !== "plain");
  const release = only(({ kind, order }) => kind !== "read" && ["release", "acq_rel", "seq_cst"].includes(order));
  const acquire = only(({ kind, order }) => kind !== "write" && ["acquire", "acq_rel", "seq_cst"].includes(order));
  const sc = only(({ order }) => order === "seq_cst");
  const scFence = sc.and(fence);
  const loc = between((a, b) => a.location !== undefined && a.location === b.location);

  const sb = Relation.where(size, (a, b) =>
    events[a].thread === undefined ? events[b].thread !== undefined : events[a].thread === events[b].thread && a < b,
  );
  const rf = new Relation(size, graph.rf);
  const mo = new Relation(size, graph.mo).plus();
  const rmw = new Relation(size, graph.rmw);
  const handovers = new Relation(size, graph.handovers);

  const rb = rf.inverse().seq(mo);
  const eco = rf.or(mo).or(rb).plus();
  const rs = atomicWrite.seq(rf.seq(rmw).star());
  const sw = release.seq(fence.seq(sb).maybe()).seq(rs).seq(rf).seq(atomicRead).seq(sb.seq(fence).maybe()).seq(acquire);
  const hb = sb.or(sw).or(handovers).plus();
  const sbElsewhere = sb.without(loc);
  const scb = sb.or(sbElsewhere.seq(hb).seq(sbElsewhere)).or(hb.and(loc)).or(mo).or(rb);
  const pscBase = sc
    .or(scFence.seq(hb.maybe()))
    .seq(scb)
    .seq(sc.or(hb.maybe().seq(scFence)));
  const pscFences = scFence.seq(hb.or(hb.seq(eco).seq(hb))).seq(scFence);

  const axioms = {
    coherence: hb.seq(eco.maybe()).isIrreflexive(),
    atomicity: rmw.and(rb.seq(mo)).isEmpty() && rmw.seq(eco).isIrreflexive(),
    seq_cst: pscBase.or(pscFences).isAcyclic(),
    "no thin air": sb.or(rf).or(handovers).isAcyclic(),
  };
  const broken = Object.entries(axioms).flatMap(([name, holds]) => (holds ? [] : [name]));

  return {
    broken,
    races() {
      const conflict = between((a, b) => [a.kind, b.kind].includes("write") && [a.order, b.order].includes("plain"));
      const unordered = conflict.and(loc).without(hb).without(hb.inverse());
      return unordered.pairs().filter(([a, b]) => a < b);
    },
    // Each of the two has its own definition, so that a test can see whether `c11` allows all that they do.
    isAllowedUnder(model) {
      const communication = rf.or(mo).or(rb);
      if (!axioms.atomicity) return false;
      if (model === "sc") return sb.or(handovers).or(communication).isAcyclic();
      const drains = ({ kind, order, isLocked }: Event): boolean =>
        isLocked || (kind !== "read" && order === "seq_cst");
      const mayPass = between((a, b) => a.kind === "write" && b.kind === "read" && !drains(a) && !drains(b));
      const counts = only((event) => event.kind !== "fence" || drains(event));
      const kept = counts.seq(sb).seq(counts).without(mayPass).or(handovers);
      return sb.and(loc).or(communication).isAcyclic() && kept.or(rf.without(sb)).or(mo).or(rb).isAcyclic();
    },
  };
}
