/**
 * Replay files: a job, and the choices that make it fail. Paths are kept relative to the file, so
 * that it works wherever it and the sources are moved together.
 *
 * @module
 */
import { dirname, relative, resolve } from "node:path";
import type { Plan } from "../cpu/machine.ts";
import type { Failure } from "../props/failure.ts";
import type { Job, JobOptions } from "../props/job.ts";
import { InputError } from "../runtime/input_error.ts";

const FORMAT = "qsafe-replay";
const VERSION = 1;

/** What a replay file holds. */
export interface Replay {
  job: JobOptions;
  plan: Plan;
  finding: { rule: string; key: string; message: string };
  /** The hash of the event log. */
  digest: string;
}

/** The text of the replay file at `path` for a failure that has a plan and a trace. */
export function formatReplay(
  path: string,
  { build: _, ...job }: Job,
  { finding, plan, trace }: Failure,
): string {
  const near = (file: string): string => relative(dirname(resolve(path)), file);
  const { rule, key, message } = finding;
  const replay: Replay = {
    job: { ...job, files: job.files.map(near), includes: job.includes?.map(near) },
    plan: plan!,
    finding: { rule, key, message },
    digest: trace!.digest,
  };
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...replay })}\n`;
}

/** Reads a replay file. Its paths come back absolute. */
export function readReplay(path: string): Replay {
  let replay: Replay & { format: string; version: number };
  try {
    replay = JSON.parse(Deno.readTextFileSync(path));
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${(error as Error).message}`);
  }
  if (replay?.format !== FORMAT) throw new InputError(`${path} is not a qsafe replay file`);
  const far = (file: string): string => resolve(dirname(path), file);
  const { job } = replay;
  return {
    ...replay,
    job: { ...job, files: job.files.map(far), includes: job.includes?.map(far) },
  };
}
