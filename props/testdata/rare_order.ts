/** Fails only if two processes take strict turns for a while, which takes some hundreds of schedules. */
import { ASSERT, i32, Lock, scenario, shared, simple_lock, simple_unlock } from "qsafe";

const turns = shared("turns", { lock: Lock, order: i32 });

function player(bit: number): () => void {
  return () => {
    for (let turn = 0; turn < 5; turn++) {
      simple_lock(turns.lock);
      const order = turns.order = turns.order << 1 | bit;
      simple_unlock(turns.lock);
      ASSERT(order !== 0b1010101010);
    }
  };
}

export default scenario({ processes: [player(0), player(1)] });
