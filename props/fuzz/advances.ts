/**
 * Ways to go on from a kept script that no comparison suggests: the test that stands in the way is of
 * pointers, or is not reached until the change has been made.
 *
 * @module
 */
import { FIRST_ADDRESS } from "../../runtime/head/user_memory.ts";
import { TEXT } from "../workload/messages.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import type { WorkloadStep } from "../workload/workload.ts";
import { type Part, partsOf, resized } from "./bounds.ts";
import type { Read } from "./comparisons.ts";
import { type Candidate, type Corpus, type Entry, hashOf } from "./corpus.ts";
import { fieldsOf, type Variant } from "./extremes.ts";
import type { Evidence } from "./hints.ts";
import { bytesOf, overwritten } from "./operands.ts";
import { leftOpen, nextStream, renumbered, requestOf, type Steps } from "./scripts.ts";
import { ARGUMENT } from "./seeds.ts";

/** A script, and what it is for. */
type Advance = [aim: string, steps: Steps];

/** How many scripts try each aim. */
const MOST_TRIES = 3;
/** A place behind most headers, and bytes to put there that are unlike any others. */
const [BEHIND_HEADER, MARKS] = [40, [0x31, 0x42, 0x53, 0x64, 0x75, 0x26, 0x17, 0x08]];

/** The last step on a stream of its own, since what one stream has made may be for another to join. */
function elsewhere(steps: Steps, { needs }: Entry): Advance[] {
  const [before, last] = [steps.slice(0, -1), steps.at(-1)!];
  const [open, ...earlier] = before.filter(({ stream }) => stream === last.stream);
  const need = needs.findLast(({ step }) => step === before.length);
  if (need === undefined || open?.do !== "open" || earlier.length === 0) return [];
  const minor = open.minor === undefined ? undefined : open.minor + 1;
  const moved = renumbered([{ ...open, minor }, last], () => nextStream(before));
  return [[`elsewhere ${need.target} ${requestOf(last)}`, [...before, ...moved]]];
}

/** A command may be served in only one of the two forms, by a test that another command has got past. */
function otherForm(step: WorkloadStep): Variant[] {
  if (step.do !== "ioctl" || !step.known) return [];
  const transparent = step.transparent ? undefined : true;
  const data = resized(step.data ?? [], Math.max(step.data?.length ?? 0, ARGUMENT.length));
  return [[`${requestOf(step)} ${transparent}`, { ...step, transparent, data }]];
}

/** If a request's first word is read as data, a field of 0 that was read just before may be an offset. */
function offsets(step: WorkloadStep, part: Part, reads: readonly Read[]): Variant[] {
  const again = reads.findLastIndex(({ offset }) => offset === 0);
  const zeros = reads.slice(0, Math.max(0, again)).filter(({ offset, size }) =>
    offset > 0 && offset < BEHIND_HEADER && size === 4 &&
    !part.bytes.slice(offset, offset + size).some(Boolean)
  );
  const bytes = overwritten(part.bytes, BEHIND_HEADER, MARKS);
  return [...new Set(zeros.map(({ offset }) => offset))].slice(-2).map((offset) => [
    `${requestOf(step)} @${offset} is an offset`,
    part.with(overwritten(bytes, offset, bytesOf(BEHIND_HEADER, 4))),
  ]);
}

/** In a transparent ioctl, each word that is still 0 as a pointer into the caller's memory. */
function pointers(step: WorkloadStep, part: Part, reads: readonly Read[]): Variant[] {
  if (step.do !== "ioctl" || !step.transparent) return [];
  return fieldsOf(reads)
    .filter(({ offset, size }) => size === 4 && !part.bytes.slice(offset, offset + 4).some(Boolean))
    .map(({ offset }) => [
      `${requestOf(step)} ${hashOf(String(part.bytes))} @${offset} points`,
      part.with(overwritten(part.bytes, offset, bytesOf(FIRST_ADDRESS, 4))),
    ]);
}

/** A byte that has been learnt at the start of some text may be what ends a frame or a line. */
function terminators(step: WorkloadStep, part: Part): Variant[] {
  const [first, ...rest] = part.bytes;
  const isText = (byte: number): boolean => TEXT.includes(byte);
  if (!("message" in step) || rest.length === 0 || isText(first) || !rest.every(isText)) return [];
  return [[`${step.do} ends with ${first}`, part.with([...part.bytes, first])]];
}

/** The advances of a newly kept script. */
export function advancesOf(
  entry: Entry,
  { observations, serials }: Evidence,
  vocabulary: Vocabulary,
  { attempts }: Corpus,
): Candidate[] {
  const steps = leftOpen(entry.steps);
  const [at, last] = [steps.length - 1, steps.at(-1)];
  if (last === undefined) return [];
  const changes = partsOf(last, vocabulary, serials[at]).filter(({ isTrusted }) => !isTrusted)
    .flatMap((part) => {
      const reads = observations.reads.filter(({ during, isData, offset }) =>
        during === at && isData !== (part.isControl === true) && offset < part.bytes.length
      );
      return [offsets, pointers, terminators].flatMap((vary) => vary(last, part, reads));
    });
  return [
    ...elsewhere(steps, entry),
    ...[...otherForm(last), ...changes].map(([aim, step]): Advance => [aim, steps.with(at, step)]),
  ].map(([aim, steps]) => ({ steps, aim, attempt: attempts.get(aim) ?? 0, isJoin: true }))
    .filter(({ attempt }) => attempt < MOST_TRIES);
}
