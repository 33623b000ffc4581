/**
 * Tracing an operand of a comparison back to the step that supplied it: to a command, a minor, the
 * length of a part, or some of its bytes.
 *
 * @module
 */
import { arch } from "../../../cpu/arch.ts";
import { integerIn, WORD_BYTES } from "../../../cpu/words.ts";
import type { CTest } from "../../../runtime/c/wasm/image.ts";
import { FLUSHBAND, FLUSHRW, TRANSPARENT } from "../../../runtime/model/constants.ts";
import { IocBlk } from "../../../runtime/model/structs.ts";
import type { Device, WorkloadStep } from "../../workload/workload.ts";
import { LONGEST_PART, mayBeCommand, type Part } from "../steps/parts.ts";
import { bytesOf, overwritten, resized } from "../steps/bytes.ts";
import type { Answer, Comparison, Read } from "../feedback/comparisons.ts";

/** A step, with its index and the parts that may be changed. */
export interface Input {
  readonly index: number;
  readonly step: WorkloadStep;
  readonly parts: readonly Part[];
}

/** The index of a step, and what is to take its place, if anything can. */
export type Change = [index: number, step: WorkloadStep | undefined];

/** A place in a step that an operand may have come from. */
export interface Source {
  readonly index: number;
  readonly kind: "command" | "length" | "value" | "answer";
  readonly isTrusted?: boolean;
  /** The step with another value in that place, unless the value cannot go there. */
  with(value: number): WorkloadStep | undefined;
}

/** A command may be tested less a base, as for the index of a table. */
const LARGEST_BASE = 1 << 24;
/** How far into a structure that was copied out of a message its fields are looked for. */
const COPIED_BYTES = 32;
const MOST_TERMS = 3;
const LAST_MINOR = 0xffff;
const RVAL_OFFSET = IocBlk.offsetOf("ioc_rval");

/** The values that could turn a test the other way, given that the operand was `value`. */
export function flips({ kind, mask = -1 }: CTest, value: number, other: number): number[] {
  const masked = value & mask;
  let wanted = [other];
  if (kind === "order") {
    wanted = masked < other ? [other + 1, other] : [other - 1, masked > other ? other : other + 1];
  } else if (masked === other) {
    wanted = mask === -1 ? [other ^ 1] : [other ^ mask, other ^ mask & -mask];
  }
  return [...new Set(wanted.map((each) => value & ~mask | each & mask))];
}

/** What becomes of each source's step if the operand is given a value. */
export function changesTo(value: number, sources: readonly Source[]): Change[] {
  return sources.map((source) => [source.index, source.with(value)]);
}

function fits(value: number, width: number): boolean {
  return width >= 4 || (value >= -(1 << 8 * width - 1) && value < 1 << 8 * width);
}

/** The sources, in either byte order, for a value that a part holds at an offset in one of some widths. */
function sourcesAt(
  index: number,
  part: Part,
  at: number,
  widths: number[],
  value: number,
): Source[] {
  return widths.filter((width) => fits(value, width)).flatMap((width) =>
    (width === 1 ? [false] : [arch.isBigEndian, !arch.isBigEndian])
      .filter((order) =>
        bytesOf(value, width, order).every((byte, n) => part.bytes[at + n] === byte)
      )
      .map((order): Source => ({
        index,
        kind: "value",
        isTrusted: part.isTrusted,
        with: (wanted) =>
          fits(wanted, width)
            ? part.with(overwritten(part.bytes, at, bytesOf(wanted, width, order)))
            : undefined,
      }))
  );
}

/** The sources among the bytes that a read took in. */
function sourcesRead({ index, parts }: Input, { offset, size }: Read, value: number): Source[] {
  return parts.flatMap((part) => {
    // A number may be put together from single bytes.
    if (size <= WORD_BYTES) {
      return sourcesAt(index, part, offset, size === 1 ? [1, 2, 4] : [size], value);
    }
    const span = Math.min(size, COPIED_BYTES);
    return [4, 2].flatMap((width) =>
      Array.from(
        { length: span / width },
        (_, n) => sourcesAt(index, part, offset + n * width, [width], value)[0] ?? [],
      )
    ).flat();
  });
}

/** The first place in each part that has a value which is unlikely to be there by chance. */
function sourcesAnywhere({ index, parts }: Input, value: number): Source[] {
  if (value >= -1 && value < 256) return [];
  return parts.flatMap((part) => {
    for (let at = 0; at < part.bytes.length; at++) {
      const found = part.bytes[at] === (value & 0xff) || part.bytes[at + 1] === (value & 0xff) ||
          part.bytes[at + 3] === (value & 0xff)
        ? sourcesAt(index, part, at, [4, 2], value)
        : [];
      if (found.length > 0) return found;
    }
    return [];
  });
}

function commandSources({ index, step }: Input, value: number): Source[] {
  if (!("command" in step) || step.command === undefined) return [];
  const { command } = step;
  const shift = [0, 8, 16].find((bits) => command >> bits === value && (bits === 0 || value > 32));
  const isRebased = value > LARGEST_BASE && Math.abs(command - value) < LARGEST_BASE;
  if (shift === undefined && !isRebased) return [];
  return [{
    index,
    kind: "command",
    with(wanted: number): WorkloadStep | undefined {
      const changed = command + (wanted - value << (shift ?? 0)) | 0;
      if (step.do === "call") return { ...step, command: changed };
      return mayBeCommand(changed) ? { ...step, command: changed, known: true } : undefined;
    },
  }];
}

/** The lengths of a step's parts, where each is `excess` less than the operand. */
export function lengthSources(
  { index, step, parts }: Input,
  excess: (length: number) => number | undefined,
): Source[] {
  return parts.flatMap((part): Source[] => {
    const isTransparent = step.do === "ioctl" && step.transparent;
    const more = excess(isTransparent ? TRANSPARENT | 0 : part.bytes.length);
    if (more === undefined) return [];
    return [{
      index,
      kind: "length",
      isTrusted: part.isTrusted,
      with(wanted: number): WorkloadStep | undefined {
        const length = wanted - more;
        if (step.do === "ioctl" && length === (TRANSPARENT | 0)) {
          return { ...step, transparent: true };
        }
        if (length < 0 || length > LONGEST_PART) return undefined;
        const changed = part.with(resized(part.bytes, length));
        return changed.do === "ioctl" ? { ...changed, transparent: undefined } : changed;
      },
    }];
  });
}

/** The numbers in a step that are not bytes of a part. */
function numberSources({ index, step }: Input, value: number, reads: readonly Read[]): Source[] {
  const source = (change: Source["with"], isTrusted: boolean = false): Source[] => [
    { index, kind: "value", isTrusted, with: change },
  ];
  if ("reply" in step && step.reply?.value === value && reads[0]?.offset === RVAL_OFFSET) {
    return source((wanted) => ({ ...step, reply: { ...step.reply, value: wanted } }), true);
  }
  if (step.do === "ioctl" && step.transparent && !step.data && (step.argument ?? 0) === value) {
    return source((argument) => ({ ...step, argument }));
  }
  if (step.do === "flush" && step.how === (value & FLUSHRW) && reads[0]?.offset === 0) {
    return source((how) => {
      const band = how & FLUSHBAND ? step.band ?? 1 : undefined;
      return how & FLUSHRW ? { ...step, how: how & FLUSHRW, band } : undefined;
    });
  }
  return step.do === "open" && step.minor === value
    ? source((minor) => minor >= 0 && minor <= LAST_MINOR ? { ...step, minor } : undefined)
    : [];
}

/** Some reads, after the one field that they make up, if they are of two or four bytes in a row. */
function assembled(reads: readonly Read[]): Read[] {
  const offsets = reads.filter(({ size, step }) => size === 1 && step === undefined).map((
    { offset },
  ) => offset);
  const [offset, size] = [Math.min(...offsets), offsets.length];
  const isField = (size === 2 || size === 4) && Math.max(...offsets) === offset + size - 1;
  return [...isField ? [{ offset, size }] : [], ...reads];
}

/** The numbers that an operand may have been worked out from, such as a length less a header's size. */
export function termsOf(input: Input, { reads }: Comparison, value: number): Source[] {
  const fields = new Map(
    reads.filter(({ size }) => size <= WORD_BYTES).map((read) => [read.offset, read]),
  );
  const terms = [...fields.values()].flatMap(({ offset, size }) =>
    input.parts.filter(({ bytes }) => offset + size <= bytes.length).flatMap((part) => {
      const own = Number(
        BigInt.asIntN(32, integerIn(Uint8Array.from(part.bytes.slice(offset, offset + size)))),
      );
      // A field that is too small to hold the operand is not what it was taken from.
      return own < value || own > LONGEST_PART
        ? []
        : sourcesAt(input.index, part, offset, [size], own).slice(0, 1)
          .map((source): Source => ({
            ...source,
            with: (wanted) => source.with(own + wanted - value),
          }));
    })
  );
  const lengths = lengthSources(input, (length) => length > value ? value - length : undefined);
  return [...terms.filter((_, at) => at < MOST_TERMS), ...lengths].filter(({ isTrusted }) =>
    !isTrusted
  );
}

/** A step in which a source gives another value, after those that it gave before. */
export function answering(
  step: WorkloadStep,
  { source, earlier }: Answer,
  value: number,
): WorkloadStep {
  return { ...step, answers: { ...step.answers, [source]: [...earlier, value] } };
}

/** Those of some answers that may have decided an operand: by being it, by holding its bits, or by a yes or no. */
export function answerSources(
  { index, step }: Input,
  answers: readonly Answer[],
  value: number,
): Source[] {
  return answers.filter((each) => each.isFlag || (each.value & value) === value).flatMap((answer) =>
    // A source that has changed its answer may as well have given the new one from the start.
    [{ ...answer, earlier: [] }, ...answer.earlier.length > 0 ? [answer] : []].map((
      each,
    ): Source => ({
      index,
      kind: "answer",
      with: (wanted) =>
        answering(step, each, each.isFlag ? +!each.value : each.value ^ value | wanted),
    }))
  );
}

/** Where an operand of a comparison may have come from, the likeliest first. */
export function sourcesOf(
  inputs: readonly Input[],
  comparison: Comparison,
  value: number,
  isConstant: boolean,
): Source[] {
  const { step, answers, freshAnswers, field } = comparison;
  const own = sourcesInSteps(inputs, comparison, value, isConstant);
  if (answers.length === 0 || !inputs[step]) return own;
  const fresh = answerSources(inputs[step], answers.slice(0, freshAnswers), value);
  const isStored = field !== undefined && value <= 1;
  const older = isStored || comparison.fresh > 0 ? [] : answers.slice(freshAnswers);
  return [...fresh, ...own, ...answerSources(inputs[step], older, value)];
}

function sourcesInSteps(
  inputs: readonly Input[],
  comparison: Comparison,
  value: number,
  isConstant: boolean,
): Source[] {
  const { step, reads, fresh } = comparison;
  // If the other side is a constant, a field that has just been read must be this one.
  const field = isConstant ? comparison.field : undefined;
  const current = inputs[step];
  const latestFirst = inputs.slice(0, step + 1).reverse();
  // The driver's answers are settings of the step that opened it.
  const active = latestFirst.filter((each) => each === current || (each.step as Device).reply);
  const command = commandSources(current, value);
  if (command.length > 0 && Math.abs(value) > 0xff) return command;
  const among = (some: readonly Read[]): Source[] =>
    some.flatMap((read) =>
      (read.step === undefined ? active : [inputs[read.step]]).flatMap((input) =>
        sourcesRead(input, read, value)
      )
    );
  const lengths = active.flatMap((input) =>
    lengthSources(input, (length) => length === value ? 0 : undefined)
  );
  const numbers = active.flatMap((input) => numberSources(input, value, reads));
  const direct = [...command, ...among(assembled(reads.slice(0, fresh)))];
  if (direct.length > 0) return [...direct, ...numbers, ...value === 0 ? [] : lengths];
  // What a step has left in the module's state is known only by its value.
  const stored = latestFirst.flatMap((input) => sourcesAnywhere(input, value));
  if (field !== undefined && value <= 1) return stored;
  return [
    ...lengths,
    ...numbers,
    ...among(reads.slice(fresh)),
    ...stored,
  ];
}
