/**
 * What Solaris does for terminal drivers and modules: their first modes, and the common ioctls.
 *
 * @module
 */
import * as c from "../../model/constants.ts";
import { IocBlk, Message, Queue } from "../../model/structs.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { bind } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

// The offsets in a tty_common_t.
const T_FLAGS = 0;
const T_READQ = 4;
const T_WRITEQ = 8;
const T_IFLAG = 12;
const T_CFLAG = 16;
const T_STOPC = 20;
const T_STARTC = 21;
const T_SIZE = 22;
const T_IOCPENDING = 32;
const TS_XCLUDE = 0x1;
const TS_SOFTCAR = 0x2;

// The sizes of a termios, a termio and a winsize, and the offsets of two characters in a termios.
const TERMIOS_BYTES = 36;
const TERMIO_BYTES = 18;
const WINSIZE_BYTES = 8;
const START_CHARACTER = 24;
const STOP_CHARACTER = 25;
const IMAXBEL = 0x2000;
const BELL = 7;
const SIGWINCH = 20;

const TCGETA = 0x5401;
const TCSETA = 0x5402;
const TCSETAF = 0x5404;
const TCGETS = 0x540d;
const TCSETS = 0x540e;
const TCSETSF = 0x5410;
const TIOCSWINSZ = 0x5467;
const TIOCGWINSZ = 0x5468;
const TIOCGSOFTCAR = 0x5469;
const TIOCSSOFTCAR = 0x546a;
const TIOCEXCL = 0x740d;
const TIOCNXCL = 0x740e;
const TIOCSTI = 0x7417;

/**
 * The "ttymodes" property that terminal modules start from, as a struct termios: 9600 baud, eight
 * bits, canonical input with echo and signals, and the usual control characters.
 */
export const TTY_MODES: Uint8Array = new Uint8Array([
  ...new Uint8Array(Int32Array.of(0x2502, 0x1805, 0xbd, 0x8a3b).buffer),
  ...[3, 28, 127, 21, 4, 0, 0, 0, 17, 19, 26, 25, 18, 15, 23, 22, 0, 0, 0, 0],
]);

/** How an ioctl is served. It takes or gives `size` bytes, which are at `data`. */
interface Command {
  readonly size: number;
  readonly gives?: true;
  serve(tty: number, data: number, q: Queue): void;
}

function sendCharacter(space: AddressSpace, character: number, send: (mp: Message) => void): void {
  const mp = ddi.allocb(1);
  if (mp === null) return;
  space.writing(mp.b_wptr++, 1)[0] = character;
  send(mp);
}

function flushInput(rq: Queue): void {
  ddi.flushq(rq, c.FLUSHDATA);
  ddi.putnextctl1(rq, c.M_FLUSH, c.FLUSHR);
}

function setFlag(space: AddressSpace, tty: number, flag: number, isOn: boolean): void {
  space.store(tty + T_FLAGS, space.load(tty + T_FLAGS) & ~flag | (isOn ? flag : 0));
}

function commands(space: AddressSpace): Record<number, Command> {
  const copy = ddi.bcopy;
  const setTermios: Command = {
    size: TERMIOS_BYTES,
    serve(tty, data): void {
      copy(data, tty + T_IFLAG, 4);
      copy(data + 8, tty + T_CFLAG, 4);
      copy(data + START_CHARACTER, tty + T_STARTC, 1);
      copy(data + STOP_CHARACTER, tty + T_STOPC, 1);
    },
  };
  // A termio has only the low half of each set of flags.
  const setTermio: Command = {
    size: TERMIO_BYTES,
    serve: (tty, data) => (copy(data, tty + T_IFLAG, 2), copy(data + 4, tty + T_CFLAG, 2)),
  };
  const giver = (size: number, serve: Command["serve"]): Command => ({ size, gives: true, serve });
  return {
    // Each has two more forms, which wait for output to drain. The driver has seen to that.
    ...Object.fromEntries([0, 1, 2].flatMap((form) => [
      [TCSETS + form, setTermios],
      [TCSETA + form, setTermio],
    ])),
    [TCGETS]: giver(TERMIOS_BYTES, (tty, data) => copy(tty + T_CFLAG, data + 8, 4)),
    [TCGETA]: giver(TERMIO_BYTES, (tty, data) => copy(tty + T_CFLAG, data + 4, 2)),
    [TIOCGWINSZ]: giver(WINSIZE_BYTES, (tty, data) => copy(tty + T_SIZE, data, WINSIZE_BYTES)),
    [TIOCGSOFTCAR]: giver(
      4,
      (tty, data) => space.store(data, space.load(tty + T_FLAGS) & TS_SOFTCAR ? 1 : 0),
    ),
    [TIOCSWINSZ]: {
      size: WINSIZE_BYTES,
      serve(tty, data, q): void {
        const [old, fresh] = [tty + T_SIZE, data].map((at) => space.reading(at, WINSIZE_BYTES));
        if (old.join() === fresh.join()) return;
        copy(data, tty + T_SIZE, WINSIZE_BYTES);
        ddi.putnextctl1(ddi.RD(q), c.M_PCSIG, SIGWINCH);
      },
    },
    [TIOCSSOFTCAR]: {
      size: 4,
      serve: (tty, data) => setFlag(space, tty, TS_SOFTCAR, space.load(data) !== 0),
    },
    [TIOCEXCL]: { size: 0, serve: (tty) => setFlag(space, tty, TS_XCLUDE, true) },
    [TIOCNXCL]: { size: 0, serve: (tty) => setFlag(space, tty, TS_XCLUDE, false) },
    [TIOCSTI]: {
      size: 1,
      serve(tty, data): void {
        const rq = Queue.at(space.load(tty + T_READQ));
        if (!ddi.canputnext(rq)) return;
        sendCharacter(space, space.reading(data, 1)[0], (mp) => ddi.putnext(rq, mp));
      },
    },
  };
}

/** The routines of <sys/tty.h>. The real ones have a lock of their own, so they race with nothing. */
export function terminalRoutines(space: AddressSpace): Library {
  const known = commands(space);
  function keepPending(tty: number, mp: Message | null): void {
    const old = space.load(tty + T_IOCPENDING);
    space.store(tty + T_IOCPENDING, mp?.addr ?? 0);
    if (old !== 0) ddi.freemsg(Message.at(old));
  }

  /** Sets `*error` to -1 for an ioctl that it leaves. Returns the bytes to wait for, if memory is short. */
  function ioctl(tty: number, q: Queue, mp: Message, error: number): number {
    const ioc = IocBlk.at(mp.b_rptr);
    space.store(error, -1);
    if (ioc.ioc_count === c.TRANSPARENT) return 0;
    const { size = 0, gives, serve } = known[ioc.ioc_cmd] ?? {};
    if (ioc.ioc_cmd === TCSETSF || ioc.ioc_cmd === TCSETAF) flushInput(ddi.RD(q));
    const isWhole = gives || size === 0 || ddi.miocpullup(mp, size) === 0;
    // Drivers rely on finding an acknowledgement, even where the ioctl is left to them.
    ioc.ioc_count = 0;
    mp.b_datap.db_type = c.M_IOCACK;
    if (serve === undefined || !isWhole) return 0;
    space.store(error, 0);
    if (gives) {
      const data = ddi.allocb(size);
      if (data === null) return keepPending(tty, mp), size;
      space.writing(data.b_wptr, size).fill(0);
      data.b_wptr += ioc.ioc_count = size;
      ddi.freemsg(mp.b_cont);
      mp.b_cont = data;
    }
    serve(tty, mp.b_cont?.b_rptr ?? 0, q);
    return 0;
  }

  return {
    ttycommon_ioctl: bind(
      "wqmw",
      (...args: Parameters<typeof ioctl>) => ddi.racy(() => ioctl(...args)),
    ),
    ttycommon_close: (tty) =>
      ddi.racy(() => {
        setFlag(space, tty, TS_XCLUDE, false);
        for (const queue of [T_READQ, T_WRITEQ]) space.store(tty + queue, 0);
        keepPending(tty, null);
      }),
    ttycommon_qfull: bind("wq", (tty: number, rq: Queue): void => {
      const wq = ddi.WR(rq);
      if (!(ddi.racy(() => space.load(tty + T_IFLAG)) & IMAXBEL)) flushInput(rq);
      else if (ddi.canput(wq)) sendCharacter(space, BELL, (mp) => ddi.putq(wq, mp));
    }),
  };
}
