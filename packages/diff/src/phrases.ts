/** Puts a change to a function's operations into words, with the user's code set apart so that each format can mark it. */

import type { ConcurrencyChange, Operation } from "./types.ts";

export type Fragment = string | { readonly code: string };

const NOUNS: Record<Operation["kind"], string> = {
  read: "read of ",
  write: "write to ",
  update: "read-modify-write of ",
  fence: "fence",
  lock: "lock of ",
  unlock: "unlock of ",
  free: "free of ",
  send: "send on ",
  receive: "receive from ",
  spawn: "start of ",
  join: "join of ",
  call: "call ",
};

export function phraseOf(change: ConcurrencyChange): Fragment[] {
  switch (change.change) {
    case "added":
      return named(change.after, true);
    case "removed":
      return named(change.before, true);
    case "changed":
      return [...named(change.after, false), ...differences(change.before, change.after)];
    case "moved": {
      const { before, after, past } = change;
      const place = past ? [`, now ${past.side} the `, ...named(past.operation, false)] : [];
      // To have passed a lock operation says it all.
      const passed =
        past?.operation.kind === "lock" || past?.operation.kind === "unlock" ? past.operation.target : undefined;
      return [...named(after, false), ...place, ...differences(before, after, passed)];
    }
  }
}

function named({ kind, target, order }: Operation, withOrder: boolean): Fragment[] {
  return [withOrder && order ? `${order} ` : "", NOUNS[kind], ...(target ? [{ code: target }] : [])];
}

function differences(before: Operation, after: Operation, told?: string): Fragment[] {
  const locks = (words: string, these: Operation, those: Operation): Fragment[] =>
    these.under
      .filter((lock) => !those.under.includes(lock) && lock !== after.target && lock !== told)
      .flatMap((lock) =>
        lock === "atomic" ? [`, ${words} in an atomic section`] : [`, ${words} under `, { code: lock }],
      );
  return [
    before.order === after.order ? "" : `, ${before.order ?? "plain"} → ${after.order ?? "plain"}`,
    ...locks("no longer", before, after),
    ...locks("now", after, before),
  ];
}
