import type { Strategy } from "../strategy.ts";
import { exhaustive } from "./exhaustive.ts";
import { force } from "./force.ts";
import { herd } from "./herd.ts";
import { hold } from "./hold.ts";
import { pct } from "./pct.ts";
import { pos } from "./pos.ts";
import { random } from "./random.ts";
import { replay } from "./replay.ts";
import { sequential } from "./sequential.ts";
import { surw } from "./surw.ts";
import { window } from "./window.ts";

/** Every strategy. `control.strategy` is an index into this list. */
export const STRATEGIES: readonly Strategy[] = [
  replay,
  random,
  pct,
  pos,
  surw,
  herd,
  exhaustive,
  window,
  sequential,
  hold,
  force,
];
