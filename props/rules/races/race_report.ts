/**
 * Turning races into findings: one for each pair of routines, with the fields and the cure.
 *
 * @module
 */
import { local } from "../../../cpu/state.ts";
import { blockName, placeName } from "../../../runtime/guards/describe.ts";
import { blockAt, BlockKind } from "../../../runtime/memory/heap.ts";
import {
  SPLSTR,
  SQLVL_MODULE,
  SQLVL_NOP,
  SQLVL_QUEUEPAIR,
} from "../../../runtime/model/constants.ts";
import { CONTEXT_MASK, RoutineFlag } from "../../../runtime/model/events.ts";
import type { Finding, RuleName } from "../../../runtime/model/finding.ts";
import { contextName, isCallback } from "../../../runtime/model/frame.ts";
import { Context, Trait } from "../../../runtime/model/kernel_structs.ts";
import type { PlatformName } from "../../../runtime/model/platform.ts";
import { settings } from "../../../runtime/model/settings.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import { labelled, type Report, routineKey } from "../../observe/checker.ts";
import { moduleOfRoutine } from "../../observe/procedures.ts";
import { actorName } from "../../observe/words.ts";
import { isMarkedRacy } from "./racy_marks.ts";

/** What an access does. */
export enum Deed {
  Read,
  Write,
  Free,
}

/** One side of a race. */
export interface Access {
  deed: Deed;
  routine: number;
  /** Its Context and RoutineFlag bits. */
  kind: number;
  site: number;
  /** The number of its event. */
  index: number;
  cpu: number;
  spl: number;
  /** The innermost lock that it held, or 0. */
  lock: number;
}

interface Race {
  rule: RuleName;
  address: number;
  sides: [Access, Access];
  places: Map<number, string>;
  /** The names of the locks that the sides held. */
  lockNames: string[];
}

const MOST_PLACES = 4;
const VERBS = ["reads", "writes", "frees"];
const LOCKS: Record<PlatformName, string> = {
  aix: "disable_lock()",
  hpux: "spinlock",
  solaris: "mutex",
  tru64: "simple lock, at raised spl,",
};

/** The levels that cover one instance, and all of them. */
const LEVELS = {
  solaris: ["D_MTQPAIR", "D_MTPERMOD"],
  others: ["SQLVL_QUEUEPAIR", "SQLVL_MODULE"],
};

function contextOf({ kind }: Access): Context {
  return kind & CONTEXT_MASK;
}

function ruleFor(earlier: Access, later: Access): RuleName {
  if (!isCallback(contextOf(earlier)) && !isCallback(contextOf(later))) return "data-race";
  const isOrphan = ((earlier.kind | later.kind) & RoutineFlag.Orphaned) !== 0;
  return isOrphan || (later.deed === Deed.Free && contextOf(later) === Context.Close)
    ? "callout-after-close"
    : "qsafety";
}

/** Gathers the races of one run. */
export class RaceReports {
  readonly #report: Report;
  /** Where each lock was last taken. In C that line knows the lock's name. */
  readonly lockSites: Map<number, number> = new Map();
  readonly #races = new Map<string, Race>();

  constructor(report: Report) {
    this.#report = report;
  }

  /** Notes a race on the byte at an address. */
  add(address: number, earlier: Access, later: Access): void {
    if (isMarkedRacy(earlier.site) || isMarkedRacy(later.site)) return;
    const rule = ruleFor(earlier, later);
    const key = [rule, ...[earlier, later].map(({ routine }) => routineKey(routine)).sort()].join(
      "|",
    );
    let race = this.#races.get(key);
    if (race === undefined) {
      const sides: Race["sides"] = [earlier, later];
      const lockNames = sides.map(({ lock }) =>
        lock === 0 ? "" : placeName(lock, this.lockSites.get(lock))
      );
      this.#races.set(key, race = { rule, address, sides, places: new Map(), lockNames });
    }
    if (race.places.size < 4 * MOST_PLACES && !race.places.has(address)) {
      const named = [later, earlier].find(({ site }) => siteOf(site)?.name !== undefined);
      race.places.set(address, placeName(address, named?.site));
    }
  }

  /** Reports what has been gathered, and forgets it. */
  flush(): void {
    if (this.lockSites.size > 0) this.lockSites.clear();
    if (this.#races.size === 0) return;
    for (const [key, race] of this.#races) this.#report(describe(key, race));
    this.#races.clear();
  }
}

function describe(key: string, race: Race): Finding {
  const { rule, sides } = race;
  const places = [...new Set(race.places.values())].slice(0, MOST_PLACES);
  const fields = new Intl.ListFormat("en-GB").format(places);
  const [first, second] = sides.toSorted((a, b) => contextOf(b) - contextOf(a));
  const pair = first.routine === second.routine
    ? `two runs of ${actorName(first.routine)}`
    : `${actorName(first.routine)} and ${actorName(second.routine)}`;
  return {
    rule,
    severity: "error",
    message: rule === "callout-after-close" && second.deed === Deed.Free
      ? `${actorName(second.routine)} frees what holds ${fields}, without waiting for ${
        actorName(first.routine)
      }, which uses it`
      : `${pair} both touch ${fields}, and nothing orders them`,
    sites: sides.flatMap((side) => labelled(side.site, label(side, race, places[0]), side.routine)),
    notes: explain(first, second),
    help: cure(race, first),
    key,
    events: sides.map(({ index }) => index),
  };
}

function label(side: Access, { address, sides, lockNames }: Race, place: string): string {
  const { deed, routine, lock } = side;
  const what = deed === Deed.Free ? blockName(blockAt(address)!) : place;
  const holding = lock === 0 ? "" : `, holding ${lockNames[sides.indexOf(side)]}`;
  return `${actorName(routine)} ${VERBS[deed]} ${what}${holding}`;
}

/** `outsider` is the side that is furthest from process context. */
function explain(outsider: Access, other: Access): string[] {
  const notes: string[] = [];
  if (outsider.lock !== 0 && other.lock !== 0 && outsider.lock !== other.lock) {
    notes.push("Each holds a lock, but not the same one.");
  }
  if (other.spl >= SPLSTR && other.lock === 0 && local.cpuCount > 1) {
    const there = outsider.cpu === other.cpu
      ? "can as well run on another"
      : `ran on CPU ${outsider.cpu}`;
    notes.push(
      `splstr() masks interrupts on CPU ${other.cpu} only, and the ${
        contextName(contextOf(outsider))
      } ${there}.`,
    );
  }
  if (isCallback(contextOf(outsider)) && !(outsider.kind & RoutineFlag.Protected)) {
    notes.push(`${actorName(outsider.routine)} runs outside the module's perimeter.`);
  }
  return notes;
}

function cure({ rule, places, sides }: Race, outsider: Access): string {
  const { name, hasQSafety, cancelWaits } = settings.platform;
  const lock = `take one ${LOCKS[name]} in both routines`;
  const context = contextOf(outsider);
  if (sides.some(({ kind }) => kind & RoutineFlag.Orphaned)) {
    return `a callback that outlives close has no perimeter: cancel it in close and never overwrite a live id, or ${lock}`;
  }
  if (rule === "callout-after-close") {
    const own = cancelWaits
      ? "cancel it in close even if it may already have run"
      : `make close wait until it has finished${hasQSafety ? ", or install with STR_QSAFETY" : ""}`;
    return `if the callback is this instance's, ${own}; if it serves them all, unlist the instance under its lock first`;
  }
  if (sides[0].lock !== 0 && sides[0].lock === sides[1].lock) {
    return "both hold the lock only as readers: take it as RW_WRITER to write";
  }
  if (context === Context.Interrupt) return `no perimeter keeps an interrupt handler out: ${lock}`;
  if (sides.some((side) => contextOf(side) === Context.Process)) return lock;
  const isGlobal = places.keys().some((address) => blockAt(address)?.kind === BlockKind.Static);
  const modules = sides.map(({ routine }) => moduleOfRoutine(routine));
  const level = modules.find((module) => module !== null)?.level ?? SQLVL_NOP;
  const isPutShared = modules.some((module) => (module?.traits ?? 0) & Trait.PutShared);
  const outside = sides.find((side) =>
    isCallback(contextOf(side)) && !(side.kind & RoutineFlag.Protected)
  );
  if (outside && name === "hpux") return `${lock}, or have the callback do no more than qenable`;
  // A race that is left at pair level, inside the perimeter, must be between instances.
  const spansInstances = isGlobal || (!outside && !isPutShared && level === SQLVL_QUEUEPAIR);
  const isWideEnough = level <= (spansInstances ? SQLVL_MODULE : SQLVL_QUEUEPAIR);
  const wider = LEVELS[name === "solaris" ? "solaris" : "others"][spansInstances ? 1 : 0];
  if (outside) {
    const arming = contextOf(outside) === Context.Timeout ? "qtimeout" : "qbufcall";
    const first = hasQSafety ? "install with STR_QSAFETY" : `arm it with ${arming}`;
    return `${first}${isWideEnough ? "" : ` and use ${wider}`}, or ${lock}`;
  }
  if (isPutShared && isWideEnough) {
    return `put procedures share the perimeter: write from a qwriter callback, or ${lock}`;
  }
  if (isWideEnough) return `no perimeter of the module covers both: ${lock}`;
  const scope = spansInstances ? "every instance shares this" : "the perimeter does not cover both";
  return `${scope}: install with ${wider} or wider, or ${lock}`;
}
