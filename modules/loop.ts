import {
  allocb,
  BPRI_HI,
  datamsg,
  DB_TYPE,
  type Definition,
  delay,
  type Device,
  driver,
  driverDefault,
  EBUSY,
  EINVAL,
  ENXIO,
  flushFor,
  forwardQueued,
  freemsg,
  i32,
  type Layout,
  LOOP_SET,
  M_FLUSH,
  M_HANGUP,
  M_IOCTL,
  merror,
  Message,
  miocack,
  miocnak,
  pointer,
  put,
  putnext,
  putq,
  qenable,
  Queue,
  shared,
  SQLVL_MODULE,
  STR_MPSAFE,
  STR_NEW_OPEN,
  struct,
  type View,
  WR,
} from "qsafe";
import { commandOf, discard, integerOf, mirrored, resume, transfer } from "./common.ts";

enum Stage {
  Alone,
  Joined,
  /** Its peer has closed. */
  Left,
}

interface End extends View {
  next: End | null;
  peer: End | null;
  rq: Queue | null;
  /** Made in advance, so that no shortage of memory can keep it from being sent. */
  hangup: Message | null;
  minor: number;
  stage: Stage;
}
const End: Layout<End> = struct("loop", {
  next: pointer(() => End),
  peer: pointer(() => End),
  rq: pointer(Queue),
  hangup: pointer(Message),
  minor: i32,
  stage: i32,
});

const ends = shared("loop_ends", { first: pointer(End) });

function findEnd(matches: (end: End) => boolean): End | null {
  let end = ends.first;
  while (end !== null && !matches(end)) end = end.next;
  return end;
}

/** Returns 0 or an errno. */
function join(end: End, minor: number | null): number {
  if (minor === null) return EINVAL;
  const peer = findEnd((each) => each.minor === minor);
  if (peer === null) return ENXIO;
  if (end.stage !== Stage.Alone || peer.stage !== Stage.Alone) return EBUSY;
  end.peer = peer;
  peer.peer = end;
  end.stage = peer.stage = Stage.Joined;
  return 0;
}

/** Joins two streams back to back, once one has named the other's minor with LOOP_SET. */
export const loop: Definition = driver({
  name: "loop",
  major: 114,
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_MODULE,
  state: End,
  async open(q: Queue<End>, device: Device): Promise<void> {
    const end = q.state;
    if (end.rq !== null) return;
    let hangup: Message | null;
    while ((hangup = allocb(0, BPRI_HI)) === null) await delay(1);
    hangup.b_datap.db_type = M_HANGUP;
    end.hangup = hangup;
    end.rq = q;
    end.minor = device.minor;
    end.next = ends.first;
    ends.first = end;
  },
  close(q: Queue<End>): void {
    const end = q.state;
    const before = findEnd((each) => each.next === end);
    if (before === null) ends.first = end.next;
    else before.next = end.next;
    freemsg(end.hangup);
    const { peer } = end;
    if (peer === null) return;
    peer.peer = null;
    peer.stage = Stage.Left;
    qenable(peer.rq!);
    qenable(WR(peer.rq!));
  },
  write: {
    put(q: Queue<End>, mp: Message): void {
      const end = q.state;
      const type = DB_TYPE(mp);
      if (datamsg(type)) {
        if (end.stage === Stage.Alone) merror(q, mp, ENXIO);
        else putq(q, mp);
      } else if (type === M_IOCTL && commandOf(mp) === LOOP_SET) {
        const error = join(end, integerOf(mp));
        if (error === 0) miocack(q, mp);
        else miocnak(q, mp, 0, error);
      } else if (type === M_FLUSH && end.peer !== null) {
        flushFor(q, mp);
        const crossing = mirrored(mp);
        if (crossing !== null) put(end.peer.rq!, crossing);
      } else driverDefault(q, mp);
    },
    service(q: Queue<End>): void {
      const { peer } = q.state;
      if (peer === null) discard(q);
      else transfer(q, peer.rq!);
    },
  },
  read: {
    // Only the peer's flushes come this way.
    put(q: Queue<End>, mp: Message): void {
      flushFor(q, mp);
      qenable(q);
      putnext(q, mp);
    },
    service(q: Queue<End>): void {
      forwardQueued(q);
      const end = q.state;
      const { peer, hangup } = end;
      if (peer !== null) resume(WR(peer.rq!));
      else if (end.stage === Stage.Left && hangup !== null && q.q_first === null) {
        end.hangup = null;
        putnext(q, hangup);
      }
    },
  },
});
