import {
  datamsg,
  DB_TYPE,
  type Definition,
  driver,
  driverDefault,
  forwardQueued,
  i32,
  type Message,
  putq,
  qenable,
  type Queue,
  RD,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  STR_QSAFETY,
  struct,
  timeout,
  untimeout,
  type ViewOf,
  WR,
} from "qsafe";
import { transfer } from "./common.ts";

const Unit = struct("sp", { timer: i32 });
type Unit = ViewOf<typeof Unit>;

/** Moves messages from the write queue to the read queue, for as long as that has room. */
function turnRound(wq: Queue<Unit>): void {
  wq.state.timer = 0;
  transfer(wq, RD(wq));
}

/** Starts the timer. If the table is full, the messages go without their delay. */
function arm(wq: Queue<Unit>): void {
  if (wq.state.timer !== 0 || wq.q_first === null) return;
  wq.state.timer = timeout(turnRound, wq, 1);
  if (wq.state.timer === 0) turnRound(wq);
}

/** Loopback through a one-tick timeout. STR_QSAFETY runs the callback inside its perimeter. */
export const sp: Definition = driver({
  name: "sp",
  major: 115,
  flags: STR_MPSAFE | STR_QSAFETY,
  level: SQLVL_QUEUEPAIR,
  maxpsz: 256,
  hiwat: 0x8000,
  lowat: 0x4000,
  state: Unit,
  callbacks: { turnRound },
  close(q: Queue<Unit>): void {
    if (q.state.timer !== 0) untimeout(q.state.timer);
  },
  write: {
    put(q: Queue<Unit>, mp: Message): void {
      if (!datamsg(DB_TYPE(mp))) return driverDefault(q, mp);
      putq(q, mp);
      arm(q);
    },
    // It makes writers stop at this queue when it is full.
    service: arm,
  },
  read: {
    service(q: Queue<Unit>): void {
      forwardQueued(q);
      if (WR(q).q_first !== null) qenable(WR(q));
    },
  },
});
