/**
 * Arbitraries of messages and ioctls. Each is one that a real neighbour, or any user, could send.
 *
 * @module
 */
import * as fc from "fast-check";
import * as c from "../../runtime/model/constants.ts";
import { EIO, EPROTO } from "../../runtime/model/errno.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { SIGPOLL, SO_HIWAT, SO_LOWAT } from "../../runtime/model/stropts.ts";
import { IocBlk, StrOptions } from "../../runtime/model/structs.ts";
import type { ChecksDeclaration, Content, ContentSource, MessageShape } from "./checks.ts";
import type { MagicValues } from "./magic_values.ts";
import type { Subject } from "./subjects.ts";
import type { IoctlStep, Shape } from "./workload.ts";

/** A command that no module is likely to know. */
const UNKNOWN_COMMAND = 0x7173_7a01;

/** No protocol's primitive is longer, so a module that trusts its neighbour stays in bounds. */
const PRIMITIVE_BYTES = 64;
const LARGEST_PART = 4096;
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

/** Little-endian words, padded or cut to a size. */
function words(values: readonly number[], size: number): number[] {
  return Array.from({ length: size }, (_, at) => (values[at >> 2] ?? 0) >> 8 * (at & 3) & 0xff);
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
  { values }: MagicValues,
  way: "write" | "receive",
): Record<"plain" | "bulk" | "banded" | "protocol" | "urgent" | "odd", fc.Arbitrary<Shape>> {
  const fitting = (sizes: fc.Arbitrary<number>): fc.Arbitrary<number> =>
    sizes.map((size) => Math.max(minpsz, Math.min(size, maxpsz)));
  const small = fitting(fc.constantFrom(1, 2, 4, 8, 8, 16, 40, 100));
  const large = Math.min(LARGEST_PART, Math.max(130, Math.ceil(hiwat / 2)));
  const mark = sometimes(3, 0, 10, 10, 255, ...values);
  const data = (sizes: fc.Arbitrary<number>, more: object = {}): fc.Arbitrary<Shape> =>
    fc.record({ type: fc.constant(c.M_DATA), data: fitting(sizes), mark, ...more });
  const band = fc.constantFrom(1, 1, 2, 255);
  // A user can send any primitive at any time, but a module may trust a driver to keep to its protocol.
  const primitive = fc.constantFrom(UNKNOWN_COMMAND, ...way === "write" ? values : [])
    .map((value) => words([value], PRIMITIVE_BYTES));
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
      [1, data(fc.constantFrom(257, 1025, 2049, LARGEST_PART + 1), { blocks: sometimes(3, 4) })],
    ),
  };
}

const CONTROL: Shape = { type: c.M_CTL, control: words([UNKNOWN_COMMAND], IocBlk.size) };
const EITHER_WAY: Shape[] = [
  CONTROL,
  CONTROL,
  { type: c.M_BREAK },
  { type: c.M_RSE, control: words([], 4) },
  { type: c.M_PCRSE, control: words([], 4) },
];

function setOptions(hiwat: number, lowat: number): Shape {
  const fields = [SO_HIWAT | SO_LOWAT];
  fields[StrOptions.offsetOf("so_hiwat") >> 2] = hiwat;
  fields[StrOptions.offsetOf("so_lowat") >> 2] = lowat;
  return { type: c.M_SETOPTS, control: words(fields, StrOptions.size) };
}

/** The other messages that go down a stream. */
export const DOWN_CONTROLS: fc.Arbitrary<Shape> = fc.constantFrom(
  ...EITHER_WAY,
  { type: c.M_DELAY, control: words([1], 4) },
  { type: c.M_READ, control: words([16], 4) },
);

/** Stopping and starting output and input. */
export const STOPS: fc.Arbitrary<Shape> = fc.constantFrom(
  ...[c.M_STOP, c.M_STOP, c.M_START, c.M_START, c.M_START, c.M_STOPI, c.M_STARTI]
    .map((type) => ({ type })),
);

/** The other messages that go up a stream, and leave it working. */
export const UP_CONTROLS: fc.Arbitrary<Shape> = fc.constantFrom(
  ...EITHER_WAY,
  setOptions(1024, 128),
  { type: c.M_SIG, control: [SIGPOLL] },
  { type: c.M_PCSIG, control: [SIGPOLL] },
);

/** A driver's own flushes. */
export const UP_FLUSHES: fc.Arbitrary<Shape> = fc.constantFrom(
  ...[[c.FLUSHR], [c.FLUSHW], [c.FLUSHRW], [c.FLUSHRW | c.FLUSHBAND, 1]]
    .map((control) => ({ type: c.M_FLUSH, control })),
);

/** A driver's bad news. */
export const FAILURES: fc.Arbitrary<Shape> = fc.constantFrom(
  { type: c.M_HANGUP },
  { type: c.M_HANGUP },
  { type: c.M_UNHANGUP },
  { type: c.M_ERROR, control: [EIO] },
  { type: c.M_ERROR, control: [c.NOERROR, EPROTO] },
);

/** Ioctls: one that is unknown, those that the source names, and the user's own. */
export function ioctlSteps(
  { commands }: MagicValues,
  own: ChecksDeclaration["ioctls"] = [],
): fc.Arbitrary<IoctlStep> {
  const ioctl = fc.constant("ioctl" as const);
  const word = fc.constantFrom(0, 1, 1, 2, 3, 8, 100);
  const data = fc.tuple(word, word, fc.constantFrom(0, 4, 4, 4, 4, 4, 1, 8, 8, 12, 16, 64))
    .map(([first, second, size]) => size === 0 ? undefined : words([first, second], size));
  const guesses = commands.filter((command) => !own.some((each) => each.command === command));
  const known = fc.constant(true);
  const made = (fields: object): fc.Arbitrary<IoctlStep> =>
    weighted<object>(
      [6, fc.record({ do: ioctl, ...fields, data })],
      [2, fc.record({ do: ioctl, ...fields, data, transparent: known })],
      // With no data its argument is a bad address, so a copy in or out fails.
      [2, fc.record({ do: ioctl, ...fields, transparent: known })],
    ) as fc.Arbitrary<IoctlStep>;
  const mine = own.map((each): fc.Arbitrary<IoctlStep> =>
    given(each.data).map((data) => ({ do: "ioctl", ...each, data, known: true }))
  );
  const unknown = made({ command: fc.constant(UNKNOWN_COMMAND), acknowledged: sometimes(2, true) });
  const any = weighted(
    [1, unknown],
    [6, guesses.length > 0 ? made({ command: fc.constantFrom(...guesses), known }) : unknown],
    [mine.length > 0 ? 8 : 0, mine.length > 0 ? fc.oneof(...mine) : unknown],
  );
  return fc.tuple(any, sometimes(4, true)).map(([step, interrupted]) => ({ ...step, interrupted }));
}
