import type { Checker, Report } from "./checker.ts";
import { liveness } from "./liveness.ts";
import { races } from "./races.ts";

/** Makes every checker that judges all runs. */
export function createCheckers(report: Report): Checker[] {
  return [races, liveness].map((create) => create(report));
}
