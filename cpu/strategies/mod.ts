import { pct } from "./pct.ts";
import { random } from "./random.ts";
import { replay } from "./replay.ts";
import type { Strategy } from "./strategy.ts";

/** Every strategy. `control.strategy` is an index into this list. */
export const STRATEGIES: readonly Strategy[] = [replay, random, pct];
