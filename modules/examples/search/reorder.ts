/**
 * Nine processes each set `a` and then `b`, with no lock. A tenth expects to see both or neither.
 * It fails only if no setter has finished, which is hard to arrange by chance among so many.
 *
 *     qsafe fuzz modules/examples/search/reorder.ts --cpus 10 --allow data-race
 */
import { ASSERT, i32, scenario, shared } from "qsafe";

const SETTERS = 9;

const pair = shared("pair", { a: i32, b: i32 });

function set(): void {
  pair.a = 1;
  pair.b = -1;
}

function check(): void {
  ASSERT((pair.a === 0 && pair.b === 0) || (pair.a === 1 && pair.b === -1), "both or neither");
}

export default scenario({ processes: [...Array(SETTERS).fill(set), check] });
