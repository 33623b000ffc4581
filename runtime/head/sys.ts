/**
 * The system calls, as a process sees them.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { FNDELAY, FNONBLOCK, FREAD, FWRITE, HZ, O_RDWR } from "../constants.ts";
import { utility } from "../ddi/utility.ts";
import { EINTR, EINVAL, ENXIO } from "../errno.ts";
import { raiseInterrupt } from "../interrupt.ts";
import { output } from "../output.ts";
import { type Process, sleepOn, Wake } from "../process.ts";
import { settle } from "../scenario.ts";
import { I_POP, I_PUSH } from "../stropts.ts";
import { findModule } from "../switch.ts";
import { addFile, closeFile, fileOf, freeDescriptor } from "./files.ts";
import { openStream, pop, push } from "./open.ts";
import { poll, type PollFd } from "./poll.ts";
import { getmsg, read, type Received } from "./read.ts";
import { fail } from "./sys_error.ts";
import { syscall } from "./syscall.ts";
import { putmsg, write } from "./write.ts";

/** Bytes to send. Text goes as UTF-8. */
export type Bytes = Uint8Array | string;

const encoder = new TextEncoder();

function bytesOf(content: Bytes): Uint8Array {
  return typeof content === "string" ? encoder.encode(content) : content;
}

const print = utility("print", output);

/** One process's system calls. Each must be awaited, and throws a SysError when it fails. */
export class Sys {
  readonly #process: Process;

  constructor(process: Process) {
    this.#process = process;
  }

  /** The process's number: its place in the scenario, from 1. */
  get pid(): number {
    return this.#process.pid;
  }

  /** Opens /dev/NAME as a clone, or /dev/NAME3 as minor 3, and returns a descriptor. */
  open(path: string, flags: number = O_RDWR): Promise<number> {
    return syscall(this.#process, "open", async () => {
      freeDescriptor(this.#process);
      const flag = (flags & 3) + 1 & (FREAD | FWRITE) | flags & (FNDELAY | FNONBLOCK);
      return addFile(this.#process, await openStream(path, flag), flag);
    });
  }

  /** Closes a descriptor. The last close of a stream lets it drain and then dismantles it. */
  close(fd: number): Promise<void> {
    return syscall(this.#process, "close", () => closeFile(this.#process, fd));
  }

  /** Reads up to `count` bytes. */
  read(fd: number, count: number): Promise<Uint8Array> {
    return syscall(this.#process, "read", async () => {
      const buffer = new Uint8Array(count);
      return buffer.subarray(0, await read(fileOf(this.#process, fd, FREAD), buffer));
    });
  }

  /** Reads up to `count` bytes as UTF-8 text. */
  async readText(fd: number, count: number): Promise<string> {
    return new TextDecoder().decode(await this.read(fd, count));
  }

  /** Writes, and returns how many bytes went. */
  write(fd: number, content: Bytes): Promise<number> {
    return syscall(
      this.#process,
      "write",
      () => write(fileOf(this.#process, fd, FWRITE), bytesOf(content)),
    );
  }

  /** Sends one message. A part that is null is absent. */
  putmsg(fd: number, control: Bytes | null, data: Bytes | null, flags: number = 0): Promise<void> {
    return syscall(this.#process, "putmsg", () => {
      const file = fileOf(this.#process, fd, FWRITE);
      return putmsg(
        file,
        control === null ? null : bytesOf(control),
        data === null ? null : bytesOf(data),
        flags,
      );
    });
  }

  /** Takes one message; with RS_HIPRI, only a high-priority one. */
  getmsg(fd: number, flags: number = 0): Promise<Received> {
    return syscall(this.#process, "getmsg", () => getmsg(fileOf(this.#process, fd, FREAD), flags));
  }

  /** Sets each `revents`, and returns how many are not 0. A negative time limit means none. */
  poll(fds: PollFd[], milliseconds: number = -1): Promise<number> {
    return syscall(
      this.#process,
      "poll",
      () => poll(this.#process, fds, milliseconds),
      (ready) => ready === 0,
    );
  }

  /** Controls a stream. */
  ioctl(fd: number, command: number, argument?: unknown): Promise<number> {
    return syscall(this.#process, "ioctl", async () => {
      const { stream, flags } = fileOf(this.#process, fd);
      if (command === I_PUSH) await push(stream!, String(argument), flags);
      else if (command === I_POP) await pop(stream!, flags);
      else fail(EINVAL);
      return 0;
    });
  }

  /** Sleeps for some seconds of virtual time, which pass only while no CPU has work. */
  sleep(seconds: number): Promise<void> {
    return syscall(this.#process, "sleep", async () => {
      await sleepOn(0, "its sleep to end", { ticks: Math.max(1, Math.ceil(seconds * HZ)) });
    });
  }

  /** Sleeps until a signal comes. */
  pause(): Promise<void> {
    return syscall(this.#process, "pause", async () => {
      while (
        await sleepOn(0, "a signal", { ticks: NEVER, interruptible: true }) !== Wake.Signalled
      );
      fail(EINTR);
    });
  }

  /** Lets other tasks have the CPU. A loop that polls shared state must call it. */
  yield(): Promise<void> {
    return syscall(this.#process, "yield", () => {}, () => true);
  }

  /** Waits until nothing else can run. All that has happened is then ordered before the caller. */
  settle(): Promise<void> {
    return syscall(this.#process, "settle", settle);
  }

  /** Acts as a driver's device, and raises its interrupt. Fails with ENXIO if it has no handler. */
  interrupt(driver: string): Promise<void> {
    return syscall(this.#process, "interrupt", () => {
      if (!raiseInterrupt(findModule(driver, true) ?? fail(ENXIO))) fail(ENXIO);
    });
  }

  /** Prints a line on the scenario's standard output. */
  print(...values: unknown[]): void {
    print("stdout", `${values.join(" ")}\n`);
  }
}
