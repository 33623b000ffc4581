/**
 * What Solaris does for terminal drivers and modules: their first modes, and the common ioctls.
 *
 * @module
 */
import { bytesOfInteger } from "../../../cpu/words.ts";
import * as c from "../../model/constants.ts";
import { IocBlk, type Message, Queue } from "../../model/structs.ts";
import { Termio, Termios, TtyCommon, WinSize } from "../library/kernel_structs.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { bind } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

const TS_XCLUDE = 0x1;
const TS_SOFTCAR = 0x2;

// The places of two characters in a termios.
const VSTART = 8;
const VSTOP = 9;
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
  ...[0x2502, 0x1805, 0xbd, 0x8a3b].flatMap((flags) => [...bytesOfInteger(flags, 4)]),
  ...[3, 28, 127, 21, 4, 0, 0, 0, 17, 19, 26, 25, 18, 15, 23, 22, 0, 0, 0, 0],
]);

/** How an ioctl is served. It takes or gives `size` bytes, which are at `data`. */
interface Command {
  readonly size: number;
  readonly gives?: true;
  serve(tty: TtyCommon, data: number, q: Queue): void;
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

function setFlag(tty: TtyCommon, flag: number, isOn: boolean): void {
  tty.t_flags = tty.t_flags & ~flag | (isOn ? flag : 0);
}

function commands(space: AddressSpace): Record<number, Command> {
  const copy = ddi.bcopy;
  const setTermios: Command = {
    size: Termios.size,
    serve(tty, data): void {
      const modes = Termios.at(data);
      tty.t_iflag = modes.c_iflag;
      tty.t_cflag = modes.c_cflag;
      tty.t_startc = modes.c_cc.get(VSTART);
      tty.t_stopc = modes.c_cc.get(VSTOP);
    },
  };
  // A termio has only the low half of each set of flags.
  const setTermio: Command = {
    size: Termio.size,
    serve(tty, data): void {
      tty.t_iflag = tty.t_iflag & ~0xffff | Termio.at(data).c_iflag;
      tty.t_cflag = tty.t_cflag & ~0xffff | Termio.at(data).c_cflag;
    },
  };
  const giver = (size: number, serve: Command["serve"]): Command => ({ size, gives: true, serve });
  return {
    // Each has two more forms, which wait for output to drain. The driver has seen to that.
    ...Object.fromEntries([0, 1, 2].flatMap((form) => [
      [TCSETS + form, setTermios],
      [TCSETA + form, setTermio],
    ])),
    [TCGETS]: giver(Termios.size, (tty, data) => Termios.at(data).c_cflag = tty.t_cflag),
    [TCGETA]: giver(Termio.size, (tty, data) => Termio.at(data).c_cflag = tty.t_cflag),
    [TIOCGWINSZ]: giver(WinSize.size, (tty, data) => copy(tty.t_size.addr, data, WinSize.size)),
    [TIOCGSOFTCAR]: giver(
      4,
      (tty, data) => space.store(data, tty.t_flags & TS_SOFTCAR ? 1 : 0),
    ),
    [TIOCSWINSZ]: {
      size: WinSize.size,
      serve(tty, data, q): void {
        const [old, fresh] = [tty.t_size.addr, data].map((at) => space.reading(at, WinSize.size));
        if (old.join() === fresh.join()) return;
        copy(data, tty.t_size.addr, WinSize.size);
        ddi.putnextctl1(ddi.RD(q), c.M_PCSIG, SIGWINCH);
      },
    },
    [TIOCSSOFTCAR]: {
      size: 4,
      serve: (tty, data) => setFlag(tty, TS_SOFTCAR, space.load(data) !== 0),
    },
    [TIOCEXCL]: { size: 0, serve: (tty) => setFlag(tty, TS_XCLUDE, true) },
    [TIOCNXCL]: { size: 0, serve: (tty) => setFlag(tty, TS_XCLUDE, false) },
    [TIOCSTI]: {
      size: 1,
      serve(tty, data): void {
        const rq = tty.t_readq ?? Queue.at(0);
        if (!ddi.canputnext(rq)) return;
        sendCharacter(space, space.reading(data, 1)[0], (mp) => ddi.putnext(rq, mp));
      },
    },
  };
}

/** The routines of <sys/tty.h>. The real ones have a lock of their own, so they race with nothing. */
export function terminalRoutines(space: AddressSpace): Library {
  const known = commands(space);
  function keepPending(tty: TtyCommon, mp: Message | null): void {
    const old = tty.t_iocpending;
    tty.t_iocpending = mp;
    if (old !== null) ddi.freemsg(old);
  }

  /** Sets `*error` to -1 for an ioctl that it leaves. Returns the bytes to wait for, if memory is short. */
  function ioctl(tty: TtyCommon, q: Queue, mp: Message, error: number): number {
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
      (tty: number, q: Queue, mp: Message, error: number) =>
        ddi.racy(() => ioctl(TtyCommon.at(tty), q, mp, error)),
    ),
    ttycommon_close: (address) =>
      ddi.racy(() => {
        const tty = TtyCommon.at(address);
        setFlag(tty, TS_XCLUDE, false);
        tty.t_readq = tty.t_writeq = null;
        keepPending(tty, null);
      }),
    ttycommon_qfull: bind("wq", (tty: number, rq: Queue): void => {
      const wq = ddi.WR(rq);
      if (!(ddi.racy(() => TtyCommon.at(tty).t_iflag) & IMAXBEL)) flushInput(rq);
      else if (ddi.canput(wq)) sendCharacter(space, BELL, (mp) => ddi.putq(wq, mp));
    }),
  };
}
