/**
 * The counter workload: each process adds to a counter under a lock, some number of times. It is
 * correct, and its schedules differ only in the order in which the lock is taken.
 *
 * @module
 */
import { i32, Lock, type Scenario, scenario, shared, simple_lock, simple_unlock } from "qsafe";

const counter = shared("counter", { lock: Lock, value: i32 });

/** The workload for `processes` that each add `times` times. */
export function counterWorkload(processes: number, times: number): Scenario {
  function add(): void {
    for (let time = 0; time < times; time++) {
      simple_lock(counter.lock);
      counter.value++;
      simple_unlock(counter.lock);
    }
  }
  return scenario({ processes: Array(processes).fill(add) });
}
