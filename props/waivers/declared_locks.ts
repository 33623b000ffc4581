/**
 * Holding code to the notes that name a variable's lock.
 *
 * @module
 */
import type { Finding } from "../../runtime/model/finding.ts";
import { raceKey } from "../rules/races/race_key.ts";
import { type GuardMap, holds, isAlone } from "../sharing/guard_map.ts";
import type { Waivers } from "./waivers.ts";

/**
 * Tells a guard map of the locks that notes name, and returns a finding for each access without its
 * lock. That is a warning: if the access can meet another, its race is the error. Open and close, and
 * whoever has just allocated the variable, have it to themselves.
 */
export function checkDeclaredLocks(map: GuardMap, waivers: Waivers): Finding[] {
  const variables = waivers.locks.length > 0 ? map.variables() : [];
  return variables.flatMap(({ name, sites }) => {
    const aliases = waivers.aliasesOf(name);
    const note = waivers.locks.find(({ names }) => names.some((each) => aliases.includes(each)));
    if (note === undefined) return [];
    const isTheLock = (guard: string): boolean => waivers.aliasesOf(guard).includes(note.lock);
    const lock = sites.flatMap(({ guards }) => guards).find(isTheLock) ?? note.lock;
    if (isTheLock(name)) return [];
    map.declare(name, lock);
    return sites.filter((use) => !holds(use, lock) && !use.waived && !isAlone(use)).map((use) => {
      const { file, line, function: routine, access } = use;
      const [at, harm] = [{ file, line, function: routine }, "broken note" as const];
      const party = { routine, callers: routine };
      return {
        rule: "data-race",
        severity: "warning",
        message: `${routine}() ${access}s ${name} without ${lock}, which a note says protects it`,
        sites: [at, { file: note.file, line: note.line, label: "the note" }],
        notes: ["No run has shown that to do harm."],
        help: "take the lock, or correct the note",
        key: raceKey("data-race", name, [party, party], harm),
        blames: [{ at, particular: name, harm }],
        events: [],
        harm,
        accesses: [{ ...at, access, harm }],
      };
    });
  });
}
