/**
 * The system calls, as a process sees them.
 *
 * @module
 */
import { utility } from "../ddi/utility.ts";
import { FREAD, FWRITE, HZ, O_RDWR } from "../model/constants.ts";
import { EBADF, EFAULT, EINVAL, ENOTTY, ENXIO } from "../model/errno.ts";
import type { Process } from "../model/kernel_structs.ts";
import { MSG_ANY, MSG_BAND } from "../model/stropts.ts";
import { raiseInterrupt } from "../os/interrupt.ts";
import { output } from "../os/output.ts";
import { settle } from "../os/process.ts";
import { findModule } from "../streams/switch.ts";
import { type Bytes, bytesOf } from "./blocks.ts";
import { getmsg, getpmsg, type PartLimits, type Received } from "./getmsg.ts";
import { ioctl } from "./ioctl.ts";
import type { IoctlArguments, IoctlResult } from "./ioctl_types.ts";
import { openStream } from "./open.ts";
import { pipe } from "./pipe.ts";
import { poll, type PollFd } from "./poll.ts";
import { alarm, kill, pause, setIgnored, setuid, sleepTicks } from "./process_calls.ts";
import { read, readInto } from "./read.ts";
import { fail } from "./sys_error.ts";
import { Gate, type SignalHandler } from "./syscall.ts";
import { putmsg, putpmsg, write } from "./write.ts";
import * as files from "./files.ts";

const print = utility("print", output);

function partOf(content: Bytes | null): Uint8Array | null {
  return content === null || content === undefined ? null : bytesOf(content) ?? fail(EFAULT);
}

function readCall(process: Process, fd: number, count: number): Uint8Array | Promise<Uint8Array> {
  if (!(Number.isInteger(count) && count >= 0)) fail(EINVAL);
  if (files.standardOf(process, fd) === 0) return new Uint8Array();
  if (files.isStandard(process, fd)) fail(EBADF);
  return read(files.fileOf(process, fd, FREAD), count);
}

function readIntoCall(process: Process, fd: number, buffer: Uint8Array): number | Promise<number> {
  if (files.standardOf(process, fd) === 0) return 0;
  if (files.isStandard(process, fd)) fail(EBADF);
  const file = files.fileOf(process, fd, FREAD);
  return readInto(file, buffer instanceof Uint8Array ? buffer : fail(EFAULT));
}

function writeCall(process: Process, fd: number, content: Bytes): number | Promise<number> {
  const bytes = bytesOf(content) ?? fail(EFAULT);
  const standard = files.standardOf(process, fd);
  if (standard === undefined) return write(files.fileOf(process, fd, FWRITE), bytes);
  output(standard === 1 ? "stdout" : standard === 2 ? "stderr" : fail(EBADF), bytes);
  return bytes.length;
}

/** One process's system calls. Each must be awaited, and throws a SysError when it fails. */
export class Sys {
  readonly #gate: Gate;

  constructor(process: Process) {
    this.#gate = new Gate(process);
  }

  /** The process's number: its place in the scenario, from 1. */
  get pid(): number {
    return this.#gate.process.pid;
  }

  /** Opens /dev/NAME as a clone, or /dev/NAME3 as minor 3, and returns a descriptor. */
  open(path: string, flags: number = O_RDWR): Promise<number> {
    return this.#gate.call("open", async (process) => {
      files.freeDescriptor(process);
      const flag = files.fileFlags(flags);
      return files.addFile(process, await openStream(path, flag), flag);
    });
  }

  /** Closes a descriptor. The last close of a stream lets it drain and then dismantles it. */
  close(fd: number): Promise<void> {
    return this.#gate.call("close", files.closeFile, fd);
  }

  /** Makes a pipe, and returns its two ends. Each can be read and written. */
  pipe(): Promise<[number, number]> {
    return this.#gate.call("pipe", pipe);
  }

  /** Returns another descriptor for the same open file. */
  dup(fd: number): Promise<number> {
    return this.#gate.call("dup", (process) => files.fcntl(process, fd, files.F_DUPFD, 0));
  }

  /** F_GETFL, F_SETFL with O_NONBLOCK or O_NDELAY, or F_DUPFD. */
  fcntl(fd: number, command: number, argument: number = 0): Promise<number> {
    return this.#gate.call("fcntl", (process) => files.fcntl(process, fd, command, argument));
  }

  /** Whether an open descriptor is a stream. All are but the three standard ones. */
  isastream(fd: number): Promise<boolean> {
    return this.#gate.call(
      "isastream",
      (process) => !files.isStandard(process, fd) && files.fileOf(process, fd) !== null,
    );
  }

  /** Reads up to `count` bytes. */
  read(fd: number, count: number): Promise<Uint8Array> {
    return this.#gate.call("read", readCall, fd, count);
  }

  /** Reads into a buffer, and returns how many bytes came. */
  readInto(fd: number, buffer: Uint8Array): Promise<number> {
    return this.#gate.call("read", readIntoCall, fd, buffer);
  }

  /** Reads up to `count` bytes as UTF-8 text. */
  async readText(fd: number, count: number): Promise<string> {
    return new TextDecoder().decode(await this.read(fd, count));
  }

  /** Writes, and returns how many bytes went. */
  write(fd: number, content: Bytes): Promise<number> {
    return this.#gate.call("write", writeCall, fd, content);
  }

  /** Sends one message; with RS_HIPRI, a high-priority one. A part that is null is absent. */
  putmsg(fd: number, control: Bytes | null, data: Bytes | null, flags: number = 0): Promise<void> {
    return this.#gate.call(
      "putmsg",
      (process) => putmsg(files.fileOf(process, fd, FWRITE), partOf(control), partOf(data), flags),
    );
  }

  /** Sends one message in a band, or with MSG_HIPRI a high-priority one. */
  putpmsg(
    fd: number,
    control: Bytes | null,
    data: Bytes | null,
    band: number,
    flags: number = MSG_BAND,
  ): Promise<void> {
    return this.#gate.call("putpmsg", (process) => {
      const file = files.fileOf(process, fd, FWRITE);
      return putpmsg(file, partOf(control), partOf(data), band, flags);
    });
  }

  /** Takes the first message, or as much of it as `limits` allow; with RS_HIPRI, only an urgent one. */
  getmsg(fd: number, flags: number = 0, limits: PartLimits = {}): Promise<Received> {
    return this.#gate.call(
      "getmsg",
      (process) => getmsg(files.fileOf(process, fd, FREAD), flags, limits),
    );
  }

  /** Like getmsg. MSG_ANY takes anything, MSG_BAND `band` or above, and MSG_HIPRI only the urgent. */
  getpmsg(
    fd: number,
    band: number = 0,
    flags: number = band === 0 ? MSG_ANY : MSG_BAND,
    limits: PartLimits = {},
  ): Promise<Received> {
    return this.#gate.call(
      "getpmsg",
      (process) => getpmsg(files.fileOf(process, fd, FREAD), band, flags, limits),
    );
  }

  /** Sets each `revents`, and returns how many are not 0. A negative time limit means none. */
  poll(fds: PollFd[], milliseconds: number = -1): Promise<number> {
    return this.#gate.call("poll", async (process) => {
      const ready = await poll(process, fds, milliseconds);
      if (ready === 0) this.#gate.markFutile();
      return ready;
    });
  }

  /** Controls a stream. A command that the head does not know goes downstream, transparently. */
  ioctl<C extends number>(
    fd: number,
    command: C,
    ...[argument]: IoctlArguments<C>
  ): Promise<IoctlResult<C>> {
    return this.#gate.call("ioctl", (process) => {
      const file = files.isStandard(process, fd) ? fail(ENOTTY) : files.fileOf(process, fd);
      return ioctl(process, file, command, argument) as IoctlResult<C>;
    });
  }

  /** Sleeps for seconds of virtual time. Returns those that a signal has cut off, rounded up. */
  sleep(seconds: number): Promise<number> {
    return this.#gate.call(
      "sleep",
      async (process) => Math.ceil(await sleepTicks(process, seconds * HZ) / HZ),
    );
  }

  /** Like sleep, in ticks of 10 ms. They pass only while no CPU has work. */
  sleepTicks(ticks: number): Promise<number> {
    return this.#gate.call("sleep", sleepTicks, ticks);
  }

  /** Sleeps until a signal comes, and then fails with EINTR. */
  pause(): Promise<void> {
    return this.#gate.call("pause", pause);
  }

  /** Sets a signal's handler. With null, as at first, the signal only ends a sleep with EINTR. */
  signal(signal: number, handler: SignalHandler | "ignore" | null): Promise<void> {
    return this.#gate.call("signal", (process) => {
      setIgnored(process, signal, handler === "ignore");
      if (typeof handler === "function") this.#gate.handlers.set(signal, handler);
      else this.#gate.handlers.delete(signal);
    });
  }

  /** Sends a signal to a process. */
  kill(pid: number, signal: number): Promise<void> {
    return this.#gate.call("kill", kill, pid, signal);
  }

  /** Asks for SIGALRM after some seconds, or with 0 for none. Returns what was left of the last. */
  alarm(seconds: number): Promise<number> {
    return this.#gate.call("alarm", alarm, seconds);
  }

  /** Gives up privilege, for good. Every process starts as user 0. */
  setuid(uid: number): Promise<void> {
    return this.#gate.call("setuid", setuid, uid);
  }

  /** Lets other tasks have the CPU. A loop that polls shared state must call it. */
  yield(): Promise<void> {
    return this.#gate.call("yield", () => this.#gate.markFutile());
  }

  /** Waits until nothing else can run. All that has happened is then ordered before the caller. */
  settle(): Promise<void> {
    return this.#gate.call("settle", () => settle());
  }

  /** Acts as a driver's device, and raises its interrupt. Fails with ENXIO if it has no handler. */
  interrupt(driver: string): Promise<void> {
    return this.#gate.call("interrupt", () => {
      if (!raiseInterrupt(findModule(driver, true) ?? fail(ENXIO))) fail(ENXIO);
    });
  }

  /** Prints a line on the scenario's standard output. */
  print(...values: unknown[]): void {
    print("stdout", `${values.join(" ")}\n`);
  }
}
