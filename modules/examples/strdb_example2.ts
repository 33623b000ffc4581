/**
 * A loopback driver that loses messages. It keeps them on a private list until a timeout, which
 * forgets to clear the tail when it empties the list. Every later message is then chained behind one
 * that has left, and the reader waits for ever.
 *
 *     qsafe run modules/examples/strdb_example2.ts                 finds the write through the stale tail
 *     QSAFE_FIXED=1 qsafe run modules/examples/strdb_example2.ts   passes
 *     QSAFE_STOP=1 qsafe run modules/examples/strdb_example2.ts --core sp.core
 *
 * The last form hangs, and leaves the core that a debugger would see on a real kernel. There the write
 * goes unnoticed, so here the timeout sends up a copy; and the list goes on growing after the debugger
 * has read `last_mp`, so here that stays at message 5.
 */
import {
  copymsg,
  datamsg,
  DB_TYPE,
  driver,
  driverDefault,
  Message,
  peek,
  pointer,
  putq,
  QHIWAT,
  Queue,
  scenario,
  splstr,
  splx,
  SQLVL_QUEUEPAIR,
  STR_IS_DEVICE,
  strqget,
  struct,
  type Sys,
  timeout,
  u32,
  type ViewOf,
  WR,
} from "qsafe";

const IS_FIXED = Boolean(Deno.env.get("QSAFE_FIXED"));
const STOPS = Boolean(Deno.env.get("QSAFE_STOP"));
const SPOPEN = 1;
const NUMBER_OFFSET = 8;

const Private = struct("sp", {
  sp_state: u32,
  sp_rdq: pointer(Queue),
  first_mp: pointer(Message),
  last_mp: pointer(Message),
});
type Private = ViewOf<typeof Private>;

function sp_timeout(sp: Private): void {
  const mp = sp.first_mp;
  if (!(sp.sp_state & SPOPEN) || mp === null) return;
  sp.first_mp = mp.b_next;
  if (IS_FIXED && sp.first_mp === null) sp.last_mp = null;
  mp.b_next = null;
  putq(sp.sp_rdq!, STOPS ? copymsg(mp)! : mp);
}

function endOf(mp: Message): Message {
  return STOPS && mp.b_next !== null ? endOf(mp.b_next) : mp;
}

function sp_put(q: Queue<Private>, mp: Message): void {
  if (!datamsg(DB_TYPE(mp))) return driverDefault(q, mp);
  const sp = q.state;
  const level = splstr();
  if (sp.last_mp === null) sp.first_mp = mp;
  else endOf(sp.last_mp).b_next = mp;
  if (!STOPS || peek(mp.b_rptr + NUMBER_OFFSET) <= 5) sp.last_mp = mp;
  splx(level);
  timeout(sp_timeout, sp, 1);
}

export default scenario({
  platform: "hpux",
  modules: [driver({
    name: "sp",
    major: 115,
    flags: STR_IS_DEVICE,
    level: SQLVL_QUEUEPAIR,
    maxpsz: 256,
    hiwat: 0x8000,
    lowat: 0x4000,
    state: Private,
    callbacks: { sp_timeout },
    open(q: Queue<Private>): void {
      q.state.sp_state = SPOPEN;
      q.state.sp_rdq = q;
      // A callback may use only a band that exists already.
      for (const side of [q, WR(q)]) strqget(side, QHIWAT, 1);
    },
    close(q: Queue<Private>): void {
      q.state.sp_state = 0;
    },
    write: { put: sp_put },
  })],
  processes: {
    async test(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/sp0");
      let sent = 0;
      for (const burst of [1, 9]) {
        for (let count = 0; count < burst; count++) await sys.putmsg(fd, header(sent++), "payload");
        for (let count = 0; count < burst; count++) await sys.getmsg(fd);
      }
      sys.print(`${sent} messages came back`);
      await sys.close(fd);
    },
  },
});

/** A control part: six words, of which the third numbers the message, and then letters. */
function header(number: number): Uint8Array {
  const bytes = Uint8Array.from({ length: 684 }, (_, at) => at < 24 ? 0 : 97 + (at + number) % 26);
  new DataView(bytes.buffer).setUint32(NUMBER_OFFSET, number, true);
  return bytes;
}
