/** Keeps the run and the step in the URL, as `#run=2&step=14`. Both count from 1 there, and from 0 here. */

export interface Address {
  /** `all` is the table of runs. */
  readonly run?: number | "all";
  readonly step?: number;
}

/** Browsers refuse to change the URL more often than about three times a second. */
const PAUSE = 350;

export function hashOf({ run, step }: Address): string {
  const parts = [run !== undefined && `run=${run === "all" ? run : run + 1}`, step !== undefined && `step=${step + 1}`];
  return `#${parts.filter(Boolean).join("&")}`;
}

export function readAddress(): Address {
  const parts = new URLSearchParams(location.hash.slice(1));
  const index = (name: string): number | undefined =>
    /^[1-9]\d*$/.test(parts.get(name) ?? "") ? Number(parts.get(name)) - 1 : undefined;
  return { run: parts.get("run") === "all" ? "all" : index("run"), step: index("step") };
}

let pending: Address | undefined;
let isPausing = false;

/** Adds nothing to the browser's history. */
export function writeAddress(address: Address): void {
  pending = address;
  if (!isPausing) flush();
}

/** What is still to be written must not undo a link that has been followed since. */
export function dropPending(): void {
  pending = undefined;
}

function flush(): void {
  isPausing = pending !== undefined;
  if (!pending) return;
  history.replaceState(null, "", hashOf(pending));
  pending = undefined;
  setTimeout(flush, PAUSE);
}
