/**
 * Arbitraries of messages and ioctls. Each is one that a real neighbour, or any user, could send.
 *
 * @module
 */
import { bytesOfInteger, WORD_BYTES } from "../../../cpu/words.ts";
import * as fc from "fast-check";
import * as c from "../../../runtime/model/constants.ts";
import { EIO, EPROTO } from "../../../runtime/model/errno.ts";
import { InputError } from "../../../runtime/model/input_error.ts";
import { SIGPOLL, SO_HIWAT, SO_LOWAT } from "../../../runtime/model/stropts.ts";
import { IocBlk, StrOptions } from "../../../runtime/model/structs.ts";
import type {
  ChecksDeclaration,
  Content,
  ContentSource,
  MessageShape,
} from "../../workload/checks.ts";
import { wordBytes } from "../../workload/messages.ts";
import type { Subject } from "../../workload/subjects.ts";
import type { IoctlStep, MessageStep, Shape } from "../../workload/workload.ts";
import { LONGEST_PART, UNKNOWN_COMMAND } from "./parts.ts";

/** A primitive of no protocol. It is long, so a module that trusts its neighbour stays in bounds. */
const PRIMITIVE = wordBytes([UNKNOWN_COMMAND], 64);
const MOST_GIVEN_BYTES = 16_384;

/** One of some arbitraries, each with its weight. Those of weight 0 are left out. */
export function weighted<T>(...entries: [number, fc.Arbitrary<T>][]): fc.Arbitrary<T> {
  return fc.oneof(
    ...entries.filter(([weight]) => weight > 0)
      .map(([weight, arbitrary]) => ({ weight, arbitrary })),
  );
}

/** A value about once in `odds` times, and otherwise nothing. */
export function sometimes<T>(odds: number, ...values: T[]): fc.Arbitrary<T | undefined> {
  return fc.nat(odds * values.length - 1).map((index) => values[index]);
}

function bytesOf(content: Content): number[] {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  if (!(bytes?.length <= MOST_GIVEN_BYTES)) {
    throw new InputError(`checks(): content is text or bytes, at most ${MOST_GIVEN_BYTES} of them`);
  }
  return Array.from(bytes, (byte) => byte & 0xff);
}

function given(source: ContentSource | undefined): fc.Arbitrary<number[] | undefined> {
  if (typeof source !== "function") {
    return fc.constant(source === undefined ? undefined : bytesOf(source));
  }
  const arbitrary = source(fc);
  if (arbitrary instanceof fc.Arbitrary) return arbitrary.map(bytesOf);
  throw new InputError("checks(): a function that gives content must return an arbitrary");
}

/** The user's own messages. */
export function ownShapes(shapes: readonly MessageShape[]): fc.Arbitrary<Shape>[] {
  return shapes.map(({ type, band, control, data }) =>
    fc.record({
      type: fc.constant(type ?? (control === undefined ? c.M_DATA : c.M_PROTO)),
      band: fc.constant(band),
      control: given(control),
      data: given(data),
    })
  );
}

/** The kinds of made-up data and protocol message for one module or driver. */
export function trafficShapes(
  { minpsz, maxpsz, hiwat }: Subject,
): Record<"plain" | "bulk" | "banded" | "protocol" | "urgent" | "odd", fc.Arbitrary<Shape>> {
  const fitting = (sizes: fc.Arbitrary<number>): fc.Arbitrary<number> =>
    sizes.map((size) => Math.max(minpsz, Math.min(size, maxpsz)));
  const small = fitting(fc.constantFrom(1, 2, 4, 8, 8, 16, 40, 100));
  const large = Math.min(LONGEST_PART, Math.max(130, Math.ceil(hiwat / 2)));
  const mark = sometimes(3, 0, 10, 10, 255);
  const data = (sizes: fc.Arbitrary<number>, more: object = {}): fc.Arbitrary<Shape> =>
    fc.record({ type: fc.constant(c.M_DATA), data: fitting(sizes), mark, ...more });
  const band = fc.constantFrom(1, 1, 2, 255);
  const primitive = fc.constant(PRIMITIVE);
  const urgent = fc.record({ type: fc.constant(c.M_PCPROTO), control: primitive, data: small });
  return {
    urgent,
    plain: data(small),
    bulk: data(fc.constantFrom(large, large, Math.min(600, large))),
    banded: data(weighted([2, small], [1, fc.constant(large)]), { band }),
    protocol: weighted<Shape>(
      [3, fc.record({ type: fc.constant(c.M_PROTO), control: primitive, data: small })],
      [1, fc.record({ type: fc.constant(c.M_PROTO), control: primitive, data: small, band })],
      [3, urgent],
    ),
    odd: weighted(
      [2, data(fc.constant(0))],
      [3, data(small, { blocks: fc.constantFrom(2, 3, 5) })],
      [2, data(small, { shared: fc.constant(true), blocks: sometimes(3, 2) })],
      [1, data(fc.constantFrom(16, 70, 300), { solid: fc.constant(true) })],
      [1, data(fc.constantFrom(257, 1025, 2049, LONGEST_PART + 1), { blocks: sometimes(3, 4) })],
    ),
  };
}

const CONTROL: Shape = { type: c.M_CTL, control: wordBytes([UNKNOWN_COMMAND], IocBlk.size) };
const EITHER_WAY: Shape[] = [
  CONTROL,
  CONTROL,
  { type: c.M_BREAK },
  { type: c.M_RSE, control: wordBytes([], 4) },
  { type: c.M_PCRSE, control: wordBytes([], 4) },
];

function setOptions(hiwat: number, lowat: number): Shape {
  const control = new Uint8Array(StrOptions.size);
  const values: Record<string, number> = {
    so_flags: SO_HIWAT | SO_LOWAT,
    so_hiwat: hiwat,
    so_lowat: lowat,
  };
  for (const { name, offset, type } of StrOptions.fields) {
    control.set(bytesOfInteger(values[name] ?? 0, type.size), offset);
  }
  return { type: c.M_SETOPTS, control: [...control] };
}

/** The other messages that go down a stream. */
export const DOWN_CONTROLS: readonly Shape[] = [
  ...EITHER_WAY,
  { type: c.M_DELAY, control: wordBytes([1], 4) },
  { type: c.M_READ, control: [...bytesOfInteger(16, WORD_BYTES)] },
];

/** Stopping and starting output and input. */
export const STOPS: readonly Shape[] = [
  ...[c.M_STOP, c.M_STOP, c.M_START, c.M_START, c.M_START, c.M_STOPI, c.M_STARTI]
    .map((type) => ({ type })),
];

/** The other messages that go up a stream, and leave it working. */
export const UP_CONTROLS: readonly Shape[] = [
  ...EITHER_WAY,
  setOptions(1024, 128),
  { type: c.M_SIG, control: [SIGPOLL] },
  { type: c.M_PCSIG, control: [SIGPOLL] },
];

/** A driver's own flushes. */
export const UP_FLUSHES: readonly Shape[] = [
  ...[[c.FLUSHR], [c.FLUSHW], [c.FLUSHRW], [c.FLUSHRW | c.FLUSHBAND, 1]]
    .map((control) => ({ type: c.M_FLUSH, control })),
];

/** A driver's bad news. */
export const FAILURES: readonly Shape[] = [
  { type: c.M_HANGUP },
  { type: c.M_HANGUP },
  { type: c.M_UNHANGUP },
  { type: c.M_ERROR, control: [EIO] },
  { type: c.M_ERROR, control: [c.NOERROR, EPROTO] },
];

/** The kinds of message that a flood is made of. */
export const FLOODS: readonly MessageStep[] = (["write", "write", "receive"] as const).flatMap((
  way,
) =>
  [
    { type: c.M_DATA, data: 16 },
    { type: c.M_DATA, data: 16, band: 1 },
    { type: c.M_PROTO, control: PRIMITIVE, data: 16 },
    { type: c.M_PROTO, control: PRIMITIVE, data: 16 },
    { type: c.M_PCPROTO, control: PRIMITIVE, data: 16 },
    way === "write" ? { type: c.M_DELAY, control: wordBytes([1]) } : { type: c.M_BREAK },
    CONTROL,
  ].map((message) => ({ do: way, message, count: 1 }))
);

/** Ioctls: one that is unknown, and the user's own. */
export function ioctlSteps(own: ChecksDeclaration["ioctls"] = []): fc.Arbitrary<IoctlStep> {
  const word = fc.constantFrom(0, 1, 1, 2, 3, 8, 100);
  const data = fc.tuple(word, word, fc.constantFrom(0, 4, 4, 4, 4, 4, 1, 8, 8, 12, 16, 64))
    .map(([first, second, size]) => size === 0 ? undefined : wordBytes([first, second], size));
  const fields = { do: fc.constant("ioctl" as const), command: fc.constant(UNKNOWN_COMMAND) };
  const transparent = fc.constant(true);
  const unknown = weighted<IoctlStep>(
    [6, fc.record({ ...fields, data })],
    [2, fc.record({ ...fields, data, transparent })],
    // With no data its argument is a bad address, so a copy in or out fails.
    [2, fc.record({ ...fields, transparent })],
  );
  const mine = own.map((each): fc.Arbitrary<IoctlStep> =>
    given(each.data).map((data) => ({ do: "ioctl", ...each, data, known: true }))
  );
  const any = mine.length > 0 ? fc.oneof(unknown, fc.oneof(...mine)) : unknown;
  const steps = fc.tuple(any, sometimes(4, true)).map(([step, interrupted]) => ({
    ...step,
    interrupted,
  }));
  return WORD_BYTES === 4
    ? steps
    : fc.tuple(steps, sometimes(4, true)).map(([step, ilp32]) => ({ ...step, ilp32 }));
}

/** Enough clones to outgrow a table of 16 or 32 slots, and the minors that are just past the usual tables. */
export const CROWDS: (number | null)[][] = [
  Array(33).fill(null),
  [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 32, 64, 128, 255, 256],
];
