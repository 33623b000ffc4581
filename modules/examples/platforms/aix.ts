/**
 * Correct AIX code: an adapter whose interrupt handler shares a simple lock with its service
 * procedure, and a module that lends its own buffers and waits for memory with mi_bufcall.
 *
 *     qsafe fuzz modules/examples/platforms/aix.ts --faults all --cpus 4
 */
import * as k from "qsafe";
import { traffic } from "./traffic.ts";

const LEVEL = 3;

const Adapter = k.struct("adapter", { lock: k.Lock, frame: k.pointer(k.Message) });
type Adapter = k.ViewOf<typeof Adapter>;
const board = k.shared("board", { owner: k.pointer(k.Queue) });

/** The frame has gone out, and comes straight back in. */
function transmitted(rq: k.Queue<Adapter>): void {
  const adapter = rq.state;
  const old = k.disable_lock(LEVEL, adapter.lock);
  if (adapter.frame !== null) k.putq(rq, adapter.frame);
  adapter.frame = null;
  k.e_wakeup(adapter);
  k.unlock_enable(old, adapter.lock);
  k.qenable(k.WR(rq));
}

const adapter = k.driver({
  name: "adapter",
  flags: k.STR_MPSAFE | k.STR_NEW_OPEN,
  level: k.SQLVL_MODULE,
  state: Adapter,
  callbacks: { transmitted },
  open(q: k.Queue<Adapter>): number {
    if (board.owner !== null) return board.owner === q ? 0 : k.EBUSY;
    board.owner = q;
    k.lock_alloc(q.state.lock, k.LOCK_ALLOC_PIN, 0, -1);
    k.simple_lock_init(q.state.lock);
    k.addInterrupt(LEVEL, transmitted, q);
    return 0;
  },
  async close(q: k.Queue<Adapter>): Promise<void> {
    const { state } = q;
    const old = k.disable_lock(LEVEL, state.lock);
    while (state.frame !== null) await k.e_sleep_thread(state, state.lock, k.LOCK_HANDLER);
    k.unlock_enable(old, state.lock);
    k.removeInterrupt();
    k.lock_free(state.lock);
    board.owner = null;
  },
  write: {
    service(q: k.Queue<Adapter>): void {
      const { state } = q;
      const old = k.disable_lock(LEVEL, state.lock);
      if (state.frame === null && k.canput(k.RD(q))) {
        state.frame = k.getq(q);
        if (state.frame !== null) k.interrupt();
      }
      k.unlock_enable(old, state.lock);
    },
  },
  read: {
    service(q: k.Queue<Adapter>): void {
      k.forwardQueued(q);
      k.qenable(k.WR(q));
    },
  },
});

const Lender = k.struct("lender", { lent: k.i32 });
type Lender = k.ViewOf<typeof Lender>;
const lenders = k.shared("lenders", { first: k.address });

/** It may run after close, so it touches nothing but the buffer. */
function giveBack(buffer: number): void {
  k.kmem_free(buffer);
}

/** A copy of a one-block message, on a buffer of the module's own. */
function lentCopy(mp: k.Message): k.Message | null {
  const size = k.MBLKL(mp);
  const buffer = k.kmem_alloc(size, k.KM_NOSLEEP);
  if (buffer === 0) return null;
  const copy = k.esballoc(buffer, size, k.BPRI_MED, { free_func: giveBack, free_arg: buffer });
  if (copy === null) k.kmem_free(buffer);
  else k.appendBytes(copy, k.readBytes(mp));
  return copy;
}

function isPlainData(mp: k.Message): boolean {
  return k.DB_TYPE(mp) === k.M_DATA && mp.b_band === 0 && mp.b_cont === null && k.MBLKL(mp) > 0;
}

const lender = k.module({
  name: "lender",
  flags: k.STR_MPSAFE | k.STR_NEW_OPEN,
  level: k.SQLVL_QUEUEPAIR,
  callbacks: { giveBack },
  open(q: k.Queue, device: k.Device, flag: number, sflag: number): number {
    return k.mi_open_comm(lenders, Lender, q, device, flag, sflag);
  },
  close(q: k.Queue): void {
    k.mi_close_comm(lenders, q);
  },
  write: {
    service(q: k.Queue): void {
      for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
        if (!k.bcanputnext(q, mp.b_band)) return void k.putbq(q, mp);
        const next = isPlainData(mp) ? lentCopy(mp) : mp;
        if (next === null) {
          k.mi_bufcall(q, k.MBLKL(mp), k.BPRI_MED);
          return void k.putbq(q, mp);
        }
        if (next !== mp) k.freemsg(mp);
        (q.state as Lender).lent++;
        k.putnext(q, next);
      }
    },
  },
});

export default k.scenario({
  modules: [adapter, lender],
  processes: [traffic("/dev/adapter", "lender"), traffic("/dev/lo", "lender")],
});
