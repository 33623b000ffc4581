/**
 * A CPU that runs little programs, with a brute-force search that shares no code with the real one.
 *
 * @module
 */
import { expose } from "comlink";
import { recordedChoices } from "../../../cpu/choices.ts";
import { follow, type Plan } from "../../../cpu/machine.ts";
import { mem, REGIONS } from "../../../cpu/memory.ts";
import { STRATEGIES } from "../../../cpu/strategies/mod.ts";
import type { Strategy } from "../../../cpu/strategy.ts";
import { configureKernel, joinKernel } from "../../../runtime/boot.ts";
import { Judge, type Outcome } from "../../judge/judge.ts";
import { Explorer } from "../explorer.ts";
import type { SearchSpec } from "../planner.ts";
import { littlePrograms, observations } from "./little_programs.ts";

// The depth, and then for each choice the way to take and the number of ways.
const DEPTH = (REGIONS.strategy.end >> 2) - 2048;
const wayAt = (depth: number): number => DEPTH + 1 + 2 * depth;

function next(ways: number): number {
  const at = wayAt(mem.i32[DEPTH]++);
  mem.i32[at + 1] = ways;
  return mem.i32[at];
}

(STRATEGIES as Strategy[]).push({
  name: "brute",
  begin: () => void (mem.i32[DEPTH] = 0),
  pick: ({ tasks, count }) => tasks[next(count)],
  place: (_task, _places, count) => next(count),
  choose: (_kind, count) => next(count),
  quantum: () => 1,
});

/** Counts on like an odometer. Returns false after the last schedule. */
function advance(): boolean {
  for (let depth = mem.i32[DEPTH] - 1; depth >= 0; depth--) {
    if (++mem.i32[wayAt(depth)] < mem.i32[wayAt(depth) + 1]) return true;
    mem.i32[wayAt(depth)] = 0;
  }
  return false;
}

export interface Found {
  /** For each run, what it came to and its choices. */
  outcomes: string[];
  schedules: string[];
  /** Absent if the search did not finish. */
  gaps?: readonly string[];
}

let judge: Judge;

function note(found: Found, { ending, findings }: Outcome): void {
  const rules = [...new Set(findings.map(({ rule }) => rule))].sort();
  found.outcomes.push(`${observations()} ${ending} ${rules}`);
  found.schedules.push(JSON.stringify(recordedChoices()));
}

const api = {
  load(memory: WebAssembly.Memory, index: number, cpus: number): void {
    joinKernel(memory, index, { cpus, parallel: false, logging: true, maySpin: false }, {
      faults: ["alloc"],
      // These rules judge the order of steps that commute, or the platform's manners.
      allow: ["data-race", "qsafety", "lock-order", "lock-interrupt", "wrong-context"],
    });
    configureKernel(littlePrograms);
  },
  follow,
  async boot(): Promise<void> {
    judge = new Judge();
    await judge.boot();
  },
  async explore(input: string, most: number, options: Partial<SearchSpec> = {}): Promise<Found> {
    const found: Found = { outcomes: [], schedules: [] };
    const explorer = new Explorer({ seed: 0, strategy: "exhaustive", stepLimit: 9999, ...options });
    for (let runs = 0; runs < most && explorer.gaps === undefined; runs++) {
      const outcome = await judge.run({ ...explorer.plan(), input });
      if (explorer.learn(outcome) && !explorer.gaveUp) note(found, outcome);
    }
    return { ...found, gaps: explorer.gaps };
  },
  async bruteForce(input: string, most: number): Promise<Found> {
    const found: Found = { outcomes: [], schedules: [] };
    mem.i32.fill(0, DEPTH, DEPTH + 2048);
    while (found.gaps === undefined && found.outcomes.length < most) {
      note(found, await judge.run({ strategy: "brute", seed: 0, input }));
      if (!advance()) found.gaps = [];
    }
    return found;
  },
  async runAll(plans: Plan[]): Promise<Found> {
    const found: Found = { outcomes: [], schedules: [] };
    for (const plan of plans) note(found, await judge.run(plan));
    return found;
  },
};

export type ExploreApi = typeof api;

expose(api);
