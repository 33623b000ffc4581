/**
 * The STREAMS log. Each entry is queued on the read side of every open stream of the driver named
 * strlog, whose service procedure picks those that its logger has asked for.
 *
 * @module
 */
import { i16, i32, i8, struct, type ViewOf } from "../../cpu/layout.ts";
import { control } from "../../cpu/state.ts";
import { HZ, M_DATA, M_PROTO, QFULL } from "../model/constants.ts";
import { output } from "../os/output.ts";
import { instances } from "../streams/instance.ts";
import { blockOf, freemsg } from "../streams/message.ts";
import { putq } from "../streams/queue.ts";
import { findModule } from "../streams/switch.ts";
import { utility } from "./utility.ts";

// The flags of an entry: its severity, and the loggers that it is for.
export const SL_FATAL = 0x01;
export const SL_NOTIFY = 0x02;
export const SL_ERROR = 0x04;
export const SL_TRACE = 0x08;
export const SL_CONSOLE = 0x10;
export const SL_WARN = 0x20;
export const SL_NOTE = 0x40;

/** The control part of an entry. Its data part is the text, ended by a NUL. */
export const LogCtl = struct("log_ctl", {
  mid: i16,
  sid: i16,
  level: i8,
  flags: i16,
  ltime: i32,
  ttime: i32,
  /** The driver numbers the entries that it delivers. */
  seq_no: i32,
  pri: i32,
});
export type LogCtl = ViewOf<typeof LogCtl>;

const LONGEST_TEXT = 1024;
const encoder = new TextEncoder();

/**
 * Logs text for module `mid` and its unit `sid`. With SL_CONSOLE it also goes to the console. Returns
 * false if a logger's stream was too full to take it. It is safe in any context, and under any lock.
 */
export const strlog = utility(
  "strlog",
  (mid: number, sid: number, level: number, flags: number, text: string): boolean => {
    const line = String(text).slice(0, LONGEST_TEXT);
    if (flags & SL_CONSOLE) output("stderr", line.endsWith("\n") ? line : `${line}\n`);
    const driver = findModule("strlog", true);
    let delivered = true;
    for (const { module, on, rq } of driver === null ? [] : instances()) {
      if (module !== driver || !on) continue;
      const mp = rq.q_flag & QFULL ? null : blockOf(M_PROTO, new Uint8Array(LogCtl.size));
      if (mp === null || (mp.b_cont = blockOf(M_DATA, encoder.encode(`${line}\0`))) === null) {
        freemsg(mp);
        delivered = false;
        continue;
      }
      const times = { ltime: control.now, ttime: Math.floor(control.now / HZ) };
      Object.assign(LogCtl.at(mp.b_rptr), { mid, sid, level, flags, ...times });
      putq(rq, mp);
    }
    return delivered;
  },
);
