/**
 * What the stream head's tests share: a driver that they steer by hand, to see what the head sends
 * down and to send up what they like. It has no tests of its own.
 *
 * @module
 */
import { strictEqual } from "node:assert";
import * as q from "../../mod.ts";
import { type InlineOptions, passInline } from "../../props/testing.ts";

/** A message that has reached the driver. */
export interface Seen {
  type: number;
  band: number;
  flag: number;
  /** The bytes of each block. */
  blocks: number[][];
  /** The room before and after the bytes of its first block. */
  headroom: number;
  capacity: number;
}

/** How to dress a message that is sent up. */
export interface Extras {
  band?: number;
  flag?: number;
  /** The bytes of an M_DATA block behind the first. */
  data?: string;
}

/** The driver /dev/probe, and the test's hold on it. */
export class Probe {
  /** What has come down, but for flushes and ioctls when a test takes those. */
  readonly seen: Seen[] = [];
  /** Takes each M_IOCTL and M_IOCDATA. Without it they are refused. */
  onIoctl?: (wq: q.Queue, mp: q.Message) => void;
  /** Data stays on the write queue until {@linkcode release}. */
  holds = false;
  /** The read queue of the stream that was opened last. */
  rq!: q.Queue;
  readonly definition: q.Definition;

  constructor(extra: Partial<q.Declaration<null>> = {}) {
    this.definition = q.driver({
      name: "probe",
      flags: q.STR_MPSAFE | q.STR_NEW_OPEN,
      level: q.SQLVL_NOP,
      open: (rq: q.Queue): void => void (this.rq = rq),
      write: {
        put: (wq: q.Queue, mp: q.Message): void => this.#put(wq, mp),
        service: (wq: q.Queue): void => {
          while (!this.holds && wq.q_first !== null) q.freemsg(q.getq(wq));
        },
      },
      ...extra,
    });
  }

  #put(wq: q.Queue, mp: q.Message): void {
    const { db_type: type, db_base, db_lim } = mp.b_datap;
    const blocks: number[][] = [];
    for (let bp: q.Message | null = mp; bp !== null; bp = bp.b_cont) {
      blocks.push([...q.readBytes(bp)]);
    }
    const room = { headroom: mp.b_rptr - db_base, capacity: db_lim - db_base };
    this.seen.push({ type, band: mp.b_band, flag: mp.b_flag, blocks, ...room });
    if (this.onIoctl && (type === q.M_IOCTL || type === q.M_IOCDATA)) this.onIoctl(wq, mp);
    else if (this.holds && q.datamsg(type)) q.putq(wq, mp);
    else q.driverDefault(wq, mp);
  }

  /** Frees what the write queue holds. */
  release(): void {
    this.holds = false;
    q.qenable(q.WR(this.rq));
  }

  /** Sends a message up. */
  send(type: number, content: string | number[] = [], extras: Extras = {}): void {
    const mp = block(type, content);
    mp.b_band = extras.band ?? 0;
    mp.b_flag = extras.flag ?? 0;
    if (extras.data !== undefined) mp.b_cont = block(q.M_DATA, extras.data);
    q.putnext(this.rq, mp);
  }

  /** Sends an M_SETOPTS up. */
  setOptions(fields: Partial<q.StrOptions>): void {
    const mp = block(q.M_SETOPTS, new Array(q.StrOptions.size).fill(0));
    Object.assign(q.StrOptions.at(mp.b_rptr), fields);
    q.putnext(this.rq, mp);
  }
}

/** A block of a type that holds some bytes. */
export function block(type: number, content: string | number[]): q.Message {
  const bp = q.allocb(content.length, q.BPRI_MED)!;
  bp.b_datap.db_type = type;
  q.appendBytes(bp, content);
  return bp;
}

/** Asserts that a call fails with an errno. */
export async function fails(errno: number, call: Promise<unknown>): Promise<void> {
  const outcome = await call.then(() => "success", (error) => q.errnoName(error.errno));
  strictEqual(outcome, q.errnoName(errno));
}

/** Bytes as text. */
export function text(bytes: Uint8Array | null): string | null {
  return bytes && new TextDecoder().decode(bytes);
}

/** Takes all the memory that messages can have, and returns how to give it back. */
export function exhaustMemory(): () => void {
  const hoard: q.Message[] = [];
  for (let size = 1 << 22; size >= 0; size = size === 0 ? -1 : size >> 1) {
    for (let bp; (bp = q.allocb(size, q.BPRI_HI));) hoard.push(bp);
  }
  return (): void => hoard.forEach((bp) => q.freeb(bp));
}

type Options = InlineOptions & { driver?: Partial<q.Declaration<null>> };

/** A test whose one process has /dev/probe0 open. */
export function onProbe(
  name: string,
  body: (sys: q.Sys, fd: number, probe: Probe) => Promise<void>,
  { driver, ...options }: Options = {},
) {
  Deno.test(name, async () => {
    const probe = new Probe(driver);
    const modules: q.Definition[] = [probe.definition, ...options.modules ?? []];
    // Tests leave ioctls unanswered and writers refused on purpose.
    const allow = ["ioctl-reply", "stall"];
    await passInline(async (sys) => await body(sys, await sys.open("/dev/probe0"), probe), {
      allow,
      ...options,
      modules,
    });
  });
}
