/**
 * The runs of a search that came to each safeguard. Which are kept depends only on what was run, and
 * not on the order or the machine.
 *
 * @module
 */
import { type Choice, recordedChoices } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { Ending } from "../../cpu/state.ts";
import { Cancelled, KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { siteOf } from "../../runtime/model/site.ts";
import {
  IS_AWAITED,
  type Safeguard,
  safeguards,
  safeguardsReached,
} from "../../runtime/os/safeguards.ts";
import type { Outcome } from "../judge/judge.ts";
import type { Checker } from "../observe/checker.ts";

/** A run of the plain search that came to a safeguard. */
export interface Witness {
  input: string;
  seed: number;
  choices: Choice[];
  steps: number;
  /** The lowest are kept. */
  rank: number;
}

/** A safeguard, and how a search has come to it. */
export interface Sighting {
  safeguard: Safeguard;
  witnesses: Witness[];
  isReachedAtBoot: boolean;
}

const MOST_WITNESSES = 16;

function best(witnesses: readonly Witness[]): Witness[] {
  const ranked = witnesses.toSorted((a, b) => a.rank - b.rank || a.seed - b.seed);
  return ranked.filter(({ input }, at) => ranked.findIndex((each) => each.input === input) === at)
    .slice(0, MOST_WITNESSES);
}

/** Gathers witnesses on the leader, as the summary "sightings". Make it just after boot. */
export class Witnesses implements Checker {
  readonly events: readonly number[] = [KernelEvent.Fault, KernelEvent.Cancel];
  #faults = 0;
  /** The sites that have cancelled a callout which was yet to fire. */
  #cancels: number[] = [];
  readonly #sightings: Sighting[] = safeguards.map((safeguard, number) => ({
    safeguard,
    witnesses: [],
    isReachedAtBoot: safeguardsReached()[number] !== 0,
  }));

  begin(): void {
    [this.#faults, this.#cancels] = [0, []];
  }

  event(event: Logged<"Fault" | "Cancel">): void {
    if (event.kind === KernelEvent.Fault) this.#faults++;
    else if (event.found === Cancelled.Pending) this.#cancels.push(event.site);
  }

  /**
   * Considers the run that has just ended. Short and whole runs are favoured, and above all those in which
   * the safeguard had something to do; but any may be kept.
   */
  consider({ seed, input = "" }: Plan, { steps, ending }: Outcome): void {
    const cost = steps * (1 + this.#faults) * (ending === Ending.Quiet ? 1 : 10);
    let choices: Choice[] | undefined;
    const cancels = this.#cancels.map(siteOf);
    safeguardsReached().forEach((bits, number) => {
      if (bits === 0) return;
      const sighting = this.#sightings[number];
      const { file, line } = sighting.safeguard;
      const isNeeded = bits & IS_AWAITED ||
        cancels.some((each) => each?.line === line && each.file === file);
      const rank = (isNeeded ? cost / 30 : cost) ** 2 * (1 + deriveSeed(seed, 1) % 1000);
      if (rank > sighting.witnesses[MOST_WITNESSES - 1]?.rank) return;
      choices ??= recordedChoices();
      sighting.witnesses = best([...sighting.witnesses, { input, seed, choices, steps, rank }]);
    });
  }

  summary(): Record<string, unknown> {
    return { sightings: this.#sightings };
  }
}

/** What the machines of a search have seen between them, unless none was left to tell. */
export function sightingsOf(summaries: readonly Record<string, unknown>[]): Sighting[] | undefined {
  const all = summaries.flatMap(({ sightings }) => sightings ? [sightings as Sighting[]] : []);
  return all[0]?.map((sighting, number) => ({
    ...sighting,
    witnesses: best(all.flatMap((each) => each[number].witnesses)),
  }));
}
