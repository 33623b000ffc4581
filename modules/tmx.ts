import {
  array,
  bool,
  datamsg,
  DB_TYPE,
  type Definition,
  driver,
  driverDefault,
  EAGAIN,
  EINVAL,
  flushFor,
  FLUSHW,
  forwardQueued,
  freemsg,
  i32,
  I_LINK,
  I_PLINK,
  I_PUNLINK,
  I_UNLINK,
  type Layout,
  LinkBlk,
  M_FLUSH,
  M_IOCTL,
  type Message,
  miocack,
  miocnak,
  MSGNOLOOP,
  peek,
  pointer,
  putq,
  qenable,
  qreply,
  Queue,
  RD,
  shared,
  SQLVL_MODULE,
  STR_MPSAFE,
  STR_NEW_OPEN,
  struct,
  TMX_BIND,
  type View,
  type ViewOf,
  WR,
} from "qsafe";
import { commandOf, discard, integerOf, resume, transfer, withSides } from "./common.ts";

const MOST_LINKS = 16;

/** A linked stream. The slot is free while `wq` is null. */
const Lower = struct("tmx_lower", { wq: pointer(Queue), id: i32 });
type Lower = ViewOf<typeof Lower>;

interface Upper extends View {
  next: Upper | null;
  rq: Queue | null;
  route: Lower | null;
  /** It has had a route, so it takes no other unasked. */
  wasRouted: boolean;
}
const Upper: Layout<Upper> = struct("tmx", {
  next: pointer(() => Upper),
  rq: pointer(Queue),
  route: pointer(Lower),
  wasRouted: bool,
});

const mux = shared("tmx_tables", { uppers: pointer(Upper), lowers: array(Lower, MOST_LINKS) });

/** The upper streams, oldest first. */
function uppers(): Upper[] {
  const all: Upper[] = [];
  for (let upper = mux.uppers; upper !== null; upper = upper.next) all.push(upper);
  return all.reverse();
}

function findLower(matches: (lower: Lower) => boolean): Lower | null {
  for (let slot = 0; slot < MOST_LINKS; slot++) {
    if (matches(mux.lowers.get(slot))) return mux.lowers.get(slot);
  }
  return null;
}

/** The upper streams that are routed to the link whose queue this is. */
function usersOf(lowerQueue: Queue): Upper[] {
  const slot = lowerQueue.q_ptr;
  return slot === 0 ? [] : uppers().filter(({ route }) => route?.addr === slot);
}

/** Changes a route. Whatever waited on the old one must look again. */
function reroute(upper: Upper, lower: Lower | null): void {
  const old = upper.route?.wq;
  upper.route = lower;
  if (old) qenable(RD(old));
  if (lower === null) return;
  upper.wasRouted = true;
  qenable(RD(lower.wq!));
}

function link(upper: Upper, { l_qbot: wq, l_index: id }: LinkBlk): number {
  const lower = findLower((each) => each.wq === null);
  if (lower === null) return EAGAIN;
  lower.wq = wq;
  lower.id = id;
  wq!.q_ptr = RD(wq!).q_ptr = lower.addr;
  reroute(upper, lower);
  return 0;
}

function unlink({ l_qbot: wq }: LinkBlk): number {
  const lower = findLower((each) => each.wq === wq);
  if (lower === null) return EINVAL;
  for (const upper of usersOf(wq!)) {
    upper.route = null;
    qenable(WR(upper.rq!));
  }
  wq!.q_ptr = RD(wq!).q_ptr = 0;
  lower.wq = null;
  return 0;
}

function bind(upper: Upper, id: number | null): number {
  const lower = findLower((each) => each.wq !== null && each.id === id);
  if (lower === null) return EINVAL;
  reroute(upper, lower);
  return 0;
}

/** Returns 0 or an errno. */
function control(upper: Upper, mp: Message): number {
  const command = commandOf(mp);
  if (command === TMX_BIND) return bind(upper, integerOf(mp));
  const isLink = command === I_LINK || command === I_PLINK;
  if (!isLink && command !== I_UNLINK && command !== I_PUNLINK) return EINVAL;
  const data = mp.b_cont;
  if (data === null || data.b_wptr - data.b_rptr < LinkBlk.size) return EINVAL;
  const request = LinkBlk.at(data.b_rptr);
  return isLink ? link(upper, request) : unlink(request);
}

/** The lower half stands where a stream head did, and so turns FLUSHW round. */
function flushLower(rq: Queue, mp: Message): void {
  flushFor(rq, mp);
  flushFor(WR(rq), mp);
  qenable(WR(rq));
  if (!(peek(mp.b_rptr) & FLUSHW) || mp.b_flag & MSGNOLOOP) return freemsg(mp);
  const reply = withSides(mp, FLUSHW);
  if (reply === null) return;
  reply.b_flag |= MSGNOLOOP;
  qreply(rq, reply);
}

/**
 * A multiplexor that carries flow control across its halves. An upper stream sends to the link that
 * it last made or named with TMX_BIND, or, having done neither, to the first there is. What comes up
 * from a link goes to the oldest upper stream that sends to it. Messages with nowhere to go are freed.
 */
export const tmx: Definition = driver({
  name: "tmx",
  major: 77,
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_MODULE,
  state: Upper,
  open(q: Queue<Upper>): void {
    const upper = q.state;
    if (upper.rq !== null) return;
    upper.rq = q;
    upper.next = mux.uppers;
    mux.uppers = upper;
  },
  close(q: Queue<Upper>): void {
    const upper = q.state;
    reroute(upper, null);
    const before = uppers().find((each) => each.next === upper);
    if (before) before.next = upper.next;
    else mux.uppers = upper.next;
  },
  write: {
    put(q: Queue<Upper>, mp: Message): void {
      const type = DB_TYPE(mp);
      if (datamsg(type)) return void putq(q, mp);
      if (type === M_FLUSH) qenable(RD(q));
      if (type !== M_IOCTL) return driverDefault(q, mp);
      const error = control(q.state, mp);
      resume(q);
      if (error === 0) miocack(q, mp);
      else miocnak(q, mp, 0, error);
    },
    service(q: Queue<Upper>): void {
      const upper = q.state;
      if (!upper.wasRouted && q.q_first !== null) {
        reroute(upper, findLower(({ wq }) => wq !== null));
      }
      if (upper.route === null) discard(q);
      else transfer(q, upper.route.wq!);
    },
  },
  read: {
    service(q: Queue<Upper>): void {
      forwardQueued(q);
      const below = q.state.route?.wq;
      if (below) resume(RD(below));
    },
  },
  muxWrite: {
    service(q: Queue): void {
      forwardQueued(q);
      for (const { rq } of usersOf(q)) resume(WR(rq!));
    },
  },
  muxRead: {
    put(q: Queue, mp: Message): void {
      const type = DB_TYPE(mp);
      if (datamsg(type)) putq(q, mp);
      else if (type === M_FLUSH) flushLower(q, mp);
      else if (type === M_IOCTL) miocnak(q, mp);
      else freemsg(mp);
    },
    service(q: Queue): void {
      const [upper] = usersOf(q);
      if (upper === undefined) discard(q);
      else transfer(q, upper.rq!);
    },
  },
});
