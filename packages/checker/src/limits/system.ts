/** How much memory the system lets this process have: by what is free, by a control group and by `ulimit`. */

import { readFileSync } from "node:fs";

export const MEGABYTE = 2 ** 20;

/** Empty where the system has no such file, or the process that it tells of has ended. */
function report(path: string): string {
  try {
    return readFileSync(path, "latin1");
  } catch {
    return "";
  }
}

function figure(text: string, name: string): number | undefined {
  const digits = new RegExp(`^${name}:?\\s+(\\d+)`, "m").exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The resident size at which the machine, or the control group, would be full. */
export function machineBytes(): number {
  const bytes = process.memoryUsage.rss() + process.availableMemory();
  const group = process.constrainedMemory();
  if (!group || group > 2 ** 53) return bytes;
  // A group counts cached files as used, although it gives them up when it must.
  const cached = figure(report("/sys/fs/cgroup/memory.stat"), "inactive_file") ?? 0;
  return Math.min(group, bytes + cached);
}

let known: (readonly [size: string, limit: number])[] | undefined;

/** What `ulimit -v` and `ulimit -d` allow, each with the name of the size that it bounds in `/proc/self/status`. */
export function addressLimits(): readonly (readonly [size: string, limit: number])[] {
  if (known) return known;
  const limits = report("/proc/self/limits");
  return (known = Object.entries({ VmSize: "Max address space", VmData: "Max data size" }).flatMap(([size, name]) => {
    const limit = figure(limits, name);
    return limit === undefined ? [] : [[size, limit] as const];
  }));
}

/** How much more the process may map, whether or not it touches it. */
export function addressRoom(): number {
  if (addressLimits().length === 0) return Infinity;
  const status = report("/proc/self/status");
  return Math.min(...addressLimits().map(([size, limit]) => limit - 1024 * (figure(status, size) ?? 0)));
}

/** Whether a `ulimit` leaves too little for the tables and the threads of a search to reserve all that they may need. */
export function hasFewAddresses(): boolean {
  return addressRoom() < 64 * 1024 * MEGABYTE;
}

/** The resident size of another process and all that it has started, or 0 where the system does not tell. */
export function residentBytesOf(pid: number): number {
  const children = report(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  const own = 1024 * (figure(report(`/proc/${pid}/status`), "VmRSS") ?? 0);
  return children.reduce((sum, child) => sum + residentBytesOf(Number(child)), own);
}

export function collectGarbage(): void {
  process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  const collect = process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void;
  // The second collection waits until what the first one found has been given back.
  collect();
  collect();
}
