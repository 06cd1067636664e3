/** Figures as the manual shows them. */

import type { Measured } from "./measure.ts";

export function table(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [heading, heading.map(() => "---"), ...rows].map(line).join("\n");
}

export const count = (value?: number): string => value?.toLocaleString("en") ?? "";
export const time = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
export const milliseconds = (seconds: number): string => `${count(Math.round(1000 * seconds))} ms`;
export const memory = (bytes: number): string => `${count(Math.round(bytes / 2 ** 20))} MB`;
export const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 1 : 0)}×`;

export const FIGURES = ["verdict", "states", "time", "memory"];

export function figures({ verdict, states, seconds, bytes }: Measured): string[] {
  return verdict === "error" ? [verdict, "", "", ""] : [verdict, count(states), time(seconds), memory(bytes)];
}
