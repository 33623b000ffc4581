/**
 * Makes a trace out of the parts of a log, naming things while kernel memory still has them.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { EVENT_WORDS, LogEvent, SITE_WORD } from "../../cpu/event_log.ts";
import { local } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { moduleName, placeName } from "../../runtime/guards/describe.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { Module, Syncq, Trait } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { Queue } from "../../runtime/model/structs.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { processes } from "../../runtime/os/process.ts";
import { installed } from "../../runtime/streams/switch.ts";
import { FIRST_PROCESS_ROUTINE } from "../../runtime/ts/scenario.ts";
import { CarriedRecords } from "./carry.ts";
import type { Trace, TracedRoutine } from "./trace.ts";

const KEPT_EVENTS = 300_000;
const WORD_A = 4;

/** Gathers the log of one run. */
export class TraceRecorder {
  readonly #parts: { base: number; records: Int32Array }[] = [];
  readonly #hash = createHash("sha256");
  readonly #symbols: Trace["symbols"] = {};
  readonly #routines: Trace["routines"] = {};
  readonly #names: Trace["names"] = {};
  readonly #marks: Trace["marks"] = {};
  readonly #carried = new CarriedRecords();
  readonly #openQueues = new Set<number>();
  readonly #locks = new Set<number>();
  readonly #until: number;

  /** Of a long run it keeps the end, or else the part that leads up to event `until`. */
  constructor(until: number = Infinity) {
    this.#until = until;
  }

  /** Takes the next part of the log. */
  add(records: Int32Array, base: number): void {
    // Symbols are numbered as they are first met, which depends on the runs before this one.
    const comparable = records.slice();
    const event = new LogEvent();
    const texts: string[] = [];
    for (let position = 0; position < records.length / EVENT_WORDS; position++) {
      this.#name(event.load(records, position));
      comparable[position * EVENT_WORDS + SITE_WORD] = 0;
      if (!holdsSymbol(event.kind)) continue;
      texts.push(this.#symbols[event.a] = symbolText(event.a));
      comparable[position * EVENT_WORDS + WORD_A] = 0;
    }
    this.#hash.update(new Uint8Array(comparable.buffer)).update(texts.join());
    for (const address of this.#openQueues) this.#noteMarks(address);
    if (base > this.#until) return;
    this.#parts.push({ base, records: records.slice() });
    const end = base + records.length / EVENT_WORDS;
    while (this.#parts.length > 1 && end - this.#parts[1].base >= KEPT_EVENTS) {
      this.#carried.add(this.#parts.shift()!.records);
    }
  }

  #noteMarks(address: number): void {
    const q = Queue.at(address);
    this.#marks[address] = { hiwat: q.q_hiwat, lowat: q.q_lowat };
  }

  #name({ kind, site, a, b, c, d }: LogEvent): void {
    if (site !== 0) this.#symbols[site] ??= symbolText(site);
    switch (kind) {
      case KernelEvent.Enter:
        this.#routines[b] ??= describeRoutine(b);
        break;
      case KernelEvent.Arm:
        this.#routines[c] ??= describeRoutine(c);
        break;
      case KernelEvent.Read:
      case KernelEvent.Write:
        this.#names[a] ??= placeName(a, site);
        break;
      case KernelEvent.LockRequest:
        if (!this.#locks.has(a)) this.#names[a] = lockName(a, b, site);
        this.#locks.add(a);
        break;
      case KernelEvent.PerimeterEnter:
        this.#names[a] ??= symbolText(Syncq.at(a).name);
        break;
      case KernelEvent.Attach:
        for (const [side, address] of [["read", d], ["write", d + Queue.size]] as const) {
          this.#names[address] = `${moduleName(b === 0 ? null : Module.at(b))}'s ${side} queue`;
          this.#noteMarks(address);
          this.#openQueues.add(address);
        }
        if (b !== 0) this.#names[b] = moduleName(Module.at(b));
        break;
      case KernelEvent.Detach:
        this.#openQueues.delete(d);
        this.#openQueues.delete(d + Queue.size);
    }
  }

  /** The trace of the run, which has ended. */
  finish(): Trace {
    const records = new Int32Array(this.#parts.reduce((sum, part) => sum + part.records.length, 0));
    const first = this.#parts[0].base;
    for (const part of this.#parts) records.set(part.records, (part.base - first) * EVENT_WORDS);
    return {
      cpus: local.cpuCount,
      records,
      first,
      carried: this.#carried.records(),
      digest: this.#hash.digest("hex"),
      symbols: this.#symbols,
      routines: this.#routines,
      names: this.#names,
      marks: this.#marks,
    };
  }
}

function holdsSymbol(kind: number): boolean {
  return kind === KernelEvent.Call || kind === KernelEvent.Syscall ||
    kind === KernelEvent.SyscallReturn || kind === KernelEvent.Complaint;
}

function describeRoutine(id: number): TracedRoutine {
  const routine = findRoutine(id);
  if (routine === undefined) {
    const process = processes().find(({ pid }) => pid === id - FIRST_PROCESS_ROUTINE);
    const stock = process?.isHelper ?? false;
    return { id, name: symbolText(process?.name ?? 0), owner: "", compiled: false, stock };
  }
  const { name, owner, site, compiled } = routine;
  const stock = owner === "" || [...installed(true), ...installed(false)]
    .some((module) => module.traits & Trait.Stock && moduleName(module) === owner);
  return { id, name, owner, site, compiled, stock };
}
