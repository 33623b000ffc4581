/**
 * The comparisons that C code made in one run, each with the reads that led up to it. The reads tell
 * which bytes of a message, or which field of the module's state, an operand came from.
 *
 * @module
 */
import {
  declareEvents,
  emittersOf,
  EVENT_WORDS,
  type EventOf,
  LogEvent,
  word,
} from "../../../cpu/event.ts";
import { append } from "../../../cpu/event_log.ts";
import { mem } from "../../../cpu/memory.ts";
import { local } from "../../../cpu/state.ts";
import { intern, symbolText } from "../../../cpu/symbols.ts";
import { inOrder } from "../../../cpu/words.ts";
import { compiledData, type CompiledGlobal } from "../../../runtime/c/wasm/globals.ts";
import { isComparing, probes } from "../../../runtime/c/wasm/probes.ts";
import {
  type Block,
  blockAt,
  BlockKind,
  BUFFER_OFFSET,
  contentsOf,
} from "../../../runtime/memory/heap.ts";
import { M_DATA } from "../../../runtime/model/constants.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import { running } from "../../../runtime/model/frame.ts";
import { Context } from "../../../runtime/model/kernel_structs.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import { DataBlock, Queue } from "../../../runtime/model/structs.ts";
import { steer } from "../../workload/in_kernel.ts";
import { wordBytes } from "../../workload/messages.ts";
import { workloadState } from "../../workload/workload_state.ts";
import type { Checker } from "../../observe/checker.ts";

/** The records that this file adds to the log. */
const PROBES = {
  /** A test of two numbers, and the workload's step that it is made during. */
  Numbers: [240, { test: word, left: word, right: word, during: word }],
  /** A test of the strings at two addresses. Their words follow. */
  Bytes: [241, { left: word, right: word, length: word, during: word }],
  /** The next word of each. */
  Words: [242, { left: word, right: word }],
  /** Something outside gives the code a value. Its source is a symbol. */
  Answer: [243, { source: word, value: word, isFlag: word, during: word }],
} as const;
const Probe = declareEvents(PROBES);
const probe = emittersOf(PROBES, (kind, a, b, c, d) => {
  if (local.parallel && !running.inKernel) steer(() => append(kind, a, b, c, d));
  else append(kind, a, b, c, d);
});

const LONGEST_STRING = 64;
const RECENT_READS = 10;
const RECENT_FIELDS = 3;
const RECENT_ANSWERS = 5;
const LONGEST_COPY = 128;
/** An array or a larger variable is a table, whose fields are known by their names. */
const SMALL_VARIABLE = 64;
const MOST_RECORDS = 1 << 17;

/** A read of some bytes of a message, by their offset in its buffer. */
export interface Read {
  offset: number;
  size: number;
  /** They were read from a copy that the module had made of this step's message. */
  step?: number;
}

/** A read that was made of a message itself. */
export interface DirectRead extends Read {
  /** The index of the step that had begun last. */
  during: number;
  site: number;
  /** It was of a data block, not of a control part or an iocblk. */
  isData: boolean;
}

/** A value that came from outside the code. */
export interface Answer {
  source: string;
  value: number;
  isFlag: boolean;
  step: number;
  /** What its source had answered before in that step. */
  earlier: readonly number[];
}

/** One comparison of two numbers. */
export interface Comparison {
  test: number;
  left: number;
  right: number;
  /** The index of the step that had begun last. */
  step: number;
  /** That step's latest reads, the newest first, and how many came since the comparison before. */
  reads: readonly Read[];
  fresh: number;
  /** The field of the module's own that was read since then, if one was. */
  field?: string;
  /** The last few different fields that the step has read, the newest first. */
  fields: readonly string[];
  /** That step's latest answers, one for each source and the newest first, and how many are fresh. */
  answers: readonly Answer[];
  freshAnswers: number;
  /** The last read was of a message's type. */
  isOfHeader: boolean;
  /** It was of a queue's first message. */
  isOfQueue: boolean;
}

/** One comparison of two strings. */
export interface StringComparison {
  step: number;
  /** How many comparisons of numbers came before it. */
  after: number;
  /** The bytes of each, and their offset if they were in a message. */
  sides: { bytes: number[]; offset?: number }[];
}

/** Is told of one comparison of numbers. */
export type Visitor = (test: number, left: number, right: number, step: number) => void;

/** What one run looked at. */
export interface Observations {
  comparisons: Comparison[];
  strings: StringComparison[];
  /** The fields that outlast their stream or were written after its open, with each line that did so and its last step. */
  writes: Map<string, Map<number, number>>;
  /** A field was written outside open and close. */
  changesState: boolean;
  /** Every read of a message's bytes. */
  reads: DirectRead[];
  /** The latest answers of the last step to have any. */
  answers: readonly Answer[];
}

/** How far a step got: a rough logarithm of the number of different tests that it met. */
export function depthOf({ comparisons }: Observations, at: number): number {
  const tests = new Set(comparisons.filter(({ step }) => step === at).map(({ test }) => test));
  return Math.round(3 * Math.log2(1 + tests.size));
}

function wordAt(address: number): number {
  return mem.u8[address] | mem.u8[address + 1] << 8 | mem.u8[address + 2] << 16 |
    mem.u8[address + 3] << 24;
}

/** Has this thread log the comparisons of the runs that ask for them. */
export function logComparisons(): void {
  probes.compare = (test, left, right) =>
    probe.Numbers({ test, left, right, during: workloadState.step });
  probes.answer = (source, value, isFlag) =>
    probe.Answer({ source: intern(source), value, isFlag: +isFlag, during: workloadState.step });
  probes.compareBytes = (left, right, size) => {
    if (size > LONGEST_STRING || !isComparing()) return;
    probe.Bytes({ left, right, length: size, during: workloadState.step });
    for (let at = 0; at < size; at += 4) {
      probe.Words({ left: wordAt(left + at), right: wordAt(right + at) });
    }
  };
}

/** The offset of an address in a message's buffer, which is negative in its data block. */
function offsetInMessage(address: number): number | undefined {
  const block = blockAt(address);
  return block?.kind === BlockKind.Data ? address - contentsOf(block) - BUFFER_OFFSET : undefined;
}

function isQueueHead(address: number): boolean {
  const block = blockAt(address);
  return block?.kind === BlockKind.Queues &&
    (address - contentsOf(block)) % Queue.size === Queue.offsetOf("q_first");
}

/** The name of the field that an access to the module's own memory touches. */
function fieldName(block: Block, address: number, site: number): string {
  const isNamed = ({ address: start, size }: CompiledGlobal): boolean =>
    size <= SMALL_VARIABLE && address >= start && address < start + size;
  const variable = block.kind === BlockKind.Static ? compiledData.globals.find(isNamed) : undefined;
  if (variable && variable.type.kind !== "array") {
    return `${variable.name}+${address - variable.address}`;
  }
  // TypeScript has no sites unless the run is traced.
  return siteOf(site)?.name ?? `${block.size}+${address - contentsOf(block)}`;
}

/** Follows the accesses of one run, up to each comparison. */
class Study {
  readonly seen: Observations = {
    comparisons: [],
    strings: [],
    writes: new Map(),
    changesState: false,
    reads: [],
    answers: [],
  };
  /** The step of the latest comparison. */
  step: number = 0;
  #reads: Read[] = [];
  #fresh = 0;
  #field: string | undefined;
  #fields: string[] = [];
  #isOfHeader = false;
  #isOfQueue = false;
  #freshAnswers = 0;
  /** What each source has answered in each step. */
  readonly #given = new Map<string, number[]>();
  /** Where each byte that the module has written may have come from: the reads that came just before its write. */
  readonly #copies = new Map<number, Read[]>();

  read(address: number, size: number, site: number, field: string | undefined): void {
    const offset = field === undefined ? offsetInMessage(address) : undefined;
    this.#isOfHeader = offset !== undefined && offset < 0 && size === 1;
    this.#isOfQueue = field === undefined && isQueueHead(address);
    this.#field = field ?? this.#field;
    if (field !== undefined && field !== this.#fields[0]) {
      this.#fields = [field, ...this.#fields.filter((each) => each !== field)].slice(
        0,
        RECENT_FIELDS,
      );
    }
    if (offset === undefined && !this.#copies.get(address)?.length) return;
    const direct = offset !== undefined && offset >= 0 ? [{ offset, size }] : [];
    const reads = [
      ...direct,
      ...this.#copies.get(address)?.map((each) => ({ ...each, size })) ?? [],
    ];
    if (reads.length === 0) return;
    if (direct.length > 0) {
      const isData = DataBlock.at(contentsOf(blockAt(address)!)).db_type === M_DATA;
      this.seen.reads.push({ offset: offset!, size, during: this.step, site, isData });
    }
    this.#reads = [...reads, ...this.#reads].slice(0, RECENT_READS);
    this.#fresh += reads.length;
  }

  write(address: number, size: number): void {
    // The statement that read the field has ended.
    this.#field = undefined;
    const direct = this.seen.reads.at(-1);
    if (direct === undefined) return;
    const [latest = direct] = this.#reads;
    const sources = latest.step === undefined ? [latest] : [latest, direct];
    for (let at = 0; at < Math.min(size, LONGEST_COPY); at++) {
      const copied = sources.filter((each) => at < each.size);
      this.#copies.set(
        address + at,
        copied.map(({ step = this.step, offset, size }) => ({ step, offset: offset + at, size })),
      );
    }
  }

  answer(source: string, value: number, isFlag: boolean, step: number): void {
    const earlier = this.#given.get(`${step} ${source}`) ?? [];
    if (earlier.length < RECENT_ANSWERS) this.#given.set(`${step} ${source}`, [...earlier, value]);
    const others = this.seen.answers.filter((each) => each.step === step && each.source !== source);
    this.seen.answers = [{ source, value, isFlag, step, earlier }, ...others].slice(
      0,
      RECENT_ANSWERS,
    );
    this.#freshAnswers++;
    this.#field = undefined;
  }

  compare(test: number, left: number, right: number, step: number): void {
    if (step !== this.step) {
      this.step = step;
      this.#reads = this.#reads.slice(0, this.#fresh);
      this.#fields = this.#field === undefined ? [] : [this.#field];
    }
    this.seen.comparisons.push({
      test,
      left,
      right,
      step,
      reads: this.#reads,
      fresh: this.#fresh,
      field: this.#field,
      fields: this.#fields,
      answers: this.seen.answers[0]?.step === step ? this.seen.answers : [],
      freshAnswers: this.#freshAnswers,
      isOfHeader: this.#isOfHeader,
      isOfQueue: this.#isOfQueue,
    });
    this.#freshAnswers = 0;
    [this.#fresh, this.#field, this.#isOfHeader, this.#isOfQueue] = [0, undefined, false, false];
  }
}

/** Keeps the records of a run while it is switched on. They are studied only if the run is kept. */
export class ComparisonLog implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enter, KernelEvent.Leave, KernelEvent.Read, KernelEvent.Write],
    ...[KernelEvent.Allocate, Probe.Numbers, Probe.Bytes, Probe.Words, Probe.Answer],
  ];
  isOn: boolean = false;
  readonly #records = new Int32Array(MOST_RECORDS * EVENT_WORDS);
  readonly #cursor = new LogEvent() as Logged | EventOf<typeof PROBES>;
  #length = 0;
  readonly #names = new Map<number, string | undefined>();
  /** The data blocks that open has allocated, in which old modules keep their state. */
  readonly #states = new Set<number>();

  begin(): void {
    this.#length = 0;
  }

  event(event: LogEvent): void {
    if (this.isOn && this.#length < MOST_RECORDS) event.store(this.#records, this.#length++);
  }

  /** Calls `visit` for each comparison of numbers in the last run. It costs far less than a study. */
  forEach(visit: Visitor): void {
    for (let at = 0; at < this.#length; at++) {
      const event = this.#cursor.load(this.#records, at);
      if (event.kind === Probe.Numbers) visit(event.test, event.left, event.right, event.during);
    }
  }

  /** The field of the module's own that an access touches, if it touches one. */
  #fieldAt(address: number, site: number): string | undefined {
    const block = blockAt(address);
    if (block === null) return undefined;
    const isState = block.kind === BlockKind.Static || block.kind === BlockKind.Memory ||
      (this.#states.has(contentsOf(block)) && offsetInMessage(address)! >= 0);
    if (!isState) return undefined;
    const key = site * 2 ** 32 + address;
    if (!this.#names.has(key)) this.#names.set(key, fieldName(block, address, site));
    return this.#names.get(key);
  }

  /** The two strings of a comparison, from the records that follow it. */
  #stringsOf(event: EventOf<typeof PROBES, "Bytes">, after: number): StringComparison {
    const { index, length: size, during: step } = event;
    const next = new LogEvent() as EventOf<typeof PROBES, "Words">;
    const sides = (["left", "right"] as const).map((side) => {
      const wordOf = (_: unknown, n: number): number =>
        next.load(this.#records, index + n + 1)[side];
      const words = Array.from({ length: size + 3 >> 2 }, wordOf);
      return { bytes: wordBytes(words.map(inOrder), size), offset: offsetInMessage(event[side]) };
    });
    return { step, after, sides };
  }

  /** Studies the last run, while memory is as it left it. */
  study(): Observations {
    const study = new Study();
    this.#names.clear();
    this.#states.clear();
    /** For each routine that is under way, whether it is an open or a close. */
    const plumbing: boolean[] = [];
    for (let at = 0; at < this.#length; at++) {
      const event = this.#cursor.load(this.#records, at);
      const { kind, site } = event;
      if (kind === KernelEvent.Enter) {
        plumbing.push(event.context === Context.Open || event.context === Context.Close);
      } else if (kind === KernelEvent.Leave) plumbing.pop();
      else if (kind === KernelEvent.Allocate) {
        if (event.blockKind === BlockKind.Data && plumbing.at(-1)) this.#states.add(event.address);
      } else if (kind === KernelEvent.Read) {
        study.read(event.address, event.size, site, this.#fieldAt(event.address, site));
      } else if (kind === Probe.Numbers) {
        study.compare(event.test, event.left, event.right, event.during);
      } else if (kind === Probe.Answer) {
        study.answer(symbolText(event.source), event.value, event.isFlag !== 0, event.during);
      } else if (kind === Probe.Bytes) {
        study.seen.strings.push(this.#stringsOf(event, study.seen.comparisons.length));
      } else if (kind === KernelEvent.Write) {
        const { address, size } = event;
        const field = this.#fieldAt(address, site);
        if (field !== undefined || offsetInMessage(address)! >= 0) study.write(address, size);
        if (field === undefined) continue;
        const { writes } = study.seen;
        if (!plumbing.at(-1)) study.seen.changesState = true;
        else if (blockAt(address)!.kind !== BlockKind.Static) continue;
        writes.set(field, (writes.get(field) ?? new Map()).set(site, study.step));
      }
    }
    for (const [field, sites] of study.seen.writes) {
      const lines = [...sites].map(([site, step]) => [siteOf(site)?.line ?? 0, step] as const);
      study.seen.writes.set(field, new Map(lines));
    }
    return study.seen;
  }
}
