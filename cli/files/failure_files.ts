/**
 * The files that are saved for each error.
 *
 * @module
 */
import type { Failure } from "../../props/search/failure.ts";
import type { Session } from "../../props/search/session.ts";
import { coreOfFailure } from "../core/capture.ts";
import { encodeCore } from "../core/core_file.ts";
import { writeAtomically } from "../io/atomic_write.ts";
import type { SavedFiles } from "../report/render.ts";
import { timelinePage } from "../timeline/page.ts";
import { formatReplay } from "./replay_file.ts";

/** Where a failure's files go. */
export interface Destination {
  /** The path without its ending, such as `qsafe-out/qsafety-1`. */
  stem: string;
  /** The core's path, if the user chose one. */
  core?: string;
}

/** Saves what can be saved of a failure. A file that cannot be written goes to `onTrouble`. */
export async function saveFailure(
  failure: Failure,
  session: Session,
  { stem, core = `${stem}.core` }: Destination,
  onTrouble: (path: string, error: Error) => void,
): Promise<SavedFiles> {
  const files: SavedFiles = {};
  const save = async (
    kind: keyof SavedFiles,
    path: string,
    make: () => string | Uint8Array | Promise<string | Uint8Array>,
  ): Promise<void> => {
    const content = await make();
    try {
      writeAtomically(path, content);
      files[kind] = path;
    } catch (error) {
      onTrouble(path, error as Error);
    }
  };
  if (failure.plan && failure.trace) {
    const path = `${stem}.replay.json`;
    await save("replay", path, () => formatReplay(path, session.job, failure));
  }
  const { finding, trace } = failure;
  if (trace) await save("timeline", `${stem}.html`, () => timelinePage(finding, trace));
  // A machine that was lost before it had booted has no layouts to read it by.
  if (session.inventory) {
    await save("core", core, async () => encodeCore(await coreOfFailure(failure, session)));
  }
  return files;
}
