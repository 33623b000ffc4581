/**
 * Scripts that meet a hindrance: a stream that is full, or an answer that comes late.
 *
 * @module
 */
import { M_DATA } from "../../../runtime/model/constants.ts";
import {
  type DeviceMode,
  type IoctlStep,
  type MessageStep,
  streamsOf,
  type WorkloadStep,
} from "../../workload/workload.ts";
import { receive, write } from "./protocols.ts";
import { type Steps, withDevices } from "./scripts.ts";

/** Enough messages to fill a tight queue, and then to show that nothing holds them back. */
export const FLOOD_COUNT = 14;
/** So many block a tight stream, and leave room on the queue behind them. More would make the writer wait. */
export const BLOCKING_COUNT = 2;
const FILLING = { type: M_DATA, data: 200 };

/** The step that blocks a tight stream, in each direction. */
export const FILLS: Record<MessageStep["do"], MessageStep> = {
  write: { ...write(FILLING), count: BLOCKING_COUNT },
  receive: { ...receive(FILLING), count: FLOOD_COUNT },
};

/** A script followed by a flood, in which both ends of each stream fill at once, and then drain. */
export function flooded(
  steps: Steps,
  flood: WorkloadStep,
  mode: DeviceMode,
  meanwhile: Steps = [],
): Steps {
  const tight = steps.map((step) =>
    step.do === "open" || step.do === "link" ? { ...step, tight: true } : step
  );
  // The driver takes what sets the stream up.
  const stalls = streamsOf(steps).map((stream): WorkloadStep => ({ do: "device", mode, stream }));
  return [...tight, ...stalls, flood, ...meanwhile, { do: "drain", stream: flood.stream }];
}

/** A script whose caller gives up on the ioctl at an index, and takes other steps before the answer comes. */
export function overtaken(steps: Steps, at: number, meanwhile: Steps): Steps {
  const rests = streamsOf(steps).map((stream): WorkloadStep => ({ do: "sleep", ticks: 5, stream }));
  const drain: WorkloadStep = { do: "drain", stream: steps[at].stream };
  const ioctl = { ...steps[at] as IoctlStep, interrupted: true };
  return withDevices(steps, { late: true }).toSpliced(at, 1, ioctl, ...meanwhile, ...rests, drain);
}
