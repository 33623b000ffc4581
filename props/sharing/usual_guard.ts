/**
 * What the guard map says of a race: the guard that the variable's other accesses hold.
 *
 * @module
 */
import type { Finding, RacingAccess } from "../../runtime/model/finding.ts";
import { variableOf } from "../rules/races/race_key.ts";
import { holds, isPerimeter, type SharedVariable, type Use } from "./guard_map.ts";

type Race = Pick<Finding, "key" | "harm" | "accesses" | "guard">;

function isAt(use: Use, { file, line }: RacingAccess): boolean {
  return use.file === file && use.line === line;
}

/** The variable of a race on the map, which names memory by its type where a race does so by its lines. */
export function sharedBy(
  race: Race,
  shared: readonly SharedVariable[],
): SharedVariable | undefined {
  const name = variableOf(race);
  if (!name) return undefined;
  const isTouched = ({ sites }: SharedVariable): boolean =>
    race.accesses?.every((access) => sites.some((use) => isAt(use, access))) === true;
  return shared.find((each) => each.name === name && isTouched(each)) ??
    shared.find((each) => each.status === "racy" && isTouched(each));
}

/** How many lines hold a guard in each of their accesses. */
function holdersOf(sites: readonly Use[], guard: string): number {
  return Map.groupBy(sites, ({ file, line }) => `${line}:${file}`).values()
    .filter((uses) => uses.every((use) => holds(use, guard))).toArray().length;
}

/** A race, with the guard that a note names, or else the commonest that some of its lines lack. */
export function withGuard<T extends Race>(race: T, shared: readonly SharedVariable[]): T {
  const { sites, declared } = sharedBy(race, shared) ?? {};
  if (!sites || !race.accesses) return race;
  const has = (access: RacingAccess, guard: string, as?: Use["access"]): boolean =>
    sites.every((use) => !isAt(use, access) || holds({ ...use, access: as ?? use.access }, guard));
  const [name] = declared ? [declared] : [...new Set(sites.flatMap(({ guards }) => guards))].sort()
    .filter((guard) => holdersOf(sites, guard) > 0)
    .filter((guard) => race.accesses!.some((access) => !has(access, guard)))
    // A perimeter that no side of the race holds alone says nothing of it.
    .filter((guard) =>
      !isPerimeter(guard) || race.accesses!.some((access) => has(access, guard, "write"))
    )
    .sort((a, b) => holdersOf(sites, b) - holdersOf(sites, a));
  if (name === undefined) return race;
  return {
    ...race,
    guard: { name, holders: holdersOf(sites, name), isDeclared: declared ? true : undefined },
    accesses: race.accesses.map((each) => ({ ...each, isGuarded: has(each, name) })),
  };
}
