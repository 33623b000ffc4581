/**
 * A process that takes the steps of a workload. Any system call may fail, and none of that is a fault.
 *
 * @module
 */
import { orderFault } from "../../cpu/strategies/fault_orders.ts";
import { servers } from "../../runtime/c/kernel/callers.ts";
import { prompt } from "../../runtime/memory/answers.ts";
import * as c from "../../runtime/model/constants.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { findFile } from "../../runtime/head/files.ts";
import { type Sys, SysError } from "../../runtime/head/mod.ts";
import { links } from "../../runtime/head/link.ts";
import { litter } from "../../runtime/memory/unset.ts";
import { unload } from "../../runtime/streams/unload.ts";
import { EAGAIN, EBADMSG, EBUSY, EINTR, ENOMEM, ENOSR, ETIME } from "../../runtime/model/errno.ts";
import { emit } from "../../runtime/model/events.ts";
import type { Link, Stream } from "../../runtime/model/head_structs.ts";
import { type Instance, kernel, Trait } from "../../runtime/model/kernel_structs.ts";
import { currentProcess, postSignal, yieldCpu } from "../../runtime/os/process.ts";
import { instances } from "../../runtime/streams/instance.ts";
import type { Checks } from "./checks.ts";
import { currentSteps, currentWorkload } from "./current.ts";
import { drain } from "./drain.ts";
import { inKernel, steer } from "./in_kernel.ts";
import { buildMessage, dataOf, isTraffic, withTwin } from "./messages.ts";
import { devicePath, type Minor, possibleOpens } from "./opening.ts";
import { provoke } from "./provoke.ts";
import { liveValue, offer, offerAnswer, withLiveValue } from "./live_values.ts";
import { isSubject, subjectModules } from "./subjects.ts";
import { configure, isDevice, receive, setMode } from "./test_driver.ts";
import { orderFor } from "./upper_module.ts";
import {
  type Device,
  type IoctlStep,
  type LinkStep,
  type MessageStep,
  needsStream,
  type OpenStep,
  type Shape,
  TEST_DRIVER,
  UPPER_MODULE,
  type WorkloadStep,
} from "./workload.ts";
import { Doing, stepWatcher, workloadState } from "./workload_state.ts";
import * as s from "../../runtime/model/stropts.ts";

/** After one of these, another way of opening would fare no better. */
const PASSING_TROUBLES = [EAGAIN, EBUSY, EINTR, ENOMEM, ENOSR];
/** The least memory that a transparent ioctl points at, since its size is the module's secret. */
const USER_BUFFER_BYTES = 256;
const POLL_MS = 20;
const PLAIN_USER = 100;

/** An open or a push that failed. */
export interface Refusal {
  name: string;
  isDriver: boolean;
  errno: number;
}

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

/** The stream of one of this process's descriptors. The caller is in the kernel. */
function streamOf(fd: number | undefined): Stream | undefined {
  return fd === undefined ? undefined : findFile(currentProcess(), fd)?.stream;
}

function membersOf(fd: number): Instance[] {
  const stream = streamOf(fd);
  return instances().filter((each) => each.stream === stream);
}

/** The links that any process may use, which are all of them if the setup makes one. */
function sharedLinks(): Link[] {
  return currentWorkload().setup?.some((step) => step.do === "link") ? links() : [];
}

function needsUpperModule({ type, blocks, splitAt, shared, control, data }: Shape): boolean {
  if (!isTraffic(type) || (blocks ?? splitAt) !== undefined || shared) return true;
  // The stream head would refuse it, or send nothing.
  return type !== c.M_DATA ? control === undefined : data === undefined;
}

/** One process of a workload. */
export class Actor {
  /** The descriptor of each stream that it has open. */
  readonly fds: (number | undefined)[] = [];
  /** Its opens and pushes that have failed, though another way of opening may then have worked. */
  readonly refusals: Refusal[] = [];
  /** Once it has more of those than this, it tries no other way. */
  patience: number = Infinity;
  readonly #sys: Sys;
  readonly #checks: Checks | undefined;
  /** The streams that it has opened to link below its own, and the ids of the links. */
  #links: { stream: number; fd: number; id: number }[] = [];
  /** The descriptors on which it has given up waiting for an ioctl. */
  readonly #unanswered = new Set<number>();
  #serial: number;
  #is32Bit = false;

  constructor(sys: Sys, checks: Checks | undefined) {
    this.#sys = sys;
    this.#checks = checks;
    this.#serial = 17 * sys.pid;
  }

  /** Takes steps, of which the first has this index in the workload. Returns the last errno, or 0. */
  async perform(steps: readonly WorkloadStep[], first: number): Promise<number> {
    let errno = 0;
    for (let index = first; index < first + steps.length; index++) {
      const step = steps[index - first];
      const count = "count" in step && step.do !== "receive" ? step.count : 1;
      workloadState.step = index;
      stepWatcher.begins?.(index, this.#serial);
      if (step.answers) steer(() => prompt(step.answers!));
      for (let done = 0; done < count && !workloadState.abandoned; done++) {
        if (this.fds[step.stream ?? 0] === undefined && needsStream(step)) break;
        workloadState.beats++;
        errno = await errnoOf(this.#take(step, index));
        if (errno === ETIME || (errno === EINTR && step.do !== "read" && step.do !== "write")) {
          this.#unanswered.add(this.fds[step.stream ?? 0]!);
        }
        if (errno !== 0) break;
      }
    }
    return errno;
  }

  /** Closes a stream, and those that it has linked below that. */
  async close(stream: number): Promise<void> {
    this.#doing(Doing.Closing);
    const below = this.#links.filter((link) => link.stream === stream).map(({ fd }) => fd);
    const open = [this.fds[stream], ...below];
    this.#links = this.#links.filter((link) => link.stream !== stream);
    this.fds[stream] = undefined;
    for (const fd of open) if (fd !== undefined) await errnoOf(this.#sys.close(fd));
  }

  #doing(what: Doing): void {
    workloadState.doing.set(this.#sys.pid, what);
  }

  #take(step: WorkloadStep, index: number): Promise<unknown> | void {
    const { stream = 0 } = step;
    const [sys, fd] = [this.#sys, this.fds[stream]!];
    this.#doing(Doing.Asking);
    switch (step.do) {
      case "open":
        return this.#open(stream, step, index);
      case "close":
        return this.close(stream);
      case "write":
        return this.#write(fd, step, index);
      case "receive":
        return this.#receive(stream, step);
      case "read":
        return this.#read(fd, step.size);
      case "poll":
        return sys.poll([{ fd, events: s.POLLIN | s.POLLPRI | s.POLLOUT }], POLL_MS);
      case "flush":
        return step.band === undefined
          ? sys.ioctl(fd, s.I_FLUSH, step.how)
          : sys.ioctl(fd, s.I_FLUSHBAND, { band: step.band, sides: step.how });
      case "ioctl":
        return this.#ioctl(fd, step);
      case "push":
        return sys.ioctl(fd, s.I_PUSH, step.module);
      case "pop":
        this.#doing(Doing.Closing);
        return sys.ioctl(fd, s.I_POP);
      case "device":
        return steer(() => this.#devices(stream).forEach((device) => setMode(device, step.mode)));
      case "sleep":
        return sys.sleepTicks(step.ticks);
      case "interrupt":
        return this.#interrupt(step.driver);
      case "call":
        return inKernel(async () => {
          await servers.get(step.what)?.(step.command ?? 0);
          await yieldCpu();
        });
      case "exhaust":
        return this.#exhaust(step.driver, step.minors);
      case "link":
        return this.#link(stream, step, index);
      case "unlink":
        return this.#unlink(stream);
      case "drain":
        return this.#drain();
      case "provoke":
        return provoke(step, {
          members: () => this.#members(stream),
          isUnanswered: this.#unanswered.has(fd),
          drain: () => this.#drain(),
          take: (each) => this.perform([{ ...each, stream }], currentSteps().indexOf(each)),
        });
      case "setuid":
        return sys.setuid(PLAIN_USER);
      case "fail":
        return steer(() => orderFault(step.nth));
      case "litter":
        return steer(() => litter(step.word));
      case "age":
        return steer(() => void (kernel.isAged = true));
      case "unload":
        this.#doing(Doing.Closing);
        return inKernel(async () => {
          const module = subjectModules().find((each) => moduleName(each) === step.name);
          if (module !== undefined) await unload(module);
        });
    }
  }

  #drain(): Promise<void> {
    const members = (): Instance[] => this.fds.flatMap((_, each) => this.#members(each));
    return inKernel(() => drain(members, this.#checks));
  }

  /** The instances on a stream, and on those linked below it. The caller is in the kernel. */
  #members(stream: number): Instance[] {
    const upper = streamOf(this.fds[stream]);
    if (upper === undefined) return [];
    const streams = [
      upper,
      ...this.#links.filter((link) => link.stream === stream).map(({ fd }) => streamOf(fd)),
      ...sharedLinks().filter((link) => link.upper === upper).map(({ file }) => file.stream),
    ];
    return instances().filter((each) => streams.includes(each.stream));
  }

  #devices(stream: number): Instance[] {
    return this.#members(stream).filter(isDevice);
  }

  #refused(name: string, isDriver: boolean, errno: number): void {
    this.refusals.push({ name, isDriver, errno });
    workloadState.refusal = errno;
  }

  /** Opens a driver in the first of some ways that it accepts. */
  async #openDriver(driver: string, wishes: Minor[], flags: number): Promise<number | undefined> {
    const minors = new Set(steer(() => possibleOpens(driver, wishes)));
    for (const mode of [c.O_RDWR, c.O_WRONLY, c.O_RDONLY]) {
      for (const minor of minors) {
        let fd: number | undefined;
        const opening = this.#sys.open(devicePath(driver, minor), mode | flags);
        const errno = await errnoOf(opening.then((opened) => fd = opened));
        if (errno === 0) return fd;
        this.#refused(driver, true, errno);
        if (PASSING_TROUBLES.includes(errno) || this.refusals.length > this.patience) {
          return undefined;
        }
      }
    }
  }

  /** Sets up a stream that has been opened, and pushes modules on it if it has none. */
  async #build(fd: number, step: Device & { push?: string[] }, index: number): Promise<boolean> {
    const isBare = steer(() => {
      const members = membersOf(fd);
      for (const instance of members) {
        const isHead = instance === instance.stream.head;
        if (isDevice(instance)) configure(instance, index);
        if (!step.tight || !(isHead || isDevice(instance))) continue;
        const q = isHead ? instance.rq : instance.rq.q_other;
        if (q.q_first === null) [q.q_hiwat, q.q_lowat] = [2, 1];
      }
      return members.every(({ module }) => module === null || module.traits & Trait.Driver);
    });
    for (const name of isBare ? step.push ?? [] : []) {
      const errno = await errnoOf(this.#sys.ioctl(fd, s.I_PUSH, name));
      workloadState.beats++;
      if (errno !== 0) this.#refused(name, false, errno);
    }
    return isBare;
  }

  async #open(stream: number, step: OpenStep, index: number): Promise<void> {
    await this.close(stream);
    this.#doing(Doing.Asking);
    const { driver, minorAge, nonblock } = step;
    const minor = minorAge === undefined ? step.minor : liveValue({ of: "minor", age: minorAge });
    const wishes = minor === undefined ? [null, this.#sys.pid - 1 + stream] : [minor, null];
    const fd = await this.#openDriver(driver, wishes, nonblock ? c.O_NONBLOCK : 0);
    if (fd === undefined) return;
    this.fds[stream] = fd;
    steer(() => {
      const { driver, minor } = streamOf(fd)!;
      const device = driver!.major << 16 | minor;
      offer("result", minor, device);
      offer("minor", minor);
      offer("device", device);
      offer("queue", membersOf(fd).find(({ module }) => module === driver)?.rq.addr ?? 0);
    });
    const prepare = this.#checks?.declaration.prepare;
    const refusals = this.refusals.length;
    const wasBare = await this.#build(fd, step, index);
    if (this.refusals.length === refusals) workloadState.opens++;
    if (!wasBare || prepare === undefined) return;
    await prepare(this.#sys, fd);
    workloadState.prepared++;
  }

  async #exhaust(driver: string, wishes: readonly Minor[]): Promise<void> {
    const open: number[] = [];
    for (const minor of steer(() => possibleOpens(driver, wishes))) {
      if (workloadState.abandoned) break;
      workloadState.beats++;
      const opening = this.#sys.open(devicePath(driver, minor), c.O_RDWR | c.O_NONBLOCK);
      const errno = await errnoOf(opening.then((fd) => open.push(fd)));
      if (errno === EINTR || (errno !== 0 && minor === null)) break;
    }
    this.#doing(Doing.Closing);
    for (const fd of open) await errnoOf(this.#sys.close(fd));
  }

  /** Whether an order would reach the upper module, and no module of the user's before that. */
  #mayOrder(fd: number): boolean {
    // Another process could pop it meanwhile, and the order would then be a message of our making.
    if (this.#checks?.declaration.onlyMine && currentWorkload().processes.length > 1) return false;
    return steer(() => {
      const top = membersOf(fd)
        .findLast(({ module }) => isSubject(module) || moduleName(module) === UPPER_MODULE);
      return top !== undefined && !isSubject(top.module);
    });
  }

  #write(fd: number, { message, borrow }: MessageStep, index: number): Promise<unknown> | void {
    const [sys, serial] = [this.#sys, this.#serial++];
    const { type, band = 0, control = [] } = message;
    const send = (control: Uint8Array | null, data: Uint8Array | null): Promise<void> =>
      type >= c.QPCTL || band === 0
        ? sys.putmsg(fd, control, data, type >= c.QPCTL ? s.RS_HIPRI : 0)
        : sys.putpmsg(fd, control, data, band);
    this.#doing(Doing.Writing);
    if (needsUpperModule(message)) {
      if (this.#mayOrder(fd)) return send(orderFor(index, serial), null);
      if (!isTraffic(type)) return;
    }
    const data = dataOf(message, serial);
    if (type === c.M_DATA && band === 0 && data?.length) return sys.write(fd, data);
    return send(type === c.M_DATA ? null : withLiveValue(control, borrow), data);
  }

  #receive(stream: number, step: MessageStep): Promise<void> | void {
    const { message, count, indication, batched } = step;
    const isPending = steer(() => {
      const devices = this.#devices(stream);
      for (const device of devices) {
        for (let done = 0; done < count; done++) {
          const mp = buildMessage(message, dataOf(message, this.#serial++));
          for (const each of withTwin(mp, message.shared)) receive(device, each, indication);
        }
      }
      return devices.length > 0;
    });
    if (isPending && !batched) return this.#interrupt(TEST_DRIVER);
  }

  /** Raises an interrupt, and gives up the CPU so that what it sets going can come before the next step. */
  async #interrupt(driver: string): Promise<void> {
    await this.#sys.interrupt(driver);
    await inKernel(yieldCpu);
  }

  async #read(fd: number, size: number | undefined): Promise<void> {
    this.#doing(Doing.Reading);
    try {
      await (size === undefined ? this.#sys.getmsg(fd) : this.#sys.read(fd, size));
    } catch (error) {
      if (!(error instanceof SysError && error.errno === EBADMSG && size !== undefined)) {
        throw error;
      }
      await this.#sys.getmsg(fd);
    }
  }

  async #ioctl(fd: number, step: IoctlStep): Promise<void> {
    const { command, borrow } = step;
    const argument = (borrow?.of && liveValue(borrow)) ?? step.argument ?? 0;
    const data = step.data && withLiveValue(step.data, borrow);
    if (step.ilp32 || this.#is32Bit) {
      steer(() => this.#is32Bit = currentProcess().is32Bit = step.ilp32 === true);
    }
    if (step.guessed) steer(() => emit.Guess({ command }));
    if (step.interrupted) steer(() => postSignal(currentProcess(), s.SIGALRM));
    if (!step.transparent) {
      const answer = await this.#sys.ioctl(fd, s.I_STR, { command, data });
      if (workloadState.answeredAfter !== workloadState.step + 1) workloadState.accepted = command;
      return offerAnswer(answer.value, answer.data);
    }
    const buffer = new Uint8Array(Math.max(USER_BUFFER_BYTES, data?.length ?? 0));
    buffer.set(data ?? []);
    const value = await this.#sys.ioctl(fd, command, data === undefined ? argument : buffer);
    offerAnswer(value, buffer);
  }

  async #link(stream: number, step: LinkStep, index: number): Promise<void> {
    const fd = await this.#openDriver(step.driver ?? TEST_DRIVER, [null, 0], 0);
    if (fd === undefined) return;
    const link = { stream, fd, id: s.MUXID_ALL };
    this.#links.push(link);
    await this.#build(fd, step, index);
    link.id = await this.#sys.ioctl(this.fds[stream]!, s.I_LINK, fd);
    offer("result", link.id);
    offer("link", link.id);
  }

  /** Undoes the oldest link that this process has made, or else all that the setup has. */
  async #unlink(stream: number): Promise<void> {
    const link = this.#links.find((each) => each.stream === stream);
    if (link === undefined && steer(sharedLinks).length === 0) return;
    this.#links = this.#links.filter((each) => each !== link);
    await errnoOf(this.#sys.ioctl(this.fds[stream]!, s.I_UNLINK, link?.id ?? s.MUXID_ALL));
    this.#doing(Doing.Closing);
    if (link !== undefined) await this.#sys.close(link.fd);
  }
}
