/**
 * A stream's options, as ioctls and M_SETOPTS change them.
 *
 * @module
 */
import type { Stream } from "../model/head_structs.ts";
import { type Message, StrOptions } from "../model/structs.ts";
import { ensureBand } from "../streams/band.ts";
import { relieve } from "../streams/flow.ts";
import * as s from "../model/stropts.ts";

const BOUNDARY_MODES = s.RMSGD | s.RMSGN;
const CONTROL_MODES = s.RPROTNORM | s.RPROTDAT | s.RPROTDIS;
const READ_ERROR_MODES = s.RERRNORM | s.RERRNONPERSIST;
const WRITE_ERROR_MODES = s.WERRNORM | s.WERRNONPERSIST;

/** The flags that turn something on, each with the one that turns it off. */
const SWITCHES = [
  [s.SO_MREADON, s.SO_MREADOFF],
  [s.SO_NDELON, s.SO_NDELOFF],
  [s.SO_ISTTY, s.SO_ISNTTY],
  [s.SO_TOSTOP, s.SO_TONSTOP],
  [s.SO_DELIM, s.SO_NODELIM],
];

/** Whether a mode has only bits of two groups, and at most one of each. */
function picksFrom(mode: number, first: number, second: number): boolean {
  const atMostOne = (bits: number): boolean => (bits & bits - 1) === 0;
  return (mode & ~(first | second)) === 0 && atMostOne(mode & first) && atMostOne(mode & second);
}

/** Sets the read mode, if it is a valid one. The handling of control parts stays unless it is named. */
export function setReadMode(stream: Stream, mode: number): boolean {
  if (!picksFrom(mode, BOUNDARY_MODES, CONTROL_MODES)) return false;
  stream.readMode = mode & CONTROL_MODES ? mode : mode | stream.readMode & CONTROL_MODES;
  return true;
}

/** Sets the error mode, if it is a valid one. A side that is not named stays as it is. */
export function setErrorMode(stream: Stream, mode: number): boolean {
  if (!picksFrom(mode, READ_ERROR_MODES, WRITE_ERROR_MODES)) return false;
  const side = (modes: number): number => mode & modes || stream.errorMode & modes;
  stream.errorMode = side(READ_ERROR_MODES) | side(WRITE_ERROR_MODES);
  return true;
}

function setMarks(
  stream: Stream,
  { so_flags: flags, so_band, so_hiwat, so_lowat }: StrOptions,
): void {
  const { rq } = stream.head;
  const number = flags & s.SO_BAND ? so_band : 0;
  if (number === 0) {
    if (flags & s.SO_HIWAT) rq.q_hiwat = so_hiwat;
    if (flags & s.SO_LOWAT) rq.q_lowat = so_lowat;
  } else {
    const band = ensureBand(rq, number);
    if (flags & s.SO_HIWAT) band.qb_hiwat = so_hiwat;
    if (flags & s.SO_LOWAT) band.qb_lowat = so_lowat;
  }
  relieve(rq, number);
}

/** Acts on an M_SETOPTS. */
export function applyOptions(stream: Stream, mp: Message): void {
  if (mp.b_rptr % 4 !== 0 || mp.b_rptr + 4 > mp.b_datap.db_lim) return;

  const options = StrOptions.at(mp.b_rptr);
  const flags = options.so_flags;
  const { rq } = stream.head;
  if (flags & s.SO_READOPT) setReadMode(stream, options.so_readopt);
  if (flags & s.SO_ERROPT) setErrorMode(stream, options.so_erropt);
  if (flags & s.SO_WROFF) stream.writeOffset = options.so_wroff;
  if (flags & s.SO_MAXBLK) stream.maxBlock = Math.max(0, options.so_maxblk);
  if (flags & s.SO_MINPSZ) rq.q_minpsz = options.so_minpsz;
  if (flags & s.SO_MAXPSZ) rq.q_maxpsz = options.so_maxpsz;
  if (flags & (s.SO_HIWAT | s.SO_LOWAT)) setMarks(stream, options);
  for (const [on, off] of SWITCHES) {
    if (flags & on) stream.switches |= on;
    if (flags & off) stream.switches &= ~on;
  }
}
