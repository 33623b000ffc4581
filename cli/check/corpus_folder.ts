/**
 * The folder of `--corpus`. Each workload is a file that is named by the hash of its text, so
 * searches can share a folder, and a file that has been damaged is known by its name.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { formatWorkload, parseWorkload, type Workload } from "../../props/workload/workload.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { hostTrouble, readUserText } from "../../runtime/model/user_file.ts";
import { type Unwritten, writeFiles } from "../io/atomic_write.ts";

const NAME = /^[0-9a-f]{16}\.workload\.json$/;

function nameOf(text: string): string {
  return `${createHash("sha256").update(text).digest("hex").slice(0, 16)}.workload.json`;
}

function readWorkload(folder: string, name: string): Workload {
  const path = join(folder, name);
  const text = readUserText(path).trim();
  try {
    if (nameOf(text) !== name) throw new InputError("it is damaged; delete it");
    return parseWorkload(text);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}

/** The workloads in a folder, and those that are to be added to it. */
export class CorpusFolder {
  /** The shortest first. */
  readonly saved: Workload[];
  readonly #folder: string;
  readonly #added = new Map<string, () => string>();

  /** Reads a folder, which need not exist. Files with other names are passed over. */
  constructor(folder: string) {
    this.#folder = folder;
    let names: string[];
    try {
      names = existsSync(folder) ? [...Deno.readDirSync(folder)].map(({ name }) => name) : [];
    } catch (error) {
      throw new InputError(`Cannot read the corpus ${folder}: ${hostTrouble(error)}`);
    }
    const sizeOf = (workload: Workload): number => workload.processes[0].steps.length;
    this.saved = names.filter((name) => NAME.test(name)).sort()
      .map((name) => readWorkload(folder, name)).sort((a, b) => sizeOf(a) - sizeOf(b));
  }

  /** Notes a workload for {@linkcode save}. */
  keep(workload: Workload): void {
    const text = formatWorkload(workload);
    const path = join(this.#folder, nameOf(text));
    if (!existsSync(path)) this.#added.set(path, () => `${text}\n`);
  }

  /** Writes the new workloads, and returns those that could not be written. */
  save(): Unwritten[] {
    return writeFiles(this.#added);
  }
}
