/**
 * The --trace option.
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { deriveSeed } from "../../cpu/random.ts";
import type { Job } from "../../props/job/job.ts";
import { runOnce } from "../../props/campaign/single_run.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { writeAtomically } from "../io/atomic_write.ts";
import { count, plain, write } from "../io/terminal.ts";
import { formatChromeTrace } from "../timeline/chrome_trace.ts";
import { single, text } from "./option.ts";

/** The schedule that stands for a search that passed is cut off after this many steps. */
const SAMPLE_STEPS = 200_000;

function isFolder(path: string): boolean | undefined {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    return undefined;
  }
}

/** Refuses, before anything has run, a path that cannot be written or that is one of the inputs. */
function tracePath(given: string, name: string): string {
  const refuse = (cause: string): never => {
    throw new InputError(`${name} cannot write ${given}: ${cause}`);
  };
  if (/\.([ch]|m?[jt]s|replay\.json)$/i.test(text(given, name))) {
    refuse("that is the name of an input. Give one such as trace.json");
  }
  if (isFolder(given) || given.endsWith("/")) refuse("it is a folder");
  let above = dirname(resolve(given));
  while (isFolder(above) === undefined && above !== dirname(above)) above = dirname(above);
  if (isFolder(above) === false) refuse(`${above} is not a folder`);
  return given;
}

/** The option, for every command that runs a schedule. */
export const TRACE_OPTIONS = {
  trace: single("FILE", "Writes a schedule in Chrome's trace format, for Perfetto", tracePath),
};

/** Writes a trace, if a path was given. Trouble goes to standard error, and the report goes on. */
export function saveTrace(
  path: string | undefined,
  { trace, findings }: { trace?: Trace; findings: readonly Finding[] },
): void {
  if (path === undefined) return;
  const say = (message: string): void => write("stderr", `qsafe: ${plain(message)}\n`);
  if (trace === undefined || trace.records.length === 0) {
    return say(`${path} was not written: there is no event log to write`);
  }
  const content = formatChromeTrace(trace, findings);
  try {
    writeAtomically(path, content);
  } catch (error) {
    return say(`cannot write ${path}: ${(error as Error).message}`);
  }
  if (trace.first > 0) say(`${path} leaves out the first ${count(trace.first)} events of the run`);
}

/** Writes the first failing schedule of a search or, if it passed, one schedule of the same job. */
export async function saveSearchTrace(
  path: string | undefined,
  job: Job,
  { failures, seed }: Verdict,
): Promise<void> {
  if (path === undefined) return;
  const errors = failures.filter(({ finding }) => finding.severity === "error");
  const shown = (errors.length > 0 ? errors : failures).find(({ trace }) => trace);
  if (shown || errors.length > 0) {
    return saveTrace(path, { trace: shown?.trace, findings: shown ? [shown.finding] : [] });
  }
  const plan = {
    strategy: "random",
    seed: deriveSeed(seed, 0),
    stepLimit: SAMPLE_STEPS,
    tracing: true,
  };
  await runOnce(job, plan, { onOutcome: (outcome) => saveTrace(path, outcome) });
}
