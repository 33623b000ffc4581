/**
 * Small random changes to one step.
 *
 * @module
 */
import { FIRST_ADDRESS } from "../../../runtime/head/user_memory.ts";
import { M_DATA, M_PCPROTO, M_PROTO } from "../../../runtime/model/constants.ts";
import {
  type Borrowing,
  type Device,
  DEVICE_MODES,
  INDICATIONS,
  type IoctlStep,
  LIVE_KINDS,
  type MessageStep,
  PROVIDERS,
  type WorkloadStep,
} from "../../workload/workload.ts";
import type { Context } from "./operator.ts";
import { bytesOf, cutTo, overwritten, resized } from "../steps/bytes.ts";
import { LONGEST_PART, mayBeCommand, type Part, partsOf } from "../steps/parts.ts";
import { SESSIONS } from "../steps/protocols.ts";
import { hasDevice } from "../steps/scripts.ts";

/** The last is the address of a transparent ioctl's own buffer, for a structure that holds a pointer. */
const EDGE_VALUES = [0, 1, 1, 2, 3, 4, 8, 16, 100, 128, 255, 256, 0xffff, -1, FIRST_ADDRESS];
const LENGTHS = [0, 1, 2, 3, 4, 4, 8, 12, 16, 24, 64, 300, 1500, LONGEST_PART];

/** An offset in a part, at a multiple of `width`. Most fields that matter are near the start. */
function offsetIn({ dice }: Context, length: number, width: number): number {
  return width * dice.below(Math.min(length, dice.of([4, 16, 48, length])) / width >> 0);
}

function someValue({ dice, corpus }: Context): number {
  return dice.of(corpus.values.length > 0 && dice.oneIn(2) ? corpus.values : EDGE_VALUES);
}

/** The bytes of some other request. One request often travels inside another. */
function otherBytes({ dice, corpus }: Context): number[] {
  const { control, data } = corpus.messages.length > 0 && dice.oneIn(2)
    ? dice.of(corpus.messages).message
    : dice.of(dice.of(SESSIONS));
  return control ?? (Array.isArray(data) ? data : []);
}

/** Text made of the bytes that the code looks for, among ordinary letters. */
function specialText({ dice, corpus }: Context): number[] {
  const specials = corpus.values.filter((value) => value === (value & 0xff));
  const alphabet = Array.from(
    { length: 1 + dice.below(5) },
    () =>
      specials.length > 0 && !dice.oneIn(4) ? dice.of(specials) : dice.below(dice.of([32, 256])),
  );
  return Array.from(
    { length: dice.of([2, 4, 8, 24, 80]) },
    () => dice.oneIn(2) ? dice.of(alphabet) : 0x61 + dice.below(26),
  );
}

function tweakBytes(context: Context, bytes: readonly number[], isText: boolean): number[] {
  const { dice } = context;
  const width = dice.of(isText ? [1, 1, 2, 4] : [4, 4, 4, 2, 1]);
  const at = offsetIn(context, bytes.length, width);
  const random = (length: number): number[] => Array.from({ length }, () => dice.below(256));
  return dice.weighted<() => number[]>(
    [
      5,
      () =>
        overwritten(
          bytes,
          at,
          bytesOf(someValue(context), width, isText && dice.oneIn(2) || undefined),
        ),
    ],
    [2, () => overwritten(bytes, at, random(width))],
    [2, () => overwritten(bytes, at, [bytes[at] ^ 1 << dice.below(8)])],
    [
      2,
      () => [
        ...bytes.slice(0, at),
        ...random(Math.min(64, bytes.length - at)),
        ...bytes.slice(at + 64),
      ],
    ],
    [1, () => bytes.map((byte, index) => index < at ? byte : 0xff)],
    [3, () => resized(bytes, dice.oneIn(2) ? dice.of(LENGTHS) : dice.below(bytes.length + 2))],
    [2, () => cutTo(bytes, at)],
    [2, () => otherBytes(context)],
    [isText ? 4 : 0, () => specialText(context)],
    [
      isText ? 3 : 0,
      () => bytes.toSpliced(dice.of([at, bytes.length]), 0, ...specialText(context)),
    ],
  )().slice(0, LONGEST_PART);
}

function borrowing(context: Context, length: number): Borrowing {
  const { dice } = context;
  return { at: offsetIn(context, length, 4), of: dice.of(LIVE_KINDS), age: dice.below(2) };
}

function tweakIoctl(context: Context, step: IoctlStep): Partial<IoctlStep> {
  const { dice, corpus } = context;
  const near = step.command + dice.below(9) - 4;
  const other = corpus.ioctls.length > 0 ? dice.of(corpus.ioctls).command : near;
  const command = dice.oneIn(2) ? near : other;
  return dice.weighted<Partial<IoctlStep>>(
    [3, { transparent: !step.transparent || undefined }],
    [2, { transparent: true, data: undefined, argument: dice.of([0, 1, 2, someValue(context)]) }],
    [1, { transparent: undefined, data: undefined }],
    [2, { borrow: borrowing(context, step.data?.length ?? 0) }],
    [1, { interrupted: true }],
    [1, { twin: true }],
    [mayBeCommand(command) ? 3 : 0, { command, known: true }],
  );
}

function tweakMessage(context: Context, step: MessageStep): Partial<MessageStep> {
  const { dice, vocabulary } = context;
  const { message } = step;
  const { type, data } = message;
  const count = dice.of([2, 3, 6, 20]);
  const isRequest = step.do === "write" && (type === M_PROTO || type === M_PCPROTO);
  if (vocabulary.own.onlyMine || (type !== M_DATA && !isRequest)) return { count };
  const shaped = (more: object): Partial<MessageStep> => ({ message: { ...message, ...more } });
  return dice.weighted<Partial<MessageStep>>(
    [3, { count }],
    [data === undefined ? 0 : 3, shaped({ splitAt: 1 + dice.below(dice.of([4, 16])) })],
    [data === undefined ? 0 : 2, shaped({ blocks: dice.of([2, 3, 9]), splitAt: undefined })],
    [data === undefined ? 0 : 2, shaped({ shared: true })],
    [type === M_PCPROTO ? 0 : 1, shaped({ band: 1 })],
    [isRequest ? 2 : 0, shaped({ type: M_PROTO + M_PCPROTO - type, band: undefined })],
    [isRequest ? 2 : 0, shaped({ data: data === undefined ? 16 : undefined })],
    [isRequest ? 2 : 0, { borrow: borrowing(context, message.control?.length ?? 0) }],
    [step.do === "receive" ? 2 : 0, { batched: true }],
    [step.do === "receive" ? 3 : 0, { indication: dice.oneIn(2) ? "data" : dice.of(INDICATIONS) }],
  );
}

function tweakDevice({ dice }: Context, device: Device): Device {
  return dice.weighted<Device>(
    [2, { mode: dice.of(DEVICE_MODES) }],
    [1, { direct: !device.direct || undefined }],
    [1, { tight: !device.tight || undefined }],
    [2, { late: !device.late || undefined }],
    [2, { reply: { value: 0, data: dice.oneIn(2) ? [0, 0, 0, 0] : undefined } }],
    [4, { provider: dice.of(PROVIDERS), ready: dice.oneIn(2) || undefined }],
    [1, { provider: device.provider ?? "any", failing: true }],
  );
}

/** A step with one thing changed, if it has anything to change. */
export function tweak(context: Context, step: WorkloadStep): WorkloadStep {
  const { dice, vocabulary } = context;
  const parts: Part[] = partsOf(step, vocabulary).filter(({ isTrusted }) => !isTrusted);
  if (parts.length > 0 && !dice.oneIn(3)) {
    const part = dice.of(parts);
    const isText = "message" in step && step.message.data !== undefined && part === parts.at(-1);
    return part.with(tweakBytes(context, part.bytes, isText));
  }
  if (step.do === "ioctl") {
    return vocabulary.own.guess === false ? step : { ...step, ...tweakIoctl(context, step) };
  }
  if ("message" in step) return { ...step, ...tweakMessage(context, step) };
  if (hasDevice(step) && !dice.oneIn(6)) return { ...step, ...tweakDevice(context, step) };
  if (step.do !== "open") return step;
  return dice.oneIn(3)
    ? { ...step, nonblock: true }
    : { ...step, minor: dice.of([undefined, 0, 1, 2]) };
}
