/**
 * The store buffers, as ghost arrays with a row for each thread. An entry has a kind, which says what sort of place it
 * is for; each kind keeps its addresses and values in arrays of its own, so that places of different kinds stay apart in
 * the analyses. Under `pso` an entry may also be a barrier, which no later one may overtake.
 */

import {
  and,
  binary,
  BYTE,
  cast,
  code,
  constant,
  elementTypeOf,
  equals,
  ghost,
  INT,
  not,
  or,
  plus,
  pointerTo,
  select,
  temporary,
  variable,
  VOID,
  type Bound,
  type Code,
  type Expression,
  type Global,
  type Local,
  type Procedure,
  type ScalarType,
  type Site,
  type Store,
} from "@c2pml/ir";

export interface Kind {
  readonly number: number;
  readonly addresses: Global;
  readonly values: Global;
  /** The other kinds whose places may share some bytes with this one's. */
  readonly neighbours: Kind[];
}

export class Buffers {
  readonly kinds: Kind[] = [];
  private readonly lengths: Global;
  private readonly entries: Global;
  private readonly barriers: Global;

  constructor(
    private readonly model: "tso" | "pso",
    private readonly threads: number,
    private readonly depth: Bound,
    private readonly site: Site,
  ) {
    this.lengths = ghost("buffer_length", BYTE, site, threads);
    this.entries = this.array("buffer_kind", INT);
    this.barriers = this.array("buffer_barrier", BYTE);
  }

  private array(name: string, type: ScalarType): Global {
    return ghost(name, type, this.site, this.threads, this.depth.size);
  }

  addKind(name: string, type: ScalarType): Kind {
    const [addresses, values] = [
      this.array(`buffered_${name}_address`, pointerTo(type)),
      this.array(`buffered_${name}`, type),
    ];
    this.kinds.push({ number: this.kinds.length + 1, addresses, values, neighbours: [] });
    return this.kinds.at(-1)!;
  }

  /** The last statement that it writes makes the entry known to the process that flushes. */
  append(out: Code, self: Expression, kind: Kind, { address, value, site }: Store): void {
    const row = plus(self, -1);
    const length = out.get(this.lengths, row);
    out.limit(binary("<", length, constant(this.depth.size)), "the size of a store buffer", this.depth);
    out.set(kind.addresses, [row, length], address);
    out.set(kind.values, [row, length], value);
    out.set(this.entries, [row, length], kind.number);
    out.set(this.lengths, [row], plus(length, 1), { ...site, role: "buffering" });
  }

  /** Gives `target` the newest value that the thread has buffered for the address, if there is one. */
  forward(out: Code, self: Expression, kinds: readonly Kind[], address: Expression, target: Local): void {
    const row = plus(self, -1);
    out.count(0, out.get(this.lengths, row), (at) => {
      for (const { addresses, values } of kinds)
        out.if(equals(out.get(addresses, row, at), address), () => out.assign(target, out.get(values, row, at)));
    });
  }

  barrier(out: Code, self: Expression): void {
    const row = plus(self, -1);
    const length = out.get(this.lengths, row);
    out.if(length, () => out.set(this.barriers, [row, plus(length, -1)], 1));
  }

  drain(out: Code, self: Expression): void {
    out.await(this.lengths, [plus(self, -1)], (length) => equals(length, 0));
  }

  /**
   * A process that moves a thread's entries to memory, one at a step. It takes the oldest or, with `overtaking`, any that
   * may pass those before it. One of the first sort always runs, so under fairness every entry gets there.
   */
  flusher(overtaking: boolean): Procedure {
    const thread = temporary(INT, "thread");
    const row = plus(variable(thread), -1);
    const flush = (out: Code): void => {
      const length = out.await(this.lengths, [row], (now) => binary(">", now, constant(Number(overtaking))));
      const place = overtaking ? this.choosePlace(out, row, length) : constant(0);
      const entry = out.get(this.entries, row, place);
      out.dispatch(
        this.kinds,
        ({ number }) => equals(entry, number),
        ({ addresses, values }) =>
          out.store(out.get(addresses, row, place), cast(out.get(values, row, place), elementTypeOf(values)), {
            ...this.site,
            role: "flush",
          }),
      );
      if (overtaking)
        out.if(and(place, out.get(this.barriers, row, place)), () => out.set(this.barriers, [row, plus(place, -1)], 1));
      const arrays = [this.entries, ...this.kinds.flatMap(({ addresses, values }) => [addresses, values])];
      if (this.model === "pso") arrays.push(this.barriers);
      const last = out.keep(plus(length, -1), "last");
      out.count(place, last, (at) =>
        arrays.forEach((array) => out.set(array, [row, at], out.get(array, row, plus(at, 1)))),
      );
      for (const array of arrays) out.set(array, [row, last], 0);
      out.set(this.lengths, [row], last, { ...this.site, role: "flushed" });
    };
    const body = code(this.site, (out) =>
      out.loop(() => {
        out.add({ kind: "yield", idle: true, site: this.site });
        out.atomic(() => flush(out));
      }),
    );
    const signature = { kind: "function", result: VOID, parameters: [INT], variadic: false } as const;
    return {
      name: overtaking ? "flush_any" : "flush_oldest",
      span: this.site.span,
      signature,
      origin: "library",
      parameters: [thread],
      body,
    };
  }

  /** Any entry that no barrier and no store to the same bytes holds back; the oldest if the choice falls on another. */
  private choosePlace(out: Code, row: Expression, length: Expression): Expression {
    const chosen = temporary(INT, "place");
    const site: Site = { ...this.site, role: "pick" };
    out.add({ kind: "choose", target: chosen, count: this.depth.size, spurious: false, site });
    const place = variable(chosen);
    out.assign(chosen, select(binary("<", place, length), place, constant(0)), site);
    const entry = out.get(this.entries, row, place);
    out.count(0, out.keep(place), (at, leaveIf) => {
      const earlier = out.get(this.entries, row, at);
      const clashes = this.kinds.map(({ number, addresses, neighbours }) => {
        const same = equals(out.get(addresses, row, at), out.get(addresses, row, place));
        return and(equals(entry, number), or(same, ...neighbours.map((other) => equals(earlier, other.number))));
      });
      out.if(or(out.get(this.barriers, row, at), ...clashes), () => out.assign(chosen, constant(0), site));
      leaveIf(not(place));
    });
    return place;
  }
}
