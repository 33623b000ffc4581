/**
 * The twin of meter.c. It releases one message for each tick, and keeps a count for all streams.
 * Each comment that starts with "mutant" or "shared" says what the report must give for that line.
 */
import * as k from "qsafe";

const Meter = k.struct("meter", {
  wq: k.address,
  timer: k.i32, // shared: meter.timer guarded perimeter
  may_send: k.bool,
});
type Meter = k.ViewOf<typeof Meter>;

const all = k.shared("all", {
  total_lock: k.Lock,
  name_lock: k.Lock,
  total: k.i32, // shared: all.total guarded all.total_lock
  ticks: k.i32, // shared: all.ticks read-only
  tracing: k.bool,
});

function tick(m: Meter): void {
  m.timer = 0;
  m.may_send = true;
  k.qenable(k.Queue.at(m.wq)); // mutant: wakeup noticed
}

export default k.module<Meter>({
  name: "meter",
  flags: k.D_MP | k.D_MTQPAIR,
  callbacks: { tick },
  open(q: k.Queue<Meter>): void {
    if (q.q_ptr !== 0) return;
    const m = k.kmem_zalloc(Meter, k.KM_SLEEP);
    k.mutex_enter(all.name_lock); // mutant: lock survived
    m.wq = k.WR(q).addr;
    k.mutex_exit(all.name_lock);
    q.q_ptr = k.WR(q).q_ptr = m.addr;
    k.qprocson(q);
  },
  close(q: k.Queue<Meter>): void {
    const m = q.state;
    if (m.timer !== 0) k.quntimeout(q, m.timer); // mutant: cancel noticed
    k.qprocsoff(q);
    q.q_ptr = k.WR(q).q_ptr = 0;
    k.kmem_free(m); // mutant: free noticed
  },
  read: {
    put(q: k.Queue<Meter>, mp: k.Message): void {
      if (all.tracing) {
        k.mutex_enter(all.total_lock); // mutant: lock unreached
        k.cmn_err(k.CE_NOTE, `${all.total} sent`);
        k.mutex_exit(all.total_lock);
      }
      k.putnext(q, mp);
    },
  },
  write: {
    put(q: k.Queue<Meter>, mp: k.Message): void {
      const type = k.DB_TYPE(mp);
      if (type === k.M_FLUSH && k.peek(mp.b_rptr) & k.FLUSHW) k.flushq(q, k.FLUSHDATA);
      if (type !== k.M_DATA) k.putnext(q, mp);
      else if (!k.putq(q, mp)) k.freemsg(mp);
    },
    service(q: k.Queue<Meter>): void {
      const m = q.state;
      for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
        if (!m.may_send && m.timer === 0) {
          m.timer = k.qtimeout(q, tick, m, 2 + all.ticks); // mutant: perimeter noticed
        }
        if (!m.may_send || !k.bcanputnext(q, mp.b_band)) return void k.putbq(q, mp);
        m.may_send = false;
        k.mutex_enter(all.total_lock); // mutant: lock noticed
        all.total++;
        k.mutex_exit(all.total_lock);
        k.putnext(q, mp);
      }
    },
  },
});
