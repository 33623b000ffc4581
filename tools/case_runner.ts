/**
 * Running the lines of a list.
 *
 * @module
 */
import { join } from "node:path";
import { flagsOf } from "../cli/options/compiler_options.ts";
import type { JobValues } from "../cli/options/job_options.ts";
import { readArguments, single, text } from "../cli/options/option.ts";
import { execute, QSAFE_ARGS, type Ran, ROOT, Scratch } from "../cli/testing.ts";
import { buildC } from "../runtime/c/build.ts";
import { argumentsOf, type Case } from "./case_list.ts";

/** How to run them. */
export interface Setting {
  seed: number;
  /** The budget of a search whose line gives none. */
  schedules?: number;
  /** The tree whose qsafe runs. By default it is this one. */
  root?: string;
  /** Runs a program. */
  launch?: typeof execute;
}

/** The arguments that make Deno run the qsafe of a tree. */
export function qsafeOf(root: string): string[] {
  return QSAFE_ARGS.with(-1, join(root, "cli", "main.ts"));
}

/**
 * Puts a line's C in the cache. Loading the compiler costs more than most lines do, and here it is
 * loaded once. This changes the working folder, so calls must take turns.
 */
export async function buildAhead(each: Case): Promise<void> {
  try {
    const [command, ...args] = await argumentsOf(each, ({ line }) => Promise.resolve(line));
    const { options } = (await import(`../cli/commands/${command}.ts`)).default;
    Deno.chdir(each.folder);
    const read = readArguments(args, { ...options, baseline: single("REPORT", "Not read", text) });
    const values: JobValues = read.values;
    const files = read.operands.filter((file) => file.endsWith(".c"));
    const { platform, "stub-missing": stubMissing } = values;
    if (files.length > 0) await buildC(files, { ...flagsOf(values), platform, stubMissing });
  } catch {
    // The command itself will tell what is wrong.
  }
}

/** Runs lines with `--json`. A line that saves a report runs once, when another first needs it. */
export class CaseRunner {
  readonly #setting: Setting;
  readonly #saved = new Map<Case, Promise<Ran>>();

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  /** Runs a line. If it needs a report that could not be made, the result is that failure. */
  async run(each: Case): Promise<Ran> {
    const { seed, schedules, root = ROOT, launch = execute } = this.#setting;
    using out = new Scratch();
    let failure: Ran | undefined;
    const [command, ...args] = await argumentsOf(each, async (saver) => {
      if (!this.#saved.has(saver)) this.#saved.set(saver, this.run(saver));
      const ran = await this.#saved.get(saver)!;
      if (ran.stdout === "") failure = { ...ran, stderr: `${saver.line}: ${ran.stderr}` };
      return out.write(`${crypto.randomUUID()}.json`, ran.stdout);
    });
    if (schedules !== undefined && command !== "run") args.unshift(`--schedules=${schedules}`);
    return failure ?? await launch(
      Deno.execPath(),
      [...qsafeOf(root), command, `--seed=${seed}`, ...args, `--out=${out.path}`, "--json"],
      { cwd: each.folder },
    );
  }
}
