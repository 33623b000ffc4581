/**
 * What strdb looks at: a core file, a running simulation or a replay.
 *
 * @module
 */
import type { Core } from "../core/core.ts";

/** The failing schedule of a replay. */
export interface Schedule {
  /** Moves by so many steps, backwards if negative, and returns what happened in the step reached. */
  move(steps: number): Promise<string[]>;
  /** Like `move`, to the last step at or before a numbered one, or to where the failure shows. */
  goTo(step: number | "fail"): Promise<string[]>;
  /** Like `move`, to the nearest step in a direction that changes some bytes. With none, forward comes first. */
  watch(address: number, size: number, direction?: 1 | -1): Promise<string[]>;
  /** Like `move`, to just before the next step at a line, or else the first. */
  breakAt(file: string, line: number): Promise<string[]>;
  /** The steps around the present one. */
  list(): string[];
}

/** A source of memory. */
export interface Target {
  /** The memory as it is now. The same core comes back for as long as that cannot have changed. */
  read(): Core;
  /** A line that says what is being looked at. */
  status(): string;
  /** For a running simulation: resolves when the run has ended. */
  readonly ended?: Promise<void>;
  /** Waits for that, but no longer than so many milliseconds. */
  awaitEnd?(ms: number): Promise<void>;
  readonly schedule?: Schedule;
}

/** A core that never changes. */
export function coreTarget(core: Core): Target {
  const { step, tick } = core.manifest;
  return { read: () => core, status: () => `core, step ${step}, tick ${tick}` };
}
