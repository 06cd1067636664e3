/**
 * Finds weak orders with which a program is verified, by trying. A stronger order only takes runs away. So an order that
 * could not be weakened among stronger ones cannot be among weaker ones, and one pass leaves none that could be.
 */

import type { Order } from "@c2pml/report";
import type { Knob, Setting } from "./editor.ts";
import { isWithin, justBelow } from "./lattice.ts";

export class Descent {
  /** The weakest setting so far that was verified. */
  best?: Setting;
  private readonly failures: Setting[] = [];

  constructor(
    private readonly knobs: readonly Knob[],
    private readonly verifies: (setting: Setting) => Promise<boolean>,
  ) {}

  /** The program is verified as it is written. */
  async weaken(knobs: readonly Knob[]): Promise<void> {
    this.best = this.each(({ written }) => written);
    await this.lower(knobs, () => "relaxed");
    await this.polish(knobs);
  }

  /** It is violated as it is written. Releases and acquires are tried before `seq_cst`, and few changes before many. */
  async mend(): Promise<void> {
    const paired = ({ written, allowed }: Knob): Order => (written === "seq_cst" ? written : allowed.at(-2)!);
    const atLeastWritten = (knob: Knob): Order => (isWithin(knob.written, paired(knob)) ? paired(knob) : knob.written);
    this.failures.push(this.each(({ written }) => written));
    if (!(await this.accepts(this.each(atLeastWritten)))) {
      if (!(await this.accepts(this.each(() => "seq_cst")))) return;
      await this.lower(this.knobs, atLeastWritten);
    }
    await this.lower(this.knobs, ({ written }) => written);
    await this.polish(this.knobs.filter((knob) => this.best!.get(knob) !== knob.written));
  }

  private each(orderOf: (knob: Knob) => Order): Setting {
    return new Map(this.knobs.map((knob) => [knob, orderOf(knob)]));
  }

  private async accepts(setting: Setting): Promise<boolean> {
    const isHopeless = (failure: Setting): boolean =>
      this.knobs.every((knob) => isWithin(setting.get(knob)!, failure.get(knob)!));
    if (this.failures.some(isHopeless)) return false;
    const isVerified = await this.verifies(setting);
    if (isVerified) this.best = setting;
    else this.failures.push(setting);
    return isVerified;
  }

  /** Sets as many as it can to their goal: all at once, or else by halves. */
  private async lower(knobs: readonly Knob[], goalOf: (knob: Knob) => Order): Promise<void> {
    const open = knobs.filter((knob) => this.best!.get(knob) !== goalOf(knob));
    if (open.length === 0) return;
    const setting = this.each((knob) => (open.includes(knob) ? goalOf(knob) : this.best!.get(knob)!));
    if ((await this.accepts(setting)) || open.length === 1) return;
    await this.lower(open.slice(0, open.length >> 1), goalOf);
    await this.lower(open.slice(open.length >> 1), goalOf);
  }

  private async polish(knobs: readonly Knob[]): Promise<void> {
    for (const knob of knobs) await this.stepDown(knob);
  }

  private async stepDown(knob: Knob): Promise<void> {
    for (const order of justBelow(this.best!.get(knob)!, knob.allowed))
      if (await this.accepts(new Map(this.best).set(knob, order))) return this.stepDown(knob);
  }
}
