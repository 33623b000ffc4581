/**
 * The guard map: for each variable, the sites that touch it, what each holds, and what follows.
 *
 * What sites hold only says where to look, since a hand-over orders accesses with no lock at all. The
 * verdict on two sites with no guard in common is that of the race detector, if they have ever met.
 *
 * @module
 */
import { mix } from "../../cpu/random.ts";

/** What can be said of a variable, the most pressing first. */
export const STATUSES = [
  "racy",
  "unsettled",
  "waived",
  "guarded",
  "ordered",
  "private",
  "read-only",
] as const;

/** How the name of a perimeter starts. */
export const PERIMETER = "perimeter";

/** What keeps the runs of one service procedure apart. */
export const SERVICE_PROCEDURE = "the service procedure";

/** Two sites are settled once they have met in this many runs, since one may be ordered by luck. */
export const MEETINGS_TO_SETTLE = 3;

/** A line that touches a variable, in one context and with one set of guards. */
export interface Use {
  file: string;
  line: number;
  function: string;
  access: "read" | "write";
  context: string;
  /** The locks and perimeters that it holds, and those of them that it holds only as a reader. */
  guards: string[];
  asReader?: string[];
  /** What else keeps it from running beside its like, such as being a queue's service procedure. */
  serial?: string[];
  /** The level that its routine has raised the CPU to, if it has. */
  spl?: number;
  /** Its races are deliberate. */
  waived?: boolean;
}

/** A global or a member of a structure, as a report has it. */
export interface SharedVariable {
  name: string;
  status: typeof STATUSES[number];
  /** What every access held. */
  guards: string[];
  /** The lock that a note says protects it. */
  declared?: string;
  sites: Use[];
  /** The pairs of its sites, by index, that have no guard in common and were never put side by side. */
  unsettled?: [number, number][];
}

/** What some runs have shown of a variable, or of a lock. */
export type Fact =
  | { variable: string; use: Use }
  /** Two uses, by their keys, touched one copy of it in so many more runs. */
  | { variable: string; met: [string, string]; runs: number }
  /** Two tasks touched one copy of it, or raced on one; or did, and the user has waived that. */
  | { variable: string; is: "shared" | "racy" | "waived" }
  | { lock: string; takenAt: string };

interface Entry {
  readonly uses: Map<string, Use>;
  readonly meetings: Map<string, number>;
  readonly is: Set<"shared" | "racy" | "waived">;
  declared?: string;
}

/** What tells a use from the others of its variable, and puts them in order. */
export function keyOf(use: Use): string {
  const { file, line, access, context, guards, asReader, serial, spl, waived } = use;
  const place = `${file}:${String(line).padStart(7)}`;
  return [place, access, use.function, context, guards, asReader, serial, spl, waived].join("|");
}

/** A number for two uses, given theirs in either order. */
export function pairId(a: number, b: number): number {
  return mix(Math.min(a, b), Math.max(a, b));
}

function pairKey(a: string, b: string): string {
  return a < b ? `${a}\n${b}` : `${b}\n${a}`;
}

/** Whether two uses could race but for their guards. */
export function conflict(a: Use, b: Use): boolean {
  return (a.access === "write" || b.access === "write") && !a.waived && !b.waived;
}

/** What keeps two uses apart. */
function commonGuards(a: Use, b: Use): string[] {
  return [
    ...a.guards.filter((guard) =>
      b.guards.includes(guard) && !(a.asReader?.includes(guard) && b.asReader?.includes(guard))
    ),
    ...a.serial?.filter((each) => b.serial?.includes(each)) ?? [],
  ];
}

/** Whether only a run in which two uses meet can tell if they race. */
export function needsMeeting(a: Use, b: Use): boolean {
  return conflict(a, b) && commonGuards(a, b).length === 0;
}

/** Every pair of indexes up to a count, each with itself too. */
function pairsOf(count: number): [number, number][] {
  const indexes = [...Array(count).keys()];
  return indexes.flatMap((a) => indexes.slice(a).map((b): [number, number] => [a, b]));
}

/** Whether a use holds a guard as its kind of access needs. */
export function holds({ access, guards, asReader }: Use, guard: string): boolean {
  return guards.includes(guard) && !(access === "write" && asReader?.includes(guard));
}

/** Whether a use has its variable to itself, by having just allocated it or by opening or closing its stream. */
export function isAlone({ serial = [] }: Use): boolean {
  return serial.some((each) => each !== SERVICE_PROCEDURE);
}

/** Whether a guard is a perimeter, and no lock. */
export function isPerimeter(guard: string): boolean {
  return guard.startsWith(`${PERIMETER} `);
}

/** Guards as a summary names them: a perimeter is just that. */
export function shortNames(guards: readonly string[]): string[] {
  return [...new Set(guards.map((guard) => isPerimeter(guard) ? PERIMETER : guard))];
}

function variableOf(name: string, { uses, meetings, is, declared }: Entry): SharedVariable {
  const keys = [...uses.keys()].sort();
  const sites = keys.map((key) => uses.get(key)!);
  const guards = sites[0].guards.filter((guard) => sites.every((use) => holds(use, guard)));
  const unsettled = pairsOf(sites.length).filter(([a, b]) =>
    needsMeeting(sites[a], sites[b]) &&
    (meetings.get(pairKey(keys[a], keys[b])) ?? 0) < MEETINGS_TO_SETTLE
  );
  const applies: [SharedVariable["status"], boolean][] = [
    ["racy", is.has("racy")],
    ["waived", is.has("waived")],
    ["read-only", sites.every(({ access }) => access === "read")],
    ["guarded", guards.length > 0],
    ["unsettled", unsettled.length > 0],
    ["waived", sites.some(({ waived }) => waived)],
    ["private", !is.has("shared")],
  ];
  const [status] = applies.find(([, holds]) => holds) ?? ["ordered" as const];
  return {
    name,
    status,
    guards: shortNames(guards),
    ...declared && { declared },
    sites,
    ...unsettled.length > 0 && { unsettled },
  };
}

/** All that a search has shown of its variables. The order in which facts come makes no difference. */
export class GuardMap {
  readonly #entries = new Map<string, Entry>();
  /** The locks that each line takes. */
  readonly #locks = new Map<string, Set<string>>();

  add(facts: Iterable<Fact>): void {
    for (const fact of facts) {
      if ("lock" in fact) {
        this.#locks.getOrInsert(fact.takenAt, new Set()).add(fact.lock);
        continue;
      }
      const { uses, meetings, is } = this.#entries.getOrInsertComputed(
        fact.variable,
        () => ({ uses: new Map(), meetings: new Map(), is: new Set() }),
      );
      if ("use" in fact) uses.set(keyOf(fact.use), fact.use);
      else if ("is" in fact) is.add(fact.is);
      else {meetings.set(
          pairKey(...fact.met),
          (meetings.get(pairKey(...fact.met)) ?? 0) + fact.runs,
        );}
    }
  }

  /** Notes the lock that a variable is said to have. */
  declare(variable: string, lock: string): void {
    this.#entries.get(variable)!.declared = lock;
  }

  /** Notes that all the races on a variable are waived. */
  waive(variable: string): void {
    const { is } = this.#entries.get(variable)!;
    if (is.delete("racy")) is.add("waived");
  }

  /** Adds what another search's report says of a variable. */
  join({ name: variable, status, sites, declared, unsettled = [] }: SharedVariable): void {
    const isWaived = status === "waived" && !sites.some(({ waived }) => waived);
    const open = new Set(unsettled.map(String));
    const settled = pairsOf(sites.length)
      .filter(([a, b]) => needsMeeting(sites[a], sites[b]) && !open.has(String([a, b])));
    this.add([
      ...sites.map((use) => ({ variable, use })),
      ...settled.map(([a, b]): Fact => (
        { variable, met: [keyOf(sites[a]), keyOf(sites[b])], runs: MEETINGS_TO_SETTLE }
      )),
      ...status === "private"
        ? []
        : [{ variable, is: status === "racy" ? status : isWaived ? "waived" : "shared" } as const],
    ]);
    if (declared && sites.length > 0) this.declare(variable, declared);
  }

  /** Every variable, the most pressing first. */
  variables(): SharedVariable[] {
    return [...this.#entries]
      .map(([name, entry]) => variableOf(name, entry))
      .sort((a, b) =>
        STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) || (a.name < b.name ? -1 : 1)
      );
  }

  /** The locks that a line takes, if no two sites rely on any of them to stay apart. */
  needlessLocksAt(file: string, line: number): string[] {
    const locks = [...this.#locks.get(`${file}:${line}`) ?? []];
    const isRelied = this.#entries.values().some(({ uses }) => {
      const holders = [...uses.values()].filter(({ guards }) =>
        guards.some((guard) => locks.includes(guard))
      );
      return pairsOf(holders.length).some(([a, b]) => {
        const common = commonGuards(holders[a], holders[b]);
        return conflict(holders[a], holders[b]) && common.every((guard) => locks.includes(guard));
      });
    });
    return isRelied ? [] : locks.sort();
  }
}
