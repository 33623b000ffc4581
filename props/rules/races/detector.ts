/**
 * The race detector: two accesses to the same byte, one a write, that happens-before does not order.
 * The bad interleaving need not occur. Values tell whether the order of the two can matter.
 *
 * @module
 */
import { EVENT_WORDS, LogEvent } from "../../../cpu/event.ts";
import { REGIONS } from "../../../cpu/memory.ts";
import { BlockKind } from "../../../runtime/memory/heap.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import type { Checker, Report } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { ALL_BITS, type SiteFacts } from "../../observe/site_facts.ts";
import { type Access, Deed } from "./access.ts";
import { HappensBefore, ORDERING_EVENTS, type Thread } from "./happens_before.ts";
import { RaceReports } from "./race_report.ts";

/** Memory is shadowed in cells of 16 bytes, each with a list of the accesses that may still race. */
const CELLS = (REGIONS.heap.end - REGIONS.heap.start) >> 4;
/** Freeing counts as a write, but is remembered only for this much of a block. */
const REMEMBERED_FREE_BYTES = 4096;
const MOST_UNLIKE = 24;

// The words of an entry in a cell's list. Entry 0 stands for none.
const NEXT = 0;
const SLOT = 1;
const EPOCH = 2;
const BYTES = 3;
const DEED = 4;
const ROUTINE = 5;
const CONTEXT_AND_FLAGS = 6;
const SITE = 7;
const INDEX = 8;
const CPU_AND_LEVEL = 9;
const LOCK = 10;
const PERIMETER = 11;
const BITS = 12;
/** The bytes that it had at first, which are those that its bits are of. */
const SPAN = 13;
/** Not 0 if it is a write that changed what a read before it had used. */
const FOLLOWS_READ = 14;
const STEP = 15;
const ENTRY_WORDS = 16;

class RaceDetector implements Checker {
  readonly events = [
    ...ORDERING_EVENTS,
    KernelEvent.Read,
    KernelEvent.Write,
    KernelEvent.Stored,
    KernelEvent.Allocate,
    KernelEvent.Free,
  ];
  readonly isAboutRaces = true;
  readonly #order = new HappensBefore();
  readonly #reports: RaceReports;
  readonly #sites: SiteFacts;
  /** A write waits here for the event that tells what it changed. */
  readonly #write = new LogEvent() as Logged<"Write">;
  readonly #writeWords = new Int32Array(EVENT_WORDS);
  #isWriting = false;
  readonly #cells = new Int32Array(CELLS);
  #lowestCell = CELLS;
  #highestCell = 0;
  #entries = new Int32Array(1024 * ENTRY_WORDS);
  #top = ENTRY_WORDS;
  #free = 0;

  constructor(report: Report, observers: Observers) {
    this.#reports = new RaceReports(report, observers);
    this.#sites = observers.sites;
  }

  begin(): void {
    this.#order.reset();
    this.#reports.reset();
    this.#isWriting = false;
    this.#cells.fill(0, this.#lowestCell, this.#highestCell + 1);
    this.#lowestCell = CELLS;
    this.#highestCell = this.#free = 0;
    this.#top = ENTRY_WORDS;
  }

  event(event: Logged): void {
    const { kind, site } = event;
    if (this.#isWriting) {
      const isTold = kind === KernelEvent.Stored && event.address === this.#write.address;
      this.#finishWrite(isTold ? event.changed : ALL_BITS);
    }
    const { lockSites } = this.#reports;
    if (kind === KernelEvent.LockAcquire && site !== 0 && !lockSites.has(event.lock)) {
      lockSites.set(event.lock, site);
    }
    if (kind === KernelEvent.Write && event.canRace) {
      event.store(this.#writeWords, 0);
      this.#write.load(this.#writeWords, 0, event.index);
      this.#isWriting = true;
    } else if (kind === KernelEvent.Read || kind === KernelEvent.Write) {
      if (event.canRace) this.#access(event, event.size, Deed.Read, this.#sites.of(site).usedBits);
      this.#order.followAccess(event);
    } else if (kind === KernelEvent.Allocate) this.#forget(event.address, event.size);
    else if (kind === KernelEvent.Free) {
      if (event.blockKind !== BlockKind.Memory) return;
      this.#access(event, Math.min(event.size, REMEMBERED_FREE_BYTES), Deed.Free, ALL_BITS);
    } else if (kind !== KernelEvent.Stored) this.#order.follow(event);
  }

  end(): void {
    if (this.#isWriting) this.#finishWrite(ALL_BITS);
    this.#reports.flush();
  }

  #finishWrite(changed: number): void {
    const write = this.#write;
    const deed = this.#order.isPublishing(write.task) ? Deed.Publish : Deed.Write;
    // Where no read tells bits apart, one write can stand for all those before it.
    const bits = changed === 0 || this.#sites.of(write.site).hasFlags ? changed : ALL_BITS;
    this.#isWriting = false;
    this.#access(write, write.size, deed, bits);
    this.#order.followAccess(write);
  }

  #forget(address: number, size: number): void {
    const entries = this.#entries;
    const last = Math.min(address + size - 1 - REGIONS.heap.start >> 4, this.#highestCell);
    for (let cell = address - REGIONS.heap.start >> 4; cell <= last; cell++) {
      for (let entry = this.#cells[cell], next; entry !== 0; entry = next) {
        next = entries[entry + NEXT];
        entries[entry + NEXT] = this.#free;
        this.#free = entry;
      }
      this.#cells[cell] = 0;
    }
  }

  #access(event: Logged<"Read" | "Write" | "Free">, size: number, deed: Deed, bits: number): void {
    const thread = this.#order.threadOf(event.task);
    if (thread === undefined) return;
    const slot = this.#order.touch(thread);
    const end = event.address - REGIONS.heap.start + size;
    if (bits !== 0 && end - size >> 4 !== end - 1 >> 4) bits = ALL_BITS;
    for (let at = end - size; at < end; at = (at | 15) + 1) {
      const bytes = (1 << Math.min(end - at, 16 - (at & 15))) - 1 << (at & 15);
      this.#accessCell(at >> 4, bytes, deed, bits, event, thread, slot);
    }
  }

  #accessCell(
    cell: number,
    bytes: number,
    deed: Deed,
    bits: number,
    event: LogEvent,
    thread: Thread,
    slot: number,
  ): void {
    let entries = this.#entries;
    const known = this.#order.clocks.values;
    let first = this.#cells[cell];
    let inherited = 0;
    let followsRead = 0;
    let unlike = 0;
    for (let entry = first, before = 0, next; entry !== 0; entry = next) {
      next = entries[entry + NEXT];
      const overlap = entries[entry + BYTES] & bytes;
      if (overlap !== 0) {
        const other = entries[entry + SLOT];
        const ordered = other === slot || known[thread.clock + other] >= entries[entry + EPOCH];
        const earlier: Deed = entries[entry + DEED];
        const its = entries[entry + BITS];
        const isAligned = entries[entry + SPAN] === bytes;
        const meets = isAligned ? (its & bits) !== 0 : its !== 0 && bits !== 0;
        let covers = isPlainWrite(deed) || earlier === deed;
        if (!ordered && clash(earlier, deed)) {
          const address = REGIONS.heap.start + cell * 16 + 31 - Math.clz32(overlap & -overlap);
          // A store of the value that the other has just stored matters only if that one acted on a test.
          const matters = earlier === Deed.Read || deed === Deed.Read
            ? meets || deed === Deed.Free || earlier === Deed.Free
            : bits !== 0 || earlier !== Deed.Write || deed !== Deed.Write ||
              entries[entry + FOLLOWS_READ] !== 0;
          const access = accessOf(event, thread, deed, bits);
          this.#reports.add(address, this.#accessOf(entry), access, matters);
          if (deed === Deed.Publish && earlier === deed) {
            this.#reportOwnReads(address, first, overlap, entry, thread);
          }
          covers &&= matters;
        } else if (earlier === Deed.Read && deed !== Deed.Read) {
          // Whatever races with an access that this one follows and covers, races with this one too.
          covers &&= meets || deed === Deed.Free;
          if (covers) followsRead = 1;
        } else {
          // Entries stay apart if they differ in their bits, until there are too many.
          const isMerged = isAligned && ++unlike > MOST_UNLIKE;
          covers &&= (ordered || deed !== Deed.Read) &&
            (isMerged || bits === ALL_BITS || (its & ~(isAligned ? bits : 0)) === 0);
          if (covers && isMerged) inherited |= its;
          if (covers) followsRead |= entries[entry + FOLLOWS_READ];
        }
        if (covers && (entries[entry + BYTES] &= ~bytes) === 0) {
          if (before === 0) first = next;
          else entries[before + NEXT] = next;
          entries[entry + NEXT] = this.#free;
          this.#free = entry;
          continue;
        }
      }
      before = entry;
    }
    const entry = this.#cells[cell] = this.#newEntry();
    entries = this.#entries;
    entries[entry + NEXT] = first;
    entries[entry + SLOT] = slot;
    entries[entry + EPOCH] = this.#order.epochs[slot];
    entries[entry + BYTES] = bytes;
    entries[entry + DEED] = deed;
    entries[entry + ROUTINE] = thread.routine;
    entries[entry + CONTEXT_AND_FLAGS] = thread.context << 8 | thread.flags;
    entries[entry + SITE] = event.site;
    entries[entry + INDEX] = event.index;
    entries[entry + STEP] = event.step;
    entries[entry + CPU_AND_LEVEL] = event.cpu << 8 | event.spl;
    entries[entry + LOCK] = innermostLock(thread);
    entries[entry + PERIMETER] = thread.perimeter;
    entries[entry + BITS] = bits | inherited;
    entries[entry + SPAN] = bytes;
    entries[entry + FOLLOWS_READ] = followsRead;
    if (cell < this.#lowestCell) this.#lowestCell = cell;
    if (cell > this.#highestCell) this.#highestCell = cell;
  }

  /** Anyone may read what is published, except a second writer: its store may rest on a stale value. */
  #reportOwnReads(address: number, first: number, bytes: number, rival: number, by: Thread): void {
    const entries = this.#entries;
    for (let entry = first; entry !== 0; entry = entries[entry + NEXT]) {
      const isOwn = entries[entry + SLOT] === by.slot && entries[entry + ROUTINE] === by.routine;
      if (isOwn && entries[entry + DEED] === Deed.Read && entries[entry + BYTES] & bytes) {
        const [earlier, later] = [rival, entry].map((each) => this.#accessOf(each))
          .sort((a, b) => a.index - b.index);
        this.#reports.add(address, earlier, later, true);
      }
    }
  }

  #newEntry(): number {
    const entry = this.#free;
    if (entry !== 0) {
      this.#free = this.#entries[entry + NEXT];
      return entry;
    }
    if (this.#top + ENTRY_WORDS > this.#entries.length) {
      const larger = new Int32Array(2 * this.#entries.length);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    return (this.#top += ENTRY_WORDS) - ENTRY_WORDS;
  }

  #accessOf(entry: number): Access {
    const entries = this.#entries;
    return {
      deed: entries[entry + DEED],
      routine: entries[entry + ROUTINE],
      context: entries[entry + CONTEXT_AND_FLAGS] >> 8,
      flags: entries[entry + CONTEXT_AND_FLAGS] & 0xff,
      site: entries[entry + SITE],
      index: entries[entry + INDEX],
      step: entries[entry + STEP],
      cpu: entries[entry + CPU_AND_LEVEL] >> 8,
      spl: entries[entry + CPU_AND_LEVEL] & 0xff,
      lock: entries[entry + LOCK],
      perimeter: entries[entry + PERIMETER],
      bits: entries[entry + BITS],
    };
  }
}

function isPlainWrite(deed: Deed): boolean {
  return deed === Deed.Write || deed === Deed.Free;
}

/** Whether two unordered accesses race. A store after a barrier is meant to be read, but excludes no other store. */
function clash(a: Deed, b: Deed): boolean {
  return isPlainWrite(a) || isPlainWrite(b) || (a === Deed.Publish && b === Deed.Publish);
}

function innermostLock({ locks }: Thread): number {
  return locks.length === 0 ? 0 : locks[locks.length - 1];
}

function accessOf(
  { site, index, step, cpu, spl }: LogEvent,
  by: Thread,
  deed: Deed,
  bits: number,
): Access {
  const { routine, context, flags, perimeter } = by;
  const lock = innermostLock(by);
  return { deed, routine, context, flags, site, index, step, cpu, spl, lock, perimeter, bits };
}

/** Finds `qsafety` and `data-race`. */
export function races(report: Report, observers: Observers): Checker {
  return new RaceDetector(report, observers);
}
