// A race on a counter, beside a use after free that has nothing to do with it.
import * as k from "qsafe";

const Unit = k.struct("unit", { seen: k.i32, lock: k.Lock, held: k.pointer(k.Message) });

function peek(q: k.Queue<k.ViewOf<typeof Unit>>, mp: k.Message): void {
  const unit = q.state;
  unit.seen++;
  k.simple_lock(unit.lock);
  const old = unit.held;
  k.simple_unlock(unit.lock);
  k.simple_lock(unit.lock);
  if (old !== null) k.freemsg(old);
  else if (unit.held !== null) k.freemsg(unit.held);
  unit.held = k.dupmsg(mp);
  k.simple_unlock(unit.lock);
  k.putnext(q, mp);
}

export default k.module({
  name: "peek",
  flags: k.STR_MPSAFE,
  level: k.SQLVL_QUEUE,
  state: Unit,
  open: (q) => void k.simple_lock_init(q.state.lock),
  close(q) {
    if (q.state.held !== null) k.freemsg(q.state.held);
  },
  write: { put: peek },
  read: { put: peek },
});
