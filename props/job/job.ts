/**
 * A job: the user's files and options, as plain data that every Worker is given.
 *
 * @module
 */
import { resolve } from "node:path";
import { ARCHES, type ArchName } from "../../cpu/arch.ts";
import { MAX_CPUS } from "../../cpu/state.ts";
import type { BuildListener } from "../../runtime/c/build.ts";
import { chooseArch } from "../../runtime/c/compile/arch_choice.ts";
import { type CFlags, type FileFlags, resolveFlags } from "../../runtime/c/compile/flags.ts";
import type { CBuild } from "../../runtime/c/wasm/image.ts";
import { Names } from "../../runtime/c/wasm/names.ts";
import type { Answers } from "../../runtime/model/answers.ts";
import type { KnownFinding, Waiver } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import type { KernelOptions } from "../../runtime/model/settings.ts";
import { readUserFile } from "../../runtime/model/user_file.ts";
import type { KernelCall } from "../../runtime/os/safeguards.ts";
import type { MarkedScript } from "../../runtime/ts/marked.ts";
import { markScripts } from "./marked_scripts.ts";
import { SCRIPT, scriptSources } from "./scripts.ts";

/** What the user asks for. */
export interface JobOptions extends KernelOptions, CFlags {
  /** TypeScript and C files. */
  files: readonly string[];
  cpus?: number;
  /** The machine. By default the flags and the platform choose it. */
  arch?: ArchName;
  parallel?: boolean;
  /** False turns the event log off. */
  checks?: boolean;
  /** Flags for single files, by absolute path. The job's own flags are added to them. */
  fileFlags?: readonly FileFlags[];
  /** Missing routines and variables to stand in for, each `NAME` or `NAME=VALUE`. */
  stubs?: readonly string[];
  /** Stands in for all that are missing. */
  stubMissing?: boolean;
  /** The streamtabs, in C that has no entry point, that are drivers. */
  drivers?: readonly string[];
  /** The processes come from generated workloads, not from a scenario. */
  generated?: boolean;
  /** The findings of an earlier report, which fail nothing. */
  baseline?: readonly KnownFinding[];
  /** A folder with an earlier version of the working folder. What shows there too fails nothing. */
  base?: string;
  /** The lines of the user's suppressions files. */
  suppressions?: readonly Waiver[];
  /** What the world outside answers from boot on. Without it, answers that get the code going are sought. */
  answers?: Answers;
  /** The run's statistics are gathered. */
  stats?: boolean;
}

/** A job that is ready to load. Its paths are absolute. */
export interface Job extends JobOptions {
  cpus: number;
  arch: ArchName;
  build?: CBuild;
  /** Its TypeScript, with the marks that tell which lines run. */
  marked?: readonly MarkedScript[];
  /** The calls that its code makes to the kernel, if its mutants are to be searched. */
  kernelCalls?: readonly KernelCall[];
}

const MAX_SOURCE_BYTES = 16 << 20;
const C_SOURCE = /\.c$/i;

/** The job, noting lines of TypeScript in every run if one fault must be told from the next. */
export function withLines(job: Job, keepGoing: boolean = false): Job {
  const goesOn = keepGoing || job.baseline !== undefined || job.base !== undefined ||
    job.kernelCalls !== undefined;
  return goesOn ? { ...job, scriptLines: true } : job;
}

/** What the job's C calls numbers and structures. */
export function namesOf({ build, arch }: Job): Names {
  return new Names(build?.kernel, ARCHES[arch].isBigEndian);
}

function checkFile(file: string): void {
  readUserFile(file, file, MAX_SOURCE_BYTES);
  if (!SCRIPT.test(file) && !C_SOURCE.test(file)) {
    const hint = /\.h$/i.test(file) ? "; headers are found through #include and -I" : "";
    throw new InputError(`Cannot load ${file}: give TypeScript (.ts) or C (.c) files${hint}`);
  }
}

/** The words that some TypeScript has in quotes, if it asks C for anything by name. */
function quotedNames(scripts: ReadonlyMap<string, string>): string[] {
  const asking = [...scripts.values()].filter((text) => /\bc(Value|Struct)\b/.test(text));
  return [
    ...new Set(asking.flatMap((text) => text.match(/(?<=["'`])[A-Za-z_]\w*(?=["'`])/g) ?? [])),
  ];
}

/** Checks the options and builds any C. */
export async function prepareJob(options: JobOptions, listener: BuildListener = {}): Promise<Job> {
  const { cpus = 2, platform, fileFlags, stubMissing } = options;
  if (options.files.length === 0) throw new InputError("Give at least one TypeScript or C file");
  if (!(Number.isInteger(cpus) && cpus >= 1 && cpus <= MAX_CPUS)) {
    throw new InputError(`A machine has 1 to ${MAX_CPUS} CPUs, not ${cpus}`);
  }
  options.files.forEach(checkFile);
  const flags = resolveFlags(options);
  const job: Job = {
    ...options,
    ...flags,
    cpus,
    arch: chooseArch([flags], platform ?? "solaris", options).name,
    files: [...new Set(options.files.map((file) => resolve(file)))],
  };
  const scripts = scriptSources(job);
  job.marked = await markScripts(scripts);
  const sources = options.files.filter((file) => C_SOURCE.test(file));
  if (sources.length === 0) return job;
  const { buildC } = await import("../../runtime/c/build.ts");
  const wish = {
    arch: options.arch,
    isNative: scripts.size === 0,
    wantedNames: quotedNames(scripts),
  };
  const build = await buildC(sources, {
    ...flags,
    fileFlags,
    platform,
    stubMissing,
    ...wish,
    ...listener,
  });
  return { ...job, build, arch: build.arch };
}
