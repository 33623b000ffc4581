/**
 * A process that takes the steps of a workload. Any system call may fail, and none of that is a fault.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { findFile } from "../../runtime/head/files.ts";
import { type Sys, SysError } from "../../runtime/head/mod.ts";
import { EAGAIN, EBADMSG, EBUSY, EINTR, ENOMEM, ENOSR } from "../../runtime/model/errno.ts";
import { type Instance, Trait } from "../../runtime/model/kernel_structs.ts";
import { currentProcess, postSignal } from "../../runtime/os/process.ts";
import { instances } from "../../runtime/streams/instance.ts";
import type { Checks } from "./checks.ts";
import { currentWorkload } from "./current.ts";
import { drain } from "./drain.ts";
import { inKernel, steer } from "./in_kernel.ts";
import { buildMessage, dataOf, isTraffic, withTwin } from "./messages.ts";
import { isSubject } from "./subjects.ts";
import { isDevice, receive, setMode } from "./test_driver.ts";
import { orderFor } from "./upper_module.ts";
import {
  type IoctlStep,
  type OpenStep,
  type Shape,
  TEST_DRIVER,
  UPPER_MODULE,
  type WorkloadStep,
} from "./workload.ts";
import { Doing, workloadState } from "./workload_state.ts";
import * as s from "../../runtime/model/stropts.ts";

const NO_FILE = -1;
/** After one of these, another way of opening would fare no better. */
const PASSING_TROUBLES = [EAGAIN, EBUSY, EINTR, ENOMEM, ENOSR];
/** The least memory that a transparent ioctl points at, since its size is the module's secret. */
const USER_BUFFER_BYTES = 256;
const POLL_MS = 20;

/** The errno of a system call, or 0. */
async function errnoOf(call: unknown): Promise<number> {
  try {
    await call;
    return 0;
  } catch (error) {
    if (error instanceof SysError) return error.errno;
    throw error;
  }
}

/** The instances on the stream of one of this process's descriptors. The caller is in the kernel. */
function membersOf(fd: number): Instance[] {
  const stream = findFile(currentProcess(), fd)?.stream;
  return instances().filter((each) => each.stream === stream);
}

function needsUpperModule({ type, blocks, shared, control, data }: Shape): boolean {
  if (!isTraffic(type) || blocks !== undefined || shared) return true;
  // The stream head would refuse it, or send nothing.
  return type !== c.M_DATA ? control === undefined : data === undefined;
}

/** One process of a workload. */
export class Actor {
  /** The stream that it has open. */
  fd: number = NO_FILE;
  readonly #sys: Sys;
  readonly #checks: Checks | undefined;
  /** The streams that it has linked below that one, and the ids of the links. */
  readonly #links: { fd: number; id: number }[] = [];
  #serial: number;

  constructor(sys: Sys, checks: Checks | undefined) {
    this.#sys = sys;
    this.#checks = checks;
    this.#serial = 17 * sys.pid;
  }

  /** Takes steps, and leaves what is still open to its exit. */
  async perform(steps: readonly WorkloadStep[]): Promise<void> {
    for (const step of steps) {
      const count = "count" in step && step.do !== "receive" ? step.count : 1;
      for (let done = 0; done < count && !workloadState.abandoned; done++) {
        if (this.fd === NO_FILE && step.do !== "open") break;
        workloadState.beats++;
        if (await errnoOf(this.#take(step)) !== 0) break;
      }
    }
    this.#doing(Doing.Closing);
  }

  #doing(what: Doing): void {
    workloadState.doing.set(this.#sys.pid, what);
  }

  #take(step: WorkloadStep): Promise<unknown> | void {
    const [sys, fd] = [this.#sys, this.fd];
    this.#doing(Doing.Asking);
    switch (step.do) {
      case "open":
        return this.#open(step);
      case "close":
        return this.#close();
      case "write":
        return this.#write(step.message);
      case "receive":
        return this.#receive(step.message, step.count);
      case "read":
        return this.#read(step.size);
      case "poll":
        return sys.poll([{ fd, events: s.POLLIN | s.POLLPRI | s.POLLOUT }], POLL_MS);
      case "flush":
        return step.band === undefined
          ? sys.ioctl(fd, s.I_FLUSH, step.how)
          : sys.ioctl(fd, s.I_FLUSHBAND, { band: step.band, sides: step.how });
      case "ioctl":
        return this.#ioctl(step);
      case "push":
        return sys.ioctl(fd, s.I_PUSH, step.module);
      case "pop":
        this.#doing(Doing.Closing);
        return sys.ioctl(fd, s.I_POP);
      case "device":
        return steer(() => this.#devices().forEach((device) => setMode(device, step.mode)));
      case "sleep":
        return sys.sleepTicks(step.ticks);
      case "interrupt":
        return sys.interrupt(step.driver);
      case "exhaust":
        return this.#exhaust(step.driver, step.minors);
      case "link":
        return this.#link(step);
      case "unlink":
        return this.#unlink();
      case "drain":
        return inKernel(() => drain(() => this.#members(), this.#checks));
    }
  }

  #members(): Instance[] {
    return [this.fd, ...this.#links.map(({ fd }) => fd)].flatMap(membersOf);
  }

  #devices(): Instance[] {
    return this.#members().filter(isDevice);
  }

  /** Opens a driver as asked, or failing that in any way that it accepts. */
  async #openDriver({ driver, minor, nonblock }: OpenStep): Promise<number> {
    const paths = minor === undefined ? ["", this.#sys.pid - 1] : [minor, ""];
    for (const mode of [c.O_RDWR, c.O_WRONLY, c.O_RDONLY]) {
      for (const path of paths) {
        try {
          return await this.#sys.open(
            `/dev/${driver}${path}`,
            mode | (nonblock ? c.O_NONBLOCK : 0),
          );
        } catch (error) {
          if (!(error instanceof SysError)) throw error;
          workloadState.refusal = error.errno;
          if (PASSING_TROUBLES.includes(error.errno)) return NO_FILE;
        }
      }
    }
    return NO_FILE;
  }

  #configure(fd: number, { mode = "sink", direct, tight }: Partial<Omit<OpenStep, "do">>): void {
    for (const instance of membersOf(fd)) {
      const isHead = instance === instance.stream.head;
      if (isDevice(instance)) setMode(instance, mode, direct === true);
      if (!tight || !(isHead || isDevice(instance))) continue;
      const q = isHead ? instance.rq : instance.rq.q_other;
      if (q.q_first === null) [q.q_hiwat, q.q_lowat] = [2, 1];
    }
  }

  async #open(step: OpenStep): Promise<void> {
    await errnoOf(this.#close());
    this.#doing(Doing.Asking);
    const fd = this.fd = await this.#openDriver(step);
    if (fd === NO_FILE) return;
    let isBare = false;
    steer(() => {
      isBare = membersOf(fd).every(({ module }) => module === null || module.traits & Trait.Driver);
      this.#configure(fd, step);
    });
    if (!isBare) return;
    for (const name of step.push) {
      const errno = await errnoOf(this.#sys.ioctl(fd, s.I_PUSH, name));
      if (errno !== 0) workloadState.refusal = errno;
    }
    const prepare = this.#checks?.declaration.prepare;
    if (prepare === undefined) return;
    await prepare(this.#sys, fd);
    workloadState.prepared++;
  }

  async #exhaust(driver: string, minors: readonly (number | null)[]): Promise<void> {
    const open: number[] = [];
    for (const minor of minors) {
      if (workloadState.abandoned) break;
      workloadState.beats++;
      const opening = this.#sys.open(`/dev/${driver}${minor ?? ""}`, c.O_RDWR | c.O_NONBLOCK);
      const errno = await errnoOf(opening.then((fd) => open.push(fd)));
      if (errno === EINTR || (errno !== 0 && minor === null)) break;
    }
    this.#doing(Doing.Closing);
    for (const fd of open) await errnoOf(this.#sys.close(fd));
  }

  async #close(): Promise<void> {
    this.#doing(Doing.Closing);
    const open = [this.fd, ...this.#links.splice(0).map(({ fd }) => fd)];
    this.fd = NO_FILE;
    for (const fd of open) if (fd !== NO_FILE) await errnoOf(this.#sys.close(fd));
  }

  /** Whether an order would reach the upper module, and no module of the user's before that. */
  #mayOrder(): boolean {
    // Another process could pop it meanwhile, and the order would then be a message of our making.
    if (this.#checks?.declaration.onlyMine && currentWorkload().processes.length > 1) return false;
    let isFirst = false;
    steer(() => {
      const top = membersOf(this.fd)
        .findLast(({ module }) => isSubject(module) || moduleName(module) === UPPER_MODULE);
      isFirst = top !== undefined && !isSubject(top.module);
    });
    return isFirst;
  }

  #write(shape: Shape): Promise<unknown> | void {
    const [sys, fd, serial] = [this.#sys, this.fd, this.#serial++];
    const { type, band = 0 } = shape;
    const send = (control: Uint8Array | null, data: Uint8Array | null): Promise<void> =>
      type >= c.QPCTL || band === 0
        ? sys.putmsg(fd, control, data, type >= c.QPCTL ? s.RS_HIPRI : 0)
        : sys.putpmsg(fd, control, data, band);
    this.#doing(Doing.Writing);
    if (needsUpperModule(shape)) {
      if (this.#mayOrder()) return send(orderFor(shape, serial), null);
      if (!isTraffic(type)) return;
    }
    const data = dataOf(shape, serial);
    if (type === c.M_DATA && band === 0 && data?.length) return sys.write(fd, data);
    return send(type === c.M_DATA ? null : Uint8Array.from(shape.control ?? []), data);
  }

  #receive(shape: Shape, count: number): Promise<void> | void {
    let isPending = false;
    steer(() => {
      for (const device of this.#devices()) {
        for (let done = 0; done < count; done++) {
          const mp = buildMessage(shape, dataOf(shape, this.#serial++));
          for (const each of withTwin(mp, shape.shared)) receive(device, each);
        }
        isPending = true;
      }
    });
    if (isPending) return this.#sys.interrupt(TEST_DRIVER);
  }

  async #read(size: number | undefined): Promise<void> {
    this.#doing(Doing.Reading);
    try {
      await (size === undefined ? this.#sys.getmsg(this.fd) : this.#sys.read(this.fd, size));
    } catch (error) {
      if (!(error instanceof SysError && error.errno === EBADMSG && size !== undefined)) {
        throw error;
      }
      await this.#sys.getmsg(this.fd);
    }
  }

  #ioctl({ command, data, transparent, interrupted }: IoctlStep): Promise<unknown> {
    if (interrupted) steer(() => postSignal(currentProcess(), s.SIGALRM));
    if (!transparent) {
      return this.#sys.ioctl(this.fd, s.I_STR, { command, data: data && Uint8Array.from(data) });
    }
    const buffer = new Uint8Array(Math.max(USER_BUFFER_BYTES, data?.length ?? 0));
    buffer.set(data ?? []);
    return this.#sys.ioctl(this.fd, command, data === undefined ? 0 : buffer);
  }

  async #link(step: WorkloadStep & { do: "link" }): Promise<void> {
    const link = { fd: await this.#sys.open(`/dev/${TEST_DRIVER}`), id: s.MUXID_ALL };
    this.#links.push(link);
    steer(() => this.#configure(link.fd, step));
    link.id = await this.#sys.ioctl(this.fd, s.I_LINK, link.fd);
  }

  async #unlink(): Promise<void> {
    const link = this.#links.shift();
    if (link === undefined) return;
    await errnoOf(this.#sys.ioctl(this.fd, s.I_UNLINK, link.id));
    this.#doing(Doing.Closing);
    await this.#sys.close(link.fd);
  }
}
