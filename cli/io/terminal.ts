/**
 * Writing text for people.
 *
 * @module
 */
import { isAbsolute, relative } from "node:path";
import { writeToHost } from "../../runtime/os/host_write.ts";

/** Where text goes. */
export type StreamName = "stdout" | "stderr";

/** Ways to stress text. Each returns it unchanged where colour is off. */
export type Palette = Record<
  "error" | "warning" | "good" | "bold" | "dim" | "hint",
  (text: string) => string
>;

const CODES = { error: "1;31", warning: "1;33", good: "1;32", bold: "1", dim: "2", hint: "1;36" };

/** The palette for a stream: colour on a terminal, unless NO_COLOR is set. */
export function paletteFor(stream: StreamName): Palette {
  const on = Deno[stream].isTerminal() && !Deno.env.get("NO_COLOR") &&
    Deno.env.get("TERM") !== "dumb";
  const entries = Object.entries(CODES)
    .map((
      [name, code],
    ) => [name, (text: string): string => on ? `\x1b[${code}m${text}\x1b[0m` : text]);
  return Object.fromEntries(entries);
}

/** Writes all of a text. A reader that has gone away is no error. */
export function write(stream: StreamName, text: string): void {
  writeToHost(stream, new TextEncoder().encode(text));
}

/** Spells out control characters, so that a user's text cannot drive the terminal. */
export function plain(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (each) => `\\x${each.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** A number with its thousands grouped. */
export function count(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A number of things, such as "1 schedule" or "1,000 schedules". */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : /(s|ch)$/.test(noun) ? "es" : "s"}`;
}

/** A path from the working directory, unless it lies outside that. */
export function shortPath(path: string): string {
  const near = relative(Deno.cwd(), path);
  return near.startsWith("..") && isAbsolute(path) ? path : near;
}

/** A path as a word of a shell command. */
export function shellWord(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
}

/** The palette that leaves text as it is. */
export const NO_COLOUR: Palette = {
  error: String,
  warning: String,
  good: String,
  bold: String,
  dim: String,
  hint: String,
};
