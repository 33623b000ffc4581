/**
 * Replay files: a job, and the choices that make it fail.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { ARCH_NAMES } from "../../cpu/arch.ts";
import { type Choice, MAX_CHOICES } from "../../cpu/choices.ts";
import { MAX_STEPS, type Plan } from "../../cpu/machine.ts";
import { MAX_CPUS } from "../../cpu/state.ts";
import manifest from "../../deno.json" with { type: "json" };
import type { Job, JobOptions } from "../../props/job/job.ts";
import type { Failure } from "../../props/campaign/failure.ts";
import type { SavedFinding } from "../../props/campaign/refit.ts";
import { scriptsOf } from "../../props/job/scripts.ts";
import type { CFlags, FileFlags } from "../../runtime/c/compile/flags.ts";
import { SQLVL_GLOBAL, SQLVL_NOP } from "../../runtime/model/constants.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { type PlatformName, PLATFORMS } from "../../runtime/model/platform.ts";
import { FAULT_KINDS } from "../../runtime/model/settings.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import {
  among,
  anyWord,
  boolean,
  list,
  object,
  optional,
  readJson,
  record,
  type Shape,
  string,
  whole,
} from "../io/json_shape.ts";

const FORMAT = "qsafe-replay";
const VERSION = 1;
const MAX_INPUT_LENGTH = 250_000;

/** What a replay file holds. */
export interface Replay {
  job: JobOptions;
  plan: Plan;
  finding: SavedFinding;
  /** The hash of the event log. */
  digest: string;
  /** The hash of the sources, from {@linkcode sourceDigest}. */
  sources: string;
  /** Another release saved it, so its choices may no longer fit. */
  isForeign: boolean;
}

/** A path, kept in several ways so that it can be found after the replay, or the project, has moved. */
const location = object({ fromReplay: string, fromCwd: string, absolute: optional(string) });
type Location = ReturnType<typeof location>;

const choice: Shape<Choice> = (value, path) => {
  const words = list(whole(0, 2 ** 31 - 1))(value, path);
  if (words.length !== 3) throw new InputError(`${path} is not a step, a kind and a value`);
  return words as unknown as Choice;
};

/** What -include names: a file, or a header to search for. */
const header: Shape<Location | string> = (value, path) =>
  typeof value === "string" ? value : location(value, path);

const FLAGS = {
  defines: optional(list(string)),
  undefines: optional(list(string)),
  includes: optional(list(location)),
  forceIncludes: optional(list(header)),
  dialect: optional(list(string)),
};

const version1 = object({
  job: object({
    files: list(location),
    ...FLAGS,
    fileFlags: optional(list(object({ file: location, ...FLAGS }))),
    stubs: optional(list(string)),
    stubMissing: optional(boolean),
    answers: optional(record(list(anyWord))),
    drivers: optional(list(string)),
    cpus: whole(1, MAX_CPUS),
    arch: optional(among(ARCH_NAMES)),
    generated: optional(boolean),
    platform: optional(among(Object.keys(PLATFORMS) as PlatformName[])),
    sync: optional(whole(SQLVL_GLOBAL, SQLVL_NOP)),
    qsafety: optional(boolean),
    faults: optional(list(among(FAULT_KINDS))),
    allow: optional(list(string)),
  }),
  plan: object({
    seed: whole(0, Number.MAX_SAFE_INTEGER),
    choices: list(choice),
    input: optional(string),
    stepLimit: optional(whole(1, MAX_STEPS)),
  }),
  finding: object({ rule: string, key: string, message: string }),
  digest: string,
  sources: string,
  savedBy: optional(string),
});

/** A hash of a job's sources, which line endings and encodings do not change. */
export function sourceDigest(job: Job): string {
  const hash = createHash("sha256").update(job.build?.digest ?? "");
  for (const file of scriptsOf(job)) hash.update(readUserText(file));
  return hash.digest("hex");
}

/** The text of the replay file at `path` for a failure that has a plan and a trace. */
export function formatReplay(path: string, job: Job, { finding, plan, trace }: Failure): string {
  const locate = (absolute: string): Location => ({
    fromReplay: relative(dirname(resolve(path)), absolute).replaceAll(sep, "/"),
    fromCwd: relative(Deno.cwd(), absolute).replaceAll(sep, "/"),
    absolute,
  });
  const located = (flags: CFlags): object => ({
    ...flags,
    includes: flags.includes?.map(locate),
    forceIncludes: flags.forceIncludes?.map((each) => isAbsolute(each) ? locate(each) : each),
  });
  const content = version1({
    job: {
      ...located(job),
      files: job.files.map(locate),
      fileFlags: job.fileFlags?.map((flags) => ({ ...located(flags), file: locate(flags.file) })),
    },
    plan: { choices: [], ...plan, guide: undefined },
    finding,
    digest: trace!.digest,
    sources: sourceDigest(job),
    savedBy: manifest.version,
  }, "");
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...content })}\n`;
}

function exists(path: string): boolean {
  try {
    return Boolean(Deno.statSync(path));
  } catch {
    return false;
  }
}

function find({ fromReplay, fromCwd, absolute = "" }: Location, folder: string): string {
  const name = basename(fromCwd);
  const places = [
    resolve(folder, fromReplay),
    resolve(fromCwd),
    resolve(folder, name),
    resolve(name),
    absolute,
  ];
  return places.find((place) => exists(place)) ?? fromCwd;
}

/** Checks the JSON of the replay file at `path`, and looks for its sources. */
export function parseReplay(json: unknown, path: string): Replay {
  const { format, version } = (json ?? {}) as Record<string, unknown>;
  if (format !== FORMAT) throw new InputError(`${path} is not a qsafe replay file`);
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      `${path} has format version ${version}, from a newer qsafe; this one reads ${VERSION}`,
    );
  }
  try {
    among([VERSION])(version, "version");
    const { job, plan, savedBy, ...rest } = version1(json, "");
    if (plan.choices.length > MAX_CHOICES) throw new InputError("plan.choices is too long");
    if ((plan.input?.length ?? 0) > MAX_INPUT_LENGTH) {
      throw new InputError("plan.input is too long");
    }
    if (plan.choices.some(([step], index) => index > 0 && step <= plan.choices[index - 1][0])) {
      throw new InputError("plan.choices is out of order");
    }
    const found = (each: Location): string => find(each, dirname(path));
    const pathsIn = (flags: Pick<typeof job, "includes" | "forceIncludes">): CFlags => ({
      includes: flags.includes?.map(found),
      forceIncludes: flags.forceIncludes?.map((each) =>
        typeof each === "string" ? each : found(each)
      ),
    });
    const fileFlags = job.fileFlags?.map((flags) =>
      ({ ...flags, ...pathsIn(flags), file: found(flags.file) }) as FileFlags
    );
    return {
      ...rest,
      isForeign: savedBy !== manifest.version,
      job: {
        ...job,
        answers: job.answers ?? {},
        arch: job.arch ?? "i386",
        ...pathsIn(job),
        files: job.files.map(found),
        fileFlags,
      } as JobOptions,
      plan: { ...plan, strategy: "replay" },
    };
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${path} is damaged: ${error.message}`)
      : error;
  }
}

/** Reads a replay file. */
export function readReplay(path: string): Replay {
  return parseReplay(readJson(path, "a replay file"), path);
}
