/**
 * Seven processes guard a counter with one lock. An eighth guards it with another, and expects that
 * nobody else changes it meanwhile.
 *
 *     qsafe fuzz modules/examples/search/wronglock.ts --cpus 8 --allow data-race
 */
import { ASSERT, i32, Lock, scenario, shared, simple_lock, simple_unlock } from "qsafe";

const ADDERS = 7;

const counter = shared("counter", { usualLock: Lock, wrongLock: Lock, value: i32 });

function stray(): void {
  simple_lock(counter.wrongLock);
  const before = counter.value;
  counter.value++;
  ASSERT(counter.value === before + 1, "the counter went up by one");
  simple_unlock(counter.wrongLock);
}

function add(): void {
  simple_lock(counter.usualLock);
  counter.value++;
  simple_unlock(counter.usualLock);
}

export default scenario({ processes: [stray, ...Array(ADDERS).fill(add)] });
