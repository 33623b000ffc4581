/**
 * Turning races into findings: one for each variable and pair of callers, with the cure.
 *
 * @module
 */
import { control, local } from "../../../cpu/state.ts";
import { blockName, placeName } from "../../../runtime/guards/describe.ts";
import { blockAt, BlockKind } from "../../../runtime/memory/heap.ts";
import {
  SPLSTR,
  SQLVL_MODULE,
  SQLVL_NOP,
  SQLVL_QUEUEPAIR,
} from "../../../runtime/model/constants.ts";
import { RoutineFlag } from "../../../runtime/model/events.ts";
import type { Blame, Finding, Harm, RuleName } from "../../../runtime/model/finding.ts";
import { contextName, isCallback, isThread } from "../../../runtime/model/frame.ts";
import { Context, Trait } from "../../../runtime/model/kernel_structs.ts";
import type { PlatformName } from "../../../runtime/model/platform.ts";
import { findRoutine } from "../../../runtime/model/routine.ts";
import { settings } from "../../../runtime/model/settings.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import { ownerOf } from "../../../runtime/os/owner.ts";
import { labelled, type Report, routineKey } from "../../observe/checker.ts";
import { actorName } from "../../observe/words.ts";
import { faultKey, isAsHarmful, type Party, raceKey } from "./race_key.ts";
import { isMarkedRacy } from "./racy_marks.ts";

/** What an access does. */
export enum Deed {
  Read,
  Write,
  Free,
  /** A write that follows a store barrier. */
  Publish,
}

/** One side of a race. */
export interface Access {
  deed: Deed;
  routine: number;
  context: Context;
  /** RoutineFlag bits. */
  flags: number;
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
  key: string;
  harm: Harm;
  address: number;
  /** The most harmful pair of accesses. */
  sides: [Access, Access];
  /** The variable, or the fields in use of a block that is freed. */
  places: Set<string>;
  clashes: [number, number][];
  /** In some pair of its accesses, one side reads. */
  isRead: boolean;
  /** The names of the locks that the sides held. */
  lockNames: string[];
  /** By site: each access, with the worst harm of its pairs. */
  blames: Map<number, Blame>;
}

const MOST_PLACES = 4;
const MOST_CLASHES = 4096;
const VERBS = ["reads", "writes", "frees", "writes"];
const HARM_NOTES: Partial<Record<Harm, string>> = {
  "lost update": "Both write it, so an update can be lost whenever they overlap.",
  "stale read": "One only reads it, and may act on a value that is out of date.",
  "repeated store": "Neither reads it, so the later store stands, as it would under a lock.",
};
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

function ruleFor(earlier: Access, later: Access): RuleName {
  if (!isCallback(earlier.context) && !isCallback(later.context)) return "data-race";
  const isOrphan = ((earlier.flags | later.flags) & RoutineFlag.Orphaned) !== 0;
  return isOrphan || (later.deed === Deed.Free && later.context === Context.Close)
    ? "callout-after-close"
    : "qsafety";
}

function harmOf({ deed: a }: Access, { deed: b }: Access): Harm {
  if (a === Deed.Free || b === Deed.Free) return "use after free";
  return a === Deed.Read || b === Deed.Read ? "stale read" : "lost update";
}

function partyOf({ routine, site }: Access): Party {
  // An untraced run knows two calls of a line of C, and nothing of a line of TypeScript.
  const calls = findRoutine(routine)?.compiled ? siteOf(site)?.stack?.slice(0, 2) ?? [] : [];
  return { routine: routineKey(routine), callers: calls.map((call) => call.function).join("<") };
}

/** The plainest name that the lines of a race give to an address, whichever of them came first. */
function variableOf(address: number, sides: readonly Access[]): string {
  const isVague = (name: string): number => /^\W|\s/.test(name) ? 1 : 0;
  return sides.filter(({ deed }) => deed !== Deed.Free).map(({ site }) => placeName(address, site))
    .sort().sort((a, b) => isVague(a) - isVague(b))[0] ?? placeName(address);
}

/** Gathers the races of one run. */
export class RaceReports {
  readonly #report: Report;
  readonly racedAt: Set<number>;
  /** Where each lock was first taken. In C that line knows the lock's name. */
  readonly lockSites: Map<number, number> = new Map();
  /** By their keys, without the harm. */
  readonly #races = new Map<string, Race>();
  /** The race of each pair of lines that has clashed at an address, since naming it is slow. */
  readonly #seen = new Map<string, Race>();

  constructor(report: Report, racedAt: Set<number>) {
    this.racedAt = racedAt;
    this.#report = report;
  }

  /** Notes a race on the byte at an address. */
  add(address: number, earlier: Access, later: Access): void {
    if (isMarkedRacy(earlier.site) || isMarkedRacy(later.site)) return;
    this.racedAt.add(address);
    const sides: Race["sides"] = [earlier, later];
    const pair = address +
      sides.map(({ site, routine, context, flags, deed }) =>
        ` ${site} ${routine} ${context} ${flags} ${deed}`
      ).join();
    const race = this.#seen.get(pair) ?? this.#classify(address, sides);
    this.#seen.set(pair, race);
    if (control.tracing && race.clashes.push([earlier.index, later.index]) > MOST_CLASHES) {
      race.clashes.shift();
    }
  }

  #classify(address: number, sides: Race["sides"]): Race {
    const [rule, harm, place] = [ruleFor(...sides), harmOf(...sides), variableOf(address, sides)];
    // The elements of an array are one variable, and freeing a block is one fault for all its fields.
    const variable = harm === "use after free" ? "" : place.replace(/\b\d\w*|\|/g, "#");
    const key = raceKey(rule, variable, sides.map(partyOf), harm);
    const lockNames = sides.map(({ lock }) =>
      lock === 0 ? "" : placeName(lock, this.lockSites.get(lock))
    );
    const pair = { key, harm, address, sides, lockNames };
    const race: Race = this.#races.get(faultKey(key)) ??
      { ...pair, rule, places: new Set(), clashes: [], isRead: false, blames: new Map() };
    this.#races.set(faultKey(key), race);
    if (!isAsHarmful(race, pair)) Object.assign(race, pair);
    race.isRead ||= harm === "stale read";
    if (race.places.size < MOST_PLACES) race.places.add(place);
    for (const { site } of sides) {
      const [at, earlier] = [siteOf(site), race.blames.get(site)];
      if (at && !(earlier && isAsHarmful(earlier, pair))) {
        race.blames.set(site, { at, particular: variable, harm });
      }
    }
    return race;
  }

  /** Reports what has been gathered, and forgets it. */
  flush(): void {
    if (this.lockSites.size > 0) this.lockSites.clear();
    if (this.#races.size === 0) return;
    const races = [...this.#races.values()];
    for (const race of races) this.#report(describe(race, races));
    this.#races.clear();
    this.#seen.clear();
  }
}

const LIST = new Intl.ListFormat("en-GB");

/** A note on the other variables that the routines of a race share in this run. */
function alsoShared({ sides, places }: Race, races: readonly Race[]): string[] {
  const routinesOf = (pair: Race["sides"]): string =>
    pair.map(({ routine }) => routine).sort().join();
  const others = races.filter((race) => routinesOf(race.sides) === routinesOf(sides))
    .flatMap((race) => [...race.places]).filter((place) => !places.has(place));
  const named = [...new Set(others)].slice(0, MOST_PLACES);
  return named.length > 0 ? [`They also race on ${LIST.format(named)}.`] : [];
}

/** Whether a race is only of two opens that set a variable up again, at one line that does not read it. */
function isRepeatedStore({ harm, isRead, sides }: Race): boolean {
  const [a, b] = sides.map(({ site }) => siteOf(site));
  return harm === "lost update" && !isRead && a?.line === b?.line &&
    sides.every((side) => side.context === Context.Open && findRoutine(side.routine)?.compiled);
}

function describe(race: Race, races: readonly Race[]): Finding {
  const { rule, sides, clashes } = race;
  const harm = isRepeatedStore(race) ? "repeated store" : race.harm;
  const places = [...race.places];
  const fields = LIST.format(places);
  const [first, second] = sides.toSorted((a, b) => b.context - a.context);
  const freer = sides.find(({ deed }) => deed === Deed.Free);
  const user = sides.find(({ deed }) => deed !== Deed.Free);
  const pair = first.routine === second.routine
    ? `two runs of ${actorName(first.routine)}`
    : `${actorName(first.routine)} and ${actorName(second.routine)}`;
  return {
    rule,
    severity: harm === "repeated store" ? "warning" : "error",
    message: freer && user
      ? `${actorName(freer.routine)} frees what holds ${fields}, without waiting for ${
        actorName(user.routine)
      }, which uses it`
      : `${pair} both touch ${fields}, and nothing orders them`,
    sites: sides.flatMap((side) => labelled(side.site, label(side, race, places[0]), side.routine))
      .map((site) => site.name ? { ...site, name: places[0] } : site),
    notes: [
      ...HARM_NOTES[harm] ? [HARM_NOTES[harm]] : [],
      ...alsoShared(race, races),
      ...explain(first, second),
    ],
    help: cure(race, first),
    key: `${faultKey(race.key)}|${harm}`,
    blames: [...race.blames.values()],
    events: sides.map(({ index }) => index),
    harm,
    clashes: clashes.length > 0 ? clashes : undefined,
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
  if (outsider.deed === Deed.Publish || other.deed === Deed.Publish) {
    notes.push("A barrier orders one routine's stores, and keeps no other writer out.");
  }
  if (other.spl >= SPLSTR && other.lock === 0 && local.cpuCount > 1) {
    const there = outsider.cpu === other.cpu
      ? "can as well run on another"
      : `ran on CPU ${outsider.cpu}`;
    notes.push(
      `splstr() masks interrupts on CPU ${other.cpu} only, and the ${
        contextName(outsider.context)
      } ${there}.`,
    );
  }
  if (isCallback(outsider.context) && !(outsider.flags & RoutineFlag.Protected)) {
    notes.push(`${actorName(outsider.routine)} runs outside the module's perimeter.`);
  }
  return notes;
}

function cure({ rule, harm, address, sides }: Race, outsider: Access): string {
  const { name, hasQSafety, cancelWaits } = settings.platform;
  const lock = `take one ${LOCKS[name]} in both routines`;
  const { context } = outsider;
  if (sides.some(({ flags }) => flags & RoutineFlag.Orphaned)) {
    return `a callback that outlives close has no perimeter: cancel it in close and never overwrite a live id, or ${lock}`;
  }
  if (rule === "callout-after-close") {
    const own = cancelWaits
      ? "cancel it in close even if it may already have run"
      : `make close wait until it has finished${hasQSafety ? ", or install with STR_QSAFETY" : ""}`;
    return `if the callback is this instance's, ${own}; if it serves them all, unlist the instance under its lock first`;
  }
  if (harm === "use after free" && !isCallback(context)) {
    return `first remove every pointer to it that the other routine can find, and ${lock}`;
  }
  if (sides[0].lock !== 0 && sides[0].lock === sides[1].lock) {
    return "both hold the lock only as readers: take it as RW_WRITER to write";
  }
  if (context === Context.Interrupt || context === Context.Timer || isThread(context)) {
    return `no perimeter keeps the ${contextName(context)} out: ${lock}`;
  }
  if (sides.some((side) => side.context === Context.Process)) return lock;
  const isGlobal = blockAt(address)?.kind === BlockKind.Static;
  const modules = sides.map(({ routine }) => ownerOf(routine));
  const level = modules.find((module) => module !== null)?.level ?? SQLVL_NOP;
  const isPutShared = modules.some((module) => (module?.traits ?? 0) & Trait.PutShared);
  const outside = sides.find((side) =>
    isCallback(side.context) && !(side.flags & RoutineFlag.Protected)
  );
  if (outside && name === "hpux") return `${lock}, or have the callback do no more than qenable`;
  // A race that is left at pair level, inside the perimeter, must be between instances.
  const spansInstances = isGlobal || (!outside && !isPutShared && level === SQLVL_QUEUEPAIR);
  const isWideEnough = level <= (spansInstances ? SQLVL_MODULE : SQLVL_QUEUEPAIR);
  const wider = LEVELS[name === "solaris" ? "solaris" : "others"][spansInstances ? 1 : 0];
  if (outside) {
    const arming = outside.context === Context.Timeout ? "qtimeout" : "qbufcall";
    const first = hasQSafety ? "install with STR_QSAFETY" : `arm it with ${arming}`;
    return `${first}${isWideEnough ? "" : ` and use ${wider}`}, or ${lock}`;
  }
  if (isPutShared && isWideEnough) {
    return `put procedures share the perimeter: write from a qwriter callback, or ${lock}`;
  }
  if (isWideEnough) return `no perimeter of the module covers both: ${lock}`;
  const scope = spansInstances ? "every instance shares this" : "the perimeter does not cover both";
  const atomic = harm === "lost update" ? "; for a mere counter, an atomic add will do" : "";
  return `${scope}: install with ${wider} or wider, or ${lock}${atomic}`;
}
