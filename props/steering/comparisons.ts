/**
 * The comparisons that C code made in one run, each with the reads that led up to it. The reads tell
 * which bytes of a message, or which field of the module's state, an operand came from.
 *
 * @module
 */
import { emit, type LogEvent } from "../../cpu/event_log.ts";
import { mem } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { isComparing, probes } from "../../runtime/c/wasm/probes.ts";
import { blockAt, BlockKind, BUFFER_OFFSET, contentsOf } from "../../runtime/memory/heap.ts";
import { CONTEXT_MASK, KernelEvent } from "../../runtime/model/events.ts";
import { running } from "../../runtime/model/frame.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { steer } from "../check/in_kernel.ts";
import { wordBytes } from "../check/messages.ts";
import { workloadState } from "../check/workload_state.ts";
import type { Checker } from "../observe/checker.ts";

/** The records that this file adds to the log. */
enum Probe {
  /** a: the test; b and c: its operands; d: the workload's step. */
  Numbers = 240,
  /** a and b: the addresses of two strings; c: their size; d: the step. Their words follow. */
  Bytes,
  /** a and b: the next word of each. */
  Words,
}

const LONGEST_STRING = 64;
const RECENT_READS = 6;
const MOST_RECORDS = 1 << 17;
const RECORD_WORDS = 5;

/** A read of some bytes of a message, by their offset in its buffer. */
export interface Read {
  offset: number;
  size: number;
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
  /** The last read was of a message's type. */
  isOfHeader: boolean;
}

/** One comparison of two strings. */
export interface StringComparison {
  step: number;
  /** The bytes of each, and their offset if they were in a message. */
  sides: { bytes: number[]; offset?: number }[];
}

/** What one run looked at. */
export interface Observations {
  comparisons: Comparison[];
  strings: StringComparison[];
  /** The fields that were written outside open and close. */
  writes: Set<string>;
  /** Every read of a message's bytes. */
  reads: Read[];
}

function record(kind: Probe, a: number, b: number, c: number): void {
  if (local.parallel && !running.inKernel) steer(() => emit(kind, a, b, c, workloadState.step));
  else emit(kind, a, b, c, workloadState.step);
}

function wordAt(address: number): number {
  return mem.u8[address] | mem.u8[address + 1] << 8 | mem.u8[address + 2] << 16 |
    mem.u8[address + 3] << 24;
}

/** Has this thread log the comparisons of the runs that ask for them. */
export function logComparisons(): void {
  probes.compare = (test, left, right) => record(Probe.Numbers, test, left, right);
  probes.compareBytes = (left, right, size) => {
    if (size > LONGEST_STRING || !isComparing()) return;
    record(Probe.Bytes, left, right, size);
    for (let at = 0; at < size; at += 4) {
      record(Probe.Words, wordAt(left + at), wordAt(right + at), 0);
    }
  };
}

/** The offset of an address in a message's buffer, which is negative in its data block. */
function offsetInMessage(address: number): number | undefined {
  const block = blockAt(address);
  return block?.kind === BlockKind.Data ? address - contentsOf(block) - BUFFER_OFFSET : undefined;
}

/** Keeps the records of a run while it is switched on. They are studied only if the run is kept. */
export class ComparisonLog implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enter, KernelEvent.Leave, KernelEvent.Read, KernelEvent.Write],
    ...[Probe.Numbers, Probe.Bytes, Probe.Words],
  ];
  isOn: boolean = false;
  readonly #records = new Int32Array(MOST_RECORDS * RECORD_WORDS);
  #length = 0;
  readonly #fields = new Map<number, string | undefined>();

  begin(): void {
    this.#length = 0;
  }

  event({ kind, site, a, b, c, d }: LogEvent): void {
    const [records, at] = [this.#records, this.#length];
    if (!this.isOn || at === records.length) return;
    records[at] = kind;
    records[at + 1] = a;
    records[at + 2] = b;
    records[at + 3] = c;
    records[at + 4] = kind < Probe.Numbers ? site : d;
    this.#length += RECORD_WORDS;
  }

  /** Whether a test found a value on both its sides. */
  matched(test: number, value: number): boolean {
    const records = this.#records;
    for (let at = 0; at < this.#length; at += RECORD_WORDS) {
      if (records[at] !== Probe.Numbers || records[at + 1] !== test) continue;
      if (records[at + 2] === value && records[at + 3] === value) return true;
    }
    return false;
  }

  /** The name of the module's own field that an access touches. */
  #fieldAt(address: number, site: number): string | undefined {
    const block = blockAt(address);
    if (block?.kind !== BlockKind.Static && block?.kind !== BlockKind.Memory) return undefined;
    // TypeScript has no sites unless the run is traced.
    if (site === 0) return `${block.size}+${address - contentsOf(block)}`;
    if (!this.#fields.has(site)) this.#fields.set(site, siteOf(site)?.name);
    return this.#fields.get(site);
  }

  /** Studies the last run, while memory is as it left it. */
  study(): Observations {
    const seen: Observations = { comparisons: [], strings: [], writes: new Set(), reads: [] };
    const records = this.#records;
    let [step, fresh, isOfHeader] = [0, 0, false];
    let reads: Read[] = [];
    let field: string | undefined;
    /** For each routine that is under way, whether it is an open or a close. */
    const plumbing: boolean[] = [];
    for (let at = 0; at < this.#length; at += RECORD_WORDS) {
      const [kind, a, b, c, d] = records.subarray(at, at + RECORD_WORDS);
      if (kind === KernelEvent.Enter) {
        plumbing.push([Context.Open, Context.Close].includes(a & CONTEXT_MASK));
      } else if (kind === KernelEvent.Leave) plumbing.pop();
      else if (kind === KernelEvent.Write) {
        const name = !plumbing.at(-1) && this.#fieldAt(a, d);
        if (name) seen.writes.add(name);
      } else if (kind === KernelEvent.Read) {
        const offset = offsetInMessage(a);
        isOfHeader = offset !== undefined && offset < 0 && b === 1;
        field = this.#fieldAt(a, d) ?? field;
        if (offset === undefined || offset < 0) continue;
        reads = [{ offset, size: b }, ...reads.slice(0, RECENT_READS - 1)];
        seen.reads.push(reads[0]);
        fresh++;
      } else if (kind === Probe.Numbers) {
        if (d !== step) [step, reads] = [d, reads.slice(0, fresh)];
        seen.comparisons.push({
          test: a,
          left: b,
          right: c,
          step,
          reads,
          fresh,
          field,
          isOfHeader,
        });
        [fresh, field, isOfHeader] = [0, undefined, false];
      } else if (kind === Probe.Bytes) {
        const sides = [a, b].map((address, side) => {
          const words = Array.from(
            { length: c + 3 >> 2 },
            (_, n) => records[at + (n + 1) * RECORD_WORDS + 1 + side],
          );
          return { bytes: wordBytes(words, c), offset: offsetInMessage(address) };
        });
        seen.strings.push({ step: d, sides });
      }
    }
    return seen;
  }
}
