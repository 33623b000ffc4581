// One fault (no lock on a private list); which other findings follow from it?
import * as k from "qsafe";
const Unit = k.struct("unit", { held: k.pointer(k.Message) });
function swap(q: k.Queue<k.ViewOf<typeof Unit>>, mp: k.Message): void {
  const old = q.state.held;
  q.state.held = k.dupmsg(mp);
  if (old !== null) k.freemsg(old);
  k.putnext(q, mp);
}
export default k.module({
  name: "knock",
  flags: k.STR_MPSAFE,
  level: k.SQLVL_QUEUE,
  state: Unit,
  close(q) {
    if (q.state.held !== null) k.freemsg(q.state.held);
  },
  write: { put: swap },
  read: { put: swap },
});
