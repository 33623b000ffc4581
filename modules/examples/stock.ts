/**
 * Every stock driver and module at work, with streams that processes share and change under one
 * another. It is correct on every platform, on any number of CPUs, and whatever faults strike.
 *
 *     qsafe fuzz modules/examples/stock.ts --faults all --cpus 4
 */
import {
  ASSERT,
  FLUSHRW,
  I_ERRLOG,
  I_FLUSH,
  I_FLUSHBAND,
  I_LINK,
  I_LIST,
  I_PLINK,
  I_POP,
  I_PUNLINK,
  I_PUSH,
  I_STR,
  I_UNLINK,
  LOOP_SET,
  majorOf,
  O_NONBLOCK,
  O_RDWR,
  POLLIN,
  POLLOUT,
  restarting,
  SAD_VML,
  SAP_ONE,
  scenario,
  setAutopush,
  SL_ERROR,
  strlog,
  type Sys,
  SysError,
  TMX_BIND,
} from "qsafe";

/** Enough to fill a queue with the usual marks in two messages. */
const SIZE = 256;
const BANDS = [0, 1, 0, 0, 1, 1, 0];

interface Streams {
  /** tmx over qmod over loop, joined to `far`. */
  near: number;
  far: number;
  /** lo, which processes change while data flows. */
  churned: number;
}

async function send(sys: Sys, fd: number, bands: number[]): Promise<void> {
  for (const [number, band] of bands.entries()) {
    await restarting(() => sys.putpmsg(fd, null, new Uint8Array(SIZE).fill(number), band));
  }
}

async function receive(sys: Sys, fd: number, bands: number[]): Promise<void> {
  const due = new Set(bands.keys());
  while (due.size > 0) {
    const { data, band } = await restarting(() => sys.getpmsg(fd));
    const next = [...due].find((number) => bands[number] === band);
    ASSERT(data?.length === SIZE && data[0] === next, "each band keeps its order");
    due.delete(data[0]);
  }
}

/** A signal may interrupt the wait for an answer, after the driver has acted. */
async function join(sys: Sys, fd: number, minor: number): Promise<void> {
  await sys.ioctl(fd, LOOP_SET, minor).catch(() => sys.settle());
}

function ignoreFailure(error: unknown): void {
  if (!(error instanceof SysError)) throw error;
}

async function useTimedLoopback(sys: Sys): Promise<void> {
  ASSERT(setAutopush({ command: SAP_ONE, major: majorOf("sp"), modules: ["nullmod"] }) === 0);
  const fd = await sys.open(`/dev/clone${majorOf("sp")}`);
  ASSERT((await sys.ioctl(fd, I_LIST)).join() === "nullmod,sp", "autopush follows a clone open");
  await send(sys, fd, [0, 1, 0]);
  await receive(sys, fd, [0, 1, 0]);
  await send(sys, fd, [0]);
  await sys.ioctl(fd, I_FLUSH, FLUSHRW);
  await send(sys, fd, [0]);
  await sys.close(fd);
}

async function usePipe(sys: Sys): Promise<void> {
  const [left, right] = await sys.pipe();
  await sys.ioctl(left, I_PUSH, "pipemod");
  await sys.write(left, "stale");
  await sys.ioctl(right, I_FLUSH, FLUSHRW);
  await sys.write(left, "fresh");
  await sys.close(left);
  ASSERT(await sys.readText(right, 99) === "fresh", "a flush crosses the pipe");
}

async function administer(sys: Sys): Promise<void> {
  const sad = await sys.open("/dev/sad");
  const request = { command: SAD_VML, data: "qmod".padEnd(9, "\0") };
  ASSERT((await restarting(() => sys.ioctl(sad, I_STR, request))).value === 0, "qmod is a module");
  const log = await sys.open("/dev/strlog");
  await sys.ioctl(log, I_STR, { command: I_ERRLOG }).catch(ignoreFailure);
  strlog(1, 0, 0, SL_ERROR, "trouble");
  await sys.poll([{ fd: log, events: POLLIN }], 0);
}

export default scenario({
  async setup(sys: Sys): Promise<Streams> {
    const [lower, far] = [await sys.open("/dev/loop0"), await sys.open("/dev/loop1")];
    await join(sys, lower, 1);
    await sys.ioctl(lower, I_PUSH, "qmod");
    const near = await sys.open("/dev/tmx");
    await sys.ioctl(near, I_LINK, lower);
    await sys.close(lower);
    return { near, far, churned: await sys.open("/dev/lo0", O_RDWR | O_NONBLOCK) };
  },
  processes: {
    async sender(sys: Sys, { near, churned }: Streams): Promise<void> {
      await send(sys, near, BANDS);
      for (const band of BANDS) {
        await sys.putpmsg(churned, null, new Uint8Array(SIZE), band).catch(ignoreFailure);
      }
      await receive(sys, near, BANDS);
    },
    async echoer(sys: Sys, { near, far, churned }: Streams): Promise<void> {
      await sys.close(near);
      await receive(sys, far, BANDS);
      await sys.getmsg(churned).catch(ignoreFailure);
      await send(sys, far, BANDS);
      const { data } = await restarting(() => sys.getmsg(far));
      ASSERT(data?.length === 0, "the far end is hung up once the multiplexor closes");
    },
    async plumber(sys: Sys, { near, churned }: Streams): Promise<void> {
      await sys.close(near);
      await sys.ioctl(churned, I_PUSH, "qmod");
      await sys.ioctl(churned, I_FLUSHBAND, { band: 1, sides: FLUSHRW });
      const [first, second] = [await sys.open("/dev/tmx"), await sys.open("/dev/tmx")];
      const id = await sys.ioctl(first, I_LINK, churned);
      await restarting(() => sys.ioctl(second, TMX_BIND, id));
      await send(sys, second, [0]);
      await sys.ioctl(first, I_UNLINK, id);
      await sys.ioctl(churned, I_POP);
      await sys.ioctl(second, I_PUNLINK, await sys.ioctl(first, I_PLINK, churned));
      await sys.poll([{ fd: churned, events: POLLOUT }], 0);
    },
    async tourist(sys: Sys, { near }: Streams): Promise<void> {
      await sys.close(near);
      await useTimedLoopback(sys);
      await usePipe(sys);
      await administer(sys);
    },
  },
});
