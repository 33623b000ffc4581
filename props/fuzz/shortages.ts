/**
 * The same script with one allocation failing, for each place that allocates. Faults that strike at
 * random seldom meet the code that only a long script reaches.
 *
 * @module
 */
import { siteOf } from "../../runtime/model/site.ts";
import type { Candidate, Corpus } from "./corpus.ts";
import { POP_ALL } from "./generation.ts";
import type { Evidence } from "./hints.ts";
import { lastStream, leftOpen, renumbered, type Steps } from "./scripts.ts";

/** How many scripts try each place. */
const SCRIPTS_FOR_A_PLACE = 2;

/** A site, by lines that are the same on every machine. */
export function linesOf(site: number): string {
  return String(siteOf(site)?.stack?.map(({ line }) => line));
}

/** After the failure the module is either given time to recover, or popped while it tries to. */
export function shortagesOf(
  script: Steps,
  { faultSites }: Evidence,
  { attempts }: Corpus,
): Candidate[] {
  const steps = leftOpen(script);
  const endings: Steps[] = [[{ do: "drain" }], [...POP_ALL, { do: "close" }]];
  // Of the chances at one site, the last has got furthest.
  return [...new Map(faultSites.map((site, index) => [site, index + 1]))].flatMap(
    ([site, fault]) => {
      const aim = `fail ${linesOf(site)}`;
      const earlier = attempts.get(aim) ?? 0;
      if (earlier >= SCRIPTS_FOR_A_PLACE * endings.length) return [];
      return endings.map((ending, index) => ({
        steps: [...steps, ...renumbered(ending, () => lastStream(steps))],
        aim,
        attempt: earlier + index,
        fault,
      }));
    },
  );
}
