/**
 * The earlier source of `--base`. A fault that it has too is not the change's doing.
 *
 * @module
 */
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, extname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Plan } from "../../cpu/machine.ts";
import type { CFlags } from "../../runtime/c/compile/flags.ts";
import type { Finding, KnownFinding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { type Job, type JobOptions, prepareJob } from "../job/job.ts";
import { identified, reportKey } from "../judge/baseline.ts";
import { unseen } from "../judge/identity.ts";
import { Statements } from "../judge/statements.ts";
import { unsharedState } from "../rules/unshared_state.ts";
import { retrace } from "./failure.ts";
import { variationsOf } from "./refit.ts";
import { MachineLost, Session } from "./session.ts";

/** A file that has gone was renamed to a new one if that has this share of its lines. */
const RENAMED_SHARE = 0.5;

function isInWorkingFolder(path: string): boolean {
  const from = relative(".", path);
  return from.split(sep)[0] !== ".." && !isAbsolute(from);
}

/** Where the base has what is at a path. What lies outside the working folder is common to both. */
function inBase(base: string, path: string): string {
  return isInWorkingFolder(path) ? resolve(base, relative(".", path)) : path;
}

/** The earlier version of a source file, under whatever name, if it had one. */
function earlierFile(base: string, file: string): string | undefined {
  const same = inBase(base, file);
  if (existsSync(same)) return same;
  const lines = new Set(readUserText(file).split("\n"));
  const shareOf = (path: string): number => {
    const own = readUserText(path).split("\n").filter((line) => line.trim() !== "");
    return own.filter((line) => lines.has(line)).length / own.length;
  };
  return readdirSync(base, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && extname(entry.name) === extname(file))
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => !existsSync(relative(base, path)))
    .map((path) => ({ path, share: shareOf(path) }))
    .filter(({ share }) => share >= RENAMED_SHARE).sort((a, b) => b.share - a.share)[0]?.path;
}

/** The same job, on the files of the base. */
function earlierJob({ build: _build, marked: _marked, ...job }: Job, base: string): JobOptions {
  const earlier = new Map(job.files.map((file) => [file, earlierFile(base, file)]));
  // A header that the build makes is only in the working folder, so that is searched last.
  const flagsOf = ({ includes = [], forceIncludes = [] }: CFlags, last: string[]): CFlags => ({
    includes: [...includes.map((each) => inBase(base, each)).filter(existsSync), ...last],
    forceIncludes: forceIncludes.map((each) =>
      isAbsolute(each) && existsSync(inBase(base, each)) ? inBase(base, each) : each
    ),
  });
  return {
    ...job,
    ...flagsOf(job, [...job.files.map(dirname), ...job.includes ?? []]),
    files: [...earlier.values()].filter((file) => file !== undefined),
    fileFlags: job.fileFlags?.map((flags) => ({
      ...flags,
      ...flagsOf(flags, [...flags.includes ?? []]),
      file: earlier.get(flags.file) ?? flags.file,
    })),
  };
}

/** Refuses a base that would be the job's own source, and so would excuse everything. */
function checkBase({ files }: Job, base: string): void {
  if (!statSync(base, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`--base ${base}: there is no such folder`);
  }
  const inside = files.filter(isInWorkingFolder);
  if (inside.length === 0) {
    throw new InputError(
      "--base stands for the working folder, and no file is in that: run qsafe from above them",
    );
  }
  const isOwn = (file: string): boolean =>
    existsSync(inBase(base, file)) && realpathSync(inBase(base, file)) === realpathSync(file);
  if (inside.every(isOwn)) {
    throw new InputError(`--base ${base} holds the very files to be checked: give an earlier copy`);
  }
}

/** A machine that runs the earlier source. It is built only when a finding calls for it. */
export class Base implements Disposable {
  /** Why it could not be searched, if it could not. */
  trouble: string | undefined;
  readonly #job: Job;
  readonly #folder: string;
  readonly #tell: (finding: KnownFinding) => void;
  readonly #seen = new Set<string>();
  #earlier: Job | undefined;
  #source!: Statements;
  #session: Session | undefined;

  /** `tell` is given each finding of the earlier source. */
  constructor(job: Job, folder: string, tell: (finding: KnownFinding) => void) {
    checkBase(job, folder);
    this.#job = job;
    this.#folder = folder;
    this.#tell = tell;
  }

  #enter(findings: readonly Finding[]): void {
    for (const found of findings) {
      const finding = identified(found, this.#source);
      this.#tell({ ...finding, key: reportKey(finding), isOfBase: true });
    }
  }

  async #open(): Promise<Session> {
    if (this.#earlier === undefined) {
      const options = earlierJob(this.#job, resolve(this.#folder));
      if (options.files.length === 0) throw new InputError("it has none of the files");
      this.#earlier = await prepareJob(options);
      this.#source = new Statements(this.#earlier);
      this.#enter(await unsharedState(this.#earlier));
    }
    const session = this.#session = await Session.open(this.#earlier);
    this.#enter(session.booted.findings);
    return session;
  }

  /** Runs up to so many schedules of a plan's workload, until `isKnown` says that one has shown enough. */
  async search(plan: Plan | undefined, schedules: number, isKnown: () => boolean): Promise<void> {
    if (this.trouble !== undefined) return;
    try {
      const session = this.#session ?? await this.#open();
      if (plan === undefined || session.isHalted) return;
      let hasNews = true;
      for (const next of variationsOf(plan).take(schedules)) {
        if (hasNews && isKnown()) return;
        const { findings, choices } = await session.run(next);
        const news = unseen(findings, this.#seen);
        hasNews = news.length > 0;
        const again = { ...next, strategy: "replay", choices };
        for (const found of news) {
          this.#enter([found.harm ? found : (await retrace(session, again, found)).finding]);
        }
      }
    } catch (error) {
      if (error instanceof InputError) this.trouble = error.message.split("\n")[0];
      else if (error instanceof MachineLost) this.#enter(error.findings);
      else throw error;
      this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    this.#session?.[Symbol.dispose]();
    this.#session = undefined;
  }
}
