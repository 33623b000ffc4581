/**
 * A workload in words, for a report.
 *
 * @module
 */
import type { OutsideCall } from "../../runtime/c/kernel/callers.ts";
import type { Names } from "../../runtime/c/wasm/names.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { answersText } from "../../runtime/model/answers.ts";
import { FLUSHR, FLUSHW, M_PCPROTO, M_PROTO } from "../../runtime/model/constants.ts";
import {
  type Borrowing,
  type Device,
  type DeviceMode,
  type LiveKind,
  needsStream,
  type Provider,
  type Shape,
  stepsOf,
  streamsOf,
  TEST_DRIVER,
  type Workload,
  type WorkloadStep,
} from "./workload.ts";

const MODES: Record<DeviceMode, string> = {
  sink: "takes data",
  loop: "loops data back",
  dup: "loops data back twice, shared",
  stall: "stalls",
};
const PROVIDERS: Record<Provider, string> = {
  any: "DLPI or TPI",
  dlpi: "DLPI",
  cots: "TPI with connections",
  clts: "TPI without connections",
  terminal: "terminal ioctls",
};
const LIVE_VALUES: Record<LiveKind, string> = {
  result: "what an earlier call returned",
  minor: "an open stream's minor",
  device: "an open stream's device number",
  queue: "an open stream's queue",
  link: "a link's id",
  reply: "a word of the last reply",
};
const CALLS: Record<OutsideCall, string> = {
  output: "the network stack sends a packet",
  ioctl: "the network stack makes the ioctl",
  watchdog: "the interface's watchdog is due",
  kstat: "the kstats are read",
  callback: "the stubs call back",
  interrupt: "the device interrupts",
};
const MOST_BYTES_SHOWN = 12;

/** An ioctl command as the C names it, or else in hexadecimal. */
export function commandName(command: number, names?: Names): string {
  return names?.command(command) ?? `0x${(command >>> 0).toString(16)}`;
}

/** A text in which the commands that rules give in hexadecimal have their names. */
export function withCommandNames(text: string, names: Names): string {
  return text.replace(
    /(?<=\b(?:command|ioctl) )0x[\da-f]+\b/g,
    (digits) => commandName(Number(digits), names),
  );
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

function shapeText(shape: Shape, names?: Names): string {
  const { type, band, control, data, mark, solid, blocks, splitAt, shared } = shape;
  const primitive = (type === M_PROTO || type === M_PCPROTO) && control &&
    names?.primitive(control);
  return joined(
    primitive ? type === M_PCPROTO && "high-priority" : typeName(type),
    primitive || control && bytesText(control),
    typeof data === "object" && `with data ${bytesText(data)}`,
    typeof data === "number" && `${control ? "with" : "of"} ${data} byte${data === 1 ? "" : "s"}`,
    mark !== undefined && `(${solid ? "all" : "first and last"} 0x${mark.toString(16)})`,
    splitAt ? `split after byte ${splitAt}` : blocks && `in ${blocks} blocks`,
    band && `in band ${band}`,
    shared && "and its dupmsg",
  );
}

function borrowText(borrow: Borrowing | undefined): string | undefined {
  return borrow && `(with ${LIVE_VALUES[borrow.of ?? "result"]} at byte ${borrow.at})`;
}

function deviceText(device: Device): string {
  const { mode, direct, tight, provider, ready, failing, late, reply } = device;
  const traits = [
    mode !== undefined && mode !== "sink" && `the driver ${MODES[mode]}`,
    provider && `the driver ${failing ? "refuses" : "answers"} ${PROVIDERS[provider]}`,
    provider && ready && "already bound",
    reply && joined(
      `the driver acknowledges ioctls with ${reply.value}`,
      reply.data && bytesText(reply.data),
    ),
    late && "answers come late",
    direct && "no queueing in the driver",
    tight && "tiny water marks at the ends",
  ].filter(Boolean);
  return traits.length === 0 ? "" : `(${traits.join(", ")})`;
}

function stepText(step: WorkloadStep, names?: Names): string {
  const times = "count" in step && step.count > 1 ? `${step.count} x` : "";
  switch (step.do) {
    case "open":
      return joined(
        `open /dev/${step.driver}${step.minor ?? ""}`,
        step.minorAge !== undefined && "at the minor of an earlier open",
        step.nonblock && "O_NONBLOCK",
        deviceText(step),
      ) + step.push.map((name) => `; push ${name}`).join("");
    case "write":
      return joined("send", times, shapeText(step.message, names), borrowText(step.borrow));
    case "receive":
      return joined(
        step.batched ? "the next interrupt is to send up" : "an interrupt sends up",
        times,
        step.indication && `an indication (${step.indication}) with any`,
        shapeText(step.message, names),
      );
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
        commandName(step.command, names),
        step.data
          ? bytesText(step.data)
          : step.transparent && `with argument ${step.argument ?? 0}`,
        borrowText(step.borrow),
        step.ilp32 && "(from a 32-bit process)",
        step.twin && "(and the same from the module above)",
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
    case "call":
      return joined(
        CALLS[step.what],
        step.command !== undefined && commandName(step.command, names),
      );
    case "exhaust":
      return step.minors.includes(null)
        ? `up to ${step.minors.length} more clone opens of ${step.driver}, then their closes`
        : `open and close minor ${step.minors.join(", ")} of ${step.driver}`;
    case "link":
      return joined(
        `link /dev/${step.driver ?? TEST_DRIVER} below`,
        step.push?.length && `with ${step.push.join(" and ")} pushed`,
        deviceText(step),
      );
    case "unload":
      return `unload ${step.name}`;
    case "setuid":
      return "give up privilege";
    case "fail":
      return step.nth === 1
        ? "the next call that can fail does"
        : `of the calls that can fail, number ${step.nth} from here does`;
    case "litter":
      return `fresh memory holds ${step.word} in each word`;
    case "age":
      return "the clock is about to wrap";
    case "provoke":
      return step.steps.length === 0
        ? "read until nothing moves"
        : `try ${step.steps.length} ways to release what is held`;
    case "drain":
      return "read until nothing moves";
    default:
      return step.do;
  }
}

/** Whether a finding's note is a line that {@linkcode describeWorkload} wrote. */
export function describesWorkload(note: string): boolean {
  return /^(First, for all the processes to share|Process \S+): /.test(note);
}

/** One line for the setup, and one for each process. */
export function describeWorkload(workload: Workload, names?: Names): string[] {
  const { setup, processes } = workload;
  const hasSeveral = streamsOf(stepsOf(workload)).length > 1;
  const texts = (steps: readonly WorkloadStep[]): string[] =>
    steps.map((step) => {
      const isOnStream = hasSeveral && (step.do === "open" || needsStream(step));
      return joined(
        isOnStream && `[stream ${step.stream ?? 0}]`,
        stepText(step, names),
        step.answers && `(from here ${answersText(step.answers)})`,
      );
    });
  return [
    ...setup?.length ? [`First, for all the processes to share: ${texts(setup).join("; ")}.`] : [],
    ...processes.map(({ name, steps, repeat }) => {
      const ending = repeat === undefined ? "exit" : `close; and so on, ${repeat} times`;
      return `Process ${name}: ${[...texts(steps), ending].join("; ")}.`;
    }),
  ];
}
