/**
 * What a thread may still do decides what the model has to remember: an old message only while a thread that may read it
 * has not seen a newer one, an access only while a thread that may conflict with it does not know of it. Each such
 * possibility is an *interest*, a bit of one `int`. Where there are too many they share bits, which only keeps more.
 */

import * as ir from "@c2pml/ir";
import type { Procedure, Statement } from "@c2pml/ir";
import { invocationsIn } from "../../analysis/calls.ts";
import { graphOf, leaving, solveBackward } from "../../analysis/flow.ts";
import type { Kind } from "./locations.ts";

/** To make an access that can be the later one of a race; such a write; such a plain access; to take an older message. */
export type Wish = "access" | "write" | "plain" | "older";

/** The thread may pass on what it knows; it may come to a fence that acquires; to a store that does not release; its step may end before another event. */
export const [RELAYS, FENCES, STORES, RESTS] = [-1, -2, -3, -4];

const MOST_INTERESTS = 30;

export class Interests {
  private readonly numbers = new Map<Kind, Map<Wish, number>>();
  private readonly after = new Map<Statement, ReadonlySet<number>>();
  private readonly totals = new Map<Procedure, Set<number>>();
  private made = 0;

  get count(): number {
    return Math.min(this.made, MOST_INTERESTS);
  }

  add(kind: Kind, wish: Wish): number {
    const own = ir.remembered(this.numbers, kind, () => new Map<Wish, number>());
    return ir.remembered(own, wish, () => this.made++ % MOST_INTERESTS);
  }

  /** Those of the wishes that something depends on. */
  find(kind: Kind, wishes: readonly Wish[]): number[] {
    return wishes.flatMap((wish) => this.numbers.get(kind)?.get(wish) ?? []);
  }

  /**
   * `eventOf` gives the interests of a statement that the model follows. By a `solo` statement the main thread has joined
   * all others and knows everything, so what comes after it asks for nothing to be kept.
   */
  solve(
    procedures: readonly Procedure[],
    solo: ReadonlySet<Statement>,
    eventOf: (statement: Statement) => readonly number[] | undefined,
  ): void {
    const invocations = new Map(procedures.map((procedure) => [procedure, invocationsIn(procedure)]));
    const own = new Map(
      procedures.map((procedure) => [
        procedure,
        ir.allStatements(procedure.body).flatMap((statement) => eventOf(statement) ?? []),
      ]),
    );
    for (const procedure of procedures) {
      const reached = new Set([procedure]);
      for (const caller of reached) for (const call of invocations.get(caller) ?? []) reached.add(ir.calleeOf(call)!);
      this.totals.set(procedure, new Set([...reached].flatMap((member) => own.get(member) ?? [])));
    }
    const called = new Set(
      [...invocations.values()].flat().flatMap((call) => (call.kind === "call" ? ir.calleeOf(call) : [])),
    );
    const everything = [RELAYS, FENCES, STORES, ...[...own.values()].flat()];
    const events = new Map<Statement, (readonly number[])[]>();
    for (const procedure of procedures) {
      const transfer = (statement: Statement, items: Set<number>): void => {
        const { kind } = statement;
        const found = ir.remembered(events, statement, () =>
          (kind === "if" || kind === "loop" ? [] : ir.allStatements([statement]))
            .map(eventOf)
            .filter((event) => !!event),
        );
        if (found.length > 0) items.delete(RESTS);
        const inherited =
          kind === "return" && called.has(procedure) ? everything : (this.totals.get(ir.calleeOf(statement)!) ?? []);
        for (const item of [...found.flat(), ...inherited]) items.add(item);
        if (solo.has(statement)) items.clear();
        if (
          solo.has(statement) ||
          kind === "yield" ||
          kind === "call" ||
          kind === "exit" ||
          (kind === "return" && found.length === 0)
        )
          items.add(RESTS);
      };
      const graph = graphOf(procedure.body, "whole");
      const entering = solveBackward(graph, transfer);
      for (const block of graph) {
        const items = leaving(block, entering);
        for (const statement of block.statements.toReversed()) {
          if (events.get(statement)?.length) this.after.set(statement, new Set(items));
          transfer(statement, items);
        }
      }
    }
  }

  /** Nothing for a statement that has no event, or that is part of an indivisible one. */
  following(statement: Statement): ReadonlySet<number> | undefined {
    return this.after.get(statement);
  }

  /** Of a thread that starts in the procedure. */
  ofProcedure(procedure: Procedure): ReadonlySet<number> {
    return this.totals.get(procedure) ?? new Set();
  }
}

export function bitsOf(interests: ReadonlySet<number>): number {
  return [...interests].reduce((bits, interest) => (interest < 0 ? bits : bits | (1 << interest)), 0);
}
