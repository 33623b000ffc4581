/**
 * Nineteen writers set one value under one lock, and then a second under another. A reader takes the
 * locks in turn and expects the values to agree. It fails only if it gets ahead of every writer.
 *
 *     qsafe fuzz modules/examples/search/twostage.ts --cpus 20 --allow data-race
 */
import { ASSERT, i32, Lock, scenario, shared, simple_lock, simple_unlock } from "qsafe";

const WRITERS = 19;

const stages = shared("stages", { firstLock: Lock, first: i32, secondLock: Lock, second: i32 });

function writer(): void {
  simple_lock(stages.firstLock);
  stages.first = 1;
  simple_unlock(stages.firstLock);
  simple_lock(stages.secondLock);
  stages.second = stages.first + 1;
  simple_unlock(stages.secondLock);
}

function reader(): void {
  simple_lock(stages.firstLock);
  if (stages.first === 0) return simple_unlock(stages.firstLock);
  const first = stages.first;
  simple_unlock(stages.firstLock);
  simple_lock(stages.secondLock);
  const second = stages.second;
  simple_unlock(stages.secondLock);
  ASSERT(second === first + 1, "the stages agree");
}

export default scenario({ processes: [...Array(WRITERS).fill(writer), reader] });
