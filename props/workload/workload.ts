/**
 * A workload: what the processes of one generated run do. Its text is saved in replay files, so the
 * meaning of a field never changes. Any step may be left out and the rest still make sense.
 *
 * @module
 */
import type { OutsideCall } from "../../runtime/c/kernel/callers.ts";
import type { Answers } from "../../runtime/model/answers.ts";
import { M_STOP, M_STOPI } from "../../runtime/model/constants.ts";
import { InputError } from "../../runtime/model/input_error.ts";

const VERSION = 1;

/** The name of the test driver, which modules are pushed over. */
export const TEST_DRIVER = "qtest";
/** The name of the module above them, which sends what no system call can. */
export const UPPER_MODULE = "qtop";
/** The most streams that a process has open, apart from those that it has linked below them. */
export const MAX_STREAMS = 6;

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
  /** The data is in two blocks, of which the first has this many bytes. */
  splitAt?: number;
  /** It goes twice, as two messages on the same data blocks. */
  shared?: boolean;
}

/** What the test driver does with data: takes it, returns it, returns it twice, or lets it wait. */
export const DEVICE_MODES = ["sink", "loop", "dup", "stall"] as const;
export type DeviceMode = typeof DEVICE_MODES[number];

/**
 * What the test driver can act as: a data link, a transport with or without connections, or a
 * terminal. It changes to one of the first three if its first request is meant for that, and with
 * "any" it is none of them until then.
 */
export const PROVIDERS = ["any", "dlpi", "cots", "clts", "terminal"] as const;
export type Provider = typeof PROVIDERS[number];

/** What a provider can tell its user unasked. */
export const INDICATIONS = ["data", "expedited", "call", "release", "disconnect", "error"] as const;
export type Indication = typeof INDICATIONS[number];

/** How the test driver behaves on one stream. */
export interface Device {
  mode?: DeviceMode;
  /** It sends upstream from its put procedure and its interrupt, with no queueing. */
  direct?: boolean;
  /** One message fills the head's read queue, or the test driver's write queue. */
  tight?: boolean;
  provider?: Provider;
  /** The provider is bound, and connected, from the start. */
  ready?: boolean;
  /** The provider refuses every request that a real one could. */
  failing?: boolean;
  /** Its answers come from a timer. */
  late?: boolean;
  /** It acknowledges every ioctl that is not transparent, with this `ioc_rval`, and with this data or the request's. */
  reply?: { value: number; data?: number[] };
}

/** Opens a stream, in place of the one that the process has under that number. */
export interface OpenStep extends Device {
  do: "open";
  driver: string;
  /** Without one it is a clone open. */
  minor?: number;
  /** The minor is that of another stream, which was opened so many opens before the last. */
  minorAge?: number;
  /** Bottom first. They are pushed only if the stream has no module yet. */
  push: string[];
  nonblock?: boolean;
}

/** Opens another stream, on the test driver by default, and links it below a multiplexor. */
export interface LinkStep extends Device {
  do: "link";
  driver?: string;
  push?: string[];
}

/**
 * The kinds of value that exist only as a workload runs: what a call returned; a stream's minor, its
 * device number and its driver's read queue; a link's id; and the words of an ioctl's reply, last first.
 */
export const LIVE_KINDS = ["result", "minor", "device", "queue", "link", "reply"] as const;
export type LiveKind = typeof LIVE_KINDS[number];

/** A word of a request that is replaced by a live value. */
export interface Borrowing {
  /** Its offset in an ioctl's data, or in a control part. With no data, it is the ioctl's argument. */
  at: number;
  /** It has 64 bits. */
  isWide?: boolean;
  /** By default, a result. */
  of?: LiveKind;
  /** How many of its kind have come since the one that is wanted. */
  age: number;
}

/** An ioctl for a module or driver. */
export interface IoctlStep {
  do: "ioctl";
  command: number;
  data?: number[];
  transparent?: boolean;
  /** The argument of a transparent ioctl that has no data. */
  argument?: number;
  borrow?: Borrowing;
  /** A signal ends the wait at once, so the process goes on with the ioctl outstanding. */
  interrupted?: boolean;
  /** The upper module sends the same ioctl as its own, straight after it. */
  twin?: boolean;
  /** The code under test may know the command, so there is no telling what it then does. */
  known?: boolean;
  /** The command is no number that the code under test names, so one such is as good as another. */
  guessed?: boolean;
  /** On a 64-bit machine, a 32-bit process makes it. */
  ilp32?: boolean;
  /** The test driver acknowledges it, where it would refuse. */
  acknowledged?: boolean;
}

/** Sends messages down; or has the test driver send them up, from an interrupt. */
export interface MessageStep {
  do: "write" | "receive";
  message: Shape;
  count: number;
  borrow?: Borrowing;
  /** The data comes up in this indication of the provider's, or not at all if that would be wrong. */
  indication?: Indication;
  /** It waits in the test driver, and comes up in the same interrupt as the next message. */
  batched?: boolean;
}

/** Tries to make the code under test let go of any messages or ioctl that it holds on a stream. */
export interface ProvokeStep {
  do: "provoke";
  /** What might do that. Without any, it only drains the stream. */
  steps: WorkloadStep[];
  /** The search has reason to think that nothing else could. */
  thorough?: boolean;
}

/** One thing that a process does. */
export type WorkloadStep =
  & {
    /** Which of the process's streams it does it to. By default, number 0. */
    stream?: number;
    /** What the world outside answers from this step on. */
    answers?: Answers;
  }
  & (
    | OpenStep
    | LinkStep
    | IoctlStep
    | MessageStep
    | ProvokeStep
    /** Without a size it takes whole messages. */
    | { do: "read"; count: number; size?: number }
    | { do: "flush"; how: number; band?: number }
    | { do: "push"; module: string }
    | { do: "device"; mode: DeviceMode }
    | { do: "sleep"; ticks: number }
    /** Raises the interrupt of the user's driver. */
    | { do: "interrupt"; driver: string }
    /** Has the world outside call what the code has registered with it, whether or not a stream is open. */
    | { do: "call"; what: OutsideCall; command?: number }
    /** Opens these minors, where null is a clone open, keeping all open until the last has been tried. */
    | { do: "exhaust"; driver: string; minors: (number | null)[] }
    /** The nth call from now that can fail, counting from 1, does. */
    | { do: "fail"; nth: number }
    /** From now on each word of fresh memory holds this, as if it were left from its last use. */
    | { do: "litter"; word: number }
    /** Under the `clock` fault, the first to read the clock finds it one tick short of turning negative. */
    | { do: "age" }
    /** Tries to unload the user's module or driver. */
    | { do: "unload"; name: string }
    /** "drain" resumes the driver, reads until nothing moves, and tests the invariants. */
    | { do: "close" | "pop" | "poll" | "unlink" | "drain" | "setuid" }
  );

/** One process. */
export interface Script {
  name: string;
  steps: WorkloadStep[];
  /** It takes the steps this many times, and closes its streams after each. */
  repeat?: number;
}

/** The processes of one run. */
export interface Workload {
  /** What the first process does before the others start. Each then keeps the streams that it uses. */
  setup?: WorkloadStep[];
  processes: Script[];
}

/** A workload's text. */
export function formatWorkload(workload: Workload): string {
  return JSON.stringify({ version: VERSION, ...workload });
}

function areSteps(steps: WorkloadStep[]): boolean {
  return Array.isArray(steps) && steps.every((step) => typeof step?.do === "string");
}

/** Reads a workload's text. */
export function parseWorkload(text: string): Workload {
  /** `inherited` is another way to write a setup of one step. */
  let parsed: Workload & { version?: number; inherited?: OpenStep } | undefined;
  try {
    parsed = JSON.parse(text);
  } catch {
    // It is refused below.
  }
  const { version = 1 } = parsed ?? {};
  if (version > VERSION) {
    throw new InputError(`The workload is of version ${version}, which needs a later qsafe`);
  }
  const setup = parsed?.inherited ? [parsed.inherited] : parsed?.setup;
  const isSound = version === VERSION && areSteps(setup ?? []) &&
    Array.isArray(parsed?.processes) &&
    parsed.processes.every((each) => typeof each?.name === "string" && areSteps(each.steps));
  if (!isSound) throw new InputError("The saved workload is damaged");
  return { setup, processes: parsed!.processes };
}

/** The workload of one process. */
export function soloWorkload(steps: WorkloadStep[], repeat?: number): Workload {
  return { processes: [{ name: "p1", steps, repeat }] };
}

/** Every step of a workload. A step is known by its place in this list. */
export function stepsOf({ setup = [], processes }: Workload): WorkloadStep[] {
  return setup.concat(...processes.map(({ steps }) => steps));
}

/** A workload in which each step has been replaced by any number of others. */
export function mapSteps(
  { setup, processes }: Workload,
  change: (step: WorkloadStep, index: number) => WorkloadStep | WorkloadStep[],
): Workload {
  let index = 0;
  const changed = (steps: WorkloadStep[]): WorkloadStep[] =>
    steps.flatMap((step) => change(step, index++));
  return {
    setup: setup && changed(setup),
    processes: processes.map((each) => ({ ...each, steps: changed(each.steps) })),
  };
}

/** A workload with one step replaced. */
export function withStep(workload: Workload, index: number, ...steps: WorkloadStep[]): Workload {
  return mapSteps(workload, (step, at) => at === index ? steps : step);
}

/** Whether a step does nothing unless its stream is open. */
export function needsStream(step: WorkloadStep): boolean {
  return !["open", "unload", "setuid", "fail", "litter", "age", "call"].includes(step.do);
}

/** The streams that some steps use. A process with none to take holds stream 0. */
export function streamsOf(steps: readonly WorkloadStep[]): number[] {
  const users = steps.filter((step) => step.do === "open" || needsStream(step));
  return steps.length === 0 ? [0] : [...new Set(users.map(({ stream = 0 }) => stream))];
}

/** Whether a workload may have told a module to hold on to its messages. */
export function mayHoldMessages(workload: Workload): boolean {
  return stepsOf(workload).some((step) =>
    step.do === "ioctl"
      ? step.known
      : "message" in step && [M_STOP, M_STOPI].includes(step.message.type)
  );
}
