import { Debugger } from "./debugger.ts";
import { converseByKeys } from "./keyboard.ts";
import { converseByLines } from "./pipe.ts";
import type { Target } from "./target.ts";
import { Tty } from "./tty.ts";

/** Whether a person is at a terminal that can show whole screens. */
export function isInteractive(): boolean {
  return Deno.stdin.isTerminal() && Deno.stdout.isTerminal() && Deno.env.get("TERM") !== "dumb";
}

/** Runs strdb on a target until the user leaves, or `signal` takes the terminal back. */
export async function converse(target: Target, signal?: AbortSignal): Promise<void> {
  const strdb = new Debugger(target);
  if (!isInteractive()) return await converseByLines(strdb);
  using tty = new Tty();
  signal?.addEventListener("abort", () => tty[Symbol.dispose]());
  target.ended?.then(() => tty.refresh());
  await converseByKeys(strdb, tty);
}
