import * as k from "qsafe";
import { accepts, twins, writes } from "./testing.ts";

const State = k.struct("turns", { count: k.i32 });
const SAFE = { name: "m", flags: k.STR_MPSAFE, level: k.SQLVL_QUEUEPAIR, state: State };

async function fill(sys: k.Sys, fd: number) {
  await sys.fcntl(fd, k.F_SETFL, k.O_NONBLOCK);
  for (let i = 0; i < 20; i++) {
    await sys.write(fd, "x".repeat(200)).catch(() => {});
    await sys.settle();
  }
}

function forwardBlindly(q: k.Queue) {
  for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) k.putnext(q, mp);
}

twins(
  "a service procedure never asks",
  ["flow-control", /keeps sending to lo's write queue/],
  (faulty) => k.module({ ...SAFE, write: { service: faulty ? forwardBlindly : k.forwardQueued } }),
  fill,
);

twins("a driver answers from its put procedure without asking", [
  "flow-control",
  /stream head's read queue/,
], (faulty) =>
  k.driver({
    ...SAFE,
    write: { put: (q, mp) => faulty || k.canputnext(k.RD(q)) ? k.qreply(q, mp) : k.freemsg(mp) },
  }), fill);

accepts(
  "flow-control: a module with no service procedure leaves it to its sender",
  k.module(SAFE),
  fill,
);

accepts(
  "flow-control: the pieces of one message may all go",
  k.module({
    ...SAFE,
    write: {
      put(q, mp) {
        for (let i = 0; i < 12; i++) k.putnext(q, k.copymsg(mp)!);
        k.freemsg(mp);
      },
    },
  }),
  fill,
);

twins(
  "a put procedure overtakes its own queue",
  ["message-order", /ahead of an earlier one/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        put(q, mp) {
          if (q.state.count++ === 0 || (!faulty && q.q_first !== null)) k.putq(q, mp);
          else k.putnext(q, mp);
          if (q.state.count === 2) k.qenable(q);
        },
        service: k.forwardQueued,
      },
      open: (q) => k.noenable(k.WR(q)),
    }),
  writes(2),
);

twins(
  "a message is put back with putq",
  ["message-order", /putbq, not putq/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        service(q) {
          if (k.qsize(q) < 2) return;
          (faulty ? k.putq : k.putbq)(q, k.getq(q)!);
          k.forwardQueued(q);
        },
      },
    }),
  writes(2),
);

accepts(
  "message-order: insq may put a message first",
  k.module({
    ...SAFE,
    write: {
      put: (q, mp) => k.insq(q, q.q_first, mp),
      service: (q) => k.qsize(q) < 2 || k.forwardQueued(q),
    },
  }),
  writes(2),
);

accepts(
  "message-order: a higher band may overtake",
  k.module({ ...SAFE, write: { service: (q) => k.qsize(q) < 2 || k.forwardQueued(q) } }),
  async (sys, fd) => {
    await sys.write(fd, "low");
    await sys.putpmsg(fd, null, "high", 1, k.MSG_BAND);
  },
);

async function flushing(sys: k.Sys, fd: number) {
  await writes(5, 256)(sys, fd);
  await sys.ioctl(fd, k.I_FLUSH, k.FLUSHRW);
  await sys.settle();
}

/** A module with a write service procedure, which does `onFlush` where it is faulty. */
function mishandling(onFlush: (q: k.Queue, mp: k.Message) => unknown) {
  return (faulty: boolean) =>
    k.module({
      ...SAFE,
      write: {
        put: (q, mp) =>
          faulty && k.DB_TYPE(mp) === k.M_FLUSH ? onFlush(q, mp) : k.queueForService(q, mp),
        service: k.forwardQueued,
      },
    });
}

twins("a module queues it", ["flush", /queues an M_FLUSH/], mishandling(k.putq), flushing);
twins(
  "a module passes it on and keeps its data",
  ["flush", /leaves data/],
  mishandling(k.putnext),
  flushing,
);
twins(
  "a module frees it",
  ["flush", /frees an M_FLUSH/],
  mishandling((q, mp) => {
    k.flushFor(q, mp);
    k.freemsg(mp);
  }),
  flushing,
);

function sink(onFlush: (q: k.Queue, mp: k.Message) => unknown) {
  return (faulty: boolean) =>
    k.driver({
      ...SAFE,
      write: {
        put: (q, mp) =>
          faulty && k.DB_TYPE(mp) === k.M_FLUSH ? onFlush(q, mp) : k.driverDefault(q, mp),
      },
    });
}

twins(
  "a driver does not turn it round",
  ["flush", /does not turn/],
  sink((_, mp) => k.freemsg(mp)),
  flushing,
);
twins("a driver leaves FLUSHW set", ["flush", /FLUSHW still set/], sink(k.qreply), flushing);

accepts(
  "flush: a driver may hand an M_FLUSH on by way of another queue",
  sink((q, mp) => k.putq(k.RD(q), (k.poke(mp.b_rptr, k.FLUSHR), mp)))(true),
  flushing,
);

accepts(
  "flush: a module may swallow the echo of a flush that it began",
  k.module({
    ...SAFE,
    write: {
      put(q, mp) {
        if (k.DB_TYPE(mp) !== k.M_FLUSH) k.putnextctl1(k.RD(q), k.M_FLUSH, k.FLUSHW);
        k.freemsg(mp);
      },
    },
  }),
  writes(1),
);
