/**
 * Cutting and joining scripts. A script is the steps of one process, on any number of streams.
 *
 * @module
 */
import {
  type Device,
  MAX_STREAMS,
  needsStream,
  type OpenStep,
  streamsOf,
  TEST_DRIVER,
  type Workload,
  type WorkloadStep,
} from "../../workload/workload.ts";

/** The steps of one process. */
export type Steps = WorkloadStep[];

/** The most steps in a script that is made from others. */
export const MOST_STEPS = 32;

/** A last close waits for the queues to drain, where a pop does not. */
export const POP_ALL: Steps = [{ do: "pop" }, { do: "pop" }, { do: "pop" }];

/** The most requests that one run tries, one after the other. */
const BARRAGE = 10;

/** Some scripts that between them take each of many steps, after the same start. */
export function barrages(start: Steps, steps: Steps): Steps[] {
  return Array.from(
    { length: Math.ceil(steps.length / BARRAGE) },
    (_, at) => [...start, ...steps.slice(at * BARRAGE, (at + 1) * BARRAGE)],
  );
}

/** Whether a step is an ioctl, or a message down with a control part. */
export function isRequest(step: WorkloadStep): boolean {
  return step.do === "ioctl" || (step.do === "write" && step.message.control !== undefined);
}

/** Whether a step only lets earlier ones have their effect, as does the exit after the last. */
export function isWait(step: WorkloadStep | undefined): boolean {
  return step === undefined || ["sleep", "drain", "read", "poll", "device"].includes(step.do);
}

/** A script with other settings for the test driver, on every stream. */
export function withDevices(steps: Steps, settings: Device): Steps {
  return steps.map((step) => hasDevice(step) ? { ...step, ...settings } : step);
}

/** Whether a step sets up a stream on the test driver. */
export function hasDevice(step: WorkloadStep): step is WorkloadStep & { do: "open" | "link" } {
  return (step.do === "open" || step.do === "link") && (step.driver ?? TEST_DRIVER) === TEST_DRIVER;
}

/** An open on the test driver, and then its pushes. Traffic meets an open routine only if the stream is there first. */
export function pushedLater(
  step: WorkloadStep | undefined,
): [OpenStep & WorkloadStep, Steps] | undefined {
  if (step?.do !== "open" || !hasDevice(step) || step.push.length === 0) return undefined;
  const { push, stream } = step;
  return [{ ...step, push: [] }, push.map((module) => ({ do: "push", module, stream }))];
}

/** Whether some steps have a stream that is soon full. */
export function isBlocked(steps: Steps): boolean {
  return steps.some((step) => "tight" in step && step.tight);
}

/** Whether the test driver returns what some steps send down. */
export function loopsBack(steps: Steps): boolean {
  return steps.some((step) => "mode" in step && (step.mode === "loop" || step.mode === "dup"));
}

/** A step in which the test driver takes data, if it was to return it. */
export function withoutLoop(step: WorkloadStep): WorkloadStep {
  return loopsBack([step]) ? { ...step, mode: "sink" } as WorkloadStep : step;
}

/** Whether a provider is to send up an indication in some steps. */
export function hasIndication(steps: Steps): boolean {
  return steps.some((step) => step.do === "receive" && step.indication !== undefined);
}

/** What a step asks for, as far as its type and first word tell. */
export function requestOf(step: WorkloadStep): string {
  if ("message" in step) {
    const { type, control } = step.message;
    return `${step.do} ${step.indication ?? type} ${control?.slice(0, 4)}`;
  }
  if (step.do === "call") return `${step.what} ${step.command} ${JSON.stringify(step.answers)}`;
  return `${step.do} ${step.do === "ioctl" ? step.command : ""}`;
}

/** Some steps, each moved to the stream that `move` gives for its own. */
export function renumbered(steps: Steps, move: (stream: number) => number): Steps {
  return steps.map((step) =>
    step.do === "open" || needsStream(step)
      ? { ...step, stream: move(step.stream ?? 0) % MAX_STREAMS || undefined }
      : step
  );
}

/** The number after the highest stream that some steps use. */
export function nextStream(steps: Steps): number {
  return steps.length === 0 ? 0 : 1 + Math.max(0, ...streamsOf(steps));
}

/** Some steps, moved to streams that `others` do not use. */
export function apartFrom(others: Steps, steps: Steps): Steps {
  const first = nextStream(others);
  return renumbered(steps, (stream) => first + stream);
}

/** Like {@linkcode apartFrom}, and at other minors too. */
export function twinOf(others: Steps, steps: Steps): Steps {
  return apartFrom(others, steps).map((step) =>
    step.do === "open" ? { ...step, minor: undefined } : step
  );
}

/** What some steps do once their streams are open, all on one stream. */
export function continuing(stream: number, steps: Steps): Steps {
  return renumbered(steps.filter((step) => step.do !== "open"), () => stream);
}

/** Some steps without those at the end that take their streams apart. */
export function leftOpen(steps: Steps): Steps {
  const isEnding = (step: WorkloadStep): boolean =>
    ["close", "pop", "unlink", "unload"].includes(step.do);
  return steps.slice(0, steps.findLastIndex((step) => !isEnding(step)) + 1);
}

/** The stream of the last of some steps. */
export function lastStream(steps: Steps): number {
  return steps.at(-1)?.stream ?? 0;
}

/** The steps of all a workload's processes, for one process to take in turn. */
export function flattened({ setup = [], processes }: Workload): Steps {
  const shared = setup.length === 0 ? [] : streamsOf(setup);
  return processes.reduce((all, { steps }) => {
    const first = nextStream(all);
    return all.concat(renumbered(steps, (each) => shared.includes(each) ? each : first + each));
  }, setup).filter((step) => step.do !== "provoke");
}

/** The workload in which some scripts run side by side. */
export function sideBySide(setup: Steps, scripts: readonly Steps[]): Workload {
  return {
    setup: setup.length === 0 ? undefined : setup,
    processes: scripts.map((steps, index) => ({ name: `p${index + 1}`, steps })),
  };
}
