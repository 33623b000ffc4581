/**
 * Cores and strdb sessions for the project's own tests.
 *
 * @module
 */
import { doesNotMatch, ok } from "node:assert/strict";
import { mem } from "../../cpu/memory.ts";
import { takeInventory } from "../../props/job/inventory.ts";
import { runInline } from "../../props/testing.ts";
import { captureCore } from "../core/capture.ts";
import type { Core } from "../core/core.ts";
import { decodeCore, encodeCore } from "../core/core_file.ts";
import { QSAFE_ARGS, type Ran } from "../testing.ts";
import { Debugger } from "./debugger.ts";
import { converseByKeys } from "./keyboard.ts";
import { answer } from "./pipe.ts";
import { coreTarget } from "./target.ts";
import { CLOSED, keysOf } from "./tty.ts";

/** Runs a scenario on this thread, and returns the core of its end as it comes back from a file. */
export async function inlineCore(...args: Parameters<typeof runInline>): Promise<Core> {
  const { findings } = await runInline(...args);
  const machine = { memory: mem.wasm, inventory: takeInventory(), job: { cpus: 1 } };
  return decodeCore(encodeCore(captureCore(machine, findings)), "the test's core");
}

/** Opens strdb on a core. The function does commands, and returns the output of the last. */
export function open(core: Core): (...commands: string[]) => Promise<string> {
  const strdb = new Debugger(coreTarget(core));
  return async (...commands) => {
    let output = "";
    for (const command of commands) output = await answer(strdb, command);
    return output;
  };
}

/** Types at strdb on a stand-in terminal, and returns the last screen. Every screen must fit. */
export async function typed(
  core: Core,
  text: string,
  size = { rows: 24, columns: 80 },
): Promise<string> {
  const keys = keysOf(text);
  let screen = "";
  await converseByKeys(new Debugger(coreTarget(core)), {
    size,
    key: () => Promise.resolve(keys.shift() ?? CLOSED),
    draw(lines, last): void {
      ok(lines.length < size.rows);
      screen = [...lines, last].join("\n");
      doesNotMatch(screen, /[^\P{Cc}\n]/u);
    },
  });
  return screen;
}

/** The value that a screen shows for a field. */
export function field(screen: string, name: string): string {
  const value = screen.split(new RegExp(`(?:^| )${RegExp.escape(name)} = `, "m"))[1];
  if (value === undefined) throw new Error(`There is no ${name} in:\n${screen}`);
  return value.split(/\s/)[0];
}

/** The address in a screen's title. */
export function addressIn(screen: string): string {
  return /0x\w+/.exec(screen)![0];
}

/** The stack depth that a screen shows, if it shows one. */
export function depthOf(screen: string): number | undefined {
  const depth = / S:(\d+)$/m.exec(screen)?.[1];
  return depth === undefined ? undefined : Number(depth);
}

/** Runs qsafe in a folder, with lines on its standard input. */
export async function piped(cwd: string, args: string[], lines: string[]): Promise<Ran> {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...QSAFE_ARGS, ...args],
    cwd,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const input = new Blob([lines.join("\n")]).stream().pipeTo(child.stdin);
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), input.catch(() => {})]);
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}
