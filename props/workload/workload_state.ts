/**
 * What the processes of a workload share. No access to it is a scheduling point or orders anything.
 *
 * @module
 */
import { array, bool, i32, u8, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { reserveStatic } from "../../runtime/memory/statics.ts";
import { MAX_PROCESSES } from "../../runtime/ts/scenario.ts";
import { MAX_STREAMS } from "./workload.ts";

/** What a process is doing, which decides how long it is left to wait. */
export enum Doing {
  Reading,
  Writing,
  /** An open, a push, an ioctl, or the user's `prepare`. */
  Asking,
  /** A close, a pop or an exit. */
  Closing,
}

const WorkloadState = unwatchedStruct("check_board", {
  /** Counts the steps that have begun, and the pushes within one. */
  beats: i32,
  /** Counts the messages that have reached the test driver. */
  arrivals: i32,
  /** How many steps had begun when the test driver last made an answer. */
  answeredAfter: i32,
  /** The latest ioctl command that the code under test has accepted by itself, or 0. */
  accepted: i32,
  /** Nobody is left to end a wait, so no process may begin one. */
  abandoned: bool,
  /** How many opens have succeeded, with all their pushes. */
  opens: u8,
  /** The setup is over, and has left these descriptors, by stream: 0 if it is not open. */
  isSetUp: bool,
  inherited: array(i32, MAX_STREAMS),
  /** The index of the step that began last. */
  step: i32,
  /** The errno of the last open or push that failed. */
  refusal: i32,
  /** How often the user's `prepare` has succeeded, and how often invariants were tested. */
  prepared: i32,
  observed: i32,
  steady: i32,
  /** By pid. */
  doing: array(u8, MAX_PROCESSES + 1),
});

/** The shared state. It is zero at the start of each run. */
export const workloadState: ViewOf<typeof WorkloadState> = WorkloadState.at(
  reserveStatic(WorkloadState.size, "check_board"),
);

/** Who is told, on this thread, as a process begins a step or its exit. `serial` decides the step's text. */
export const stepWatcher: { begins?(index: number, serial: number): void } = {};
