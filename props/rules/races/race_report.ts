/**
 * Turning races into findings: one for each variable and pair of lines. A report folds them later.
 *
 * @module
 */
import { control } from "../../../cpu/state.ts";
import { blockName, placeName } from "../../../runtime/guards/describe.ts";
import { blockAt } from "../../../runtime/memory/heap.ts";
import { RoutineFlag } from "../../../runtime/model/events.ts";
import type { Finding, Harm, RuleName } from "../../../runtime/model/finding.ts";
import { isCallback } from "../../../runtime/model/frame.ts";
import { Context } from "../../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../../runtime/model/routine.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import { nameOfPlace } from "../../../runtime/os/operation.ts";
import { labelled, type Report, routineKey } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { actorName } from "../../observe/words.ts";
import { type Access, Deed, type Pair } from "./access.ts";
import { cure, explain, flawOf } from "./cures.ts";
import { changesNothing, faultKey, isAsHarmful, type Party, raceKey } from "./race_key.ts";

/** The races of two lines on one variable. Its pair is the most harmful. */
interface Race extends Pair {
  key: string;
  variable: string;
  /** The variable as the lines call it, or the fields in use of a block that is freed. */
  places: Set<string>;
  clashes: [number, number][];
  /** The names of the locks that the sides held. */
  lockNames: string[];
  focus: Finding["focus"];
}

const MOST_PLACES = 4;
const MOST_CLASHES = 4096;
const ACCESSES = ["read", "write", "free", "write"] as const;
const HARM_NOTES: Partial<Record<Harm, string>> = {
  "lost update": "Both write it, so an update can be lost whenever they overlap.",
  "stale read": "One only reads it, and may act on a value that is out of date.",
  "repeated store":
    "In every run the store left the value as it was, so the order changed nothing.",
};

function ruleFor(earlier: Access, later: Access): RuleName {
  if (!isCallback(earlier.context) && !isCallback(later.context)) return "data-race";
  const isOrphan = ((earlier.flags | later.flags) & RoutineFlag.Orphaned) !== 0;
  return isOrphan || (later.deed === Deed.Free && later.context === Context.Close)
    ? "callout-after-close"
    : "qsafety";
}

function harmOf(sides: Pair["sides"], matters: boolean): Harm {
  const has = (wanted: Deed): boolean => sides.some(({ deed }) => deed === wanted);
  if (has(Deed.Free)) return "use after free";
  if (matters) return has(Deed.Read) ? "stale read" : "lost update";
  const isSilent = sides.some(({ deed, bits }) => deed !== Deed.Read && bits === 0);
  return isSilent ? "repeated store" : "unused value";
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
  readonly #observers: Observers;
  /** Where each lock was first taken. In C that line knows the lock's name. */
  readonly lockSites: Map<number, number> = new Map();
  /** By their lines and keys, without the harm. */
  readonly #races = new Map<string, Race>();
  /** The race of each pair of sites that has clashed at an address, since naming it is slow. */
  readonly #seen = new Map<string, Race>();

  constructor(report: Report, observers: Observers) {
    this.#report = report;
    this.#observers = observers;
  }

  /** Starts a run. */
  reset(): void {
    for (const each of [this.#observers.racedAt, this.lockSites, this.#races, this.#seen]) {
      if (each.size > 0) each.clear();
    }
  }

  /** Notes a race on the byte at an address. If it `matters`, the other order could give other values. */
  add(address: number, earlier: Access, later: Access, matters: boolean): void {
    const { sites, racedAt } = this.#observers;
    if (sites.of(earlier.site).isRacy || sites.of(later.site).isRacy) return;
    racedAt.add(address);
    const sides: Pair["sides"] = [earlier, later];
    const harm = harmOf(sides, matters);
    const pair = address + harm +
      sides.map(({ site, routine, context, flags, deed }) =>
        ` ${site} ${routine} ${context} ${flags} ${deed}`
      ).join();
    const race = this.#seen.getOrInsertComputed(
      pair,
      () => this.#classify({ rule: ruleFor(...sides), harm, address, sides }),
    );
    if (!control.tracing || !matters) return;
    if (race.clashes.push([earlier.index, later.index]) > MOST_CLASHES) race.clashes.shift();
  }

  #classify(pair: Pair): Race {
    const { rule, harm, address, sides } = pair;
    const place = variableOf(address, sides);
    // The elements of an array are one variable, and freeing a block is one fault for all its fields.
    const variable = harm === "use after free" ? "" : place.replace(/\b\d\w*|\|/g, "#");
    const key = raceKey(rule, variable, sides.map(partyOf), harm);
    const lockNames = sides.map(({ lock }) =>
      lock === 0 ? "" : placeName(lock, this.lockSites.get(lock))
    );
    const block = blockAt(address);
    const focus = { step: sides[0].step, address, name: block ? nameOfPlace(block, address) : 0 };
    const worst = { ...pair, key, lockNames, focus };
    const lines = sides.map(({ site }) => siteOf(site)).map((at) => `${at?.line}:${at?.file}`);
    const race = this.#races.getOrInsert(
      faultKey(key) + lines.sort(),
      { ...worst, variable, places: new Set(), clashes: [] },
    );
    if (!isAsHarmful(race, pair)) Object.assign(race, worst);
    if (race.places.size < MOST_PLACES) race.places.add(place);
    return race;
  }

  /** Reports what has been gathered. */
  flush(): void {
    for (const race of this.#races.values()) this.#report(describe(race));
  }
}

const LIST = new Intl.ListFormat("en-GB");

function harmNotes({ harm, sides }: Pair): string[] {
  if (harm !== "unused value") return HARM_NOTES[harm] ? [HARM_NOTES[harm]] : [];
  const { bits } = sides.find(({ deed }) => deed === Deed.Read)!;
  return [
    bits === 0
      ? "The value that is read is never used, so the order changes nothing."
      : `The read uses only the bits 0x${
        (bits >>> 0).toString(16)
      }, and in no run did the write change those.`,
  ];
}

function describe(race: Race): Finding {
  const { rule, harm, key, variable, sides, clashes, focus } = race;
  const places = [...race.places];
  const fields = LIST.format(places);
  const [first, second] = sides.toSorted((a, b) => b.context - a.context);
  const freer = sides.find(({ deed }) => deed === Deed.Free);
  const user = sides.find(({ deed }) => deed !== Deed.Free);
  const pair = first.routine === second.routine
    ? `two runs of ${actorName(first.routine)}`
    : `${actorName(first.routine)} and ${actorName(second.routine)}`;
  const located = sides.flatMap(({ site, deed, lock }) => {
    const at = siteOf(site);
    return at ? [{ at, access: ACCESSES[deed], isLocked: lock !== 0 || undefined }] : [];
  });
  return {
    rule,
    severity: changesNothing(race) ? "warning" : "error",
    message: freer && user
      ? `${actorName(freer.routine)} frees what holds ${fields}, without waiting for ${
        actorName(user.routine)
      }, which uses it`
      : `${pair} both touch ${fields}, and nothing orders them`,
    sites: sides.flatMap((side) => labelled(side.site, label(side, race, places[0]), side.routine))
      .map((site) => site.name ? { ...site, name: places[0] } : site),
    notes: [...harmNotes(race), ...explain(first, second)],
    help: cure(race, first),
    key,
    blames: located.map(({ at, isLocked }) => ({ at, particular: variable, harm, isLocked })),
    events: sides.map(({ index }) => index),
    harm,
    accesses: located.map(({ at: { file, line, function: name = "" }, access }) => (
      { file, line, function: name, access, harm }
    )),
    flaw: flawOf(race),
    focus,
    clashes: clashes.length > 0 ? clashes : undefined,
  };
}

function label(side: Access, { address, sides, lockNames }: Race, place: string): string {
  const { deed, routine, lock } = side;
  const what = deed === Deed.Free ? blockName(blockAt(address)!) : place;
  const holding = lock === 0 ? "" : `, holding ${lockNames[sides.indexOf(side)]}`;
  return `${actorName(routine)} ${ACCESSES[deed]}s ${what}${holding}`;
}
