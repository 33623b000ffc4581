/**
 * A workload: what the processes of one generated run do. Its text is saved in replay files, so the
 * meaning of a version never changes. Any step may be left out and the rest still make sense.
 *
 * @module
 */
import { M_STOP, M_STOPI } from "../../runtime/model/constants.ts";
import { InputError } from "../../runtime/model/input_error.ts";

const VERSION = 1;

/** The name of the test driver, which modules are pushed over. */
export const TEST_DRIVER = "qtest";
/** The name of the module above them, which sends what no system call can. */
export const UPPER_MODULE = "qtop";

/** A message. */
export interface Shape {
  type: number;
  band?: number;
  /** The bytes of its first block, unless it is M_DATA. */
  control?: number[];
  /** The bytes of its data part, or how many bytes of text to make up. */
  data?: number[] | number;
  /** A byte that starts and ends the text. */
  mark?: number;
  /** The mark takes the place of all the text. */
  solid?: boolean;
  /** How many blocks the data is split over, if more than one. */
  blocks?: number;
  /** It goes twice, as two messages on the same data blocks. */
  shared?: boolean;
}

/** What the test driver does with data: takes it, returns it, returns it twice, or lets it wait. */
export const DEVICE_MODES = ["sink", "loop", "dup", "stall"] as const;
export type DeviceMode = typeof DEVICE_MODES[number];

/** Opens a stream in place of the one that the process has. */
export interface OpenStep {
  do: "open";
  driver: string;
  /** Without one it is a clone open. */
  minor?: number;
  /** Bottom first. They are pushed only if the stream has no module yet. */
  push: string[];
  nonblock?: boolean;
  mode?: DeviceMode;
  /** The test driver sends upstream from its put procedure and its interrupt, with no queueing. */
  direct?: boolean;
  /** One message fills the head's read queue, or the test driver's write queue. */
  tight?: boolean;
}

/** An ioctl for a module or driver. */
export interface IoctlStep {
  do: "ioctl";
  command: number;
  data?: number[];
  transparent?: boolean;
  /** A signal ends the wait at once, so the process goes on with the ioctl outstanding. */
  interrupted?: boolean;
  /** The code under test may know the command, so there is no telling what it then does. */
  known?: boolean;
  /** The test driver acknowledges it, where it would refuse. */
  acknowledged?: boolean;
}

/** One thing that a process does, to the stream that it has open. */
export type WorkloadStep =
  | OpenStep
  | IoctlStep
  /** Sends messages down; or has the test driver send them up, from an interrupt. */
  | { do: "write" | "receive"; message: Shape; count: number }
  /** Without a size it takes whole messages. */
  | { do: "read"; count: number; size?: number }
  | { do: "flush"; how: number; band?: number }
  | { do: "push"; module: string }
  | { do: "device"; mode: DeviceMode }
  | { do: "sleep"; ticks: number }
  /** Raises the interrupt of the user's driver. */
  | { do: "interrupt"; driver: string }
  /** Opens these minors, where null is a clone open, keeping all open until the last has been tried. */
  | { do: "exhaust"; driver: string; minors: (number | null)[] }
  /** Links the test driver below a multiplexor. */
  | { do: "link"; mode?: DeviceMode; direct?: boolean; tight?: boolean }
  /** "drain" resumes the driver, reads until nothing moves, and tests the invariants. */
  | { do: "close" | "pop" | "poll" | "unlink" | "drain" };

/** The processes of one run. */
export interface Workload {
  /** A stream that is opened first, and that every process inherits. */
  inherited?: OpenStep;
  processes: { name: string; steps: WorkloadStep[] }[];
}

/** A workload's text. */
export function formatWorkload(workload: Workload): string {
  return JSON.stringify({ version: VERSION, ...workload });
}

/** Reads a workload's text. */
export function parseWorkload(text: string): Workload {
  let parsed: Workload & { version: number } | undefined;
  try {
    parsed = JSON.parse(text);
  } catch {
    // It is refused below.
  }
  if (parsed !== undefined && parsed?.version > VERSION) {
    throw new InputError(`The workload is of version ${parsed.version}, which needs a later qsafe`);
  }
  const isSound = parsed?.version === VERSION && Array.isArray(parsed.processes) &&
    parsed.processes.every((each) =>
      typeof each?.name === "string" && Array.isArray(each.steps) &&
      each.steps.every((step) => typeof step?.do === "string")
    );
  if (!isSound) throw new InputError("The saved workload is damaged");
  const { version: _, ...workload } = parsed!;
  return workload;
}

/** Every step of a workload. */
export function stepsOf({ inherited, processes }: Workload): WorkloadStep[] {
  return [...inherited ? [inherited] : [], ...processes.flatMap(({ steps }) => steps)];
}

/** Whether a workload may have told a module to hold on to its messages. */
export function mayHoldMessages(workload: Workload): boolean {
  return stepsOf(workload).some((step) =>
    step.do === "ioctl"
      ? step.known
      : "message" in step && [M_STOP, M_STOPI].includes(step.message.type)
  );
}
