/**
 * From the failures of a search, or of several, to those of its report: one for each variable or flaw,
 * each race with its consequence, and the worst first.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { HARMS, type RacingAccess, type RuleName } from "../../runtime/model/finding.ts";
import { joinCulprits, reportKey } from "../judge/baseline.ts";
import { hasError } from "../judge/judge.ts";
import { changesNothing, faultKey, variableOf } from "../rules/races/race_key.ts";
import type { SharedVariable } from "../sharing/guard_map.ts";
import { withGuard } from "../sharing/usual_guard.ts";
import { type Found, MANY_VARIABLES, pairOf, standingOf, subjectOf } from "./triage.ts";

/** A finding, and its place among others. */
export interface Entry<T> {
  finding: Found;
  plan?: Plan;
  /** The race that it follows from, as the same run shows that. */
  cause?: T;
  /** The worst fault that follows from it. */
  consequence?: T;
  /** It stands for these, and takes the run of the first. */
  folded?: T[];
}

/** What crashes or corrupts the kernel, and then what stops a stream or a CPU. Other errors follow. */
const GRAVEST: readonly RuleName[][] = [
  ["use-after-free", "bad-pointer", "message-ownership", "callout-after-close", "assertion"],
  ["deadlock", "livelock", "hang", "stall"],
];
const MOST_NAMED = 4;
const LIST = new Intl.ListFormat("en-GB");

function gravityOf({ rule }: Found): number {
  const at = GRAVEST.findIndex((rules) => rules.includes(rule));
  return at < 0 ? GRAVEST.length : at;
}

/** Some names as a phrase, with a number in place of the last of many. */
export function phraseOf(names: readonly string[]): string {
  const rest = names.length - MOST_NAMED;
  return LIST.format(rest > 1 ? [...names.slice(0, MOST_NAMED), `${rest} more`] : names);
}

/**
 * Races that are shown to break a rule come first, then other errors, and then races that are not.
 * Warnings follow, and last what is waived or known.
 */
function rankOf({ finding, consequence }: Entry<{ finding: Found }>): number {
  const { severity, harm, baseline, waived } = finding;
  if (baseline || waived !== undefined) return baseline ? 60 : 50;
  if (severity === "warning") return harm ? 41 : 40;
  // What rests on a stub's answer may not be so.
  if (consequence) return gravityOf(consequence.finding) + (consequence.finding.stubs ? 5 : 0);
  return harm ? 20 + HARMS.indexOf(harm) : 10 + gravityOf(finding);
}

function byRank<T extends Entry<T>>(entries: Iterable<T>): T[] {
  // Of two races that do like harm, the one whose runs need fewer injected faults is the likelier.
  const oddsOf = ({ plan, consequence }: T): number =>
    (consequence ? [plan, consequence.plan] : []).flatMap((each) => each?.choices ?? [])
      .filter(([, kind]) => kind === ChoiceKind.Fault).length;
  return [...entries].sort((a, b) => rankOf(a) - rankOf(b) || oddsOf(a) - oddsOf(b));
}

/** Each line once, with the worst that it does. */
function joinAccesses(accesses: readonly RacingAccess[]): RacingAccess[] {
  const lines = Map.groupBy(accesses, ({ file, line }) => `${file}:${String(line).padStart(7)}`);
  return [...lines.keys()].sort().map((key) => {
    const all = lines.get(key)!.sort((a, b) => HARMS.indexOf(a.harm) - HARMS.indexOf(b.harm));
    return { ...all[0], access: all.find(({ access }) => access !== "read")?.access ?? "read" };
  });
}

/** The one that stands for the entries of a subject, with the lines of them all and of their echoes. */
function hostOf<T extends Entry<T>>(entries: T[], echoes: Found[], cause?: T): T {
  const worth = ({ finding: { harm, tries } }: T): number =>
    2 * HARMS.indexOf(harm!) + (tries === undefined ? 1 : 0);
  // The pair of lines that has done the harm is told, and by its own shortest run if it has had one.
  const [host] = entries.filter((each) => !cause || pairOf(each.finding) === pairOf(cause.finding))
    .sort((a, b) => worth(a) - worth(b) || +(a === cause) - +(b === cause));
  const all = [host.finding, ...entries.map(({ finding }) => finding), ...echoes];
  host.finding = {
    ...host.finding,
    culprits: host.finding.culprits && joinCulprits(...all.map(({ culprits }) => culprits)),
    accesses: host.finding.accesses && joinAccesses(all.flatMap(({ accesses = [] }) => accesses)),
    flaw: all.find((each) => each.flaw && !changesNothing(each))?.flaw,
    similarTo: undefined,
  };
  return host;
}

/** What a variable's races may share with others: a flaw of the design, or a function that lacks a lock. */
function flawOf({ flaw, guard, accesses = [] }: Found): string | undefined {
  const lacking = accesses.filter((each) => !each.isGuarded && !changesNothing(each));
  const [only, another] = new Set(lacking.map((each) => each.function));
  return flaw ?? (guard && only && !another ? `${only}() does not hold ${guard.name}` : undefined);
}

/** What a race is on. */
export function nameOf(race: Found): string {
  const freer = race.accesses?.find(({ access }) => access === "free")?.function;
  return variableOf(race) || (freer ? `what ${freer}() frees` : "what is freed");
}

/** The races, with one entry in place of those on many variables that have one flaw. */
function foldFlaws<T extends Entry<T>>(entries: readonly T[]): T[] {
  const groups = Map.groupBy(
    entries,
    (each) => hasError([each.finding]) && flawOf(each.finding) || each,
  );
  return [...groups].flatMap(([flaw, group]) => {
    if (group.length < MANY_VARIABLES) return group;
    const folded = byRank(group);
    const names = folded.map(({ finding }) => nameOf(finding));
    const message = `${flaw}, so ${names.length} variables race: ${phraseOf(names)}`;
    return { ...folded[0], finding: { ...folded[0].finding, message }, folded };
  });
}

/**
 * Whether two findings break one rule at one line, or because of one, as the uses of one freed block do;
 * or are one race, by two rules.
 */
function areAlike(a: Found, b: Found): boolean {
  if (a.severity !== b.severity || standingOf(a) !== "new" || standingOf(b) !== "new") return false;
  if (a.harm || b.harm) return a.harm === b.harm && pairOf(a) === pairOf(b) && a.rule !== b.rule;
  const [x, y] = [a.sites[0], b.sites[0]];
  const causeOf = ({ culprits }: Found): string | undefined => JSON.stringify(culprits?.[0]?.cause);
  // Without a stack, a site may be only the start of a routine.
  const isAtOneLine = x?.stack !== undefined && x.file === y?.file && x.line === y.line;
  return a.rule === b.rule &&
    (isAtOneLine || (causeOf(a) !== undefined && causeOf(a) === causeOf(b)));
}

/**
 * Entries as they are reported. `echoes` are the findings that were not worth a run of their own, and
 * `shared` is the guard map. A fault that follows from a race comes under it, or straight after it.
 */
export function arrange<T extends Entry<T>>(
  entries: readonly T[],
  echoes: readonly Found[] = [],
  shared: readonly SharedVariable[] = [],
): T[] {
  const causeOf = ({ finding, cause }: T): T | undefined => {
    const race = entries.find((each) => each === cause) ??
      entries.find((each) => faultKey(each.finding.key) === finding.causedBy);
    return race && hasError([race.finding]) && hasError([finding]) ? race : undefined;
  };
  const echoesOf = Map.groupBy(echoes, subjectOf);
  const subjects = Map.groupBy(entries, ({ finding }) => subjectOf(finding));
  const isRace = ([, [{ finding }]]: [string, T[]]): boolean => finding.harm !== undefined;
  const faults = [...subjects].filter((each) => !isRace(each)).flatMap(([subject, group]) => {
    const all = [...group.map(({ finding }) => finding), ...echoesOf.get(subject) ?? []];
    // One fault may be the consequence of races on several variables.
    const byRace = Map.groupBy(group.filter(causeOf), (each) => subjectOf(causeOf(each)!.finding));
    return [...byRace.size > 0 ? byRace.values() : [group]].map((some) => hostOf(some, all));
  });
  const causes = new Map(faults.map((fault) => [fault, causeOf(fault)]));
  const sequels = new Map<Found, T[]>();
  const races = [...subjects].filter(isRace).map(([subject, group]) => {
    const effects = byRank(faults.filter((fault) => group.includes(causes.get(fault)!)));
    const host = hostOf(group, echoesOf.get(subject) ?? [], causes.get(effects[0]));
    host.finding = withGuard(host.finding, shared);
    for (const each of effects) each.finding.causedBy = faultKey(host.finding.key);
    const folded = effects.filter(({ finding }) => finding.rule === effects[0].finding.rule);
    host.consequence = folded.length > 1 ? { ...folded[0], folded } : folded[0];
    sequels.set(host.finding, effects.filter((each) => !folded.includes(each)));
    return host;
  });
  const ranked = byRank([...foldFlaws(races), ...faults.filter((fault) => !causes.get(fault))]);
  for (const [at, { finding, consequence, folded }] of ranked.entries()) {
    const like = ranked.slice(0, consequence || folded ? 0 : at).map((each) => each.finding)
      .find((each) => !each.similarTo && areAlike(each, finding));
    finding.similarTo = like && reportKey(like);
  }
  return ranked.flatMap((entry) => [
    entry,
    ...(entry.folded ?? [entry]).flatMap(({ finding }) => sequels.get(finding) ?? []),
  ]);
}

/** The entries that {@linkcode arrange} made some entries of. */
export function unfolded<T extends Entry<T>>(entries: readonly T[]): T[] {
  return entries.flatMap(({ folded, consequence, ...rest }) => {
    if (folded) return unfolded(folded);
    const cause = rest as T;
    return [
      cause,
      ...unfolded(consequence ? [consequence] : []).map((each) => ({ ...each, cause })),
    ];
  });
}
