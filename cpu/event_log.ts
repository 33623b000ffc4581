/**
 * The event log: fixed-size records that the machine and the kernel append and the checkers read.
 * Beside it run notes, which carry the rare things that need text. When either fills, the leader
 * (CPU 0's thread) hands the contents to its reader, so a run of any length needs bounded memory.
 *
 * @module
 */
import { ringForDrain } from "./baton.ts";
import {
  declareEvents,
  emittersOf,
  EVENT_WORDS,
  type Field,
  FIELDS_WORD,
  flag,
  LogEvent,
  SITE_WORD,
  word,
} from "./event.ts";
import { watch } from "./layout.ts";
import { loadText, mem, REGIONS, storeText } from "./memory.ts";
import { control, local, type TaskState, WORDS } from "./state.ts";

const FIRST_WORD = REGIONS.log.start >> 2;
const CAPACITY = (REGIONS.log.end - REGIONS.log.start) / 4 / EVENT_WORDS;
const LONGEST_NOTE = (REGIONS.notes.end - REGIONS.notes.start) / 4;

/** A kernel numbers its events from here. */
export const FIRST_KERNEL_EVENT = 16;

/** The machine's events. */
export const MACHINE_EVENTS = {
  /** A task came onto this CPU. `level` is its interrupt level, and `taskAt` its address. */
  TaskBegin: [1, { key: word, level: word, taskAt: word }],
  /** The task left this CPU. */
  TaskEnd: [2, { state: word as Field<TaskState> }],
  /** The baton leaves this CPU for another. That is forced if its task could have gone on. */
  Switch: [3, { isForced: flag, to: word }],
  /** This CPU's level changed. */
  Level: [4, { from: word, to: word }],
  /** The clock moved. */
  Clock: [5, { now: word }],
  /** The task starts to spin. */
  Spin: [6, { channel: word }],
} as const;

/** Their numbers. */
export const MachineEvent = declareEvents(MACHINE_EVENTS);

/** Takes records, the first of which is number `base`, and notes. The array is good only for the call. */
export type LogReader = (records: Int32Array, base: number, notes: string[]) => void;

let reader: LogReader = () => {};

/** Sets who reads the log. Only the leader calls it. */
export function setLogReader(next: LogReader): void {
  reader = next;
}

/** Appends a record, for an emitter. The caller holds the baton or the machine lock. */
export function append(kind: number, a: number, b: number, c: number, d: number): void {
  if (!local.logging) return;
  if (control.logLength === CAPACITY) flushLog();
  const words = mem.i32;
  const at = FIRST_WORD + control.logLength++ * EVENT_WORDS;
  words[at] = kind | local.index << 8 | local.cpu.spl << 16;
  words[at + 1] = local.taskSerial;
  words[at + SITE_WORD] = local.site;
  words[at + 3] = control.step;
  words[at + FIELDS_WORD] = a;
  words[at + FIELDS_WORD + 1] = b;
  words[at + FIELDS_WORD + 2] = c;
  words[at + FIELDS_WORD + 3] = d;
}

/** Logs the machine's events. */
export const emit = emittersOf(MACHINE_EVENTS, append);

/** How many records this run has appended. */
export function eventCount(): number {
  return control.logBase + control.logLength;
}

const cursor = new LogEvent();

/** Record `index` of this run, unless it has left the log. The result is good until the next call. */
export function recentEvent(index: number): LogEvent | null {
  if (index < control.logBase) return null;
  const first = FIRST_WORD / EVENT_WORDS;
  return cursor.load(mem.i32, first + index - control.logBase, control.logBase - first);
}

/** Appends a note. The caller holds the baton or the machine lock. */
export function note(text: string): void {
  if (text.length > LONGEST_NOTE) throw new RangeError(`A note of ${text.length} is too long`);
  const store = (): number =>
    storeText(REGIONS.notes.start + control.noteBytes, REGIONS.notes.end, text);
  const used = store() || (flushLog(), store());
  control.noteBytes += used;
}

/** The notes that the reader has not had yet. */
export function pendingNotes(): string[] {
  const notes: string[] = [];
  for (let at = REGIONS.notes.start; at < REGIONS.notes.start + control.noteBytes;) {
    notes.push(loadText(at));
    at += (mem.i32[at >> 2] + 7) & ~3;
  }
  return notes;
}

/** Hands everything in the log to the reader and empties it. Only the leader calls it. */
export function drainLog(): void {
  const records = mem.i32.subarray(FIRST_WORD, FIRST_WORD + control.logLength * EVENT_WORDS);
  // The reader looks at watched structures too, and the log can fill while a module's code runs.
  const wasWatching = watch.on;
  watch.on = false;
  reader(records, control.logBase, pendingNotes());
  watch.on = wasWatching;
  control.logBase += control.logLength;
  control.logLength = control.noteBytes = 0;
}

/** Drains the log if another CPU waits for that. The leader calls it wherever it waits. */
export function serveDrain(): void {
  if (local.index !== 0 || Atomics.load(mem.i32, WORDS.drainRequest) === 0) return;
  drainLog();
  Atomics.store(mem.i32, WORDS.drainRequest, 0);
  Atomics.notify(mem.i32, WORDS.drainRequest);
}

/** Has the reader take the log now. The caller holds the baton or the machine lock. */
export function flushLog(): void {
  if (local.index === 0) return drainLog();
  Atomics.store(mem.i32, WORDS.drainRequest, 1);
  ringForDrain();
  while (Atomics.load(mem.i32, WORDS.drainRequest) !== 0) {
    Atomics.wait(mem.i32, WORDS.drainRequest, 1);
  }
}
