/**
 * The files that are saved for each error. They are written only after the verdict has been shown,
 * so that a slow or full disk cannot cost the user that.
 *
 * @module
 */
import type { Job } from "../../props/job/job.ts";
import { hasError } from "../../props/judge/judge.ts";
import type { Failure, FailureHandler } from "../../props/campaign/failure.ts";
import { coreOfFailure } from "../core/capture.ts";
import { encodeCore } from "../core/core_file.ts";
import { type Unwritten, writeFiles } from "../io/atomic_write.ts";
import type { SavedFiles } from "../report/report.ts";
import { timelinePage } from "../timeline/page.ts";
import { type Claim, claimStem } from "./out_folder.ts";
import { formatReplay } from "./replay_file.ts";

/** The files of one command's errors. Call `keep`, then `name`, then `save`. */
export class FailureFiles {
  readonly #folder: string;
  #firstCore: string | undefined;
  readonly #kept = new Map<Failure, { job: Job; core?: Uint8Array }>();
  readonly #claims: Claim[] = [];
  readonly #contents = new Map<string, () => string | Uint8Array>();

  /** `firstCore` is where the user wants the core of the first error. */
  constructor(folder: string, firstCore?: string) {
    this.#folder = folder;
    this.#firstCore = firstCore;
  }

  /** Takes the core of an error, which can be done only while its machine is open. */
  readonly keep: FailureHandler = async (failure, session) => {
    if (!(hasError([failure.finding]) || failure.finding.assumed) || session === undefined) return;
    // A machine that was lost before it had booted has no layouts to read it by.
    const core = session.inventory && encodeCore(await coreOfFailure(failure, session));
    this.#kept.set(failure, { job: session.job, core });
  };

  /** Chooses the paths of a failure's files. There are none if the folder cannot be written. */
  name(failure: Failure): SavedFiles {
    const { job, core } = this.#kept.get(failure) ?? {};
    if (job === undefined) return {};
    const { finding, plan, trace } = failure;
    const claim = claimStem(this.#folder, finding.rule);
    this.#claims.push(claim);
    const files: SavedFiles = {};
    const add = (kind: keyof SavedFiles, path: string, make: () => string | Uint8Array): void => {
      this.#contents.set(path, make);
      if (claim.isHeld || path === this.#firstCore) files[kind] = path;
    };
    const replay = `${claim.stem}.replay.json`;
    if (plan && trace) add("replay", replay, () => formatReplay(replay, job, failure));
    if (trace) add("timeline", `${claim.stem}.html`, () => timelinePage(finding, trace));
    if (core) add("core", this.#firstCore ?? `${claim.stem}.core`, () => core);
    this.#firstCore = undefined;
    return files;
  }

  /** Writes the files that have been named, and returns those that could not be written. */
  save(): Unwritten[] {
    try {
      return writeFiles(this.#contents);
    } finally {
      for (const claim of this.#claims.splice(0)) claim[Symbol.dispose]();
    }
  }
}
