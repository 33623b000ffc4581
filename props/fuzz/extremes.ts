/**
 * Extreme versions of a script's requests, made from what the code read of them. These reach no new
 * code where the fault is that a test is missing, so no comparison can suggest them.
 *
 * @module
 */
import { TEXT } from "../workload/messages.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import type { WorkloadStep } from "../workload/workload.ts";
import { LONGEST_PART, type Part, partsOf, resized } from "./bounds.ts";
import { depthsOf, type DirectRead, type Read } from "./comparisons.ts";
import type { Candidate } from "./corpus.ts";
import { cutTo } from "./cuts.ts";
import type { Evidence } from "./hints.ts";
import { bytesOf, overwritten } from "./operands.ts";
import { requestOf, type Steps } from "./scripts.ts";
import { linesOf } from "./shortages.ts";

/** A step to try in the place of another, and what for. */
export type Variant = [aim: string, step: WorkloadStep];

const MOST_FIELDS = 8;
const LARGE_STRUCTURE = 1100;

/** The first fields that some reads took in. A structure that was copied whole is taken as words. */
export function fieldsOf(reads: readonly Read[]): Read[] {
  const fields = reads.flatMap(({ offset, size }) =>
    size === 1 || size === 2 ? [{ offset, size }] : Array.from(
      { length: Math.min(MOST_FIELDS, size >> 2) },
      (_, word) => ({ offset: offset + 4 * word, size: 4 }),
    )
  );
  return [...new Map(fields.map((field) => [field.offset, field])).values()].slice(0, MOST_FIELDS);
}

/** Each field as -1, and as the largest number. */
function edgeValues(step: WorkloadStep, part: Part, reads: readonly Read[]): Variant[] {
  const fields = fieldsOf(reads).filter(({ offset }) => offset > 0 || !part.isControl);
  return fields.flatMap(({ offset, size }) =>
    (size === 4 ? [-1, 2 ** 31 - 1] : [-1]).map((value): Variant => [
      `${requestOf(step)} ${part.isControl} @${offset} is ${value}`,
      part.with(overwritten(part.bytes, offset, bytesOf(value, size))),
    ])
  );
}

/** For each line that reads the part: the part ended, and its first block ended, one byte too soon. */
function shortfalls(step: WorkloadStep, part: Part, reads: readonly DirectRead[]): Variant[] {
  const ends = new Map(reads.map(({ site, offset, size }) => [site || -offset, offset + size - 1]));
  return [...ends].filter(([, end]) => end > 0).flatMap(([site, end]): Variant[] => {
    const place = site > 0 ? linesOf(site) : `${requestOf(step)} ${site}`;
    const cut: Variant = [`cut for ${place}`, part.with(cutTo(part.bytes, end))];
    if (!("message" in step) || part.isControl) return [cut];
    return [cut, [`split for ${place}`, { ...step, message: { ...step.message, splitAt: end } }]];
  });
}

/** Data that goes on repeating the last byte or two that were learnt, as if to fill a buffer with escapes. */
function repeats(step: WorkloadStep, { bytes, isControl, with: withBytes }: Part): Variant[] {
  const end = bytes.findLastIndex((byte) => byte !== 0 && !TEXT.includes(byte)) + 1;
  if (!("message" in step) || isControl) return [];
  return [1, 2].filter((length) => length <= end).map((length): Variant => {
    const unit = bytes.slice(end - length, end);
    const rest = Array.from({ length: LONGEST_PART - end }, (_, at) => unit[at % length]);
    return [`${step.do} repeats ${unit}`, withBytes([...bytes.slice(0, end), ...rest])];
  });
}

/** An ioctl with room for a large structure, since a utility that tests for that shows no comparison. */
function lengthenings(step: WorkloadStep, part: Part): Variant[] {
  if (step.do !== "ioctl" || !step.known || part.bytes.length >= LARGE_STRUCTURE) return [];
  return [[`${requestOf(step)} long`, part.with(resized(part.bytes, LARGE_STRUCTURE))]];
}

function variantsOf(step: WorkloadStep, part: Part, reads: readonly DirectRead[]): Variant[] {
  const own = reads.filter(({ isData, offset }) =>
    isData !== (part.isControl === true) && offset < part.bytes.length
  );
  if (own.length === 0) return lengthenings(step, part);
  return [repeats, edgeValues, shortfalls].flatMap((vary) => vary(step, part, own));
}

/**
 * The extremes of a kept script. Each is tried again whenever a script gets further with its request,
 * going by how many tests that meets.
 */
export function extremesOf(
  steps: Steps,
  { observations, serials }: Evidence,
  vocabulary: Vocabulary,
): Candidate[] {
  const depths = depthsOf(observations);
  const reads = Map.groupBy(observations.reads, ({ during }) => during);
  return steps.flatMap((step, at) => {
    const attempt = depths[at] ?? 0;
    // A transparent ioctl can fail half way, and so spoil what the same one has set up before it.
    const replaced = step.do === "ioctl" && step.transparent && observations.changesState ? 0 : 1;
    return partsOf(step, vocabulary, serials[at]).filter(({ isTrusted }) => !isTrusted)
      .flatMap((part) => variantsOf(step, part, reads.get(at) ?? []))
      .map(([aim, variant]) => ({
        steps: steps.toSpliced(at + 1 - replaced, replaced, variant),
        aim,
        attempt,
        changed: replaced === 1 ? at : undefined,
        canWait: true,
        givesWay: true,
      }));
  });
}
