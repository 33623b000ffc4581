/**
 * Timing whole commands, and printing the figures.
 *
 * @module
 */
import { join } from "node:path";
import { execute, type Ran, ROOT } from "../../cli/testing.ts";
import { qsafeOf } from "../case_runner.ts";

const ROUNDS = 3;

/** What one command cost. */
export interface Measure {
  /** The whole command, and the part of it that ran schedules. */
  wall: number;
  seconds: number;
  /** The most memory that it held, where the host tells. */
  megabytes: number;
}

/** The path of a file in modules/examples/. */
export function exampleAt(name: string): string {
  return join(ROOT, "modules", "examples", name);
}

function peakMegabytes(pid: number): number {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))?.[1] ?? 0) /
      1024;
  } catch {
    return 0;
  }
}

/** Runs the qsafe of the tree at `root`, which must pass. */
export async function measure(
  args: string[],
  env: Record<string, string> = {},
  root: string = ROOT,
): Promise<Measure> {
  const started = performance.now();
  const options: Deno.CommandOptions = {
    args: [...qsafeOf(root), ...args, "--seed=1", "--json"],
    env,
    stdout: "piped",
    stderr: "null",
  };
  const child = new Deno.Command(Deno.execPath(), options).spawn();
  let megabytes = 0;
  const watch = setInterval(() => megabytes = Math.max(megabytes, peakMegabytes(child.pid)), 50);
  const { success, stdout } = await child.output();
  clearInterval(watch);
  if (!success) throw new Error(`qsafe ${args.join(" ")} did not pass`);
  const { seconds } = JSON.parse(new TextDecoder().decode(stdout));
  return { wall: (performance.now() - started) / 1000, seconds, megabytes };
}

/** Runs any program to its end, and gives the processor time of all its threads too. */
export async function executeTimed(
  program: string,
  args: readonly string[],
  options?: Deno.CommandOptions,
): Promise<Ran & { seconds: number }> {
  const script = '"$@"; code=$?; times >&2; exit $code';
  const ran = await execute("sh", ["-c", script, "sh", program, ...args], options);
  // `times` prints the shell's user and system times, and then those of its children.
  const times = /(?:\d+m[\d.,]+s\s){2}(\d+)m([\d.,]+)s (\d+)m([\d.,]+)s\n$/.exec(ran.stderr)!;
  const [, userMinutes, user, systemMinutes, system] = times.map((each) =>
    Number(each.replace(",", "."))
  );
  const seconds = 60 * (userMinutes + systemMinutes) + user + system;
  return { ...ran, stderr: ran.stderr.slice(0, times.index), seconds };
}

/** The least of a few timings. */
export async function best(time: () => Promise<number>): Promise<number> {
  let least = Infinity;
  for (let round = 0; round < ROUNDS; round++) least = Math.min(least, await time());
  return least;
}

/** The seconds that some work takes. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Prints a figure, with the ratio of `value` to a baseline if there is one. */
export function row(name: string, figure: string, baseline?: number, value: number = 0): void {
  console.log(
    `  ${name.padEnd(26)} ${figure}${
      baseline ? ` (${(value / baseline).toFixed(2)} times the baseline)` : ""
    }`,
  );
}
