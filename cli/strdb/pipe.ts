/**
 * strdb without a terminal: one command a line, and no pauses.
 *
 * @module
 */
import { write } from "../io/terminal.ts";
import type { Debugger } from "./debugger.ts";
import { inert, textOf } from "./screen.ts";

async function* inputLines(): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(4096);
  let rest = "";
  for (let length; (length = await Deno.stdin.read(buffer)) !== null;) {
    const lines = (rest + decoder.decode(buffer.subarray(0, length), { stream: true })).split("\n");
    rest = lines.pop()!;
    yield* lines;
  }
  yield rest;
}

/** Does a command, and returns its output as a pipe gets it. */
export async function answer(strdb: Debugger, line: string): Promise<string> {
  const before = strdb.target.schedule && strdb.target.status();
  const screen = await strdb.execute(line);
  if (screen === undefined) return "";
  const after = strdb.target.schedule && strdb.target.status();
  return `${after === before ? "" : `${inert(after!)}\n`}${textOf(screen)}\n`;
}

/** Does the commands on standard input, until it ends or one of them quits. */
export async function converseByLines(strdb: Debugger): Promise<void> {
  write("stdout", `${inert(strdb.target.status())}\n${textOf(strdb.current())}\n`);
  for await (const line of inputLines()) {
    write("stdout", await answer(strdb, line));
    if (strdb.mode === "finished") return;
  }
}
