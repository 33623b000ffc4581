/**
 * Makes a trace out of the parts of a log, naming things while kernel memory still has them.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { EVENT_WORDS, FIELDS_WORD, LogEvent, SITE_WORD } from "../../cpu/event.ts";
import { local } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { loadedNames } from "../../runtime/c/wasm/names.ts";
import { moduleName, placeName } from "../../runtime/guards/describe.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Module, Syncq, Trait } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { Queue } from "../../runtime/model/structs.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { processes } from "../../runtime/os/process.ts";
import { installed } from "../../runtime/streams/switch.ts";
import { FIRST_PROCESS_ROUTINE } from "../../runtime/ts/scenario.ts";
import { CarriedRecords } from "./carry.ts";
import { eventsOf, type Trace, type TracedRoutine } from "./trace.ts";

const KEPT_EVENTS = 300_000;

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
    const event = new LogEvent() as Logged;
    const texts: string[] = [];
    for (let position = 0; position < records.length / EVENT_WORDS; position++) {
      this.#name(event.load(records, position));
      comparable[position * EVENT_WORDS + SITE_WORD] = 0;
      if (!holdsSymbol(event)) continue;
      texts.push(this.#symbols[event.symbol] = symbolText(event.symbol));
      comparable[position * EVENT_WORDS + FIELDS_WORD] = 0;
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

  #name(event: Logged): void {
    const { kind, site } = event;
    if (site !== 0) this.#symbols[site] ??= symbolText(site);
    switch (kind) {
      case KernelEvent.Enter:
      case KernelEvent.Arm:
        this.#routines[event.routine] ??= describeRoutine(event.routine);
        break;
      case KernelEvent.Read:
      case KernelEvent.Write:
        this.#names[event.address] ??= placeName(event.address, site);
        break;
      case KernelEvent.LockRequest: {
        const { lock, lockKind } = event;
        if (!this.#locks.has(lock)) this.#names[lock] = lockName(lock, lockKind, site);
        this.#locks.add(lock);
        break;
      }
      case KernelEvent.PerimeterEnter:
        this.#names[event.lock] ??= symbolText(Syncq.at(event.lock).name);
        break;
      case KernelEvent.Attach: {
        const { module, rq } = event;
        const name = moduleName(module === 0 ? null : Module.at(module));
        for (const [side, address] of [["read", rq], ["write", rq + Queue.size]] as const) {
          this.#names[address] = `${name}'s ${side} queue`;
          this.#noteMarks(address);
          this.#openQueues.add(address);
        }
        if (module !== 0) this.#names[module] = name;
        break;
      }
      case KernelEvent.Detach:
        this.#openQueues.delete(event.rq);
        this.#openQueues.delete(event.rq + Queue.size);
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
      commands: commandsIn({ records, first }),
    };
  }
}

function commandsIn(log: Pick<Trace, "records" | "first">): Trace["commands"] {
  const commands = new Set(
    eventsOf(log).flatMap((event) => event.kind === KernelEvent.IoctlSent ? event.command : []),
  );
  return Object.fromEntries(
    commands.values().map((command) => [command, loadedNames.current.command(command)]),
  );
}

/** Whether a record's first field is a symbol. */
function holdsSymbol(event: Logged): event is Extract<Logged, { symbol: number }> {
  const { kind } = event;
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
