/**
 * Other versions of a request, made from what the code read of it. No comparison can suggest these:
 * the fault is that a test is missing, or the test that stands in the way is of pointers.
 *
 * @module
 */
import { WORD_BYTES } from "../../../cpu/words.ts";
import { FIRST_ADDRESS } from "../../../runtime/head/user_memory.ts";
import { linesOf } from "../../../runtime/model/site.ts";
import { TEXT } from "../../workload/messages.ts";
import type { WorkloadStep } from "../../workload/workload.ts";
import type { Entry } from "../corpus/corpus.ts";
import { isIdleFrom } from "../corpus/entry.ts";
import { depthOf, type DirectRead, type Read } from "../feedback/comparisons.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Ideas, Operator } from "./operator.ts";
import { bytesOf, cutTo, overwritten, resized } from "../steps/bytes.ts";
import { LONGEST_PART, type Part, partsOf } from "../steps/parts.ts";
import { ARGUMENT } from "../steps/protocols.ts";
import { barrages, leftOpen, requestOf } from "../steps/scripts.ts";
import { sealsOf } from "./hints.ts";

/** A step to try in the place of another, and what for. */
type Variant = [aim: string, step: WorkloadStep];
type Variation = (step: WorkloadStep, part: Part, reads: readonly DirectRead[]) => Variant[];

const MOST_FIELDS = 8;
const LARGE_STRUCTURE = 1100;
/** A place behind most headers, and bytes to put there that are unlike any others. */
const [BEHIND_HEADER, MARKS] = [40, [0x31, 0x42, 0x53, 0x64, 0x75, 0x26, 0x17, 0x08]];

/** The first fields that some reads took in. A structure that was copied whole is taken as words. */
export function fieldsOf(reads: readonly Read[]): Read[] {
  const fields = reads.flatMap(({ offset, size }) =>
    size === 1 || size === 2 || size === WORD_BYTES ? [{ offset, size }] : Array.from(
      { length: Math.min(MOST_FIELDS, size >> 2) },
      (_, word) => ({ offset: offset + 4 * word, size: 4 }),
    )
  );
  return [...new Map(fields.map((field) => [field.offset, field])).values()].slice(0, MOST_FIELDS);
}

function isZeroWord({ bytes }: Part, { offset, size }: Read): boolean {
  return size >= 4 && !bytes.slice(offset, offset + size).some(Boolean);
}

/** Each field as -1, and as the largest number. */
const edges: Variation = (_, part, reads) =>
  fieldsOf(reads).filter(({ offset }) => offset > 0 || !part.isControl).flatMap((
    { offset, size },
  ) =>
    (size >= 4 ? [-1, 2 ** 31 - 1] : [-1]).map((value): Variant => [
      `@${offset} is ${value}`,
      part.with(overwritten(part.bytes, offset, bytesOf(value, size))),
    ])
  );

/** The part empty. */
const empty: Variation = (step, part) => [[
  "empty",
  step.do === "ioctl" ? { ...step, data: undefined, transparent: undefined } : part.with([]),
]];

/** The part ended, or its first block ended, one byte too soon for each line that reads it. */
const shortfalls: Variation = (step, part, reads) => {
  const ends = new Map(
    reads.map(({ site, offset, size }) => [linesOf(site) ?? offset, offset + size - 1]),
  );
  const used = part.bytes.findLastIndex(Boolean) + 1;
  return [
    ...[used, used + 1].filter((length) => used > 0 && length < part.bytes.length)
      .map((length): Variant => [`cut to ${length}`, part.with(cutTo(part.bytes, length))]),
    ...[...ends].filter(([, end]) => end > 0).flatMap(([place, end]): Variant[] => {
      const cut: Variant = [`cut for ${place}`, part.with(cutTo(part.bytes, end))];
      if (!("message" in step) || part.isControl) return [cut];
      return [cut, [`split for ${place}`, { ...step, message: { ...step.message, splitAt: end } }]];
    }),
  ];
};

/** Data that goes on repeating the last byte or two that were learnt, as if to fill a buffer with escapes. */
const repeats: Variation = (step, { bytes, isControl, with: withBytes }, reads) => {
  const end = bytes.findLastIndex((byte) => byte !== 0 && !TEXT.includes(byte)) + 1;
  if (!("message" in step) || isControl || reads.length === 0) return [];
  return [1, 2].filter((length) => length <= end).map((length): Variant => {
    const unit = bytes.slice(end - length, end);
    const rest = Array.from({ length: LONGEST_PART - end }, (_, at) => unit[at % length]);
    return [`repeats ${unit}`, withBytes([...bytes.slice(0, end), ...rest])];
  });
};

/**
 * A command in its other form; with an address at which a copy fails; and with room for a large
 * structure, since a utility that tests for that shows no comparison.
 */
const forms: Variation = (step, part, reads) => {
  if (step.do !== "ioctl" || !step.known) return [];
  const data = resized(part.bytes, Math.max(part.bytes.length, ARGUMENT.length));
  const other: Variant = [`not ${step.transparent}`, {
    ...step,
    transparent: !step.transparent || undefined,
    data,
  }];
  const long = { ...step, transparent: undefined, data: resized(data, LARGE_STRUCTURE) };
  return [
    other,
    ...step.transparent ? [["bad address", { ...step, data: undefined }] as Variant] : [],
    ...reads.length > 0 ? [] : [["long", long] as Variant],
  ];
};

/** If a request's first word is read as data, a field of 0 that was read just before may be an offset. */
const offsets: Variation = (_, part, reads) => {
  const zeros = reads.slice(0, Math.max(0, reads.findLastIndex(({ offset }) => offset === 0)))
    .filter((read) => read.offset > 0 && read.offset < BEHIND_HEADER && isZeroWord(part, read));
  const bytes = overwritten(part.bytes, BEHIND_HEADER, MARKS);
  return [...new Set(zeros.map(({ offset }) => offset))].slice(-2).map((offset) => [
    `@${offset} is an offset`,
    part.with(overwritten(bytes, offset, bytesOf(BEHIND_HEADER, 4))),
  ]);
};

/** In a transparent ioctl, each word that is still 0 as a pointer into the caller's memory. */
const pointers: Variation = (step, part, reads) =>
  fieldsOf(step.do === "ioctl" && step.transparent ? reads : []).filter((read) =>
    isZeroWord(part, read)
  )
    .map(({ offset, size }) => [
      `${part.bytes} @${offset} points`,
      part.with(overwritten(part.bytes, offset, bytesOf(FIRST_ADDRESS, size))),
    ]);

/** A byte that has been learnt at the start of some text may be what ends a frame or a line. */
const terminators: Variation = (step, part) => {
  const [first, ...rest] = part.bytes;
  const isText = (byte: number): boolean => TEXT.includes(byte);
  if (!("message" in step) || rest.length === 0 || isText(first) || !rest.every(isText)) return [];
  return [[`ends with ${first}`, part.with([...part.bytes, first])]];
};

/** Those that look for a missing test; and those that go first, since most may open the way to more code. */
const [EXTREMES, ADVANCES] = [[edges, shortfalls, repeats], [
  empty,
  forms,
  offsets,
  pointers,
  terminators,
]];

/** Each version is tried again whenever a script gets much further with its request. */
export const fields: Operator = {
  name: "fields",
  share: 2,
  *propose(entry: Entry, evidence: Evidence, context: Context): Ideas {
    const { observations, serials } = evidence;
    const { steps } = entry;
    const at = leftOpen(steps).findLastIndex((step) => "message" in step || step.do === "ioctl");
    if (at < 0 || context.vocabulary.own.guess === false) return;
    const [step, seals] = [steps[at], sealsOf(evidence, context)];
    const variants = (ways: Variation[]): Variant[] =>
      partsOf(step, context.vocabulary, serials[at]).filter(({ isTrusted }) => !isTrusted).flatMap(
        (part) => {
          const reads = observations.reads.filter(({ during, isData, offset }) =>
            during === at && isData !== (part.isControl === true) && offset < part.bytes.length
          );
          const name = `${steps[0].do} ${requestOf(step)} ${part.isControl} ${
            depthOf(observations, at)
          }`;
          return ways.flatMap((way) => way(step, part, reads)).map((
            [aim, step],
          ): Variant => [`${name} ${aim}`, step]);
        },
      );
    for (const [aim, advance] of variants(ADVANCES)) {
      yield { aim, trials: [steps.with(at, advance)], lean: steps.length, isNear: true, seals };
    }
    const extremes = variants(EXTREMES).filter(([aim]) => context.corpus.tries(aim) === 0);
    yield { tried: extremes.map(([aim]) => aim) };
    // A transparent ioctl can fail half way, and so spoil what the same one has set up before it.
    const changesState = !isIdleFrom(entry, at);
    const start = steps.slice(
      0,
      step.do === "ioctl" && step.transparent && changesState ? at + 1 : at,
    );
    const trials = changesState || seals
      ? extremes.map(([, each]) => [...start, each])
      : barrages(start, extremes.map(([, each]) => each));
    yield {
      trials: trials.map((script) => [...script, ...steps.slice(at + 1)]),
      lean: start.length,
      canWait: true,
      seals,
    };
  },
};
