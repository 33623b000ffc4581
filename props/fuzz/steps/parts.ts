/**
 * What may be changed in a step, and how far. Any user can send anything down a stream. But a module
 * may trust its neighbours to keep to their protocol, and everyone to keep to its packet sizes.
 *
 * @module
 */
import { M_CTL, M_DATA } from "../../../runtime/model/constants.ts";
import { I_LINK, I_PLINK, I_PUNLINK, I_UNLINK } from "../../../runtime/model/stropts.ts";
import { dataOf, isTraffic } from "../../workload/messages.ts";
import type { Vocabulary } from "../../workload/subjects.ts";
import {
  mapSteps,
  type Shape,
  stepsOf,
  type Workload,
  type WorkloadStep,
} from "../../workload/workload.ts";
import { resized } from "./bytes.ts";
import { withoutLoop } from "./scripts.ts";

/** A command that no module is likely to know. */
export const UNKNOWN_COMMAND = 0x7173_7a01;
/** The longest part that is made up. */
export const LONGEST_PART = 4096;
/** A module may take the first word of a control part for granted. */
const SHORTEST_CONTROL = 4;
/** Data is never thinned to less than this. */
const SHORT_DATA = 24;

/** Some bytes that a step sends. */
export interface Part {
  readonly bytes: readonly number[];
  /** They come from a neighbour, so they may be only what the module shows that it expects. */
  readonly isTrusted: boolean;
  /** They are a control part, and not data. */
  readonly isControl?: boolean;
  /** The step with other bytes in their place. */
  with(bytes: number[]): WorkloadStep;
}

/** Whether the stream head itself serves a command, so that it reaches a module only by I_STR. */
function isHeadCommand(command: number): boolean {
  return command >= 0x5300 && command <= 0x5340;
}

/** Whether a number could be one of a module's own commands. Only the stream head may ask for a link. */
export function mayBeCommand(value: number): boolean {
  return value !== 0 && ![I_LINK, I_UNLINK, I_PLINK, I_PUNLINK].includes(value);
}

/** The parts of a step that may be changed. `serial` decides any text that it makes up. */
export function partsOf(step: WorkloadStep, { own }: Vocabulary, serial: number = 0): Part[] {
  if (step.do === "ioctl") {
    if (own.guess === false) return [];
    const withData = (data: number[]): WorkloadStep => ({ ...step, data });
    return [{ bytes: step.data ?? [], isTrusted: false, with: withData }];
  }
  if ((step.do === "open" || step.do === "link") && step.reply?.data) {
    const withData = (data: number[]): WorkloadStep => ({
      ...step,
      reply: { ...step.reply!, data },
    });
    return [{ bytes: step.reply.data, isTrusted: true, with: withData }];
  }
  if (!("message" in step) || own.onlyMine) return [];
  const { message } = step;
  const parts: Part[] = [];
  const isOpen = step.do === "write" ? isTraffic(message.type) : message.type === M_DATA;
  // One from below may be the answer to a question, which a driver never gives unasked.
  const isTrusted = step.do === "write" && message.type === M_CTL;
  if (!isOpen && !isTrusted) return [];
  if (message.control !== undefined) {
    const withControl = (bytes: number[]): WorkloadStep => {
      const control = resized(bytes, Math.max(isTrusted ? 1 : SHORTEST_CONTROL, bytes.length));
      // A neighbour's message may always have a second block, which nobody would test for.
      const data = message.data ?? (isTrusted ? resized([], 64) : undefined);
      return { ...step, message: { ...message, control, data } };
    };
    parts.push({ bytes: message.control, isTrusted, isControl: true, with: withControl });
  }
  if (message.data !== undefined) {
    const withData = (data: number[]): WorkloadStep => ({
      ...step,
      message: { ...message, data, mark: undefined, solid: undefined },
    });
    parts.push({ bytes: [...dataOf(message, serial)!], isTrusted, with: withData });
  }
  return parts;
}

function sizeOf({ data = 0 }: Shape): number {
  return typeof data === "number" ? data : data.length;
}

/** A step with `change` applied to the size of any data that it sends. */
function withSize(step: WorkloadStep, change: (size: number) => number): WorkloadStep {
  if (!("message" in step) || step.message.data === undefined) return step;
  const { message } = step;
  const size = change(sizeOf(message));
  if (size === sizeOf(message)) return step;
  const data = typeof message.data === "number" ? size : resized(message.data!, size);
  return { ...step, message: { ...message, data } };
}

/** The bytes of data that a workload sends. */
export function volumeOf(workload: Workload): number {
  const volumes = stepsOf(workload).map((step) =>
    "message" in step ? step.count * sizeOf(step.message) : 0
  );
  return volumes.reduce((sum, volume) => sum + volume, 0);
}

/** A workload with the same messages, made shorter until it sends about so many bytes. */
export function thinned(workload: Workload, bytes: number): Workload {
  const share = bytes / volumeOf(workload);
  if (share >= 1) return workload;
  return mapSteps(
    workload,
    (step) =>
      withSize(step, (size) => Math.max(Math.min(size, SHORT_DATA), Math.floor(size * share))),
  );
}

/** A workload whose ioctls get past the stream head, and whose data keeps to the packet sizes. */
export function withinBounds(workload: Workload, { subjects, own }: Vocabulary): Workload {
  const names: string[][] = [];
  return mapSteps(workload, (step) => {
    if (step.do === "ioctl" && isHeadCommand(step.command)) {
      return { ...step, transparent: undefined };
    }
    if (own.onlyMine) {
      // What was looped back or answered would be a message going up that the user has not listed.
      step = withoutLoop(step);
      return "provider" in step ? { ...step, provider: undefined } : step;
    }
    if (step.do === "open") names[step.stream ?? 0] = [step.driver, ...step.push];
    if (step.do === "push") names[step.stream ?? 0]?.push(step.module);
    const readers = subjects.filter(({ name }) => names[step.stream ?? 0]?.includes(name));
    return withSize(
      step,
      (size) =>
        readers.reduce(
          (size, { minpsz, maxpsz }) => Math.max(minpsz, Math.min(size, maxpsz)),
          size,
        ),
    );
  });
}
