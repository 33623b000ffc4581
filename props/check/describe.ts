/**
 * A workload in words, for a report.
 *
 * @module
 */
import { typeName } from "../../runtime/guards/describe.ts";
import { FLUSHR, FLUSHW } from "../../runtime/model/constants.ts";
import type { DeviceMode, OpenStep, Shape, Workload, WorkloadStep } from "./workload.ts";

const MODES: Record<DeviceMode, string> = {
  sink: "takes data",
  loop: "loops data back",
  dup: "loops data back twice, shared",
  stall: "stalls",
};
const MOST_BYTES_SHOWN = 12;

/** An ioctl command as C writes it. */
export function commandName(command: number): string {
  return `0x${(command >>> 0).toString(16)}`;
}

function bytesText(bytes: readonly number[]): string {
  const used = bytes.findLastIndex((byte) => byte !== 0) + 1;
  const shown = bytes.slice(0, Math.min(MOST_BYTES_SHOWN, Math.max(used, 4)));
  const hex = shown.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
  return shown.length === bytes.length ? `[${hex}]` : `[${hex} ... ${bytes.length} bytes]`;
}

function joined(...parts: (string | false | 0 | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

function shapeText({ type, band, control, data, mark, solid, blocks, shared }: Shape): string {
  return joined(
    typeName(type),
    control && bytesText(control),
    typeof data === "object" && `with data ${bytesText(data)}`,
    typeof data === "number" && `${control ? "with" : "of"} ${data} byte${data === 1 ? "" : "s"}`,
    mark !== undefined && `(${solid ? "all" : "first and last"} 0x${mark.toString(16)})`,
    blocks && `in ${blocks} blocks`,
    band && `in band ${band}`,
    shared && "and its dupmsg",
  );
}

function deviceText({ mode, direct, tight }: Partial<Omit<OpenStep, "do">>): string {
  const traits = [
    mode !== undefined && mode !== "sink" && `the driver ${MODES[mode]}`,
    direct && "no queueing in the driver",
    tight && "tiny water marks at the ends",
  ].filter(Boolean);
  return traits.length === 0 ? "" : `(${traits.join(", ")})`;
}

function stepText(step: WorkloadStep): string {
  const times = "count" in step && step.count > 1 ? `${step.count} x` : "";
  switch (step.do) {
    case "open":
      return joined(
        `open /dev/${step.driver}${step.minor ?? ""}`,
        step.nonblock && "O_NONBLOCK",
        deviceText(step),
      ) + step.push.map((name) => `; push ${name}`).join("");
    case "write":
      return joined("send", times, shapeText(step.message));
    case "receive":
      return joined("an interrupt sends up", times, shapeText(step.message));
    case "read":
      return joined(times, step.size === undefined ? "getmsg" : `read ${step.size}`);
    case "flush":
      return joined(
        `flush FLUSH${step.how & FLUSHR ? "R" : ""}${step.how & FLUSHW ? "W" : ""}`,
        step.band !== undefined && `in band ${step.band}`,
      );
    case "ioctl":
      return joined(
        step.transparent ? "transparent ioctl" : "I_STR",
        commandName(step.command),
        step.data ? bytesText(step.data) : step.transparent && "with a bad address",
        step.interrupted && "(interrupted)",
      );
    case "push":
      return `push ${step.module}`;
    case "device":
      return `the driver ${MODES[step.mode]}`;
    case "sleep":
      return `sleep ${step.ticks} tick${step.ticks === 1 ? "" : "s"}`;
    case "interrupt":
      return `${step.driver} interrupts`;
    case "exhaust":
      return step.minors.includes(null)
        ? `up to ${step.minors.length} more clone opens of ${step.driver}, then their closes`
        : `open and close minor ${step.minors.join(", ")} of ${step.driver}`;
    case "link":
      return joined("link the test driver below", deviceText(step));
    case "drain":
      return "read until nothing moves";
    default:
      return step.do;
  }
}

/** One line for each process. */
export function describeWorkload({ inherited, processes }: Workload): string[] {
  return [
    ...inherited ? [`Every process shares one stream: ${stepText(inherited)}.`] : [],
    ...processes.map(({ name, steps }) =>
      `Process ${name}: ${[...steps.map(stepText), "exit"].join("; ")}.`
    ),
  ];
}
