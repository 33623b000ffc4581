import { control, local } from "../../../cpu/state.ts";
import { bytesOfInteger, WORD_BYTES } from "../../../cpu/words.ts";
import { MAX_FILES } from "../../head/files.ts";
import { type Sys, SysError } from "../../head/mod.ts";
import { HZ } from "../../model/constants.ts";
import { EINTR, EINVAL } from "../../model/errno.ts";
import { SIGALRM } from "../../model/stropts.ts";
import { errorName } from "../library/errors.ts";
import { IoVec, TimeSpec, TimeVal } from "../library/kernel_structs.ts";
import { PollFd, SigAction } from "../library/user_structs.ts";
import type { Library, Result } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import type { ProgramContext } from "./context.ts";
import { ioctl } from "./ioctl.ts";
import { UserData } from "./user_data.ts";

type SystemCall = (sys: Sys, ...words: number[]) => Promise<Result> | Result;
type SystemCalls = Record<string, SystemCall>;

const SIG_DFL = 0;
const SIG_IGN = -2;
const NANOSECONDS_PER_TICK = 1e9 / HZ;

/** The system calls. Each returns -1 and sets errno when it fails. */
export function systemCalls(context: ProgramContext, onCall: () => void): Library {
  const { memory } = context;
  const user = new UserData(memory);
  const calls = {
    ...fileCalls(user),
    ...messageCalls(user),
    ...clockCalls(user),
    ...processCalls(context, user),
  };
  const wrap = (name: string, call: SystemCall) => async (...words: number[]): Promise<Result> => {
    const site = local.site;
    onCall();
    try {
      return await call(context.state.sys, ...words);
    } catch (error) {
      if (!(error instanceof SysError)) throw error;
      memory.store(memory.variable("errno"), error.errno);
      context.state.lastFailure = [site, `${name}() failed here with ${errorName(error.errno)}`];
      return -1;
    }
  };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, wrap(name, call)]));
}

function fileCalls(user: UserData): SystemCalls {
  function buffers(vectors: number, count: number): Uint8Array[] {
    if (count <= 0) throw new SysError(EINVAL);
    user.bytes(vectors, count * IoVec.size);
    return Array.from({ length: count }, (_, index) => {
      const { iov_base, iov_len } = user.read(IoVec, vectors + index * IoVec.size);
      return user.bytes(iov_base, iov_len);
    });
  }
  return {
    open: (sys, path, flags) => sys.open(user.text(path), flags),
    close: (sys, fd) => sys.close(fd),
    dup: (sys, fd) => sys.dup(fd),
    fcntl: (sys, fd, command, argument) => sys.fcntl(fd, command, argument),
    isastream: (sys, fd) => sys.isastream(fd),
    ioctl: (sys, fd, command, word) => ioctl(sys, user, fd, command, word),
    read: (sys, fd, buffer, size) => sys.readInto(fd, user.bytes(buffer, size)),
    write: (sys, fd, buffer, size) => sys.write(fd, user.bytes(buffer, size)),
    writev: (sys, fd, vectors, count) =>
      sys.write(fd, Uint8Array.from(buffers(vectors, count).flatMap((bytes) => [...bytes]))),
    async readv(sys, fd, vectors, count): Promise<number> {
      const targets = buffers(vectors, count);
      const bytes = await sys.read(fd, targets.reduce((sum, { length }) => sum + length, 0));
      let offset = 0;
      for (const target of targets) target.set(bytes.subarray(offset, offset += target.length));
      return bytes.length;
    },
    async pipe(sys, result): Promise<void> {
      user.words(result, 2);
      user.storeWords(result, ...await sys.pipe());
    },
    async poll(sys, array, count, milliseconds): Promise<number> {
      if (count >>> 0 > MAX_FILES) throw new SysError(EINVAL);
      const places = Array.from({ length: count }, (_, index) => array + index * PollFd.size);
      const fds = places.map((at) => ({ ...user.read(PollFd, at), revents: 0 }));
      const ready = await sys.poll(fds, milliseconds);
      fds.forEach(({ revents }, index) => user.write(PollFd, places[index], { revents }));
      return ready;
    },
  };
}

function messageCalls(user: UserData): SystemCalls {
  return {
    putmsg: (sys, fd, control, data, flags) =>
      sys.putmsg(fd, user.partToSend(control), user.partToSend(data), flags),
    putpmsg: (sys, fd, control, data, band, flags) =>
      sys.putpmsg(fd, user.partToSend(control), user.partToSend(data), band, flags),
    async getmsg(sys, fd, control, data, flags): Promise<number> {
      const message = await sys.getmsg(fd, user.words(flags, 1)[0], user.limits(control, data));
      user.storeMessage(control, data, message);
      user.storeWords(flags, message.flags);
      return message.more;
    },
    async getpmsg(sys, fd, control, data, band, flags): Promise<number> {
      const [[least], [kind]] = [user.words(band, 1), user.words(flags, 1)];
      const message = await sys.getpmsg(fd, least, kind, user.limits(control, data));
      user.storeMessage(control, data, message);
      user.storeWords(band, message.band);
      user.storeWords(flags, message.flags);
      return message.more;
    },
  };
}

function clockCalls(user: UserData): SystemCalls {
  /** A program that watches the clock must let it move. */
  async function now(sys: Sys): Promise<[seconds: number, nanoseconds: number]> {
    await sys.yield();
    return [Math.floor(control.now / HZ), control.now % HZ * NANOSECONDS_PER_TICK];
  }
  async function nap(sys: Sys, nanoseconds: number): Promise<void> {
    if (await sys.sleepTicks(Math.ceil(nanoseconds / NANOSECONDS_PER_TICK)) > 0) {
      throw new SysError(EINTR);
    }
  }
  return {
    sleep: (sys, seconds) => sys.sleep(seconds >>> 0),
    usleep: (sys, microseconds) => nap(sys, 1000 * (microseconds >>> 0)),
    nanosleep(sys, length): Promise<void> {
      const { tv_sec, tv_nsec } = user.read(TimeSpec, length);
      return nap(sys, 1e9 * tv_sec + tv_nsec);
    },
    async time(sys, result): Promise<number> {
      const [seconds] = await now(sys);
      if (result !== 0) user.bytes(result, WORD_BYTES).set(bytesOfInteger(seconds, WORD_BYTES));
      return seconds;
    },
    async gettimeofday(sys, result): Promise<void> {
      const [seconds, nanoseconds] = await now(sys);
      user.write(TimeVal, result, { tv_sec: seconds, tv_usec: nanoseconds / 1000 });
    },
    async clock_gettime(sys, _clock, result): Promise<void> {
      const [tv_sec, tv_nsec] = await now(sys);
      user.write(TimeSpec, result, { tv_sec, tv_nsec });
    },
    async gethrtime(sys): Promise<bigint> {
      const [seconds, nanoseconds] = await now(sys);
      return BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
    },
  };
}

function processCalls(context: ProgramContext, user: UserData): SystemCalls {
  async function signal(sys: Sys, number: number, handler: number): Promise<number> {
    const { signalHandlers } = context.state;
    const caught = (): unknown =>
      handler === SIG_DFL
        ? stop("assertion", `is killed by signal ${number}`)
        : context.callAsync(handler, number);
    await sys.signal(number, handler === SIG_IGN ? "ignore" : caught);
    const old = signalHandlers.get(number) ?? SIG_DFL;
    signalHandlers.set(number, handler);
    return old;
  }
  return {
    signal,
    sigset: signal,
    async sigaction(sys, number, action, previous): Promise<void> {
      const old = context.state.signalHandlers.get(number) ?? SIG_DFL;
      if (action !== 0) await signal(sys, number, user.read(SigAction, action).sa_handler);
      if (previous === 0) return;
      user.write(SigAction, previous, { sa_handler: old, sa_mask: 0, sa_flags: 0 });
    },
    sigemptyset: (_, set) => user.storeWords(set, 0),
    async alarm(sys, seconds): Promise<number> {
      // An alarm with no handler is a watchdog, which must not pass for an interrupted call.
      if (!context.state.signalHandlers.has(SIGALRM)) await signal(sys, SIGALRM, SIG_DFL);
      return await sys.alarm(seconds);
    },
    kill: (sys, pid, number) => sys.kill(pid, number),
    raise: (sys, number) => sys.kill(sys.pid, number),
    pause: (sys) => sys.pause(),
    sched_yield: (sys) => sys.yield(),
    getpid: (sys) => sys.pid,
    getuid: () => context.state.uid,
    geteuid: () => context.state.uid,
    async setuid(sys, uid): Promise<void> {
      await sys.setuid(uid);
      context.state.uid = uid;
    },
  };
}
