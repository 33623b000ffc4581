/**
 * Running the command line, for the project's own tests.
 *
 * @module
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Report } from "./report/report.ts";

/** The project's folder. */
export const ROOT: string = fileURLToPath(new URL("../", import.meta.url));

/** The arguments that make Deno run qsafe. */
export const QSAFE_ARGS: readonly string[] = [
  "run",
  "--no-prompt",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  join(ROOT, "cli", "main.ts"),
];

/** How a program ended. */
export interface Ran {
  code: number;
  stdout: string;
  stderr: string;
}

/** Runs any program to its end. */
export async function execute(
  program: string,
  args: readonly string[],
  options: Deno.CommandOptions = {},
): Promise<Ran> {
  const env = { NO_COLOR: "1", ...options.env };
  const { code, stdout, stderr } = await new Deno.Command(program, {
    ...options,
    args: [...args],
    env,
  }).output();
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

/** A temporary folder to run qsafe in. Disposing of it removes it. */
export class Scratch implements Disposable {
  readonly path: string = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "qsafe-test-" }));

  /** Makes the folder, with some files in it. */
  constructor(files: Record<string, string | Uint8Array> = {}) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  /** Writes a file, and returns its path. */
  write(name: string, content: string | Uint8Array): string {
    const path = join(this.path, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Reads a file. */
  read(name: string): string {
    return Deno.readTextFileSync(join(this.path, name));
  }

  /** Runs qsafe here. */
  qsafe(...args: string[]): Promise<Ran> {
    return execute(Deno.execPath(), [...QSAFE_ARGS, ...args], { cwd: this.path });
  }

  /** Runs qsafe here with --json, and returns the report with the exit status. */
  async report(...args: string[]): Promise<Report & Record<string, unknown> & { code: number }> {
    const { code, stdout, stderr } = await this.qsafe(...args, "--json");
    if (stdout === "") throw new Error(`qsafe ${args.join(" ")} exited with ${code}: ${stderr}`);
    return { ...JSON.parse(stdout), code };
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.path, { recursive: true });
  }
}

/** The text of a file in `modules/examples/`. */
export function example(name: string): string {
  return Deno.readTextFileSync(join(ROOT, "modules", "examples", name));
}

/** The number of the first line of a text that holds a piece. */
export function lineOf(text: string, piece: string): number {
  const index = text.split("\n").findIndex((line) => line.includes(piece));
  if (index < 0) throw new Error(`No line holds ${piece}`);
  return index + 1;
}
