// seq: counts bytes in flight. The two sides share a counter, at queue level.
import * as k from "qsafe";
const Unit = k.struct("unit", { flight: k.i32 });
type Unit = k.ViewOf<typeof Unit>;
function adjust(u: Unit, n: number): void {
  u.flight += n;
}
function sent(u: Unit, mp: k.Message): void {
  adjust(u, k.msgdsize(mp));
}
function acked(u: Unit, mp: k.Message): void {
  adjust(u, -k.msgdsize(mp));
}
export default k.module({
  name: "seq",
  flags: k.STR_MPSAFE,
  level: k.SQLVL_QUEUE,
  state: Unit,
  write: {
    put(q, mp) {
      if (k.DB_TYPE(mp) === k.M_DATA) sent(q.state, mp);
      k.putnext(q, mp);
    },
  },
  read: {
    put(q, mp) {
      if (k.DB_TYPE(mp) === k.M_DATA) acked(q.state, mp);
      k.putnext(q, mp);
    },
  },
});
