/**
 * Correct HP-UX code: an MP module whose timeout takes a spinlock and only enables the queue, and a
 * uniprocessor driver that relies on splstr, as the emulation lets it.
 *
 *     qsafe fuzz modules/examples/platforms/hpux.ts --faults all --cpus 4
 */
import * as k from "qsafe";
import { traffic } from "./traffic.ts";

const Pacer = k.struct("pacer", { lock: k.pointer(k.Lock), timer: k.i32, credit: k.bool });
type Pacer = k.ViewOf<typeof Pacer>;

function grant(wq: k.Queue<Pacer>): void {
  const { state } = wq;
  const lock = state.lock!;
  const old = k.LOCK(lock, k.SPLSTR);
  state.timer = 0;
  state.credit = true;
  k.qenable(wq);
  k.wakeup(state);
  k.UNLOCK(lock, old);
}

/** Spends the credit if there is any, and otherwise asks for some. */
function spend(wq: k.Queue<Pacer>): boolean {
  const { state } = wq;
  const old = k.LOCK(state.lock!, k.SPLSTR);
  const had = state.credit;
  state.credit = false;
  if (!had) state.timer ||= k.timeout(grant, wq, 1);
  k.UNLOCK(state.lock!, old);
  return had;
}

const pacer = k.module({
  name: "pacer",
  flags: k.STR_IS_MODULE | k.MGR_IS_MP | k.STR_SYSV4_OPEN,
  level: k.SQLVL_QUEUEPAIR,
  state: Pacer,
  callbacks: { grant },
  open(q: k.Queue<Pacer>): void {
    q.state.lock ??= k.LOCK_ALLOC(k.STREAMS_USR1_LOCK_ORDER, k.SPLSTR, null, k.KM_SLEEP);
  },
  async close(q: k.Queue<Pacer>): Promise<void> {
    const { state } = q;
    const lock = state.lock!;
    k.spinlock(lock);
    // A cancel does not wait, so a callback that has started must be waited for.
    while (state.timer !== 0 && k.streams_untimeout(state.timer) < 0) {
      k.get_sleep_lock(state);
      k.spinunlock(lock);
      await k.sleep(state);
      k.spinlock(lock);
    }
    k.spinunlock(lock);
    k.LOCK_DEALLOC(lock);
  },
  write: {
    service(q: k.Queue<Pacer>): void {
      for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
        if (!k.bcanputnext(q, mp.b_band) || !spend(q)) return void k.putbq(q, mp);
        k.putnext(q, mp);
      }
    },
  },
});

const Line = k.struct("line", { timer: k.i32, turned: k.i32 });
type Line = k.ViewOf<typeof Line>;

function turn(wq: k.Queue<Line>): void {
  wq.state.timer = 0;
  for (let mp; k.canput(k.RD(wq)) && (mp = k.getq(wq)) !== null; wq.state.turned++) {
    k.putq(k.RD(wq), mp);
  }
}

function start(q: k.Queue<Line>): void {
  const old = k.splstr();
  if (k.qsize(k.WR(q)) > 0) q.state.timer ||= k.timeout(turn, k.WR(q), 1);
  k.splx(old);
}

const legacy = k.driver({
  name: "legacy",
  flags: k.STR_IS_DEVICE,
  state: Line,
  callbacks: { turn },
  close(q: k.Queue<Line>): void {
    const old = k.splstr();
    if (q.state.timer !== 0) k.untimeout(q.state.timer);
    k.splx(old);
  },
  write: {
    put(q: k.Queue<Line>, mp: k.Message): void {
      if (!k.datamsg(k.DB_TYPE(mp))) return k.driverDefault(q, mp);
      k.putq(q, mp);
      start(q);
    },
    service: start,
  },
  read: {
    service(q: k.Queue<Line>): void {
      k.forwardQueued(q);
      start(q);
    },
  },
});

export default k.scenario({
  modules: [pacer, legacy],
  processes: [traffic("/dev/lo", "pacer"), traffic("/dev/legacy", "pacer"), traffic("/dev/legacy")],
});
