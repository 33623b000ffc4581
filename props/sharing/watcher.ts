/**
 * Gathering the facts of the guard map from the event log, on the leader.
 *
 * @module
 */
import { hashOf } from "../../cpu/random.ts";
import { local } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { BlockKind } from "../../runtime/memory/heap.ts";
import { KernelEvent, LockKind, type Logged } from "../../runtime/model/events.ts";
import { contextName } from "../../runtime/model/frame.ts";
import { Context, kernel, Syncq } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { lockName } from "../../runtime/os/lock.ts";
import type { Checker } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import type { Activation, Member } from "../observe/run_state.ts";
import { actorName } from "../observe/words.ts";
import {
  type Fact,
  isPerimeter,
  keyOf,
  MEETINGS_TO_SETTLE,
  needsMeeting,
  pairId,
  PERIMETER,
  SERVICE_PROCEDURE,
  type Use,
} from "./guard_map.ts";
import { type Place, Places } from "./places.ts";

/** A class of locks or perimeters, or something else that lets one routine run at a time. */
interface Guard extends Place {
  readonly isSerial?: boolean;
}

/** One guard of its class, while a routine has it. */
interface Hold {
  readonly guard: Guard;
  readonly address: number;
  readonly isShared: boolean;
  readonly member?: Member;
}

/** A sequence of guards. There is one object for each, so that a known access costs no text. */
interface Holding {
  readonly holds: readonly Hold[];
  readonly next: [exclusive: Map<Guard, Holding>, shared: Map<Guard, Holding>];
  /** By routine, and then by site and manner. */
  readonly uses: Map<number, Map<number, Known[]>>;
}

/** Two uses that have no guard in common, by their `pairId`, have touched one copy of a variable. */
export interface Meeting {
  pair: number;
  /** The kernel itself puts them in order, so that one meeting says all. */
  isBound: boolean;
  /** There was a race on that variable. */
  hasRaced: boolean;
}

/** A use that has been told of. */
interface Known {
  readonly place: Place;
  readonly use: Use;
  readonly key: string;
  /** A hash of the key, the variable and the entry point. It is negative, and so unlike any feature. */
  readonly id: number;
  /** The last run that had it. */
  last: number;
  /** For each use that it has been seen with: in how many runs that counted, and the last of them. */
  readonly meetings: Map<Known, { isNeeded: boolean; runs: number; last: number }>;
}

/** The accesses of one use to one address in this run. */
interface Visit {
  readonly known: Known;
  /** The task that made them, or -1 if there were several. Likewise their instance, or null. */
  task: number;
  member: Member | undefined | null;
  readonly context: Context;
  readonly isNew: boolean;
  /** It is of a workload's setup, which is over. */
  isPast: boolean;
}

/** One copy of a variable in this run. */
interface Copy {
  readonly place: Place;
  readonly visits: Visit[];
  /** The guard of each class that it was first touched under. Any other of that class is no guard of it. */
  readonly homes: Hold[];
}

const NEW: Guard = { name: "the allocator", isSingle: true, isSerial: true };
const SERVICE: Guard = { name: SERVICE_PROCEDURE, isSingle: false, isSerial: true };
const PLUMBING: Guard = { name: "open and close", isSingle: false, isSerial: true };
const ATOMIC: Guard = { name: "atomic operations", isSingle: true };
const SPL: Guard = { name: "spl", isSingle: true };
const [AS_NEW, AS_ATOMIC, AT_SPL] = [NEW, ATOMIC, SPL]
  .map((guard): Hold => ({ guard, address: 0, isShared: false }));

/** A copy or fill of a structure touches each of its words, up to this many bytes. */
const WIDEST = 256;
/** A run that touches more addresses than this has them forgotten, and starts again. */
const MOST_COPIES = 1 << 16;

function holding(holds: readonly Hold[]): Holding {
  return { holds, next: [new Map(), new Map()], uses: new Map() };
}

function withHold(before: Holding, hold: Hold): Holding {
  const next = before.next[hold.isShared ? 1 : 0];
  return next.get(hold.guard) ?? next.getOrInsert(hold.guard, holding([...before.holds, hold]));
}

function isPlumbing(context: Context): boolean {
  return context === Context.Open || context === Context.Close;
}

/** Whether the kernel itself puts `a` before or after `b`, so that one meeting says all. */
function bounds(a: Visit, b: Visit): boolean {
  return a.isNew || (isPlumbing(a.context) && Boolean(a.member) && a.member === b.member);
}

/** Watches the user's code in the runs for which it is on. */
export class GuardWatcher implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Read, KernelEvent.Write, KernelEvent.Atomic, KernelEvent.Allocate],
    ...[KernelEvent.LockAcquire, KernelEvent.LockRelease, KernelEvent.Leave],
    ...[KernelEvent.PerimeterEnter, KernelEvent.PerimeterLeave, KernelEvent.Publish],
  ];
  readonly isAboutRaces: boolean = true;
  isOn: boolean = false;
  /** Of the last run that it watched: each use, with the machine's step at which that first came; and the meetings. */
  touches: { id: number; variable: string; use: Use; step: number }[] = [];
  meetings: Meeting[] = [];
  readonly #observers: Observers;
  readonly #setupKey: number | undefined;
  readonly #places: Places;
  readonly #nothing = holding([]);
  /** The classes of guards that are in no variable: perimeters, by symbol, and the kernel's locks. */
  readonly #guards = new Map<number, Guard>();
  readonly #known = new Map<string, Known>();
  /** The lock and race facts that have been told, and the variables that are known to be shared. */
  readonly #told = new Set<unknown>();
  readonly #holds = new Map<Activation, Hold[]>();
  /** By block: what allocated it, and every instance that has had one of its own from that site. */
  readonly #allocations = new Map<number, { by: Activation; peers: Set<Member | undefined> }>();
  readonly #peers = new Map<number, Set<Member | undefined>>();
  readonly #copies = new Map<number, Copy>();
  readonly #raced = new Set<Place>();
  readonly #facts: Fact[] = [];
  #atomicAt = -1;
  #run = 0;

  /**
   * The processes of a scenario are the user's code. Those of a generated workload are not, and it has
   * a key that it publishes at the end of its setup.
   */
  constructor(observers: Observers, setupKey?: number) {
    this.#observers = observers;
    this.#places = new Places(observers.runState);
    this.#setupKey = setupKey;
  }

  /** What has come to light since this was last called. */
  takeFacts(): Fact[] {
    return this.#facts.splice(0);
  }

  begin(): void {
    this.#run++;
    this.#atomicAt = -1;
    [this.touches, this.meetings] = [[], []];
    for (const map of [this.#holds, this.#allocations, this.#peers, this.#copies, this.#raced]) {
      if (map.size > 0) map.clear();
    }
  }

  event(
    event: Logged<
      | "Read"
      | "Write"
      | "Atomic"
      | "Allocate"
      | "Leave"
      | "LockAcquire"
      | "LockRelease"
      | "PerimeterEnter"
      | "PerimeterLeave"
      | "Publish"
    >,
  ): void {
    if (!this.isOn) return;
    if (event.kind === KernelEvent.Publish) {
      // What a workload's setup does is before all that its processes do, and never beside it.
      return event.key === this.#setupKey ? this.#concludeVisits() : undefined;
    }
    const { runState } = this.#observers;
    const top = event.kind === KernelEvent.Leave ? runState.left : runState.running(event.task);
    if (top === undefined || !this.#isUsers(top)) return;
    switch (event.kind) {
      case KernelEvent.Read:
      case KernelEvent.Write:
        return this.#access(event, top);
      case KernelEvent.Atomic:
        return void (this.#atomicAt = event.step);
      case KernelEvent.Allocate:
        return event.blockKind === BlockKind.Memory ? this.#allocate(event, top) : undefined;
      case KernelEvent.LockAcquire:
        return this.#take(top, this.#lockAt(event), event.lock, event.lockKind === LockKind.Reader);
      case KernelEvent.PerimeterEnter:
        return this.#take(top, this.#perimeterAt(event.lock), event.lock, event.isShared);
      case KernelEvent.Leave:
        return void this.#holds.delete(top);
    }
    const holds = this.#holdsOf(top);
    const at = holds.findLastIndex(({ address, guard }) =>
      address === event.lock && !guard.isSerial
    );
    if (at >= 0) holds.splice(at, 1);
  }

  end(): void {
    if (!this.isOn) return;
    for (const address of this.#observers.racedAt) {
      // A race on a word is at its first byte that both sides touch.
      const place = (this.#copies.get(address) ?? this.#copies.get(address & ~3))?.place;
      if (place) this.#raced.add(place);
      if (place && this.#isNews(place.name)) this.#facts.push({ variable: place.name, is: "racy" });
    }
    this.#concludeVisits();
  }

  #isNews(what: unknown): boolean {
    return this.#told.size < this.#told.add(what).size;
  }

  /** An install routine is left out: it runs only while no stream is open. */
  #isUsers({ user, context }: Activation): boolean {
    return context === Context.Process
      ? this.#setupKey === undefined
      : user && context !== Context.Config;
  }

  #holdsOf(top: Activation): Hold[] {
    let holds = this.#holds.get(top);
    if (holds === undefined) {
      const { context, queue, member } = top;
      const guard = context === Context.Service ? SERVICE : isPlumbing(context) && PLUMBING;
      this.#holds.set(
        top,
        holds = guard ? [{ guard, address: queue, isShared: false, member }] : [],
      );
    }
    return holds;
  }

  #allocate({ address, site }: Logged<"Allocate">, by: Activation): void {
    const peers = this.#peers.getOrInsertComputed(site, () => new Set());
    if (by.context === Context.Open) peers.add(by.member);
    this.#allocations.set(address, { by, peers });
  }

  #take(top: Activation, guard: Guard, address: number, isShared: boolean): void {
    this.#holdsOf(top).push({ guard, address, isShared, member: top.member });
  }

  #lockAt({ lock, lockKind, site }: Logged<"LockAcquire">): Guard {
    const place = lockKind < LockKind.Spl ? this.#places.at(lock, site) : undefined;
    if (place === undefined) {
      const name = lockKind < LockKind.Spl ? "a lock of the kernel's" : lockName(lock, lockKind, 0);
      return this.#guards.getOrInsert(-1 - lockKind, { name, isSingle: lockKind === LockKind.Spl });
    }
    const at = this.#isNews(`${site} ${place.name}`) ? siteOf(site) : undefined;
    if (at) this.#facts.push({ lock: place.name, takenAt: `${at.file}:${at.line}` });
    return place;
  }

  #perimeterAt(address: number): Guard {
    const { name } = Syncq.at(address);
    return this.#guards.get(name) ?? this.#guards.getOrInsert(name, {
      name: `${PERIMETER} (${symbolText(name)})`,
      // Those that serve a whole module are made as it is installed.
      isSingle: address < kernel.bootTop,
    });
  }

  #access(event: Logged<"Read" | "Write">, top: Activation): void {
    const { address, size, site } = event;
    const end = address + (size <= 8 ? 1 : Math.min(size, WIDEST));
    for (let at = address, last; at < end; at += 4) {
      let copy = this.#copies.get(at);
      const place = copy?.place ?? this.#places.at(at, site);
      if (place === undefined) return;
      if (place === last) continue;
      last = place;
      if (copy === undefined) {
        if (this.#copies.size === MOST_COPIES) {
          this.#concludeVisits();
          this.#copies.clear();
        }
        this.#copies.set(at, copy = { place, visits: [], homes: [] });
      }
      this.#visit(copy, event, top);
    }
  }

  /** Whether a hold is of the guard that goes with a copy, and not of another stream's. */
  #isGuardOf({ place, homes }: Copy, hold: Hold, isPeers: boolean): boolean {
    const { isSingle, isSerial, name } = hold.guard;
    if (isSingle) return true;
    // A stream's perimeter does not guard the state of another, though it be the first to touch that.
    if (isPeers && (isSerial || isPerimeter(name))) return false;
    if (place.isSingle) return hold.address < kernel.bootTop && !isSerial;
    const at = homes.findIndex(({ guard }) => guard === hold.guard);
    if (at < 0) homes.push(hold);
    else if (homes[at].address !== hold.address) {
      // A slot of a table goes to one instance after another.
      if (!homes[at].member?.closing) return false;
      homes[at] = hold;
    }
    return true;
  }

  #visit(copy: Copy, event: Logged<"Read" | "Write">, top: Activation): void {
    const { task, spl } = event;
    const { by, peers } = this.#allocations.get(event.block) ?? {};
    const isNew = by === top;
    const isPeers = by?.member !== top.member && peers?.has(top.member) === true;
    const isAtomic = event.step === this.#atomicAt;
    let held = this.#nothing;
    for (const hold of this.#holdsOf(top)) {
      if (this.#isGuardOf(copy, hold, isPeers)) held = withHold(held, hold);
    }
    if (isNew) held = withHold(held, AS_NEW);
    if (isAtomic) held = withHold(held, AS_ATOMIC);
    if (spl > 0 && local.cpuCount === 1) held = withHold(held, AT_SPL);
    const known = this.#knownFor(copy.place, held, event, top, isAtomic);
    if (known.last !== this.#run) {
      known.last = this.#run;
      this.touches.push({
        id: known.id,
        variable: copy.place.name,
        use: known.use,
        step: event.step,
      });
    }
    const { member, context } = top;
    const visit = copy.visits.find((each) => each.known === known && !each.isPast);
    if (visit === undefined) {
      return void copy.visits.push({ known, task, member, context, isNew, isPast: false });
    }
    if (visit.task !== task) visit.task = -1;
    if (visit.member !== member) visit.member = null;
  }

  #knownFor(
    place: Place,
    { holds, uses }: Holding,
    { kind, site, spl, canRace }: Logged<"Read" | "Write">,
    { routine, context, spl: entrySpl }: Activation,
    isAtomic: boolean,
  ): Known {
    const raised = spl > entrySpl ? spl : 0;
    const isWrite = kind === KernelEvent.Write || isAtomic;
    const manner = (((site * 16 + context) * 256 + raised) * 2 + +isWrite) * 2 + +canRace;
    const bySite = uses.get(routine) ?? uses.getOrInsert(routine, new Map());
    const alike = bySite.get(manner) ?? bySite.getOrInsert(manner, []);
    for (const known of alike) if (known.place === place) return known;

    const names = (test: (hold: Hold) => unknown): string[] | undefined => {
      const found = [...new Set(holds.filter(test).map(({ guard }) => guard.name))].sort();
      return found.length > 0 ? found : undefined;
    };
    const at = siteOf(site) ?? findRoutine(routine)?.site;
    const use: Use = {
      file: at?.file ?? "",
      line: at?.line ?? 0,
      function: findRoutine(routine)?.compiled && at?.function ||
        actorName(routine).replace(/\(\)$/, ""),
      access: isWrite ? "write" : "read",
      context: contextName(context),
      guards: names(({ guard }) => !guard.isSerial) ?? [],
      asReader: names(({ isShared }) => isShared),
      serial: names(({ guard }) => guard.isSerial),
      spl: raised || undefined,
      waived: !canRace || this.#observers.sites.of(site).isRacy || undefined,
    };
    const key = keyOf(use);
    // A helper's use may be safe from one entry point and not from another.
    const id = `${place.name}\n${key}\n${actorName(routine)}`;
    const known = this.#known.getOrInsertComputed(id, (name) => {
      this.#facts.push({ variable: place.name, use });
      return { place, use, key, id: hashOf(name) | 1 << 31, last: 0, meetings: new Map() };
    });
    alike.push(known);
    return known;
  }

  /** Counts the meetings on each copy. Its visits so far are beside none that come later. */
  #concludeVisits(): void {
    for (const { place, visits } of this.#copies.values()) {
      for (let i = 0; i < visits.length; i++) {
        for (let j = i; j < visits.length; j++) {
          if (!visits[j].isPast) this.#meet(place, visits[i], visits[j]);
        }
      }
      for (const visit of visits) visit.isPast = true;
    }
  }

  #meet(place: Place, a: Visit, b: Visit): void {
    const isApart = (a.task !== b.task || a.task === -1) && !a.isPast;
    if (isApart && !this.#told.has(place) && this.#isNews(place)) {
      this.#facts.push({ variable: place.name, is: "shared" });
    }
    if (a.known.use.access === "read" && b.known.use.access === "read") return;
    const [x, y] = [a.known, b.known];
    let meeting = x.meetings.get(y);
    if (meeting === undefined) {
      meeting = { isNeeded: needsMeeting(x.use, y.use), runs: 0, last: 0 };
      x.meetings.set(y, meeting);
      y.meetings.set(x, meeting);
    }
    if (!meeting.isNeeded) return;
    const isBound = a !== b && (bounds(a, b) || bounds(b, a));
    if (!isBound && (!isApart || meeting.last === this.#run)) return;
    meeting.last = this.#run;
    this.meetings.push({ pair: pairId(x.id, y.id), isBound, hasRaced: this.#raced.has(place) });
    if (meeting.runs >= MEETINGS_TO_SETTLE) return;
    const runs = isBound ? MEETINGS_TO_SETTLE : 1;
    meeting.runs += runs;
    this.#facts.push({ variable: place.name, met: [x.key, y.key], runs });
  }
}
