/** The command's standard output and error: colour where it is wanted, a line of progress, and pipes that close early. */

import { fstatSync, writeSync } from "node:fs";
import { fail } from "@c2pml/source";

const CLEAR_LINE = "\r\x1b[K";

class Channel {
  /** The reader has gone, as after `| head`. That is no error; what is written from then on is dropped. */
  closed = false;
  private known?: NodeJS.WriteStream | false;

  constructor(
    private readonly descriptor: number,
    private readonly name: "stdout" | "stderr",
  ) {}

  /** Node's streams take milliseconds to set up, so they are left alone unless this may be a terminal. */
  get terminal(): NodeJS.WriteStream | false {
    this.known ??= fstatSync(this.descriptor).isCharacterDevice() && process[this.name].isTTY && process[this.name];
    return (this.known ??= false);
  }

  /** `wish` is what the command line says, and it comes before the environment. */
  color(wish?: boolean): boolean {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    if (wish !== undefined) return wish;
    if (NO_COLOR) return false;
    if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
    return this.terminal !== false && TERM !== "dumb";
  }

  get width(): number | undefined {
    return (this.terminal && this.terminal.columns) || undefined;
  }

  /** On Windows a terminal takes its output later. */
  get isFlushed(): boolean {
    return !this.known || this.known.writableLength === 0;
  }

  write(data: string | Uint8Array): void {
    clearStatus();
    if (this.terminal) return void this.terminal.write(data);
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length && !this.closed;) done += this.writeSome(bytes, done);
  }

  private writeSome(bytes: Uint8Array, from: number): number {
    try {
      return writeSync(this.descriptor, bytes, from);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      // A full pipe in non-blocking mode.
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else this.closed = true;
      const benign = code === "EAGAIN" || code === "EPIPE" || code === "ECONNRESET" || this.name === "stderr";
      return benign ? 0 : fail(undefined, `cannot write to standard output: ${message}`);
    }
  }
}

export const stdout = new Channel(1, "stdout");
export const stderr = new Channel(2, "stderr");

let statusShown = false;

/** Shows a line that the next one, or any other output, replaces. */
export function showStatus(line: string): void {
  if (!stderr.terminal || process.env.TERM === "dumb") return;
  stderr.terminal.write(CLEAR_LINE + line.slice(0, (stderr.width ?? 80) - 1));
  statusShown = true;
}

export function clearStatus(): void {
  if (statusShown && stderr.terminal) stderr.terminal.write(CLEAR_LINE);
  statusShown = false;
}
