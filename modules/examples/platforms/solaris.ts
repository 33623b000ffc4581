/**
 * Correct Solaris code: a module with shared puts that upgrades with qwriter, one that copies under
 * qbufcall, and one with no perimeter that freezes its stream and waits in close on a condition.
 *
 *     qsafe fuzz modules/examples/platforms/solaris.ts --faults all --cpus 4
 */
import * as k from "qsafe";
import { traffic } from "./traffic.ts";

const census = k.shared("census", { open: k.i32, heard: k.i32 });
const Member = k.struct("member", { isOpen: k.bool, isHeard: k.bool });
type Member = k.ViewOf<typeof Member>;

function enrol(q: k.Queue<Member>, mp: k.Message): void {
  if (!q.state.isHeard) census.heard++;
  q.state.isHeard = true;
  k.putnext(q, mp);
}

const counter = k.module({
  name: "counter",
  flags: k.D_MP | k.D_MTQPAIR | k.D_MTPUTSHARED | k.D_MTOUTPERIM | k.D_MTOCEXCL,
  state: Member,
  callbacks: { enrol },
  open(q: k.Queue<Member>): void {
    if (!q.state.isOpen) census.open++;
    q.state.isOpen = true;
    k.qprocson(q);
  },
  close(q: k.Queue<Member>): void {
    k.qprocsoff(q);
    census.open--;
    if (q.state.isHeard) census.heard--;
  },
  write: {
    put(q: k.Queue<Member>, mp: k.Message): void {
      k.ASSERT(census.heard <= census.open);
      if (q.state.isHeard) k.putnext(q, mp);
      else k.qwriter(q, mp, enrol, k.PERIM_OUTER);
    },
  },
});

const Copier = k.struct("copier", { bufcall: k.i32, timer: k.i32 });
type Copier = k.ViewOf<typeof Copier>;

function cancelRetry(q: k.Queue<Copier>): void {
  if (q.state.bufcall !== 0) k.qunbufcall(q, q.state.bufcall);
  if (q.state.timer !== 0) k.quntimeout(q, q.state.timer);
  q.state.bufcall = q.state.timer = 0;
}

function retry(q: k.Queue<Copier>): void {
  q.state.bufcall = q.state.timer = 0;
  k.qenable(q);
}

const copier = k.module({
  name: "copier",
  flags: k.D_MP | k.D_MTQPAIR,
  state: Copier,
  callbacks: { retry },
  open: k.qprocson,
  close(q: k.Queue<Copier>): void {
    cancelRetry(q);
    k.qprocsoff(q);
  },
  read: {
    service(q: k.Queue<Copier>): void {
      for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
        if (!k.bcanputnext(q, mp.b_band)) return void k.putbq(q, mp);
        const copy = k.copymsg(mp);
        if (copy === null) {
          cancelRetry(q);
          q.state.bufcall = k.qbufcall(q, k.msgsize(mp), k.BPRI_MED, retry, q);
          if (q.state.bufcall === 0) q.state.timer = k.qtimeout(q, retry, q, 1);
          return void k.putbq(q, mp);
        }
        k.freemsg(mp);
        k.putnext(q, copy);
      }
    },
  },
});

const Sorter = k.struct("sorter", { lock: k.Lock, quiet: k.Condition, audits: k.i32 });
type Sorter = k.ViewOf<typeof Sorter>;

function audit(sorter: Sorter): void {
  k.mutex_enter(sorter.lock);
  if (--sorter.audits === 0) k.cv_signal(sorter.quiet);
  k.mutex_exit(sorter.lock);
}

const sorter = k.module({
  name: "sorter",
  flags: k.D_MP,
  state: Sorter,
  callbacks: { audit },
  open: k.qprocson,
  async close(q: k.Queue<Sorter>): Promise<void> {
    const { state } = q;
    k.qprocsoff(q);
    k.mutex_enter(state.lock);
    while (state.audits > 0) await k.cv_wait(state.quiet, state.lock);
    k.mutex_exit(state.lock);
    k.mutex_destroy(state.lock);
  },
  write: {
    put(q: k.Queue<Sorter>, mp: k.Message): void {
      if (k.pcmsg(k.DB_TYPE(mp))) return k.queueForService(q, mp);
      k.freezestr(q);
      let next = q.q_first;
      while (next !== null && next.b_band >= mp.b_band) next = next.b_next;
      k.insq(q, next, mp);
      k.unfreezestr(q);
      k.qenable(q);
      k.mutex_enter(q.state.lock);
      if (q.state.audits === 0 && k.timeout(audit, q.state, 1)) q.state.audits++;
      k.mutex_exit(q.state.lock);
    },
    service: k.forwardQueued,
  },
});

export default k.scenario({
  modules: [counter, copier, sorter],
  processes: [traffic("/dev/lo", "counter", "sorter"), traffic("/dev/lo", "copier", "counter")],
});
