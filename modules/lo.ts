import {
  bcanputnext,
  DB_TYPE,
  type Definition,
  driver,
  getq,
  pcmsg,
  putbq,
  qenable,
  qreply,
  type Queue,
  RD,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  WR,
} from "qsafe";

/** Loopback: returns data and protocol messages upstream, under flow control. It refuses ioctls. */
export const lo: Definition = driver({
  name: "lo",
  major: 75,
  flags: STR_MPSAFE,
  level: SQLVL_QUEUEPAIR,
  maxpsz: 256,
  hiwat: 512,
  lowat: 256,
  write: {
    service(q: Queue): void {
      const rq = RD(q);
      for (let mp = getq(q); mp !== null; mp = getq(q)) {
        if (!pcmsg(DB_TYPE(mp)) && !bcanputnext(rq, mp.b_band)) return void putbq(q, mp);
        qreply(q, mp);
      }
    },
  },
  read: {
    // Back-enabling stops here, but the messages wait on the other side.
    service(q: Queue): void {
      qenable(WR(q));
    },
  },
});
