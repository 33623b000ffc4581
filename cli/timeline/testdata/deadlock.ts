/** A driver whose timeout can interrupt the holder of the lock that it takes. */
import {
  driver,
  freemsg,
  Lock,
  scenario,
  simple_lock,
  simple_unlock,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  timeout,
} from "qsafe";
import type { Message, Queue, Sys, ViewOf } from "qsafe";

const Unit = struct("unit", { lock: Lock });
type Unit = ViewOf<typeof Unit>;

function tick(unit: Unit): void {
  simple_lock(unit.lock);
  simple_unlock(unit.lock);
}

export default scenario({
  modules: [driver({
    name: "bad",
    flags: STR_MPSAFE,
    level: SQLVL_QUEUEPAIR,
    state: Unit,
    callbacks: { tick },
    write: {
      put(q: Queue<Unit>, mp: Message): void {
        simple_lock(q.state.lock);
        timeout(tick, q.state, 1);
        freemsg(mp);
        simple_unlock(q.state.lock);
      },
    },
  })],
  processes: {
    async user(sys: Sys): Promise<void> {
      await sys.write(await sys.open("/dev/bad"), "abc");
      await sys.sleep(10);
    },
  },
});
