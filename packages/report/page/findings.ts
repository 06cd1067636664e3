/** What there is to say of a run without a counterexample. */

import type { Result, Unreached } from "../src/result.ts";
import { counted, located, notChecked } from "../src/wording.ts";
import { element, panel, scroller, type Child } from "./dom.ts";
import { excerpts } from "./listing.ts";
import { orderNotes } from "./notes.ts";
import type { Sources } from "./source.ts";

function tabulated(title: string, rows: readonly (readonly string[])[]): Child {
  const row = (cells: readonly string[]): HTMLElement =>
    element(
      "tr",
      "",
      cells.map((cell) => element("td", "", cell)),
    );
  return rows.length > 0 && panel("", [title], scroller(title, element("table", "", rows.map(row))));
}

export function unreachedPanels(unreached: readonly Unreached[], where = ""): Child[] {
  const rows = (assertions: boolean): string[][] =>
    unreached
      .filter(({ assertion }) => assertion === assertions)
      .map((entry) => [located(entry), entry.statement, entry.thread === undefined ? "" : `by ${entry.thread}`]);
  return [
    tabulated(`Assertions that were never reached${where}`, rows(true)),
    tabulated(`Code that was never reached${where}`, rows(false)),
  ];
}

function weakerOrders(result: Result, sources: Sources): Child {
  if (result.verdict !== "verified" || !result.orders) return undefined;
  if (result.orders.length === 0) return tabulated("Memory orders", [["No memory order can be weaker."]]);
  const title = `This test is still verified with ${counted(result.orders.length, "order")} weakened`;
  return panel("code", [title], scroller(title, ...excerpts(orderNotes(result.orders), sources)));
}

export function findings(result: Result, sources: Sources): HTMLElement {
  const errors = result.verdict === "error" ? result.diagnostics : [];
  const off = result.verdict === "verified" && result.checksOff.length > 0 ? [[notChecked(result.checksOff)]] : [];
  return element(
    "div",
    "findings",
    tabulated(
      "Errors",
      errors.map((error) => [located(error), error.message, error.source?.trim() ?? ""]),
    ),
    weakerOrders(result, sources),
    tabulated("Not checked", off),
    unreachedPanels(result.verdict === "verified" ? result.unreached : []),
  );
}
