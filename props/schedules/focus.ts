import { Operation } from "../../cpu/state.ts";
import { Visit } from "../../cpu/strategies/visits.ts";
import type { Guide } from "../../cpu/strategy.ts";

const MOST_DRAWS = 8;

/**
 * Draws the interesting operations for surw from the visits of an earlier run: one name, in
 * proportion to its use, that two tasks share and not only to read. `below` draws a number.
 */
export function drawFocus(visits: Int32Array, below: (bound: number) => number): Guide {
  for (let draw = 0; draw < MOST_DRAWS && visits.length > 0; draw++) {
    const focus = visits[below(visits.length / Visit.Words) * Visit.Words + Visit.Name];
    const weights = new Map<number, number>();
    let isWritten = false;
    for (let at = 0; at < visits.length; at += Visit.Words) {
      if (visits[at + Visit.Name] !== focus) continue;
      const key = visits[at + Visit.Key];
      weights.set(key, (weights.get(key) ?? 0) + 1);
      isWritten ||= visits[at + Visit.Operation] !== Operation.Read;
    }
    if (isWritten && weights.size > 1) return { focus, weights };
  }
  return {};
}
